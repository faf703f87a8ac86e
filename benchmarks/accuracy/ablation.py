"""What each of Auto's families of scorers is worth, and how much its margins matter."""

from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy._everyday import DEVELOPED_ON, exam
from benchmarks.accuracy._incidents import figures
from benchmarks.accuracy._labelled import by_family, listed, ucr
from benchmarks.accuracy.auto import lone_figures, recurring_accuracy
from benchmarks.report import Report
from offbeat.auto.calibration import FAMILIES

_EVERY = 3


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Auto with each family of scorers left out",
        f"On one in {_EVERY} of the files of `operations/`, `rivers/`, `channels/` and "
        "`ucr_anomaly/`, and on the everyday exam up to 500 rows.",
        [
            *("Change", "Faults found", "Quiet", "VUS-PR", "Events", "Clear and right"),
            *("False all-clear", "UCR first and clear", "Recurrent"),
        ],
    )
    folders = "operations", "rivers", "channels"
    labelled = [case for folder in folders for case in listed(data, folder)[::_EVERY]]
    lone = ucr(data)[::_EVERY]
    changes = {"None": {}} | {
        f"Without {name}": {name: rule._replace(trust=(0, 0))} for name, rule in FAMILIES.items()
    }
    for factor in 0.8, 1.25:
        changes[f"All margins × {factor}"] = {
            name: rule._replace(margin=factor * rule.margin) for name, rule in FAMILIES.items()
        }
    for name, rules in changes.items():
        with patch.dict(FAMILIES, rules):
            table = exam(DEVELOPED_ON, lengths=(36, 120, 500))
            means = by_family(labelled, (figures(case, case.by_auto()) for case in labelled))
            shares = [*table.groupby(table.fault == "none").right.mean()]
            shares += list(np.nanmean(list(means.values()), axis=0))
            clear = f"{sum(lone_figures(case)[1] for case in lone)} of {len(lone)}"
            recurring = recurring_accuracy(data)
        report.add(name, *(f"{share:.2f}" for share in shares), clear, f"{recurring:.2f}")
    yield report
