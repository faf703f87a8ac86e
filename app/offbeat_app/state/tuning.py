"""Help in choosing parameters: a sweep over two of them, and a suggestion from normal data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import param

from offbeat.arrays import Flags
from offbeat.auto.detector import Auto
from offbeat.catalogue import DETECTORS
from offbeat.detector import SHORTEST_WINDOW
from offbeat.errors import InputError
from offbeat.series import Series
from offbeat.tuning import coverage, search
from offbeat.tuning.exam import Exam, Marked, Normal
from offbeat.tuning.sweep import Cell, stability, sweep
from offbeat_app.data.traits import RRA
from offbeat_app.state.advice import Advice, advised
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.selection import Stretch
from offbeat_app.state.triage import Triage

# A sweep of the window goes from this many times shorter to this many times longer.
_WINDOW_REACH = 3
_ACROSS, _UP = 13, 7
# Stability counts each cell's first few anomalies.
_STABLE_TOP = 3
# With no normal data, so many of Auto's findings are kept out of it at most.
_SUSPECTS = 50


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


class _Supervision(NamedTuple):
    """What the user has told about the series."""

    series: Series
    trusted: Series | None
    """The dragged stretch, or else the reference."""
    faults: Flags
    false: Flags
    """Where a finding is known to be a false alarm."""

    def normal(self) -> Normal:
        """With nothing trusted, all but the known faults and Auto's clear findings."""
        if self.trusted is not None:
            return Normal.of(self.trusted)
        found, suspect = Auto().detect(self.series, top=_SUSPECTS), np.zeros_like(self.faults)
        for anomaly, finding in zip(found.anomalies, found.evidence.findings, strict=True):
            suspect[anomaly.start : anomaly.end] = finding.clear
        return Normal.of(self.series.without(self.faults | (suspect & ~self.false)))

    def exam(self) -> Exam:
        return Exam.of(self.normal(), Marked.of(self.series, self.faults, self.false))


class Tuning(param.Parameterized):
    sweep = param.Parameter(doc="The `Sweep` in hand, or None.")
    stability = param.Parameter(doc="For each point, the share of cells that rank it highly.")
    suggestion = param.Parameter(doc="The latest search's `Advice`, or None.")

    def __init__(self, inputs: Inputs, methods: Methods, triage: Triage, post: Post) -> None:
        super().__init__()
        self._inputs, self._methods, self._triage, self._post = inputs, methods, triage, post
        self.run_sweep: Callable[..., object] = sweep
        self._search = object()
        self.sweeping, self.suggesting = Job(post), Job(post)
        self.sweeping.param.watch(self._measure_stability, ["progress", "busy"])
        inputs.param.watch(self._clear, "incoming")

    def start_sweep(self, across: str, up: str) -> None:
        """Try the listed method over a grid, or RRA if that has no words."""
        inputs = self._inputs
        method = inputs.listed if "paa" in DETECTORS[inputs.listed].param else RRA
        self.sweep = plan = Sweep(method, self._axis(across, _ACROSS), self._axis(up, _UP))
        base = inputs.settings.parameters_of(method) | {"window": self._methods.window}
        settings = [base | each for each in plan.settings]
        series, top, labels = inputs.subject.series, inputs.settings.top, self._triage.labels()
        run = partial(
            self.run_sweep, method, settings, series, top, labels, on_cell=plan.cells.__setitem__
        )
        supervision = self._supervision()

        def work() -> object:
            try:
                exam = supervision.exam()
            except InputError:  # too little is normal, so the map has only its other colourings
                exam = None
            return run(exam=exam)

        self.sweeping.submit(plan, work)

    def suggest(self, method: str = RRA, criterion: str = "faults") -> None:
        self._search = ticket = object()
        self.suggestion = None
        settings, subject = self._inputs.settings, self._inputs.subject
        supervision, labels = self._supervision(), self._triage.labels()
        own = settings.parameters_of(method)
        fixed = {name: own[name] for name in search.HELD_FIXED if name in own}

        def work() -> None:
            exam = supervision.exam()
            if criterion == "coverage":
                leaders = coverage.leaders(exam.normal, fixed)
            else:
                used = settings.detect(method, subject).parameters
                now = own | {name: used[name] for name in ("window", "paa", "alphabet")}
                leaders = search.leaders(exam, fixed, method, now)
            advice = None
            for best in leaders:
                if advice is None or advice.best.parameters != best.parameters:
                    advice = advised(method, best, settings, subject, exam, labels)
                    self._post(partial(self._keep, ticket, advice))

        self.suggesting.submit(ticket, work)

    def _supervision(self) -> "_Supervision":
        subject, triage, stretch = self._inputs.subject, self._triage, self._inputs.selection
        trusted = subject.series.reference
        if isinstance(stretch, Stretch):
            trusted = Series.of(subject.dataset.values[stretch.start : stretch.end])
        faults, false = triage.flagged("confirmed"), triage.flagged("dismissed")
        if (labels := subject.dataset.labels) is not None and labels.any():
            faults = faults | (labels & ~false)
            false = ~faults
        return _Supervision(subject.series, trusted, faults, false)

    def _clear(self, *_: object) -> None:
        if self._inputs.incoming.has_grown:
            return
        self._search = object()
        old, new = self._inputs.subject, self._inputs.incoming.subject
        self.suggestion = None
        self.sweeping.clear()
        if not (new.has_points_of(old) and new.dataset.column == old.dataset.column):
            self.param.update(sweep=None, stability=None)
        self.suggesting.clear()

    def _keep(self, ticket: object, advice: Advice) -> None:
        if ticket is self._search:
            self.suggestion = advice

    def _axis(self, name: str, count: int) -> tuple[str, list[Any]]:
        if name != "window":
            first = max(2, self._inputs.settings.value(name) - count + 2)
            return name, list(range(first, first + count))
        windows = self._methods.window * np.geomspace(1 / _WINDOW_REACH, _WINDOW_REACH, count)
        longest = max(SHORTEST_WINDOW, len(self._inputs.subject) // 2)
        return name, np.unique(windows.round().clip(SHORTEST_WINDOW, longest)).astype(int).tolist()

    def _measure_stability(self, *_: object) -> None:
        if self.sweep is not None and (cells := list(self.sweep.cells.values())):
            self.stability = stability(cells, len(self._inputs.subject), _STABLE_TOP)
