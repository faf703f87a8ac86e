"""One browser tab: a workspace, its views, and the page that holds them."""

from collections.abc import Callable
from functools import partial

import panel as pn
from panel.viewable import Viewable
from tornado.ioloop import IOLoop

from offbeat_app import memory
from offbeat_app.state.opening import Opening
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.anomalies import Anomalies
from offbeat_app.views.controls import Controls, sections
from offbeat_app.views.ensemble import EnsembleView
from offbeat_app.views.exemplars import ExemplarsView
from offbeat_app.views.graph import GraphView
from offbeat_app.views.inspector import Inspector
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.methods import MethodList
from offbeat_app.views.preparation import PreparationControls
from offbeat_app.views.reading import ReadingDialog
from offbeat_app.views.reference import ReferenceControls
from offbeat_app.views.rules import Rules
from offbeat_app.views.source import Source
from offbeat_app.views.status import Status
from offbeat_app.views.timeline.view import Timeline
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.shell import Shell

_TABBED: list[type[TabbedView]] = [EnsembleView, ExemplarsView]


def explorer(opening: Opening) -> pn.Template:
    workspace = Workspace(Mailbox().post)
    pn.state.on_session_destroyed(partial(_close, workspace))
    workspace.start(opening)

    views = [view(workspace) for view in (Timeline, Anomalies, Rules, GraphView, Inspector)]
    shell, source, controls = Shell(), Source(workspace), Controls(workspace)
    status = Status(workspace, partial(shell.reveal, "reading"))
    folded: dict[str, Callable[[], Viewable]] = {
        "Prepare": lambda: PreparationControls(workspace).body,
        "Normal data": lambda: ReferenceControls(workspace).body,
        **{title: partial(controls.section, title) for title in sections()},
    }
    # Each part is a root of its own, so that a change in one lays out no other.
    roots: dict[str, Viewable | None] = {
        "shell": shell,
        "reading": shell.lazy("reading", lambda: ReadingDialog(workspace).body),
        "chooser": source.chooser,
        "story": source.story,
        "column": source.column,
        "controls": controls.main,
        "methods": MethodList(workspace).body,
        "warnings": status.warnings,
        "alert": status.alert,
        **{f"section_{title}": shell.lazy(title, build) for title, build in folded.items()},
    }
    for view in views:
        for part in ("caption", "tools", "body", "footer"):
            roots[f"{view.name}_{part}"] = getattr(view, part)
    for tabbed in _TABBED:
        build = partial(_tab, tabbed, workspace, shell)
        roots[f"{tabbed.name}_body"] = shell.lazy(tabbed.name, build, sizing_mode="stretch_both")

    page = pn.Template(theme.asset("page.html"))
    for name, root in roots.items():
        if root is not None:
            page.add_panel(name, root)
    page.add_variable("css", theme.asset("page.css"))
    page.add_variable("sections", list(folded))
    page.add_variable("views", views)
    page.add_variable("tabbed", _TABBED)
    return page


def _tab(kind: type[TabbedView], workspace: Workspace, shell: Shell) -> Viewable:
    view = kind(workspace, shell)
    view.appear()
    parts = [view.body, view.caption]
    if view.footer is not None:
        view.footer.margin = (4, 8, 8, 12)
        parts.append(view.footer)
    return pn.Column(*parts, sizing_mode="stretch_both", margin=0)


def _close(workspace: Workspace, _session: object) -> None:
    workspace.close()
    # By then Bokeh has collected the document, and cancelled jobs have unwound.
    IOLoop.current().call_later(1, memory.release)
