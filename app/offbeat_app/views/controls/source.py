"""Choosing the data: a sample, a file, its column, and whether shapes or values are compared."""

from functools import partial

from markupsafe import Markup

from offbeat_app.analysis.parameters import page_parameters
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.notices import SampleMenu
from offbeat_app.views.widgets.part import Part
from offbeat_app.views.widgets.uploader import Uploader

_ROW = Markup('<div class="ob-choice"><span>{}{}</span>{}</div>')
_AUTOMATIC = Markup(' <small title="Chosen so that the views show the verdict.">auto</small>')


class Source:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.samples = SampleMenu(catalogue(), workspace.open_sample)
        self.uploader = Uploader(
            workspace.open_upload,
            workspace.complain,
            hint="Open a file of your own. You can also drop it anywhere on the page.",
            catches_drops=True,
            css_classes=["dark"],
        )
        self.choices = Part()
        watch(workspace.inputs, self._follow, "subject", "settings")
        watch(workspace.loading, self._follow, "error")
        watch(workspace.auto_setup, self._follow, "chose_column")
        self._follow()

    def _follow(self, *_: object) -> None:
        workspace, subject, part = self._workspace, self._workspace.subject, self.choices
        reopen = partial(workspace.open, subject.recipe)
        self.samples.show(subject.table.name, subject.recipe.sample, reopen)
        column = part.menu(
            "Column",
            "The column that the rules, discords and graph are of.",
            {name: name for name in subject.table.columns},
            subject.dataset.column,
            lambda name: workspace.revise(column=name),
        )
        declared, settings = page_parameters()["compare"], workspace.settings
        ways = {way: way for way in declared.objects}
        compare = part.switch(
            "Compare",
            declared.doc,
            ways,
            settings.value("compare"),
            lambda way: workspace.set(compare=way),
        )
        part.show(
            _ROW.format("Column", _AUTOMATIC * workspace.auto_setup.chose_column, column),
            _ROW.format("Compare", _AUTOMATIC * ("compare" in settings.chosen), compare),
        )
