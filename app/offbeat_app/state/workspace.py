"""One browser tab's state: what is open, set, selected and computed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import attrgetter
from typing import Any

import param

from offbeat.arrays import Ints
from offbeat.catalogue import DETECTORS
from offbeat.results import Anomaly, Detection
from offbeat_app.analysis.carrying import Carried, returned, still_left
from offbeat_app.analysis.saved import Analysis, fingerprint, is_analysis
from offbeat_app.data.marks import with_mark
from offbeat_app.data.traits import AUTO, traits
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.analyses import reopened, snapshot
from offbeat_app.state.auto_setup import AutoSetup
from offbeat_app.state.carrying import left_behind, taken_over, uploaded
from offbeat_app.state.findings import Findings
from offbeat_app.state.focus import Focus
from offbeat_app.state.history import History
from offbeat_app.state.inputs import Inputs, Loaded, Opening
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.linking import Linking
from offbeat_app.state.links import Link, rows_of
from offbeat_app.state.live import Live
from offbeat_app.state.methods import Methods
from offbeat_app.state.navigation import Navigation
from offbeat_app.state.page import PageState
from offbeat_app.state.resolver import SelectionResolver
from offbeat_app.state.rule_list import RuleList
from offbeat_app.state.search import Search
from offbeat_app.state.selection import Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.starting import first_subject, of_sample
from offbeat_app.state.subject import Recipe, Subject
from offbeat_app.state.triage import Triage
from offbeat_app.state.tuning import Tuning

# How many of its own lengths are shown on each side of a stretch that is zoomed to.
_CONTEXT = 4


def _input(name: str) -> Any:
    """One of `Inputs`, as an attribute of the workspace."""
    return property(attrgetter(f"inputs.{name}"), lambda own, new: setattr(own.inputs, name, new))


class Workspace(PageState):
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
        self.search = search = Search(inputs, findings, post)
        self._resolver = resolver = SelectionResolver(inputs, methods, findings, search, post)
        self.triage: Triage = Triage(inputs, methods, findings, search, resolver, post)
        self.history = History(inputs, methods, self.triage)
        self.auto_setup = AutoSetup(inputs, methods, findings, post, self._show_set_up)
        self.go = Navigation(
            inputs, findings, search, self.triage, self.auto_setup, self.anomalies, self.zoom_around
        )
        self.tuning = Tuning(inputs, methods, self.triage, post)
        self.live = Live(inputs, methods, post, self.snapshot, self._show_frame, self._is_opening)
        self.detections = methods.jobs
        self.focusing, self.previewing = resolver.focusing, resolver.previewing
        self.rules = Job(post)
        self.bundling = Job(post)
        """The uploaded files, packed for the browser to keep."""
        self.resuming: Analysis | None = None
        """An analysis that waits for its data to be uploaded."""
        self.linking = Linking(inputs, methods, findings, search, self.zoom_to)

        self.loading.param.watch(lambda event: self._show(event.new), "result")
        self.methods.density.param.watch(self._list_rules, "result")

    @property
    def focus(self) -> Focus:
        return self.focusing.result or Focus()

    @property
    def answer(self) -> Detection[Any] | None:
        """Auto's, as the marks leave it."""
        return self.detection(AUTO)

    @property
    def jobs(self) -> list[Job]:
        own = [self.rules, self.focusing, self.previewing, self.bundling, self.triage.scoring]
        own += [self.tuning.sweeping, self.tuning.suggesting, self.auto_setup.job, self.search.job]
        return [*super().jobs, *own, *self.detections.values()]

    @property
    def inspecting(self) -> Job:
        """The job whose focus the inspector shows."""
        return self._resolver.inspecting

    def anomalies(self) -> Sequence[Anomaly]:
        """The list on show."""
        found = self.detection(self.listed)
        return self.provisional() or (found.anomalies if found else ())

    def provisional(self) -> tuple[Anomaly, ...]:
        """The listed method's best candidates so far, while it searches."""
        progress = self.detections[self.listed].progress
        return progress.provisional if progress else ()

    def snapshot(self) -> Analysis:
        return snapshot(self.inputs, self.triage, self.search.example, self.auto_setup.chose_column)

    def detection(self, method: str) -> Detection[Any] | None:
        """Auto's is as the marks leave it."""
        found = self.detections[method].result
        return (found and self.findings.review) if traits(method).gives_findings else found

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
        loaded = self.linking.begin(first_subject(opening, link.sample), link)
        self.recipe = loaded.subject.recipe
        self._show(loaded)
        if opening.follow or link.follow:
            self.live.follow(on=True)

    def open_sample(self, key: str) -> None:
        self.resuming = None
        self.open(*of_sample(key, self.settings))

    def open_upload(self, name: str, content: bytes) -> None:
        """Open a data file or a saved analysis."""
        waiting, self.resuming = self.resuming, None
        if is_analysis(content):
            self.run_task(partial(Analysis.from_bytes, content), partial(self._unpacked, waiting))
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

    def await_rows(self, carried: Carried | None) -> None:
        """A file that is rewritten in place is short for a while. Marks return with their rows."""
        if carried and carried.left and self.live.can_follow:
            carried, back = returned(carried, self.subject.table)
            with self.history.step(new=False):
                self.triage.marks = reduce(with_mark, back, self.triage.marks)
        self.carried = carried

    def start_afresh(self) -> None:
        """Drop what was carried over. Marks that were made since stay."""
        recipe, kept = self.subject.recipe, self.carried.analysis
        self.triage.marks = tuple(mark for mark in self.triage.marks if mark not in kept.marks)
        self.carried = left_behind(self.carried.earlier, self.carried.source, recipe.name)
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
        self.recipe, self.resuming, self.linking.awaited = self.subject.recipe, None, None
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
        self.live.close()
        self.methods.paused = True
        self.methods.clear()
        self.resuming = None
        with param.discard_events(self.findings):
            self.findings.review = None
        with param.discard_events(self), param.discard_events(self.inputs):
            self.recipe = self.carried = None
            self.inputs.param.update(subject=None, selection=None, incoming=None)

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
        self.auto_setup.job.stop()

    def _is_opening(self) -> bool:
        return self.loading.busy or self.auto_setup.job.busy

    def _show_frame(self, loaded: Loaded) -> None:
        if self.recipe is self.subject.recipe:
            self.recipe = loaded.subject.recipe
        self._show(loaded)

    def _show_set_up(self, loaded: Loaded) -> None:
        if self.recipe is self.subject.recipe:  # or else the user has asked for other data since
            self.recipe = loaded.subject.recipe
            self._show(loaded)

    def _show(self, loaded: Loaded) -> None:
        given, loaded = loaded, self.linking.before_showing(loaded)
        if loaded.analysis is not None or loaded is not given:
            self.recipe = loaded.subject.recipe
        carried = loaded.carried or self.carried
        if self.subject and not (loaded.carried or self.inputs.has_file_of(loaded.subject)):
            source, known = self.subject.recipe.source, loaded.subject.fingerprint
            carried = left_behind(self.snapshot(), source, loaded.subject.recipe.name, known)
        if carried and loaded.has_grown and len(loaded.subject.table) != len(self.subject.table):
            carried = replace(carried, news="")
        if not (loaded.has_grown or loaded.subject.has_points_of(self.subject)):
            with param.discard_events(self):
                self.param.update(zoom=None, visible=Stretch(0, len(loaded.subject)))
        if self.carried and loaded.carried and self.inputs.has_file_of(loaded.subject):
            carried = still_left(self.carried, carried)
        self.inputs.show(loaded)
        self.await_rows(carried)
        self.linking.after_showing()

    def _list_rules(self, *_: object) -> None:
        if found := self.methods.density.result:
            self.rules.submit(found.evidence.grammar, partial(RuleList.of, found.evidence.grammar))
        else:
            self.rules.clear()
