"""AUC-PR against scikit-learn's, and VUS-PR against its authors' package, on the same scores.

`vus` asks for TensorFlow, which its metrics do not use: `pip install --no-deps vus`.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from sklearn.metrics import average_precision_score

from benchmarks.accuracy.series2graph import load
from benchmarks.report import Report
from offbeat import DETECTORS
from offbeat.arrays import Flags, Floats
from offbeat.evaluation.metrics import evaluate

TOLERANCE = 1e-8
POINTS = 20_000
WINDOW = 75
SERIES = ["mba805.csv", "mba820.csv", "srw60x100.csv.gz"]
METHODS = ["density", "rra", "discords"]


def peer_vus_pr(scores: Floats, labels: Flags) -> float:
    from vus.utils.metrics import metricor

    return metricor().RangeAUC_volume_opt(labels.astype(int), scores, WINDOW)[-1]


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Metrics against their references",
        f"The scores of each method on the first {POINTS:,} points, with a window and a buffer of "
        f"{WINDOW}. The references are scikit-learn's average precision and the `vus` package.",
        ["Series", "Method", "AUC-PR", "Off by", "VUS-PR", "Off by", f"Within {TOLERANCE:g}"],
    )
    if find_spec("vus") is None:
        report.check("not measured; run `pip install --no-deps vus`", met=False)
        yield report
        return
    for name in SERIES:
        values, labels = (column[:POINTS] for column in load(data / "recurrent" / name))
        for method in METHODS:
            found = DETECTORS[method](window=WINDOW).detect(values)
            ours = evaluate(found, labels)
            auc_error = abs(ours.auc_pr - average_precision_score(labels, found.scores))
            vus_error = abs(ours.vus_pr - peer_vus_pr(found.scores, labels))
            met = report.check(f"{method} on {name}", max(auc_error, vus_error) <= TOLERANCE)
            auc = f"{ours.auc_pr:.4f}", f"{auc_error:.0e}"
            vus = f"{ours.vus_pr:.4f}", f"{vus_error:.0e}"
            report.add(name.partition(".")[0], method, *auc, *vus, met)
    yield report
