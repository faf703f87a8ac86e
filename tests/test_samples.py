import subprocess
import sys

import numpy as np
import pytest

import offbeat
from offbeat.arrays import runs
from offbeat_app.analysis.parameters import page_parameters, parameters_for
from offbeat_app.export.pictures.graph_look import automatic_theta, radial_power, spread
from offbeat_app.prepare.preparation import prepare
from offbeat_app.reading.samples import catalogue, trace_catalogue
from scripts.ovens import oven_profiles
from tests.signals import overlaps

SAMPLES = catalogue()
EVERY_SAMPLE = SAMPLES | trace_catalogue()
LABELLED = ["early-beat", "power-demand", "sticking-valve", "internal-bleeding"]


def detect(sample, method):
    kind = offbeat.DETECTORS[method]
    values = prepare(sample.load(), sample.column).values
    return kind(**parameters_for(method, sample.parameters)).detect(values, top=sample.top)


def stretches(flags):
    return list(zip(*runs(flags), strict=True))


def finds_each(found, known):
    return all(any(overlaps(anomaly, *span) for anomaly in found.anomalies) for span in known)


def test_the_early_beat_opens_the_app():
    assert next(iter(SAMPLES)) == "early-beat"


@pytest.mark.parametrize("sample", EVERY_SAMPLE.values(), ids=EVERY_SAMPLE)
def test_a_sample_says_where_it_comes_from(sample):
    assert sample.synthetic == ("synthetic" in sample.title)
    if not sample.synthetic:
        notice = sample.path.parent / sample.licence.split()[-1]
        assert "Copyright" in notice.read_text()


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
def test_starting_parameters_give_the_promised_number_of_discords(sample):
    assert sample.parameters.keys() <= page_parameters().keys()
    assert len(detect(sample, "rra").anomalies) == sample.top


@pytest.mark.parametrize("method", ["rra", "density", "series2graph", "auto"])
@pytest.mark.parametrize("key", LABELLED)
@pytest.mark.slow
def test_the_first_anomaly_is_a_labelled_one(key, method):
    first = detect(SAMPLES[key], method).anomalies[0]
    assert SAMPLES[key].load().labels[first.start : first.end].any()


@pytest.mark.parametrize("key", [*LABELLED, "commute", "water-flow"])
def test_what_a_story_tells_of_is_shaded_paler_than_the_rest(key):
    dataset, scores = prepare(SAMPLES[key].load()), detect(SAMPLES[key], "density").scores
    told = dataset.values < 50 if dataset.labels is None else dataset.labels
    assert all(scores[a:b].mean() > np.nanmedian(scores[~told]) for a, b in stretches(told))


@pytest.mark.parametrize("key", sorted(SAMPLES.keys() - {"pump-station"}))
@pytest.mark.slow
def test_auto_gives_no_all_clear_on_a_story_of_one_column(key):
    assert detect(SAMPLES[key], "auto").evidence.findings[0].clear


@pytest.mark.parametrize("key", [*LABELLED, "pump-station", "commute", "water-flow"])
def test_most_of_the_ink_of_the_rare_edges_is_the_storys(key):
    dataset = prepare(SAMPLES[key].load(), SAMPLES[key].column)
    starts, ends = runs(dataset.values < 50 if dataset.labels is None else dataset.labels)
    graph = detect(SAMPLES[key], "series2graph").evidence
    nodes, edges = spread(graph.nodes, radial_power(graph)), graph.edges
    lengths = np.hypot(*((nodes[edges.source] - nodes[edges.target]) / np.ptp(nodes, axis=0)).T)
    lengths[edges.normality >= automatic_theta(edges)] = 0
    told = graph.path(starts - graph.pattern, ends + graph.pattern)
    assert lengths[told].sum() > 2 / 3 * lengths.sum()


def test_discords_cover_every_holiday():
    sample = SAMPLES["power-demand"]
    assert finds_each(detect(sample, "rra"), stretches(sample.load().labels))


def test_the_graph_finds_every_repeat_of_the_valve_fault():
    sample = SAMPLES["sticking-valve"]
    assert finds_each(detect(sample, "series2graph"), stretches(sample.load().labels))


@pytest.mark.parametrize("method", ["rra", "series2graph", "auto"])
def test_the_three_drops_in_water_flow_are_found(method):
    sample = SAMPLES["water-flow"]
    drops = stretches(prepare(sample.load()).values < 50)
    assert len(drops) == 3
    assert finds_each(detect(sample, method), drops)


@pytest.mark.parametrize("method", ["rra", "density"])
def test_the_commutes_detour_comes_first(method):
    route = SAMPLES["commute"].load().dataset()
    (detour,) = stretches(route.labels)
    assert route.is_route
    assert overlaps(detect(SAMPLES["commute"], method).anomalies[0], *detour)


def test_only_sets_of_traces_say_how_they_are_cut():
    assert all(sample.cutting is None for sample in SAMPLES.values())
    assert [sample.cutting for sample in trace_catalogue().values()] == [{}, {"calendar": "week"}]


def test_the_oven_sample_holds_the_seeded_runs_each_after_its_name():
    table = trace_catalogue()["ovens"].load()
    profiles, faults = oven_profiles(120, 700, 12, 0)
    assert np.abs(np.column_stack(list(table.columns.values())) - profiles).max() < 0.051
    assert len(table.texts[table.header[0]].unique()) == 120
    assert len({kind for kind, *_ in faults.values()}) == 4


def test_listing_the_samples_imports_nothing_heavy():
    code = "import sys, offbeat_app.reading.samples as s; s.catalogue(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "pandas", "pyarrow"} & set(modules)
