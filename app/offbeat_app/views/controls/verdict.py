"""The line over the views that tells the finding on show, or that there is none."""

from functools import partial

from markupsafe import Markup

from offbeat.numerics.jit import is_compiling
from offbeat_app.data.traits import AUTO
from offbeat_app.data.wording import counted, shortened
from offbeat_app.export.findings import Shortlist, groups, kind_of
from offbeat_app.export.verdict import headline, statement, what_was_checked
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.judging import search_button, verdict_buttons
from offbeat_app.views.mailbox import later
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import VERDICT, Caption, Part

_FOUND = Markup('<span title="{0.seen_by}"><time>{0.when}</time> {0.what}</span>')
_SMALL = Markup("<small>{}</small>")
_CHANGE = Markup('<small role="status">{} {}</small>')
_MORE = Markup(
    '<span title="Yet more are clear. Raise Anomalies, under Methods, above {0}.">{0}+</span>'
)
_CONFIRMED = Markup(" <em>You confirmed it.</em>")
_COMPILING = "Compiling the methods for this computer. This happens once, and takes up to a minute."
_CHECK_MS = 400
_MOST_CHANNELS = 2


class Verdict(Part):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.caption = Caption()
        self._workspace, self._job = workspace, workspace.methods.auto
        self._compiling = self._watching = False
        watch(self._job, self._draw, "result", "busy", "error", "progress")
        watch(workspace.auto_setup.job, self._draw, "busy")
        watch(workspace.findings, self._draw, "review", "change")
        watch(workspace.history, self._draw, "past")
        watch(workspace.methods, self._draw, "outdated")
        watch(workspace.inputs, self._draw, "subject", "settings", "selection")
        self._draw()

    def fail(self, error: Exception) -> None:
        self.show(VERDICT.format("pending", "No verdict", f"It could not be shown ({error!r})."))
        self.caption.show("error")

    def _draw(self, *_: object) -> None:
        workspace, job, review = self._workspace, self._job, self._workspace.findings.review
        waiting = False
        if AUTO not in workspace.settings.methods or AUTO in workspace.methods.outdated:
            self.show(
                VERDICT.format("pending", "No verdict", "Auto has not checked this series."),
                self.button("Check it", "Run Auto.", self._run),
            )
        elif job.error:
            self.show(VERDICT.format("pending", "No verdict", job.error))
        elif waiting := job.result is None or review is None:
            self._show_progress()
        elif review.clear:
            self._show_finding(review)
        else:
            self._show_candidate(review)
        self.caption.show("busy" if waiting or workspace.auto_setup.job.busy else "ready")

    def _run(self) -> None:
        self._workspace.switch(AUTO, on=True)
        self._workspace.methods.rerun(AUTO)

    def _show_candidate(self, review: Shortlist) -> None:
        dataset = self._workspace.subject.dataset
        text = what_was_checked(dataset, review)
        if review.candidates:
            strongest = _FOUND.format(statement(dataset, review, 0))
            text = Markup("Strongest candidate: ") + strongest + _SMALL.format(text)
        line = VERDICT.format("unclear", headline(review), Markup.escape(text) + self._change())
        self.show(line, *self._buttons(0, "candidate") if review.candidates else ())

    def _show_finding(self, review: Shortlist) -> None:
        workspace, dataset = self._workspace, self._workspace.subject.dataset
        place = current if (current := workspace.search.finding) in range(review.clear) else 0
        told, finding = (
            statement(dataset, review, place := place or 0),
            review.evidence.findings[place],
        )
        others = [
            self.button(
                f"Analyse {shortened(name, 16)}",
                "Show this column in the other views.",
                partial(workspace.go.to_finding, place, name),
                name=f"Analyse {name}",
            )
            for name in told.columns[:_MOST_CHANNELS]
            if name != dataset.column
        ]
        steps = [
            self.button(
                sign,
                f"{name}.",
                partial(workspace.go.to_finding, (place + move) % review.clear),
                name=name,
            )
            for sign, name, move in (("‹", "Previous finding", -1), ("›", "Next finding", 1))
            if review.clear > 1
        ]
        [group] = (own for own in groups(review, range(review.clear)) if place in own)
        kind = (
            _SMALL.format(f"Among like findings: {kind_of(dataset, review, group)}.")
            if group[1:]
            else ""
        )
        count = _MORE.format(review.clear) if review.more else review.clear
        title = Markup("{} of {} findings").format(place + 1, count) if steps else "1 finding"
        text = _FOUND.format(told) + _CONFIRMED * (finding.standing == "confirmed")
        line = VERDICT.format("found", title, text + (self._change() or kind))
        self.show(line, *others, *self._buttons(place, "finding"), *steps)

    def _buttons(self, place: int, noun: str) -> list[Markup]:
        """While something else is selected, only the inspector can judge."""
        workspace = self._workspace
        go = partial(workspace.go.to_finding, place)
        made = [self.button("Show", "Zoom to it, and inspect it (N).", go)]
        if workspace.findings.current == place:
            made[:0] = *verdict_buttons(self, workspace, noun), search_button(self, workspace, noun)
        return made

    def _change(self) -> Markup:
        change, history = self._workspace.findings.change, self._workspace.history
        if not (change and history.would_undo_marks):
            return Markup()
        undo = self.button("Undo", "Take that back (Z).", history.undo, name="Undo that")
        return _CHANGE.format(change, undo)

    def _show_progress(self) -> None:
        subject, progress = self._workspace.subject, self._job.progress
        channels = subject.dataset.channels
        what = counted(len(channels), "column") if channels else subject.dataset.column
        text = f"Looking at {what}…"
        if progress and progress.provisional:
            first = progress.provisional[0]
            text += f" The strangest so far is {subject.axis.stretch(first.start, first.end)}."
        self.show(VERDICT.format("pending", "Checking", _COMPILING if self._compiling else text))
        if not self._watching:
            self._watching = True
            later(_CHECK_MS, self._check_compiler)

    def _check_compiler(self) -> None:
        self._watching = False
        self._compiling = self._job.result is None and (self._compiling or is_compiling())
        if self._workspace.subject is not None:
            self._draw()
