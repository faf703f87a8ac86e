"""What all views have in common: a card with a caption, some tools and a body."""

from typing import ClassVar

from panel.viewable import Viewable

from offbeat_app.state.jobs import Job
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.widgets.caption import Caption


class View:
    name: ClassVar[str]
    """The card has the CSS class `ob-<name>`."""
    title: ClassVar[str]
    hint: ClassVar[str]
    """What the view shows, in plain words, as the title's tooltip."""

    body: Viewable
    tools: Viewable | None = None
    footer: Viewable | None = None

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.caption = Caption(card=self.name)

    def say(self, note: str, *jobs: Job, empty: str = "", notable: bool = False) -> None:
        """Put `note` beside the title, and dim the picture while any of `jobs` works.

        A job's error, or else `empty`, is shown over the picture.
        """
        busy = any(job.busy for job in jobs)
        error = next((job.error for job in jobs if job.error), "")
        self.caption.status = {
            "note": "" if error else note,
            "notable": notable,
            "state": "busy" if busy else "error" if error else "ready",
            "message": "" if busy else error or empty,
        }
