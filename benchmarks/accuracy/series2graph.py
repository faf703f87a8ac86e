"""Series2Graph on the series with recurring anomalies of Boniol and Palpanas 2020, Table 3."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.accuracy._labelled import top_k_accuracy
from benchmarks.report import Report
from offbeat import Series2Graph
from offbeat.arrays import Flags, Floats, runs

PATTERN = 50
TARGET = 0.93
DEFAULT_TARGET = 0.94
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
        "Top-k accuracy, where k is the number of labelled anomalies: with no arguments, and with "
        f"pattern {PATTERN} and the anomaly length as the window. A pick counts when its centre is "
        "within half that length of an anomaly not yet found. The rule that chooses the lengths "
        "was developed on these series. The paper's labels and series differ a little from these.",
        ["Series", "k", "Window, pattern chosen", "No arguments", "Lengths supplied", "Paper"],
    )
    rows = []
    for name, length, paper in SERIES:
        values, labels = load(data / "recurrent" / name)
        labelled = len(runs(labels)[0])
        default = Series2Graph().detect(values, top=labelled)
        supplied = Series2Graph(window=length, pattern=PATTERN).detect(values, top=labelled)
        row = [top_k_accuracy(found.anomalies, labels, length) for found in (default, supplied)]
        rows.append([*row, paper])
        chosen = "{window}, {pattern}".format(**default.parameters)
        report.add(name.partition(".")[0], labelled, chosen, *(f"{x:.2f}" for x in rows[-1]))
    means = [mean(column) for column in zip(*rows, strict=True)]
    report.add("Mean", "", "", *(f"{each:.3f}" for each in means))
    report.add("Target", "", "", DEFAULT_TARGET, TARGET, "")
    met = (
        report.check(f"{DEFAULT_TARGET} with no arguments", means[0] >= DEFAULT_TARGET),
        report.check(f"mean accuracy of at least {TARGET}", means[1] >= TARGET),
    )
    report.add("Met", "", "", *met, "")
    yield report
