"""The user's verdicts on stretches of the series, and accuracy against labels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import param

from offbeat.arrays import Flags, Ints
from offbeat.evaluation.metrics import Accuracy, evaluate
from offbeat_app.data.marks import Mark, about, labels_from, mark_on, with_mark
from offbeat_app.data.origins import carried
from offbeat_app.export.results import columns_of
from offbeat_app.state.findings import Findings
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.resolver import SelectionResolver
from offbeat_app.state.search import Search
from offbeat_app.state.selection import MatchPick, Stretch


class Triage(param.Parameterized):
    """Marks are kept in the file's rows, so they outlast any parameter or preparation.

    If the file is read in another way, they follow their readings.
    """

    marks = param.Parameter(default=())
    as_labels = param.Boolean(default=False, doc="Whether marks amend the file's labels.")

    def __init__(
        self,
        inputs: Inputs,
        methods: Methods,
        findings: Findings,
        search: Search,
        resolver: SelectionResolver,
        post: Post,
    ) -> None:
        super().__init__()
        self._inputs, self._methods, self._resolver = inputs, methods, resolver
        self._findings, self._search, self.scoring = findings, search, Job(post)
        self.param.watch(findings.follow_marks, "marks")
        inputs.param.watch(self._change_subject, "incoming")

    @property
    def target(self) -> Stretch | None:
        """The points that a verdict would be about: the one stretch in the inspector."""
        if (place := self._findings.current) is not None:  # whose focus may be on its way
            return self._findings.stretch(place)
        if isinstance(pick := self._inputs.selection, MatchPick):
            return self._search.unpadded([pick.stretch])[0]
        focus = self._resolver.inspecting.result
        if focus is None or len(focus.starts) != 1:
            return None
        return Stretch(int(focus.starts[0]), int(focus.ends[0]))

    @property
    def channels(self) -> tuple[str, ...]:
        """The columns that a verdict would be about; none in a file that has only one."""
        focus, subject = self._resolver.inspecting.result, self._inputs.subject
        own = (subject.dataset.column,) if len(subject.measurements) > 1 else ()
        if (place := self._findings.current) is not None and subject.dataset.channels:
            return tuple(
                columns_of(subject.dataset, self._findings.review.evidence.findings[place])
            )
        return focus.channels if focus and focus.channels else own

    def shown(self, channels: Sequence[str] = ()) -> list[Mark]:
        """The marks about these columns, or the analysed one, and those whose own are gone."""
        subject = self._inputs.subject
        own = about(self.marks, channels or [subject.dataset.column])
        gone = [m for m in self.marks if subject.table.columns.keys().isdisjoint(m.channels)]
        return sorted({*own, *gone})

    def mark_at(self, stretch: Stretch | None, channels: Sequence[str] = ()) -> Mark | None:
        return None if stretch is None else mark_on(self.shown(channels), *self._rows(stretch))

    def judge(self, verdict: str) -> None:
        """Give the target this verdict, or take the verdict back if it has it already."""
        if (target := self.target) is None:
            return
        known = self.mark_at(target, self.channels)
        if known is not None and known.verdict == verdict:
            self.remove(known)
            return
        others = (mark for mark in self.marks if mark != known)
        note = known.note if known else ""
        self.marks = with_mark(others, Mark(*self._rows(target), verdict, note, self.channels))

    def judge_all(
        self, stretches: Sequence[Stretch], verdict: str, channels: Sequence[str]
    ) -> bool:
        """Those of a search's stretches that have no mark yet, as one step. False if none."""
        named = tuple(channels) if len(self._inputs.subject.measurements) > 1 else ()
        events = dict.fromkeys(self._search.unpadded(stretches))
        unmarked = (each for each in events if self.mark_at(each, channels) is None)
        added = [Mark(*self._rows(each), verdict, channels=named) for each in unmarked]
        self.marks = tuple(sorted([*self.marks, *added]))
        return bool(added)

    def write_note(self, note: str) -> None:
        """A note on a stretch that has no verdict yet confirms it."""
        if (target := self.target) is not None:
            mark = self.mark_at(target, self.channels)
            mark = mark or Mark(*self._rows(target), "confirmed", channels=self.channels)
            self.marks = with_mark(self.marks, replace(mark, note=note))

    def remove(self, mark: Mark) -> None:
        self.marks = tuple(other for other in self.marks if other != mark)

    def stretches(self, marks: list[Mark]) -> tuple[Ints, Ints]:
        """The points of those marks that lie in the prepared range."""
        dataset = self._inputs.subject.dataset
        starts, ends = dataset.to_points([m.start for m in marks], [m.end for m in marks])
        return starts[starts < ends], ends[starts < ends]

    def flagged(self, verdict: str) -> Flags:
        """The points under the marks with this verdict."""
        flags = np.zeros(len(self._inputs.subject), bool)
        marks = [mark for mark in self.shown() if mark.verdict == verdict]
        for start, end in zip(*self.stretches(marks), strict=True):
            flags[start:end] = True
        return flags

    def labels(self) -> Flags | None:
        dataset = self._inputs.subject.dataset
        labels = labels_from(self.marks, dataset) if self.as_labels else dataset.labels
        return labels if labels is not None and np.any(labels) else None

    def score(self) -> None:
        """Bring `scoring`, each method's `Accuracy`, up to date."""
        if (labels := self.labels()) is None:
            self.scoring.clear()
            return
        found = self._methods.results()

        def measure() -> dict[str, Accuracy]:
            return {method: evaluate(detection, labels) for method, detection in found.items()}

        self.scoring.submit((found, self.as_labels and self.marks), measure)

    def _change_subject(self, *_: object) -> None:
        old, new = self._inputs.subject, self._inputs.incoming
        if new.has_grown:
            return
        self.scoring.clear()
        with param.discard_events(self):  # the views redraw for the subject anyway
            if new.analysis is not None:
                self.param.update(marks=new.analysis.marks, as_labels=new.analysis.marks_as_labels)
            elif old is not None and new.subject.fingerprint != old.fingerprint:
                self.marks = ()
            elif old is not None:
                self.marks = carried(self.marks, old.table.origins, new.subject.table.origins)

    def _rows(self, stretch: Stretch) -> tuple[int, int]:
        start, end = self._inputs.subject.dataset.to_rows(stretch.start, stretch.end)
        return int(start), int(end)
