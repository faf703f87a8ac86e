"""The one numbered list: Auto's findings as the user's marks leave them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from offbeat.auto import marks as teaching
from offbeat.auto.detector import POOL
from offbeat.auto.evidence import Explanation
from offbeat.results import Detection
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import CONFIRMED, Mark
from offbeat_app.data.traits import traits
from offbeat_app.export.results import clear_findings, columns_of, names_of

Pool = Detection[Explanation]
"""All that `ExhaustiveAuto` finds when it is asked for `enough_for(top)`."""

NO_POOL: Pool = Detection([], np.empty(0), {"window": None}, [], Explanation([]))
"""For while Auto has not answered. What the user confirmed is a finding even then."""
SET_ASIDE = ("settled", "dismissed")


@dataclass(frozen=True, eq=False)
class Shortlist(Detection[Explanation]):
    """A part of a pool: findings, then candidates, then any that marks set aside."""

    clear: int
    """How many findings there are, listed or not."""
    more: bool
    """Whether yet more are clear than Auto went through."""
    settled: int
    """How many were clear, but are like a dismissed one."""
    pool: Pool = field(repr=False)

    @property
    def candidates(self) -> range:
        aside = sum(finding.standing in SET_ASIDE for finding in self.evidence.findings)
        return range(self.clear, len(self.anomalies) - aside)

    @property
    def aside(self) -> range:
        return range(self.candidates.stop, len(self.anomalies))


def enough_for(top: int) -> int:
    """One more than are counted, to learn whether those are all."""
    return max(top, POOL) + 1


def shortlist(
    pool: Pool, top: int, taught: Pool | None = None, *, all_clear: bool = False
) -> Shortlist:
    """The first `top` that are not set aside, and all the confirmed or even all the clear."""
    whole = reviewed(pool, top, taught)
    standings = [finding.standing for finding in whole.evidence.findings]
    count = max(top, whole.clear if all_clear else standings.count("confirmed"))
    return _only(whole, range(min(count, whole.aside.start)))


def reviewed(pool: Pool, candidates: int, taught: Pool | None = None) -> Shortlist:
    """Every finding, so many candidates, and all that is set aside."""
    found = taught or pool
    standings, clear = (
        [each.standing for each in found.evidence.findings],
        len(clear_findings(found)),
    )
    more = len(clear_findings(pool)) == len(pool.anomalies) > POOL
    counts = clear - (more and found is pool), more, standings.count("settled")
    whole = Shortlist(
        found.anomalies,
        found.scores,
        found.parameters,
        found.warnings,
        found.evidence,
        *counts,
        pool,
    )
    weaker = range(clear, whole.aside.start)[:candidates]
    return _only(whole, [*range(whole.clear), *weaker, *whole.aside])


def with_marks(pool: Pool, dataset: Dataset, marks: Sequence[Mark], offset: int = 0) -> Pool:
    """`offset` is the dataset's point at which the pool's begin."""
    names, own = names_of(dataset), []
    for mark in applicable(marks, dataset):
        start, end = (int(at) - offset for at in dataset.to_points(mark.start, mark.end))
        channels = tuple(names.index(name) for name in mark.channels if name in names)
        own += [teaching.Mark(max(0, start), end, mark.verdict == CONFIRMED, channels)] * (end > 0)
    if not own:
        return pool
    return teaching.with_marks(pool, own, lambda at: dataset.of_channel(names[at]).values[offset:])


def applicable(marks: Sequence[Mark], dataset: Dataset) -> list[Mark]:
    """Those that lie in the prepared range, and are about a column that is scanned or shown."""
    names = set(names_of(dataset))
    starts, ends = dataset.to_points([m.start for m in marks], [m.end for m in marks])
    inside = (mark for mark, held in zip(marks, starts < ends, strict=True) if held)
    return [mark for mark in inside if not mark.channels or names & set(mark.channels)]


def labels(method: str, found: Detection[Any]) -> list[str]:
    """Only findings have plain numbers: C1 is a candidate, D1 a discord, A1 another anomaly."""
    if not traits(method).gives_findings:
        return [f"{traits(method).letter}{place + 1}" for place in range(len(found.anomalies))]
    clear = len(clear_findings(found))
    return [
        "✕" if each.standing in SET_ASIDE else str(at + 1) if each.clear else f"C{at - clear + 1}"
        for at, each in enumerate(found.evidence.findings)
    ]


def groups(found: Detection[Explanation], places: Sequence[int]) -> list[list[int]]:
    """Those that are alike, by their first. What was confirmed stays apart from what was not."""
    members: dict[tuple[int, bool], list[int]] = {}
    for place in places:
        finding = found.evidence.findings[place]
        members.setdefault((finding.group, finding.standing == CONFIRMED), []).append(place)
    return list(members.values())


def kind_of(dataset: Dataset, found: Detection[Explanation], group: Sequence[int]) -> str:
    """Such as "spikes on ch3, 66 times"."""
    own = [found.evidence.findings[place] for place in group]
    kinds = [finding.kind or "like events" for finding in own]
    where = f" on {columns_of(dataset, own[0])[0]}" * bool(dataset.channels)
    return f"{max(kinds, key=kinds.count)}{where}, {len(group):,} times"


def _only(found: Shortlist, places: Sequence[int]) -> Shortlist:
    evidence = replace(found.evidence, findings=[found.evidence.findings[at] for at in places])
    return replace(found, anomalies=[found.anomalies[at] for at in places], evidence=evidence)
