"""Undoing changes of parameters and marks, and pinning a result to compare with."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Detection
from offbeat_app.data.marks import Mark
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.methods import Methods
from offbeat_app.state.settings import Settings
from offbeat_app.state.triage import Triage

_MOST_STEPS = 200


class _Sliders(NamedTuple):
    parameters: dict[str, Any]
    top: int
    automatic: dict[str, Any]

    @classmethod
    def of(cls, settings: Settings) -> "_Sliders":
        return cls(settings.parameters, settings.top, settings.automatic)


Step = _Sliders | list[Mark]


@dataclass(frozen=True, eq=False)
class Pinned:
    description: str
    found: Detection[Any]


class History(param.Parameterized):
    past = param.List()
    future = param.List()
    pinned = param.Parameter(doc="A `Pinned` result, or None.")

    def __init__(self, inputs: Inputs, methods: Methods, triage: Triage) -> None:
        super().__init__()
        self._inputs, self._methods, self._triage = inputs, methods, triage
        self._recording = True
        inputs.param.watch(self._record, ["subject", "settings"])
        triage.param.watch(self._record_marks, "marks")
        inputs.param.watch(self._change_subject, "incoming")

    @property
    def would_undo_marks(self) -> bool:
        """Whether the last thing that happened was a change of marks, and no undo."""
        return bool(self.past) and isinstance(self.past[-1], list) and not self.future

    def undo(self) -> None:
        if self.past:
            now, then = self._now(self.past[-1]), self.past[-1]
            self.param.update(past=self.past[:-1], future=[*self.future, now])
            self._go(then)

    def redo(self) -> None:
        if self.future:
            now, then = self._now(self.future[-1]), self.future[-1]
            self.param.update(past=[*self.past, now], future=self.future[:-1])
            self._go(then)

    def toggle_pin(self) -> None:
        method = self._inputs.listed
        if self.pinned is not None or (found := self._methods.jobs[method].result) is None:
            self.pinned = None
            return
        shown = (name for name in ("window", "paa", "alphabet") if name in found.parameters)
        settings = (f"{DETECTORS[method].param[n].label} {found.parameters[n]}" for n in shown)
        values = [] if found.parameters.get("normalize", True) else ["values"]
        self.pinned = Pinned(", ".join([DETECTORS[method].title, *values, *settings]), found)

    def _now(self, like: Step) -> Step:
        return (
            list(self._triage.marks)
            if isinstance(like, list)
            else _Sliders.of(self._inputs.settings)
        )

    @contextmanager
    def step(self, *, new: bool) -> Iterator[None]:
        """Changes made within are a step to undo if `new`, or else part of the one before."""
        self._recording = new
        try:
            yield
        finally:
            self._recording = True

    def _go(self, step: Step) -> None:
        with self.step(new=False):
            if isinstance(step, list):
                self._triage.marks = tuple(step)
            else:
                self._inputs.settings = replace(self._inputs.settings, **step._asdict())

    def _record(self, *events: param.parameterized.Event) -> None:
        old = {event.name: event.old for event in events}
        if "subject" in old and not self._inputs.has_file_of(old["subject"]):
            self.param.update(past=[], future=[])
        elif "settings" in old and "subject" not in old:
            self._remember(_Sliders.of(old["settings"]))

    def _record_marks(self, event: param.parameterized.Event) -> None:
        self._remember(list(event.old))

    def _remember(self, step: Step) -> None:
        if self._recording and step != self._now(step):
            self.param.update(past=[*self.past[-_MOST_STEPS:], step], future=[])

    def _change_subject(self, *_: object) -> None:
        old, new = self._inputs.subject, self._inputs.incoming.subject
        if self._inputs.incoming.has_grown:
            return
        if not (new.has_points_of(old) and new.dataset.column == old.dataset.column):
            self.pinned = None
        if old and old.table is not new.table:  # whose rows the earlier marks count in
            self.param.update(past=[s for s in self.past if not isinstance(s, list)], future=[])
