"""The expectation as a band in the data's units."""

from operator import attrgetter

import numpy as np

from offbeat.auto.constants import CLEAR, HUNDREDTH, QUARTER, SIGNIFICANT
from offbeat.auto.events import Ranking
from offbeat.auto.evidence import Band
from offbeat.auto.filters import median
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
        trend, spread = expected.trend.astype(np.float64), expected.spread.astype(np.float64)
        # A trend follows a long fault, but what was expected does not.
        for _, _, _, outline, per_channel, _ in sorted(ranking.clear, key=attrgetter("start")):
            if per_channel[0] == place and outline.baseline is not None:
                trend[outline.span] = outline.baseline[outline.span]
        sure = ranking.sure[signal.some]
        residuals = expected.residuals[signal.some[sure <= max(CLEAR / 2, median(sure))]]
        least = max(SIGNIFICANT * expected.noise, signal.resolution / 2)  # few rows have no tail
        low, high = np.quantile(residuals, [_OUTSIDE, 1 - _OUTSIDE])
        # A counter goes on from its last reading.
        own = recording.columns[column] if scoring.channel.is_counter else None
        last = np.append(np.nan, own.readings[:-1]) if own else 0
        for side, reach in zip(band, (0, min(low, -least), max(high, least)), strict=True):
            readings = expected.in_units(trend + reach * spread)
            side[:, column] = np.where(signal.missing, np.nan, readings)[signal.offset :] + last
    return band
