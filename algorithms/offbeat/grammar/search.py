"""The exact search for RRA's discords, best first.

Any match bounds a candidate's distance from above. Each round takes the candidates with the
highest bounds and tightens them: first with their neighbours' matches, shifted, and then by
scanning further out from where they lie. A candidate that has been compared with everything, and
still has the highest bound, is the next discord. Most are never scanned at all.

Within a round no candidate sees another's progress, so threads cannot change the outcome.
"""

from collections.abc import Callable, Iterator
from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.distance import normalise, scan, squared_distance
from offbeat.grammar.candidates import Candidates
from offbeat.jit import kernel
from offbeat.matching import nearest_by_transform
from offbeat.progress import in_parallel
from offbeat.series import Series

NO_MATCH = -1

# How many starts a scan covers on either side, at first and at most.
_FIRST_STEP, _LONGEST_STEP = 1024, 2**20
# The neighbours, in order of start, whose matches a candidate borrows.
_NEIGHBOURS = np.array([-1, 1, -2, 2, -3, 3, -5, 5, -8, 8, -13, 13, -21, 21])
# Steps that a guess may slide towards a better match.
_SLIDE = 8


class _Field(NamedTuple):
    """What is searched, in the points of `series.joined`."""

    values: Floats
    flat_below: float
    limit: int
    """Matches end at or before this point."""
    starts: Ints
    ends: Ints


class Search:
    """Each candidate's nearest match so far."""

    def __init__(self, series: Series, candidates: Candidates, flat_below: float):
        """Candidates are in the series' own points; matches, in the reference's if it has one."""
        starts, ends = candidates.start + series.offset, candidates.end + series.offset
        limit = len(series if series.reference is None else series.reference)
        self._field = _Field(series.joined.values, flat_below, limit, starts, ends)
        self.lengths = ends - starts
        self.squared = np.full(len(starts), np.inf)
        self.matches = np.full(len(starts), NO_MATCH)
        self.calls = 0
        """Distances computed in full, or by transform; lower bounds are not counted."""
        # All starts from `low` up to `high` are dealt with. At first, those are the overlapping.
        self._stop = np.maximum(limit - self.lengths + 1, 0)
        self._low = np.clip(starts - self.lengths + 1, 0, self._stop)
        self._high = np.minimum(ends, self._stop)

    def seed(self, guesses: Ints) -> None:
        """Give all candidates a first match, from a row of `guesses` each and their neighbours."""
        everyone = np.arange(len(self.lengths))
        self._spread(everyone, 8 * self.lengths, lambda i: self._try(everyone[i], guesses[i]))
        borrowed = self._borrowed(everyone, _NEIGHBOURS[:2])
        self._spread(everyone, 8 * self.lengths, lambda i: self._try(everyone[i], borrowed[i]))

    def fork(self) -> "Search":
        """A copy whose progress leaves this one as it is."""
        other = copy(self)
        other.squared, other.matches = self.squared.copy(), self.matches.copy()
        other._low, other._high = self._low.copy(), self._high.copy()
        return other

    def discords(self, weights: Floats) -> Iterator[int]:
        """Candidates that do not overlap, by falling `weights` × distance, while that is above 0.

        Ties go to the first candidate.
        """
        starts, ends = self._field.starts, self._field.ends
        bounds = np.sqrt(self.squared) * weights
        exact = np.zeros(len(bounds), np.bool_)
        scanned = 0
        while len(bounds) and bounds[leader := int(bounds.argmax())] > 0:
            if exact[leader]:
                yield leader
                bounds[(starts < ends[leader]) & (ends > starts[leader])] = 0
                continue
            # Rounds grow with the work done, so that hard data does not take many of them.
            budget = max(2**17, self._field.limit, scanned // 8)
            batch, cutoff = self._contenders(bounds, exact, leader, budget)
            self._refine(batch, (cutoff / weights[batch]) ** 2)
            scanned += budget
            exact[batch] = (self._low[batch] == 0) & (self._high[batch] == self._stop[batch])
            bounds[batch] = np.sqrt(self.squared[batch]) * weights[batch]
            bounds[batch[exact[batch] & (self.matches[batch] == NO_MATCH)]] = 0

    def _contenders(
        self, bounds: Floats, exact: Flags, leader: int, budget: int
    ) -> tuple[Ints, float]:
        """The highest bounds whose next scans fit the budget, and the bound next in line."""
        most = min(len(bounds), budget // _FIRST_STEP + 1)
        cutoff = max(np.partition(bounds, -most)[-most], bounds.max(where=exact, initial=0))
        batch = np.flatnonzero(bounds > cutoff)
        if len(batch) == 0:
            batch = np.flatnonzero((bounds == bounds[leader]) & ~exact)[:most]
        batch = batch[np.argsort(-bounds[batch], kind="stable")]
        low, high = self._next_reach(batch)
        costs = high - low - (self._high[batch] - self._low[batch])
        fitting = 1 + np.searchsorted(np.cumsum(costs), budget)
        return batch[:fitting], bounds[batch[fitting]] if fitting < len(batch) else cutoff

    def _next_reach(self, batch: Ints) -> tuple[Ints, Ints]:
        low, high = self._low[batch], self._high[batch]
        step = np.maximum(
            np.clip(2 * (high - low), _FIRST_STEP, _LONGEST_STEP), self.lengths[batch]
        )
        return np.maximum(low - step, 0), np.minimum(high + step, self._stop[batch])

    def _refine(self, batch: Ints, enough: Floats) -> None:
        """Tighten each bound, by a scan unless a borrowed match brings it under `enough`."""
        borrowed = self._borrowed(batch, _NEIGHBOURS)
        before = self.squared[batch]
        low, high = self._next_reach(batch)
        # For each candidate, the new starts to its left and to its right.
        ranges = np.stack([low, self._low[batch], self._high[batch], high], 1).reshape(-1, 2, 2)

        def refine(part: slice) -> int:
            calls = self._try(batch[part], borrowed[part])
            squared = self.squared[batch[part]]
            wanted = (squared >= enough[part]) | (squared == before[part])
            chosen, sides = batch[part][wanted], ranges[part][wanted]
            self._low[chosen], self._high[chosen] = sides[:, 0, 0], sides[:, 1, 1]
            calls += _scan_ranges(self._field, chosen, sides, self.squared, self.matches)
            for row, side in np.argwhere(sides[:, :, 0] < sides[:, :, 1]).tolist():
                calls += self._transform(chosen[row], *sides[row, side].tolist())
            return calls

        self._spread(batch, 64 * np.diff(ranges).sum(axis=(1, 2)), refine)

    def _transform(self, candidate: int, first: int, last: int) -> int:
        values, flat_below, _, starts, ends = self._field
        query = np.empty(self.lengths[candidate])
        energy = normalise(values[starts[candidate] : ends[candidate]], flat_below, query)
        stretch = values[first : last + len(query) - 1]
        squared, start = nearest_by_transform(query, energy, stretch, flat_below)
        if squared < self.squared[candidate]:
            self.squared[candidate], self.matches[candidate] = squared, first + start
        return last - first

    def _try(self, batch: Ints, guesses: Ints) -> int:
        return _try_guesses(self._field, batch, guesses, self.squared, self.matches)

    def _borrowed(self, batch: Ints, offsets: Ints) -> Ints:
        """For each candidate, its neighbours' matches, shifted by as much as it is from them."""
        neighbours = np.clip(batch[:, None] + offsets, 0, len(self.matches) - 1)
        matches, starts = self.matches[neighbours], self._field.starts
        shifted = matches + starts[batch, None] - starts[neighbours]
        return np.where(matches == NO_MATCH, NO_MATCH, shifted)

    def _spread(self, batch: Ints, costs: Ints, work: Callable[[slice], int]) -> None:
        """Do `work` on slices of the batch of about equal cost, counted in points compared."""
        total = np.cumsum(costs)
        size = np.clip(costs.sum() // 8, 2**22, 2**26)
        cuts = [0, *(np.flatnonzero(np.diff(total // size)) + 1).tolist(), len(batch)]
        parts = [slice(first, last) for first, last in pairwise(cuts)]
        self.calls += sum(in_parallel("Guessing matches", work, parts))


@kernel
def _try_guesses(field: _Field, batch: Ints, guesses: Ints, squared: Floats, matches: Ints) -> int:
    """Improve each candidate's match from its row of `guesses`; return the distances computed.

    A guess that wins then slides while it improves. O(length) a guess.
    """
    values, flat_below, limit, starts, ends = field
    calls = 0
    for row, candidate in enumerate(batch):
        start, end = starts[candidate], ends[candidate]
        query = np.empty(end - start)
        energy = normalise(values[start:end], flat_below, query)
        known, step, previous = matches[candidate], 1, NO_MATCH
        for attempt in range(guesses.shape[1] + _SLIDE):
            slides = attempt - guesses.shape[1]
            if slides >= 0 and matches[candidate] == known:
                break
            guess = guesses[row, attempt] if slides < 0 else matches[candidate] + step
            distance = np.inf
            allowed = 0 <= guess <= limit - len(query) and abs(guess - start) >= len(query)
            if allowed and guess != matches[candidate] and guess != previous:
                distance = squared_distance(query, energy, values[guess:], flat_below)
                calls += 1
            previous = guess
            if distance < squared[candidate]:
                squared[candidate], matches[candidate] = distance, guess
            elif slides == 0:
                step = -1
            elif slides > 0:
                break
    return calls


@kernel
def _scan_ranges(field: _Field, batch: Ints, ranges: Ints, squared: Floats, matches: Ints) -> int:
    """Scan each candidate's two (first, last) `ranges` of starts, and empty those finished."""
    values, flat_below, _, starts, ends = field
    calls = 0
    for row, candidate in enumerate(batch):
        query = np.empty(ends[candidate] - starts[candidate])
        energy = normalise(values[starts[candidate] : ends[candidate]], flat_below, query)
        for side in range(2):
            first, last = ranges[row, side, 0], ranges[row, side, 1]
            stretch = values[first : last + len(query) - 1]
            best, start, done, computed = scan(
                query, energy, stretch, flat_below, squared[candidate]
            )
            if start >= 0:
                squared[candidate], matches[candidate] = best, first + start
            ranges[row, side, 0] = first + done
            calls += computed
    return calls
