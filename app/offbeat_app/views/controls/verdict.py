"""The line over the views that gives Auto's answer."""

from functools import partial

from markupsafe import Markup

from offbeat.numerics.jit import is_compiling
from offbeat_app.data.wording import counted, shortened
from offbeat_app.export.results import columns_of
from offbeat_app.export.verdict import (
    NO_CLEAR_FINDING,
    Statement,
    candidate,
    clear_count,
    statements,
    what_was_checked,
)
from offbeat_app.state.selection import AnomalyPick, Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.mailbox import later
from offbeat_app.views.widgets.part import Caption, Part

_LINE = Markup('<strong class="ob-{}">{}</strong><p aria-live="polite">{}</p>')
_FOUND = Markup('<span title="{0.seen_by}"><time>{0.when}</time> {0.what}</span>')
_CANDIDATE = Markup("Strongest candidate: {}{}<small>{}</small>")
_MORE = Markup(
    '<span title="More are clear. Raise Anomalies, under Methods, above {0}.">{0}+</span>'
)
_MARK = Markup(" <em>You {} it.</em>")
_COMPILING = "Compiling the methods for this computer. This happens once, and takes up to a minute."
_CHECK_MS = 400
_MOST_CHANNELS = 2


class Verdict(Part):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.caption = Caption()
        self._workspace, self._job = workspace, workspace.detections["auto"]
        self._compiling = self._watching = False
        self._job.param.watch(self._draw, ["result", "busy", "error", "progress"])
        workspace.framing.job.param.watch(self._draw, "busy")
        workspace.triage.param.watch(self._draw, "marks")
        workspace.methods.param.watch(self._draw, "outdated")
        workspace.inputs.param.watch(self._draw, ["subject", "settings", "selection"])
        self._draw()

    def step(self, move: int) -> None:
        """To the next or the previous clear finding; the one on show, if none is selected."""
        if count := len(self._statements()):
            index = self._selected()
            self._go(0 if index is None else (index + move) % count)

    def _statements(self) -> list[Statement]:
        found = self._job.result
        return statements(self._workspace.subject.dataset, found) if found else []

    def _selected(self) -> int | None:
        pick, found = self._workspace.selection, self._job.result
        if not (found and isinstance(pick, AnomalyPick) and pick.method == "auto"):
            return None
        index = pick.index_in(found.anomalies)
        return index if index is not None and found.evidence.findings[index].clear else None

    def _draw(self, *_: object) -> None:
        workspace, job = self._workspace, self._job
        if workspace.subject is not workspace.inputs.incoming.subject:
            return
        waiting = False
        if "auto" not in workspace.settings.methods or "auto" in workspace.methods.outdated:
            self.show(
                _LINE.format("pending", "No verdict", "Auto has not checked this series."),
                self.button("Check it", "Run Auto.", self._run),
            )
        elif job.error:
            self.show(_LINE.format("pending", "No verdict", job.error))
        elif waiting := job.result is None:
            self._show_progress()
        elif told := self._statements():
            self._show_findings(told)
        else:
            self._show_candidate()
        self.caption.show("busy" if waiting or workspace.framing.job.busy else "ready")

    def _run(self) -> None:
        self._workspace.switch("auto", on=True)
        self._workspace.methods.rerun("auto")

    def _show_candidate(self) -> None:
        subject, found = self._workspace.subject, self._job.result
        checked = what_was_checked(subject.dataset, found, subject.unchecked)
        if (strongest := candidate(subject.dataset, found)) is None:
            self.show(_LINE.format("unclear", NO_CLEAR_FINDING, checked))
            return
        text = _CANDIDATE.format(_FOUND.format(strongest), self._mark(0, strongest), checked)
        self.show(
            _LINE.format("unclear", NO_CLEAR_FINDING, text),
            self.button("Show", "Zoom to the candidate, and inspect it.", partial(self._go, 0)),
        )

    def _mark(self, index: int, told: Statement) -> str:
        anomaly = self._job.result.anomalies[index]
        mark = self._workspace.triage.mark_at(Stretch(anomaly.start, anomaly.end), told.columns)
        return _MARK.format(mark.verdict) if mark else ""

    def _show_findings(self, told: list[Statement]) -> None:
        workspace, selected = self._workspace, self._selected()
        index, found = selected or 0, self._job.result
        others = [
            self.button(
                f"Analyse {shortened(name, 16)}",
                "Show this column in the other views.",
                partial(self._go, index, name),
                name=f"Analyse {name}",
            )
            for name in told[index].columns[:_MOST_CHANNELS]
            if name != workspace.subject.dataset.column
        ]
        count = _MORE.format(len(told)) if clear_count(found)[1] else len(told)
        steps = [
            self.button(sign, f"{name}.", partial(self._go, (index + move) % len(told)), name=name)
            for sign, name, move in (("‹", "Previous finding", -1), ("›", "Next finding", 1))
        ]
        self.show(
            _LINE.format(
                "found",
                Markup("{} of {} findings").format(index + 1, count) if told[1:] else "1 finding",
                _FOUND.format(told[index]) + self._mark(index, told[index]),
            ),
            *others,
            self.button("Show", "Zoom to it, and inspect it (N).", partial(self._go, index)),
            *steps * (len(told) > 1),
        )

    def _go(self, index: int, column: str | None = None) -> None:
        """A column that has no part in the finding gives way to the one that has most."""
        workspace = self._workspace
        columns = columns_of(workspace.subject.dataset, self._job.result.evidence.findings[index])
        if column is None or index != self._selected():
            workspace.select_finding(index)
        if column or workspace.subject.dataset.column not in columns:
            workspace.framing.explain_in(column or columns[0])

    def _show_progress(self) -> None:
        subject, progress = self._workspace.subject, self._job.progress
        channels = subject.dataset.channels
        what = counted(len(channels), "column") if channels else subject.dataset.column
        text = f"Looking at {what}…"
        if progress and progress.provisional:
            first = progress.provisional[0]
            text += f" The strangest so far is {subject.axis.stretch(first.start, first.end)}."
        self.show(_LINE.format("pending", "Checking", _COMPILING if self._compiling else text))
        if not self._watching:
            self._watching = True
            later(_CHECK_MS, self._check_compiler)

    def _check_compiler(self) -> None:
        self._watching = False
        self._compiling = self._job.result is None and (self._compiling or is_compiling())
        if self._workspace.subject is not None:
            self._draw()
