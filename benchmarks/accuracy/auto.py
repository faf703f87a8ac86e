"""Auto, with one configuration: on operational data, lone anomalies, recurring ones, and none."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy._clean import KINDS, clean_series, rhythm
from benchmarks.accuracy._incidents import incidents
from benchmarks.accuracy._labelled import UCR_SLACK, Labelled, listed, top_k_accuracy, ucr
from benchmarks.accuracy.series2graph import SERIES, load
from benchmarks.report import Report
from offbeat import Auto
from offbeat.arrays import runs

CLEAN = 200


def run(data: Path) -> Iterator[Report]:
    results = [(case, case.by_auto()) for case in listed(data, "operations")]
    yield incidents("Auto on operational data", results, [0.59, 0.68, 0.8, 0.1])[0]
    results = [(case, case.by_auto()) for case in listed(data, "rivers")]
    report, means = incidents("Auto on river gauges", results, [])
    for family, (vus, *_) in means.items():
        report.check(f"VUS-PR of 0.3 in {family}", vus >= 0.3)
    yield report
    yield _lone(ucr(data))
    yield _recurring_and_clean(data)


def lone_figures(case: Labelled) -> list[int]:
    """Whether the label is first, whether also clear, and the wrong clear findings of five."""
    found = case.by_auto(top=5)
    first, right = case.first_is_hit(found.anomalies), case.verdicts(found, UCR_SLACK)
    return [first, first and bool(right), right.count(False)]


def recurring_accuracy(data: Path) -> float:
    accuracies = []
    for name, length, _ in SERIES:
        values, labels = load(data / "recurrent" / name)
        found = Auto().detect(values, top=len(runs(labels)[0]))
        accuracies.append(top_k_accuracy(found.anomalies, labels, length))
    return float(np.mean(accuracies))


def _lone(cases: list[Labelled]) -> Report:
    report = Report(
        "Auto on the UCR archive",
        f"Given the train end. A hit has its centre within {UCR_SLACK} points of the label.",
        ["Sources", "Series", "First", "First and clear", "Wrong clear findings in the first five"],
    )
    figures = np.array([lone_figures(case) for case in cases])
    aside = np.array([case.is_set_aside for case in cases])
    for name, own in ("Designed on", ~aside), ("Set aside", aside), ("All", aside | True):
        report.add(name, own.sum(), *figures[own].sum(axis=0))
    first, clear, wrong = figures.sum(axis=0)
    report.check("first on 104", first >= 104)
    report.check("first and clear on 90", clear >= 90)
    report.check("at most 20 wrong", wrong <= 20)
    unaided = np.sum([lone_figures(case._replace(train_end=0)) for case in cases], axis=0)
    report.add("All, without the train end", len(cases), *unaided)
    return report


def _recurring_and_clean(data: Path) -> Report:
    report = Report(
        "Auto on recurring faults, and on clean series",
        "Top-k accuracy is measured as for Series2Graph. The clean series are seeded, of these "
        f"kinds: {', '.join(KINDS)}.",
        ["Measure", "Auto", "Target", "Met"],
    )
    alarms, fresh = _alarms(range(CLEAN)), _alarms(range(5000, 5000 + CLEAN))
    for name, figure, target in (
        ("Mean top-k accuracy on `recurrent/`", recurring_accuracy(data), 0.9),
        (f"Clean series with no clear finding, of {CLEAN}", CLEAN - alarms.total(), 0.95 * CLEAN),
    ):
        report.add(name, f"{figure:.3g}", f"{target:.3g}", report.check(name, figure >= target))
    report.add("The same on seeds that played no part in its design", CLEAN - fresh.total(), "", "")
    kinds = ", ".join(f"{count} {kind}" for kind, count in (alarms + fresh).most_common())
    report.add("False alarms in both sets", kinds, "", "")
    quiet = sum(not Auto().detect(rhythm(seed)).evidence.findings[0].clear for seed in range(CLEAN))
    report.add(f"Rhythms that keep no exact time with no clear finding, of {CLEAN}", quiet, "", "")
    return report


def _alarms(seeds: range) -> Counter[str]:
    return Counter(
        KINDS[seed % len(KINDS)]
        for seed in seeds
        if Auto().detect(clean_series(seed), top=1).evidence.findings[0].clear
    )
