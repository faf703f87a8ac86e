"""The numbered list of findings, with the weaker and the dismissed folded below it."""

from collections.abc import Iterator, Sequence
from functools import partial

import param
from markupsafe import Markup

from offbeat_app.data.traits import AUTO
from offbeat_app.data.wording import counted
from offbeat_app.export.findings import Shortlist, groups, kind_of, labels
from offbeat_app.export.verdict import statement
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Part

_TITLE = Markup("<h2>Findings <small>{}</small></h2>")
_ENTRY = Markup('<b class="ob-{}">{}</b><time>{}</time><i>{}</i><span>{}</span>')
_GROUP = Markup('<b class="ob-found">{}</b><time>{}</time><i>{}</i><span>{}</span>')
_LIST = Markup('<ol aria-label="{}">{}</ol>')
_ITEM = Markup("<li>{}{}</li>")
_NONE = Markup("<p>{}</p>")
_SIGNS = {"confirmed": "✓", "lifted": "like a ✓", "settled": "like a ✕", "dismissed": "dismissed"}


class FindingList(Part):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._open: set[str] = set()
        """The folds that are open, by their names."""
        self._followed: object = None
        watch(workspace.findings, self._draw, "review")
        watch(workspace.inputs, self._draw, "selection")
        watch(workspace.inputs, self._fold_all, "subject")
        watch(workspace.methods.auto, self._draw, "busy")
        self._draw()

    def _fold_all(self, event: param.parameterized.Event) -> None:
        """Another column of the same scan has the same list."""
        is_same = event.old and event.old.auto_input is event.new.auto_input
        if not (is_same or self._workspace.inputs.incoming.has_grown):
            self._open.clear()
        self._draw()

    def _draw(self, *_: object) -> None:
        review, job = self._workspace.findings.review, self._workspace.methods.auto
        waiting = "Auto is looking…" if job.busy else "Auto has not answered."
        if review is None:
            self.show(_TITLE.format(""), _NONE.format(waiting))
            return
        self._labels = labels(AUTO, review)
        rows = [self._row(review, group) for group in groups(review, range(review.clear))]
        below = {
            "Candidates": (review.candidates, counted(len(review.candidates), "weaker candidate")),
            "Set aside": (review.aside, f"{len(review.aside):,} set aside"),
        }
        folds = (
            Markup().join(self._fold(review, name, places, text))
            for name, (places, text) in below.items()
            if places
        )
        self.show(
            _TITLE.format(f"{review.clear:,}{'+' * review.more}"),
            _LIST.format("Findings", Markup().join(rows)) if rows else None,
            None if rows else _NONE.format("None is clear." if job.result else waiting),
            *folds,
        )
        self._followed = self._workspace.selection

    def _row(self, review: Shortlist, group: list[int]) -> Markup:
        if len(group) == 1:
            return _ITEM.format(self._entry(review, group[0]), "")
        dataset, first = self._workspace.subject.dataset, review.evidence.findings[group[0]]
        confirmed = first.standing == "confirmed"
        title, when = kind_of(dataset, review, group), statement(dataset, review, group[0]).when
        text = _GROUP.format(
            self._labels[group[0]],
            title,
            "✓" * confirmed,
            f"{when}, and {len(group) - 1:,} like it",
        )
        name = f"Group {first.group}{' confirmed' * confirmed}"
        return _ITEM.format(*self._fold(review, name, group, text, leads=True))

    def _fold(
        self, review: Shortlist, name: str, places: Sequence[int], text: str, *, leads: bool = False
    ) -> Iterator[Markup]:
        """Its button, and its entries if it is open. It opens when one of them gets selected."""
        selection, holds = self._workspace.selection, self._workspace.findings.current in places
        if holds and selection is not None and selection != self._followed:
            self._open.add(name)
        is_open = name in self._open
        toggle = partial(self._toggle, name, places[0] if leads and not is_open else None)
        yield self.entry(name, text, toggle, current=holds and not is_open, expanded=is_open)
        entries = (_ITEM.format(self._entry(review, place), "") for place in places if is_open)
        yield _LIST.format(name, Markup().join(entries)) if is_open else Markup()

    def _toggle(self, name: str, first: int | None) -> None:
        self._open ^= {name}
        self._draw()
        if first is not None:
            self._workspace.go.to_finding(first)

    def _entry(self, review: Shortlist, place: int) -> Markup:
        told, finding = (
            statement(self._workspace.subject.dataset, review, place),
            review.evidence.findings[place],
        )
        look = "found" if finding.clear else "unclear"
        text = _ENTRY.format(
            look, self._labels[place], told.when, _SIGNS.get(finding.standing, ""), told.what
        )
        select = partial(self._workspace.go.to_finding, place)
        is_current = place == self._workspace.findings.current
        return self.entry(f"Entry {place}", text, select, hint=told.what, current=is_current)
