"""What a user's marks change. A confirmed stretch is a finding, and a mark extends to its like."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import numpy as np

from offbeat.auto.constants import CLEAR, ENOUGH, HUNDREDTH, QUARTER
from offbeat.auto.evidence import NOTHING_CLEAR, Explanation, Finding, Standing, in_points
from offbeat.auto.likeness import ALIKE, Episode, Readings, distances, grouped
from offbeat.errors import InputError
from offbeat.results import Anomaly, Detection


class Mark(NamedTuple):
    start: int
    end: int
    confirms: bool
    channels: tuple[int, ...] = ()
    """With none, it is about any."""


def checked(given: Iterable[Sequence[int]], confirms: bool, shape: tuple[int, int]) -> list[Mark]:
    """`shape` is the series' rows and channels."""
    marks, name = [], "confirmed" if confirms else "dismissed"
    for own in given if isinstance(given, Iterable) else [given]:
        numbers = list(own) if isinstance(own, Iterable) else []
        if len(numbers) not in (2, 3) or not all(isinstance(n, Integral) for n in numbers):
            raise InputError(f"{name} must list (start, end) pairs of rows, but it has {own!r}.")
        start, end, *column = map(int, numbers)
        if not 0 <= start < end <= shape[0]:
            raise InputError(
                f"The {name} rows {start:,} to {end:,} are out of range: the series runs from 0 "
                f"to {shape[0]:,}."
            )
        if column and not 0 <= column[0] < shape[1]:
            raise InputError(f"There is no channel {column[0]}, which a {name} stretch names.")
        marks.append(Mark(start, end, confirms, tuple(column)))
    return marks


def is_on(start: int, end: int, other_start: int, other_end: int) -> bool:
    """Whether two stretches are one event. One that only grazes the other is not."""
    shared = min(end, other_end) - max(start, other_start)
    return shared >= QUARTER * max(1, min(end - start, other_end - other_start))


def with_marks(
    found: Detection[Explanation], marks: Sequence[Mark], readings: Readings
) -> Detection[Explanation]:
    """The confirmed come first, then other findings, candidates, the settled and the dismissed."""
    entries = _marked(found, marks, readings)
    if not entries:
        return found
    episodes = [Episode.of(*entry) for entry in entries]
    apart = distances(episodes, readings, found.evidence.expected)
    anomalies, findings = [a for a, _ in entries], grouped([f for _, f in entries], apart)
    groups, scores = np.array([f.group for f in findings]), np.array([a.score for a in anomalies])
    yes, no = (
        np.array([f.standing == own for f in findings]) for own in ("confirmed", "dismissed")
    )

    alike, clear = (apart <= ALIKE) | (groups[:, np.newaxis] == groups), scores >= CLEAR
    balance = alike[:, yes].sum(axis=1) - alike[:, no].sum(axis=1)
    # A stretch in which Auto saw nothing has no strength for others to come near.
    as_strong = (scores[:, np.newaxis] >= (1 - QUARTER) * scores.clip(max=CLEAR)) & (scores > 0)
    lifted = ~clear & (balance > 0) & ((apart <= ALIKE) & as_strong)[:, yes].any(axis=1)
    cases = {"confirmed": yes, "dismissed": no, "settled": clear & (balance < 0), "lifted": lifted}
    # Noise is like other noise, so a lifted candidate is a finding only if it was half way there.
    tiers = np.select([*cases.values(), clear], [0, 5, 4, 1 + (scores < CLEAR / 2), 1], 3)
    standings: list[Standing] = np.select(list(cases.values()), list(cases), "").tolist()
    order = np.lexsort([-scores, tiers]).tolist()

    # Scores change just enough to fall along the list, and only a finding's reaches `CLEAR`.
    sure, listed = tiers <= 1, np.count_nonzero(tiers <= 3)
    ranked = np.where(sure, scores.clip(CLEAR), scores.clip(max=CLEAR - HUNDREDTH))[order]
    ranked[:listed] = np.maximum.accumulate(ranked[:listed][::-1])[::-1]
    ranked = np.minimum.accumulate(ranked)
    anomalies = [
        replace(anomalies[at], score=s) for at, s in zip(order, ranked.tolist(), strict=True)
    ]
    findings = [replace(findings[at], clear=bool(sure[at]), standing=standings[at]) for at in order]
    warnings = [text for text in found.warnings if text != NOTHING_CLEAR or not sure.any()]
    evidence = replace(found.evidence, findings=findings)
    return replace(found, anomalies=anomalies, warnings=warnings, evidence=evidence)


def first_of(found: Detection[Explanation], top: int) -> Detection[Explanation]:
    """The first `top` that are not dismissed, or all the confirmed. The rows' scores follow."""
    pairs, scores = list(zip(found.anomalies, found.evidence.findings, strict=True)), found.scores
    for anomaly, finding in pairs:
        if finding.standing:
            own = scores[anomaly.start : Episode.of(anomaly, finding).end]
            own[:] = own.clip(CLEAR) if finding.clear else own.clip(max=CLEAR - HUNDREDTH)
    top = max(top, sum(finding.standing == "confirmed" for _, finding in pairs))
    pairs = [pair for pair in pairs if pair[1].standing != "dismissed"][:top]
    evidence = replace(found.evidence, findings=[finding for _, finding in pairs])
    return replace(found, anomalies=[anomaly for anomaly, _ in pairs], evidence=evidence)


def _marked(
    found: Detection[Explanation], marks: Sequence[Mark], readings: Readings
) -> list[tuple[Anomaly, Finding]]:
    """Auto's events with their marks, and after them the marks in which it saw nothing."""
    entries = list(zip(found.anomalies, found.evidence.findings, strict=True))
    for mark in sorted(marks, key=lambda each: (each.confirms, each)):
        start, end = mark.start, mark.end
        touched = [at for at, (a, _) in enumerate(entries) if a.start < end and start < a.end]
        under = [at for at in touched if _is_about(mark, *entries[at])]
        if not mark.confirms:
            for at in under:
                entries[at] = entries[at][0], replace(entries[at][1], standing="dismissed")
            entries += [] if touched else [_unseen(found, mark, readings)]
            continue
        # It takes the place of whatever it touches, and keeps the reach of what is far longer.
        anomaly, finding = entries[under[0]] if under else _unseen(found, mark, readings)
        for at in touched:
            other, its = entries[at]
            longer = at in under and other.end - other.start > 2 * (mark.end - mark.start)
            if longer or (its.standing == "confirmed" and at in under):
                start, end = min(start, other.start), max(end, other.end)
        own = Anomaly(start, end, anomaly.score), replace(finding, standing="confirmed")
        place = under[0] if under else len(entries)
        rest = (
            _outside(start, end, *entry) if at not in under else []
            for at, entry in enumerate(entries)
        )
        parts = [*rest, []]
        parts[place] = [own]
        entries = [entry for part in parts for entry in part]
    return entries


def _is_about(mark: Mark, anomaly: Anomaly, finding: Finding) -> bool:
    fits = not mark.channels or not set(mark.channels).isdisjoint(finding.channels)
    return fits and is_on(mark.start, mark.end, anomaly.start, anomaly.end)


def _outside(start: int, end: int, own: Anomaly, finding: Finding) -> list[tuple[Anomaly, Finding]]:
    """The anomaly's longer part beside those rows, if it has one."""
    if own.end <= start or end <= own.start:
        return [(own, finding)]
    first, stop = max((own.start, start), (end, own.end), key=lambda part: part[1] - part[0])
    return [(replace(own, start=first, end=stop), finding)] * (first < stop)


def _unseen(
    found: Detection[Explanation], mark: Mark, readings: Readings
) -> tuple[Anomaly, Finding]:
    start, end, confirms, channels = mark
    if not channels:
        strengths = np.nan_to_num(found.evidence.channel_scores[start:end]).sum(axis=0)
        channels = (int(strengths.argmax()),)
    values = readings(channels[0])[start:end]
    low, high = (f"{extreme.reduce(values):,.5g}" for extreme in (np.fmin, np.fmax))
    what = f"Is at {low}" if low == high else f"Moves between {low} and {high}"
    what = "Has no reading" if np.isnan(values).all() else what
    window = {"window": found.parameters.get("window") or ENOUGH}
    reason, standing = (
        f"{what} for {in_points(end - start)}.",
        "confirmed" if confirms else "dismissed",
    )
    finding = Finding(
        reason, confirms, None, window, end - start, channels, kind="marked stretches"
    )
    return Anomaly(start, end, 0.0), replace(finding, standing=standing)  # type: ignore[arg-type]
