"""What Auto knows about each anomaly."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from offbeat.arrays import Floats

NOTHING_CLEAR = "No stretch is much stranger than the others, so nothing stands out."

Standing = Literal["", "confirmed", "lifted", "settled", "dismissed"]


@dataclass(frozen=True)
class Finding:
    reason: str
    """What happened and what was expected, in the data's units."""
    clear: bool
    """Whether it really stands out, or is only the strongest of ordinary stretches."""
    method: str | None
    """The key in `DETECTORS` that shows it best. None if only a simple check sees it."""
    parameters: dict[str, Any]
    """Values of that method's parameters that show it. `window` is always among them."""
    lasts: int = field(default=0, repr=False)
    """For how many points from the anomaly's start the reason says that it lasts."""
    channels: tuple[int, ...] = (0,)
    """The columns responsible, from 0, with the most responsible first."""
    expected: tuple[float, ...] = field(default=(), repr=False)
    """For a broken relation, what the others predict for the first channel, one a point."""
    measures: tuple[str, ...] = field(default=(), repr=False)
    """The names of the measures that saw it, strongest first."""
    group: int = 0
    """Findings that are alike share a number."""
    kind: str = field(default="", repr=False)
    """What such events are called, as in "spikes"."""
    standing: Standing = ""
    """What marks made of it. A candidate like a confirmed stretch is "lifted" above the others, and
    may become clear. A finding like a dismissed one is "settled", and no longer clear."""

    def reason_in(self, duration: str) -> str:
        """The reason with its length as a duration, which only the file's times can tell."""
        return self.reason.replace(in_points(self.lasts), duration, 1)


class Band(NamedTuple):
    """What is ordinary: rows × channels, in the data's units. NaN where there is no expectation."""

    middle: Floats = np.empty((0, 1))
    low: Floats = np.empty((0, 1))
    high: Floats = np.empty((0, 1))


@dataclass(frozen=True)
class Explanation:
    findings: list[Finding]
    """One for each anomaly, in the same order."""
    channel_scores: Floats = field(
        default_factory=lambda: np.empty((0, 1)), repr=False, compare=False
    )
    """Rows × channels: how strange each channel is there. NaN only where it is missing."""
    expected: Band = field(default_factory=Band, repr=False, compare=False)
    counters: tuple[int, ...] = field(default=(), repr=False)
    """The columns that were analysed by their rate."""


def in_points(count: int) -> str:
    return f"{count:,} point{'' if count == 1 else 's'}"


def about(name: str, sentence: str) -> str:
    """A reason's sentence with this name for its subject."""
    if sentence.startswith("The rate "):
        return sentence.replace("rate", f"rate of {name}", 1)
    rest = sentence.removeprefix("The value ").removeprefix("The level ")
    return f"{name} {rest[0].lower()}{rest[1:]}"
