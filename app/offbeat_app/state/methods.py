"""Running each method that is switched on, again whenever its inputs change."""

from functools import partial
from typing import Any, NamedTuple

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Detection
from offbeat.series import Series
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.settings import CORE_METHODS, Settings

# On a longer series, a method of quadratic cost does not follow the sliders, but waits to be asked.
_QUADRATIC = ("discords",)
_QUICK_POINTS = 40_000


class _Inputs(NamedTuple):
    series: Series
    parameters: object
    top: int


class Methods(param.Parameterized):
    outdated = param.List(doc="The methods whose result does not fit the settings, until rerun.")

    def __init__(self, post: Post) -> None:
        super().__init__()
        self.jobs = {method: Job(post) for method in DETECTORS}
        self._launched: dict[str, _Inputs] = {}
        self.paused = False
        self._stopped: set[str] = set()
        self._wanted: tuple[Series, Settings] | None = None
        for method in _QUADRATIC:
            self.jobs[method].param.watch(lambda _: self._update(), "result")
        for job in self.jobs.values():
            job.param.watch(_drop_result, "error")
        for method in CORE_METHODS:
            self.jobs[method].param.watch(self._start_auto, "busy")

    def follow(self, series: Series, settings: Settings) -> None:
        self._wanted = series, settings
        self._update()

    def resume(self) -> None:
        self.paused = False
        self._update()

    def stop(self, method: str) -> None:
        self._stopped.add(method)
        self.jobs[method].stop()
        self._update()

    def rerun(self, method: str) -> None:
        self._launched.pop(method, None)
        self._update()

    def clear(self) -> None:
        self._wanted = None
        self._launched.clear()
        for job in self.jobs.values():
            job.clear()

    def _start_auto(self, event: param.parameterized.Event) -> None:
        if not event.new and "auto" not in self._launched:
            self._update()

    def _update(self) -> None:
        if self._wanted is None or self.paused:
            return
        series, settings = self._wanted
        outdated = []
        for method, job in self.jobs.items():
            if method not in settings.methods:
                if self._launched.pop(method, None):
                    job.clear()
                continue
            model = settings.model if method == "exemplars" else None
            inputs = _Inputs(series, model or settings.parameters_of(method), settings.top)
            if inputs != self._launched.get(method) and not self._must_wait(method, inputs):
                self._launched[method] = inputs
                self._stopped.discard(method)
                job.submit(inputs, partial(_run, method, series, settings))
            last = self._launched.get(method, inputs)
            if method in self._stopped or inputs.parameters != last.parameters:
                outdated.append(method)
        self.outdated = outdated

    def _must_wait(self, method: str, inputs: _Inputs) -> bool:
        last = self._launched.get(method)
        if method == "auto":  # which leaves the cores to the first screen
            return last is None and any(self.jobs[core].busy for core in CORE_METHODS)
        if last is None or method not in _QUADRATIC or len(inputs.series.joined) <= _QUICK_POINTS:
            return False
        # Listing more from a finished search costs nothing.
        finished = not self.jobs[method].busy and method not in self._stopped
        return not (finished and inputs.parameters == last.parameters)


def _drop_result(event: param.parameterized.Event) -> None:
    """A result from before a failure would pass for the current one."""
    if event.new:
        event.obj.result = None


def _run(method: str, series: Series, settings: Settings) -> Detection[Any]:
    if method == "exemplars" and settings.model is not None:
        return settings.model.detect(series, top=settings.top)
    return settings.detector(method).detect(series, top=settings.top)
