"""Auto, with one configuration: on operational data, lone anomalies, recurring ones, and none."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy._baseline import baseline
from benchmarks.accuracy._clean import KINDS, clean_series
from benchmarks.accuracy._labelled import (
    TOP,
    UCR_SLACK,
    Labelled,
    by_family,
    listed,
    top_k_accuracy,
    ucr,
)
from benchmarks.accuracy.series2graph import SERIES, load
from benchmarks.report import Report
from offbeat import Auto
from offbeat.arrays import runs

CLEAN = 200


def run(data: Path) -> Iterator[Report]:
    report, means = _incidents("Auto on operational data", listed(data, "operations"))
    vus, events, right, all_clear, *_ = np.mean(list(means.values()), axis=0)
    report.check("VUS-PR of at least 0.60", vus >= 0.6)
    report.check("at least 0.68 of the events", events >= 0.68)
    report.check("at least 75% of clear findings right", right >= 0.75)
    report.check("at most 10% false all-clear", all_clear <= 0.1)
    for family, figures in means.items():
        report.check(f"{family} within 0.03 of the baseline", figures[0] >= figures[4] - 0.03)
    yield report
    yield _signals(data)


def _incidents(title: str, cases: list[Labelled]) -> tuple[Report, dict[str, np.ndarray]]:
    report = Report(
        title,
        f"{len(cases)} series, each with `top={TOP}` and no other argument but its reference, if "
        "any. Means within a family, then over families. The baseline takes nearest neighbours "
        "on window statistics, and lists its highest scores 50 points apart.",
        [
            *("Family", "VUS-PR", "Events", "Clear and right", "False all-clear"),
            *("Baseline's VUS-PR", "Baseline's events"),
        ],
    )
    means = by_family(cases, map(_figures, cases))
    for name, figures in (means | {"All": np.nanmean(list(means.values()), axis=0)}).items():
        report.add(name, *(f"{figure:.3f}" for figure in figures))
    return report, means


def _figures(case: Labelled) -> list[float]:
    found = Auto().detect(case.series(), top=TOP)
    pairs = zip(found.anomalies, found.evidence.findings, strict=True)
    right = [bool(case.hits(anomaly)) for anomaly, finding in pairs if finding.clear]
    plain, scores = baseline(case.filled(), case.train_end, TOP)
    return [
        *(case.vus_pr(found.scores), case.events_found(found.anomalies)),
        *(np.mean(right) if right else np.nan, not right),
        *(case.vus_pr(scores), case.events_found(plain)),
    ]


def _signals(data: Path) -> Report:
    report = Report(
        "Auto on cyclic signals, and on clean series",
        f"On `ucr_anomaly/`, a hit is a first anomaly whose centre is within {UCR_SLACK} points of "
        "the label. Top-k accuracy is measured as for Series2Graph. The clean series are seeded, "
        f"of these kinds: {', '.join(KINDS)}.",
        ["Measure", "Auto", "Target", "Met"],
    )
    cases = ucr(data)
    hits = sum(case.first_is_hit(Auto().detect(case.series(), top=1).anomalies) for case in cases)
    unaided = sum(case.first_is_hit(Auto().detect(case.values, top=1).anomalies) for case in cases)
    accuracies = []
    for name, length, _ in SERIES:
        values, labels = load(data / "recurrent" / name)
        found = Auto().detect(values, top=len(runs(labels)[0]))
        accuracies.append(top_k_accuracy(found.anomalies, labels, length))
    alarms, fresh = _alarms(range(CLEAN)), _alarms(range(5000, 5000 + CLEAN))
    for name, figure, target in (
        (f"Hits on `ucr_anomaly/` given the train end, of {len(cases)}", hits, 103),
        ("Mean top-k accuracy on `recurrent/`", np.mean(accuracies), 0.9),
        (f"Clean series with no clear finding, of {CLEAN}", CLEAN - alarms.total(), 0.95 * CLEAN),
    ):
        report.add(name, f"{figure:.3g}", f"{target:.3g}", report.check(name, figure >= target))
    report.add("The same on seeds that played no part in its design", CLEAN - fresh.total(), "", "")
    report.add("Hits without the train end", unaided, "", "")
    kinds = ", ".join(f"{count} {kind}" for kind, count in (alarms + fresh).most_common())
    report.add("False alarms in both sets", kinds, "", "")
    return report


def _alarms(seeds: range) -> Counter[str]:
    return Counter(
        KINDS[seed % len(KINDS)]
        for seed in seeds
        if Auto().detect(clean_series(seed), top=1).evidence.findings[0].clear
    )
