"""The band that Auto expects is drawn where it belongs, and nowhere else."""

import re
from dataclasses import replace

import numpy as np
import pytest

from offbeat import Anomaly, Auto
from offbeat.auto.evidence import Band, Explanation
from offbeat_app import load
from offbeat_app.data.axis import Axis
from offbeat_app.data.dataset import Dataset
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.export.pictures.expected import as_analysed, expected_in
from offbeat_app.export.pictures.svg import close_up_svg, timeline_svg
from offbeat_app.export.report import report_html
from tests.scripted import answer, band
from tests.signals import sine

FLOW = Dataset("plant.csv", "flow", sine())
PLANT = replace(FLOW, channels={"flow": FLOW.values, "head": FLOW.values + 10})


def with_band(expected):
    found = answer()
    return replace(found, evidence=replace(found.evidence, expected=expected))


def shapes(markup, kind="expected"):
    """Each unbroken part of the first path of this kind, as points × 2."""
    path = re.search(f'class="{kind}" d="([^"]*)"', markup)[1]
    return [np.array(re.findall(r"([-\d.]+),([-\d.]+)", p), float) for p in path.split("M")[1:]]


def outline(dataset, expected):
    axis = Axis(dataset)
    return Cells(axis, axis.left, axis.right, 333).ribbon(Band(*(s[:, 0] for s in expected)))


def test_each_column_gets_its_own_band():
    found = answer(channels=2)
    assert expected_in(PLANT, found).high[0] == 0.5
    assert expected_in(PLANT.of_channel("head"), found).high[0] == 10.5
    assert expected_in(replace(PLANT, column="not scanned"), found) is None


def test_a_route_has_no_band_but_its_other_columns_do():
    route = load("sample:commute")
    rows = len(route.values)
    assert expected_in(route, answer(rows=rows)) is None
    route = replace(route, channels={route.column: route.values, "speed": sine(rows)})
    assert expected_in(route, answer(rows=rows, channels=2)) is None
    assert expected_in(route.of_channel("speed"), answer(rows=rows, channels=2)).low[0] == 9.5


@pytest.mark.parametrize(
    "expected", [Explanation([]).expected, Band(*np.full((3, 2000, 1), np.nan))]
)
def test_no_expectation_leaves_no_band_and_no_key(expected):
    html = report_html(FLOW, {"auto": with_band(expected)}, "auto")
    assert 'class="expected"' not in html
    assert "</tspan> expected" not in html


def test_a_long_band_is_cut_down_to_its_widest_reach_in_each_pixel():
    expected = band(500_000)
    expected.high[123_457], expected.low[400_001] = 9, -4
    ribbon = outline(replace(FLOW, values=sine(500_000)), expected)
    assert len(ribbon.x) <= 333
    assert (ribbon.high.max(), ribbon.low.min()) == (9, -4)
    assert ribbon.x[ribbon.high.argmax()] == pytest.approx(123_457, abs=500_000 / 333)


def test_the_band_breaks_where_nothing_is_expected_and_at_holes_in_time():
    times = np.datetime64("2024-03-01", "us") + np.arange(2000) * np.timedelta64(1, "m")
    times[1500:] += np.timedelta64(1, "D")
    assert len(shapes(timeline_svg(FLOW, {"auto": answer()}, "auto"))) == 2
    assert len(shapes(timeline_svg(replace(FLOW, times=times), {"auto": answer()}, "auto"))) == 3


def test_the_report_has_the_band_with_its_key_in_every_picture():
    html = report_html(FLOW, {"auto": answer()}, "auto")
    assert (
        html.count('class="expected"')
        == html.count("</tspan> expected")
        == html.count("<title>") - 1
    )
    assert html.count('class="middle"') == 1  # the finding's close-up


def test_the_band_begins_after_the_training_rows():
    html = report_html(FLOW, {"auto": answer(rows=1000)}, "auto", offset=1000)
    width = shapes(html, "series")[0][:, 0].max()
    edges = [(part[:, 0].min() / width, part[:, 0].max() / width) for part in shapes(html)]
    np.testing.assert_allclose(edges, [(0.5, 0.75), (0.8, 1)], atol=0.002)


def test_a_close_up_makes_room_for_what_is_expected_far_from_the_values():
    found = with_band(Band(*(side + 50 for side in band())))
    svg = close_up_svg(FLOW, found.anomalies[0], found)
    [middle], [series] = shapes(svg, "middle"), shapes(svg, "series")
    assert 0 < middle[:, 1].max() < series[:, 1].min()


def test_a_counters_close_up_shows_its_rate_without_the_restart():
    steps = np.random.default_rng(0).poisson(80, 1000).astype(float)
    steps[500:520] = 20
    total = steps.cumsum()
    total[700:] -= total[699]
    dataset, found = Dataset("web.csv", "requests", total), Auto().detect(total)
    rate, expected = as_analysed(dataset, found)
    np.testing.assert_array_equal(np.flatnonzero(rate.values != steps), [0, 700])
    assert np.abs(expected.middle[500:520] - 80).max() < 10
    assert "rise per point" in close_up_svg(dataset, found.anomalies[0], found)
    assert as_analysed(FLOW, answer())[0] is FLOW


def test_the_close_up_of_a_total_that_halves_shows_the_fall():
    total = 8000 + np.random.default_rng(0).poisson(40, 200).cumsum().astype(float)
    total[120:] /= 2
    rate, _ = as_analysed(Dataset("club.csv", "members", total), Auto().detect(total))
    assert rate.values[120] == total[120] - total[119]


def test_the_badges_of_neighbouring_findings_keep_apart():
    found = answer()
    close = [Anomaly(1000 + 3 * n, 1002 + 3 * n, 2.0) for n in range(3)]
    evidence = replace(found.evidence, findings=found.evidence.findings[:1] * 3)
    svg = timeline_svg(FLOW, {"auto": replace(found, anomalies=close, evidence=evidence)}, "auto")
    places = sorted(map(float, re.findall(r'class="rank" transform="translate\(([\d.]+)', svg)))
    assert len(places) == 3
    assert np.diff(places).min() > 20


def test_an_endless_band_stays_inside_the_picture():
    found = with_band(Band(*np.full((3, 2000, 1), np.array([0, -np.inf, 1e300])[:, None, None])))
    [part] = shapes(timeline_svg(FLOW, {"auto": found}, "auto"))
    assert (part[:, 1].min(), part[:, 1].max()) == (0, 250)
