"""The explorer's alert and warnings, with the remedies that go with them."""

from collections.abc import Callable

from offbeat.catalogue import DETECTORS
from offbeat.numerics.jit import is_compiling
from offbeat_app.prepare.filters import gap_to_fill
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.mailbox import later
from offbeat_app.views.widgets.basics import button, column
from offbeat_app.views.widgets.notices import Alert, Warnings

_CHECK_MS = 400
_COMPILING = "Compiling the methods. This takes some seconds, on first use only."


class Status:
    def __init__(self, workspace: Workspace, show_reading: Callable[[], None]) -> None:
        self._workspace = workspace
        self._warnings = Warnings()
        self._options = button("Reading options", "Say how the file is written.", show_reading)
        self._interpolate = button(
            "Interpolate short gaps",
            "Fill as many gaps with a straight line as the window needs.",
            self._fill_gaps,
            visible=False,
        )
        self.warnings = column(self._warnings, self._interpolate)
        self.alert = Alert(workspace, self._options).body

        self._compiling = self._watching = False
        for job in workspace.detections.values():
            job.param.watch(self._watch_compiler, "busy")
        self._watch_compiler()
        workspace.inputs.param.watch(self._draw, "subject")
        workspace.param.watch(self._draw, "problem")
        workspace.loading.param.watch(self._draw, "busy")
        for job in workspace.detections.values():
            job.param.watch(self._draw, "result")
        self._draw()

    def _watch_compiler(self, *_: object) -> None:
        if not self._watching:
            self._watching = True
            later(_CHECK_MS, self._check_compiler)

    def _check_compiler(self) -> None:
        busy = any(job.busy for job in self._workspace.detections.values())
        was, self._compiling = self._compiling, busy and (self._compiling or is_compiling())
        self._watching = False
        if busy:
            self._watch_compiler()
        if was != self._compiling:
            self._draw()

    def _fill_gaps(self) -> None:
        workspace = self._workspace
        longest = gap_to_fill(workspace.subject.dataset.values, workspace.methods.window)
        workspace.revise(preparation=workspace.open_recipe.preparation | {"interpolate": longest})

    def _draw(self, *_: object) -> None:
        workspace, subject = self._workspace, self._workspace.subject
        said: dict[str, list[str]] = {}
        for method, found in workspace.results().items():
            for warning in found.warnings:
                said.setdefault(warning, []).append(DETECTORS[method].title)
        named = (text if len(by) > 1 else f"{by[0]}: {text}" for text, by in said.items())
        warnings = [*named, *subject.dataset.warnings]
        reading = not workspace.recipe.reads_like(subject.recipe)
        if reading and workspace.loading.busy:
            warnings.insert(0, f"Reading {workspace.recipe.name}…")
        self._warnings.list([_COMPILING] * self._compiling + warnings)
        self._options.visible = reading
        filled = subject.recipe.preparation.get("interpolate")
        self._interpolate.visible = len(subject.gaps[0]) > 0 and not filled
