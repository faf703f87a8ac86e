import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from offbeat import InputError
from offbeat_app.data.times import iso_time, iso_times
from offbeat_app.reading.reader import read_table

TIMES = pd.date_range("2024-03-11 06:30", periods=8, freq="12h")
VALUES = [3.5, 1.5, 4.5, 1.25, 5.5, 9.5, 2.5, 6.5]


def read(text):
    return read_table(text.encode(), "data.csv")


def stamped(stamps, header="time,flow", separator=","):
    rows = (f"{stamp}{separator}{value}" for stamp, value in zip(stamps, VALUES, strict=True))
    return read("\n".join([header, *rows]))


@pytest.mark.parametrize(
    ("text", "column", "labels"),
    [
        ("timestamp,value,is_anomaly\n0,5,0\n1,3,1\n2,4,0\n", "value", [False, True, False]),
        ("Data,Label\n5,0\n3,1\n4,0\n", "Data", [False, True, False]),
        ("anomaly,flow\nFALSE,5\nTRUE,3\nFALSE,4\n", "flow", [False, True, False]),
        ("5,0\n3,1\n4,0\n", "column 0", [False, True, False]),
        ("site,unit,pump on,flow\nA,7,0,5\nA,7,1,3\nA,7,0,4\n", "flow", None),
        ("value,label\n5,0\n3,2\n4,0\n", "value", None),
    ],
)
def test_the_series_and_the_labels_are_recognised(text, column, labels):
    table = read(text)
    assert table.value_column == column
    assert_array_equal(table.dataset().values, [5, 3, 4])
    assert labels == (None if table.labels is None else table.labels.tolist())


def test_a_column_is_chosen_by_name_or_by_its_place_in_the_file():
    table = read("site,a,a\nx,1,5\nx,3,2\nx,2,4\n")
    assert table.dataset("1").column == "a"
    assert_array_equal(table.dataset("2").values, [5, 2, 4])
    with pytest.raises(InputError, match=r"no numeric column 'site'\. It has: a, a \(2\)"):
        table.dataset("0")


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%d %b %Y %H:%M",
        '"%B %d, %Y %H:%M"',
        "%Y%m%d%H%M",
    ],
)
def test_times_are_read_in_common_layouts(layout):
    table = stamped(TIMES.strftime(layout))
    assert_array_equal(table.times, TIMES)
    assert (list(table.columns), table.warnings, table.utc) == (["flow"], (), False)


@pytest.mark.parametrize(("header", "separator"), [("date,time,flow", ","), ("time flow", " ")])
def test_a_date_and_a_time_of_day_are_joined(header, separator):
    table = stamped(TIMES.strftime(f"%Y-%m-%d{separator}%H:%M"), header, separator)
    assert_array_equal(table.times, TIMES)
    assert table.value_column == "flow"


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_epoch_numbers_become_times_in_utc(unit):
    table = stamped(TIMES.as_unit(unit).astype("int64"))
    assert_array_equal(table.times, TIMES)
    assert table.utc


@pytest.mark.parametrize("zone", ["+02:00", " +0200", " GMT+2", " UTC+02:00"])
def test_a_zone_east_of_greenwich_is_ahead_of_utc(zone):
    table = stamped(TIMES.strftime("%Y-%m-%d %H:%M") + zone)
    assert_array_equal(table.times, TIMES - pd.Timedelta(hours=2))
    assert table.utc


def test_a_spreadsheets_day_numbers_become_dates():
    table = stamped(45362.25 + np.arange(8), header="Date,flow")
    assert iso_time(table.times[0]) == "2024-03-11T06:00:00"


def test_mixed_offsets_become_utc():
    table = read("t, v\n2024-03-31T01:00+01:00, 1\n2024-03-31T03:00+02:00, 2\n")
    assert iso_times(table.times, utc=table.utc) == ["2024-03-31T00:00:00Z", "2024-03-31T01:00:00Z"]


@pytest.mark.parametrize(("layout", "first"), [("%d/%m/%Y", "day"), ("%m/%d/%Y", "month")])
def test_dates_that_do_not_tell_day_from_month_are_named(layout, first):
    days = pd.date_range("2024-03-01", periods=8)
    table = stamped(days.strftime(layout))
    assert_array_equal(table.times, days)
    assert f"with the {first} first" in table.warnings[0]


@pytest.mark.parametrize("stamps", [TIMES[::-1], range(8, 0, -1)], ids=["dates", "seconds"])
def test_newest_first_is_turned_round(stamps):
    table = stamped(stamps)
    assert_array_equal(table.dataset().values, VALUES[::-1])
    assert "newest to oldest" in table.warnings[0]


def test_disorder_repeats_and_holes_are_counted_and_lose_no_row():
    hours = [0, 1, 2, 1, 2, 3, 4, 9]
    table = stamped(TIMES[0] + pd.to_timedelta(hours, "h"))
    assert_array_equal(table.dataset().values, np.take(VALUES, [0, 1, 3, 2, 4, 5, 6, 7]))
    moved, repeats, holes = table.warnings
    assert "Moved 1 row" in moved
    assert "repeats in 2 rows" in repeats
    assert "1 hole" in holes


def test_a_row_with_an_impossible_date_keeps_its_place():
    days = [f"2024-01-{day},{day}" for day in range(10, 30)]
    days[5] = "2024-13-01,15"
    table = read("\n".join(["date,flow", *days]))
    assert_array_equal(table.dataset().values, range(10, 30))
    assert "'2024-13-01' in row 5" in table.warnings[0]


def test_times_are_written_no_finer_than_they_need():
    assert iso_time(np.datetime64("2024-03-11", "us")) == "2024-03-11T00:00:00"
    assert iso_time(np.datetime64("2024-03-11T00:00:00.25", "us")) == "2024-03-11T00:00:00.250"
