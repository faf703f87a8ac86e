"""RRA beside saxpy's, its distance calls beside its paper's, and how its time grows."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import offbeat
from benchmarks.report import Report
from benchmarks.timing import WINDOW, best_seconds, ecg, seconds

# Table 1 of Senin et al. 2015: the file, (window, PAA, alphabet), and HOTSAX's and RRA's calls.
TABLE_1 = [
    ("anomaly_pruned_hilbert_curve_4Sequitur.csv", (350, 15, 4), 879_067, 112_405),
    ("dutch_power_demand.txt", (750, 6, 3), 6_196_356, 327_950),
    ("ecg0606_1.csv", (120, 4, 4), 72_390, 16_717),
    ("stdb_308_0.txt", (300, 4, 4), 327_454, 14_655),
    ("chfdbchf15_1.csv", (300, 4, 4), 1_434_665, 111_348),
    ("mitdbx_mitdbx_108_1.txt", (300, 4, 4), 6_041_145, 150_184),
    ("300_signal1.txt", (300, 4, 4), 101_427_254, 17_712_845),
    ("318_signal1.txt", (300, 4, 4), 45_513_790, 10_000_632),
    ("nprs43_fragment.txt", (128, 5, 4), 89_570, 45_352),
    ("nprs44.txt", (128, 5, 4), 1_146_145, 257_529),
    ("ann_gun_CentroidA1.csv", (150, 5, 3), 758_456, 69_910),
    ("TEK14.txt", (128, 4, 4), 691_194, 48_226),
    ("TEK16.txt", (128, 4, 4), 61_682, 15_573),
    ("TEK17.txt", (128, 4, 4), 164_225, 78_211),
]


def run(data: Path) -> Iterator[Report]:
    yield _beside_saxpy(data)
    yield _distance_calls(data)
    yield _growth(data)


def _beside_saxpy(data: Path) -> Report:
    from saxpy.rra import find_discords_rra

    values = np.loadtxt(data / "grammarviz" / "ecg0606_1.csv")
    report = Report(
        "RRA beside saxpy",
        f"`ecg0606_1.csv`, {len(values):,} points, window 120, PAA 4, alphabet 4, exact numerosity "
        "reduction, top three. The best of seven runs for Offbeat and of two for saxpy, each after "
        "one to warm up. Each builds its own grammar, so their candidates differ.",
        ["Program", "Time", "Times Offbeat's", "First discord"],
    )
    ours = partial(offbeat.RRA(window=120, paa=4, alphabet=4).detect, values, top=3)
    theirs = partial(find_discords_rra, values, 120, 4, 4, nr_strategy="exact", num_discords=3)
    quickest = best_seconds(ours)
    for name, taken, first in [
        ("Offbeat", quickest, ours().anomalies[0]),
        ("saxpy", best_seconds(theirs, repeats=2), theirs()[0]),
    ]:
        place = f"{first.start:,} to {first.end:,}"
        report.add(name, f"{taken * 1000:,.1f} ms", f"{taken / quickest:,.0f}×", place)
    return report


def _distance_calls(data: Path) -> Report:
    report = Report(
        "RRA's distance calls",
        "The first discord, with the parameters and the ranking (distance over length) of Senin et "
        "al. 2015, beside their Table 1. A call here is one distance computed in full, or one "
        "position of a Fourier transform; a position ruled out by a constant-time lower bound is "
        "not one. The paper counts every call, even one abandoned early, and seeks matches among "
        "the candidates only, where Offbeat seeks them at every position. So the counts show how "
        "much is pruned, and are not a ratio of speeds.",
        ["Series", "Points", "Parameters", "Paper's HOTSAX", "Paper's RRA", "Offbeat", "Share"],
    )
    for name, (window, paa, alphabet), hotsax, paper in TABLE_1:
        values = np.loadtxt(data / "grammarviz" / name)
        detector = offbeat.RRA(window=window, paa=paa, alphabet=alphabet, ranking="length")
        calls = detector.detect(values, top=1).evidence.distance_calls
        counts = (f"{count:,}" for count in (hotsax, paper, calls))
        setting = f"{window}, {paa}, {alphabet}"
        report.add(f"`{name}`", f"{len(values):,}", setting, *counts, f"{calls / paper:.0%}")
    return report


def _growth(data: Path) -> Report:
    report = Report(
        "How RRA grows",
        "The start of `300_signal1.txt`, and seeded Gaussian noise. Window 300, PAA 4, alphabet 4, "
        "top three; the best of three runs. The exponent is that of time against points since the "
        "row above: 1 is linear and 2 quadratic.",
        ["Series", "Points", "Time", "Exponent", "Distance calls"],
    )
    detect = offbeat.RRA(window=WINDOW, paa=4, alphabet=4).detect
    noise = np.random.default_rng(0).normal(size=40_000)
    for name, values in [("ECG", ecg(data)[:512_000]), ("Noise", noise)]:
        before = None
        for points in (len(values) // share for share in (8, 4, 2, 1)):
            work = partial(detect, values[:points])
            calls = work().evidence.distance_calls
            taken = min(seconds(work) for _ in range(3))
            exponent = "" if before is None else f"{math.log2(taken / before):.1f}"
            report.add(name, f"{points:,}", f"{taken * 1000:,.0f} ms", exponent, f"{calls:,}")
            before = taken
    return report
