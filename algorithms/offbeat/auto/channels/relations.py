"""Channels that others foretell, and where they stop doing so."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.auto.channels.jointly import Rows
from offbeat.auto.measures.curves import Heights
from offbeat.auto.measures.filters import block_peaks, centred_average
from offbeat.auto.measures.signal import Signal
from offbeat.auto.votes import seldom

# A relation leaves less than this share of a channel's variance unexplained.
_UNEXPLAINED = 0.3
_FITTED_ROWS = 20_000
_ROWS_A_CHANNEL = 8
# Smoothing over this many points each way forgives a short lag.
_LAG = 2
_REACHES = (8, 32)
_MARGIN = 3.0
_MOST_USUAL = 12
# Of the square of a normal variable.
_MEAN_OVER_MEDIAN = 2.2


class Relation(NamedTuple):
    channel: int
    partners: list[int]
    """The channels that foretell it, the weightiest first."""
    misfits: Heights
    """For each point, the value less what the partners foretell, in the signal's units."""
    strengths: Heights
    """1 is what a sound relation seldom reaches."""


def relations(signals: Sequence[Signal], rows: Rows) -> list[Relation]:
    """By linear regression of each channel on all others, without the rows that fit worst."""
    normal = np.flatnonzero(rows.normal(np.arange(rows.count), 16) & ~rows.missing)
    if len(signals) < 2 or len(normal) < max(64, _ROWS_A_CHANNEL * len(signals)):
        return []
    table = np.column_stack([centred_average(signal.values, _LAG) for signal in signals])
    scales = table.std(axis=0) + 1e-12
    table /= scales
    sample = table[normal[:: 1 + len(normal) // _FITTED_ROWS]]
    kept = np.ones(len(sample), bool)
    for _ in range(3):
        middle, weights = _fitted(sample[kept])
        misfits = (sample - middle) @ weights
        distances = ((misfits / (misfits[kept].std(axis=0) + 1e-6)) ** 2).max(axis=1)
        kept = distances <= np.percentile(distances, 93)
    variances = sample[kept].var(axis=0)
    unexplained = np.maximum(misfits[kept].var(axis=0), _left_unseen(sample[kept]))
    related = (unexplained < _UNEXPLAINED * variances) & (variances > 0.01)

    found = []
    for channel in np.flatnonzero(related).tolist():
        pull = np.abs(weights[:, channel])
        order = [each for each in np.argsort(-pull).tolist() if each != channel]
        absent = np.logical_or.reduce(
            [signals[each].missing for each in np.flatnonzero(pull > 0.05).tolist()]
        )
        own = np.where(
            centred_average(absent * 1.0, _LAG) > 0, 0, (table - middle) @ weights[:, channel]
        )
        partners = [each for each in order[:2] if pull[each] >= pull[order[0]] / 2]
        strengths = _strengths(np.abs(own), normal[~absent[normal]])
        strengths[: rows.offset] = 0
        found.append(
            Relation(channel, partners, (own * scales[channel]).astype(np.float32), strengths)
        )
    return found


def _fitted(sample: Floats) -> tuple[Floats, Floats]:
    """The means, and a column of weights for each channel that give its misfit."""
    precision = np.linalg.inv(np.cov(sample.T) + 1e-3 * np.eye(sample.shape[1]))
    return sample.mean(axis=0), precision / np.diag(precision)


def _left_unseen(sample: Floats) -> Floats:
    """Each channel's squared misfit in one half of the time, when fitted in the other.

    Slow cycles and trends that have nothing to do with each other fit only where they were fitted.
    """
    halves, squares = np.array_split(sample, 2), []
    for seen, unseen in (halves, halves[::-1]):
        middle, weights = _fitted(seen)
        squares.append(np.median(((unseen - middle) @ weights) ** 2, axis=0))
    return _MEAN_OVER_MEDIAN * np.minimum(*squares)


def _strengths(sizes: Floats, normal: Ints) -> Heights:
    """The misfit must last, so a point counts for no more than a few usual ones."""
    strengths = np.zeros(len(sizes), np.float32)
    if len(normal) < 64:
        return strengths
    usual = sizes[normal].mean() + 0.01
    for reach in _REACHES:
        if len(normal) > 16 * reach:
            means = centred_average(np.minimum(sizes / usual, _MOST_USUAL), reach)
            peaks = block_peaks(means[normal], max(4 * reach, len(normal) // 30))
            np.maximum(
                strengths,
                means / max(seldom(peaks, _MARGIN), 2 * float(np.percentile(peaks, 75))),
                out=strengths,
            )
    return strengths
