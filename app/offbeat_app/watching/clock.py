"""The readings' times: which are late, where some are absent, and what time a row has.

A `Monitor` counts rows. So that its cycles keep their phase, it gets empty rows for a hole.
Such rows have no number in what `watch` prints.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from offbeat.auto.constants import CLEARLY, ENOUGH, FEWEST
from offbeat.monitor.expectation import HISTORY
from offbeat_app.data.holes import DAY, HOUR
from offbeat_app.data.times import duration
from offbeat_app.data.wording import counted

# An alert is told within so many rows of its start and of its end.
_REACH = HISTORY // 2
# A hole of more steps than these is worth a warning.
_LONG = 10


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
    """The times before and after each of the latest long holes."""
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
        arrivals, late, pauses = Arrivals([], {}), [], []
        for place, tick in enumerate(ticks):
            last, step = self.ticks[-1] if self.ticks else tick - 1, self.step
            if tick <= last and not self._comes_back(tick):
                late.append(tick)
                self.has_skipped = True
                continue
            if self.has_skipped or (step and not 0 < tick - last <= CLEARLY * step):
                arrivals.breaks[len(arrivals.fresh)] = self.absent(tick)
            if tick < last:
                wrong = written(self.holes.pop()[1])
                say(f"The times leapt ahead to {wrong}, and are back at {written(tick)}.")
            elif step and tick - last > _LONG * step:
                self.holes = [*self.holes[-FEWEST:], [last, tick]]
                pauses.append((tick - last, last))
            arrivals.fresh.append(place)
            self.ticks.append(tick)
            self.has_skipped = False
        if late:
            skipped = counted(len(late), "reading")
            say(f"Skipped {skipped} with a late or repeated time, from {written(late[0])}.")
        for length, after in sorted(pauses)[-1:]:
            say(f"There is no reading for {duration(length / 1000)} after {written(after)}.")
        return arrivals

    def absent(self, tick: int) -> int:
        """The rows between the latest time and this one, below 0 if it is the earlier.

        There are none if such a pause is usual, as a weekend, a night or an uneven clock makes it.
        """
        if not self.step:
            return 0
        apart = tick - self.ticks[-1]
        is_usual = 0 <= apart <= 2 * max(self._steps(ENOUGH)) or any(
            tick - end > HOUR and (tick - end + HOUR // 2) % DAY < HOUR for _, end in self.holes
        )
        return 0 if is_usual else round(apart / self.step) - 1

    def readings_before(self, row: int) -> int:
        """Of the monitor's rows before this one, how many are readings."""
        return row - sum(min(max(row - first, 0), count) for first, count in self.fillers)

    def forget(self, row: int) -> None:
        """What no alert that begins at this row of the monitor or later can need."""
        del self.ticks[:-_REACH]
        old = [run for run in self.fillers if sum(run) < row - _REACH]
        if total := sum(count for _, count in old):
            self.fillers[: len(old)] = [[-total, total]]

    def _comes_back(self, tick: int) -> bool:
        """Whether it lies in a hole that dwarfs all since, as after a mistyped date."""
        return any(
            before < tick < after - _LONG * max(self.step, self.ticks[-1] - after)
            for before, after in self.holes[-1:]
        )

    def _steps(self, count: int) -> list[int]:
        """The latest, in rising order."""
        return sorted(later - tick for tick, later in pairwise(self.ticks[-count - 1 :]))
