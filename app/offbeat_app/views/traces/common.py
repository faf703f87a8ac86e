"""What the Traces page's views share."""

from collections.abc import Callable

from bokeh.models import BasicTicker, Plot

from offbeat.slade.results import TraceDetection
from offbeat_app.export.traces import kinds_of
from offbeat_app.state.traces import TraceState
from offbeat_app.traces.cutting import TraceSet
from offbeat_app.views import theme
from offbeat_app.views.holoviews_plot import HoloViewsPlot
from offbeat_app.views.view import Card
from offbeat_app.views.watching import watch

_KINDS = [
    theme.ANOMALY,
    theme.MATCH,
    "#946200",
    theme.LABEL,
    "#0072b2",
    "#6b5b00",
    "#7b3fb8",
    "#3d6f80",
]


class TraceView(Card):
    """A card that draws the latest result, and follows the selected trace."""

    def __init__(self, page: TraceState) -> None:
        super().__init__()
        self.page = page
        self._drawn: tuple[object, ...] = ()
        self._note = ""
        watch(page.judging, self._update, "result", "busy", "error")
        watch(page, self._update, "selected")

    @property
    def traces(self) -> TraceSet:
        assert self.page.traces is not None
        return self.page.traces

    def draw(self, found: TraceDetection) -> str:
        """Draw the result, and give the note for the caption."""
        raise NotImplementedError

    def erase(self) -> None:
        raise NotImplementedError

    def empty(self, found: TraceDetection) -> str:
        return ""

    def describe(self, trace: int) -> str:
        verdict, found = self.page.verdict(trace), self.page.found
        state = kinds_of(self.traces, found)[verdict.kind or 0] if verdict and found else "normal"
        return f"{self.traces.names[trace]}: {state}"

    def label_times(self, layers: HoloViewsPlot, length: int) -> None:
        if layers.is_built:
            axis, ticks = layers.figure.xaxis[0], self.traces.clock.ticks(length)
            if ticks != axis.major_label_overrides:
                axis.update(ticker=list(ticks) or BasicTicker(), major_label_overrides=ticks)

    def _update(self, *_: object) -> None:
        found = self.page.found
        if found is None:
            self._note = ""
            self.erase()
        elif self._drawn[1:] != (self.page.selected,) or self._drawn[0] is not found:
            self._note = self.draw(found)
        self._drawn = found, self.page.selected
        self.set_status(self._note, self.page.judging, empty=self.empty(found) if found else "")


def kind_colour(kind: int | None) -> str:
    return _KINDS[(kind or 0) % len(_KINDS)]


def aligned(name: str) -> Callable[[Plot], None]:
    """Gives a figure the borders that line it up with the one above or below."""

    def prepare(figure: Plot) -> None:
        figure.update(name=name, min_border_left=62, min_border_right=14, min_border_top=2)
        figure.yaxis.update(axis_label_text_font_style="normal", axis_label_text_color=theme.MUTED)

    return prepare
