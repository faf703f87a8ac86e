"""Every list in a JSON file is read or named, and a service's own words are passed on."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from offbeat import InputError
from offbeat_app.reading.reader import read_table
from tests.reading.exports import OTHER, TIMES, VALUES

STAMPS = TIMES.strftime("%Y-%m-%dT%H:%M:%SZ").tolist()
EPOCHS = [int(time.timestamp()) for time in TIMES]
SERIES = {"a": VALUES.tolist(), "b": OTHER.tolist()}
FRAME = pd.DataFrame(SERIES, index=TIMES)


def pairs(first, second):
    return list(map(list, zip(first, second, strict=True)))


def records(values, field="v", stamps=STAMPS):
    return [{"time": t, field: v} for t, v in zip(stamps, values, strict=True)]


def each(make):
    return [make(name, values) for name, values in SERIES.items()]


def influx(name, values, part=slice(None)):
    rows = pairs(STAMPS, values)[part]
    return {"name": "cpu", "tags": {"host": name}, "columns": ["time", "use"], "values": rows}


def read(document, **options):
    return read_table(json.dumps(document).encode(), **options)


TWO_SERIES = {
    "two lists": {name: records(values) for name, values in SERIES.items()},
    "two lists with fields of their own": {f"of {n}": records(v, n) for n, v in SERIES.items()},
    "two objects of columns": {n: {"time": STAMPS, "v": v} for n, v in SERIES.items()},
    "two lists of pairs": {n: pairs([1000 * t for t in EPOCHS], v) for n, v in SERIES.items()},
    "nested columns": {"time": STAMPS, "data": SERIES},
    "columns nested deeper": {"r": [{"timestamp": EPOCHS, "of": {"quote": [SERIES]}}]},
    "a chart's datasets": {"labels": STAMPS, "sets": each(lambda n, v: {"label": n, "data": v})},
    "a header row": [["time", "a", "b"], *map(list, zip(STAMPS, *SERIES.values(), strict=True))],
    "InfluxDB": {"results": [{"statement_id": 0, "series": each(influx)}]},
    "InfluxDB's statements": {"results": each(lambda n, v: {"series": [influx(n, v)]})},
    "InfluxDB's chunks": [
        {"results": [{"series": [influx(name, values, part)]}]}
        for name, values in SERIES.items()
        for part in (slice(200), slice(200, None))
    ],
    "CloudWatch": {
        "MetricDataResults": each(
            lambda n, v: {"Id": n, "Label": n, "Timestamps": STAMPS[::-1], "Values": v[::-1]}
        ),
        "Messages": [],
    },
    "Graphite": each(lambda n, v: {"target": n, "datapoints": pairs(v, EPOCHS)}),
    "OpenTSDB": each(lambda n, v: {"tags": {"host": n}, "dps": dict(pairs(EPOCHS, v))}),
    "keyed by time under a title": {
        "Meta": {"1. Information": "Hourly"},
        "Hours": json.loads(FRAME.astype(str).to_json(orient="index", date_format="iso")),
    },
} | {
    f"pandas' {orient}": json.loads(FRAME.to_json(orient=orient, date_format="iso"))
    for orient in ("index", "columns", "split", "table")
}


@pytest.mark.parametrize("kind", TWO_SERIES)
def test_two_series_are_two_columns(kind):
    table = read(TWO_SERIES[kind])
    assert list(table.columns) == ["a", "b"]
    assert_array_equal(list(table.columns.values()), [VALUES, OTHER])
    assert_array_equal(table.times, TIMES)


def test_pages_are_one_series():
    pages = [{"page": n, "data": records(VALUES)[n : n + 120]} for n in range(0, 480, 120)]
    assert_array_equal(read(pages).columns["v"], VALUES)


def test_a_list_with_other_columns_and_times_is_named_and_can_be_chosen():
    daily = records(OTHER[::24], "rain", STAMPS[::24])
    document = {"daily": daily, "hourly": records(VALUES), "stations": ["x", "y"]}
    table = read(document)
    assert list(table.columns) == ["v"]
    assert table.left_out.keys() == {"time", "daily", "stations"}
    assert_array_equal(read(document, sheet="daily").columns["rain"], OTHER[::24])


def test_lists_inside_records_are_columns_or_are_named():
    table = read([own | {"xy": [own["v"], 1.5], "tags": ["x"]} for own in records(VALUES)])
    assert list(table.columns) == ["v", "xy 0", "xy 1"]
    assert table.left_out["tags"] == "holds a list in each row"


def test_a_few_long_lists_are_a_series_each():
    table = read([EPOCHS, *SERIES.values()])
    assert_array_equal(table.times, TIMES)
    assert_array_equal(table.columns["column 2"], OTHER)


@pytest.mark.parametrize(
    "reply",
    [
        {"status": "error", "errorType": "bad_data", "error": "too many points"},
        {"results": [{"statement_id": 0, "error": "too many points"}]},
        {"error": {"code": 400, "message": "too many points"}},
        {"errors": [{"message": "too many points"}], "data": None},
        {"code": 400, "message": "too many points"},
    ],
)
def test_a_services_error_is_the_cause(reply):
    with pytest.raises(InputError, match="too many points"):
        read(reply)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"warnings": ["results truncated"]}, "results truncated"),
        ({"Messages": [{"Code": "Limit", "Value": "results truncated"}]}, "results truncated"),
        ({"partial": True}, "only a part"),
    ],
)
def test_a_services_warning_is_passed_on(fields, words):
    [warning] = read({"data": records(VALUES)} | fields).warnings
    assert words in warning


def test_a_column_of_errors_is_a_column():
    assert_array_equal(read({"time": STAMPS, "errors": SERIES["a"]}).columns["errors"], VALUES)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"v": }]', "damaged or cut short, from line 2, character 7"),
        ('{"v": 2},]', "comma before a closing bracket, at line 2"),
        ("// more", "comment at line 2"),
    ],
)
def test_broken_json_is_refused_with_its_cause_and_place(line, cause):
    with pytest.raises(InputError, match=cause):
        read_table(b'[{"v": 1},\n' + line.encode())


@pytest.mark.parametrize("wrapped", ["```json\n{}\n```\n", "// exported\n{}", "/* a\nb */ {}"])
def test_comments_and_fences_around_json_are_skipped(wrapped):
    content = wrapped.format(json.dumps(records(VALUES), indent=1)).encode()
    assert_array_equal(read_table(content).columns["v"], VALUES)
