"""Undoing parameter changes, and pinning a result to compare with."""

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Detection

if TYPE_CHECKING:
    from offbeat_app.state.workspace import Workspace

# Changes to the same parameters that follow each other this quickly are one drag, and one step.
_ONE_MOVE_SECONDS = 0.8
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
        self._last: tuple[set[str], float] = set(), 0.0
        self._travelling = False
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
        self.pinned = Pinned(", ".join([DETECTORS[method].title, *settings]), found)

    def forget(self) -> None:
        self.param.update(past=[], future=[])

    def _now(self) -> tuple[dict[str, Any], int]:
        return self._workspace.settings.parameters, self._workspace.settings.top

    def _go(self, step: tuple[dict[str, Any], int]) -> None:
        self._travelling, self._last = True, (set(), 0.0)
        try:
            self._workspace.settings = replace(
                self._workspace.settings, parameters=step[0], top=step[1]
            )
        finally:
            self._travelling = False

    def _record(self, event: param.parameterized.Event) -> None:
        old, new = (each.parameters | {"top": each.top} for each in (event.old, event.new))
        changed = {name for name in old | new if old.get(name) != new.get(name)}
        if self._travelling or not changed:
            return
        (before, then), self._last = self._last, (changed, time.monotonic())
        if changed != before or time.monotonic() - then > _ONE_MOVE_SECONDS:
            step = event.old.parameters, event.old.top
            self.param.update(past=[*self.past[-_MOST_STEPS:], step], future=[])
