"""Auto's table on files with labelled incidents, beside the baseline."""

import numpy as np

from benchmarks.accuracy._baseline import baseline
from benchmarks.accuracy._labelled import SET_ASIDE, TOP, Labelled, by_family
from benchmarks.report import Report
from offbeat import Detection
from offbeat.arrays import Floats
from offbeat.auto.evidence import Explanation

MEASURES = "VUS-PR", "Events", "Clear and right", "False all-clear"


def figures(case: Labelled, found: Detection[Explanation]) -> list[float]:
    """One for each of `MEASURES`."""
    right = case.verdicts(found)
    ranked = case.vus_pr(found.scores), case.events_found(found.anomalies)
    return [*ranked, np.mean(right) if right else np.nan, not right]


def incidents(
    title: str, results: list[tuple[Labelled, Detection[Explanation]]], targets: list[float]
) -> tuple[Report, dict[str, Floats]]:
    """With each family's figures. `targets` are for the first of `MEASURES`, over all families."""
    report = Report(
        title,
        f"{len(results)} files, each with `top={TOP}`, its times and its reference, if any. Means "
        "within a family, then over families. The baseline takes nearest neighbours on window "
        "statistics, and lists its highest scores 50 points apart.",
        ["Family", *MEASURES, "Baseline's VUS-PR", "Baseline's events"],
    )
    rows = (figures(case, found) + _of_baseline(case) for case, found in results)
    means = by_family([case for case, _ in results], rows)
    groups = {name: [own] for name, own in means.items()}
    groups["Designed on"] = [own for name, own in means.items() if name not in SET_ASIDE]
    groups["Set aside"] = [own for name, own in means.items() if name in SET_ASIDE]
    for name, group in (groups | {"All": list(means.values())}).items():
        report.add(name, *(f"{figure:.3f}" for figure in np.nanmean(group, axis=0)))
    overall = np.nanmean(list(means.values()), axis=0)
    for measure, figure, target in zip(MEASURES, overall, targets, strict=False):
        met = figure <= target if measure == MEASURES[-1] else figure >= target
        report.check(f"{measure} of {target}", met)
    return report, means


def _of_baseline(case: Labelled) -> list[float]:
    assert case.table is not None
    filled = case.table.reset_index(drop=True).interpolate(limit_direction="both")
    anomalies, scores = baseline(filled.to_numpy(float), case.train_end, TOP)
    return [case.vus_pr(scores), case.events_found(anomalies)]
