"""The methods' switches, and how each is getting on."""

from functools import partial

from markupsafe import Markup

from offbeat.catalogue import DETECTORS
from offbeat_app.data.traits import traits
from offbeat_app.state.jobs import Job
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Part
from offbeat_app.views.widgets.switchboard import Switchboard

# Earlier than this, an estimate of the time left would mostly be noise.
_ESTIMATE_FROM = 0.002


class SlowWork(Part):
    """A line for each method that takes long or waits to be asked, wherever the user looks."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        watch(workspace.methods, self._draw, "outdated")
        for job in workspace.detections.values():
            watch(job, self._draw, "progress", "busy")

    def _draw(self, *_: object) -> None:
        methods, lines = self._workspace.methods, []
        for method, job in methods.jobs.items():
            title = DETECTORS[method].title
            if job.progress is not None and job.task_seconds >= 1:
                state, verb, action = _state(job), "Stop", methods.stop
            elif method in methods.outdated and not job.busy:
                state, verb, action = "outdated" if job.result else "stopped", "Run", methods.rerun
            else:
                continue
            button = self.button(
                verb, f"{verb} it.", partial(action, method), name=f"{verb} {title}"
            )
            lines.append(Markup("<p><span>{}: {}</span>{}</p>").format(title, state, button))
        self.show(*lines)


class MethodList:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.body = Switchboard(self._act)
        watch(workspace.inputs, self._draw, "settings")
        watch(workspace.methods, self._draw, "outdated")
        for job in workspace.detections.values():
            watch(job, self._draw, "result", "error", "progress", "busy")
        self._draw()

    def _act(self, method: str, action: str) -> None:
        if action == "stop":
            self._workspace.methods.stop(method)
        elif action == "run":
            self._workspace.methods.rerun(method)
        else:
            self._workspace.switch(method, on=action == "on")

    def _draw(self, *_: object) -> None:
        self.body.rows = [self._row(method) for method in DETECTORS]

    def _row(self, method: str) -> dict[str, object]:
        job, on = self._workspace.detections[method], method in self._workspace.settings.methods
        state, action = _state(job) if on else "", "stop" if job.progress else ""
        if method in self._workspace.methods.outdated and not job.busy:
            state, action = "outdated" if job.result else "stopped", "run"
        elif on and traits(method).gives_findings and not (job.busy or job.result or job.error):
            state = "next"
        return {
            "key": method,
            "title": DETECTORS[method].title,
            "hint": DETECTORS[method].summary(),
            "colour": theme.METHODS[method],
            "on": on,
            "state": state,
            "detail": job.progress.task if job.progress else job.error,
            "action": action,
        }


def _state(job: Job) -> str:
    if job.progress is not None:
        done = job.progress.fraction
        if done < _ESTIMATE_FROM or job.task_seconds < 1:
            return f"{done:.0%}"
        return f"{done:.0%}, {_elapsed(max(1, job.task_seconds * (1 - done) / done))} left"
    if job.error:
        return "failed"
    return _elapsed(job.seconds) if job.result else "working…"


def _elapsed(seconds: float) -> str:
    if seconds < 1:
        return f"{max(1, round(seconds * 1000))} ms"
    if seconds < 90:
        return f"{seconds:.{1 if seconds < 10 else 0}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.0f} h"
