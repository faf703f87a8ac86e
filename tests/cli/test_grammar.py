import io
import json
from pathlib import Path

import pandas as pd
import pytest

import offbeat
from tests.signals import faulty


@pytest.fixture
def grammar():
    return offbeat.RuleDensity(window=20, paa=5).detect(faulty()).evidence.grammar


def occurrences(grammar):
    return [(f"R{rule}", *span) for rule, *span in zip(*grammar.occurrences, strict=True)]


def test_json_lists_each_rule_with_its_occurrences(run, grammar):
    rules = json.loads(run("grammar plain.txt -w 20 -p 5 --format json").stdout)["rules"]
    assert [rule["right_hand_side"] for rule in rules] == grammar.right_hand_sides()
    listed = [
        (rule["rule"], at["start"], at["end"]) for rule in rules for at in rule["occurrences"]
    ]
    assert listed == occurrences(grammar)


def test_csv_has_a_row_for_each_occurrence(run, grammar):
    table = pd.read_csv(io.StringIO(run("grammar timed.csv -w 20 -p 5 --format csv").stdout))
    assert list(zip(table.rule, table.start, table.end, strict=True)) == occurrences(grammar)
    assert table.start_time.str.startswith("2024-01-0").all()


def test_the_table_has_a_row_for_each_rule(run, grammar):
    rows = run("grammar plain.txt -w 20 -p 5").stdout.splitlines()[-grammar.rule_count :]
    assert [int(row.split()[2]) for row in rows] == grammar.summary().occurrences.tolist()


def test_a_series_with_no_rules_says_so(run):
    Path("flat.txt").write_text("5\n" * 300)
    assert "No rules." in run("grammar flat.txt").stdout
