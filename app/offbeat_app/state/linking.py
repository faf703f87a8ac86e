"""Going where the tab's address says, as soon as its data is there."""

from collections.abc import Callable
from dataclasses import replace

from offbeat_app.data.traits import AUTO
from offbeat_app.state.findings import Findings
from offbeat_app.state.inputs import Inputs, Loaded
from offbeat_app.state.links import Link, points_of
from offbeat_app.state.methods import Methods
from offbeat_app.state.search import Search
from offbeat_app.state.selection import AnomalyPick, MatchPick, Stretch
from offbeat_app.state.subject import Subject


class Linking:
    def __init__(
        self,
        inputs: Inputs,
        methods: Methods,
        findings: Findings,
        search: Search,
        zoom: Callable[[Stretch], None],
    ) -> None:
        self._inputs, self._methods, self._findings, self._zoom = inputs, methods, findings, zoom
        self._search = search
        self.awaited: Link | None = None
        """A link that waits for its file. Whichever the user opens next is taken for that."""
        self._due: Link | None = None
        self._first: Link | None = None
        self._selected: Stretch | None = None
        findings.param.watch(self._recognise, "review")
        for job in (*methods.jobs.values(), search.job):
            job.param.watch(self._recognise, "result")

    def begin(self, loaded: Loaded, link: Link) -> Loaded:
        """The tab's first subject, as the link amends it."""
        recipe = loaded.subject.recipe
        if not link.is_of(None if recipe.sample else recipe.name):
            self.awaited = link
            return loaded
        self._due = self._first = link
        return self._amended(loaded, link)

    def before_showing(self, loaded: Loaded) -> Loaded:
        if self._inputs.subject is None:
            return loaded
        first, self._first = self._first, None
        if self.awaited and not self._inputs.has_file_of(loaded.subject):
            self._due, self.awaited = None if loaded.subject.recipe.sample else self.awaited, None
            if self._due and not loaded.analysis:
                return self._amended(loaded, self._due)
        elif loaded.analysis is not None:  # after a reload, the address says where the page was
            self._due = first
        return loaded

    def after_showing(self) -> None:
        link, self._due, inputs = self._due, None, self._inputs
        if link is None:
            return
        inputs.listed = link.listed or inputs.listed
        if view := points_of(inputs.subject, link.view):
            self._zoom(view)
        if selected := points_of(inputs.subject, link.select):
            inputs.selection = self._selected = selected

    def _amended(self, loaded: Loaded, link: Link) -> Loaded:
        subject = loaded.subject
        if link.column in subject.table.columns:
            recipe = replace(subject.recipe, column=link.column)
            subject = Subject.of(recipe, subject.table, subject.fingerprint)
        settings = loaded.settings or self._inputs.settings.for_new_data()
        return replace(loaded, subject=subject, settings=link.over(settings))

    def _recognise(self, *_: object) -> None:
        """A link's rows are selected as the finding, anomaly or match that has just those."""
        inputs, rows = self._inputs, self._selected
        if rows is None or inputs.selection is not rows:
            return
        own = self._search.found
        if own and (rows.start, rows.end) in [(own.start, own.end), *(m[:2] for m in own.nearest)]:
            inputs.selection, self._search.begun = MatchPick(rows), True
        lists = {inputs.listed: self._methods.jobs[inputs.listed].result}
        for method, found in (lists | {AUTO: self._findings.review}).items():
            if found and rows in (Stretch(each.start, each.end) for each in found.anomalies):
                inputs.selection = AnomalyPick(method, rows)
