"""SLADE-TS on synthetic oven runs, weeks of power demand and sets of the UCR archive."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata

from benchmarks.report import Report
from offbeat import Slade
from offbeat.arrays import Flags, Floats
from offbeat.slade.results import Verdict
from scripts.ovens import oven_profiles

SEEDS = range(10, 20)
MIX_SEEDS = range(5)
UCR_SETS = "ECGFiveDays", "GunPoint", "Trace", "TwoLeadECG", "Wafer"
DAY = 96
FIRST_MONDAY = 5 * DAY
# The weeks of 1997 with a public holiday on a working day, and those days, Monday being 0.
HOLIDAYS = {11: [4], 12: [0], 16: [2], 17: [0, 3], 19: [0], 50: [3, 4]}


def run(data: Path) -> Iterator[Report]:
    yield _ovens()
    yield _shared_fault()
    yield _weeks(data)
    yield _wafers(data)
    yield _mixes(data)
    yield _rates(data)


def _located(verdict: Verdict, start: int, end: int) -> bool:
    strongest = max(verdict.segments, key=lambda segment: segment.score)
    return start <= (strongest.start + strongest.end) / 2 < end


def _as_a_set(traces: Floats, **parameters: object) -> Floats:
    found = Slade(**parameters).detect(traces)
    scores = found.scores.max(axis=1)
    for verdict in found.anomalous:
        scores[verdict.trace] = verdict.score
    return scores


def _on_arrival(traces: Floats, **parameters: object) -> Floats:
    learner = Slade(**parameters)
    return np.array([learner.update(trace).score for trace in traces])


def _baseline(traces: Floats) -> Floats:
    fifth = np.sort(squareform(pdist(traces)), axis=1)[:, 5]
    return fifth / (2 * np.median(fifth))


def _ovens() -> Report:
    report = Report(
        "SLADE-TS on synthetic oven runs",
        "286 traces of 3,500 points, 41 of them faulty in four ways. A fault is located if it "
        "holds the centre of the trace's strongest segment, and grouped if its kind is the "
        "commonest for that fault and for no other. The target is all 41, at most two false "
        "alarms, and at most 2% flagged in a set with no faults.",
        ["Seed", "Found", "Located", "Grouped", "False alarms", "Flagged with no faults", "Met"],
    )
    for seed in SEEDS:
        traces, faults = oven_profiles(seed=seed)
        flagged = Slade().detect(traces).anomalous
        found = [verdict for verdict in flagged if verdict.trace in faults]
        located = sum(_located(verdict, *faults[verdict.trace][1:]) for verdict in found)
        pairs = Counter((faults[verdict.trace][0], verdict.kind) for verdict in found)
        matched: dict[str, int | None] = {}
        for (name, kind), _ in pairs.most_common():
            if name not in matched and kind not in matched.values():
                matched[name] = kind
        grouped = sum(pairs[pair] for pair in matched.items())
        false = len(flagged) - len(found)
        sound, _ = oven_profiles(faulty=0, seed=seed)
        share = len(Slade().detect(sound).anomalous) / len(sound)
        met = located == grouped == len(faults) and false <= 2 and share <= 0.02
        report.add(
            seed,
            len(found),
            located,
            grouped,
            false,
            f"{share:.1%}",
            report.check(f"seed {seed}", met),
        )
    return report


def _shared_fault() -> Report:
    report = Report(
        "SLADE-TS on a fault that 12% of the runs share",
        "200 oven runs of 1,000 points, 24 of them with the same fault, summed over ten seeds. "
        "The target is all 240 found, and at most two false alarms a seed.",
        ["Fault", "Found", "False alarms", "Met"],
    )
    counts: dict[str, list[tuple[int, int]]] = {}
    for seed in SEEDS:
        traces, faults = oven_profiles(272, 1000, 96, seed)
        for name in sorted({fault[0] for fault in faults.values()}):
            kept = [row for row in range(len(traces)) if faults.get(row, [name])[0] == name]
            flagged = [kept[verdict.trace] for verdict in Slade().detect(traces[kept]).anomalous]
            hits = sum(row in faults for row in flagged)
            counts.setdefault(name, []).append((hits, len(flagged) - hits))
    for name, pairs in counts.items():
        found, false = np.transpose(pairs)
        met = report.check(name, found.min() == 24 and false.max() <= 2)
        report.add(name, found.sum(), false.sum(), met)
    return report


def _weeks(data: Path) -> Report:
    report = Report(
        "SLADE-TS on weeks of Dutch power demand",
        "The 51 whole weeks of 1997, counted from 0. The target is all six weeks with a public "
        "holiday on a working day, each with a segment on a holiday, and at most ten in all.",
        ["Weeks reported", "Holiday weeks located", "Met"],
    )
    demand = np.loadtxt(data / "grammarviz" / "dutch_power_demand.txt")[FIRST_MONDAY:]
    weeks = demand[: len(demand) // (7 * DAY) * 7 * DAY].reshape(-1, 7 * DAY)
    flagged = Slade().detect(weeks).anomalous
    located = sum(
        any(
            _located(verdict, day * DAY, (day + 1) * DAY) for day in HOLIDAYS.get(verdict.trace, [])
        )
        for verdict in flagged
    )
    report.add(
        ", ".join(map(str, sorted(verdict.trace for verdict in flagged))),
        f"{located} of {len(HOLIDAYS)}",
        report.check("holidays", located == len(HOLIDAYS) and len(flagged) <= 10),
    )
    return report


def _wafers(data: Path) -> Report:
    report = Report(
        "SLADE-TS on wafers",
        "The training part of the UCR archive's Wafer, where class 1 is normal. The baseline ranks "
        "whole traces by Euclidean distance to their nearest neighbour. It has no threshold, so "
        "both are cut at the number that SLADE-TS flags, and at the true number.",
        ["Method", "Flagged", "Precision", "Recall"],
    )
    table = np.loadtxt(data / "ucr_classification" / "Wafer_TRAIN.tsv")
    faulty, traces = table[:, 0] != 1, table[:, 1:]
    scores = _as_a_set(traces)
    distances = squareform(pdist(traces))
    np.fill_diagonal(distances, np.inf)
    for count in (np.sum(scores > 1), faulty.sum()):
        for method, score in ("SLADE-TS", scores), ("Nearest neighbour", distances.min(axis=1)):
            hits = faulty[np.argsort(-score)[:count]].sum()
            report.add(method, count, f"{hits / count:.2f}", f"{hits / faulty.sum():.2f}")
    return report


def _classes(data: Path) -> Iterator[tuple[Floats, Floats]]:
    """Each class that stands for normal, with the other traces of its set. Wafer's comes last."""
    for name in UCR_SETS:
        parts = sorted((data / "ucr_classification").glob(f"{name}_*.tsv"))
        table = np.vstack([np.loadtxt(part) for part in parts])
        for label in [1] if name == "Wafer" else np.unique(table[:, 0]):
            yield table[table[:, 0] == label, 1:], table[table[:, 0] != label, 1:]


def _mix(normal: Floats, others: Floats, seed: int) -> tuple[Floats, Flags]:
    random = np.random.default_rng(seed)
    normal = random.permutation(normal)[:400]
    odd = random.permutation(others)[: round(0.05 * len(normal))]
    order = random.permutation(len(normal) + len(odd))
    return np.vstack([normal, odd])[order], order >= len(normal)


def _figures(scores: Floats, odd: Flags) -> tuple[float, float, float]:
    auc = (rankdata(scores)[odd].mean() - (odd.sum() + 1) / 2) / np.sum(~odd)
    return np.mean(scores[~odd] > 1), np.mean(scores[odd] > 1), auc


def _mixes(data: Path) -> Report:
    report = Report(
        "SLADE-TS on mixes of classes",
        "Up to 400 traces of one class of a UCR set, and 5% more from its other classes, shuffled. "
        "Means over 11 mixes and five seeds. The baseline is the distance to the fifth-nearest "
        "whole trace, cut at twice its median. `update` is held to its verdict on arrival. The "
        "target for `detect` is at most 5% of normal traces, at least 63% of odd ones, and an AUC "
        "of at least 0.90; for `update` it is the 5%.",
        ["Method", "Normal traces flagged", "Odd traces flagged", "AUC", "Met"],
    )
    mixes = [_mix(*pair, seed) for pair in _classes(data) for seed in MIX_SEEDS]
    methods: dict[str, Callable[[Floats], Floats]] = {
        "`detect`": _as_a_set,
        "Baseline": _baseline,
        "`detect` by value": partial(_as_a_set, distance="value"),
        "`detect` by shape": partial(_as_a_set, distance="shape"),
        "`update`": _on_arrival,
    }
    for name, method in methods.items():
        false, hits, auc = np.mean([_figures(method(mix), odd) for mix, odd in mixes], axis=0)
        met = {"`detect`": false <= 0.05 and hits >= 0.63 and auc >= 0.9, "`update`": false <= 0.05}
        word = report.check(name, met[name]) if name in met else "–"
        report.add(name, f"{false:.1%}", f"{hits:.1%}", f"{auc:.3f}", word)
    return report


def _rates(data: Path) -> Report:
    report = Report(
        "SLADE-TS on sets with no fault",
        "The share flagged of the mixes' 11 normal classes, each whole, in the archive's order "
        "and in two shuffles: the mean, the worst set, and the counts among Wafer's 903.",
        ["`false_alarms`", "Call", "Mean", "Worst", "Wafer"],
    )
    sets = [
        traces
        for normal, _ in _classes(data)
        for traces in (
            normal,
            *(np.random.default_rng(seed).permutation(normal) for seed in (0, 1)),
        )
    ]
    for rate in 0.01, 0.05, 0.1:
        for name, method in ("`detect`", _as_a_set), ("`update`", _on_arrival):
            flags = [method(traces, false_alarms=rate) > 1 for traces in sets]
            shares = [each.mean() for each in flags]
            wafers = ", ".join(str(each.sum()) for each in flags[-3:])
            report.add(rate, name, f"{np.mean(shares):.1%}", f"{max(shares):.1%}", wafers)
    return report
