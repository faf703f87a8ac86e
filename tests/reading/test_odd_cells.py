"""A few changed cells leave an ordinary table's columns, roles and times as they were."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from offbeat_app.reading.reader import read_table

ROLES = "time_column", "label_column", "id_column", "latitude_column", "date_order", "time_unit"
CLOCKS = {
    "iso": lambda times: times.strftime("%Y-%m-%d %H:%M:%S"),
    "day first": lambda times: times.strftime("%d/%m/%Y %H:%M"),
    "epoch": lambda times: [str(int(time.timestamp())) for time in times],
    "compact": lambda times: times.strftime("%Y%m%d%H%M"),
}
JUNK = ["", "n/a", "ERR", "?", "#REF!", "x1"]


def ordinary(random):
    count = int(random.integers(100, 600))
    times = pd.date_range("2024-03-08", periods=count, freq=random.choice(["3h", "6h", "1D"]))
    wave = np.sin(np.arange(count) / 5)

    def measured(level):
        return (level + 4 * wave + random.normal(size=count)).round(2)

    optional = {
        "row": np.arange(count),
        "site": "north plant",
        "limit": 80,
        "weekday": times.day_of_week,
        "state": np.where(wave > 0, "running", "idle"),
    }
    stamps = CLOCKS[random.choice(list(CLOCKS))](times)
    columns = {"time": stamps} | {n: own for n, own in optional.items() if random.random() < 0.4}
    sensors = [{}] if random.random() < 0.6 else [{"sensor": name} for name in ("inlet", "outlet")]
    labels = {"label": (wave > 0.98).astype(int)} if random.random() < 0.4 else {}
    parts = [
        pd.DataFrame(columns | own | {"flow": measured(20 + 30 * n), "heat": measured(60)} | labels)
        for n, own in enumerate(sensors)
    ]
    frame = pd.concat(parts).astype(str)
    return frame.sort_index(kind="stable") if random.random() < 0.5 else frame


def spoiled(frame, random):
    frame = frame.copy()
    for row in random.choice(len(frame), random.integers(1, 5), replace=False):
        column = random.integers(frame.shape[1])
        cell = frame.iat[row, column]
        slips = [cell[1:] + cell[0], cell.title()] if cell[0].isalpha() else ["7.5"]
        frame.iat[row, column] = random.choice(JUNK + slips * 2)
    return frame


WRITERS = [
    lambda frame: frame.to_csv(index=False),
    lambda frame: frame.to_csv(index=False, sep=";"),
    lambda frame: json.dumps(frame.to_dict("records")),
]


@pytest.mark.parametrize("seed", range(200))
@pytest.mark.slow
def test_a_few_cells_change_no_column_role_or_time(seed):
    random = np.random.default_rng(seed)
    frame, write = ordinary(random), WRITERS[seed % len(WRITERS)]
    clean, odd = (read_table(write(own).encode()) for own in (frame, spoiled(frame, random)))
    assert clean.value_column in ("flow", "inlet flow")
    assert (odd.value_column, list(odd.columns)) == (clean.value_column, list(clean.columns))
    assert [odd.understood.get(role) for role in ROLES] == [clean.understood.get(r) for r in ROLES]
    assert_array_equal(odd.times, clean.times)
