"""A known table, written in a random dialect, is read back."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from offbeat_app.reading.reader import read_table
from offbeat_app.reading.text import cells, splitting
from offbeat_app.reading.times import timestamps

pytestmark = pytest.mark.slow

TIMES = pd.date_range("2024-03-10 06:30", periods=30, freq="5h")
LAYOUTS = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "epoch"]


def written(seed):
    random = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[random.integers(len(choices))]

    values = np.round(random.normal(0, any_of(1, 5000), len(TIMES)), 2)
    values[random.integers(len(TIMES), size=any_of(0, 2))] = np.nan
    labels = random.random(len(TIMES)) < 0.2
    separator, layout = any_of(",", ";", "\t", "|", "   "), any_of(*LAYOUTS)
    marks = str.maketrans(".,", any_of(".,", ",."))
    number, missing = any_of("{:.2f}", "{:,.2f}", "{:.7e}"), any_of("NA", "null", "#N/A", "-")
    stamps = TIMES.as_unit("ms").astype("int64") if layout == "epoch" else TIMES.strftime(layout)
    rows = [
        [str(stamp), missing if np.isnan(value) else number.format(value).translate(marks), label]
        for stamp, value, label in zip(stamps, values, map(str, labels * 1), strict=True)
    ][:: any_of(1, -1)]
    quote_all = any_of(False, False, True)

    def line(row):
        quoted = (f'"{cell}"' if quote_all or separator[0] in cell else cell for cell in row)
        return separator.join(quoted)

    lines = [
        *any_of([], ["Plant report", ""], ["# exported"]),
        line(["time", "Débit", "label"]),
        *any_of([], [line(["-", "l/s", "-"])]),
        *map(line, rows),
        *any_of([], [""], [line(["Total", "12", "3"])]),
    ]
    encoding = any_of("utf-8", "utf-8-sig", "utf-16", "cp1252")
    return any_of("\n", "\r\n").join(lines).encode(encoding), values, labels


def assert_holds(table, values, labels):
    assert table.value_column == "Débit"
    assert_array_equal(table.dataset().values, values)
    assert_array_equal(table.times, TIMES)
    assert_array_equal(table.labels, labels)


@pytest.mark.parametrize("seed", range(100))
def test_the_table_comes_back_by_guess_and_by_what_was_understood(seed):
    content, values, labels = written(seed)
    table = read_table(content)
    assert_holds(table, values, labels)
    again = read_table(content, **table.understood)
    assert_holds(again, values, labels)
    assert again.understood == table.understood


@pytest.mark.parametrize("seed", range(150))
def test_the_values_come_back_from_any_layout(seed):
    random = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[random.integers(len(choices))]

    times = pd.date_range("2024-03-10 06:30", periods=any_of(30, 300), freq="5h")
    ids = any_of([""], ["north", "south"], ["7", "12", "31"])
    values = np.round(random.normal(50, 5, (len(ids), len(times))), 2)
    clock_names, clock, clock_units = any_of(
        (["time"], "%Y-%m-%d %H:%M", ["-"]),
        (["date", "hour"], "%d.%m.%Y|%H:%M", ["dd.mm.yyyy", "hh:mm"]),
        (["year", "month", "day", "hour", "minute"], "%Y|%m|%d|%H|%M", ["-"] * 5),
    )
    rows = [
        [*time.strftime(clock).split("|"), *[name] * bool(name), f"{values[series, row]:.2f}"]
        for series, name in enumerate(ids)
        for row, time in enumerate(times)
    ]
    if any_of(False, True):  # interleaved
        rows = [row for first in range(len(times)) for row in rows[first :: len(times)]]
    names = [*clock_names, *["sensor"] * bool(ids[0]), "flow"]
    padding = [""] * any_of(0, len(names) - 2)
    table = [
        *any_of(
            [],
            [["Plant report", *padding]],
            [["Site", "Mill", *padding], ["Gain", "2.5", *padding], []],
        ),
        names,
        *any_of([], [[*clock_units, *["-"] * bool(ids[0]), "l/s"]]),
        *rows[:: any_of(1, -1)],
        *any_of(
            [],
            [[], ["End of report", *padding]] * 4,
            [[""] * (len(names) - 1) + [f"{values.sum():.2f}"]],
        ),
    ]
    read = read_table("\n".join(map(any_of(",", ";", "\t").join, table)).encode())
    assert_array_equal([read.columns[name or "flow"] for name in ids], values)
    assert_array_equal(read.times, times)


@pytest.mark.parametrize("seed", range(40))
def test_the_quick_way_equals_the_careful_way(monkeypatch, seed):
    content, values, labels = written(seed)
    quick = read_table(content)
    monkeypatch.setattr(cells, "_regular_columns", lambda *_: None)
    monkeypatch.setattr(timestamps, "clean_times", lambda _: None)
    monkeypatch.setattr(splitting, "read_clean", lambda *_: None)
    careful = read_table(content)
    assert_holds(careful, values, labels)
    for part in ("warnings", "utc", "understood", "facts", "preview"):
        assert getattr(careful, part) == getattr(quick, part)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    "late",
    ["", ",,,", "#,1,a,0", "Total,9,,", ",1.5,a,0", "2024-13-01,1.5,a,0", "2025-01-01T00:00Z,1,a,0"]
    + [f"2025-01-01,{cell},a,0" for cell in ["2.5", " 2 ", "NA", "", "inf", "ERR", "0x1", '"1,5"']],
)
def test_a_flaw_far_below_the_sample_is_read_as_the_careful_way_does(monkeypatch, separator, late):
    days = pd.date_range("2024-01-01", periods=300).strftime("%Y-%m-%d")
    lines = ["time,flow,site,label", *(f"{day},{n % 7}.50, a,0" for n, day in enumerate(days))]
    content = "\n".join([*lines, late, ""]).replace(",", separator).encode()
    quick = read_table(content)
    monkeypatch.setattr(splitting, "read_clean", lambda *_: None)
    careful = read_table(content)
    assert_array_equal(quick.dataset().values, careful.dataset().values)
    assert_array_equal(quick.times, careful.times)
    for part in ("warnings", "utc", "understood", "facts", "preview", "texts"):
        assert getattr(quick, part) == getattr(careful, part)
