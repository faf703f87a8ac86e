"""The Traces page: many runs of one cycle."""

from functools import partial

import panel as pn

from offbeat_app.pages.frame import Frame
from offbeat_app.reading.samples import trace_catalogue
from offbeat_app.state.traces import TraceState
from offbeat_app.views.mailbox import Mailbox
from offbeat_app.views.traces.autosave import TraceAutosave
from offbeat_app.views.traces.controls import TraceControls
from offbeat_app.views.traces.heat_map import HeatMap
from offbeat_app.views.traces.overlay import Overlay
from offbeat_app.views.traces.ranking import Ranking
from offbeat_app.views.traces.sharing import TraceSharing, TraceVerdict
from offbeat_app.views.widgets.notices import Alert, Notices, SampleMenu
from offbeat_app.views.widgets.uploader import FilesUploader


def traces() -> pn.Template:
    page = TraceState(Mailbox().post)
    frame = Frame("traces", page)
    samples, autosave = SampleMenu(trace_catalogue(), page.open_sample), TraceAutosave(page)
    uploader = FilesUploader(
        autosave.open_uploads,
        page.complain,
        label="Open files",
        hint="Open one file of traces, or several files of one trace each.",
        catches_drops=True,
        css_classes=["dark"],
    )
    controls, notices, verdict = TraceControls(page), Notices(), TraceVerdict(page)

    def follow(*_: object) -> None:
        if page.traces is not None:
            samples.show(page.traces.name, page.loading.result[0].sample)
            warnings = [*page.traces.warnings, *(page.found.warnings if page.found else ())]
            notices.list(dict.fromkeys(warnings))

    page.loading.param.watch(follow, ["result", "error"])
    page.judging.param.watch(follow, "result")
    frame.place(
        menu=samples.menu,
        uploader=uploader,
        story=samples.story,
        verdict=verdict,
        verdict_caption=verdict.caption,
        controls=controls.main,
        notices=notices,
        alert=Alert(page),
        keeper=autosave.body,
    )
    frame.add_sharing(lambda: TraceSharing(page, frame.shell).body)
    frame.add_section("Cutting into traces", lambda: controls.cutting)
    frame.add_section("Value or shape", lambda: controls.comparing)
    for view in (Ranking, Overlay, HeatMap):
        frame.add_card(view(page))
    frame.shell.keys = {
        "j": partial(page.step, 1),
        "k": partial(page.step, -1),
        "escape": partial(setattr, page, "selected", None),
    }
    page.open_sample(next(iter(trace_catalogue())))
    return frame.page()
