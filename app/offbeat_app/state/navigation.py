"""Going from one finding, discord or match to another, and judging them on the way."""

from collections.abc import Callable, Sequence

from offbeat.results import Anomaly, Match
from offbeat_app.data.marks import CONFIRMED, DISMISSED
from offbeat_app.data.traits import AUTO, traits
from offbeat_app.export.results import columns_of
from offbeat_app.state.auto_setup import AutoSetup
from offbeat_app.state.findings import Findings
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.search import Search
from offbeat_app.state.selection import AnomalyPick, MatchPick, Stretch
from offbeat_app.state.triage import Triage


class Navigation:
    def __init__(
        self,
        inputs: Inputs,
        findings: Findings,
        search: Search,
        triage: Triage,
        auto_setup: AutoSetup,
        listed: Callable[[], Sequence[Anomaly]],
        zoom: Callable[[Stretch], None],
    ) -> None:
        self._inputs, self._findings, self._search = inputs, findings, search
        self._triage, self._auto_setup, self._listed, self._zoom = triage, auto_setup, listed, zoom
        self._after_confirmed: tuple[object, list[Anomaly]] = None, []
        """The selection that was last confirmed, and the entries that followed it until then."""

    def to_finding(self, place: int, column: str | None = None) -> None:
        """A column that has no part in it gives way to `column`, or to the one that has most."""
        review, dataset = self._findings.review, self._inputs.subject.dataset
        if review is None or place >= len(review.anomalies):
            return
        pick = AnomalyPick(AUTO, self._findings.stretch(place))
        if not (column and pick == self._inputs.selection):  # another column keeps the zoom
            self._select(pick)
        columns = columns_of(dataset, review.evidence.findings[place])
        if column or dataset.column not in columns:
            self._auto_setup.explain_in(column or columns[0])

    def to_anomaly(self, place: int) -> None:
        """Of the listed method."""
        if traits(self._inputs.listed).gives_findings and self._findings.review:
            self.to_finding(place)
        elif place < len(anomalies := self._listed()):
            self._select(AnomalyPick(self._inputs.listed, _stretch(anomalies[place])))

    def to_match(self, place: int) -> None:
        if (found := self._search.found) and place < len(found.nearest):
            self._select(MatchPick(_stretch(found.nearest[place])))

    def to_window(self, centre: int, window: int) -> None:
        length = len(self._inputs.subject)
        start = max(0, min(centre - window // 2, length - window))
        self._inputs.selection = Stretch(start, min(start + window, length))

    def step(self, move: int) -> None:
        """Within the list that the selection is from, and otherwise among the findings."""
        pick, found = self._inputs.selection, self._search.found
        if isinstance(pick, MatchPick) and found:
            here = self._search.current
            beyond = not found.alike or (here is not None and here >= len(found.alike))
            self.to_match(_next(range(len(found.nearest if beyond else found.alike)), here, move))
        elif self._findings.first is None or (
            isinstance(pick, AnomalyPick) and not traits(pick.method).gives_findings
        ):
            self.step_in_anomalies(move)
        else:
            self.step_in_findings(move, also_others=True)

    def step_in_anomalies(self, move: int) -> None:
        pick, anomalies = self._inputs.selection, self._listed()
        is_listed = isinstance(pick, AnomalyPick) and pick.method == self._inputs.listed
        here = pick.index_in(anomalies) if is_listed else None
        self.to_anomaly(_next(range(len(anomalies)), here, move))

    def step_in_findings(self, move: int, *, also_others: bool = False) -> None:
        """The first step selects the one on show. With no finding, it goes through candidates."""
        if (review := self._findings.review) is None:
            return
        here = None if self._inputs.selection is None else self._search.finding
        others = [own for own in (review.candidates, review.aside) if also_others and here in own]
        if move > 0 and (following := self._following()):
            self.to_finding(following[0])
        elif places := (others and others[0]) or range(review.clear) or review.candidates:
            self.to_finding(_next(places, here, move))

    def judge(self, verdict: str) -> None:
        """After a selected finding is dismissed, the one that takes its place is selected."""
        before, here = self._findings.review, self._findings.current
        self._triage.judge(verdict)
        if here is None or here in before.aside or self._inputs.selection is None:
            return
        if verdict != DISMISSED:
            self._after_confirmed = self._inputs.selection, before.anomalies[here + 1 :]
            return
        after, change = self._findings.review, self._findings.change
        if places := range(after.clear) if here < before.clear else after.candidates:
            self.to_finding([*self._places(before.anomalies[here:], places), places[0]][0])
        else:
            self._inputs.selection = None
        self._findings.change = change  # which outlasts this move, but none by the user

    def _following(self) -> list[int]:
        """A confirmed finding moves to the top, but the review goes on from where it was."""
        (pick, entries), review = self._after_confirmed, self._findings.review
        places = self._places(
            entries if pick is self._inputs.selection else [], range(review.clear)
        )
        return [at for at in places if review.evidence.findings[at].standing != CONFIRMED]

    def _places(self, entries: Sequence[Anomaly], among: range) -> list[int]:
        """Where entries of an earlier list are now, if among these places."""
        starts = {self._findings.review.anomalies[place].start: place for place in among}
        return [starts[each.start] for each in entries if each.start in starts]

    def _select(self, pick: AnomalyPick | MatchPick) -> None:
        self._inputs.selection = pick
        self._zoom(pick.stretch)


def _next(places: range, here: int | None, move: int) -> int:
    if here is None or here not in places:
        return places.start
    return places[(places.index(here) + move) % len(places)]


def _stretch(own: Anomaly | Match) -> Stretch:
    return Stretch(own.start, own.end)
