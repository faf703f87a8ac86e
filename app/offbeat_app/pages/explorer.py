"""The main page: one series, and the views that follow it."""

from collections.abc import Callable
from functools import partial

import panel as pn

from offbeat_app.pages.frame import Frame
from offbeat_app.state.analyses import addressed
from offbeat_app.state.inputs import Opening
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.cards.accuracy import AccuracyView
from offbeat_app.views.cards.anomalies import Anomalies
from offbeat_app.views.cards.ensemble import EnsembleView
from offbeat_app.views.cards.exemplars import ExemplarsView
from offbeat_app.views.cards.graph import GraphView
from offbeat_app.views.cards.inspector import Inspector
from offbeat_app.views.cards.lengths import LengthsView
from offbeat_app.views.cards.marks import MarksView
from offbeat_app.views.cards.parameter_map import ParameterMap
from offbeat_app.views.cards.rules import RulesView
from offbeat_app.views.cards.track import TrackView, offer_track
from offbeat_app.views.controls.comparing import HistoryControls, SuggestionControls
from offbeat_app.views.controls.keeping import Keeping
from offbeat_app.views.controls.methods import MethodList
from offbeat_app.views.controls.preparation import PreparationControls
from offbeat_app.views.controls.reading import ReadingDialog
from offbeat_app.views.controls.reference import ReferenceControls
from offbeat_app.views.controls.sharing import SharingDialog
from offbeat_app.views.controls.sliders import Controls, sections
from offbeat_app.views.controls.source import Source
from offbeat_app.views.controls.status import Status
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.timeline.view import Timeline

_TABBED = [MarksView, LengthsView, EnsembleView, ExemplarsView, TrackView]
_TABBED += [ParameterMap, AccuracyView]


def explorer(opening: Opening) -> pn.Template:
    workspace = Workspace(Mailbox().post)
    frame = Frame("explorer", workspace)
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    workspace.start(addressed(opening, query))

    source, controls = Source(workspace), Controls(workspace)
    status = Status(workspace, partial(frame.shell.reveal, "reading"))
    frame.place(
        chooser=source.chooser,
        story=source.story,
        column=source.column,
        controls=controls.main,
        methods=MethodList(workspace).body,
        warnings=status.warnings,
        alert=status.alert,
        history=HistoryControls(workspace).body,
        keeper=Keeping(workspace).body,
    )
    frame.add_section("Prepare", lambda: PreparationControls(workspace).body)
    frame.add_section("Normal data", lambda: ReferenceControls(workspace).body)
    frame.add_section("Suggest parameters", lambda: SuggestionControls(workspace).body)
    for title in sections():
        frame.add_section(title, partial(controls.section, title))
    frame.add_dialog(
        "reading",
        lambda: ReadingDialog(workspace).body,
        button="File details",
        title="How the file was read",
        hint="See how the file was read, and overrule any guess.",
    )
    frame.add_dialog(
        "sharing",
        lambda: SharingDialog(workspace, frame.shell).body,
        button="Save and export",
        title="Save and export",
        hint="Save the analysis, export results, or copy them as code.",
    )

    for view in (Timeline, Anomalies, RulesView, GraphView, Inspector):
        frame.add_card(view(workspace))
    for tabbed in _TABBED:
        frame.add_tab(tabbed, partial(tabbed, workspace, frame.shell))
    offer_track(workspace, frame.shell)
    frame.shell.keys = _keys(workspace)
    return frame.page()


def _keys(workspace: Workspace) -> dict[str, Callable[[], None]]:
    triage, history = workspace.triage, workspace.history
    return {
        "j": partial(workspace.step, 1),
        "k": partial(workspace.step, -1),
        "c": partial(triage.judge, "confirmed"),
        "x": partial(triage.judge, "dismissed"),
        "z": history.undo,
        "y": history.redo,
        "p": history.toggle_pin,
        "escape": partial(setattr, workspace, "selection", None),
    }
