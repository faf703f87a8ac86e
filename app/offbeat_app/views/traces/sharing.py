"""The Traces page's verdict, and its dialog for the report, the CSV and the command."""

from collections.abc import Callable
from functools import partial

from offbeat.slade.results import TraceDetection
from offbeat_app.analysis.snippets import traces_command
from offbeat_app.export.results import csv_text
from offbeat_app.export.traces import (
    SEGMENT_FIELDS,
    segment_records,
    summary_of,
    traces_record,
    traces_report,
)
from offbeat_app.state.traces import TraceState
from offbeat_app.traces.cutting import TraceSet
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import button, column
from offbeat_app.views.widgets.exporting import code_box, copier, download, titled_row
from offbeat_app.views.widgets.part import VERDICT, Caption, Part
from offbeat_app.views.widgets.shell import Shell


class TraceVerdict(Part):
    def __init__(self, page: TraceState) -> None:
        super().__init__()
        self._page, self.caption = page, Caption()
        watch(page.judging, self._draw, "result", "error")
        self._draw()

    def _draw(self, *_: object) -> None:
        traces, found, error = self._page.traces, self._page.found, self._page.judging.error
        if traces is None or found is None or error:
            self.show(
                VERDICT.format(
                    "pending",
                    *(("No verdict", error) if error else ("Checking", "Comparing the traces…")),
                )
            )
        else:
            self.show(
                VERDICT.format("found" if found.anomalous else "calm", *summary_of(traces, found))
            )
        self.caption.show("ready" if found or error else "busy")


class TraceSharing:
    def __init__(self, page: TraceState, shell: Shell) -> None:
        self._page, self._shell = page, shell
        self._command = code_box("Command", 58)
        exports = titled_row(
            "Results",
            button(
                "Report",
                "One page that opens offline.",
                partial(self._export, "-report.html", traces_report),
            ),
            button("Export CSV", "The anomalous stretches.", partial(self._export, ".csv", _csv)),
        )
        self.body = column(exports, self._command, copier("command", self._command))
        watch(shell.panes, self._follow, "shown")
        self._follow()

    def _follow(self, *_: object) -> None:
        if (loaded := self._page.loading.result) is not None:
            batch = loaded[0]
            names = (
                [f"sample:{batch.sample.key}"]
                if batch.sample
                else [name for name, _ in batch.files]
            )
            options = {**batch.cutting, "column": batch.column, **self._page.parameters}
            self._command.value = traces_command(names, options)

    def _export(self, ending: str, make: Callable[[TraceSet, TraceDetection], str]) -> None:
        traces, found = self._page.traces, self._page.found
        if traces is not None and found is not None:
            name = f"anomalous-traces{ending}"
            download(self._page, self._shell, name, partial(make, traces, found))


def _csv(traces: TraceSet, found: TraceDetection) -> str:
    return csv_text(SEGMENT_FIELDS, segment_records(traces_record(traces, found)))
