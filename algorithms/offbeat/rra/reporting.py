"""What RRA reports while it searches: how far it has come, and its best candidates so far."""

from time import monotonic

import numpy as np

from offbeat.arrays import Floats
from offbeat.progress import report
from offbeat.results import Anomaly
from offbeat.rra.candidates import Candidates
from offbeat.rra.search import Search

# Seconds before the first look at the search, and between looks. Short runs never pay for one.
_PAUSE = 0.25
# The candidates whose scans tell how near the next discord is.
_LEADERS = 32


class SearchReporter:
    """Watches a search, and never changes it."""

    def __init__(self, search: Search, candidates: Candidates, weights: Floats, top: int):
        self._search, self._candidates, self._weights, self._top = search, candidates, weights, top
        self.confirmed: list[int] = []
        self._provisional: tuple[Anomaly, ...] = ()
        self._fraction = 0.0
        self._due = monotonic() + _PAUSE

    def report(self) -> None:
        if (started := monotonic()) >= self._due:
            self._look()
            # However many discords are wanted, looking takes a tenth of the time at most.
            self._due = started + max(_PAUSE, 10 * (monotonic() - started))
        self._fraction = max(self._fraction, len(self.confirmed) / self._top)
        report("Finding discords", self._fraction, self._provisional)

    def _look(self) -> None:
        bounds = self._search.bounds(self._weights)
        bounds[np.isinf(bounds)] = 0  # no match yet, so no score to show
        best = [self._take(candidate, bounds) for candidate in self.confirmed]
        # A discord is confirmed once the highest bound has been scanned in full.
        leaders = np.argpartition(-bounds, min(_LEADERS, len(bounds)) - 1)[:_LEADERS]
        scanned = min(self._search.scanned_share(leaders), 0.99)
        self._fraction = max(self._fraction, (len(best) + scanned) / self._top)
        while len(best) < self._top and bounds[leader := int(bounds.argmax())] > 0:
            best.append(self._take(leader, bounds))
        self._provisional = tuple(best)

    def _take(self, candidate: int, bounds: Floats) -> Anomaly:
        """The candidate as an anomaly. Those that overlap it lose their bounds."""
        _, starts, ends = self._candidates
        anomaly = Anomaly(int(starts[candidate]), int(ends[candidate]), float(bounds[candidate]))
        bounds[(starts < anomaly.end) & (ends > anomaly.start)] = 0
        return anomaly
