"""A tab's search by example."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import partial
from typing import Any

import numpy as np
import param

from offbeat.auto.marks import is_on
from offbeat.numerics.holes import BRIDGED
from offbeat_app.data.example import Example
from offbeat_app.export.findings import groups
from offbeat_app.export.matches import Matches
from offbeat_app.export.results import columns_of, names_of
from offbeat_app.prepare.filters import fill_gaps
from offbeat_app.state.findings import Findings
from offbeat_app.state.focus import Focus
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.selection import MatchPick, Stretch

# A finding is searched for with this share of its length on either side, or with so many points.
_MARGIN, _LEAST_MARGIN = 4, 5
_SPIKES = ("spikes", "dips")
# Without their level and size, these look like any night or morning.
_OF_LEVEL = ("rises", "falls", "stuck values", "calm stretches", "changes of level", "drifts")


class Search(param.Parameterized):
    example = param.Parameter(doc="An `Example`, or None.")
    begun = param.Event(doc="The user has asked for a search.")

    def __init__(self, inputs: Inputs, findings: Findings, post: Post) -> None:
        super().__init__()
        self._inputs, self._findings, self.job = inputs, findings, Job(post)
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
    def finding(self) -> int | None:
        """The selected entry of the findings or, among matches, the one that was searched from."""
        is_ours = isinstance(self._inputs.selection, MatchPick)
        return self._origin() if is_ours else self._findings.current

    @property
    def is_ahead(self) -> bool:
        """Whether a replay has yet to reach the example."""
        subject = self._inputs.subject
        if self.example is None or subject.recipe.until is None:
            return False
        return bool(self.example.end > subject.dataset.to_rows(0, len(subject))[1])

    def begin(self, focus: Focus) -> None:
        """Search for what is inspected: of a rule or a node, the first stretch."""
        dataset = self._inputs.subject.dataset
        own = Stretch(int(focus.starts[0]), int(focus.ends[0]))
        channels, by_shape = focus.channels or (dataset.column,), not self._by_values(focus, own)
        if focus.finding:  # whose edges are what sets it apart
            columns = (fill_gaps(dataset.of_channel(name).values, BRIDGED) for name in channels)
            gaps = [~np.isfinite(values) for values in columns]
            own = own.widened(_margin(own), np.any(gaps, axis=0))
        first, stop = map(int, dataset.to_rows(own.start, own.end))
        self.example = Example(first, stop, channels, by_shape)
        self._inputs.selection = MatchPick(self._points())
        self.begun = True

    def unpadded(self, matches: Sequence[Stretch]) -> list[Stretch]:
        """Without the surroundings that a finding was searched with. Where a finding or a marked
        event fits in one, it is that event."""
        if (origin := self._origin()) is None:
            return list(matches)
        example, core = self._points(), self._findings.stretch(origin)
        places = (at for at in self._compared() if at not in self._findings.review.candidates)
        events = [core, *map(self._findings.stretch, places)]
        events = [own for own in events if own.end - own.start <= example.end - example.start]
        starts, ends = np.array([(own.start, own.end) for own in events]).T

        def inner(match: Stretch) -> Stretch:
            start = match.start + core.start - example.start
            own = Stretch(start, start + core.end - core.start)
            at = own.most_alike(starts, ends)
            return own if at is None else events[at]

        return [inner(match) for match in matches]

    def listed(self, matches: Sequence[Stretch]) -> list[int | None]:
        """For each, the entry of the findings that it is on. The example's own does not count."""
        places, origin = np.array(self._compared(), np.int64), self._origin()
        places = places[places != origin]
        starts, ends = np.reshape([astuple(self._findings.stretch(at)) for at in places], (-1, 2)).T

        def under(match: Stretch) -> int | None:
            at = match.most_alike(starts, ends)
            is_one = at is not None and is_on(match.start, match.end, starts[at], ends[at])
            return int(places[at]) if is_one else None

        return list(map(under, matches))

    def kin(self) -> set[int]:
        """The other findings in the group of the one that was searched from."""
        review, origin = self._findings.review, self._origin()
        every = groups(review, range(review.clear)) if review else []
        return {place for group in every if origin in group for place in group if place != origin}

    def amend(self, **changes: Any) -> None:
        """Another way of comparing has other distances, and so its own cut-off."""
        if self.example is not None:
            self.example = replace(self.example, **{"cut_off": None} | changes)

    def close(self) -> None:
        if isinstance(self._inputs.selection, MatchPick):
            self._inputs.selection = None
        self.example = None

    def _by_values(self, focus: Focus, own: Stretch) -> bool:
        if focus.finding:  # on a cycle, like spikes have other values, but the same shape
            kind = focus.finding.kind
            return kind in _OF_LEVEL or (focus.as_values and kind not in _SPIKES)
        if focus.is_search:
            return focus.as_values
        review, dataset = self._findings.review, self._inputs.subject.dataset
        pairs = zip(review.anomalies, review.evidence.findings, strict=True) if review else ()
        return self._inputs.settings.flatness is None or any(
            is_on(own.start, own.end, event.start, event.end)
            for event, its in pairs
            if its.clear and its.kind in _OF_LEVEL and dataset.column in columns_of(dataset, its)
        )

    def _points(self) -> Stretch:
        dataset = self._inputs.subject.dataset
        return Stretch(*map(int, dataset.to_points(self.example.start, self.example.end)))

    def _compared(self) -> list[int]:
        """The places of the entries of the findings that share a column with the example."""
        review, dataset = self._findings.review, self._inputs.subject.dataset
        return [
            place
            for place, finding in enumerate(review.evidence.findings if review else ())
            if self.example and set(self.example.channels) & set(columns_of(dataset, finding))
        ]

    def _origin(self) -> int | None:
        """The entry that the example holds with no more than its margins. It is looked up, since
        marks reorder the list, and a saved search has only its rows."""
        for place in self._compared():
            example, own = self._points(), self._findings.stretch(place)
            before, after = own.start - example.start, example.end - own.end
            if min(before, after) >= 0 and before + after <= 2 * _margin(own):
                return place
        return None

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


def _margin(finding: Stretch) -> int:
    return max(_LEAST_MARGIN, (finding.end - finding.start) // _MARGIN)
