"""The main page: one series, and the views that follow it."""

from collections.abc import Callable
from functools import partial

import panel as pn

from offbeat_app.pages.frame import Frame
from offbeat_app.state.inputs import Opening
from offbeat_app.state.links import Link
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.cards.accuracy import AccuracyView
from offbeat_app.views.cards.anomalies import Anomalies
from offbeat_app.views.cards.channels import ChannelsView
from offbeat_app.views.cards.ensemble import EnsembleView
from offbeat_app.views.cards.exemplars import ExemplarsView
from offbeat_app.views.cards.graph import GraphView
from offbeat_app.views.cards.inspector import Inspector
from offbeat_app.views.cards.lengths import LengthsView
from offbeat_app.views.cards.marks import MarksView
from offbeat_app.views.cards.parameter_map import ParameterMap
from offbeat_app.views.cards.rules import RulesView
from offbeat_app.views.cards.similar import SimilarView
from offbeat_app.views.cards.track import TrackView
from offbeat_app.views.cards.words import WordsView
from offbeat_app.views.controls.autosave import Autosave
from offbeat_app.views.controls.carried import CarriedLine
from offbeat_app.views.controls.comparing import HistoryControls
from offbeat_app.views.controls.findings import FindingList
from offbeat_app.views.controls.live import LiveControls
from offbeat_app.views.controls.methods import MethodList, SlowWork
from offbeat_app.views.controls.preparation import PreparationControls
from offbeat_app.views.controls.reading import ReadingDialog
from offbeat_app.views.controls.reference import ReferenceControls
from offbeat_app.views.controls.sharing import SharingDialog
from offbeat_app.views.controls.sliders import Controls
from offbeat_app.views.controls.source import Source
from offbeat_app.views.controls.status import Status
from offbeat_app.views.controls.suggesting import SuggestionControls
from offbeat_app.views.controls.verdict import Verdict
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.timeline.view import Timeline
from offbeat_app.views.view import TabbedView
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import column
from offbeat_app.views.widgets.shell import Shell

_TABBED: list[type[TabbedView]] = [
    MarksView,
    SimilarView,
    LengthsView,
    ChannelsView,
    EnsembleView,
    ExemplarsView,
    TrackView,
]
_TABBED += [WordsView, ParameterMap, AccuracyView]


def explorer(opening: Opening) -> pn.Template:
    mailbox = Mailbox()
    workspace = Workspace(mailbox.post)
    mailbox.expects = lambda: any(job.is_due for job in workspace.jobs)
    mailbox.is_holding = lambda: workspace.inputs.changing
    workspace.inputs.param.watch(lambda _: mailbox.release(), "changing")
    frame = Frame("explorer", workspace)
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    workspace.start(opening, Link.parsed(query))

    source, controls, verdict = Source(workspace), Controls(workspace), Verdict(workspace)
    status = Status(workspace, partial(frame.shell.reveal, "reading"))
    timeline, live = Timeline(workspace), LiveControls(workspace)
    frame.place(
        menu=source.samples.menu,
        uploader=source.uploader,
        story=source.samples.story,
        carried=CarriedLine(workspace, frame.shell),
        **live.parts,
        verdict=verdict,
        verdict_caption=verdict.caption,
        choices=source.choices,
        controls=controls.main,
        findings=FindingList(workspace),
        history=HistoryControls(workspace),
        work=SlowWork(workspace),
        notices=status.notices,
        alert=status.alert,
        tip=timeline.tip,
        keeper=Autosave(workspace).body,
    )
    frame.add_section("Prepare", lambda: PreparationControls(workspace).body)
    frame.add_section("Normal data", lambda: ReferenceControls(workspace).body)
    frame.add_section("Suggest parameters", lambda: SuggestionControls(workspace).body)
    frame.add_section("Methods", lambda: column(MethodList(workspace).body, controls.top))
    frame.add_section("More parameters", controls.more)
    frame.add_dialog(
        "reading",
        lambda: ReadingDialog(workspace).body,
        button="File details",
        title="How the file was read",
        hint="See how the file was read, and overrule any guess.",
    )
    frame.add_sharing(lambda: SharingDialog(workspace, frame.shell).body)

    frame.add_card(timeline)
    for view in (Anomalies, RulesView, GraphView, Inspector):
        frame.add_card(view(workspace))
    for tabbed in _TABBED:
        frame.add_tab(tabbed, partial(tabbed, workspace, frame.shell))
    _offer_tabs(workspace, frame.shell)
    frame.shell.keys = _keys(workspace)
    _follow_search(workspace, frame.shell)
    return frame.page()


def _offer_tabs(workspace: Workspace, shell: Shell) -> None:
    """Only those that have something to show. A route's comes forward when it is opened."""

    def follow(*_: object) -> None:
        absent = [view.name for view in _TABBED if not view.is_offered(workspace.subject)]
        shell.param.update(absent=absent, front="" if TrackView.name in absent else TrackView.name)

    workspace.inputs.param.watch(follow, "subject")
    follow()


def _follow_search(workspace: Workspace, shell: Shell) -> None:
    """Its tab comes forward with a search, and gives the rules their place back afterwards."""

    def leave(*_: object) -> None:
        if workspace.search.example is None and SimilarView.name in shell.panes.shown:
            shell.reveal(RulesView.name)

    watch(workspace.search, lambda _: shell.reveal(SimilarView.name, scroll=True), "begun")
    watch(workspace.search, leave, "example")
    watch(workspace.inputs, leave, "subject")


def _keys(workspace: Workspace) -> dict[str, Callable[[], None]]:
    go, history = workspace.go, workspace.history
    return {
        "j": partial(go.step, 1),
        "k": partial(go.step, -1),
        "n": partial(go.step_in_findings, 1),
        "d": partial(go.step_in_anomalies, 1),
        "f": workspace.find_similar,
        "c": partial(go.judge, "confirmed"),
        "x": partial(go.judge, "dismissed"),
        "z": history.undo,
        "y": history.redo,
        "p": history.toggle_pin,
        "escape": partial(setattr, workspace, "selection", None),
    }
