"""Undoing parameter changes, and pinning a result to compare with."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Detection
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.methods import Methods

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Pinned:
    description: str
    found: Detection[Any]


class History(param.Parameterized):
    past = param.List()
    future = param.List()
    pinned = param.Parameter(doc="A `Pinned` result, or None.")

    def __init__(self, inputs: Inputs, methods: Methods) -> None:
        super().__init__()
        self._inputs, self._methods = inputs, methods
        self._recording = True
        inputs.param.watch(self._record, ["subject", "settings"])
        inputs.param.watch(lambda _: self.param.update(pinned=None), "incoming")

    def undo(self) -> None:
        if self.past:
            now, then = self._now(), self.past[-1]
            self.param.update(past=self.past[:-1], future=[*self.future, now])
            self._go(then)

    def redo(self) -> None:
        if self.future:
            now, then = self._now(), self.future[-1]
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

    def _now(self) -> tuple[dict[str, Any], int]:
        return self._inputs.settings.parameters, self._inputs.settings.top

    @contextmanager
    def step(self, *, new: bool) -> Iterator[None]:
        """Changes made within are a step to undo if `new`, or else part of the one before."""
        self._recording = new
        try:
            yield
        finally:
            self._recording = True

    def _go(self, step: tuple[dict[str, Any], int]) -> None:
        with self.step(new=False):
            self._inputs.settings = replace(self._inputs.settings, parameters=step[0], top=step[1])

    def _record(self, *events: param.parameterized.Event) -> None:
        old = {event.name: event.old for event in events}
        if "subject" in old and not self._inputs.has_file_of(old["subject"]):
            self.param.update(past=[], future=[])
        elif "settings" in old and self._recording:
            step = old["settings"].parameters, old["settings"].top
            if step != self._now():
                self.param.update(past=[*self.past[-_MOST_STEPS:], step], future=[])
