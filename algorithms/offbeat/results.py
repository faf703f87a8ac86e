"""What a detector returns."""

from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from offbeat.arrays import Floats

Evidence = TypeVar("Evidence")


@dataclass(frozen=True)
class Anomaly:
    """The points `start` to `end`, counted from 0 with `end` excluded. Higher is stranger.

    >>> anomaly = Anomaly(start=2, end=4, score=1.5)
    >>> [5, 5, 9, 9, 5][anomaly.start : anomaly.end]
    [9, 9]
    """

    start: int
    end: int
    score: float


class Match(NamedTuple):
    """The points `start` to `end`, and how far they are from an example.

    >>> import offbeat
    >>> offbeat.similar([0, 5, 1, 0, 0, 0, 0, 5, 1, 0], 0, 4, top=1)
    [Match(start=6, end=10, distance=0.0)]
    """

    start: int
    end: int
    distance: float


class RawDetection(NamedTuple, Generic[Evidence]):
    """A method's own part of a result, which `Detector.detect` completes."""

    anomalies: list[Anomaly]
    scores: Floats
    """One a point, NaN where the method has none. The array is handed over, not shared."""
    evidence: Evidence
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Detection(Generic[Evidence]):
    """The result of one detector on one series.

    >>> import offbeat
    >>> found = offbeat.Discords(window=4).detect([0, 1, 2, 1] * 9 + [0, 9, 2, 1], top=1)
    >>> len(found.anomalies), len(found.scores), found.parameters["window"]
    (1, 40, 4)
    """

    anomalies: list[Anomaly]
    """Strangest first. No two overlap."""
    scores: Floats = field(repr=False)
    """One a point; higher is stranger. NaN only where data is missing."""
    parameters: dict[str, Any]
    """As used, with automatic values resolved. Passing them back repeats the result."""
    warnings: list[str]
    """What the user should know about this result."""
    evidence: Evidence = field(repr=False)
    """The grammar, matches or graph behind the result, as the app's views draw them."""
