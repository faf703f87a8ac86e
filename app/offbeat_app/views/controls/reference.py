"""The sidebar's section for data that is known to be normal."""

from markupsafe import Markup

from offbeat_app.state.selection import Stretch
from offbeat_app.state.subject import NormalFile
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import Text, button, column, row
from offbeat_app.views.widgets.uploader import Uploader


class ReferenceControls:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._text = Text(sizing_mode="stretch_width")
        self._use = button(
            "Use selection", "Take the stretch that you dragged as normal.", self._mark
        )
        load = Uploader(
            lambda name, content: workspace.revise(normal=NormalFile(name, content)),
            workspace.complain,
            label="Load a file",
            hint="Take a second file as normal. It is read and prepared like the first.",
        )
        self._forget = button(
            "Forget it", "Compare the series with itself.", lambda: workspace.revise(normal=None)
        )
        self.body = column(self._text, row(self._use, load), self._forget)
        watch(workspace.inputs, self._follow, "subject", "selection")
        self._follow()

    def _mark(self) -> None:
        stretch, dataset = self._workspace.selection, self._workspace.subject.dataset
        self._workspace.revise(
            normal=Stretch(*map(int, dataset.to_rows(stretch.start, stretch.end)))
        )

    def _follow(self, *_: object) -> None:
        subject = self._workspace.subject
        self._use.disabled = not isinstance(self._workspace.selection, Stretch)
        self._forget.visible = subject.recipe.normal is not None
        text = "Drag across a stretch that you trust, or load a file. Every method learns from it."
        if subject.normal is not None:
            text = f"Normal: {subject.axis.stretch(subject.normal.start, subject.normal.end)}."
        elif subject.dataset.normal:
            text = f"Normal: {subject.dataset.normal}."
        self._text.show(Markup('<div class="remark">{}</div>').format(text))
