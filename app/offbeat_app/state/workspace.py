"""One browser tab's state: what is open, set, selected and computed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import param

from offbeat.arrays import Ints
from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.results import Anomaly, Detection
from offbeat_app.analysis.rereading import resolved
from offbeat_app.analysis.saved import Analysis, fingerprint, is_analysis
from offbeat_app.reading.growing import read_whole_lines, stamp_of
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.analyses import reopened, snapshot
from offbeat_app.state.carrying import left_behind, taken_over, uploaded
from offbeat_app.state.desk import Desk
from offbeat_app.state.findings import Findings
from offbeat_app.state.focus import Focus
from offbeat_app.state.framing import Framing
from offbeat_app.state.history import History
from offbeat_app.state.inputs import Inputs, Loaded, Opening
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.lens import Lens
from offbeat_app.state.links import Link, points_of, rows_of
from offbeat_app.state.live import Live
from offbeat_app.state.methods import Methods
from offbeat_app.state.navigation import Navigation
from offbeat_app.state.rule_list import RuleList
from offbeat_app.state.search import Search
from offbeat_app.state.selection import AnomalyPick, Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Recipe, Subject
from offbeat_app.state.triage import Triage
from offbeat_app.state.tuning import Tuning

# How many of its own lengths are shown on each side of a stretch that is zoomed to.
_CONTEXT = 4


def _input(name: str) -> Any:
    """One of `Inputs`, as an attribute of the workspace."""
    return property(attrgetter(f"inputs.{name}"), lambda own, new: setattr(own.inputs, name, new))


class Workspace(Desk):
    """Views set the inputs and watch what follows from them."""

    subject, settings = _input("subject"), _input("settings")
    selection, listed = _input("selection"), _input("listed")
    recipe = param.Parameter(doc="The `Recipe` last asked for. It may be pending, or have failed.")
    zoom = param.Parameter(doc="The `Stretch` that the timeline was last sent to; None for all.")
    visible = param.Parameter(doc="The `Stretch` that the timeline shows.")
    carried = param.Parameter(doc="What the open file kept of earlier work, as `Carried`; or None.")

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._post = post
        self.inputs = inputs = Inputs()
        self.methods = methods = Methods(inputs, post)
        self.findings = findings = Findings(inputs, methods, lambda: self.triage.marks)
        self.search = search = Search(inputs, post)
        self._lens = lens = Lens(inputs, methods, findings, search, post)
        self.triage: Triage = Triage(inputs, methods, findings, lens, post)
        self.history = History(inputs, methods, self.triage)
        self.framing = Framing(inputs, methods, findings, post, self._show_framed)
        self.go = Navigation(
            inputs, findings, search, self.triage, self.framing, self.anomalies, self.zoom_around
        )
        self.tuning = Tuning(inputs, methods, self.triage, post)
        self.live = Live(inputs, methods, post, self.snapshot, self._show_frame, self._is_opening)
        self.detections = methods.jobs
        self.focusing, self.previewing = lens.focusing, lens.previewing
        self.rules = Job(post)
        self.bundling = Job(post)
        """The uploaded files, packed for the browser to keep."""
        self.resuming: Analysis | None = None
        """An analysis that waits for its data to be uploaded."""
        self.awaited: Link | None = None
        """A link that waits for its file."""
        self._link: Link | None = None
        """The one that the tab was opened with, until the subject has changed once."""
        self._linked: Stretch | None = None

        self.loading.param.watch(lambda event: self._show(event.new), "result")
        self.detections["density"].param.watch(self._list_rules, "result")
        findings.param.watch(self._recognise_link, "review")
        for job in self.detections.values():
            job.param.watch(self._recognise_link, "result")

    @property
    def focus(self) -> Focus:
        return self.focusing.result or Focus()

    @property
    def jobs(self) -> list[Job]:
        own = [self.rules, self.focusing, self.previewing, self.bundling, self.triage.scoring]
        own += [self.tuning.sweeping, self.tuning.suggesting, self.framing.job, self.search.job]
        return [*super().jobs, *own, *self.detections.values()]

    @property
    def inspecting(self) -> Job:
        """The job whose focus the inspector shows."""
        return self._lens.inspecting

    def anomalies(self) -> Sequence[Anomaly]:
        """The list on show."""
        found = self.detection(self.listed)
        return self.provisional() or (found.anomalies if found else ())

    def provisional(self) -> tuple[Anomaly, ...]:
        """The listed method's best candidates so far, while it searches."""
        progress = self.detections[self.listed].progress
        return progress.provisional if progress else ()

    def snapshot(self) -> Analysis:
        return snapshot(self.inputs, self.triage, self.search.example)

    def detection(self, method: str) -> Detection[Any] | None:
        """Auto's is as the marks leave it."""
        found = self.detections[method].result
        return (found and self.findings.review) if method == "auto" else found

    def results(self) -> dict[str, Detection[Any]]:
        return {method: found for method in DETECTORS if (found := self.detection(method))}

    @property
    def open_recipe(self) -> Recipe:
        """The latest recipe for the file that is open."""
        same_file = self.recipe.source is self.subject.recipe.source
        return self.recipe if same_file else self.subject.recipe

    def link(self) -> Link:
        subject, pick = self.subject, getattr(self.selection, "stretch", self.selection)
        recipe, is_whole = subject.recipe, self.visible == Stretch(0, len(subject))
        usual = (recipe.sample and recipe.sample.column) or subject.table.value_column
        return Link(
            sample=recipe.sample.key if recipe.sample else None,
            file=None if recipe.sample else recipe.name,
            column=None if subject.dataset.column == usual else subject.dataset.column,
            parameters=self.settings.parameters,
            top=self.settings.top,
            methods=self.settings.methods,
            listed=self.listed,
            view=None if is_whole else rows_of(subject, self.visible),
            select=rows_of(subject, pick) if isinstance(pick, Stretch) else None,
            follow=self.live.following,
        )

    def start(self, opening: Opening, link: Link | None = None) -> None:
        """Open the first series at once, so that the page arrives with it."""
        # The methods begin once the page is built, since loading their kernels would slow that.
        self.methods.paused = True
        self._post(self.methods.resume)
        self.tuning.run_sweep, link = opening.run_sweep, link or Link()
        loaded = self._first(Opening() if link.sample else opening, link.sample)
        recipe = loaded.subject.recipe
        if not link.is_of(None if recipe.sample else recipe.name):
            self.awaited, link = link, Link()
        self._show(self._linked_to(loaded, link))
        self._go_where(link)
        self._link = link
        if opening.follow or link.follow:
            self.live.follow(on=True)

    def _linked_to(self, loaded: Loaded, link: Link) -> Loaded:
        subject = loaded.subject
        if link.column in subject.table.columns:
            recipe = replace(subject.recipe, column=link.column)
            subject = Subject.of(recipe, subject.table, subject.fingerprint)
        self.recipe = subject.recipe
        settings = loaded.settings or self.settings.for_new_data()
        return replace(loaded, subject=subject, settings=link.over(settings))

    def _go_where(self, link: Link) -> None:
        self.listed = link.listed or self.listed
        if view := points_of(self.subject, link.view):
            self.zoom_to(view)
        if selected := points_of(self.subject, link.select):
            self.selection = self._linked = selected

    def _recognise_link(self, *_: object) -> None:
        """Rows that a link selected are selected as the finding or anomaly that has just those."""
        if self._linked is None or self.selection is not self._linked:
            return
        for method in ("auto", self.listed):
            found = self.detection(method)
            if found and self._linked in (Stretch(a.start, a.end) for a in found.anomalies):
                self.selection = AnomalyPick(method, self._linked)
                return

    def _first(self, opening: Opening, sample: str | None) -> Loaded:
        if opening.saved is not None:
            return opening.saved
        if opening.table is None:
            recipe, settings = self._sample(sample or next(iter(catalogue())))
        else:
            steps = opening.reading, opening.column, opening.preparation, opening.beside
            source, settings = opening.path or opening.table, Settings()
            recipe = Recipe(source, opening.table.name, *steps, channels=opening.channels)
        settings = Link(parameters=opening.parameters, top=opening.top).over(settings)
        table, known = opening.table, ""
        if table and isinstance(path := opening.path, Path) and stamp_of(path) != opening.stamp:
            with suppress(InputError):  # the file has changed since the server read it
                table, content = read_whole_lines(path, table.name, resolved(table))
                known = fingerprint(content)
        return Loaded(Subject.of(recipe, table, known), settings)

    def open_sample(self, key: str) -> None:
        self.resuming = None
        self.open(*self._sample(key))

    def open_upload(self, name: str, content: bytes) -> None:
        """Open a data file or a saved analysis."""
        waiting, self.resuming = self.resuming, None
        if is_analysis(content):
            self.run_errand(partial(Analysis.from_bytes, content), partial(self._unpacked, waiting))
        elif waiting is not None and waiting.fingerprint == fingerprint(content):
            self.open_analysis(replace(waiting, content=content))
        else:
            earlier = (waiting, None) if waiting else (self.snapshot(), self.subject.recipe.source)
            self._begin(recipe := Recipe(content, name))
            self.loading.submit(recipe, partial(uploaded, recipe, *earlier))

    def open_analysis(self, analysis: Analysis) -> None:
        self.problem = self.loading.error = ""
        same = analysis.fingerprint == self.subject.fingerprint
        at_hand = self.subject.recipe.source if same else None
        if same or analysis.content is not None or analysis.sample in catalogue():
            self.loading.submit(object(), partial(reopened, analysis, at_hand))
        elif self.live.can_follow and analysis.name == self.subject.recipe.name:  # it has grown
            self.carry_over(analysis)
        else:
            self.resuming = analysis
            self.complain(f"This analysis is of {analysis.name}. Open that file to see it.")

    def carry_over(self, earlier: Analysis) -> None:
        """Go on with an analysis of an earlier state of the open file."""
        now = self.subject.recipe.source, self.subject.table, self.subject.fingerprint
        self.loading.submit(object(), partial(taken_over, earlier, None, *now))

    def start_afresh(self) -> None:
        """Drop what was carried over. Marks that were made since stay."""
        recipe, kept = self.subject.recipe, self.carried.analysis
        self.triage.marks = tuple(mark for mark in self.triage.marks if mark not in kept.marks)
        self.carried = left_behind(self.carried.earlier, self.carried.source)
        self.open(Recipe(recipe.source, recipe.name), self.settings.for_new_data())

    def go_back(self) -> None:
        self.loading.submit(object(), partial(reopened, self.carried.earlier, self.carried.source))

    def _unpacked(self, waiting: Analysis | None, saved: Analysis) -> None:
        # After a reload the browser has the latest state, and sends the files as they were packed.
        if waiting is not None and waiting.fingerprint == saved.fingerprint:
            files = {name: getattr(saved, name) for name in ("content", "normal_file", "model")}
            saved = replace(waiting, **files)
        self.open_analysis(saved)

    def revise(self, **changes: Any) -> None:
        """Change the recipe. Reading options go to the file last tried, others to the open one."""
        self.open(replace(self.recipe if "reading" in changes else self.open_recipe, **changes))

    def dismiss_error(self) -> None:
        """Give up the recipe that failed."""
        self.recipe, self.resuming, self.awaited = self.subject.recipe, None, None
        super().dismiss_error()

    def switch(self, method: str, *, on: bool) -> None:
        chosen = {*self.settings.methods, method} if on else {*self.settings.methods} - {method}
        methods = tuple(each for each in DETECTORS if each in chosen)
        self.settings = replace(self.settings, methods=methods)
        if methods and self.listed not in methods:
            self.listed = methods[0]

    def set(self, **parameters: Any) -> None:
        self.settings = self.settings.with_parameters(**parameters)

    def find_similar(self) -> None:
        if (focus := self.inspecting.result) and len(focus.starts):
            self.search.begin(focus)
        else:
            self.complain("Select what to search for: a finding, a discord, a rule or a stretch.")

    def zoom_around(self, stretch: Stretch) -> None:
        context = _CONTEXT * max(stretch.end - stretch.start, self.methods.window // 2)
        start, end = max(0, stretch.start - context), min(len(self.subject), stretch.end + context)
        self.zoom_to(Stretch(start, end))

    def bring_into_sight(self, starts: Ints, length: int) -> None:
        """If none of these stretches is, the timeline goes to the first."""
        ends = starts + length
        if len(starts) and self.visible.most_alike(starts, ends) is None:
            self.zoom_around(Stretch(int(starts[0]), int(ends[0])))

    def zoom_to(self, stretch: Stretch | None) -> None:
        # The user may have scrolled away since, so asking for the same range again must count.
        with param.discard_events(self):
            self.zoom = stretch
        self.param.trigger("zoom")

    def close(self) -> None:
        """Stop all work, and let go of the data even if something still holds the workspace."""
        super().close()
        with param.discard_events(self.live), param.discard_events(self.live.job):
            self.live.job.clear()
            self.live.param.update(following=False, playing=False)
        self.methods.paused = True
        self.methods.clear()
        self.resuming = None
        with param.discard_events(self.findings):
            self.findings.review = None
        with param.discard_events(self), param.discard_events(self.inputs):
            self.recipe = self.carried = None
            self.inputs.param.update(subject=None, selection=None, incoming=None)

    def _sample(self, key: str) -> tuple[Recipe, Settings]:
        sample = catalogue()[key]
        settings = replace(
            self.settings.for_new_data(), parameters=sample.parameters, top=sample.top
        )
        return Recipe(sample.path, sample.title, column=sample.column, sample=sample), settings

    def open(self, recipe: Recipe, settings: Settings | None = None) -> None:
        """What is open stays open until the recipe succeeds."""
        table = self.subject.table if recipe.reads_like(self.subject.recipe) else None
        known = self.subject.fingerprint if recipe.source is self.subject.recipe.source else ""
        earlier = self.subject
        self._begin(recipe)
        self.loading.submit(
            recipe, lambda: Loaded(Subject.of(recipe, table, known).after(earlier), settings)
        )

    def _begin(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.problem = self.loading.error = ""
        self.framing.job.stop()

    def _is_opening(self) -> bool:
        return self.loading.busy or self.framing.job.busy

    def _show_frame(self, loaded: Loaded) -> None:
        if self.recipe is self.subject.recipe:
            self.recipe = loaded.subject.recipe
        self._show(loaded)

    def _show_framed(self, loaded: Loaded) -> None:
        if self.recipe is self.subject.recipe:  # or else the user has asked for other data since
            self.recipe = loaded.subject.recipe
            self._show(loaded)

    def _show(self, loaded: Loaded) -> None:
        recipe, link = loaded.subject.recipe, None
        if self.awaited and self.subject and not self.inputs.has_file_of(loaded.subject):
            # Whichever file the user opens next is taken for the one that was asked for.
            link, self.awaited = None if recipe.sample else self.awaited, None
            loaded = self._linked_to(loaded, link) if link and not loaded.analysis else loaded
        elif loaded.analysis is not None:  # after a reload, the address says where the page was
            link = self._link
        self._link = None
        if loaded.analysis is not None:
            self.recipe = recipe
        carried = loaded.carried or self.carried
        if self.subject and not (loaded.carried or self.inputs.has_file_of(loaded.subject)):
            source, known = self.subject.recipe.source, loaded.subject.fingerprint
            carried = left_behind(self.snapshot(), source, known)
        if not (loaded.has_grown or loaded.subject.has_points_of(self.subject)):
            with param.discard_events(self):
                self.param.update(zoom=None, visible=Stretch(0, len(loaded.subject)))
        self.inputs.show(loaded)
        self.carried = carried
        if link is not None:
            self._go_where(link)

    def _list_rules(self, *_: object) -> None:
        if found := self.detection("density"):
            self.rules.submit(found.evidence.grammar, partial(RuleList.of, found.evidence.grammar))
        else:
            self.rules.clear()
