"""The state of the Traces page."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import param

from offbeat.arrays import Floats
from offbeat.progress import report
from offbeat.slade.learner import Slade
from offbeat.slade.results import TraceDetection, Verdict
from offbeat_app.data.table import Table
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import Sample, trace_catalogue
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.page import PageState
from offbeat_app.traces.cutting import TraceSet, cut_traces
from offbeat_app.traces.options import AS_THEY_STAND


@dataclass(frozen=True, eq=False)
class Batch:
    """Some files, and how they are cut into traces."""

    files: Sequence[tuple[str, Path | bytes]] = field(repr=False)
    cutting: dict[str, Any] = field(default_factory=dict)
    column: str | None = None
    sample: Sample | None = None


class TraceState(PageState):
    batch = param.Parameter(doc="The `Batch` last asked for.")
    parameters = param.Dict(default={})
    seen = param.Integer(default=None, allow_None=True, doc="In a replay, the traces fed so far.")
    selected = param.Integer(default=None, allow_None=True, doc="A trace.")

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self.judging = Job(post)
        self.tables: list[Table] = []
        self.traces: TraceSet | None = None
        self._replay: _Replay | None = None
        self._resumed: tuple[Batch, dict[str, Any], int | None] | None = None
        self.loading.param.watch(lambda event: self._show(*event.new), "result")
        self.param.watch(self._judge, ["parameters", "seen"])

    @property
    def jobs(self) -> list[Job]:
        return [*super().jobs, self.judging]

    @property
    def found(self) -> TraceDetection | None:
        return self.judging.result

    def verdict(self, trace: int | None) -> Verdict | None:
        """The trace's verdict, if it is anomalous."""
        verdicts = self.found.anomalous if self.found else []
        return next((verdict for verdict in verdicts if verdict.trace == trace), None)

    def step(self, move: int) -> None:
        """Select the next or the previous anomalous trace."""
        ranked = [verdict.trace for verdict in self.found.anomalous] if self.found else []
        if ranked:
            place = ranked.index(self.selected) + move if self.selected in ranked else 0
            self.selected = ranked[place % len(ranked)]

    def open_sample(self, key: str) -> None:
        sample = trace_catalogue()[key]
        self._load(Batch([(sample.title, sample.path)], sample.cutting or {}, sample=sample))

    def open_uploads(self, files: Sequence[tuple[str, bytes]]) -> None:
        self._load(Batch(files))

    def resume(self, batch: Batch, parameters: dict[str, Any], selected: int | None) -> None:
        self._load(batch)
        self._resumed = batch, parameters, selected

    def revise(self, **changes: Any) -> None:
        self._load(replace(self.batch, **changes))

    def _load(self, batch: Batch) -> None:
        shown = self.loading.result[0] if self.loading.result else None
        known = self.tables if shown and shown.files is batch.files else []

        def read() -> tuple[Batch, list[Table], TraceSet, bool]:
            tables = known or [
                read_table(source, name, **AS_THEY_STAND) for name, source in batch.files
            ]
            return batch, tables, cut_traces(tables, batch.column, **batch.cutting), not known

        self.problem = self.loading.error = ""
        self.batch = batch
        self.loading.submit(batch, read)

    def _show(self, batch: Batch, tables: list[Table], traces: TraceSet, new: bool) -> None:
        self.judging.clear()
        self.tables, self.traces = tables, traces
        parameters = self.parameters if not new else batch.sample.parameters if batch.sample else {}
        selected = None
        if self._resumed and self._resumed[0] is batch:
            _, parameters, selected = self._resumed
        selected = selected if selected in range(len(traces.traces)) else None
        self.param.update(parameters=dict(parameters), seen=None, selected=selected)
        self._judge()

    def _judge(self, *_: object) -> None:
        if self.traces is None:
            return
        traces, parameters = self.traces.traces, self.parameters
        key = id(traces), parameters
        if self.seen is None:
            self.judging.submit(key, lambda: Slade(**parameters).detect(traces))
            return
        if self._replay is None or self._replay.key != key:
            self._replay = _Replay(key, traces, parameters)
        self.judging.submit((key, self.seen), partial(self._replay.after, self.seen))


class _Replay:
    """A learner that is fed a little more at each step. Only the job's thread uses it."""

    def __init__(self, key: object, traces: Sequence[Floats], parameters: dict[str, Any]) -> None:
        self.key, self._traces, self._parameters = key, traces, parameters
        self._state: tuple[Slade, int] | None = None

    def after(self, count: int) -> TraceDetection:
        # Taken out while it changes, so that a cancelled step leaves nothing half done.
        state, self._state = self._state, None
        learner, fed = state if state and state[1] <= count else (Slade(**self._parameters), 0)
        for index in range(fed, count):
            learner.update(self._traces[index])
            report("Replaying", index / count)
        self._state = learner, count
        return learner.so_far()
