"""Grouping anomalous traces by where and how they differ."""

from dataclasses import dataclass

from offbeat.slade.scoring import Departure

# Of the points that a departure or a kind covers, the share that both must.
_LEAST_OVERLAP = 1 / 3


@dataclass
class Kind:
    """Departures of one manner in about one place: the mean of their starts and ends."""

    manner: str
    start: float
    end: float
    members: int = 0

    def __str__(self) -> str:
        return f"{self.manner} around {round(self.start):,}–{round(self.end):,}"

    def overlap(self, departure: Departure) -> float:
        if departure.manner != self.manner:
            return 0.0
        shared = min(self.end, departure.end) - max(self.start, departure.start)
        return shared / (max(self.end, departure.end) - min(self.start, departure.start))


def classify(departure: Departure, kinds: list[Kind]) -> int:
    """Add `departure` to the kind that it overlaps most, or to a new one, and give its index."""
    overlaps = [kind.overlap(departure) for kind in kinds]
    if max(overlaps, default=0) >= _LEAST_OVERLAP:
        index = overlaps.index(max(overlaps))
    else:
        index = len(kinds)
        kinds.append(Kind(departure.manner, departure.start, departure.end))
    kind = kinds[index]
    kind.members += 1
    kind.start += (departure.start - kind.start) / kind.members
    kind.end += (departure.end - kind.end) / kind.members
    return index
