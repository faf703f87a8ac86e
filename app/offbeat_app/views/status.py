"""What went wrong, and what the user should know about the data and the results."""

from collections.abc import Callable

from markupsafe import Markup

from offbeat_app.state.workspace import Workspace
from offbeat_app.views.widgets.basics import Text, button, column, row

_SHORT_GAP = 5

_WARNING = Markup('<div class="warning">{}</div>')


class Status:
    def __init__(self, workspace: Workspace, show_reading: Callable[[], None]) -> None:
        self._workspace = workspace
        self._warnings = Text(sizing_mode="stretch_width")
        self._alert = Text(sizing_mode="stretch_width")
        dismiss = button("Dismiss", "Hide this message.", workspace.dismiss_error)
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

        workspace.param.watch(self._draw, ["subject", "problem"])
        workspace.loading.param.watch(self._draw, "busy")
        for job in workspace.detections.values():
            job.param.watch(self._draw, "result")
        self._draw()

    def _fill_gaps(self) -> None:
        steps = self._workspace.open_recipe.preparation | {"interpolate": _SHORT_GAP}
        self._workspace.revise(preparation=steps)

    def _draw(self, *_: object) -> None:
        workspace = self._workspace
        found = [
            w for job in workspace.detections.values() if job.result for w in job.result.warnings
        ]
        found += [f"Reading {workspace.recipe.name}…"] if workspace.loading.busy else []
        warnings = dict.fromkeys([*workspace.subject.dataset.warnings, *found])
        self._warnings.show(*map(_WARNING.format, warnings))
        self._alert.show(Markup('<div role="alert">{}</div>').format(workspace.problem))
        self._options.visible = not workspace.recipe.reads_like(workspace.subject.recipe)
        filled = workspace.subject.recipe.preparation.get("interpolate")
        self._interpolate.visible = len(workspace.subject.gaps[0]) > 0 and not filled
        self.alert.visible = bool(workspace.problem)
