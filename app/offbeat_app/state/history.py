"""Undoing parameter changes, and pinning a result to compare with."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Detection

if TYPE_CHECKING:
    from offbeat_app.state.workspace import Workspace

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Pinned:
    description: str
    found: Detection[Any]


class History(param.Parameterized):
    past = param.List()
    future = param.List()
    pinned = param.Parameter(doc="A `Pinned` result, or None.")

    def __init__(self, workspace: "Workspace") -> None:
        super().__init__()
        self._workspace = workspace
        self._recording = True
        workspace.param.watch(self._record, "settings")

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
        method = self._workspace.listed
        if self.pinned is not None or (found := self._workspace.detection(method)) is None:
            self.pinned = None
            return
        shown = (name for name in ("window", "paa", "alphabet") if name in found.parameters)
        settings = (f"{DETECTORS[method].param[n].label} {found.parameters[n]}" for n in shown)
        values = [] if found.parameters.get("normalize", True) else ["values"]
        self.pinned = Pinned(", ".join([DETECTORS[method].title, *values, *settings]), found)

    def forget(self) -> None:
        self.param.update(past=[], future=[])

    def _now(self) -> tuple[dict[str, Any], int]:
        return self._workspace.settings.parameters, self._workspace.settings.top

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
            self._workspace.settings = replace(
                self._workspace.settings, parameters=step[0], top=step[1]
            )

    def _record(self, event: param.parameterized.Event) -> None:
        step = event.old.parameters, event.old.top
        if self._recording and step != self._now():
            self.param.update(past=[*self.past[-_MOST_STEPS:], step], future=[])
