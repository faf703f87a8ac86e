"""The exact search for RRA's discords, best first.

Any match bounds a candidate's distance from above. Each round takes the candidates with the
highest bounds and tightens them: first with their neighbours' matches, shifted, and then by
scanning further out from where they lie. A candidate that has been compared with everything, and
still has the highest bound, is the next discord. Most are never scanned at all.

A round is cut into parts by its cost alone, and a candidate sees the progress of its own part only.
So threads cannot change the outcome.
"""

from collections.abc import Callable, Iterator
from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.numerics.distance import query_of, scan, squared_distance
from offbeat.numerics.jit import kernel
from offbeat.numerics.matching import nearest_by_transform
from offbeat.numerics.windows import Normalisation
from offbeat.progress import in_parallel, reporting_to
from offbeat.rra.candidates import Candidates
from offbeat.series import Series

NO_MATCH = -1

# How many starts a scan covers on either side, at first and at most.
_FIRST_STEP, _LONGEST_STEP = 1024, 2**20
_PIECE = 2**17
# A round lets one candidate borrow matches for every so many starts that it may scan.
_STARTS_A_CONTENDER = 256
# The neighbours, in order of start, whose matches a candidate borrows. The far ones carry a match
# along a stretch that recurs as a whole.
_NEIGHBOURS = np.array([-1, 1, -3, 3, -8, 8, -21, 21, -55, 55, -144, 144])
# Steps that a guess may slide towards a better match.
_SLIDE = 8
_DECIMALS = 11
# The points that a thread compares at a time.
_LEAST_PART, _MOST_PART = 2**22, 2**27


class _Field(NamedTuple):
    """What is searched, in the points of `series.joined`."""

    values: Floats
    normalisation: Normalisation
    limit: int
    """Matches end at or before this point."""
    starts: Ints
    ends: Ints


class Search:
    """Each candidate's nearest match so far."""

    def __init__(self, series: Series, candidates: Candidates, normalisation: Normalisation):
        """Candidates are in the series' own points; matches, in the reference's if it has one."""
        starts, ends = candidates.start + series.offset, candidates.end + series.offset
        limit = len(series if series.reference is None else series.reference)
        self.normalisation = normalisation
        self._field = _Field(series.joined.values, normalisation, limit, starts, ends)
        self.lengths = ends - starts
        self._places = starts // self.lengths.min(initial=len(series))
        self.squared = np.full(len(starts), np.inf)
        self.matches = np.full(len(starts), NO_MATCH)
        self.calls = 0
        """Distances computed in full, or by transform; lower bounds are not counted."""
        # All starts from `low` up to `high` are dealt with. At first, those are the overlapping.
        self._stop = np.maximum(limit - self.lengths + 1, 0)
        self._low = np.clip(starts - self.lengths + 1, 0, self._stop)
        self._high = np.minimum(ends, self._stop)

    def seed(self, guesses: Ints) -> None:
        """Give all candidates a first match, from a row of `guesses` each."""
        self._try(np.arange(len(self.lengths)), guesses)

    def fork(self) -> "Search":
        """A copy whose progress leaves this one as it is."""
        other = copy(self)
        other.squared, other.matches = self.squared.copy(), self.matches.copy()
        other._low, other._high = self._low.copy(), self._high.copy()
        return other

    def scanned_share(self, batch: Ints) -> float:
        """The share of these candidates' possible matches that is dealt with."""
        return float((self._high[batch] - self._low[batch]).sum() / max(1, self._stop[batch].sum()))

    def bounds(self, weights: Floats, batch: Ints | slice = slice(None)) -> Floats:
        """`weights` × distance, rounded so that two candidates that match each other tie."""
        return np.round(np.sqrt(self.squared[batch]) * weights[batch], _DECIMALS)

    def discords(self, weights: Floats) -> Iterator[int]:
        """Candidates that do not overlap, by falling `weights` × distance, while that is above 0.

        Ties go to the first candidate.
        """
        starts, ends = self._field.starts, self._field.ends
        bounds = self.bounds(weights)
        exact = np.zeros(len(bounds), np.bool_)
        # The round in which each match last changed, and in which each candidate last borrowed.
        changed, borrowed = np.zeros((2, len(bounds)), np.int32)
        scanned = now = 0
        while len(bounds) and bounds[leader := int(bounds.argmax())] > 0:
            if exact[leader]:
                yield leader
                bounds[(starts < ends[leader]) & (ends > starts[leader])] = 0
                continue
            # Rounds grow with the work done, so that hard data does not take many of them.
            budget = max(2**16, self._field.limit // 2, scanned // 8)
            batch, cutoff = _highest(bounds, exact, budget // _STARTS_A_CONTENDER)
            now += 1
            neighbours = batch[:, None] + _NEIGHBOURS
            before, guesses = self.matches[batch], self._borrowed(batch, neighbours)
            # A match that has not changed since it was borrowed has nothing new to offer.
            guesses[changed.take(neighbours, mode="clip") < borrowed[batch, None]] = NO_MATCH
            offered = (guesses != NO_MATCH).any(axis=1)
            self._try(batch[offered], guesses[offered])
            borrowed[batch] = changed[batch[self.matches[batch] != before]] = now
            bounds[batch] = self.bounds(weights, batch)
            if not len(batch := batch[bounds[batch] >= cutoff]):
                continue

            batch, ranges = self._worth_scanning(batch, bounds, budget)
            before = self.matches[batch]
            scanned += self._scan(batch, ranges)
            changed[batch[self.matches[batch] != before]] = now
            exact[batch] = (self._low[batch] == 0) & (self._high[batch] == self._stop[batch])
            bounds[batch] = self.bounds(weights, batch)
            bounds[batch[exact[batch] & (self.matches[batch] == NO_MATCH)]] = 0

    def _worth_scanning(self, batch: Ints, bounds: Floats, budget: int) -> tuple[Ints, Ints]:
        """The highest of the batch, as many as `budget` starts allow, with their next ranges.

        Only one in each place is taken: the others will borrow the match that is found. One that
        overlaps the highest does so too, or else drops out when that becomes a discord.
        """
        batch = batch[(-bounds[batch]).argsort(kind="stable")]
        batch = batch[np.sort(np.unique(self._places[batch], return_index=True)[1])]
        starts, ends = self._field.starts[batch], self._field.ends[batch]
        batch = np.append(batch[0], batch[(starts >= ends[0]) | (ends <= starts[0])])
        ranges = self._next_ranges(batch)
        sizes = ranges[:, :, 1] - ranges[:, :, 0]
        count = 1 + sizes.cumsum().searchsorted(budget) // 2
        return batch[:count], ranges[:count]

    def _next_ranges(self, batch: Ints) -> Ints:
        """The starts to scan next, shaped (candidate, left or right, first or last)."""
        low, high = self._low[batch], self._high[batch]
        step = np.minimum(_FIRST_STEP + 2 * (high - low), _LONGEST_STEP) + self.lengths[batch]
        edges = np.maximum(low - step, 0), low, high, np.minimum(high + step, self._stop[batch])
        return np.array(edges).T.reshape(-1, 2, 2)

    def _scan(self, batch: Ints, ranges: Ints) -> int:
        """Scan each candidate's next ranges, and return how many starts they held."""
        self._low[batch], self._high[batch] = ranges[:, 0, 0], ranges[:, 1, 1]
        owners, firsts, lasts = _pieces(batch.repeat(2), *ranges.reshape(-1, 2).T)
        sizes, squared, matches = lasts - firsts, self.squared[owners], self.matches[owners]

        def scan_part(part: slice) -> int:
            calls = _scan_pieces(
                self._field, owners[part], firsts[part], lasts[part], squared[part], matches[part]
            )
            for row in part.start + np.flatnonzero(firsts[part] < lasts[part]):
                distance, start = self._transform(owners[row], firsts[row], lasts[row])
                if distance < squared[row]:
                    squared[row], matches[row] = distance, firsts[row] + start
            return calls + int((lasts[part] - firsts[part]).sum())

        self._spread(32 * sizes, scan_part)
        for owner, distance, match in zip(owners.tolist(), squared, matches, strict=True):
            if distance < self.squared[owner]:
                self.squared[owner], self.matches[owner] = distance, match
        return int(sizes.sum())

    def _transform(self, candidate: int, first: int, last: int) -> tuple[float, int]:
        values, normalisation, _, starts, ends = self._field
        query = query_of(values[starts[candidate] : ends[candidate]], normalisation)
        return nearest_by_transform(query, values[first : last + len(query.shape) - 1])

    def _try(self, batch: Ints, guesses: Ints) -> None:
        def try_part(part: slice) -> int:
            return _try_guesses(self._field, batch[part], guesses[part], self.squared, self.matches)

        self._spread((guesses.shape[1] + 4) * self.lengths[batch], try_part)

    def _borrowed(self, batch: Ints, neighbours: Ints) -> Ints:
        """For each candidate, its neighbours' matches, shifted by as much as it is from them."""
        matches, starts = self.matches.take(neighbours, mode="clip"), self._field.starts
        shifted = matches + starts[batch, None] - starts.take(neighbours, mode="clip")
        return np.where(matches == NO_MATCH, NO_MATCH, shifted)

    def _spread(self, costs: Ints, work: Callable[[slice], int]) -> None:
        """Do `work` on slices of a batch of about equal cost, counted in points compared."""
        total, whole = costs.cumsum(), int(costs.sum())
        size = min(max(whole // 8, _LEAST_PART), _MOST_PART)
        cuts = sorted({0, *total.searchsorted(range(size, whole, size)).tolist(), len(costs)})
        parts = [slice(first, last) for first, last in pairwise(cuts)]
        self.calls += sum(in_parallel("Matching candidates", work, parts))


def exact_distances(series: Series, candidates: Candidates, normalisation: Normalisation) -> Floats:
    """Each candidate's distance to its nearest match, or infinity. O(candidates × points)."""

    def measure(index: int) -> float:
        # A search among one candidate ends when that one's distance is exact.
        search = Search(
            series, Candidates(*(c[index : index + 1] for c in candidates)), normalisation
        )
        with reporting_to(lambda _: None):  # the listener hears of the whole instead
            next(search.discords(np.ones(1)), None)
        return float(np.sqrt(search.squared[0]))

    return np.array(in_parallel("Measuring candidates", measure, range(len(candidates.start))))


def _pieces(owners: Ints, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints, Ints]:
    """The ranges cut short enough for threads to share the scan of one candidate."""
    counts = -((firsts - lasts) // _PIECE)
    places = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    firsts = firsts.repeat(counts) + _PIECE * places
    return owners.repeat(counts), firsts, np.minimum(firsts + _PIECE, lasts.repeat(counts))


def _highest(bounds: Floats, exact: Flags, most: int) -> tuple[Ints, float]:
    """Up to `most` candidates that may yet beat all exact ones, and the bound next in line."""
    most = min(most, len(bounds))
    # At least `most` are as high as the lowest of so many groups' highest, and few more.
    groups = bounds[: len(bounds) // most * most].reshape(-1, most)
    high = bounds[bounds >= groups.max(axis=0).min()]
    cutoff = max(np.partition(high, -most)[-most], bounds[exact].max(initial=0))
    batch = np.flatnonzero(bounds > cutoff)
    if len(batch) == 0:
        batch = np.flatnonzero((bounds == cutoff) & ~exact)[:most]
    return batch, cutoff


@kernel
def _try_guesses(field: _Field, batch: Ints, guesses: Ints, squared: Floats, matches: Ints) -> int:
    """Improve each candidate's match from its row of `guesses`; return the distances computed.

    First it tries the match that the one before it has just got, shifted, which passes a good
    match along a whole stretch. Any other guess that wins slides while it improves. O(length) each.
    """
    values, normalisation, limit, starts, ends = field
    calls = 0
    for row, candidate in enumerate(batch):
        start, end = starts[candidate], ends[candidate]
        query, length = query_of(values[start:end], normalisation), end - start
        before, known, step = batch[max(0, row - 1)], matches[candidate], 1
        is_beside = start < ends[before] and matches[before] != NO_MATCH
        passed = matches[before] + start - starts[before] if is_beside else NO_MATCH
        for attempt in range(-1, guesses.shape[1] + _SLIDE):
            slides = attempt - guesses.shape[1]
            if slides >= 0 and (matches[candidate] == known or matches[candidate] == passed):
                break
            if slides >= 0:
                guess = matches[candidate] + step
            else:
                guess = passed if attempt < 0 else guesses[row, attempt]
            distance = np.inf
            fresh = guess != known and (attempt < 0 or guess != passed)
            for earlier in range(min(attempt, guesses.shape[1])):
                fresh &= guess != guesses[row, earlier]
            if fresh and 0 <= guess <= limit - length and abs(guess - start) >= length:
                distance = squared_distance(query, values[guess:])
                calls += 1
            if distance < squared[candidate]:
                squared[candidate], matches[candidate] = distance, guess
            elif slides == 0:
                step = -1
            elif slides > 0:
                break
    return calls


@kernel
def _scan_pieces(
    field: _Field, owners: Ints, firsts: Ints, lasts: Ints, squared: Floats, matches: Ints
) -> int:
    """Improve each piece's match, and move its first start past those that are dealt with."""
    values, normalisation, _, starts, ends = field
    calls = 0
    for row, owner in enumerate(owners):
        if row and owner == owners[row - 1]:
            squared[row], matches[row] = squared[row - 1], matches[row - 1]
        query = query_of(values[starts[owner] : ends[owner]], normalisation)
        stretch = values[firsts[row] : lasts[row] + len(query.shape) - 1]
        best, start, done, computed = scan(query, stretch, squared[row])
        if start >= 0:
            squared[row], matches[row] = best, firsts[row] + start
        firsts[row] += done
        calls += computed
    return calls
