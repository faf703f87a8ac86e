import csv
import io
import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import offbeat
from offbeat_app import load
from offbeat_app.cli import main
from offbeat_app.data.marks import Mark
from offbeat_app.export import exports, results
from offbeat_app.reading.reader import read_table
from tests.signals import faulty
from tests.twins.results import scores_table

MARKS = (Mark(990, 1030, "confirmed", '=1+1, "twice"\nover'), Mark(1900, 1910, "dismissed"))
TIMES = {
    "rows": None,
    "minutes": pd.date_range("2024-01-01", periods=2000, freq="min"),
    "utc": pd.date_range("2024-01-01", periods=2000, freq="250ms", tz="UTC"),
}


@pytest.fixture(params=TIMES)
def path(request, tmp_path):
    table = pd.DataFrame({"=1+1": faulty()})
    table.iloc[50:53] = np.nan
    if (times := TIMES[request.param]) is not None:
        table.insert(0, "time", times)
    table.to_csv(path := tmp_path / "flow.csv", index=False, na_rep="NA")
    return path


@pytest.fixture
def dataset(path):
    return load(path, start=10, resample=2)


@pytest.fixture
def found(dataset):
    return offbeat.RRA(window=10).detect(dataset.values)


def lines(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def printed(command, path, *flags):
    preparation = ["--start", "10", "--resample", "2", "-w", "10"]
    return CliRunner().invoke(main, [command, str(path), *preparation, *flags]).stdout


def test_json_is_what_the_command_prints_plus_marks(path, dataset, found):
    result = json.loads(exports.anomalies_json(dataset, "rra", found, MARKS))
    assert [mark["note"] for mark in result.pop("marks")] == [mark.note for mark in MARKS]
    verdicts = [(each.pop("verdict"), each.pop("note")) for each in result["anomalies"]]
    assert verdicts[0] == ("confirmed", MARKS[0].note)
    assert result == json.loads(printed("detect", path, "--method", "rra", "--format", "json"))


def test_anomalies_are_in_the_files_rows_with_inert_notes(dataset, found):
    first = lines(exports.anomalies_csv(dataset, "rra", found, MARKS))[0]
    assert int(first["start"]) == 10 + 2 * found.anomalies[0].start
    assert (first["verdict"], first["note"]) == ("confirmed", "'" + MARKS[0].note)


def test_marks_keep_their_rows_and_times(dataset):
    first = lines(exports.marks_csv(dataset, MARKS))[0]
    assert (first["start"], first["end"], first["note"]) == ("990", "1030", "'" + MARKS[0].note)
    if dataset.times is not None:
        assert np.datetime64(first["end_time"].rstrip("Z")) == dataset.original.times[1029]
    assert lines(exports.marks_csv(dataset, ())) == []


def test_scores_have_a_line_a_row_and_lose_no_digit(dataset, found):
    table = pd.DataFrame(lines(exports.scores_csv(dataset, {"rra": found})))
    expected = scores_table(dataset, results.row_scores(dataset, found.scores))
    assert list(table) == ["row", *expected]
    for name, column in expected.reset_index().items():
        cells = [cell if name == "time" else float(cell or "nan") for cell in table[name]]
        np.testing.assert_array_equal(cells, column.tolist())


def test_rules_are_those_that_the_command_prints(path, dataset):
    grammar = offbeat.RuleDensity(window=10).detect(dataset.values).evidence.grammar
    assert grammar.rule_count > 1
    expected = printed("grammar", path, "--format", "csv")
    assert exports.rules_csv(dataset, grammar).decode() == expected


def test_grammar_without_rules_gives_a_header(dataset):
    grammar = offbeat.RuleDensity(window=10).detect(np.ones(100)).evidence.grammar
    assert exports.rules_csv(dataset, grammar).count(b"\n") == 1


@pytest.mark.parametrize("marks", [MARKS, ()])
def test_labelled_data_is_read_back(dataset, marks):
    content = exports.labelled_csv(dataset, marks)
    assert content.startswith(b"timestamp,value,is_anomaly\n")
    again = read_table(content).dataset()
    np.testing.assert_array_equal(again.values, dataset.original.values)
    np.testing.assert_array_equal(again.times, dataset.original.times)
    assert again.utc == dataset.utc
    assert np.flatnonzero(again.labels).tolist() == (list(range(990, 1030)) if marks else [])


def test_graphml_holds_every_node_and_edge():
    graph = offbeat.Series2Graph(window=20).detect(faulty()).evidence
    root = ElementTree.fromstring(exports.graph_graphml(graph))
    places = [[float(data.text) for data in node] for node in root.findall(".//{*}node")]
    assert places == graph.nodes.tolist()
    edges = [
        (int(edge.get("source")[1:]), int(edge.get("target")[1:]), *(int(d.text) for d in edge))
        for edge in root.findall(".//{*}edge")
    ]
    assert edges == list(zip(*graph.edges, strict=True))
