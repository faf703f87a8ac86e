"""A review of Auto's findings, one by one, with and without what the marks teach."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy._labelled import Labelled, by_family, listed
from benchmarks.report import Report
from offbeat.arrays import runs
from offbeat.auto.detector import POOL, ExhaustiveAuto
from offbeat.auto.marks import Mark, with_marks
from offbeat.auto.recording import Recording
from offbeat.results import Anomaly

REVIEWED, FEWEST_EVENTS = 15, 5


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Marks",
        f"On files with {FEWEST_EVENTS} or more events, the first unmarked finding is confirmed if "
        f"it hits an event and otherwise dismissed, {REVIEWED} times. The figure is the distinct "
        "events found, over the most that could be.",
        ["Family", "Files", "Without marks", "With marks", "Gain in points"],
    )
    cases = [
        case for folder in ("operations", "rivers", "channels") for case in listed(data, folder)
    ]
    cases = [case for case in cases if _events(case) >= FEWEST_EVENTS]
    figures, aside = np.array([_review(case) for case in cases]), [c.is_set_aside for c in cases]
    families = by_family(cases, figures)

    def add(name: str, files: int, plain: float, taught: float) -> float:
        report.add(name, files, f"{plain:.3f}", f"{taught:.3f}", f"{100 * (taught - plain):+.1f}")
        return 100 * (taught - plain)

    for name, means in families.items():
        gain = add(name, sum(case.family == name for case in cases), *means)
        report.check(f"{name} loses at most 2 points", gain >= -2)
    for name, own in ("Designed on", ~np.array(aside)), ("Set aside", np.array(aside)):
        add(name, own.sum(), *figures[own].mean(axis=0))
    add("Mean of the families", len(cases), *np.mean(list(families.values()), axis=0))
    report.check("a gain of 2 points", add("All files", len(cases), *figures.mean(axis=0)) >= 2)
    yield report


def _events(case: Labelled) -> int:
    return len(runs(case.labels[case.train_end :])[0])


def _review(case: Labelled) -> list[float]:
    """As `Auto.detect` with marks, but with one scan for all steps."""
    assert case.table is not None
    known = case.train_end
    recording = Recording.of(case.table.iloc[known:], case.table.iloc[:known] if known else None)
    pool, shares = ExhaustiveAuto().detect(recording, top=POOL + 1), []
    for teaches in (False, True):
        marks, events = list[Mark](), set[int]()
        for _ in range(REVIEWED):
            found = with_marks(pool, marks, recording.readings) if teaches and marks else pool
            seen = {(mark.start, mark.end) for mark in marks}
            for own in [a for a in found.anomalies if (a.start, a.end) not in seen][:1]:
                hits = case.hits(Anomaly(own.start + known, own.end + known, 0))
                marks.append(Mark(own.start, own.end, bool(hits)))
                events.update(sorted(hits - events)[:1])
        shares.append(len(events) / min(REVIEWED, _events(case)))
    return shares
