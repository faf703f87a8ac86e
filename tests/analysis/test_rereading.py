"""What was stored about a file stays on the same readings, however the file is read today."""

import json
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

from offbeat_app.analysis.rereading import marks_in, resolved
from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.marks import Mark
from offbeat_app.reading.layouts import long
from offbeat_app.reading.reader import read_table
from offbeat_app.state.analyses import reopened
from tests.reading.exports import HOURLY, OTHER, VALUES, rows, text

FAULT = VALUES[300:306]
# The column and the rows that held the fault, as the reader of format 1 had them.
AS_RELEASED = {
    "units and details": ("Deg C", 300, 306),
    "padded preamble": ("column 3", 302, 308),
    "split date, newest first": ("degC", 174, 180),
    "stacked": ("Value", 600, 612),
}


def format_1(column, start, end):
    header = json.loads(Analysis(column=column, marks=(Mark(start, end, "confirmed"),)).to_json())
    del header["resolved"]
    return Analysis.from_json(json.dumps(header | {"version": 1}))


@pytest.mark.parametrize("kind", AS_RELEASED)
def test_format_1_opens_on_its_column_with_its_mark_on_the_same_readings(kind):
    column, start, end = AS_RELEASED[kind]
    subject = reopened(replace(format_1(column, start, end), content=HOURLY[kind][1])).subject
    assert subject.dataset.column == column
    expected = {*FAULT, *OTHER[300:306]} if kind == "stacked" else set(FAULT)
    assert set(subject.dataset.values[start:end]) == expected
    assert resolved(subject.table)["edition"] == "1"


@pytest.mark.parametrize("kind", AS_RELEASED)
def test_marks_that_a_browser_kept_follow_their_readings(kind):
    column, content = HOURLY[kind]
    table = read_table(content)
    [mark] = marks_in(table, content, format_1(*AS_RELEASED[kind]))
    assert_array_equal(table.columns[column][mark.start : mark.end], FAULT)


def test_a_file_that_was_read_well_is_not_tied_to_the_first_edition():
    content = text("time,x", rows("{t},{v}"))
    assert reopened(replace(format_1("x", 1, 2), content=content)).subject.recipe.reading == {}


def test_a_later_readers_guess_moves_nothing(monkeypatch):
    content = HOURLY["stacked"][1]
    saved = Analysis(content=content, column="b", resolved=resolved(read_table(content)))
    monkeypatch.setattr(long, "guessed_ids", lambda *_: None)
    assert_array_equal(reopened(saved).subject.dataset.values, OTHER)
