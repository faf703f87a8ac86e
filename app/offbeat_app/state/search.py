"""A tab's search by example."""

from dataclasses import replace
from functools import partial
from typing import Any

import param

from offbeat_app.data.example import Example
from offbeat_app.export.matches import Matches
from offbeat_app.export.results import names_of
from offbeat_app.state.focus import Focus
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.selection import MatchPick, Stretch

# A finding is searched for with this share of its length on either side, or with so many points.
_MARGIN, _BESIDE_A_SPIKE = 4, 5


class Search(param.Parameterized):
    example = param.Parameter(doc="An `Example`, or None.")
    begun = param.Event(doc="The user has asked for a search.")

    def __init__(self, inputs: Inputs, post: Post) -> None:
        super().__init__()
        self._inputs, self.job = inputs, Job(post)
        self.param.watch(self._run, "example")
        inputs.param.watch(self._change_subject, "incoming")
        inputs.param.watch(self._run, "subject")

    @property
    def found(self) -> Matches | None:
        found: Matches | None = self.job.result
        return found

    @property
    def current(self) -> int | None:
        """The selected match's place among the nearest."""
        pick, found = self._inputs.selection, self.found
        starts = [match.start for match in found.nearest] if found else []
        selected = isinstance(pick, MatchPick) and pick.stretch.start in starts
        return starts.index(pick.stretch.start) if selected else None

    @property
    def is_ahead(self) -> bool:
        """Whether a replay has yet to reach the example."""
        subject = self._inputs.subject
        if self.example is None or subject.recipe.until is None:
            return False
        return bool(self.example.end > subject.dataset.to_rows(0, len(subject))[1])

    def begin(self, focus: Focus) -> None:
        """Search for what is inspected: of a rule or a node, the first stretch."""
        subject, start, end = self._inputs.subject, int(focus.starts[0]), int(focus.ends[0])
        # On a cycle, like spikes have other values, but the same shape.
        is_spike = focus.finding and focus.finding.kind in ("spikes", "dips")
        if focus.finding:  # whose edges are what sets it apart
            margin = max(_BESIDE_A_SPIKE if is_spike else 2, (end - start) // _MARGIN)
            wider = max(0, start - margin), min(len(subject), end + margin)
            gaps = Stretch(*wider).most_alike(*subject.gaps)
            start, end = wider if gaps is None else (start, end)
        first, stop = map(int, subject.dataset.to_rows(start, end))
        by_values = focus.as_values or (
            not focus.finding and self._inputs.settings.flatness is None
        )
        self.example = Example(
            first,
            stop,
            focus.channels or (subject.dataset.column,),
            bool(is_spike) or not by_values,
        )
        self._inputs.selection = MatchPick(
            Stretch(*map(int, subject.dataset.to_points(first, stop)))
        )
        self.begun = True

    def amend(self, **changes: Any) -> None:
        """Another way of comparing has other distances, and so its own cut-off."""
        if self.example is not None:
            self.example = replace(self.example, **{"cut_off": None} | changes)

    def close(self) -> None:
        if isinstance(self._inputs.selection, MatchPick):
            self._inputs.selection = None
        self.example = None

    def _run(self, *_: object) -> None:
        subject, example = self._inputs.subject, self.example
        if example is None or subject is None or self.is_ahead:
            self.job.clear()
            return
        if self.found and (self.found.example.start, self.found.example.end) != (
            example.start,
            example.end,
        ):
            self.job.clear()
        self.job.submit((subject, example), partial(Matches.of, subject.dataset, example))

    def _change_subject(self, *_: object) -> None:
        old, new, example = self._inputs.subject, self._inputs.incoming, self.example
        if new.analysis is not None:
            example = new.analysis.example
        elif old is None or (old.table is not new.subject.table and not new.has_grown):
            example = None
        if example and not set(example.channels) <= set(names_of(new.subject.dataset)):
            example = None
        if old is not new.subject:
            self.job.clear()
        with param.discard_events(self):  # it runs once the subject is shown
            self.example = example
