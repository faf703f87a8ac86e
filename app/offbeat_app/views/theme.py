"""All appearance that Python decides. The rest is in the style sheets under `assets/`.

Colours are from Okabe and Ito's palette, which colour-blind readers can tell apart.
"""

from functools import cache
from itertools import cycle
from pathlib import Path
from typing import Any

from bokeh.models import Axis, Plot
from bokeh.palettes import interp_palette

from offbeat.catalogue import DETECTORS

ASSETS = Path(__file__).parent.parent / "assets"

INK = "#16283c"
MUTED = "#5b6b7e"
FAINT = "#b7c2cf"
RULE = "#e2e8ef"
ANOMALY = "#d1460b"
SELECTED = "#e69f00"
SELECTED_LINE = "#c97a00"
MATCH = "#00876a"
NORMAL = "#20507d"
GAP = "#8d99a6"
LABEL = "#b0508a"
DENSITY = interp_palette(["#ffffff", "#dcebf8", "#a9cdec", "#7fb2df"], 64)
GROUPS = [SELECTED, MATCH, "#cc79a7", "#0072b2", ANOMALY, "#6b5b00"]
METHODS = dict(
    zip(DETECTORS, cycle(["#0072b2", ANOMALY, MATCH, "#3fa3dd", "#b88a00", "#b0508a", INK]))
)

FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def widget(**options: Any) -> dict[str, Any]:
    """Options that make one of Panel's own widgets or panes look like the rest."""
    return {"margin": 0, "stylesheets": [asset("widgets.css")], **options}


def style(plot: Plot) -> None:
    """Quiet axes, no grid, no toolbar."""
    plot.update(outline_line_color=None, toolbar_location=None, border_fill_color=None)
    plot.grid.visible = False
    for axis in plot.axis:
        style_axis(axis)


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
    )
