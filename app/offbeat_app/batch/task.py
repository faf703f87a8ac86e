"""The unit of work: one column. It touches no file, so it can run anywhere."""

from dataclasses import dataclass
from typing import Any

from offbeat.catalogue import DETECTORS
from offbeat.sweep import standout
from offbeat_app.cli.inputs import DataFlags, advice_on_gaps
from offbeat_app.files.preparation import prepare
from offbeat_app.files.results import Record, detection_record
from offbeat_app.files.table import Table


@dataclass(frozen=True)
class Plan:
    """Everything but the file that a result depends on."""

    method: str
    parameters: dict[str, Any]
    top: int
    data: DataFlags


def analyse(plan: Plan, table: Table) -> tuple[Record, float]:
    """What `detect` prints as JSON, and how clearly its first anomaly stands out."""
    dataset = prepare(table, **plan.data.preparation)
    with advice_on_gaps(dataset):
        found = DETECTORS[plan.method](**plan.parameters).detect(dataset.values, top=plan.top)
    return detection_record(plan.method, dataset, found), standout(found)
