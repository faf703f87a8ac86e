"""SLADE-TS as users call it: its parameters, and traces judged singly or as a set."""

from collections.abc import Iterable
from dataclasses import replace
from statistics import median_low

import numpy as np
import param
from numpy.typing import ArrayLike

from offbeat.errors import InputError
from offbeat.parameters import Method
from offbeat.progress import Listener, reporting_to
from offbeat.slade.alarms import TAIL
from offbeat.slade.kernels import MEASURES
from offbeat.slade.results import TraceDetection, Verdict
from offbeat.slade.stream import Stream, StreamSettings
from offbeat.slade.traces import checked_trace, checked_traces

# Of two traces that differ, neither is the odd one.
FEWEST_TRACES = 3
# The paper suggests segments of 5% of the length.
_AUTOMATIC_SEGMENTS = 20


class Slade(Method):
    """Finds the runs of a repeated process that differ from the others, and where they differ.

    SLADE-TS (Wang et al. 2016). `update` keeps the parameters that it had at the first trace.

    >>> import numpy as np
    >>> runs = np.random.default_rng(0).normal(np.sin(np.arange(400) / 30), 0.03, (30, 400))
    >>> runs[20, 120:150] += 1
    >>> Slade().detect(runs).anomalous[0].trace
    20
    """

    segment = param.Integer(
        default=None,
        allow_None=True,
        bounds=(2, None),
        softbounds=(10, 200),
        label="Segment",
        doc="How many points make one word. Shorter segments find shorter faults.",
    )
    paa = param.Integer(
        default=3,
        bounds=(1, None),
        softbounds=(1, 10),
        label="PAA",
        doc="How many letters spell each segment.",
    )
    alphabet = param.Integer(
        default=5,
        bounds=(2, 100),
        softbounds=(2, 20),
        label="Alphabet",
        doc="How many bands of equal height the range of values is cut into.",
    )
    batch = param.Integer(
        default=5,
        bounds=(FEWEST_TRACES, None),
        softbounds=(FEWEST_TRACES, 30),
        label="Batch",
        doc="How many traces it starts from, and reads again whenever it revises its windows.",
    )
    strictness = param.Number(
        default=1.8,
        bounds=(1, 100),
        softbounds=(1, 6),
        step=0.1,
        label="Strictness",
        doc="An anomaly is at least this many times the usual variation. Higher reports fewer.",
    )
    false_alarms = param.Number(
        default=0.05,
        bounds=(0.001, TAIL),
        step=0.001,
        label="False alarms",
        doc="About what share of normal traces may be flagged: 0.05 is 5%. Lower reports fewer.",
    )
    distance = param.Selector(
        default="both",
        objects=list(MEASURES),
        label="Distance",
        doc="Compare traces by value, by shape (whatever their level), or by both.",
    )

    _stream: Stream | None = None

    def update(self, trace: ArrayLike) -> Verdict:
        """Learn from one more trace and judge it. Until a batch has arrived, all score 0.

        Traces are resampled to the length of the first. One that is refused changes nothing.
        """
        numbers = checked_trace(trace, len(self._stream.traces) if self._stream else 0)
        if self._stream is None:
            self._stream = Stream(self._settings(len(numbers)), len(numbers))
        return self._stream.judge_next(numbers)

    def so_far(self) -> TraceDetection:
        """All the traces given to `update`. Earlier ones are judged again as it learns."""
        if self._stream is None:
            nothing = np.zeros((0, 0))
            edges = np.zeros(1, np.int64)
            return TraceDetection([], edges, nothing, nothing, [], self._parameters(), [])
        return self._stream.detection()

    def detect(
        self, traces: Iterable[ArrayLike], *, progress: Listener | None = None
    ) -> TraceDetection:
        """Judge a whole set afresh: a table with one trace a row, or a list of sequences.

        Traces are resampled to their median length. What `update` has learned is left alone.
        `progress` is called with a `Progress` as the work goes, and cancels it by raising.
        """
        rows = checked_traces(traces)
        if len(rows) < FEWEST_TRACES:
            raise InputError(
                f"At least {FEWEST_TRACES} traces are needed to tell what is normal, "
                f"but there {'is' if len(rows) == 1 else 'are'} {len(rows)}. Add more."
            )
        length = median_low(map(len, rows))
        stream = Stream(self._settings(length), length, room=len(rows))
        with reporting_to(progress):
            stream.judge_all(rows)
        return stream.detection()

    def _settings(self, length: int) -> StreamSettings:
        segment = self.segment or min(length, max(2, self.paa, length // _AUTOMATIC_SEGMENTS))
        if segment > length:
            raise InputError(
                f"The traces have {length:,} points, too few for a segment of {segment:,}. "
                f"Use a segment of at most {length:,}."
            )
        if self.paa > segment:
            raise InputError(
                f"A segment of {segment:,} points cannot be spelled with {self.paa:,} letters. "
                f"Use a PAA size of at most {segment:,}."
            )
        return replace(StreamSettings(**self._parameters()), segment=segment)
