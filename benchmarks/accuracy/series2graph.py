"""Series2Graph on the series with recurring anomalies of Boniol and Palpanas 2020, Table 3."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.report import Report
from offbeat import Series2Graph
from offbeat.arrays import Flags, Floats, runs
from offbeat.metrics import top_k_accuracy

PATTERN = 50
TARGET = 0.93
# File, anomaly length and the paper's accuracy.
SERIES = [
    ("mba803.csv", 75, 1.00),
    ("mba805.csv", 75, 0.99),
    ("mba806.csv", 75, 1.00),
    ("mba820.csv", 75, 0.96),
    ("sed.csv", 75, 1.00),
    ("srw20x200.csv.gz", 200, 1.00),
    ("srw40x200.csv.gz", 200, 1.00),
    ("srw60x100.csv.gz", 100, 0.96),
]


def load(path: Path) -> tuple[Floats, Flags]:
    header_rows = 1 if path.name.startswith("srw") else 0
    table = np.loadtxt(path, delimiter=",", skiprows=header_rows)
    return table[:, -2], table[:, -1] > 0


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Series2Graph on recurring anomalies",
        f"Top-k accuracy, where k is the number of labelled anomalies, with pattern {PATTERN} and "
        "the anomaly length as the window. A pick counts when its centre is within half a window "
        "of an anomaly not yet found. The paper's labels and series differ a little from these.",
        ["Series", "k", "Offbeat", "Paper", f"At least {TARGET}"],
    )
    accuracies = []
    for name, length, paper in SERIES:
        values, labels = load(data / "recurrent" / name)
        labelled = len(runs(labels)[0])
        found = Series2Graph(window=length, pattern=PATTERN).detect(values, top=labelled)
        accuracies.append(top_k_accuracy(found.anomalies, labels, length))
        report.add(name.partition(".")[0], labelled, f"{accuracies[-1]:.2f}", f"{paper:.2f}", "")
    met = report.check(f"mean accuracy of at least {TARGET}", mean(accuracies) >= TARGET)
    papers = mean(paper for _, _, paper in SERIES)
    report.add("Mean", "", f"{mean(accuracies):.3f}", f"{papers:.3f}", met)
    yield report
