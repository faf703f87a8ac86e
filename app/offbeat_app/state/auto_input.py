"""What Auto looks at, and what it found there. It outlasts a change of the analysed column."""

from collections.abc import Callable
from typing import Any

from offbeat.auto.detector import ExhaustiveAuto
from offbeat_app.export.findings import Pool, Shortlist, enough_for, shortlist


class AutoInput:
    def __init__(self, make: Callable[[], Any]) -> None:
        """`make` gives the `Series` or the `Recording`."""
        self._make = make
        self._known: tuple[int, Pool] | None = None

    def detect(self, top: int) -> Shortlist:
        """The first `top` findings, and any more that are clear."""
        if self._known is None or self._known[0] < enough_for(top):
            self._known = (
                enough_for(top),
                ExhaustiveAuto().detect(self._make(), top=enough_for(top)),
            )
        return shortlist(self._known[1], top, all_clear=True)
