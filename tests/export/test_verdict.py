"""Auto's answer in the exports and the report."""

import json
from dataclasses import replace

import numpy as np
import pytest

from offbeat_app import load
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark
from offbeat_app.export.exports import anomalies_csv, anomalies_json
from offbeat_app.export.findings import enough_for, shortlist
from offbeat_app.export.report import report_html
from offbeat_app.export.verdict import headline, statement
from tests.scripted import REASON, SEEN_BY, answer
from tests.signals import sine

FLOW = Dataset("plant.csv", "flow", sine())
PLANT = replace(
    FLOW, channels={"flow": FLOW.values, "head": FLOW.values}, seconds=np.arange(2000) / 2
)


@pytest.mark.parametrize("dataset", [FLOW, PLANT])
def test_clear_is_the_last_field_of_each_export(dataset):
    exported = dataset, "auto", answer(), [Mark(100, 108, "confirmed")]
    records = json.loads(anomalies_json(*exported))["anomalies"]
    assert [r.popitem() for r in records] == [("clear", True), ("clear", False), ("clear", False)]
    lasts = [line.rpartition(",")[2] for line in anomalies_csv(*exported).decode().splitlines()]
    assert lasts == ["clear", "true", "false", "false"]


@pytest.mark.parametrize(
    ("clear", "top", "said"),
    [
        (0, 3, "No clear finding"),
        (1, 3, "1 clear finding"),
        (3, 3, "3 clear findings"),
        (7, 1, "7 clear findings, of which 1 is listed"),
        (100, 3, "100 clear findings, of which 3 are listed"),
        (101, 3, "More than 100 clear findings, of which 3 are listed"),
        (999, 110, "More than 110 clear findings, of which 110 are listed"),
    ],
)
def test_the_headline_counts_the_clear_findings_that_are_not_listed(clear, top, said):
    assert headline(shortlist(answer(clear, enough_for(top)), top)) == said


def test_a_statement_is_the_reason_about_its_column_with_the_measures_apart():
    told = statement(FLOW, answer(), 0)
    assert told == ("row 100", "flow rises to 116 for 8 points; 46 is expected.", ["flow"], SEEN_BY)


def test_a_statement_keeps_every_sentence_but_that_on_other_columns():
    found, own = answer(channels=2), "flow rises. It stays there."
    found.evidence.findings[0] = replace(
        found.evidence.findings[0], reason=f"{own} Meanwhile head falls."
    )
    assert statement(PLANT, found, 0).what == own


def test_the_reason_for_a_route_names_no_values():
    route = load("sample:commute")
    told = statement(route, answer(rows=len(route.values)), 0)
    assert told.what == "route takes an unusual way for 8 points."


def test_the_report_tells_findings_from_candidates():
    html = report_html(FLOW, {"auto": answer()}, "auto")
    assert "<h2>1 clear finding</h2>" in html
    assert f'<li title="{SEEN_BY}">' in html
    assert [part.count(REASON) for part in html.split("Weaker candidates")] == [1, 2]


def test_a_report_with_nothing_clear_is_neutral_and_names_the_candidate():
    html = report_html(FLOW, {"auto": answer(0)}, "auto")
    assert "<h2>No clear finding</h2>" in html
    assert "answer neutral" in html
    assert "Strongest candidate: <b>row 100</b> flow rises" in html
    assert "stands out" not in html


def test_the_report_calls_no_finding_the_first_of_its_kind_since_the_strongest_leads():
    html = report_html(FLOW, {"auto": answer(2)}, "auto")
    assert "Among like findings: like events, 2 times." in html


def test_the_report_names_no_parameter_that_has_no_effect():
    found = replace(answer(), parameters={"window": None, "use_graph": True})
    html = report_html(FLOW, {"auto": found}, "auto")
    assert "Series2Graph" not in html
    assert "Parameters" not in html
