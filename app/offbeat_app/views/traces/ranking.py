"""The anomalous traces, strangest first, and their kinds."""

from collections import Counter

from markupsafe import Markup

from offbeat.slade.results import TraceDetection
from offbeat_app.export.traces import kinds_of, where_in
from offbeat_app.state.traces import TraceState
from offbeat_app.views.traces.common import TraceView, kind_colour
from offbeat_app.views.widgets.basics import Text
from offbeat_app.views.widgets.grid import Grid, GridColumn

_MOST_KINDS = 8
_KIND = Markup('<div class="remark kind"><i style="background:{}">{}</i><b>{}</b> {}</div>')


class Ranking(TraceView):
    name = slot = "ranking"
    title = "Anomalous traces"
    hint = "The traces with a stretch that few others share. Click one to see it."
    is_chart = False

    def __init__(self, page: TraceState) -> None:
        self.body = self._grid = Grid(self._pick, label="Anomalous traces", sort=("#", False))
        self.footer = self._kinds = Text(sizing_mode="stretch_width")
        super().__init__(page)

    def draw(self, found: TraceDetection) -> str:
        verdicts = found.anomalous
        numbers, scores = [v.trace for v in verdicts], [v.score for v in verdicts]
        names, kinds = self.traces.names, [v.kind or 0 for v in verdicts]
        places, told = [where_in(self.traces, v) for v in verdicts], kinds_of(self.traces, found)
        starts = [v.segments[0].start for v in verdicts]
        columns = [
            GridColumn("#", "The rank.", range(len(verdicts)), lambda i: str(i + 1)),
            GridColumn("Trace", "Its name.", numbers, lambda i: names[numbers[i]], "text"),
            GridColumn("Score", "Higher is stranger.", scores, lambda i: f"{scores[i]:.1f}", "bar"),
            GridColumn(
                "Kind",
                "Traces that differ in the same place and way share a colour.",
                kinds,
                lambda i: told[kinds[i]],
                "dots",
                lambda i: [(kind_colour(kinds[i]), kind_letter(kinds[i]))],
            ),
            GridColumn(
                "Where",
                "The anomalous stretches.",
                starts,
                places.__getitem__,
                "text",
                drop_order=1,
            ),
        ]
        chosen = [i for i, number in enumerate(numbers) if number == self.page.selected]
        self._grid.show(columns, selected=chosen)
        self._kinds.show(
            *(
                _KIND.format(kind_colour(kind), kind_letter(kind), f"{count:,} ×", told[kind])
                for kind, count in Counter(kinds).most_common(_MOST_KINDS)
            )
        )
        return f"{len(verdicts):,} of {len(found.traces):,}"

    def erase(self) -> None:
        self._grid.show([])
        self._kinds.show()

    def empty(self, found: TraceDetection) -> str:
        return "" if found.anomalous else "No trace stands out so far."

    def _pick(self, rows: list[int]) -> None:
        if self.page.found is not None:
            self.page.selected = self.page.found.anomalous[rows[0]].trace


def kind_letter(kind: int) -> str:
    return chr(ord("A") + kind % 26)
