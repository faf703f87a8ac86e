"""The findings of a tab, kept in step with Auto's answer and the marks."""

from collections.abc import Callable, Sequence

import param

from offbeat_app.data.marks import Mark
from offbeat_app.data.traits import traits
from offbeat_app.data.wording import counted
from offbeat_app.export.findings import NO_POOL, Shortlist, reviewed, with_marks
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.methods import Methods
from offbeat_app.state.selection import AnomalyPick, Stretch


class Findings(param.Parameterized):
    review = param.Parameter(doc="A `Shortlist`, or None while there is no answer and no mark.")
    change = param.String(doc="What the latest change of marks did to the list.")

    def __init__(
        self, inputs: Inputs, methods: Methods, marks: Callable[[], Sequence[Mark]]
    ) -> None:
        super().__init__()
        self._inputs, self._job, self._marks = inputs, methods.auto, marks
        self._job.param.watch(self._update, "result")
        inputs.param.watch(self._update, ["incoming", "subject"])
        inputs.param.watch(self._move_on, "selection")

    @property
    def first(self) -> int | None:
        """Finding 1 or, failing that, the strongest candidate."""
        return 0 if self.review and self.review.aside.start else None

    @property
    def current(self) -> int | None:
        """The entry that is selected, or the first while nothing is."""
        pick = self._inputs.selection
        if pick is None or self.review is None:
            return self.first
        is_ours = isinstance(pick, AnomalyPick) and traits(pick.method).gives_findings
        return pick.index_in(self.review.anomalies) if is_ours else None

    def stretch(self, place: int) -> Stretch:
        return Stretch(self.review.anomalies[place].start, self.review.anomalies[place].end)

    def follow_marks(self, event: param.parameterized.Event) -> None:
        if event.old == event.new:  # param takes any two marks to differ
            return
        review = self._reviewed()
        self.param.update(review=review, change=_told(event.old, event.new, self.review, review))

    def _move_on(self, *_: object) -> None:
        """Under another finding, the change would seem to be about that one."""
        if self._inputs.selection is not None and not self._inputs.changing:
            self.change = ""

    def _update(self, *_: object) -> None:
        # The list outlasts the next frame of a growing series, and a change of column.
        stays = self._inputs.changing and (self._inputs.incoming.has_grown or self._job.result)
        # A replay soon shows other findings than the one that was marked.
        stays = stays and self._inputs.incoming.subject.recipe.until is None
        self.param.update(review=self._reviewed(), change=self.change if stays else "")

    def _reviewed(self) -> Shortlist | None:
        subject, marks, found = self._inputs.subject, self._marks(), self._job.result
        if subject is None or subject is not self._inputs.incoming.subject or not (found or marks):
            return None
        pool = found.pool if found else NO_POOL
        return reviewed(pool, self._inputs.settings.top, with_marks(pool, subject.dataset, marks))


def _told(
    old: Sequence[Mark], new: Sequence[Mark], before: Shortlist | None, after: Shortlist | None
) -> str:
    def places(marks: Sequence[Mark]) -> set[tuple[int, int, str]]:
        return {(mark.start, mark.end, mark.verdict) for mark in marks}

    def count(review: Shortlist | None, standing: str) -> int:
        return sum(each.standing == standing for each in review.evidence.findings) if review else 0

    added, removed = places(new) - places(old), places(old) - places(new)
    verdicts = {verdict for *_, verdict in added}
    if not added and not removed:
        return "The note is changed."
    if len(verdicts) == 1:
        said = f"{verdicts.pop().capitalize()} {_stretches(len(added))}."
    else:
        said = (
            f"Restored {len(added):,} marks." if added else f"Unmarked {_stretches(len(removed))}."
        )
    effects = {
        "settled": ("finding", "Settled {} like it.", "Brought back {}."),
        "lifted": ("candidate", "Lifted {} like it.", "Put back {}."),
    }
    for standing, (noun, more, fewer) in effects.items():
        if (gain := count(after, standing) - count(before, standing)) > 0 or (gain and removed):
            said += " " + (more if gain > 0 else fewer).format(counted(abs(gain), noun))
    return said


def _stretches(count: int) -> str:
    return "1 stretch" if count == 1 else f"{count:,} stretches"
