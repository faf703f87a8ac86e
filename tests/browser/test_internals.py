"""The shortcuts through Bokeh's and Panel's private parts change nothing but the time."""

import logging
from types import SimpleNamespace

import numpy as np
import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Buffer
from bokeh.document import Document
from bokeh.models import ColumnDataSource, LinearAxis, Plot
from bokeh.protocol import Protocol
from bokeh.protocol.message import Message
from panel.custom import JSComponent

import offbeat_app
from offbeat import InputError
from offbeat_app.views import internals
from tests.signals import faulty

# The columns of pixels in which the series' front canvas has paint, and the edges of the frame.
PAINTED = """() => {
    const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("series"));
    const { canvas, ctx } = view.canvas_view.overlays;
    const { data } = ctx.getImageData(0, 0, canvas.width, canvas.height);
    const columns = new Set();
    data.forEach((ink, at) => ink && columns.add((at >> 2) % canvas.width));
    return [[...columns], view.frame.bbox.left, view.frame.bbox.right];
}"""


def test_the_shortcuts_still_hold_and_the_app_works_without_them(open_tab, monkeypatch, caplog):
    held, check = [], internals.shortcuts_hold
    monkeypatch.setattr(internals, "shortcuts_hold", lambda *given: held.append(check(*given)))
    app = offbeat_app.explore(faulty())
    tab = open_tab(
        SimpleNamespace(
            url=app.url,
            output=lambda: "\n".join(map(logging.Formatter().format, caplog.get_records("call"))),
        )
    )
    before = tab.data("shading")
    tab.type("Window", 40)
    assert tab.data("shading") != before
    assert set(held) == {True}, "Bokeh has changed: see views/internals.py"
    assert tab.page.evaluate("shortcutsHold"), "BokehJS has changed: see views/internals.js"
    for name in ("_server_event", "_process_event", "_update_model", "_set_on_model"):
        assert hasattr(JSComponent, name), "Panel has changed: see views/internals.py"
    scripts = " ".join(tab.page.evaluate("[...document.scripts].map(script => script.src)"))
    assert "bokeh.min.js" in scripts
    assert "bokeh-gl" not in scripts
    assert "shims" not in scripts


def test_a_discord_that_is_partly_out_of_sight_stays_off_the_axis(tab):
    badges = tab.data("badges")
    left, right = badges["left"][0], badges["right"][0]
    tab.page.evaluate(
        "([start, end]) => Bokeh.documents[0].get_model_by_name('visible').setv({ start, end })",
        [(left + right) / 2, right + 200],
    )
    columns, first, last = tab.settle().page.evaluate(PAINTED)
    assert first <= min(columns) <= first + 2
    assert max(columns) <= last + 1


def test_remembered_defaults_are_bokehs_own(monkeypatch):
    def plain(model):
        values = model.properties_with_values()
        return {k: v for k, v in values.items() if isinstance(v, str | float | int | None)}

    expected = plain(Plot()), plain(LinearAxis())
    for name in ("_get_default", "has_unstable_default"):  # so that they are restored
        monkeypatch.setattr(PropertyDescriptor, name, getattr(PropertyDescriptor, name))
    assert internals.remember_defaults(), "Bokeh has changed: see views/internals.py"

    changed, themed = Plot(width=7), Plot()
    changed.tags.append("own")
    for colour in ("red", "blue"):
        themed.apply_theme({"outline_line_color": colour})
        assert themed.outline_line_color == colour
        assert (plain(Plot()), plain(LinearAxis())) == expected
    assert (changed.width, changed.tags, Plot().tags) == (7, ["own"], [])
    assert changed.x_range is not themed.x_range


@pytest.mark.parametrize("gone", [None, (Buffer, "to_base64"), (Message, "create_header")])
def test_arrays_are_inlined_or_else_sent_as_bokeh_would(monkeypatch, gone):
    document, changes = Document(), []
    document.add_root(source := ColumnDataSource({"x": []}))
    document.on_change(lambda event: changes.append(event))
    source.data = {"x": np.arange(3.0)}
    message = Protocol().create("PATCH-DOC", changes)
    if gone:
        monkeypatch.delattr(*gone)
    assert len(internals._inlined(message).buffers) == bool(gone)


def test_a_server_that_cannot_be_guarded_is_refused():
    with pytest.raises(InputError, match="cannot guard its server"):
        internals.application_of(SimpleNamespace())
