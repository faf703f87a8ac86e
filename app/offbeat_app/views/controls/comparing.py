"""The sidebar's buttons to undo, redo and pin, and to have parameters suggested."""

import panel as pn
from markupsafe import Markup

from offbeat_app.analysis.parameters import on_the_page, page_parameters
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.theme import widget
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import Text, button, column, row
from offbeat_app.views.widgets.part import Part

_REMARK = Markup('<div class="remark">{}</div>')
_SETTING = "Compare {compare}, window {window}, PAA {paa}, alphabet {alphabet}."
_HOW = (
    "Plants test faults in normal data, and adds your marks and labels. Drag across a normal "
    "stretch first, or all that does not stand out is used."
)


class HistoryControls(Part):
    """Each button appears when there is a use for it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._history = workspace.history
        watch(workspace.history, self._follow, "past", "future", "pinned")
        self._follow()

    def _follow(self, *_: object) -> None:
        history, pinned = self._history, self._history.pinned
        undo = self.button(
            "Undo", "Take back the last change of a parameter or mark (Z).", history.undo
        )
        redo = self.button("Redo", "Make it again (Y).", history.redo)
        pin = "Keep this result in sight, to compare (P)."
        self.show(
            self.button("Unpin" if pinned else "Pin", pin, history.toggle_pin),
            undo if history.past else None,
            redo if history.future else None,
            pinned and Markup("<p>Pinned: {}</p>").format(pinned.description),
        )


class SuggestionControls:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._tuning = workspace, workspace.tuning
        self._text = Text(sizing_mode="stretch_width")
        self._search = button(
            "Suggest", "Search for the settings that find faults best.", self._toggle
        )
        self._apply = button("Apply", "Set the sliders to the suggestion.", self._use)
        self._criterion = pn.widgets.Select(
            label="Choose",
            options={"By faults found": "faults", "By coverage, as GrammarViz": "coverage"},
            **widget(sizing_mode="stretch_width"),
        )
        self.body = column(self._text, self._criterion, row(self._search, self._apply))
        watch(self._tuning, self._follow, "suggestion")
        watch(self._tuning.suggesting, self._follow, "busy", "progress", "error")
        self._follow()

    def _toggle(self) -> None:
        if self._tuning.suggesting.busy:
            self._tuning.suggesting.stop()
        else:
            self._tuning.suggest(self._criterion.value)

    def _use(self) -> None:
        usual = {"flat_fraction": page_parameters()["flat_fraction"].default}
        self._workspace.set(**usual | on_the_page(self._tuning.suggestion.parameters))

    def _follow(self, *_: object) -> None:
        job, best = self._tuning.suggesting, self._tuning.suggestion
        self._search.label = "Stop" if job.busy else "Suggest"
        self._apply.disabled = best is None
        lines = [job.error] if job.error else []
        if job.busy:
            lines.append(f"Searching… {job.progress.fraction if job.progress else 0:.0%}")
        if best is not None:
            lines.append(_SETTING.format(**on_the_page(best.parameters)))
            if "flat_fraction" in best.parameters:
                lines.append(f"Flat below {best.parameters['flat_fraction']}.")
            lines += [] if job.busy else [best.summary, *best.warnings]
        self._text.show(*map(_REMARK.format, lines or [_HOW]))
