"""How each method is getting on, and what the user should know about the results."""

from collections.abc import Callable

from markupsafe import Markup

from offbeat.catalogue import DETECTORS
from offbeat_app.state.jobs import Job
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import Text, button, column, row

_SHORT_GAP = 5

_METHOD = Markup('<div class="method"><i style="background:{}"></i><b>{}</b><span>{}</span></div>')
_WARNING = Markup('<div class="warning">{}</div>')


class Status:
    def __init__(self, workspace: Workspace, show_reading: Callable[[], None]) -> None:
        self._workspace = workspace
        self.methods = Text(sizing_mode="stretch_width")
        self._warnings = Text(sizing_mode="stretch_width")
        self._alert = Text(sizing_mode="stretch_width")
        dismiss = button("Dismiss", "Hide this message.", self._dismiss)
        self._options = button("Reading options", "Say how the file is written.", show_reading)
        self._interpolate = button(
            "Interpolate short gaps",
            f"Fill gaps of up to {_SHORT_GAP} points with a straight line.",
            self._fill_gaps,
            visible=False,
        )
        self.warnings = column(self._warnings, self._interpolate)
        self.alert = row(
            self._alert, self._options, dismiss, sizing_mode="stretch_width", visible=False
        )
        self.alert.css_classes = ["spaced", "alert"]

        workspace.param.watch(self._draw, "subject")
        workspace.loading.param.watch(self._draw, ["busy", "error"])
        for job in workspace.detections.values():
            job.param.watch(self._draw, ["result", "error", "progress"])
        self._draw()

    def _dismiss(self) -> None:
        self._workspace.dismiss_error()

    def _fill_gaps(self) -> None:
        steps = self._workspace.open_recipe.preparation | {"interpolate": _SHORT_GAP}
        self._workspace.revise(preparation=steps)

    def _draw(self, *_: object) -> None:
        workspace = self._workspace
        jobs = {method: workspace.detections[method] for method in workspace.settings.methods}
        lines = [
            _METHOD.format(theme.METHODS[method], DETECTORS[method].title, _state(job))
            for method, job in jobs.items()
        ]
        if workspace.loading.busy:
            lines.insert(0, _METHOD.format(theme.GAP, "File", "reading…"))
        self.methods.show(*lines)

        found = (warning for job in jobs.values() if job.result for warning in job.result.warnings)
        warnings = dict.fromkeys([*workspace.subject.dataset.warnings, *found])
        self._warnings.show(*map(_WARNING.format, warnings))
        self._alert.show(Markup('<div role="alert">{}</div>').format(workspace.loading.error))
        self._options.visible = not workspace.recipe.reads_like(workspace.subject.recipe)
        filled = workspace.subject.recipe.preparation.get("interpolate")
        self._interpolate.visible = workspace.subject.has_gaps and not filled
        self.alert.visible = bool(workspace.loading.error)


def _state(job: Job) -> str:
    if job.progress is not None:
        return f"{job.progress.fraction:.0%}"
    if job.error:
        return "failed"
    return _elapsed(job.seconds) if job.result else "working…"


def _elapsed(seconds: float) -> str:
    if seconds < 1:
        return f"{max(1, round(seconds * 1000))} ms"
    return f"{seconds:.1f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
