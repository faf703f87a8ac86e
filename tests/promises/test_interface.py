"""A program written against a release keeps working."""

from pathlib import Path

import pytest

from offbeat_app.state.links import Link
from offbeat_app.state.selection import Stretch
from tests.promises.surface import surface

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"
SAMPLES = "early-beat power-demand sticking-valve commute internal-bleeding water-flow arrhythmia"
PARAMETERS = {
    **{"window": 30, "paa": 5, "alphabet": 6, "flat_fraction": 0.1, "flat_threshold": 0.5},
    **{"reduction": "none", "algorithm": "repair", "sliding": False, "prune": True},
    **{"density_threshold": 0.4, "weighting": "level", "ranking": "length", "normalize": False},
    **{"pattern": 20, "smoothing": 9, "rays": 40, "members": 20, "keep": 0.5, "seed": 1},
    "use_graph": False,
}


def test_no_released_name_argument_flag_or_field_is_gone():
    released = (RELEASED / "surface.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 1000
    assert sorted(set(released) - set(surface())) == []


@pytest.mark.parametrize("sample", SAMPLES.split())
def test_a_released_address_sets_the_same_things(sample):
    query = {name: str(value) for name, value in PARAMETERS.items()}
    query |= {"sample": sample, "top": "7", "methods": "rra,ensemble", "list": "ensemble"}
    link = Link.parsed(query)
    assert (link.sample, link.parameters, link.top) == (sample, PARAMETERS, 7)
    assert (link.methods, link.listed) == (("rra", "ensemble"), "ensemble")


def test_a_released_address_holds_the_zoom_and_the_selection():
    link = Link.parsed({"file": "a.csv", "column": "x", "view": "10:90", "select": "20:30"})
    assert (link.file, link.column) == ("a.csv", "x")
    assert (link.view, link.select) == (Stretch(10, 90), Stretch(20, 30))
