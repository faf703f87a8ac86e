"""What has been learned from the traces so far: the work flow of the paper's figure 2."""

from dataclasses import asdict, dataclass

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.progress import report, reporting_to
from offbeat.results import Anomaly
from offbeat.slade.clusters import Window
from offbeat.slade.judge import Judge, Scored
from offbeat.slade.kernels import MEASURES
from offbeat.slade.kinds import Kind, classify
from offbeat.slade.results import TraceDetection, Verdict
from offbeat.slade.scoring import departures, trace_score
from offbeat.slade.symbolic import discretise, frequency_coverage, segment_edges
from offbeat.slade.traces import Traces
from offbeat.slade.windows import combined, first_windows, split

# Tuning revisits every trace. Waiting for their number to grow by this keeps the total linear.
_GROWTH = 1.5


@dataclass(frozen=True)
class StreamSettings:
    segment: int
    paa: int
    alphabet: int
    batch: int
    strictness: float
    false_alarms: float
    distance: str


# With a larger share of anomalous traces, "normal" means little.
_IMPLAUSIBLE = 0.25


class Stream:
    def __init__(self, settings: StreamSettings, length: int, room: int = 1):
        self.settings = settings
        self.traces = Traces(length, room)
        self._windows: list[Window] = []
        self._next_tuning = settings.batch
        self._judge: Judge | None = None
        self._scores: list[Floats] = []
        self._verdicts: list[Verdict] = []
        self._kinds: list[Kind] = []

    def judge_next(self, trace: Floats) -> Verdict:
        row = len(self.traces)
        self._cluster([trace])
        if len(self.traces) == self._next_tuning:
            self._tune()
            self._judge_afresh()
        elif self._judge:
            self._record(self._judge.score(slice(row, row + 1)))
        else:
            self._scores.append(np.zeros(1))
            self._verdicts.append(Verdict(row, 0.0, [], None))
        return self._verdicts[row]

    def judge_all(self, traces: list[Floats]) -> None:
        """Learn as `judge_next` would, but tune once more at the end, and judge only then."""
        while len(self.traces) < len(traces):
            self._cluster(traces[len(self.traces) : self._next_tuning])
            self._tune()
            report("Learning the traces", len(self.traces) / len(traces))
        self._judge_afresh()

    def detection(self) -> TraceDetection:
        anomalous = [verdict for verdict in self._verdicts if verdict.anomalous]
        warnings = self.traces.warnings()
        if not self._windows:
            warnings.append(f"Nothing is judged until {self.settings.batch} traces have arrived.")
        if len(anomalous) > _IMPLAUSIBLE * len(self.traces) and len(anomalous) > 3:
            warnings.append(
                f"{len(anomalous) / len(self.traces):.0%} of the traces stand out, so they may not "
                "all be runs of one cycle. Raise the strictness, or judge each induction apart."
            )
        traces = self.traces.given[: len(self.traces)]
        traces.flags.writeable = False  # shared with the stream, which never changes these rows
        return TraceDetection(
            sorted(anomalous, key=lambda verdict: -verdict.score),
            self._edges(),
            np.array(self._scores),
            traces,
            [str(kind) for kind in self._kinds],
            asdict(self.settings),
            warnings,
            [(kind.manner, round(kind.start), round(kind.end)) for kind in self._kinds],
        )

    def _edges(self) -> Ints:
        inner = [window.start for window in self._windows[1:]]
        return np.array([0, *inner, self.traces.length], np.int64)

    def _cluster(self, arrivals: list[Floats]) -> None:
        first = len(self.traces)
        for trace in arrivals:
            self.traces.append(trace)
        for window in self._windows:
            window.add(self.traces.values[first : len(self.traces)])

    def _tune(self) -> None:
        """Section 3.4, with new cuts from the latest batch."""
        settings, seen = self.settings, len(self.traces)
        self.traces.rescale()
        values = self.traces.values[:seen]
        edges = segment_edges(self.traces.length, settings.segment)
        words = discretise(values[-settings.batch :], edges, settings.paa, settings.alphabet)
        with reporting_to(lambda _: None):  # a batch's grammar is too quick to be worth a report
            coverage = frequency_coverage(words)
        if self._windows:
            windows = split(self._windows, values, edges[coverage.cuts()])
        else:
            windows = first_windows(values, edges, coverage, MEASURES[settings.distance])
        self._windows = combined(windows, values, settings.segment)
        self._next_tuning = max(seen + settings.batch, int(seen * _GROWTH))

    def _judge_afresh(self) -> None:
        settings = self.settings
        self._judge = Judge(self.traces, self._windows, settings.strictness, settings.false_alarms)
        self._scores, self._verdicts, self._kinds = [], [], []
        self._record(self._judge.learn())

    def _record(self, scored: Scored) -> None:
        for scores, residual in zip(*scored, strict=True):
            self._verdicts.append(self._verdict(len(self._scores), scores, residual))
            self._scores.append(scores)

    def _verdict(self, row: int, scores: Floats, residual: Floats) -> Verdict:
        if scores.max() <= 1:
            return Verdict(row, trace_score(scores), [], None)
        found = departures(scores, residual, self._edges(), self.settings.segment)
        own, length = self.traces.own_lengths[row], self.traces.length
        segments = [
            Anomaly(start * own // length, -(-end * own // length), score)
            for start, end, score, _ in found
        ]
        kind = classify(max(found, key=lambda departure: departure.score), self._kinds)
        return Verdict(row, trace_score(scores), segments, kind)
