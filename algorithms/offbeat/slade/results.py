"""What SLADE-TS returns."""

from dataclasses import dataclass, field
from typing import Any

from offbeat.arrays import Floats, Ints
from offbeat.results import Anomaly


@dataclass(frozen=True)
class Verdict:
    """The judgement of one trace, counted from 0. Its score is above 1 if it is anomalous."""

    trace: int
    score: float
    segments: list[Anomaly]
    """The anomalous stretches from left to right, in the trace's own points."""
    kind: int | None
    """An index into `TraceDetection.kinds`, or None for a normal trace."""

    @property
    def anomalous(self) -> bool:
        return bool(self.segments)


@dataclass(frozen=True, eq=False)
class TraceDetection:
    """The judgement of a set of traces."""

    anomalous: list[Verdict]
    """Strangest first."""
    windows: Ints = field(repr=False)
    """The edges of the learned windows, from 0 to the length of `traces`."""
    scores: Floats = field(repr=False)
    """Traces × windows. Above 1 is anomalous."""
    traces: Floats = field(repr=False)
    """Traces × points in the user's units, resampled to one length and with gaps filled."""
    kinds: list[str]
    """Where and how each group of anomalous traces differs, in order of first appearance."""
    parameters: dict[str, Any]
    """As used, with automatic values resolved. Passing them back repeats the result."""
    warnings: list[str]
    """What the user should know about this result."""
    places: list[tuple[str, int, int]] = field(default_factory=list, repr=False)
    """Each of `kinds` in parts: how it differs, and the start and end of where."""
