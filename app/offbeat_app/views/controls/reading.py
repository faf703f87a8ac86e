"""The dialog that shows how a file was understood, and lets each guess be overruled."""

import panel as pn
from markupsafe import Markup

from offbeat_app.data.table import Table
from offbeat_app.data.wording import shortened
from offbeat_app.reading.account import account_of
from offbeat_app.reading.options import Reading
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets import fields
from offbeat_app.views.widgets.basics import Text, column
from offbeat_app.views.widgets.grid import Grid, GridColumn

_PREVIEW_COLUMNS = 40

_FACT = Markup("<dt>{}</dt><dd>{}</dd>")
_SECTION = Markup('<h4>{}</h4><dl class="account">{}</dl>')
_ERROR = Markup('<div class="warning error">{}</div>')
_WARNING = Markup('<div class="warning">{}</div>')


class ReadingDialog:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._fields = fields.form(Reading, self._set, "sheet", "_column")
        self._facts = Text(sizing_mode="stretch_width")
        self._account = Text(sizing_mode="stretch_width")
        self._preview = Grid(label="The first rows", sizing_mode="stretch_width", height=230)
        for control in self._fields.values():
            control.param.update(sizing_mode="fixed", width=194)
        form = pn.FlexBox(
            *self._fields.values(), gap="10px 14px", align_items="flex-end", **theme.widget()
        )
        self.body = column(self._facts, form, self._preview, self._account)
        watch(workspace.inputs, self._draw, "subject")
        watch(workspace, self._draw, "recipe", "problem")
        self._draw()

    def _set(self, name: str, value: object) -> None:
        chosen = self._workspace.recipe.reading | {name: value}
        self._workspace.revise(reading={key: v for key, v in chosen.items() if v is not None})

    def _draw(self, *_: object) -> None:
        recipe, subject = self._workspace.recipe, self._workspace.subject
        # A file that could not be read has no table, and is the one that needs the options most.
        table = subject.table if recipe.source is subject.recipe.source else None
        for name, control in self._fields.items():
            guess, choices = None, []
            if table is not None:
                guess, choices = table.understood.get(name), table.choices.get(name, [])
            fields.show(control, Reading.param[name], recipe.reading.get(name), guess, choices)
            control.visible = table is None or name in table.understood or name in recipe.reading

        facts = [("File", recipe.name), *(table.facts if table else ())]
        error = self._workspace.problem
        self._facts.show(
            Markup("<dl>{}</dl>").format(_pairs(facts)),
            *([_ERROR.format(error)] if error else []),
            *map(_WARNING.format, table.warnings if table else ()),
        )
        self._preview.show(_preview(table) if table else [])
        sections = account_of(table).items() if table else ()
        self._account.show(*(_SECTION.format(title, _pairs(lines)) for title, lines in sections))


def _pairs(pairs: list[tuple[str, str]]) -> Markup:
    return Markup("").join(_FACT.format(*pair) for pair in pairs)


def _preview(table: Table) -> list[GridColumn]:
    columns = []
    for index, name in enumerate(table.header[:_PREVIEW_COLUMNS]):
        cells = [row[index] for row in table.preview]
        title = shortened(name, 24)
        columns.append(
            GridColumn(title, name, range(len(cells)), cells.__getitem__, "text", drop_order=index)
        )
    return columns
