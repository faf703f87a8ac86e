"""The Traces page: many runs of one cycle."""

from functools import partial

import panel as pn

from offbeat_app.pages.frame import Frame
from offbeat_app.reading.samples import trace_catalogue
from offbeat_app.state.traces import TraceDesk
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.traces.controls import TraceControls
from offbeat_app.views.traces.heat_map import HeatMap
from offbeat_app.views.traces.keeping import TraceKeeping
from offbeat_app.views.traces.overlay import Overlay
from offbeat_app.views.traces.ranking import Ranking
from offbeat_app.views.traces.sharing import TraceSharing, TraceVerdict
from offbeat_app.views.widgets.notices import Alert, Notices, SampleMenu
from offbeat_app.views.widgets.uploader import FilesUploader


def traces() -> pn.Template:
    desk = TraceDesk(Mailbox().post)
    frame = Frame("traces", desk)
    samples, keeping = SampleMenu(trace_catalogue(), desk.open_sample), TraceKeeping(desk)
    uploader = FilesUploader(
        keeping.open_uploads,
        desk.complain,
        label="Open files",
        hint="Open one file of traces, or several files of one trace each.",
        catches_drops=True,
        css_classes=["dark"],
    )
    controls, notices, verdict = TraceControls(desk), Notices(), TraceVerdict(desk)

    def follow(*_: object) -> None:
        if desk.traces is not None:
            samples.show(desk.traces.name, desk.loading.result[0].sample)
            warnings = [*desk.traces.warnings, *(desk.found.warnings if desk.found else ())]
            notices.list(dict.fromkeys(warnings))

    desk.loading.param.watch(follow, ["result", "error"])
    desk.judging.param.watch(follow, "result")
    frame.place(
        menu=samples.menu,
        uploader=uploader,
        story=samples.story,
        verdict=verdict,
        verdict_caption=verdict.caption,
        controls=controls.main,
        notices=notices,
        alert=Alert(desk),
        keeper=keeping.body,
    )
    frame.add_dialog(
        "sharing",
        lambda: TraceSharing(desk, frame.shell).body,
        button="Save and export",
        title="Save and export",
        hint="Export the results, or copy them as a command.",
    )
    frame.add_section("Cutting into traces", lambda: controls.cutting)
    frame.add_section("Value or shape", lambda: controls.comparing)
    for view in (Ranking, Overlay, HeatMap):
        frame.add_card(view(desk))
    frame.shell.keys = {
        "j": partial(desk.step, 1),
        "k": partial(desk.step, -1),
        "escape": partial(setattr, desk, "selected", None),
    }
    desk.open_sample(next(iter(trace_catalogue())))
    return frame.page()
