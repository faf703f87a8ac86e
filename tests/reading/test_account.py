"""Nothing in a file vanishes, each guess has a reason, and no limit is checked too late."""

import json
import tracemalloc

import pytest
from click.testing import CliRunner

from offbeat import InputError
from offbeat_app.analysis.rereading import resolved
from offbeat_app.cli import main
from offbeat_app.reading.reader import read_table
from tests.reading.exports import DAILY, ELAPSED, HOURLY, rows, text
from tests.reading.oversized import OVERSIZED
from tests.reading.test_formats import FILES, ROWS, workbook

EVERY = {kind: case[-1] for kind, case in (HOURLY | DAILY | ELAPSED).items()} | FILES


@pytest.mark.parametrize("kind", EVERY)
def test_each_column_is_offered_or_named_and_each_guess_has_a_reason(kind):
    table = read_table(EVERY[kind])
    assert set(table.header) <= {*table.columns, *table.left_out}
    guessed = {name for name, value in table.understood.items() if value is not None}
    assert table.reasons.keys() == guessed | {"column"}
    assert all(table.reasons.values())


@pytest.mark.parametrize("kind", EVERY)
@pytest.mark.slow
def test_the_options_as_they_came_out_give_the_same_table(kind):
    table = read_table(EVERY[kind])
    assert read_table(EVERY[kind], **resolved(table)).same_as(table)


def test_the_other_sheets_are_named():
    assert "sheet notes" in read_table(workbook(data=ROWS, notes=[["x"]])).left_out


@pytest.mark.parametrize("output", ["table", "csv", "json"])
def test_describe_says_what_became_of_each_column_and_why(output, tmp_path):
    (path := tmp_path / "x.csv").write_bytes(text("time,site,load", rows("{t},north,{v}")))
    said = CliRunner().invoke(main, ["detect", str(path), "--describe", "--format", output]).stdout
    assert "holds text, such as 'north'" in said
    assert "it is the first that holds dates" in said
    assert output != "json" or json.loads(said)["offered"] == ["load"]


@pytest.mark.parametrize("kind", OVERSIZED)
@pytest.mark.slow
def test_a_file_past_a_limit_is_refused_before_it_is_unpacked(kind, tmp_path):
    OVERSIZED[kind](path := tmp_path / "file")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read_table(path)
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()
        path.unlink()
