"""Texts whose layout or times are easily taken for something else."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from offbeat_app.data.times import iso_time
from offbeat_app.prepare.loading import load
from offbeat_app.reading.reader import read_table
from tests.reading.exports import DAYS, OTHER, TIMES, VALUES, interleaved, rows, text


def said(table):
    return " ".join(table.warnings)


@pytest.mark.parametrize("arrange", [interleaved, lambda a, b: a + b])
@pytest.mark.parametrize("repeats", [2, 5])
def test_series_on_a_coarse_clock_keep_the_files_order(arrange, repeats):
    coarse = TIMES[np.arange(480) // repeats]
    table = read_table(
        text("t,coil,x", arrange(rows("{t},A,{v}", coarse), rows("{t},B,{w}", coarse)))
    )
    assert_array_equal([table.columns["A"], table.columns["B"]], [VALUES, OTHER])


@pytest.mark.parametrize("places", [[0], [479], [7, 8], [3, 100, 200, 301]])
@pytest.mark.parametrize("stray", ["nroth", "North", ""])
def test_a_misspelt_constant_makes_no_series(places, stray):
    lines = [
        line.replace("north", stray) if n in places else line
        for n, line in enumerate(rows("{t},north,{v}"))
    ]
    table = read_table(text("time,site,load", lines))
    assert list(table.columns) == ["load"]
    assert_array_equal(table.columns["load"], VALUES)


def test_a_misspelt_id_goes_to_the_series_that_lacks_its_row():
    lines = interleaved(rows("{t},north,{v}"), rows("{t},south,{w}"))
    lines[0] = lines[0].replace("north", "nroth")
    table = read_table(text("time,site,load", lines))
    assert_array_equal([table.columns["north"], table.columns["south"]], [VALUES, OTHER])
    assert "took 'nroth' for 'north'" in said(table)


def test_a_short_series_is_not_chosen_beside_a_far_longer_one():
    table = read_table(text("time,site,load", rows("{t},a,{w}")[:60], rows("{t},b,{v}")))
    assert (table.value_column, list(table.columns)) == ("b", ["a", "b"])


@pytest.mark.parametrize(
    ("layout", "times"),
    [
        ("%Y%m%d%H", TIMES),
        ("%Y%m%d%H%M", TIMES),
        ("%Y%m%d%H%M%S", TIMES),
        ("%y%m%d%H%M", TIMES),
        ("%Y%m%d", DAYS),
    ],
)
def test_digits_that_step_like_a_calendar_are_dates(layout, times):
    assert_array_equal(
        read_table(text("time,x", rows(f"{{t:{layout}}},{{v}}", times))).times, times
    )


def test_digits_that_step_evenly_are_an_epoch_though_they_begin_like_a_date():
    lines = (f"{2_025_030_300 + 60 * n},{v}" for n, v in enumerate(VALUES))
    table = read_table(text("time,x", lines))
    assert iso_time(table.times[1]) == "2034-03-03T20:26:00"
    assert "in the future" in said(table) or np.datetime64("now") > np.datetime64("2033")


@pytest.mark.parametrize(
    "layout", ["%m-%d %H:%M:%S", "%b %d %H:%M:%S", "%d %b %H:%M", "%d.%m. %H:%M"]
)
def test_times_with_no_year_get_one_that_is_named(layout):
    lines = rows(f"{{t:{layout}}},{{v}}")
    table = read_table(text("time,x", lines))
    assert (np.diff(table.times) == np.timedelta64(1, "h")).all()
    assert f"taken to begin in {iso_time(table.times[0])[:4]}" in said(table)
    assert_array_equal(read_table(text("time,x", lines), year=2024).times, TIMES)
    assert_array_equal(read_table(text("Started 2024-01-01", "time,x", lines)).times, TIMES)


def test_times_with_no_year_run_on_into_the_next():
    times = TIMES - pd.Timedelta("10D")
    table = read_table(text("time,x", rows("{t:%b %d %H:%M},{v}", times)), year=2023)
    assert_array_equal(table.times, times)


@pytest.mark.parametrize(
    ("first", "step", "doubt"),
    [("1970-01-01", "1s", "never set"), ("2024-01-01", "0s", "never change")],
)
def test_times_that_make_no_sense_are_named(first, step, doubt):
    times = pd.Timestamp(first) + pd.Timedelta(step) * pd.Index(range(480))
    assert doubt in said(read_table(text("time,x", rows("{t},{v}", times))))


@pytest.mark.parametrize(("zone", "short"), [("Asia/Manila", "PST"), ("Asia/Kolkata", "IST")])
def test_the_given_zone_says_what_its_abbreviation_means(zone, short):
    table = read_table(text("time,x", rows(f"{{t}} {short},{{v}}")), time_zone=zone)
    assert_array_equal(table.times, TIMES.tz_localize(zone).tz_convert(None))


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("zone", "day"), [("Africa/Cairo", "2024-10-30"), ("Australia/Lord_Howe", "2024-04-05")]
)
def test_a_clock_that_goes_back_in_the_given_zone_leaves_order_and_no_gap(zone, day, way, tmp_path):
    universal = pd.date_range(day, periods=480, freq="15min")
    local = universal.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    (path := tmp_path / "x.csv").write_bytes(text("time,x", rows("{t},{v}", local)[::way]))
    dataset = load(path, time_zone=zone)
    assert_array_equal(dataset.times, universal)
    assert_array_equal(dataset.values, VALUES)


@pytest.mark.parametrize(
    ("name", "field", "times"),
    [("slot", "{t.hour}", TIMES), ("dow", "{t.day_of_week}", TIMES), ("m", "{t.month}", DAYS)],
)
def test_a_counter_of_the_calendar_is_not_the_series(name, field, times):
    table = read_table(text(f"time,{name},demand", rows(f"{{t}},{field},{{v}}", times)))
    assert (table.value_column, list(table.columns)) == ("demand", [name, "demand"])


@pytest.mark.parametrize("word", ["M", "missing value", "Bad"])
def test_a_column_that_is_mostly_a_word_for_missing_is_offered(word):
    lines = (
        f"{t},{word if n % 12 else v},{w}"
        for n, (t, v, w) in enumerate(zip(TIMES, VALUES, OTHER, strict=True))
    )
    table = read_table(text("time,air,wind", lines))
    assert_array_equal(table.columns["air"][::12], VALUES[::12])
    assert np.isfinite(table.columns["air"]).sum() == 40


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
def test_columns_beyond_the_names_are_numbered(separator):
    lines = ["time,probes", *rows("{t:%Y-%m-%dT%H:%M},{v:.2f},{w:.2f},{w:.2f}")]
    table = read_table(text(line.replace(",", separator) for line in lines))
    assert list(table.columns) == ["probes", "column 2", "column 3"]
    assert_array_equal(table.columns["probes"], VALUES)
    assert "2 names for 4 columns" in said(table)


@pytest.mark.parametrize("width", [2, 20])
def test_free_text_at_the_ends_of_lines_keeps_names_and_times(width):
    header = "#  Time UID PID " + " ".join(f"m{n}" for n in range(width)) + " Command"
    cells = " {w}" * (width - 1)
    jobs = [f"{{t.value}} 0 11 {{v}}{cells} run --level 3", f"{{t.value}} 5 25 {{w}}{cells} idle"]
    table = read_table(text("monitor 2.1 on a host", header, interleaved(*map(rows, jobs))))
    assert table.value_column == "run --level 3 m0"
    assert_array_equal(table.columns[table.value_column], VALUES)
    assert_array_equal(table.times, TIMES)


def test_a_few_long_lines_are_a_series_each():
    content = text(",".join(["a", *map(str, VALUES)]), ",".join(["b", *map(str, OTHER)]))
    assert_array_equal(read_table(content).columns["b"], OTHER)
    assert len(read_table(content, transpose="no")) == 2


def test_traces_after_their_classes_stay_in_their_rows():
    lines = ("\t".join([str(n % 2), *map(str, np.roll(VALUES, n))]) for n in range(20))
    assert len(read_table(text(lines))) == 20


@pytest.mark.parametrize("wide_rows", [[1], range(len(VALUES))])
def test_full_width_digits_are_numbers(wide_rows):
    cells = [str(value) for value in VALUES]
    for row in wide_rows:
        cells[row] = "".join(chr(ord(sign) + 0xFEE0) for sign in cells[row])
    table = read_table(text("flow,load", map("{},{}".format, OTHER, cells)))
    assert_array_equal(table.columns["load"], VALUES)
    assert not table.warnings


def test_columns_that_spell_out_the_time_beside_it_are_not_the_series():
    times = pd.date_range("2024-03-01", periods=len(VALUES), freq="30min")
    table = read_table(text("time,Hour,Minute,ghi", rows("{t},{t.hour},{t.minute},{v}", times)))
    assert (table.value_column, list(table.columns)) == ("ghi", ["Hour", "Minute", "ghi"])


@pytest.mark.parametrize("days", [3, 6])
def test_the_last_hour_of_a_year_that_is_not_named_stays_in_its_place(days):
    starts = pd.date_range("2010-12-29", periods=24 * days, freq="h")
    lines = (f"{t.month},{t.day},{t.hour + 1},{v}" for t, v in zip(starts, VALUES, strict=False))
    table = read_table(text("month,day,hour,air", lines), year=2010)
    assert_array_equal(table.times, starts + pd.Timedelta("1h"))
    assert_array_equal(table.columns["air"], VALUES[: len(starts)])


@pytest.mark.parametrize("spelling", ["{t.month}/{t.day}/{t.year}", "{t:%d/%m/%Y}", "{t:%m/%d/%y}"])
@pytest.mark.parametrize(("step", "count"), [("MS", 15), ("MS", 119), ("QS", 40), ("D", 12)])
def test_the_firsts_of_months_are_not_the_days_of_januaries(spelling, step, count):
    times = pd.date_range("2013-01-01", periods=count, freq=step)
    lines = [f"{spelling.format(t=t)},{v}" for t, v in zip(times, VALUES, strict=False)]
    assert_array_equal(read_table(text("date,index", lines)).times, times)


def test_an_earlier_edition_keeps_its_reading_of_the_firsts_of_months():
    lines = [f"{1 + n % 12}/1/{2013 + n // 12},{v}" for n, v in enumerate(VALUES[:30])]
    assert read_table(text("date,index", lines), edition="2").times[1] < np.datetime64("2013-01-03")


@pytest.mark.parametrize(
    ("header", "spelling", "step"),
    [
        ("month", "{t:%b %Y}", "MS"),
        ("month", "{t:%Y-%B}", "MS"),
        ("period", "{t.year}Q{t.quarter}", "QS"),
        ("period", "q{t.quarter} {t.year}", "QS"),
        ("year,quarter", "{t.year},{t.quarter}", "QS"),
    ],
)
def test_months_and_quarters_count_by_their_first_days(header, spelling, step):
    times = pd.date_range("1998-07-01", periods=40, freq=step)
    lines = [f"{spelling.format(t=t)},{v}" for t, v in zip(times, VALUES, strict=False)]
    table = read_table(text(f"{header},output", lines))
    assert_array_equal(table.times, times)
    assert (table.value_column, table.warnings) == ("output", ())


def test_a_month_beside_the_dates_is_not_the_time():
    table = read_table(text("billed,day,used", rows("{t:%b %Y},{t},{v}", DAYS)))
    assert table.understood["time_column"] == "day"
