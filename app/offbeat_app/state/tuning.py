"""Help in choosing parameters: a sweep over two of them, and a suggestion from normal data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import param

from offbeat.arrays import Floats
from offbeat.catalogue import DETECTORS
from offbeat.detector import SHORTEST_WINDOW
from offbeat.grammar.tuning import Suggestion, tune
from offbeat.sweep import Cell, stability, sweep
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.selection import Stretch

if TYPE_CHECKING:
    from offbeat_app.state.workspace import Workspace

# A sweep of the window goes from this many times shorter to this many times longer.
_WINDOW_REACH = 3
_ACROSS, _UP = 13, 7
# Stability counts each cell's first few anomalies.
_STABLE_TOP = 3


@dataclass(frozen=True, eq=False)
class Sweep:
    method: str
    across: tuple[str, list[int]]
    up: tuple[str, list[int]]
    """A parameter's name, and its values."""
    cells: dict[int, Cell] = field(default_factory=dict)
    """Those that are done, by their place in `settings`. A worker thread adds to it."""

    @property
    def settings(self) -> list[dict[str, int]]:
        """Row by row, from the bottom."""
        (x, xs), (y, ys) = self.across, self.up
        return [{x: across, y: up} for up in ys for across in xs]


class Tuning(param.Parameterized):
    sweep = param.Parameter(doc="The `Sweep` in hand, or None.")
    stability = param.Parameter(doc="For each point, the share of cells that rank it highly.")
    suggestion = param.Parameter(doc="The best `Suggestion` so far, or None.")

    def __init__(self, workspace: "Workspace", post: Post) -> None:
        super().__init__()
        self._workspace, self._post = workspace, post
        self.run_sweep: Callable[..., object] = sweep
        self._search = object()
        self.sweeping, self.suggesting = Job(post), Job(post)
        self.sweeping.param.watch(self._measure_stability, ["progress", "busy"])

    def start_sweep(self, across: str, up: str) -> None:
        """Try the listed method over a grid, or RRA if that has no words."""
        workspace = self._workspace
        method = workspace.listed if "paa" in DETECTORS[workspace.listed].param else "rra"
        self.sweep = plan = Sweep(method, self._axis(across, _ACROSS), self._axis(up, _UP))
        base = workspace.settings.parameters_of(method) | {"window": workspace.window}
        settings = [base | each for each in plan.settings]
        series, top, labels = (
            workspace.subject.series,
            workspace.settings.top,
            workspace.triage.labels(),
        )
        work = partial(
            self.run_sweep, method, settings, series, top, labels, on_cell=plan.cells.__setitem__
        )
        self.sweeping.submit(plan, work)

    def normal_values(self) -> Floats | None:
        """What a suggestion would be made from: the dragged stretch, or else the reference."""
        stretch, subject = self._workspace.selection, self._workspace.subject
        if isinstance(stretch, Stretch):
            return subject.dataset.values[stretch.start : stretch.end]
        return subject.reference

    def suggest(self) -> None:
        if (values := self.normal_values()) is None:
            return
        self._search = search = object()
        self.suggestion = None

        def improved(best: Suggestion) -> None:
            self._post(partial(self._keep, search, best))

        self.suggesting.submit(search, partial(tune, values, on_best=improved))

    def clear(self) -> None:
        self._search = object()
        self.param.update(sweep=None, stability=None, suggestion=None)
        self.sweeping.clear()
        self.suggesting.clear()

    def _keep(self, search: object, best: Suggestion) -> None:
        if search is self._search:
            self.suggestion = best

    def _axis(self, name: str, count: int) -> tuple[str, list[Any]]:
        if name != "window":
            return name, list(range(2, 2 + count))
        windows = self._workspace.window * np.geomspace(1 / _WINDOW_REACH, _WINDOW_REACH, count)
        longest = max(SHORTEST_WINDOW, len(self._workspace.subject) // 2)
        return name, np.unique(windows.round().clip(SHORTEST_WINDOW, longest)).astype(int).tolist()

    def _measure_stability(self, *_: object) -> None:
        if self.sweep is not None and (cells := list(self.sweep.cells.values())):
            self.stability = stability(cells, len(self._workspace.subject), _STABLE_TOP)
