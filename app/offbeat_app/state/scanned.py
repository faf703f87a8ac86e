"""What Auto looks at, and what it found there. It outlasts a change of the analysed column."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from offbeat.auto.detector import Auto
from offbeat.auto.evidence import Explanation
from offbeat.results import Detection

# A scan of many channels is too large to keep, so it gives this many findings at once.
_AT_ONCE, _MOST_CLEAR = 20, 60


class Scanned:
    def __init__(self, make: Callable[[], Any], *, joint: bool) -> None:
        """`make` gives the `Series`, or the `Recording` if `joint`."""
        self._make, self._least = make, _AT_ONCE if joint else 1
        self._known: tuple[int, Detection[Explanation]] | None = None

    def detect(self, top: int) -> Detection[Explanation]:
        """The first `top` findings, and any more that are clear."""
        found = self._first(max(top, self._least))
        if _clear(found) == len(found.anomalies) >= max(top, self._least):
            found = self._first(_MOST_CLEAR)
        count = max(top, _clear(found))
        evidence = replace(found.evidence, findings=found.evidence.findings[:count])
        return replace(found, anomalies=found.anomalies[:count], evidence=evidence)

    def _first(self, top: int) -> Detection[Explanation]:
        if self._known is None or self._known[0] < top:
            self._known = top, Auto().detect(self._make(), top=top)
        return self._known[1]


def _clear(found: Detection[Explanation]) -> int:
    return sum(finding.clear for finding in found.evidence.findings)
