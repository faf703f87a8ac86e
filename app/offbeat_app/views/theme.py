"""All appearance that Python decides. The rest is in style sheets, each beside its Python.

The colours that exported pictures share are in `export/palette.py`.
"""

from functools import cache
from pathlib import Path
from typing import Any

from bokeh.models import Axis, BasicTickFormatter, CustomJSTickFormatter, Plot
from bokeh.palettes import interp_palette

from offbeat_app.export.palette import *  # noqa: F403
from offbeat_app.export.palette import (
    ANOMALY,
    DENSEST,
    EXPECTED,
    EXPECTED_ALPHA,
    FAINT,
    FONT,
    MATCH,
    MUTED,
    RULE,
)

_WIDGETS = Path(__file__).with_name("widgets")
# 150,000 and 200M read better than Bokeh's 1.500e+5 and 2.000e+8.
_TICK = """
const largest = Math.max(...ticks.map(Math.abs)), value = Number(tick.toPrecision(14));
const plain = largest >= 1e6 ? "compact" : "standard";
const notation = largest >= 1e15 || largest < 1e-4 ? "scientific" : plain;
const text = value ? value.toLocaleString("en", { notation, maximumSignificantDigits: 14 }) : "0";
return text.replace("E", "e").replaceAll("-", "−");
"""

SELECTED = "#e69f00"
SELECTED_LINE = "#c97a00"
STABILITY = "#4f7f8c"
WEAK = "#75828f"
PINNED = "#8c6d4f"
DENSITY = interp_palette(["#ffffff", "#dcebf8", "#a9cdec", DENSEST], 64)
GROUPS = [SELECTED, MATCH, "#cc79a7", "#0072b2", ANOMALY, "#6b5b00"]
EXPECTED_KEY = f"{EXPECTED}60", "expected"
EXPECTED_AREA = {"fill_color": EXPECTED, "fill_alpha": EXPECTED_ALPHA, "line_color": None}
EXPECTED_OUTLINE = {"fill_alpha": EXPECTED_ALPHA / 6, "line_color": EXPECTED}
EXPECTED_MIDDLE = {"line_color": EXPECTED, "line_dash": [4, 3]}


@cache
def asset(name: str, folder: Path = _WIDGETS) -> str:
    return (folder / name).read_text(encoding="utf-8")


def widget(**options: Any) -> dict[str, Any]:
    """Options that make one of Panel's own widgets or panes look like the rest."""
    return {"margin": 0, "stylesheets": [asset("basics.css")], **options}


def style(plot: Plot) -> None:
    """Quiet axes, no grid, no toolbar."""
    plot.update(outline_line_color=None, toolbar_location=None, lod_threshold=None)
    # Plots are drawn for a light page. In the dark, the browser turns their lightness round.
    plot.update(
        background_fill_color=None, border_fill_color=None, styles={"filter": "var(--plots)"}
    )
    plot.grid.visible = False
    for axis in plot.axis:
        style_axis(axis)
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter = CustomJSTickFormatter(code=_TICK)


def style_axis(axis: Axis) -> None:
    axis.update(
        axis_line_color=RULE,
        major_tick_line_color=FAINT,
        major_tick_in=0,
        major_tick_out=4,
        minor_tick_line_color=None,
        major_label_text_color=MUTED,
        major_label_text_font=FONT,
        major_label_text_font_size="11px",
        axis_label_text_font=FONT,
        axis_label_text_font_size="11px",
        axis_label_text_font_style="normal",
        axis_label_text_color=MUTED,
        axis_label_standoff=0,
    )
