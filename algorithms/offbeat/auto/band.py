"""The expectation as a band in the data's units."""

from operator import attrgetter

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import CLEAR, HUNDREDTH, QUARTER, SIGNIFICANT
from offbeat.auto.events import Ranking
from offbeat.auto.evidence import Band
from offbeat.auto.expectation.model import Expectation
from offbeat.auto.filters import median
from offbeat.auto.outlines.outline import Change, Outline
from offbeat.auto.recording import Recording
from offbeat.auto.scan import Scan

# So many of the ordinary rows may lie beyond each side.
_OUTSIDE = QUARTER * HUNDREDTH


def no_band(recording: Recording) -> Band:
    return Band(*(np.full((len(recording.names), recording.rows), np.nan).T for _ in Band._fields))


def band_of(recording: Recording, scan: Scan, ranking: Ranking) -> Band:
    band = no_band(recording)
    for place, scoring in enumerate(scan.per_channel):
        expected, signal, column = scoring.expected, scoring.signal, scoring.channel.places[0]
        own = [event.outline for event in ranking.clear if event.per_channel[0] == place]
        trend, spread = _without_faults(expected, own), expected.spread.astype(np.float64)
        rows = signal.some
        for outline in (each for each in own if each.change is Change.ROUGH):
            outside = rows[(rows < outline.start) | (outline.end <= rows)]
            rows = outside if len(outside) else rows  # a new noise is clear only where it begins
        sure = ranking.sure[rows]
        residuals = expected.residuals[rows[sure <= max(CLEAR / 2, median(sure))]]
        noise = median(np.abs(expected.residuals[rows]))
        has_tail = _OUTSIDE * len(residuals) >= 1
        least = max((1 if has_tail else SIGNIFICANT) * noise, signal.resolution / 2)
        low, high = np.quantile(residuals, [_OUTSIDE, 1 - _OUTSIDE])
        # A counter goes on from its last reading.
        counter = recording.columns[column] if scoring.channel.is_counter else None
        last = np.append(np.nan, counter.readings[:-1]) if counter else 0
        # A logarithm would carry a side far beyond any reading.
        middle = expected.in_units(trend)
        ends = signal.in_units(np.array([signal.values.min(), signal.values.max()]))
        lowest = np.minimum(middle, ends[0]) - QUARTER * signal.unit
        highest = np.maximum(middle, ends[1]) + QUARTER * signal.unit
        for side, reach in zip(band, (0, min(low, -least), max(high, least)), strict=True):
            readings = expected.in_units(trend + reach * spread).clip(lowest, highest)
            side[:, column] = np.where(signal.missing, np.nan, readings)[signal.offset :] + last
    return band


def _without_faults(expected: Expectation, outlines: list[Outline]) -> Floats:
    """A trend follows a long fault, and bends towards it early. What was expected does not."""
    trend, plain, reach = expected.trend.astype(np.float64), expected.plain, expected.model.window
    for _, start, end, baseline, _ in sorted(outlines, key=attrgetter("start")):
        if baseline is None:
            continue
        trend[start:end] = baseline[start:end]
        for side in slice(max(0, start - reach // 2), start), slice(end, end + reach // 2):
            if np.abs(plain[side] - baseline[side]).sum() < np.abs(plain[side] - trend[side]).sum():
                trend[side] = baseline[side]
    return trend
