"""The sidebar's section that has parameters suggested."""

import panel as pn
from markupsafe import Markup

from offbeat.catalogue import DETECTORS
from offbeat.tuning.rivals import RIVALS
from offbeat_app.data.traits import RRA
from offbeat_app.state.advice import Advice, Change
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.theme import widget
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.basics import Text, button, column, row

_REMARK = Markup('<div class="remark">{}</div>')
_TABLE = Markup(
    '<table class="effects"><thead><tr><th>{}</th><th>now</th><th>then</th></tr></thead>{}</table>'
)
_ROW = Markup('<tr><th>{}</th><td>{:.2f}</td><td class="{}">{:.2f}</td></tr>')
_SETTING = "For {}: compare {compare}, window {window}, PAA {paa}, alphabet {alphabet}."
_HOW = (
    "Plants test faults in normal data, and adds your marks and labels. Drag across a normal "
    "stretch first, or all that does not stand out is used. Series2Graph is not offered, since "
    "tuning did not help it on new data."
)
# A figure that moves by less is the same.
_NOTABLE = 0.05


class SuggestionControls:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._tuning = workspace, workspace.tuning
        self._text = Text(sizing_mode="stretch_width")
        hint = "Search for the settings that find faults best."
        self._search = button("Suggest", hint, self._toggle)
        self._apply = button("Apply", "Set the sliders to the suggestion.", self._use)
        goals = {DETECTORS[method].title: (method, "faults") for method in RIVALS}
        goals["Coverage, as GrammarViz"] = RRA, "coverage"
        self._goal = pn.widgets.Select(
            label="Tune", options=goals, **widget(sizing_mode="stretch_width")
        )
        self.body = column(self._goal, self._text, row(self._search, self._apply))
        watch(self._tuning, self._follow, "suggestion")
        watch(self._tuning.suggesting, self._follow, "busy", "progress", "error")
        self._follow()

    def _toggle(self) -> None:
        if self._tuning.suggesting.busy:
            self._tuning.suggesting.stop()
        else:
            self._tuning.suggest(*self._goal.value)

    def _use(self) -> None:
        if advice := self._tuning.suggestion:
            self._workspace.set(**advice.changes)

    def _follow(self, *_: object) -> None:
        job, advice = self._tuning.suggesting, self._tuning.suggestion
        self._search.label = "Stop" if job.busy else "Suggest"
        self._apply.visible = bool(advice and advice.changes)
        if job.busy:
            done = job.progress.fraction if job.progress else 0
            self._text.show(_REMARK.format(f"Searching… {done:.0%}"))
        elif job.error or advice is None:
            self._text.show(_REMARK.format(job.error or _HOW))
        else:
            self._text.show(*_told(advice), *map(_REMARK.format, advice.best.warnings))


def _told(advice: Advice) -> list[Markup]:
    title = DETECTORS[advice.method].title
    if not advice.changes:
        return [_REMARK.format(f"For {title}, no setting is clearly better than the sliders'.")]
    lines = [_REMARK.format(_SETTING.format(title, **advice.changes))]
    if "flat_fraction" in advice.best.parameters:
        lines.append(_REMARK.format(f"Flat below {advice.changes['flat_fraction']}."))
    tables = {"Test faults found": advice.faults, "AUC-PR": advice.accuracy}
    worse: dict[str, None] = {}
    for name, figures in tables.items():
        rows = [
            _ROW.format(DETECTORS[method].title, change[0], _trend(change), change[1])
            for method, change in figures.items()
        ]
        lines += [_TABLE.format(name, Markup().join(rows))] * bool(rows)
        worse |= {DETECTORS[m].title: None for m, own in figures.items() if _trend(own) == "worse"}
    if worse:
        text = f"It is worse for {' and '.join(worse)}. Undo takes it back."
        lines.append(Markup('<div class="warning">{}</div>').format(text))
    return lines


def _trend(change: Change) -> str:
    gain = change[1] - change[0]
    return "better" if gain >= _NOTABLE else "worse" if gain <= -_NOTABLE else ""
