"""The readings' times: which are late, where some are absent, and what time a row has.

A `Monitor` counts rows. So that its cycles keep their phase, it gets empty rows for a hole.
Such rows have no number in what `watch` prints.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from offbeat.auto.constants import CLEARLY, ENOUGH, FEWEST, QUARTER
from offbeat.monitor.expectation import HISTORY
from offbeat.numerics.holes import DAY
from offbeat_app.data.times import duration
from offbeat_app.data.wording import counted

# An alert is told within so many rows of its start and of its end.
_REACH = HISTORY // 2
# A hole of more steps than these is worth filling, and worth a warning.
_SHORTEST, _LONG = 2.5, 10
# So many late times in order are no stragglers.
_CONVINCING = 3


class Arrivals(NamedTuple):
    fresh: list[int]
    """The places of the readings that count."""
    breaks: dict[int, int]
    """By their place among those, the ones that follow a hole, with the rows that it lacks."""


@dataclass
class Clock:
    ticks: list[int] = field(default_factory=list)
    """The latest readings' times, in microseconds."""
    fillers: list[list[int]] = field(default_factory=list)
    """The monitor's first row and the count, for each run of empty rows."""
    holes: list[list[int]] = field(default_factory=list)
    """The times before and after each of the latest holes."""
    behind: list[int] = field(default_factory=list)
    """The late times, in order, since the last that counted."""
    has_skipped: bool = False
    """Whether something was left out before the next reading, through which a counter rose."""

    @property
    def step(self) -> int:
        """The usual time between readings; 0 if that is not known."""
        steps = self._steps(FEWEST)
        return max(0, steps[(len(steps) - 1) // 2]) if steps else 0

    def take(
        self, ticks: list[int], written: Callable[[int], str], say: Callable[[str], None]
    ) -> Arrivals:
        arrivals, late, pauses, known = Arrivals([], {}), [], [], set(self.ticks)
        for place, tick in enumerate(ticks):
            last, step = self.ticks[-1] if self.ticks else tick - 1, self.step
            if tick in known or (tick < last and not self._goes_back(tick)):
                late.append(tick)
                self.has_skipped = True
                continue
            if self.has_skipped or (step and tick - last > CLEARLY * step):
                arrivals.breaks[len(arrivals.fresh)] = self.absent(tick)
            if tick < last:
                say(f"The times have gone back from {written(last)} to {written(tick)}.")
            elif step and tick - last > _SHORTEST * step:
                self.holes = [*self.holes[-ENOUGH:], [last, tick]]
                pauses += [(tick - last, last)] * (tick - last > _LONG * step)
            arrivals.fresh.append(place)
            self.ticks.append(tick)
            known.add(tick)
            self.has_skipped, self.behind = False, []
        if late:
            skipped = counted(len(late), "reading")
            say(f"Skipped {skipped} with a late or repeated time, from {written(late[0])}.")
        for length, after in sorted(pauses)[-1:]:
            others = f" That is the longest of {len(pauses):,} holes." * bool(pauses[1:])
            say(
                f"There is no reading for {duration(length / 1000)} after {written(after)}.{others}"
            )
        return arrivals

    def absent(self, tick: int) -> int:
        """The rows between the latest time and this one, below 0 if it is the earlier.

        There are none if the clock is uneven, or the pause recurs as a night or a weekend does.
        """
        step, steps = self.step, self._steps(ENOUGH)
        if not step or 0 < (apart := tick - self.ticks[-1]) <= _SHORTEST * step:
            return 0
        is_even = sum(abs(own - step) < QUARTER * step for own in steps) > 2 * len(steps) / 3
        alike = sum(
            max((self.ticks[-1] - before + step) % DAY, (tick - after + step) % DAY) <= 2 * step
            for before, after in self.holes
        )
        return round(apart / step) - 1 if is_even and alike < 2 else 0

    def readings_before(self, row: int) -> int:
        """Of the monitor's rows before this one, how many are readings."""
        return row - sum(min(max(row - first, 0), count) for first, count in self.fillers)

    def forget(self, row: int) -> None:
        """What no alert that begins at this row of the monitor or later can need."""
        del self.ticks[:-_REACH]
        old = [run for run in self.fillers if sum(run) < row - _REACH]
        if total := sum(count for _, count in old):
            self.fillers[: len(old)] = [[-total, total]]

    def _goes_back(self, tick: int) -> bool:
        """Whether this late time is one of so many in order that the earlier ones were wrong."""
        if len(self.ticks) >= _REACH and tick < self.ticks[-_REACH]:
            return False  # it may have been read before
        follows = bool(self.behind) and tick > self.behind[-1]
        self.behind = [*self.behind, tick] if follows else [tick]
        return len(self.behind) >= _CONVINCING

    def _steps(self, count: int) -> list[int]:
        """The latest, in rising order."""
        return sorted(later - tick for tick, later in pairwise(self.ticks[-count - 1 :]))
