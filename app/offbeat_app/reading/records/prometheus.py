"""The series in a reply to a Prometheus range query."""

from collections import Counter
from typing import Any

from offbeat_app.data import limits
from offbeat_app.reading.records.documents import Cells

ID_COLUMN = "series"


def is_series(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("metric"), dict)
        and isinstance(value.get("values"), list)
        and all(isinstance(pair, list) and len(pair) == 2 for pair in value["values"])
    )


def long_table(series: list[dict[str, Any]]) -> Cells:
    """Each series is named as Prometheus does, by the labels in which they differ."""
    limits.check_shape(0, len(series))
    labels = [[f"{k}={v}" for k, v in own["metric"].items() if k != "__name__"] for own in series]
    uses = Counter(label for own in labels for label in own)
    cells: Cells = {"time": [], "value": [], ID_COLUMN: []}
    for each, own in zip(series, labels, strict=True):
        telling = " ".join(label for label in own if uses[label] < len(series))
        name = f"{each['metric'].get('__name__', '')}{'{' + telling + '}' if telling else ''}"
        cells["time"] += [time for time, _ in each["values"]]
        cells["value"] += [value for _, value in each["values"]]
        cells[ID_COLUMN] += [name or "value"] * len(each["values"])
    return cells
