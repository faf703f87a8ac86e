import numpy as np
import pytest

from offbeat.auto.evidence import Explanation, Finding
from offbeat.results import Anomaly, Detection
from offbeat_app.data.dataset import Dataset
from offbeat_app.export.report import report_html
from offbeat_app.export.results import agreeing


@pytest.mark.parametrize(("column", "agree"), [("a", False), ("b", True), ("c", True)])
def test_methods_agree_only_in_a_column_that_they_share(column, agree):
    values, anomalies = np.zeros(100), [Anomaly(10, 20, 2.0)]
    dataset = Dataset("plant", column, values, channels=dict.fromkeys("abc", values))
    evidence = Explanation([Finding("Rises.", True, None, {}, 10, (1, 2))])
    found = {
        "auto": Detection(anomalies, values, {}, [], evidence),
        "rra": Detection(anomalies, values, {}, [], None),
    }
    assert agreeing(dataset, 0, found, "auto") == ["rra"] * agree
    assert agreeing(dataset, 0, found, "rra") == ["auto"] * agree


@pytest.mark.parametrize(("column", "said"), [("a", "not checked"), ("b", "none")])
def test_the_report_tells_no_agreement_from_no_other_method_having_looked(column, said):
    values = np.zeros(100)
    dataset = Dataset("plant", column, values, channels=dict.fromkeys("ab", values))
    evidence = Explanation([Finding("Rises.", True, None, {}, 10, (1,))])
    found = {
        "auto": Detection([Anomaly(10, 20, 2.0)], values, {}, [], evidence),
        "discords": Detection([], values, {}, [], None),
    }
    assert f">{said}</td>" in report_html(dataset, found, "auto")
