"""Each guess is shown, and can be overruled."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from offbeat import InputError
from offbeat_app.data.times import iso_time
from offbeat_app.reading.reader import read_table

LOG = "time,site,flow,label\n" + "".join(
    f"2024-03-11 {row}\n"
    for row in ["02:00,d,4,0", "01:00,c,NA,1", "00:30,b,7.50,0", "00:00,a,5,0"]
)


def read(text, **options):
    return read_table(text.encode(), **options)


def test_the_table_says_what_was_understood():
    table = read("Report\n" + LOG)
    assert table.understood == {
        "encoding": "utf-8",
        "separator": "comma",
        "decimal": "point",
        "skip_rows": 1,
        "header": "yes",
        "time_column": "time",
        "date_order": None,
        "time_unit": None,
        "time_format": None,
        "label_column": "label",
        "id_column": "none",
        "missing": "none",
        "holes": "gaps",
        "time_zone": None,
    }
    assert table.choices["label_column"] == ["none", "label"]
    assert dict(table.facts) == {
        "Format": "Text",
        "Rows": "4",
        "Columns": "4 (2 numeric)",
        "Sampling step": "30 min",
        "Time range": "2024-03-11T00:00:00 to 2024-03-11T02:00:00",
        "Gaps": "1",
        "Missing values": "1",
    }
    assert table.preview[2] == ("2024-03-11 00:30", "b", "7.50", "0")
    assert table.texts["site"].to_pylist() == list("abcd")


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("12,5\n14,25\n11,75\n", {"decimal": "comma"}, [12.5, 14.25, 11.75]),
        ("12,5\n14,25\n11,75\n", {"separator": "none"}, [12.5, 14.25, 11.75]),
        ("12,5\n14,25\n11,75\n", {"separator": "comma"}, [12, 14, 11]),
        ("n;v\n0;1.250\n1;3.500\n", {"decimal": "comma"}, [1250, 3500]),
        ("n;value\n0;950\n1;1.250\n", {"decimal": "point"}, [950, 1.25]),
        ("101\n3\n1\n4\n", {"header": "yes"}, [3, 1, 4]),
        ("ERR\n3\n1\n4\n", {"header": "no"}, [np.nan, 3, 1, 4]),
        ("360\n2\nflow\n3\n1\n4\n", {"skip_rows": 2}, [3, 1, 4]),
        ("t,v\n3,5\n1,7\n2,6\n", {"time_column": "t"}, [7, 6, 5]),
        (LOG, {"time_column": "none"}, [4, np.nan, 7.5, 5]),
    ],
)
def test_an_option_overrules_the_guess(text, options, values):
    assert_array_equal(read(text, **options).dataset().values, values)


@pytest.mark.parametrize(
    ("stamps", "options", "first"),
    [
        (["01/02/2024", "02/02/2024"], {"date_order": "month-first"}, "2024-01-02T00:00:00"),
        (["24-03-11", "24-03-12"], {}, "2024-03-11T00:00:00"),
        (["24-03-11", "24-03-12"], {"date_order": "day-first"}, "2011-03-24T00:00:00"),
        ([60, 120], {"time_unit": "s"}, "1970-01-01T00:01:00"),
        ([45362, 45363], {"time_unit": "days"}, "2024-03-11T00:00:00"),
        ([45362.04166667, 45362.08333333], {}, "2024-03-11T01:00:00"),
        (["2024_071 06h", "2024_071 07h"], {"time_format": "%Y_%j %Hh"}, "2024-03-11T06:00:00"),
    ],
)
def test_times_are_read_as_told(stamps, options, first):
    table = read("time,flow\n{},5\n{},3\n".format(*stamps), **options)
    assert iso_time(table.times[0]) == first


def test_seconds_of_a_day_are_not_taken_for_day_numbers():
    table = read("time,flow\n45000,5\n45001,3\n45002,4\n")
    assert table.times is None
    assert "set the time unit" in table.warnings[0]


def test_the_encoding_and_the_labels_can_be_set():
    content = "ток,pump,label\n5,1,0\n3,0,1\n".encode("koi8-r")
    table = read_table(content, encoding="koi8-r", label_column="pump")
    assert (table.value_column, table.labels.tolist()) == ("ток", [True, False])
    assert read_table(content, label_column="none").labels is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"separator": "dash"}, "Separator cannot be 'dash'. Use one of 'comma'"),
        ({"skip_rows": -1}, "whole number"),
        ({"skip_rows": 99}, "Skip fewer"),
        ({"colour": "red"}, "no reading option"),
        ({"encoding": "klingon"}, "encoding cannot be"),
        ({"time_column": "when"}, "no column 'when'.*time, site"),
        ({"time_column": "site"}, "no readable time"),
        ({"time_format": "%Q"}, "time format"),
        ({"label_column": "flow"}, "only 0 and 1"),
    ],
)
def test_a_wrong_option_is_refused_with_what_would_work(options, cause):
    with pytest.raises(InputError, match=cause):
        read(LOG, **options)


def test_the_options_load_without_the_table_libraries():
    code = (
        "import sys, offbeat_app.reading.options; print({'pandas', 'pyarrow'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("layout", ["%Y_%j", "%Y_%j %H:%M"])
def test_a_time_format_keeps_the_time_of_day_from_its_own_column(layout):
    table = read("date,time,flow\n2024_071,06:30,5\n2024_071,07:30,3\n", time_format=layout)
    assert iso_time(table.times[1]) == "2024-03-11T07:30:00"


@pytest.mark.parametrize("negative", ["(1.5)", "1.5-"])
def test_a_ledgers_negative_numbers_are_read(negative):
    table = read_table(f"net\n2.5\n{negative}\n3\n{negative}\n{negative}\n".encode(), "net.csv")
    assert (table.columns["net"].tolist(), list(table.warnings)) == ([2.5, -1.5, 3, -1.5, -1.5], [])
