"""What Auto looks at, and what it found there. It outlasts a change of the analysed column."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from offbeat.auto.detector import Auto
from offbeat.auto.evidence import Explanation
from offbeat.results import Detection
from offbeat_app.export.results import Shortlist, vouched_for

# Clear findings are counted up to here, or to `top` if that is more.
_MOST_CLEAR = 60


class Scanned:
    def __init__(self, make: Callable[[], Any]) -> None:
        """`make` gives the `Series` or the `Recording`."""
        self._make = make
        self._known: tuple[int, Detection[Explanation]] | None = None

    def detect(self, top: int) -> Shortlist:
        """The first `top` findings, and any more that are clear."""
        if self._known is None or self._known[0] < enough_for(top):
            self._known = enough_for(top), Auto().detect(self._make(), top=enough_for(top))
        return shortlist(self._known[1], top, all_clear=True)


def enough_for(top: int) -> int:
    """How many to ask Auto for: one more than are counted, to learn whether those are all."""
    return max(top, _MOST_CLEAR) + 1


def shortlist(found: Detection[Explanation], top: int, *, all_clear: bool = False) -> Shortlist:
    """The first `top` of `enough_for(top)`. With `all_clear`, also the rest of those counted."""
    seen = len(vouched_for(found))
    clear = min(seen, enough_for(top) - 1)
    anomalies = found.anomalies[: max(top, clear) if all_clear else top]
    evidence = replace(found.evidence, findings=found.evidence.findings[: len(anomalies)])
    return Shortlist(
        anomalies, found.scores, found.parameters, found.warnings, evidence, clear, seen > clear
    )
