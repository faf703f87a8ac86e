import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import offbeat
from offbeat.series import Series
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark
from offbeat_app.data.times import iso_time
from offbeat_app.export.pictures.graph_look import radial_power, spread
from offbeat_app.export.pictures.svg import graph_svg, timeline_svg
from offbeat_app.export.pictures.ticks import number_ticks, time_ticks
from offbeat_app.export.report import report_html
from offbeat_app.export.verdict import notices
from tests.signals import faulty

PLAIN = Dataset("flow.csv", "flow", faulty())
MINUTES = np.datetime64("2024-03-01", "us") + np.arange(2000) * np.timedelta64(1, "m")


@pytest.fixture(scope="module")
def detections():
    methods = ("density", "rra", "series2graph")
    return {name: offbeat.DETECTORS[name](window=20).detect(PLAIN.values) for name in methods}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts.append(text.strip())


def parts(svg, kind):
    return ElementTree.fromstring(svg).findall(f".//*[@class='{kind}']")


def strokes(dataset):
    """Each unbroken part of the series' line, as points × 2."""
    path = parts(timeline_svg(dataset, {}, "rra"), "series")[0].get("d")
    pairs = (re.findall(r"([\d.]+),([\d.]+)", part) for part in path.split("M")[1:])
    return [np.array(points, float) for points in pairs]


def test_timeline_has_a_size_a_lane_a_method_and_numbered_anomalies(detections):
    svg = timeline_svg(PLAIN, detections, "rra")
    root = ElementTree.fromstring(svg)
    assert root.get("viewBox") == f"0 0 {root.get('width')} {root.get('height')}"
    assert len(parts(svg, "lane")) == 3
    assert sorted(label.text for label in parts(svg, "discord")) == ["D1", "D2", "D3"]


def test_zoomed_timeline_keeps_the_ranks_of_those_in_view(detections):
    second = detections["rra"].anomalies[1]
    svg = timeline_svg(PLAIN, detections, "rra", start=second.start, end=second.end)
    assert [label.text for label in parts(svg, "discord")] == ["D2"]


def test_one_spike_in_a_million_points_is_drawn_where_it_is():
    values = np.zeros(10**6)
    values[750_000] = 1
    (line,) = strokes(replace(PLAIN, values=values))
    assert len(line) <= 2400
    assert line[line[:, 1].argmin(), 0] / line[-1, 0] == pytest.approx(0.75, abs=0.002)
    assert np.ptp(line[:, 1]) > 200


@pytest.mark.parametrize("points", [500, 50_000])
def test_line_breaks_at_missing_values_and_holes_in_time(points):
    values, minutes = np.ones(points), np.arange(points)
    values[points // 5 : points // 4] = np.nan
    minutes[points // 2 :] += points // 10
    times = MINUTES[0] + minutes * np.timedelta64(1, "m")
    assert len(strokes(replace(PLAIN, values=values, times=times))) == 3


@pytest.mark.parametrize(
    "values", [[5.0], [0.0] * 9, [np.nan] * 9, [-1e308, 1e308], [1e9, 1e9 + 1e-6], [1, np.inf]]
)
def test_odd_values_give_a_sound_picture(values):
    svg = timeline_svg(replace(PLAIN, values=np.array(values)), {}, "rra")
    assert len(parts(svg, "series")) == 1
    assert not re.search(r"\b(nan|inf)\b", svg)


def test_ticks_are_round_and_name_the_date_when_it_changes():
    assert [label for _, label in number_ticks(-0.1, 0.45, 3)] == ["0.0", "0.2", "0.4"]
    labels = [label for _, label in time_ticks(1, 36 * 3_600_000, 3)]
    assert labels == ["1970-01-01 12:00", "1970-01-02 00:00", "12:00"]


def test_graph_picture_has_every_node_and_edge(detections):
    graph = detections["series2graph"].evidence
    root = ElementTree.fromstring(graph_svg(graph))
    assert len(root.findall(".//{*}circle")) == len(graph.nodes)
    assert len(root.findall(".//{*}path")) == len(graph.edges.weight)


@pytest.mark.parametrize("gain", [1, 30])
def test_a_wide_detour_leaves_the_normal_loop_room(gain):
    values = np.sin(np.arange(20_000) * np.pi / 25)
    values += np.random.default_rng(0).normal(0, 0.02, len(values))
    values[9000:9050] *= gain
    graph = offbeat.Series2Graph(window=50).detect(values).evidence
    drawn = spread(graph.nodes, radial_power(graph))
    radii = np.hypot(*drawn.T)
    loop = graph.edges.source[graph.edges.weight > 100]
    assert radii[loop].max() > 0.39 * radii.max()
    np.testing.assert_allclose(np.arctan2(*drawn.T), np.arctan2(*graph.nodes.T))
    assert ("centre enlarged" in graph_svg(graph)) == (gain > 1)


def test_a_notice_names_its_method_unless_the_leading_one_shares_it():
    noise = Dataset("noise.csv", "noise", np.random.default_rng(0).normal(size=2000))
    found = {name: offbeat.DETECTORS[name]().detect(noise.values) for name in ("rra", "exemplars")}
    assert notices(noise, found)[0].startswith("No period")
    leader = {"density": offbeat.RuleDensity(window=16).detect(noise.values)}
    [said] = [text for text in notices(noise, leader | found) if "No period" in text]
    assert said.startswith("RRA discords: No period")


def test_graph_of_a_constant_is_an_empty_picture():
    graph = offbeat.Series2Graph(window=20).detect(np.ones(200)).evidence
    assert "0 nodes" in graph_svg(graph)


@pytest.mark.parametrize("name", ["<b>x</b>", "=1+1", "{{ 1 }} & \"'"])
def test_users_text_shows_as_typed(detections, name):
    dataset = replace(PLAIN, name=name, column=name, warnings=(name,))
    marks = [Mark(990, 1030, "confirmed", name)]
    page = Page(report_html(dataset, detections, "rra", marks))
    assert "b" not in page.tags
    # The heading, the warning, and the note in the table and under its close-up.
    assert page.texts.count(name) == 4
    assert ElementTree.fromstring(timeline_svg(dataset, {}, "rra"))[0].text == f"{name} · {name}"


def test_control_character_in_a_name_does_not_break_the_picture():
    svg = timeline_svg(replace(PLAIN, name="a\x00\x1b\udc80"), {}, "rra")
    assert ElementTree.fromstring(svg.encode())[0].text == "a\ufffd\ufffd\ufffd · flow"


def test_report_has_no_script_and_asks_for_nothing(detections):
    html = report_html(replace(PLAIN, times=MINUTES), detections, "rra")
    page = Page(html)
    assert "script" not in page.tags
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert not re.search(r"url\(|@import", html)
    assert html.count("<svg") == 1 + len(detections["rra"].anomalies)


def test_report_lists_marks_that_are_on_no_anomaly(detections):
    found = replace(detections["rra"], anomalies=[])
    page = Page(report_html(PLAIN, {"rra": found}, "rra", [Mark(5, 9, "dismissed", "restart")]))
    assert {"No anomalies were found.", "5 to 8", "dismissed", "restart"} <= set(page.texts)


def test_report_counts_rows_from_the_start_of_the_training_part():
    found = offbeat.RRA(window=20).detect(PLAIN.values[600:], reference=PLAIN.values[:600])
    first = found.anomalies[0]
    page = Page(report_html(PLAIN, {"rra": found}, "rra", offset=600))
    assert f"{first.start + 600:,} to {first.end + 599:,}" in page.texts


@pytest.mark.parametrize(("times", "place"), [(None, "row 950"), (MINUTES, "2024-03-01 15:50:00")])
def test_report_gives_one_row_once(detections, times, place):
    found = replace(detections["rra"], anomalies=[offbeat.Anomaly(950, 951, 1.0)])
    page = Page(report_html(replace(PLAIN, times=times), {"rra": found}, "rra"))
    assert {"950", place} <= set(page.texts)
    assert not [text for text in page.texts if re.search(r"(950|15:50:00) to ", text)]


def test_report_leaves_out_a_parameter_without_effect():
    html = report_html(PLAIN, {"auto": offbeat.Auto().detect(PLAIN.values)}, "auto")
    assert offbeat.Auto.param.use_graph.label not in html


def test_a_normal_period_is_not_left_as_pale_as_what_is_rare(detections):
    series = Series.with_normal_stretch(PLAIN.values, 0, 500)
    svg = timeline_svg(PLAIN, {"density": offbeat.RuleDensity(window=20).detect(series)}, "rra")
    [[band]] = parts(svg, "unscored")
    assert float(band.get("width")) == pytest.approx(np.ptp(strokes(PLAIN)[0][:, 0]) / 4, abs=2)
    assert "not scored" in svg
    assert "not scored" not in timeline_svg(PLAIN, detections, "rra")


@pytest.mark.parametrize(("hour", "first"), [(0, "2024-03-01"), (6, "2024-03-01 06:00")])
def test_a_report_gives_no_time_of_day_where_there_are_only_dates(detections, hour, first):
    times = np.datetime64("2024-03-01", "us") + (24 * np.arange(2000) + hour).astype("m8[h]")
    daily = replace(PLAIN, times=times, warnings=(f"A hole from {iso_time(times[0])} on.",))
    text = " ".join(Page(report_html(daily, detections, "rra")).texts)
    assert f"points · {first}" in text
    assert f"A hole from {first} on." in text
    assert " 00:00" not in text
