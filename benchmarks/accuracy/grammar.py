"""SAX, Sequitur, rule density and RRA on the series of Senin et al. 2015."""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import sksequitur
import stumpy

from benchmarks.report import Report
from offbeat import RRA, Anomaly, RuleDensity
from offbeat.arrays import Floats
from offbeat.numerics.windows import Flatness
from offbeat.sax.words import breakpoints, window_letters
from offbeat.series import Series

FLAT = 0.01
COMMUTE = "anomaly_pruned_hilbert_curve_4Sequitur.csv"
LONG = "300_signal1.txt"

# Window, PAA and alphabet, from the paper's Table 1.
SETTINGS = {
    COMMUTE: (350, 15, 4),
    "dutch_power_demand.txt": (750, 6, 3),
    "ecg0606_1.csv": (120, 4, 4),
    "stdb_308_0.txt": (300, 4, 4),
    "chfdbchf15_1.csv": (300, 4, 4),
    "mitdbx_mitdbx_108_1.txt": (300, 4, 4),
    LONG: (300, 4, 4),
    "nprs43_fragment.txt": (128, 5, 4),
    "nprs44.txt": (128, 5, 4),
    "ann_gun_CentroidA1.csv": (150, 5, 3),
    "TEK14.txt": (128, 4, 4),
    "TEK16.txt": (128, 4, 4),
    "TEK17.txt": (128, 4, 4),
}
# Kept words, rules and occurrences.
COUNTS = {
    "ecg0606_1.csv": (456, 60, 268),
    "chfdbchf15_1.csv": (894, 121, 597),
    "dutch_power_demand.txt": (2813, 262, 2082),
}
# The rank by which RRA must have found a known anomaly.
RANKS = {
    "ecg0606_1.csv": 1,
    "chfdbchf15_1.csv": 1,
    "ann_gun_CentroidA1.csv": 1,
    "TEK16.txt": 1,
    "dutch_power_demand.txt": 1,
    "stdb_308_0.txt": 3,
    "nprs44.txt": 3,
    "TEK14.txt": 3,
}


def run(data: Path) -> Iterator[Report]:
    yield _words(data)
    yield _counts(data)
    yield _known_anomalies(data)
    yield _published_discords(data)
    yield _rankings(data)


@cache
def series_of(data: Path, name: str) -> Floats:
    return np.loadtxt(data / "grammarviz" / name)


def _settings(name: str) -> dict[str, int]:
    return dict(zip(("window", "paa", "alphabet"), SETTINGS[name], strict=True))


def _discords(data: Path, name: str, **others: object) -> list[Anomaly]:
    return RRA(**_settings(name), **others).detect(series_of(data, name)).anomalies


def rank_of(anomalies: list[Anomaly], known: list[tuple[int, int]]) -> int | None:
    """The rank of the first anomaly that overlaps a known one."""
    for rank, anomaly in enumerate(anomalies, 1):
        if any(anomaly.start < end and start < anomaly.end for start, end in known):
            return rank
    return None


def _words(data: Path) -> Report:
    report = Report(
        "SAX words",
        "`ecg0606_1.csv` with window 30, PAA 4 and alphabet 3.",
        ["Window at", "Word", "Expected", "Equal"],
    )
    series = Series.of(series_of(data, "ecg0606_1.csv"))
    letters = window_letters(series, 30, 4, breakpoints(3), Flatness(0, FLAT))
    for start, expected in {0: "aabc", 8: "aacc", 13: "aacc", 20: "abcb"}.items():
        word = "".join("abc"[letter] for letter in letters[:, start])
        report.add(start, word, expected, report.check(f"word at {start}", word == expected))
    return report


def _counts(data: Path) -> Report:
    report = Report(
        "Grammar sizes",
        f"Table 1's parameters, flat below {FLAT}. scikit-sequitur is given the same words.",
        ["Series", "Kept words", "Rules", "Occurrences", "scikit-sequitur's rules", "As expected"],
    )
    for name, expected in COUNTS.items():
        detector = RuleDensity(**_settings(name), flat_threshold=FLAT)
        grammar = detector.detect(series_of(data, name)).evidence.grammar
        counts = grammar.word_count, grammar.rule_count, len(grammar.occurrences.rule)
        peer = len(sksequitur.parse(grammar.words.tokens.tolist())) - 1
        met = counts == expected and peer == grammar.rule_count
        report.add(name, *counts, peer, report.check(f"{name} gives {expected}", met))
    return report


def _known_anomalies(data: Path) -> Report:
    report = Report(
        "Known anomalies of Senin et al. 2015",
        "The rank of the first result, of three, that overlaps a labelled anomaly, with "
        "Table 1's parameters. The target is RRA's.",
        ["Series", "Rule density", "RRA", "Target", "Met"],
    )
    with (data / "anomalies.csv").open(newline="") as file:
        labels = list(csv.DictReader(file))
    for name in SETTINGS:
        rows = [row for row in labels if row["file"] == f"grammarviz/{name}"]
        if not (known := [(int(row["start"]), int(row["end"])) for row in rows]):
            continue
        density = rank_of(
            RuleDensity(**_settings(name)).detect(series_of(data, name)).anomalies, known
        )
        rank, target = rank_of(_discords(data, name), known), RANKS.get(name)
        met = target and report.check(f"{name} by rank {target}", bool(rank and rank <= target))
        report.add(name, *(cell or "–" for cell in (density, rank, target, met)))
    return report


def _published_discords(data: Path) -> Report:
    report = Report(
        "RRA's first three discords",
        "Start and length of each, with Table 1's parameters.",
        ["Series", "Discords", "Target", "Met"],
    )

    def add(name: str, found: list[Anomaly], target: str, met: bool) -> None:
        listed = ", ".join(f"{a.start:,} + {a.end - a.start}" for a in found)
        report.add(name, listed, target, report.check(f"{name}: {target}", met))

    name = "ecg0606_1.csv"
    found = _discords(data, name)
    add(
        name, found, "the first is inside rows 400–600", 400 <= found[0].start < found[0].end <= 600
    )
    found = _discords(data, LONG)
    met = all(rank_of(found, [(row, row + 1)]) for row in (237_000, 55_000, 441_800))
    add(LONG, found, "they hold rows 237,000, 55,000 and 441,800", met)
    found = _discords(data, COMMUTE)
    met = (6741, 358) in [(a.start, a.end - a.start) for a in found]
    add("Commute, Hilbert series", found, "one is 6,741 + 358", met)
    return report


def _rankings(data: Path) -> Report:
    report = Report(
        "RRA's two rankings",
        "On how many of Table 1's 12 shorter series the first discord overlaps the exact discord "
        f"of the window's length, from STUMPY. Flat below {FLAT} in both.",
        ["Distance divided by", "Series", "Not on"],
    )
    exact = {name: _exact_discord(data, name) for name in SETTINGS if name != LONG}
    for ranking in ("sqrt-length", "length"):
        missed = [
            name
            for name, discord in exact.items()
            if rank_of(_discords(data, name, ranking=ranking, flat_threshold=FLAT), [discord]) != 1
        ]
        hits = len(exact) - len(missed)
        report.check("the paper's ranking on 6", ranking != "length" or hits >= 6)
        report.add(ranking, hits, ", ".join(missed))
    return report


def _exact_discord(data: Path, name: str) -> tuple[int, int]:
    window = SETTINGS[name][0]
    values = series_of(data, name)
    flat = np.lib.stride_tricks.sliding_window_view(values, window).std(axis=1) < FLAT
    usual = stumpy.config.STUMPY_EXCL_ZONE_DENOM
    stumpy.config.STUMPY_EXCL_ZONE_DENOM = 1  # matches must not overlap
    try:
        start = int(np.argmax(stumpy.stump(values, window, T_A_subseq_isconstant=flat).P_))
    finally:
        stumpy.config.STUMPY_EXCL_ZONE_DENOM = usual
    return start, start + window
