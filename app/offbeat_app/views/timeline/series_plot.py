"""The series over its density shading, with anomalies and the selection marked."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import (
    BoxSelectTool,
    ColumnDataSource,
    LinearColorMapper,
    PlainText,
    Range1d,
    WheelZoomTool,
)
from bokeh.plotting import figure

from offbeat.arrays import Floats, Ints
from offbeat.auto.evidence import Band
from offbeat_app.export.pictures.cells import Cells, spaced
from offbeat_app.state.focus import Focus
from offbeat_app.views import theme
from offbeat_app.views.internals import FRONT
from offbeat_app.views.timeline.strip import BORDERS

# The relative density that gets the deepest shade.
_DEEPEST = 1.6
_BADGE, _QUIET = 0.9, 0.73
_BADGE_PIXELS, _LETTER_PIXELS = 22, 7


class Badge(NamedTuple):
    start: int
    end: int
    label: str
    colour: str


class SeriesPlot:
    def __init__(self, x_range: Range1d) -> None:
        self.figure = plot = figure(
            name="series",
            x_range=x_range,
            y_range=Range1d(0, 1),
            x_axis_location=None,
            tools="",
            sizing_mode="stretch_both",
            min_height=50,
            **BORDERS,
            min_border_bottom=2,
        )
        # Marks are placed by their share of the height, whatever the values' range.
        plot.extra_y_ranges = {"height": Range1d(0, 1)}
        marks = {"y_range_name": "height"}
        theme.style(plot)
        plot.yaxis.ticker.desired_num_ticks = 4

        self._shading = _source("shading", "image", "x", "dw")
        self._bands = _source("bands", "left", "right", "bottom", "top", "colour", "alpha")
        self._marked = _source("marked", "left", "right", "bottom", "top", "colour", "label")
        self._line = _source("line", "x", "y")
        self._expected = _source("expected", "x", "y")
        self._odd = _source("odd", "xs", "ys", "colour")
        self._badges = _source("badges", "x", "left", "right", "rank", "colour")
        self._discords = _source("discords", "x", "left", "right", "rank", "colour")
        self._layers: dict[str, dict[str, list[object]]] = {}

        shades = LinearColorMapper(theme.DENSITY, low=0, high=_DEEPEST, nan_color="#f1f3f6")
        plot.image("image", "x", 0, "dw", 1, source=self._shading, color_mapper=shades, **marks)
        plot.quad(
            source=self._bands, fill_color="colour", fill_alpha="alpha", line_color=None, **marks
        )
        plot.quad(
            source=self._marked,
            color="colour",
            fill_alpha=0.2,
            line_width=1.5,
            **marks,
        )
        self._band = plot.patch(source=self._expected, **theme.EXPECTED_AREA).glyph
        line = plot.line(source=self._line, color=theme.INK, line_join="bevel")
        plot.multi_line(source=self._odd, color="colour", line_width=1.6, line_join="bevel")
        text = {"text_font": {"value": theme.FONT}, "text_font_style": "bold", **marks}
        plot.text(
            "left",
            0.04,
            "label",
            source=self._marked,
            x_offset=4,
            text_color=theme.INK,
            text_font_size="11px",
            **text,
        )
        self._named = _source("named", "x", "text")
        small = {"text_font_size": "11px", "text_color": theme.FINDING, "x_offset": 4}
        halo = {"background_fill_color": "white", "background_fill_alpha": 0.75}
        plot.text("x", 0.5, source=self._named, **small, **halo, **text)
        quiet = {"source": self._discords, "color": "colour", "line_width": 1.5, "line_alpha": 0.6}
        plot.segment("left", _QUIET, "right", _QUIET, **quiet, **marks)
        plain = text | {"text_font_style": "normal", "text_font_size": "11px", "padding": [0, 2]}
        # Bokeh can fail on texts that have a colour each, when their number falls during a paint.
        self._names = plot.text(
            "x", _QUIET, "rank", source=self._discords, anchor="center", **halo, **plain
        )
        badges = {"source": self._badges, **marks}
        plot.segment("left", _BADGE, "right", _BADGE, color="colour", line_width=3, **badges)
        plot.scatter("x", _BADGE, size=19, fill_color="colour", line_color="white", **badges)
        plot.text(
            "x",
            _BADGE,
            "rank",
            source=self._badges,
            anchor="center",
            text_color="white",
            text_font_size="12px",
            **text,
        )

        for renderer in plot.renderers[plot.renderers.index(line) + 1 :]:
            renderer.tags = [FRONT]

        brush = BoxSelectTool(dimensions="width", renderers=[], continuous=False)
        brush.overlay.update(fill_color=theme.SELECTED, fill_alpha=0.25, line_color=None)
        wheel = WheelZoomTool(dimensions="width", maintain_focus=False, zoom_on_axis=False)
        plot.add_tools(brush, wheel)
        plot.toolbar.update(active_drag=brush, active_scroll=wheel)

    def draw_series(self, cells: Cells, values: Floats) -> None:
        x, y = cells.line(values)
        self._line.data = {"x": x, "y": y}

    def draw_expected(self, cells: Cells, band: Band | None) -> None:
        x, y, _ = cells.ribbon(band).outline() if band else np.empty((3, 0))
        if len(x) or self.shows_expected:
            self._expected.data = {"x": x, "y": y}
        if band:  # one that fills the plot says little, and would muddy the shading
            sample, scale = slice(None, None, 1 + len(band.low) // 1000), self.figure.y_range
            is_wide = (
                np.mean(band.high[sample] - band.low[sample] > (scale.end - scale.start) / 2) > 0.5
            )
            self._band.update(**theme.EXPECTED_OUTLINE if is_wide else theme.EXPECTED_AREA)

    @property
    def shows_expected(self) -> bool:
        return len(self._expected.data["x"]) > 0

    def name_values(self, unit: str) -> None:
        self.figure.yaxis.axis_label = PlainText(unit) if unit else None

    def fit_height(self, left: float, right: float) -> None:
        """Scale the y axis to the values between `left` and `right`, with room for the badges."""
        x, y = self._line.data["x"], self._line.data["y"]
        y = y[(x >= left) & (x <= right) & np.isfinite(y)]
        if len(y):
            low, high = float(y.min()), float(y.max())
            span = high - low or abs(high) or 1.0
            self.figure.y_range.update(start=low - 0.09 * span, end=high + 0.2 * span)

    def draw_shading(self, cells: Cells, density: Floats | None) -> None:
        if density is None:
            self._shading.data = {"image": [], "x": [], "dw": []}
            return
        image = cells.lowest(density)[np.newaxis]
        self._shading.data = {"image": [image], "x": [cells.left], "dw": [cells.right - cells.left]}

    def draw_band(self, name: str, cells: Cells, starts: Ints, ends: Ints) -> None:
        """Replace the bands of one of the kinds in `_BANDS`."""
        left, right = cells.spans(starts, ends)
        layer = {"left": left.tolist(), "right": right.tolist()}
        for key, value in zip(("bottom", "top", "colour", "alpha"), _BANDS[name], strict=True):
            layer[key] = [value] * len(left)
        if layer != self._layers.get(name):
            self._layers[name] = layer
            self._bands.data = {
                key: [item for other in self._layers.values() for item in other[key]]
                for key in layer
            }

    def draw_findings(
        self, cells: Cells, badges: Sequence[Badge], edges: tuple[float, float]
    ) -> None:
        self._badges.data = _placed(cells, badges, edges)

    def draw_discords(
        self, cells: Cells, badges: Sequence[Badge], edges: tuple[float, float]
    ) -> None:
        if badges or self._discords.data["x"]:
            self._discords.data = _placed(cells, badges, edges)
        for first in badges[:1]:
            self._names.glyph.text_color = first.colour

    def colour_line(self, cells: Cells, starts: Ints, ends: Ints) -> None:
        x, y = self._line.data["x"], self._line.data["y"]
        inside = np.zeros(len(x), bool)
        for first, last in np.searchsorted(x, np.column_stack(cells.axis.extent(starts, ends))):
            inside[first : max(last, first + 2)] = True
        kept = inside | np.roll(inside, 1)  # the point after each stretch becomes its break
        ys = np.where(inside, y, np.nan)
        self._odd.data = {"xs": [x[kept]], "ys": [ys[kept]], "colour": [theme.FINDING]}

    def name_findings(self, cells: Cells, named: Sequence[tuple[float, str]]) -> None:
        """A finding in another column has nothing to show here but that column's name."""
        data: dict[str, list[Any]] = {"x": [], "text": []}
        room = _LETTER_PIXELS * cells.width * max((len(text) for _, text in named), default=0)
        for own, text in named:
            x = min(own, cells.right - room) if own <= cells.right else own  # or it is cut off
            if all(abs(x - other) > room for other in data["x"]):
                data["x"].append(x)
                data["text"].append(text)
        if data != self._named.data:
            self._named.data = data

    def badge_at(self, x: float, y: float, reach: float) -> str | None:
        """The label of the finding's or discord's badge there."""
        bottom, top = self.figure.y_range.start, self.figure.y_range.end
        height = (y - bottom) / (top - bottom)
        row = (self._badges if height > (_BADGE + _QUIET) / 2 else self._discords).data
        distances = np.abs(np.asarray(row["x"]) - x)
        on_one = height > 2 * _QUIET - (_BADGE + _QUIET) / 2 and (distances <= reach).any()
        return str(row["rank"][distances.argmin()]) if on_one else None

    def draw_focus(self, cells: Cells, focus: Focus, matches: Ints) -> None:
        """Mark the selected stretches, and the matches that start at `matches`."""
        groups = np.zeros(len(focus.starts), np.int64) if focus.groups is None else focus.groups
        groups = groups % len(theme.GROUPS)
        # Rules overlap, so each gets a storey of its own.
        storeys = np.linspace(0.995, 0.005, groups.max(initial=0) + 2)
        marks = []
        for group, (top, bottom) in enumerate(pairwise(storeys)):
            spans = cells.spans(focus.starts[groups == group], focus.ends[groups == group])
            marks += [
                (*span, bottom, top, theme.GROUPS[group], "") for span in zip(*spans, strict=True)
            ]
        for rank, start in enumerate(matches[:, np.newaxis]):
            spans = cells.spans(start, start + focus.match_length)
            look = (
                storeys[-1],
                storeys[0],
                theme.MATCH,
                "" if rank or focus.is_search else "nearest match",
            )
            marks += [(*span, *look) for span in zip(*spans, strict=True)]
        if not (marks or self._marked.data["left"]):
            return
        self._marked.data = {
            column: [mark[index] for mark in marks]
            for index, column in enumerate(self._marked.data)
        }


# The bottom, top, colour and opacity of each kind of band.
_BANDS = {
    "findings": (0.0, 1.0, theme.FINDING, 0.13),
    "finding bars": (0.965, 1.0, theme.FINDING, 1.0),
    "similar": (0.0, 1.0, theme.MATCH, 0.3),
    "rare": (0.0, 0.022, theme.TROUGH, 1.0),
    "gaps": (0.0, 1.0, theme.GAP, 0.3),
    "normal": (0.0, 1.0, theme.MATCH, 0.12),
    "confirmed": (0.025, 0.07, theme.VERDICTS["confirmed"], 1.0),
    "dismissed": (0.025, 0.07, theme.VERDICTS["dismissed"], 1.0),
    "pinned": (0.8, 0.825, theme.PINNED, 1.0),
    "labels": (0.075, 0.1, theme.LABEL, 1.0),
}


def _placed(
    cells: Cells, badges: Sequence[Badge], edges: tuple[float, float]
) -> dict[str, list[Any]]:
    """Where there is no room for all that are in sight, the first ones get it."""
    left, right = cells.axis.extent([each.start for each in badges], [each.end for each in badges])
    gap, middles = _BADGE_PIXELS * cells.width, (left + right) / 2
    in_sight = (middles >= edges[0]) & (middles <= edges[1])
    kept = np.flatnonzero(~in_sight | (np.cumsum(in_sight) <= (edges[1] - edges[0]) / gap / 2))
    return {
        "x": spaced(middles[kept], gap, *edges).tolist(),
        "left": left[kept].tolist(),
        "right": right[kept].tolist(),
        "rank": [badges[at].label for at in kept.tolist()],
        "colour": [badges[at].colour for at in kept.tolist()],
    }


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)
