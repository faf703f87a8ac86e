"""One browser tab: a workspace, its views, and the page that holds them."""

from functools import partial

import panel as pn
from panel.viewable import Viewable
from tornado.ioloop import IOLoop

from offbeat_app import memory
from offbeat_app.mailbox import Mailbox
from offbeat_app.state.opening import Opening
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.anomalies import Anomalies
from offbeat_app.views.controls import Controls
from offbeat_app.views.graph import GraphView
from offbeat_app.views.inspector import Inspector
from offbeat_app.views.preparation import PreparationControls
from offbeat_app.views.reading import ReadingDialog
from offbeat_app.views.rules import Rules
from offbeat_app.views.source import Source
from offbeat_app.views.status import Status
from offbeat_app.views.timeline.view import Timeline
from offbeat_app.views.widgets.shell import Shell


def explorer(opening: Opening) -> pn.Template:
    workspace = Workspace(Mailbox().post)
    pn.state.on_session_destroyed(partial(_close, workspace))
    workspace.start(opening)

    views = [view(workspace) for view in (Timeline, Anomalies, Rules, GraphView, Inspector)]
    shell, source, controls = Shell(), Source(workspace), Controls(workspace)
    status = Status(workspace, partial(shell.reveal, "reading"))
    sections = {
        "Prepare": shell.lazy("Prepare", lambda: PreparationControls(workspace).body),
        **controls.sections,
    }
    # Each part is a root of its own, so that a change in one lays out no other.
    roots: dict[str, Viewable | None] = {
        "shell": shell,
        "reading": shell.lazy("reading", lambda: ReadingDialog(workspace).body),
        "chooser": source.chooser,
        "story": source.story,
        "column": source.column,
        "controls": controls.main,
        "methods": status.methods,
        "warnings": status.warnings,
        "alert": status.alert,
        **{f"section_{title}": section for title, section in sections.items()},
    }
    for view in views:
        for part in ("caption", "tools", "body", "footer"):
            roots[f"{view.name}_{part}"] = getattr(view, part)

    page = pn.Template(theme.asset("page.html"))
    for name, root in roots.items():
        if root is not None:
            page.add_panel(name, root)
    page.add_variable("css", theme.asset("page.css"))
    page.add_variable("sections", list(sections))
    page.add_variable("views", views)
    return page


def _close(workspace: Workspace, _session: object) -> None:
    workspace.close()
    # By then Bokeh has collected the document, and cancelled jobs have unwound.
    IOLoop.current().call_later(1, memory.release)
