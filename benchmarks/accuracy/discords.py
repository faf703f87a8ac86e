"""Exact discords against known answers, and the whole profile against STUMPY's."""

from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import stumpy

from benchmarks.report import Report
from offbeat.arrays import Floats
from offbeat.discords.detector import Discords

TOLERANCE = 1e-5
# Rows of the ECG, and the start and distance of their first two discords at window 100.
KNOWN = {
    "all": (slice(None), [(430, 5.279080), (318, 4.175756)]),
    "100 to 500": (slice(100, 500), [(73, 6.198555), (219, 5.563692)]),
}
WINDOWS = {"ecg0606_1.csv": 100, "chfdbchf15_1.csv": 300, "nprs44.txt": 128}
POINTS = 6000


def run(data: Path) -> Iterator[Report]:
    yield _known_discords(data / "grammarviz")
    yield _against_stumpy(data / "grammarviz")


def _known_discords(folder: Path) -> Report:
    report = Report(
        "Exact discords: known answers",
        f"`ecg0606_1.csv`, window 100. Distances must agree to {TOLERANCE:g}.",
        ["Rows", "Rank", "Start", "Distance", "Expected", "Met"],
    )
    values = np.loadtxt(folder / "ecg0606_1.csv")
    for name, (rows, expected) in KNOWN.items():
        discords = Discords(window=100).detect(values[rows], top=len(expected)).anomalies
        for rank, (found, (start, distance)) in enumerate(zip(discords, expected, strict=True), 1):
            met = found.start == start and abs(found.score - distance) <= TOLERANCE
            cells = name, rank, found.start, f"{found.score:.6f}", f"{start} at {distance:.6f}"
            report.add(*cells, report.check(f"rows {name}, discord {rank}", met))
    return report


def _against_stumpy(folder: Path) -> Report:
    report = Report(
        "Exact discords: agreement with STUMPY",
        f"Every window of up to {POINTS:,} points, with the same exclusion zone and only constant "
        "windows flat. With a reference, the second half is matched against the first. "
        f"Distances must agree to {TOLERANCE:g}.",
        ["Series", "Distance", "Against", "Largest difference", "Same match", "Met"],
    )
    for name, window in WINDOWS.items():
        values = np.loadtxt(folder / name)[:POINTS]
        first, second = np.array_split(values, 2)
        sides = {"itself": (values, None), "a reference": (second, first)}
        for kind, normalize in (("normalised", True), ("raw", False)):
            detector = Discords(window=window, normalize=normalize, flat_fraction=0)
            for against, (query, reference) in sides.items():
                ours = detector.detect(query, reference=reference).evidence
                theirs = _stumpy_profile(query, reference, window, normalize)
                difference = np.abs(ours.distances - theirs[:, 0]).max()
                same = np.mean(ours.matches == theirs[:, 1])
                met = report.check(f"{name}, {kind}, against {against}", difference <= TOLERANCE)
                report.add(f"`{name}`", kind, against, f"{difference:.1e}", f"{same:.2%}", met)
    return report


def _stumpy_profile(
    query: Floats, reference: Floats | None, window: int, normalize: bool
) -> Floats:
    # STUMPY excludes up to and including ceil(window / denominator) points: here, window - 1.
    with patch.object(stumpy.config, "STUMPY_EXCL_ZONE_DENOM", window / (window - 1.5)):
        profile = stumpy.stump(
            query, window, reference, ignore_trivial=reference is None, normalize=normalize
        )
    return np.asarray(profile[:, :2], dtype=np.float64)
