"""Curves that compare windows with each other, at many lengths."""

from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.measures.curves import Curve, Measure
from offbeat.auto.measures.filters import centred_average, moving_average
from offbeat.auto.measures.neighbours import LANES, Matches, Sketches, match, pools_of
from offbeat.auto.measures.signal import Signal

_SHORTEST, _SHORTEST_TEXTURE = 8, 24
# The work that one curve may spend on a point, in pairs of values compared.
_EFFORT = 8000
_LARGEST_POOL = 2**14
# A window that varies less than this share of a lively one is not blown up to full size.
_QUIET = 0.1
# Below this share of a window's usual size, a distance is rounding error.
_NEGLIGIBLE = 1e-3
# A few points match some others by chance.
_FEWEST_COMPARED = 48


class _Form(Enum):
    """What is done to a window before it is compared."""

    AS_IT_IS = auto()
    CENTRED = auto()
    NORMALISED = auto()


def lengths_for(base: int, points: int) -> list[int]:
    """From a handful of points, through halves of the base length, to four times it."""
    ladder = {round(base * 2.0**power) for power in range(-7, 3)}
    fitting = {length for length in ladder if 12 <= length <= points // 12}
    return sorted(
        length for length in {_SHORTEST, max(_SHORTEST, base)} | fitting if 2 * length <= points
    )


def shape_curves(signal: Signal, base: int, length: int) -> Iterator[Curve]:
    """Every way of comparing windows that suits this length."""
    hop = max(4, length // 4) if signal.hasty else max(2, length // 8)
    starts = signal.starts(length, hop)
    usable = signal.usable(starts, length)
    # A whole cycle has more detail than a part of one.
    size = min(length, 32 if length >= max(base, 64) else 16)
    step = -(-length // size)
    offsets = np.linspace(0, length - step, size).round().astype(np.int64)
    most = min(_LARGEST_POOL, _EFFORT * hop // max(size, LANES) // (6 if signal.hasty else 1))
    own, known = signal.sample(length, max(1, step // 2), most)
    if not (usable.any() and len(own)):
        return

    averaged = moving_average(signal.values, step)
    lively = np.percentile(averaged[own[:, None] + offsets].std(axis=1), 90)
    averaged /= max(lively, _NEGLIGIBLE * signal.range)

    def matched(form: _Form, source: Floats) -> Matches:
        sketch = partial(_sketches, form, source, offsets)
        return match(starts[usable], sketch, pools_of(own, known, sketch), length)

    def curve(measure: Measure, heights: Floats, smoothing: int) -> Curve:
        values = np.full(len(starts), np.nan)
        values[usable] = heights
        return Curve(measure, length, hop, _smoothed(values, smoothing // hop), resolution=0.01)

    shapes = matched(_Form.NORMALISED, averaged)
    yield curve(Measure.SHAPE, _novelty(shapes, starts[usable]), length // 2)
    if length >= _SHORTEST_TEXTURE:
        textures = matched(_Form.AS_IT_IS, _log_roughness(signal, step))
        yield curve(Measure.TEXTURE, _novelty(textures, starts[usable]), length // 2)
    if base / 2.5 <= length <= base:
        for matches in (shapes, matched(_Form.CENTRED, averaged)):
            yield curve(Measure.RARITY, np.minimum(matches.common, matches.known), length)


def regularity(signal: Signal, base: int, cyclic: bool) -> float:
    """How much an odd shape means: more with more cycles, and less as they differ anyway.

    It is the decimal logarithm of cycles^1.5 over their mismatch, which is one less the
    correlation of a lively window with the match that most eras have for it, noise included.
    """
    length = min(max(base, _FEWEST_COMPARED), signal.known // 3)
    if length < LANES or not len((pooled := signal.sample(length, 1, 3072))[0]):
        return 0.0
    offsets = np.linspace(0, length - 1, min(length, 64)).round().astype(np.int64)
    deviations = signal.values[pooled[0][:, None] + offsets].std(axis=1)
    lively = max(np.percentile(deviations, 90), _NEGLIGIBLE * signal.range)
    sketch = partial(_sketches, _Form.NORMALISED, signal.values / lively, offsets)
    queries = pooled[0][deviations >= min(lively / 2, deviations.max())]
    queries = queries[:: 1 + len(queries) // 256].copy()
    distances = match(queries, sketch, pools_of(*pooled, sketch), length).common
    mismatch = np.clip(np.median(distances) ** 2 / 2, 1e-9, 1)
    # Smooth stretches resemble each other even where nothing repeats.
    return float(np.log10((signal.known / length) ** 1.5 / mismatch)) - (not cyclic)


def _log_roughness(signal: Signal, step: int) -> Floats:
    roughness = moving_average(np.pad(np.abs(np.diff(signal.values, 2)), 1, mode="edge"), step)
    typical = roughness[~signal.missing[: len(roughness)]].mean()
    return np.log(roughness + typical / 4 + 1e-9 * signal.range)


def _sketches(form: _Form, source: Floats, offsets: Ints, starts: Ints) -> Sketches:
    """Windows scaled so that the distance between two is the root of a mean square."""
    size = len(offsets)
    windows = source[starts[:, None] + offsets]
    if form is not _Form.AS_IT_IS:
        windows -= windows.mean(axis=1, keepdims=True)
    if form is _Form.NORMALISED:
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
        centred_average(part, width // 2) for part in (np.where(scored, values, 0), scored * 1.0)
    )
    smoothed: Floats = np.divide(sums, counts, out=np.full(len(values), np.nan), where=scored)
    return smoothed
