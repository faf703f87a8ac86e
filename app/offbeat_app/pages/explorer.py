"""The main page: one series, and the views that follow it."""

from functools import partial

import panel as pn

from offbeat_app.pages.frame import Frame
from offbeat_app.state.opening import Opening
from offbeat_app.state.workspace import Workspace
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
from offbeat_app.views.track import TrackView, offer_track


def explorer(opening: Opening) -> pn.Template:
    workspace = Workspace(Mailbox().post)
    frame = Frame("explorer", workspace)
    workspace.start(opening)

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
    )
    frame.add_section("Prepare", lambda: PreparationControls(workspace).body)
    frame.add_section("Normal data", lambda: ReferenceControls(workspace).body)
    for title in sections():
        frame.add_section(title, partial(controls.section, title))
    frame.add_dialog(
        "reading",
        lambda: ReadingDialog(workspace).body,
        button="File details",
        title="How the file was read",
        hint="See how the file was read, and overrule any guess.",
    )

    for view in (Timeline, Anomalies, Rules, GraphView, Inspector):
        frame.add_card(view(workspace))
    for tabbed in (EnsembleView, ExemplarsView, TrackView):
        frame.add_tab(tabbed, partial(tabbed, workspace, frame.shell))
    offer_track(workspace, frame.shell)
    return frame.page()
