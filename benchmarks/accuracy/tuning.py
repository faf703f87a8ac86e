"""Re-Pair, suggested parameters, and how much the parameters matter (Senin et al. 2015)."""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.accuracy._labelled import ucr
from benchmarks.accuracy.grammar import SETTINGS, rank_of, series_of
from benchmarks.report import Report
from offbeat import DETECTORS, RRA, Ensemble, RuleDensity, tune
from offbeat.series import Series
from offbeat.tuning.rivals import RIVALS
from offbeat.tuning.search import CRITERIA

_SET_ASIDE = "InternalBleeding", "resperation", "tiltAPB", "Walking", "Mesoplodon", "STAFF"
ECG = "ecg0606_1.csv"
# The paper's ranges: windows of 10 to 500, PAA 3 to 20, alphabets of 3 to 12.
WINDOWS, PAAS, ALPHABETS = range(10, 501, 35), (3, 5, 8, 12, 16, 20), (3, 5, 8, 12)


def run(data: Path) -> Iterator[Report]:
    yield _algorithms(data)
    yield _suggestions(data)
    yield _on_the_archive(data)
    yield _robustness(data)


def _known(data: Path, name: str) -> list[tuple[int, int]]:
    with (data / "anomalies.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"grammarviz/{name}"]
    return [(int(row["start"]), int(row["end"])) for row in rows]


def _labelled(data: Path) -> list[str]:
    return [name for name in SETTINGS if _known(data, name)]


def _discordrank_of(data: Path, name: str, **parameters: object) -> int | None:
    found = RRA(**parameters).detect(series_of(data, name))
    return rank_of(found.anomalies, _known(data, name))


def _algorithms(data: Path) -> Report:
    report = Report(
        "RRA over other grammars",
        "The rank of the first discord, of three, that overlaps a labelled anomaly, with "
        "Table 1's parameters. The target is Re-Pair's.",
        ["Series", "Sequitur", "Re-Pair", "Sequitur, pruned", "Target", "Met"],
    )
    for name in _labelled(data):
        window, paa, alphabet = SETTINGS[name]
        plain, repair, pruned = (
            _discordrank_of(data, name, window=window, paa=paa, alphabet=alphabet, **options)
            for options in ({"algorithm": "sequitur"}, {"algorithm": "repair"}, {"prune": True})
        )
        target = (2, report.check(f"{name} by rank 2", repair in (1, 2))) if name == ECG else "––"
        report.add(name, plain or "–", repair or "–", pruned or "–", *target)
    return report


def _normal_rows(data: Path, name: str) -> tuple[int, int]:
    """The longest stretch with no labelled anomaly."""
    points = len(series_of(data, name))
    if name == ECG:
        return 600, points
    borders = [0, *(row for known in sorted(_known(data, name)) for row in known), points]
    return max(zip(borders[::2], borders[1::2], strict=True), key=lambda rows: rows[1] - rows[0])


def _suggestions(data: Path) -> Report:
    report = Report(
        "Suggested parameters on Table 1's series",
        "`tune` is given the longest stretch with no labelled anomaly (of the ECG 0606, rows 600 "
        "onward). Each figure is the rank of the first of RRA's three discords, in the whole "
        "series, that overlaps a labelled anomaly.",
        ["Series", "Untuned", "By faults found", "By coverage", "Suggested by faults"],
    )
    for name in _labelled(data):
        normal = series_of(data, name)[slice(*_normal_rows(data, name))]
        settings = [{}, *(tune(normal, criterion=each).parameters for each in CRITERIA)]
        ranks = [_discordrank_of(data, name, **setting) for setting in settings]
        report.add(name, *(rank or "–" for rank in ranks), settings[1])
        report.check(f"{name} ranks first", name != ECG or ranks[1:] == [1, 1])
    return report


def _on_the_archive(data: Path) -> Report:
    cases = ucr(data)
    report = Report(
        "Tuned and untuned",
        f"The {len(cases)} series of `ucr_anomaly/`. The train part is the reference, and all that "
        "`tune` sees. RRA's settings were chosen on all of them, and the others' without the "
        "sources set aside.",
        ["Method", "Series", "Untuned", "Tuned"],
    )
    aside = np.array([case.family.startswith(_SET_ASIDE) for case in cases])
    for method in RIVALS:
        kind, hits = DETECTORS[method], []
        for case in cases:
            tuned = tune(case.values[: case.train_end], method=method).parameters
            found = (each.detect(case.series(), top=1) for each in (kind(), kind(**tuned)))
            hits.append([case.first_is_hit(each.anomalies) for each in found])
        parts = {"set aside": np.array(hits)[aside], "in all": np.array(hits)}
        for name, part in parts.items():
            report.add(kind.title, f"{len(part)} {name}", *part.sum(axis=0).tolist())
        part, least = (parts["in all"], 8) if method == "rra" else (parts["set aside"], 5)
        report.check(f"{method} gains {least}", int(np.diff(part.sum(axis=0))[0]) >= least)
    return report


def _robustness(data: Path) -> Report:
    report = Report(
        "Robustness to parameters",
        f"Section 5.2's sweep of `{ECG}` on a coarser grid: windows of 10 to 500 in steps of 35, "
        f"PAA in {PAAS} and alphabets in {ALPHABETS}. A setting succeeds when its first anomaly "
        "overlaps the labelled one. The ensemble has only the window to set. The paper counts "
        "1,460 successes for density and 7,100 for RRA, on its finer grid.",
        ["Method", "Settings", "Succeed", "Share"],
    )
    series, known = Series.of(series_of(data, ECG)), _known(data, ECG)
    detectors = [
        method(window=window, paa=paa, alphabet=alphabet)
        for window, paa, alphabet in product(WINDOWS, PAAS, ALPHABETS)
        if paa <= window
        for method in (RuleDensity, RRA)
    ]
    tried, hits = Counter[str](), Counter[str]()
    for detector in (*detectors, *(Ensemble(window=window) for window in WINDOWS)):
        tried[detector.title] += 1
        hits[detector.title] += rank_of(detector.detect(series, top=1).anomalies, known) == 1
    for title, count in tried.items():
        report.add(title, count, hits[title], f"{hits[title] / count:.0%}")
    return report
