"""Which events are alike: in the same channel, about as long, as far off and as rough."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.constants import SMALL_SAMPLE
from offbeat.auto.evidence import Band, Finding
from offbeat.results import Anomaly

ALIKE = 0.6
"""Traits are logarithms. An event half as high again as another is about this far from it."""
# Where an event ends is less sure than how high it is.
_LENGTH = 0.7

Readings = Callable[[int], Floats]
"""A channel's values in the data's units, by its column."""


class Episode(NamedTuple):
    start: int
    end: int
    channels: tuple[int, ...]
    """The most responsible first."""

    @classmethod
    def of(cls, anomaly: Anomaly, finding: Finding) -> "Episode":
        return cls(anomaly.start, max(anomaly.end, anomaly.start + finding.lasts), finding.channels)


def distances(episodes: Sequence[Episode], readings: Readings, band: Band) -> Floats:
    """From each to each. Infinite between channels, and where nothing is expected."""

    @cache
    def channel(column: int) -> tuple[Floats, float]:
        widths = (band.high[:, column] - band.low[:, column])[:: 1 + len(band.high) // SMALL_SAMPLE]
        widths = widths[widths > 0]
        return readings(column), float(np.median(widths)) / 2 if len(widths) else np.nan

    def traits(episode: Episode) -> list[float]:
        start, end, (column, *_) = episode
        if column >= band.middle.shape[1]:  # which was not scanned
            return [np.nan] * 4
        values, unit = channel(column)
        away = values[start:end] - band.middle[start:end, column]
        steps = np.abs(np.diff(values[max(0, start - 1) : end + 1]))
        steps = steps[~np.isnan(steps)]
        sizes = np.fmax.reduce(away), np.fmax.reduce(-away), steps.sum() / max(1, len(steps))
        return [_LENGTH * np.log(end - start + 2), *np.log1p(np.maximum(sizes, 0) / unit)]

    if not len(band.middle) or not episodes:
        return np.full((len(episodes),) * 2, np.inf)
    table = np.array([traits(episode) for episode in episodes])
    apart = np.sqrt(np.square(table[:, np.newaxis] - table).sum(axis=2))
    involved = np.zeros((len(episodes), 1 + max(max(each.channels) for each in episodes)), bool)
    for row, episode in enumerate(episodes):
        involved[row, list(episode.channels)] = True
    shared = involved[:, [episode.channels[0] for episode in episodes]]
    return np.where((shared | shared.T) & ~np.isnan(apart), apart, np.inf)


def grouped(findings: Sequence[Finding], apart: Floats) -> list[Finding]:
    """Each joins the group of the nearest earlier one, if that is alike. So the groups of a list's
    first part do not depend on the rest. A group may stretch, but only so far from its first."""
    groups: list[int] = []
    firsts: list[int] = []
    for place in range(len(findings)):
        near = apart[place, [firsts[group] for group in groups]] <= 2 * ALIKE
        earlier = np.where(near, apart[place, :place], np.inf)
        if place and earlier.min() <= ALIKE:
            groups.append(groups[earlier.argmin()])
        else:
            groups.append(len(firsts))
            firsts.append(place)
    return [replace(each, group=group) for each, group in zip(findings, groups, strict=True)]
