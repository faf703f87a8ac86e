"""The Traces page's sidebar: the method's sliders, the replay, and how files are cut."""

from functools import partial
from typing import Any

import panel as pn

from offbeat.slade.learner import Slade
from offbeat_app.state.traces import TraceState
from offbeat_app.traces.cutting import Cutting
from offbeat_app.views import theme
from offbeat_app.views.mailbox import later
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets import fields
from offbeat_app.views.widgets.basics import button, column, follow, on_user_change, row
from offbeat_app.views.widgets.slider import Slider

_STEP_MS = 120
# A replay of many traces feeds several at each step, so that it ends within this many.
_MOST_STEPS = 300
# Few users need these, so they are kept off the first screen.
_FOLDED = ("distance",)


class TraceControls:
    def __init__(self, page: TraceState) -> None:
        self._page = page
        self._method, self._cutting = fields.form(Slade, self._set), fields.form(Cutting, self._cut)
        self._column = pn.widgets.Select(
            label="Column",
            description="The column of values, where a file has several.",
            **theme.widget(sizing_mode="stretch_width"),
        )
        on_user_change(self._column, lambda name: page.revise(column=name))
        self._seen = Slider(
            self._seek, label="Traces seen", hint="Judge only the first so many, as they arrive."
        )
        self._play = button("Replay", "Feed the traces in one by one.", self._toggle)
        self._playing = False
        whole = button("Judge all", "End the replay.", partial(self._seek, None))
        usual = [control for name, control in self._method.items() if name not in _FOLDED]
        self.main = column(*usual, self._seen, row(self._play, whole))
        self.comparing = column(*(self._method[name] for name in _FOLDED))
        self.cutting = column(self._column, *self._cutting.values())
        watch(page, self._follow, "parameters", "seen", "batch")
        watch(page.loading, self._follow, "result")
        watch(page.judging, self._follow, "result")
        watch(page.judging, self._judged, "busy")

    def _set(self, name: str, value: Any) -> None:
        self._page.parameters = self._page.parameters | {name: value}

    def _cut(self, name: str, value: Any) -> None:
        chosen = self._page.batch.cutting | {name: value}
        self._page.revise(cutting={key: each for key, each in chosen.items() if each is not None})

    def _seek(self, seen: int | None) -> None:
        self._set_playing(False)
        self._page.seen = seen

    def _toggle(self) -> None:
        self._set_playing(not self._playing)
        self._step()

    def _set_playing(self, playing: bool) -> None:
        self._playing, self._play.label = playing, "Pause" if playing else "Replay"

    def _judged(self, *_: object) -> None:
        if self._playing and not self._page.judging.busy:
            later(_STEP_MS, self._step)

    def _step(self) -> None:
        if not self._playing or self._page.traces is None:
            return
        count = len(self._page.traces.traces)
        seen = (self._page.seen or 0) + 1 + count // _MOST_STEPS
        if seen > count:
            self._seek(None)
        else:
            self._page.seen = seen

    def _follow(self, *_: object) -> None:
        page = self._page
        used = page.found.parameters if page.found else {}
        for name, control in self._method.items():
            parameter = Slade.param[name]
            value = page.parameters.get(name, parameter.default)
            fields.show(control, parameter, value, used.get(name))
        if page.traces is None:
            return
        for name, control in self._cutting.items():
            guess = page.traces.understood.get(name)
            fields.show(control, Cutting.param[name], page.batch.cutting.get(name), guess)
        table, count = page.tables[0], len(page.traces.traces)
        self._column.visible = page.traces.understood.get("layout") not in ("rows", "columns")
        if self._column.visible:
            chosen = page.batch.column or table.value_column
            follow(self._column, options=list(table.columns), value=chosen)
        self._seen.param.update(value=page.seen or count, travel=[1, count], limits=[1, count])
