"""The ensemble under the test of Gao et al. 2020, section 7.1."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Report
from offbeat import Anomaly, RuleDensity
from offbeat.arrays import Floats
from offbeat.density.ensemble import Ensemble, draw_members

# Sets of 100 series differ by more than the margins in question, so each set is shown.
SETS, SET_SIZE = 5, 100
SERIES = SETS * SET_SIZE
NORMAL_TRACES = 20
# The mean scores of the paper's Table 4: the ensemble, GI-Random and GI-Fix.
PAPER = {
    "TwoLeadECG": (0.3951, 0.2873, 0.0629),
    "ECGFiveDays": (0.3903, 0.2988, 0.2671),
    "GunPoint": (0.4728, 0.3715, 0.2411),
    "Wafer": (0.3179, 0.2126, 0.1382),
    "Trace": (0.5718, 0.2022, 0.3601),
}


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "The ensemble's test of Gao et al. 2020",
        f"One trace of another class among {NORMAL_TRACES} normal ones; the window is a trace. "
        "The score is 1 − min(1, |found start − true start| / window) for the best of three "
        f"anomalies, averaged over {SERIES} seeded series, ± its standard error. The baselines "
        "are one grammar with random sizes, and with PAA 4 and alphabet 4.",
        ["Data set", "Ensemble", "Each 100", "Paper", "Met", "Random", "Paper", "Fixed", "Paper"],
    )
    for name, paper in PAPER.items():
        files = sorted((data / "ucr_classification").glob(f"{name}_*.tsv"))
        table = np.vstack([np.loadtxt(file) for file in files])
        scores = np.array([_scores(table, seed) for seed in range(SERIES)])
        ours, error = scores.mean(axis=0), scores[:, 0].std(ddof=1) / np.sqrt(SERIES)
        met = report.check(f"{name} at least {paper[0]}", ours[0] >= paper[0])
        cells = [f"{score:.3f}" for pair in zip(ours, paper, strict=True) for score in pair]
        sets = ", ".join(f"{part.mean():.2f}" for part in np.split(scores[:, 0], SETS))
        report.add(name, f"{cells[0]} ± {error:.3f}", sets, cells[1], met, *cells[2:])
    yield report


def _scores(table: Floats, seed: int) -> list[float]:
    values, start = _planted(table, seed)
    window = table.shape[1] - 1
    ((paa, alphabet),) = draw_members(1, 10, 10, seed)
    detectors = (
        Ensemble(window=window),
        RuleDensity(window=window, paa=paa, alphabet=alphabet, density_threshold=1),
        RuleDensity(window=window, paa=4, alphabet=4, density_threshold=1),
    )
    return [_score(each.detect(values, top=3).anomalies, start, window) for each in detectors]


def _planted(table: Floats, seed: int) -> tuple[Floats, int]:
    """Normal traces with an odd one between 40% and 80% of the way, and where that starts."""
    random = np.random.default_rng(seed)
    traces, is_normal = table[:, 1:], table[:, 0] == 1
    normal = random.choice(traces[is_normal], NORMAL_TRACES, replace=False)
    place = int(random.integers(round(0.4 * NORMAL_TRACES), round(0.8 * NORMAL_TRACES) + 1))
    series = np.insert(normal, place, random.choice(traces[~is_normal]), axis=0)
    return series.ravel(), place * traces.shape[1]


def _score(anomalies: list[Anomaly], start: int, length: int) -> float:
    return max((1 - min(1, abs(a.start - start) / length) for a in anomalies), default=0)
