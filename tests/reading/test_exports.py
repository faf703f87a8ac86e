"""Each kind of export gives its true series, under its true name and times."""

from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from offbeat import Auto, InputError
from offbeat.numerics.period import dominant_period
from offbeat.series import Series
from offbeat_app.analysis.rereading import resolved
from offbeat_app.data import limits
from offbeat_app.data.axis import axis_of
from offbeat_app.export.results import anomaly_records
from offbeat_app.prepare.preparation import prepare
from offbeat_app.reading.reader import read_table
from tests.reading import exports
from tests.reading.exports import (
    CALM,
    DAILY,
    DAYS,
    ELAPSED,
    HOURLY,
    TIMES,
    VALUES,
    packed,
    rows,
    text,
)
from tests.signals import sine


def opened(content, column=None, steps=None, **options):
    return prepare(read_table(content, wanted=column, **options), column, **steps or {})


def clear(dataset):
    found = Auto().detect(dataset.values, top=3)
    pairs = zip(anomaly_records(dataset, found), found.evidence.findings, strict=True)
    return [record for record, finding in pairs if finding.clear]


def said(dataset):
    return " ".join(dataset.warnings)


@pytest.mark.parametrize("kind", [*HOURLY, *DAILY])
def test_the_readings_come_back_with_their_times(kind):
    column, content = (HOURLY | DAILY)[kind]
    dataset = opened(content, column)
    assert dataset.column == column
    assert_array_equal(dataset.values, VALUES)
    assert_array_equal(dataset.times, TIMES if kind in HOURLY else DAYS)
    assert clear(dataset)[0]["start_time"].startswith(str(dataset.times[300])[:19])


@pytest.mark.parametrize("kind", ELAPSED)
def test_the_readings_come_back_with_their_seconds(kind):
    column, rate, content = ELAPSED[kind]
    dataset = opened(content, column)
    assert_allclose(dataset.values, VALUES, atol=1e-3)
    assert_allclose(dataset.seconds, np.arange(480) / rate)
    first = clear(dataset)[0]
    assert (first["start"], first["start_seconds"]) == (300, pytest.approx(300 / rate))


@pytest.mark.parametrize("kind", [*HOURLY, *DAILY, *ELAPSED])
@pytest.mark.slow
def test_the_resolved_options_give_the_same_table(kind):
    content = (HOURLY | DAILY | ELAPSED)[kind][-1]
    table = read_table(content)
    assert read_table(content, **resolved(table)).same_as(table)


@pytest.mark.parametrize(
    ("kind", "unit"),
    [
        ("units and details", "Deg C"),
        ("many headers", "Wh"),
        ("units in cells", "°C"),
        ("edf", "mV"),
    ],
)
def test_units_are_kept(kind, unit):
    column, *_, content = (HOURLY | ELAPSED)[kind]
    assert opened(content, column).unit == unit


def test_no_clock_or_part_of_a_date_is_analysed():
    assert list(read_table(HOURLY["split date, newest first"][1]).columns) == ["WDIR", "WTMP"]
    assert read_table(ELAPSED["settings beside"][2]).value_column == "column 4"


def test_each_guess_of_layout_can_be_overruled():
    assert len(read_table(HOURLY["stacked"][1], id_column="none")) == 960
    assert len(read_table(HOURLY["a day a row"][1], unroll="no")) == 20
    assert len(read_table(HOURLY["dated total"][1], totals="keep")) == 481
    states = text("time,shift,x", (f"{row},{n % 3},1" for n, row in enumerate(rows("{t}"))))
    assert list(read_table(states, id_column="shift").columns) == ["0", "1", "2"]


@pytest.mark.parametrize("state", ["{t:%A}", "{t:%p}", "{t:%b %d}x"])
def test_a_column_of_states_is_no_id(state):
    assert list(read_table(text("time,kind,x", rows(f"{{t}},{state},{{v}}"))).columns) == ["x"]


def test_a_slot_is_still_a_column():
    assert_array_equal(opened(HOURLY["a day a row"][1], "12:00-13:00").values, VALUES[12::24])


def test_a_year_a_row_is_unrolled_into_months():
    years = (
        f"{1980 + n}," + ",".join(map(str, own)) for n, own in enumerate(VALUES.reshape(40, 12))
    )
    dataset = opened(text("Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec", years))
    assert_array_equal(dataset.values, VALUES)
    axis = axis_of(dataset)
    assert [axis.duration(12), axis.duration(36), axis.lasts(1, 7)] == [
        "1 year",
        "3 years",
        "6 months",
    ]


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        ("units and details", "Deg C", "AirTemp"),
        ("stacked", "Value", "a"),
        ("split date, newest first", "degC", "WTMP"),
    ],
)
def test_a_name_that_the_first_edition_gave_keeps_working(kind, old, new):
    assert opened(HOURLY[kind][1], old).column == new


def test_a_footer_longer_than_the_data_gives_one_warning():
    dataset = opened(text("Time;x", rows("{t};{v}")[:10], ["Sent by the meter;"] * 15))
    assert_array_equal(dataset.values, VALUES[:10])
    assert dataset.warnings == (
        "Skipped 15 lines below the data, from line 12: 'Sent by the meter;'.",
    )


def test_one_cause_gives_one_warning():
    lines = (";".join(f"{20 + n},{100 + place}" for place in range(24)) for n in range(30))
    assert len(read_table(text(lines)).warnings) == 1


def test_midnight_may_be_written_24_00():
    lines = (f"{t:%d.%m.%Y};{t.hour + 1:02}:00;{v}" for t, v in zip(TIMES, VALUES, strict=True))
    assert_array_equal(opened(text("Date;Time;x", lines)).times, TIMES + pd.Timedelta("1h"))


def test_times_that_cannot_be_read_are_named():
    assert "'stamp' looks like times" in said(opened(text("stamp,x", rows("{t:%j~%H:%M},{v}"))))


def test_two_digit_years_form_one_run():
    years = pd.date_range("1961-01-13", periods=50, freq="365D")
    assert_array_equal(
        opened(text("day,x", rows("{t:%d/%m/%y},{v}", years, VALUES[:50]))).times, years
    )


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_the_hour_that_repeats_in_autumn_keeps_its_order(zone):
    true = pd.date_range("2024-10-22", periods=2880, freq="5min", tz="Europe/Berlin")
    values = (20 + 5 * sine(2880, 288, noise=0.01)).round(3)
    dataset = opened(text("time,x", rows("{t:%Y-%m-%d %H:%M},{v}", true, values)), time_zone=zone)
    assert_array_equal(dataset.values, values)
    assert (np.diff(axis_of(dataset).x) > 0).all()
    assert clear(dataset) == []
    if zone:
        assert_array_equal(dataset.times, true.tz_convert(None))


def test_times_are_shown_and_cut_in_the_chosen_zone():
    content = HOURLY["stacked"][1]
    dataset = opened(content, steps={"start": "2024-01-02 00:00"}, time_zone="Asia/Kolkata")
    assert dataset.rows[0] == 19
    assert axis_of(dataset).place(0) == "2024-01-02 00:30"
    assert clear(dataset)[0]["start_time"] == "2024-01-13T17:30:00+05:30"
    daily = opened(content, steps={"resample": "1d"}, time_zone="America/New_York")
    assert daily.rows[:3].tolist() == [0, 5, 29]
    with pytest.raises(InputError, match="such as Europe/Berlin"):
        read_table(content, time_zone="Mars/Olympus")


def test_an_ambiguous_zone_is_named_and_not_guessed():
    dataset = opened(text("time,x", rows("{t} IST,{v}")))
    assert_array_equal(dataset.times, TIMES)
    assert not dataset.utc
    assert "IST" in said(dataset)


def test_a_rate_gives_seconds_to_cut_and_resample_by():
    steps = {"start": "1s", "end": "3.5 s", "resample": "100ms"}
    dataset = opened(text(rows("{v}")), steps=steps, rate=100)
    assert_allclose(dataset.values, VALUES[100:350].reshape(-1, 10).mean(axis=1))
    assert axis_of(dataset).stretch(0, 25) == "1.0 s to 3.4 s"


def test_runs_whose_clock_starts_over_are_not_shuffled():
    dataset = opened(text("time (s),x", (f"{n % 48 / 2},{v}" for n, v in enumerate(VALUES))))
    assert_array_equal(dataset.values, VALUES)
    assert "starts over" in said(dataset)


def test_a_duration_agrees_with_its_ends_where_steps_vary():
    times = TIMES[:400].append(pd.date_range(TIMES[400], periods=600, freq="5min"))
    axis = axis_of(opened(text("time,x", rows("{t},{v}", times, np.resize(VALUES, 1000)))))
    assert [axis.lasts(300, 306), axis.lasts(500, 506)] == ["6 h", "30 min"]


def test_prefixes_are_multiplied_out_and_a_k_is_doubted():
    dataset = opened(text("Requests", "701", "1.61 K", "2 M", "950"))
    assert_allclose(dataset.values, [701, 1610, 2e6, 950])
    assert "kelvin" in said(dataset)
    assert "kelvin" in said(opened(text("time,x", rows("{t},{v} K"))))


@pytest.mark.parametrize(("code", "places"), [(-9999, [100]), (-200, [50, 51, 52, 140, 400])])
def test_a_code_for_missing_is_missing_unless_overruled(code, places):
    content = exports.with_code(code, *places)
    dataset = opened(content)
    assert np.flatnonzero(np.isnan(dataset.values)).tolist() == places
    assert f"Took {code}" in said(dataset)
    assert clear(dataset)[0]["start"] == 300
    as_data = opened(content, missing="none").values
    assert as_data.min() == code
    assert dominant_period(Series.of(as_data)) == 24


def test_a_zero_in_an_outage_is_data_unless_named():
    content = exports.with_code(0, *range(100, 110))
    assert not np.isnan(opened(content).values).any()
    assert np.isnan(opened(content, missing="0").values).sum() == 10


def test_a_hole_is_a_gap_and_rows_keep_their_numbers():
    lines = rows("{t},{v}")
    dataset = opened(text("time,x", lines[:100], lines[107:]))
    assert np.flatnonzero(np.isnan(dataset.values)).tolist() == list(range(100, 107))
    assert [(each["start"], each["end"]) for each in clear(dataset)] == [(293, 299)]


def test_an_outage_with_no_rows_is_stated():
    lines = rows("{t},{v}", values=CALM)
    dataset = opened(text("time,x", lines[:300], lines[324:]))
    assert "from 2024-01-13T12:00:00 for 1 day" in said(dataset)
    assert clear(dataset) == []


def test_nights_and_weekends_are_joined():
    hours = pd.date_range("2024-01-01", periods=24 * 84, freq="h")
    open_hours = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour < 17)]
    assert_array_equal(opened(text("time,x", rows("{t},{v}", open_hours))).values, VALUES)


def test_a_recorder_that_restarts_elsewhere_leaves_a_gap():
    def segment(north):
        # Half a step on, since a point on the map's middle line would flip between quarters.
        turns = np.arange(0.5, 400) * np.pi / 20 + np.random.default_rng(0).normal(0, 0.002, 400)
        point = '<trkpt lat="{:.6f}" lon="{:.6f}"><extensions><x:hr>{}</x:hr></extensions></trkpt>'
        places = zip(north + np.sin(turns) / 100, 20 + np.cos(turns) / 100, strict=True)
        return "<trkseg>" + "".join(point.format(*place, 120) for place in places) + "</trkseg>"

    table = read_table(f'<gpx xmlns:x="x"><trk>{segment(10)}{segment(10.05)}</trk></gpx>'.encode())
    assert (table.columns["heart rate"] == 120).all()
    dataset = prepare(table)
    assert np.isnan(dataset.values[400])
    assert clear(dataset) == []


def test_a_slower_signal_is_analysed_at_its_own_rate():
    dataset = opened(exports.recording(), "Breath")
    assert_allclose(dataset.values, exports.OTHER[:120], atol=1e-3)
    assert axis_of(dataset).duration(60) == "1 s"


def workbook(cells, *, from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in cells:
        book.active.append(row)
    return packed(book.save)


def test_formulas_with_no_stored_result_are_named():
    assert "formulas in column B" in said(
        opened(workbook([["x", "y"], *([v, "=A2*2"] for v in VALUES)]))
    )
    with pytest.raises(InputError, match="formulas in column A"):
        read_table(workbook([["y"], *(["=1+1"] for _ in VALUES)]))


def test_day_numbers_follow_a_workbooks_calendar():
    content = workbook(
        [["date", "x"], *([43830 + n, v] for n, v in enumerate(VALUES))], from_1904=True
    )
    assert_array_equal(opened(content).times, DAYS)


def test_a_period_index_gives_times():
    frame = pd.DataFrame({"x": VALUES}, pd.period_range("1980-01", periods=480, freq="M"))
    assert_array_equal(opened(packed(frame.to_parquet)).times, frame.index.to_timestamp())


@pytest.mark.parametrize("kind", ["matlab", "sound", "edf", "bdf", "records", "range query"])
@pytest.mark.slow
def test_damage_gives_an_input_error_and_nothing_else(kind):
    content, random = (HOURLY | ELAPSED)[kind][-1], np.random.default_rng(0)
    for _ in range(4 if kind == "matlab" else 150):
        with pytest.raises(InputError):
            read_table(content[: random.integers(140, len(content) - 10)])
        spoiled = np.frombuffer(content, np.uint8).copy()
        spoiled[random.integers(8, random.choice([300, 900]), 4)] = random.integers(256, size=4)
        with suppress(InputError):
            prepare(read_table(spoiled.tobytes()))


@pytest.mark.parametrize("kind", ["matlab", "sound", "edf", "records"])
def test_the_limits_hold_for_every_format(kind, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 400)
    with pytest.raises(InputError, match="limit is 400"):
        read_table((HOURLY | ELAPSED)[kind][-1])
