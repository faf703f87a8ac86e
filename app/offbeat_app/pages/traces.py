"""The Traces page: many runs of one cycle."""

from functools import partial

import panel as pn

from offbeat_app.export.results import csv_text
from offbeat_app.export.traces import SEGMENT_FIELDS, segment_records, traces_record
from offbeat_app.pages.frame import Frame
from offbeat_app.reading.samples import trace_catalogue
from offbeat_app.state.traces import TraceDesk
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.traces.controls import TraceControls
from offbeat_app.views.traces.heat_map import HeatMap
from offbeat_app.views.traces.overlay import Overlay
from offbeat_app.views.traces.ranking import Ranking
from offbeat_app.views.widgets.basics import button, row
from offbeat_app.views.widgets.notices import Alert, Warnings
from offbeat_app.views.widgets.sample_menu import SampleMenu
from offbeat_app.views.widgets.uploader import FilesUploader


def traces() -> pn.Template:
    desk = TraceDesk(Mailbox().post)
    frame = Frame("traces", desk)
    menu = SampleMenu(trace_catalogue(), desk.open_sample)
    uploader = FilesUploader(
        desk.open_uploads,
        desk.complain,
        label="Open files",
        hint="Open one file of traces, or several files of one trace each.",
        catches_drops=True,
        css_classes=["dark"],
    )
    controls, warnings = TraceControls(desk), Warnings()

    def follow(*_: object) -> None:
        if desk.traces is not None:
            menu.show(desk.traces.name, desk.loading.result[0].sample)
            warnings.list([*desk.traces.warnings, *(desk.found.warnings if desk.found else ())])

    def export() -> None:
        if desk.traces is not None and desk.found is not None:
            text = csv_text(SEGMENT_FIELDS, segment_records(traces_record(desk.traces, desk.found)))
            frame.shell.download("anomalous-traces.csv", text.encode())

    saver = button("Export CSV", "Download the anomalous stretches.", export, css_classes=["dark"])
    desk.loading.param.watch(follow, ["result", "error"])
    desk.judging.param.watch(follow, "result")
    frame.place(
        chooser=row(menu.select, uploader, saver),
        story=menu.story,
        controls=controls.main,
        warnings=warnings,
        alert=Alert(desk).body,
    )
    frame.add_section("Cutting into traces", lambda: controls.cutting)
    frame.add_section("Value or shape", lambda: controls.comparing)
    for view in (Overlay, HeatMap, Ranking):
        frame.add_card(view(desk))
    frame.shell.keys = {
        "j": partial(desk.step, 1),
        "k": partial(desk.step, -1),
        "escape": partial(setattr, desk, "selected", None),
    }
    desk.open_sample(next(iter(trace_catalogue())))
    return frame.page()
