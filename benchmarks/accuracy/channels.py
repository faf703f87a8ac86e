"""Auto on many channels at once: when it went wrong, in which channel, and on clean recordings."""

import csv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy._baseline import baseline
from benchmarks.accuracy._clean import KINDS, clean_series
from benchmarks.accuracy._labelled import TOP, Labelled, by_family
from benchmarks.report import Report
from offbeat import Anomaly, Auto
from offbeat.arrays import Floats

# VUS-PR and events of the better of two baselines: the one below, and Auto on the first channel
# before it knew values. No family may be more than 0.05 under them.
_TO_BEAT = {"asd": (0.31, 0.36), "batadal": (0.48, 0.50), "daphnet": (0.42, 0.39)}
_TO_BEAT |= {"mitdb": (0.51, 0.71), "skab": (0.82, 0.76), "smap": (0.88, 0.89), "tep": (0.97, 1.0)}


def run(data: Path) -> Iterator[Report]:
    files = pd.read_csv(data / "labelled.csv").query("file.str.startswith('channels/')")
    blamed = list(csv.DictReader((data / "faulty_channels.csv").read_text().splitlines()))
    cases, figures, blames = [], [], []
    for name, train_end in zip(files["file"], files["train_end"], strict=True):
        table = pd.read_csv(data / name).drop(columns="timestamp", errors="ignore")
        labels, values = table.pop("Label").to_numpy() > 0, table.to_numpy(float)
        cases.append(case := Labelled(Path(name).parts[1], values[:, 0], labels, train_end))
        reference = values[:train_end] if train_end else None
        found = Auto().detect(values[train_end:], top=TOP, reference=reference)
        anomalies = [Anomaly(a.start + train_end, a.end + train_end, 0) for a in found.anomalies]
        pairs = list(zip(anomalies, found.evidence.findings, strict=True))
        right = [bool(case.hits(anomaly)) for anomaly, finding in pairs if finding.clear]
        filled = table.interpolate(limit_direction="both").to_numpy(float)
        plain, plain_scores = baseline(filled, train_end, TOP)
        figures.append(
            [
                case.vus_pr(np.append(np.full(train_end, np.nan), found.scores)),
                *(case.events_found(anomalies), np.mean(right) if right else np.nan, not right),
                *(case.vus_pr(plain_scores), case.events_found(plain)),
            ]
        )
        for event in (each for each in blamed if each["file"] == name):
            near = range(int(event["start"]) - 10, int(event["end"]) + 10)
            firsts = [f.channels[0] for a, f in pairs if (a.start + a.end) // 2 in near]
            culprits = event["channels"].split()
            blames += [
                (table.columns[first] in culprits, len(culprits) / table.shape[1])
                for first in firsts[:1]
            ]
    yield _incidents(by_family(cases, figures))

    report = Report(
        "Naming the channel, and clean recordings",
        "Each clean recording has 30 seeded channels of 3,000 rows, drawn from the kinds of the "
        "clean series.",
        ["Measure", "Auto", "Target", "Met"],
    )
    rate, chance = np.mean(blames, axis=0)
    name = f"Found events of `asd` whose first channel was blamed, of {len(blames)}"
    report.add(name, f"{rate:.2f}", 0.8, report.check(name, rate >= 0.8))
    report.add("The same for a random channel", f"{chance:.2f}", "", "")
    alarms = Counter(filter(None, map(_alarm, range(100))))
    name = "Clean recordings with no clear finding, of 100"
    report.add(name, 100 - alarms.total(), 90, report.check(name, alarms.total() <= 10))
    report.add("False alarms", ", ".join(f"{n} {kind}" for kind, n in alarms.items()), "", "")
    yield report


def _incidents(means: dict[str, Floats]) -> Report:
    report = Report(
        "Auto on many channels",
        f"Each file with `top={TOP}` and its reference, if any. Means within a family, then over "
        "families. The baseline is that of the operational data, on all channels.",
        [
            *("Family", "VUS-PR", "Events", "Clear and right", "False all-clear"),
            *("Baseline's VUS-PR", "Baseline's events"),
        ],
    )
    for name, figures in (means | {"All": np.nanmean(list(means.values()), axis=0)}).items():
        report.add(name, *(f"{figure:.3f}" for figure in figures))
        least = np.subtract(_TO_BEAT[name], 0.05) if name in _TO_BEAT else (0.65, 0.68)
        report.check(name, bool((figures[:2] >= least).all()))
    return report


def clean_recording(seed: int) -> tuple[Floats, list[str]]:
    seeds = np.random.default_rng(seed).integers(10**6, size=30).tolist()
    table = np.column_stack([clean_series(each, 3000) for each in seeds])
    return table, [KINDS[each % len(KINDS)] for each in seeds]


def _alarm(seed: int) -> str | None:
    table, kinds = clean_recording(seed)
    [first] = Auto().detect(table, top=1).evidence.findings
    return kinds[first.channels[0]] if first.clear else None
