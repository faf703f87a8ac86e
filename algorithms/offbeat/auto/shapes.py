"""Curves that compare windows with each other, at many lengths."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.curves import Curve, Kind, Signal, moving_average
from offbeat.auto.filters import uniform_filter1d
from offbeat.auto.neighbours import LANES, Matches, Sketches, match, pool_of

_SHORTEST = {Kind.SWING: 4, Kind.SHAPE: 8, Kind.TEXTURE: 24}
# The work that one curve may spend on a point, in pairs of values compared.
_EFFORT = 8000
_LARGEST_POOL = 2**14
# A window that varies less than this share of a lively one is not blown up to full size.
_QUIET = 0.1
# Below this share of a window's usual size, a distance is rounding error.
_NEGLIGIBLE = 1e-3


def lengths_for(base: int, points: int) -> list[int]:
    """From a handful of points, through halves of the base length, to four times it."""
    ladder = {round(base * 2.0**power) for power in range(-7, 3)}
    fitting = {length for length in ladder if 12 <= length <= points // 12}
    return sorted(length for length in {4, 8, base} | fitting if 2 * length <= points)


def shape_curves(signal: Signal, base: int, length: int) -> Iterator[Curve]:
    """Every way of comparing windows that suits this length."""
    hop = max(2, length // 8)
    starts = signal.starts(length, hop)
    whole = signal.whole(starts, length)
    # A whole cycle has more detail than a part of one.
    size = min(length, 32 if length >= max(base, 64) else 16)
    step = -(-length // size)
    offsets = np.linspace(0, length - step, size).round().astype(np.int64)
    own, known = _pooled_starts(
        signal, length, max(1, step // 2), _EFFORT * hop // max(size, LANES)
    )
    if not (whole.any() and len(own)):
        return

    averaged = moving_average(signal.values, step)
    lively = np.percentile(averaged[own[:, None] + offsets].std(axis=1), 90)
    lively = max(lively, _NEGLIGIBLE * signal.range)
    for kind, shortest in _SHORTEST.items():
        if length < shortest:
            continue
        source = _log_roughness(signal, step) if kind is Kind.TEXTURE else averaged / lively
        sketch = partial(_sketches, kind, source, offsets)
        pools = pool_of(own, sketch), pool_of(known, sketch) if len(known) else None
        matches = match(starts[whole], sketch, *pools, apart=length)

        novelty = np.full(len(starts), np.nan)
        novelty[whole] = _novelty(matches, starts[whole])
        yield Curve(kind, length, hop, _smoothed(novelty, length // (2 * hop)), resolution=0.01)
        if kind is not Kind.TEXTURE and base / 5 < length <= base:
            rarity = np.full(len(starts), np.nan)
            rarity[whole] = np.minimum(matches.common, matches.known)
            yield Curve(Kind.RARITY, length, hop, _smoothed(rarity, length // hop), _NEGLIGIBLE)


def _pooled_starts(signal: Signal, length: int, stride: int, most: int) -> tuple[Ints, Ints]:
    """A fair sample of the series' whole windows, and one of the reference's."""
    starts = signal.starts(length, stride)
    starts = starts[signal.whole(starts, length)]
    known, own = np.split(starts, [np.searchsorted(starts, signal.offset)])
    share = min(most, _LARGEST_POOL) // (2 if len(known) else 1)
    # At random, because an even stride could fall in step with the cycle.
    choose = np.random.default_rng(0).choice
    own, known = (
        np.sort(choose(part, share, replace=False)) if len(part) > share else part
        for part in (own, known)
    )
    return own, known


def _log_roughness(signal: Signal, step: int) -> Floats:
    roughness = moving_average(np.pad(np.abs(np.diff(signal.values, 2)), 1, mode="edge"), step)
    typical = roughness[~signal.missing[: len(roughness)]].mean()
    return np.log(roughness + typical / 4 + 1e-9 * signal.range)


def _sketches(kind: Kind, source: Floats, offsets: Ints, starts: Ints) -> Sketches:
    """Windows scaled so that the distance between two is the root of a mean square."""
    size = len(offsets)
    windows = source[starts[:, None] + offsets]
    if kind is not Kind.TEXTURE:
        windows -= windows.mean(axis=1, keepdims=True)
    if kind is Kind.SHAPE:
        windows /= np.sqrt(np.einsum("ij,ij->i", windows, windows) / size + _QUIET**2)[:, None]
    sketches = np.zeros((len(starts), size + -size % LANES), np.float32)
    sketches[:, :size] = windows / np.sqrt(size)
    return sketches


def _novelty(matches: Matches, starts: Ints) -> Floats:
    """Each window's distance over that of its nearest match.

    Some parts of a normal series never repeat closely. Their matches do not either.
    """
    distances = np.where(np.isfinite(matches.third), matches.third, np.nan)
    if np.isnan(distances).all():
        return distances
    between = (starts[1:] + starts[:-1]) / 2
    theirs = distances[np.searchsorted(between, matches.nearest)]
    novelty: Floats = distances / (theirs + np.nanmedian(distances) + _NEGLIGIBLE)
    return novelty


def _smoothed(values: Floats, width: int) -> Floats:
    """A centred moving average that passes over what is not scored, and leaves it NaN."""
    scored = np.isfinite(values)
    sums, counts = (
        uniform_filter1d(part, width | 1) for part in (np.where(scored, values, 0), scored * 1.0)
    )
    smoothed: Floats = np.divide(sums, counts, out=np.full(len(values), np.nan), where=scored)
    return smoothed
