"""What lies under the pointer: the time, the value, the density, the word and the rules."""

from collections.abc import Iterator

import numpy as np
from bokeh import events
from bokeh.models import Plot
from markupsafe import Markup

from offbeat_app.data.wording import listed, reading
from offbeat_app.export.pictures.expected import expected_in
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.mailbox import later
from offbeat_app.views.widgets.part import Part

_ROW = Markup("<dt>{}</dt><dd>{}</dd>")
_PAUSE_MS = 30


class Tip(Part):
    """Asked of the server, so that no slider move has to send every point's word and rules."""

    def __init__(self, workspace: Workspace, *figures: Plot) -> None:
        super().__init__()
        self._workspace = workspace
        self._x: float | None = None
        self._due = False
        for figure in figures:
            figure.on_event(events.MouseMove, lambda event: self._move_to(event.x))
            figure.on_event(events.MouseLeave, lambda: self._move_to(None))

    def _move_to(self, x: float | None) -> None:
        self._x = x
        if not self._due:
            self._due = True
            later(_PAUSE_MS, self._draw)

    def _draw(self) -> None:
        self._due, subject = False, self._workspace.subject
        if (
            subject is None
            or self._x is None
            or not subject.axis.left <= self._x <= subject.axis.right
        ):
            self.show()
            return
        point = min(int(subject.axis.points(self._x - subject.axis.step / 2)), len(subject) - 1)
        self.show(
            Markup("<dl>{}</dl>").format(
                Markup().join(_ROW.format(*row) for row in self._rows(point))
            )
        )

    def _rows(self, point: int) -> Iterator[tuple[str, str]]:
        subject, value = self._workspace.subject, self._workspace.subject.dataset.values[point]
        yield (
            "Time" if subject.axis.timed or subject.axis.elapsed else "Row",
            subject.axis.place(point),
        )
        told = f"{reading(value, 6)} {subject.dataset.unit}"
        yield "Value", "missing" if np.isnan(value) else told
        band = expected_in(subject.dataset, self._workspace.answer)
        if band and not np.isnan(band.middle[point]):
            yield "Expected", f"{reading(band.low[point], 6)} to {reading(band.high[point], 6)}"
        found = self._workspace.methods.density.result
        if found is None or np.isnan(relative := found.evidence.relative[point]):
            return
        yield "Density", f"{found.evidence.counts[point]:,}, or {relative:.0%} of the usual"
        words, (rules, starts, ends) = (
            found.evidence.grammar.words,
            found.evidence.grammar.occurrences,
        )
        centred = np.clip(point - words.window // 2, words.starts[0], words.starts[-1] - 1)
        token = words.tokens[np.searchsorted(words.starts, centred, "right") - 1]
        if token < len(words.vocabulary):
            yield "Word", (words.vocabulary[token] + ord("a")).tobytes().decode()
        covering = np.unique(rules[(starts <= point) & (point < ends)])
        yield "Rules", listed([f"R{rule}" for rule in covering[:7]], 6) or "none"
