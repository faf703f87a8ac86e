"""The sidebar's section for preparing the series, and for the columns shown beside it."""

import panel as pn

from offbeat_app.prepare.preparation import Preparation
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets import fields
from offbeat_app.views.widgets.basics import column, follow, on_user_change

_MOST_BESIDE = 4
# Without times, and with.
_EXAMPLES = {
    "start": ("a row", "a row, or 2024-03-01 12:00"),
    "end": ("a row", "a row, or 2024-03-01 12:00"),
    "resample": ("a number of rows", "15min, 1h or auto"),
}


class PreparationControls:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._fields = fields.form(Preparation, self._set)
        self._beside = pn.widgets.MultiChoice(
            label="Show beside",
            description="Other columns to draw under the series. They are not analysed.",
            max_items=_MOST_BESIDE,
            **theme.widget(sizing_mode="stretch_width"),
        )
        on_user_change(self._beside, lambda names: workspace.revise(beside=tuple(names)))
        self.body = column(self._beside, *self._fields.values())
        watch(workspace.inputs, self._follow, "subject")
        watch(workspace, self._follow, "recipe")
        self._follow()

    def _set(self, name: str, value: object) -> None:
        self._workspace.revise(preparation=self._workspace.open_recipe.preparation | {name: value})

    def _follow(self, *_: object) -> None:
        recipe, subject = self._workspace.open_recipe, self._workspace.subject
        for name, control in self._fields.items():
            parameter = Preparation.param[name]
            fields.show(control, parameter, recipe.preparation.get(name, parameter.default))
            if name in _EXAMPLES:
                control.placeholder = _EXAMPLES[name][subject.axis.timed]
        self._fields["hilbert_order"].visible = subject.dataset.is_route
        others = [name for name in subject.table.columns if name != subject.dataset.column]
        follow(self._beside, options=others, value=[n for n in recipe.beside if n in others])
        self._beside.visible = bool(others)
