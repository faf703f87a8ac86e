"""One browser tab's state: what is open, set, selected and computed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

from offbeat.catalogue import DETECTORS
from offbeat.results import Anomaly, Detection
from offbeat_app.files.analysis import Analysis, fingerprint, is_analysis
from offbeat_app.samples import catalogue
from offbeat_app.state.analyses import Loaded, has_data, reopened
from offbeat_app.state.desk import Desk
from offbeat_app.state.focus import Focus, Scene, focus_on
from offbeat_app.state.history import History
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.opening import Opening
from offbeat_app.state.rule_list import RuleList
from offbeat_app.state.selection import AnomalyPick, Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Recipe, Subject
from offbeat_app.state.triage import Triage
from offbeat_app.state.tuning import Tuning

# How many of its own lengths are shown on each side of a stretch that is zoomed to.
_CONTEXT = 4


class Workspace(Desk):
    """Views set these parameters and watch them; results follow by themselves."""

    subject = param.Parameter(doc="The open `Subject`.")
    recipe = param.Parameter(doc="The `Recipe` last asked for. It may be pending, or have failed.")
    settings = param.Parameter(default=Settings())
    selection = param.Parameter(doc="A `Selection`, or None.")
    zoom = param.Parameter(doc="The `Stretch` that the timeline was last sent to; None for all.")
    visible = param.Parameter(doc="The `Stretch` that the timeline shows.")
    listed = param.String(default="rra", doc="The method whose anomalies are listed.")

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._post = post
        self.methods = Methods(post)
        self.detections = self.methods.jobs
        self.rules = Job(post)
        self.focusing = Job(post)
        self.previewing = Job(post)
        """The focus on the first anomaly, for the inspector to show while nothing is selected."""

        self.bundling = Job(post)
        """The uploaded files, packed for the browser to keep."""
        self.triage, self.history, self.tuning = (
            Triage(self, post),
            History(self),
            Tuning(self, post),
        )
        self.resuming: Analysis | None = None
        """An analysis that waits for its data to be uploaded."""

        self.loading.param.watch(lambda event: self._show(event.new), "result")
        self.detections["density"].param.watch(self._list_rules, "result")
        for job in self.detections.values():
            job.param.watch(self._refocus, "result")
        self.param.watch(self._detect, "settings")
        self.param.watch(self._refocus, ["selection", "listed"])

    @property
    def focus(self) -> Focus:
        return self.focusing.result or Focus()

    @property
    def jobs(self) -> list[Job]:
        own = [self.rules, self.focusing, self.previewing, self.bundling, self.triage.scoring]
        own += [self.tuning.sweeping, self.tuning.suggesting]
        return [*super().jobs, *own, *self.detections.values()]

    @property
    def inspecting(self) -> Job:
        """The job whose focus the inspector shows."""
        return self.previewing if self.selection is None else self.focusing

    @property
    def window(self) -> int:
        """The window as set, or as the methods chose it."""
        used = (found.parameters["window"] for found in self.results().values())
        return self.settings.value("window") or next(used, min(100, len(self.subject) // 2))

    def anomalies(self) -> Sequence[Anomaly]:
        """The list on show."""
        found = self.detection(self.listed)
        return self.provisional() or (found.anomalies if found else ())

    def provisional(self) -> tuple[Anomaly, ...]:
        """The listed method's best candidates so far, while it searches."""
        progress = self.detections[self.listed].progress
        return progress.provisional if progress else ()

    def results(self) -> dict[str, Detection[Any]]:
        return {method: job.result for method, job in self.detections.items() if job.result}

    def detection(self, method: str) -> Detection[Any] | None:
        return self.detections[method].result

    @property
    def open_recipe(self) -> Recipe:
        """The latest recipe for the file that is open."""
        same_file = self.recipe.source is self.subject.recipe.source
        return self.recipe if same_file else self.subject.recipe

    def start(self, opening: Opening) -> None:
        """Open the first series at once, so that the page arrives with it."""
        # The methods begin once the page is built, since loading their kernels would slow that.
        self.methods.paused = True
        self._post(self.methods.resume)
        if opening.table is None:
            recipe, settings = self._sample(opening.sample or next(iter(catalogue())))
        else:
            source = opening.path or opening.table
            recipe = Recipe(source, opening.table.name, opening.reading, opening.column)
            settings = Settings()
        self.recipe = replace(recipe, preparation=opening.preparation, beside=opening.beside)
        settings = settings.with_parameters(**opening.parameters)
        methods = opening.methods or settings.methods
        settings = replace(settings, top=opening.top or settings.top, methods=methods)
        self._show(Loaded(Subject.of(self.recipe, opening.table), settings))
        self.listed = opening.listed or self.listed
        self.tuning.run_sweep = opening.run_sweep

    def open_sample(self, key: str) -> None:
        self.resuming = None
        self._load(*self._sample(key))

    def open_upload(self, name: str, content: bytes) -> None:
        """Open a data file or a saved analysis."""
        waiting, self.resuming = self.resuming, None
        if is_analysis(content):
            self.run_errand(partial(Analysis.from_bytes, content), partial(self._unpacked, waiting))
        elif waiting is not None and waiting.fingerprint == fingerprint(content):
            self.open_analysis(replace(waiting, content=content))
        else:
            self._load(Recipe(content, name))

    def open_analysis(self, analysis: Analysis) -> None:
        self.problem = self.loading.error = ""
        if has_data(analysis, self.subject):
            self.loading.submit(object(), partial(reopened, analysis, self.subject))
        else:
            self.resuming = analysis
            self.complain(f"This analysis is of {analysis.name}. Open that file to see it.")

    def _unpacked(self, waiting: Analysis | None, saved: Analysis) -> None:
        # After a reload the browser has the latest state, and sends the files as they were packed.
        if waiting is not None and waiting.fingerprint == saved.fingerprint:
            files = {name: getattr(saved, name) for name in ("content", "normal_file", "model")}
            saved = replace(waiting, **files)
        self.open_analysis(saved)

    def revise(self, **changes: Any) -> None:
        """Change the recipe. Reading options go to the file last tried, others to the open one."""
        self._load(replace(self.recipe if "reading" in changes else self.open_recipe, **changes))

    def dismiss_error(self) -> None:
        """Give up the recipe that failed."""
        self.recipe, self.resuming = self.subject.recipe, None
        super().dismiss_error()

    def switch(self, method: str, *, on: bool) -> None:
        chosen = {*self.settings.methods, method} if on else {*self.settings.methods} - {method}
        methods = tuple(each for each in DETECTORS if each in chosen)
        self.settings = replace(self.settings, methods=methods)
        if methods and self.listed not in methods:
            self.listed = methods[0]

    def set(self, **parameters: Any) -> None:
        self.settings = self.settings.with_parameters(**parameters)

    def agreeing(self, anomaly: Anomaly) -> list[str]:
        """The methods, other than the listed one, that have an anomaly overlapping this."""
        return [
            method
            for method, job in self.detections.items()
            if method != self.listed
            and job.result
            and any(a.start < anomaly.end and anomaly.start < a.end for a in job.result.anomalies)
        ]

    def select_anomaly(self, index: int) -> None:
        """Select an entry of the list on show, and zoom to it."""
        if index < len(anomalies := self.anomalies()):
            stretch = Stretch(anomalies[index].start, anomalies[index].end)
            self.selection = AnomalyPick(self.listed, stretch)
            self.zoom_around(stretch)

    def zoom_around(self, stretch: Stretch) -> None:
        context = _CONTEXT * max(stretch.end - stretch.start, self.window // 2)
        start, end = max(0, stretch.start - context), min(len(self.subject), stretch.end + context)
        self.zoom_to(Stretch(start, end))

    def zoom_to(self, stretch: Stretch | None) -> None:
        # The user may have scrolled away since, so asking for the same range again must count.
        with param.discard_events(self):
            self.zoom = stretch
        self.param.trigger("zoom")

    def close(self) -> None:
        """Stop all work, and let go of the data even if something still holds the workspace."""
        super().close()
        self.methods.clear()
        self.resuming = None
        with param.discard_events(self):
            self.param.update(subject=None, recipe=None, selection=None)

    def _sample(self, key: str) -> tuple[Recipe, Settings]:
        sample = catalogue()[key]
        settings = replace(
            self.settings.for_new_data(), parameters=sample.parameters, top=sample.top
        )
        return Recipe(sample.path, sample.title, sample=sample), settings

    def _load(self, recipe: Recipe, settings: Settings | None = None) -> None:
        """What is open stays open until the recipe succeeds."""
        table = self.subject.table if recipe.reads_like(self.subject.recipe) else None
        self.recipe = recipe
        self.problem = self.loading.error = ""
        known = self.subject.fingerprint if recipe.source is self.subject.recipe.source else ""
        self.loading.submit(recipe, lambda: Loaded(Subject.of(recipe, table, known), settings))

    def _show(self, loaded: Loaded) -> None:
        subject, analysis = loaded.subject, loaded.analysis
        same_file = self.subject is not None and subject.recipe.source is self.subject.recipe.source
        settings = loaded.settings or (self.settings if same_file else self.settings.for_new_data())
        self.history.pinned = None
        self.tuning.clear()
        self.triage.scoring.clear()
        self.selection = None
        self.methods.clear()
        with param.discard_events(self):
            self.zoom = None
        with param.discard_events(self.triage):
            if analysis is not None:
                self.triage.param.update(marks=analysis.marks, as_labels=analysis.marks_as_labels)
            elif self.subject is not None and subject.fingerprint != self.subject.fingerprint:
                self.triage.marks = ()
        if analysis is not None:
            self.recipe = subject.recipe
            self.listed = analysis.listed if analysis.listed in DETECTORS else self.listed
        self.param.update(subject=subject, settings=settings, visible=Stretch(0, len(subject)))
        if not same_file:
            self.history.forget()
        self._detect()

    def _detect(self, *_: object) -> None:
        self.methods.follow(self.subject.series, self.settings)

    def _list_rules(self, *_: object) -> None:
        if found := self.detection("density"):
            self.rules.submit(found.evidence.grammar, partial(RuleList.of, found.evidence.grammar))
        else:
            self.rules.clear()

    def _refocus(self, *_: object) -> None:
        flatness, found = self.settings.flatness, self.results()
        if self.selection is not None:
            scene = Scene(self.subject, flatness, found)
            self.focusing.submit((self.selection, scene), partial(focus_on, self.selection, scene))
            return
        self.focusing.clear()
        if self.listed in found and (anomalies := found[self.listed].anomalies):
            first = AnomalyPick(self.listed, Stretch(anomalies[0].start, anomalies[0].end))
            scene = Scene(self.subject, flatness, {self.listed: found[self.listed]})
            self.previewing.submit(scene, partial(focus_on, first, scene))
        else:
            self.previewing.clear()
