"""What all views have in common: a card with a caption, some tools and a body."""

from typing import ClassVar

import param
from panel.viewable import Viewable

from offbeat.catalogue import DETECTORS
from offbeat_app.state.jobs import Job
from offbeat_app.state.subject import Subject
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Caption, Part
from offbeat_app.views.widgets.shell import Shell


class Card:
    name: ClassVar[str]
    """The card has the CSS class `ob-<name>`."""
    slot: ClassVar[str]
    """Where on the page it goes. Views that share a slot are its tabs."""
    title: ClassVar[str]
    hint: ClassVar[str]
    """What the view shows, in plain words, as the title's tooltip."""
    is_chart: ClassVar[bool] = True

    body: Viewable
    footer: Viewable | None = None

    def __init__(self) -> None:
        self.tools, self.key = Part(), Part()
        """Beside the title, and over the picture's corner."""
        self.caption = Caption()

    def set_status(
        self, note: str, *jobs: Job, empty: str = "", notable: bool = False, hint: str = ""
    ) -> None:
        """Put `note` beside the title, and dim the picture while any of `jobs` works.

        A job's error, or else `empty`, is shown over the picture.
        """
        busy = any(job.busy for job in jobs)
        error = next((job.error for job in jobs if job.error), "")
        state = "busy" if busy else "error" if error else "ready"
        note, hint = ("", "") if error else (note, hint)
        self.caption.show(state, note, "" if busy else error or empty, notable, hint)

    def fail(self, error: Exception) -> None:
        self.caption.show("error", message=f"This view could not be drawn ({error!r}).")


class View(Card):
    """A card on the explorer's page."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace

    def switched_off(self, method: str | None = None) -> str:
        """What to say in place of the picture if its method is off, or else nothing."""
        method = method or self.name
        if method in self.workspace.settings.methods:
            return ""
        return f"Switch on {DETECTORS[method].title} under Methods to see this."


class TabbedView(View):
    """A view behind a tab: built when first shown, and drawn only while in sight."""

    method: ClassVar[str | None] = None
    """The method that is switched on by opening the tab."""

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace)
        self.shell = shell
        self._in_sight = False
        watch(shell.panes, self.appear, "shown")

    @staticmethod
    def is_offered(subject: Subject) -> bool:
        return True

    def draw(self) -> None:
        raise NotImplementedError

    def watch(self, state: param.Parameterized, *names: str) -> None:
        watch(state, self._redraw, *names)

    def _redraw(self, *_: object) -> None:
        if self._in_sight:
            self.draw()

    def appear(self, *_: object) -> None:
        was, self._in_sight = self._in_sight, self.name in self.shell.panes.shown
        if self._in_sight and not was:
            if self.method is not None:
                self.workspace.switch(self.method, on=True)
            self.draw()
