"""Choosing the column and the sliders under which the other views show Auto's answer."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import param

from offbeat.auto.evidence import Explanation
from offbeat.errors import InputError
from offbeat.results import Detection
from offbeat_app.analysis.parameters import on_the_page
from offbeat_app.data.traits import DENSITY, RRA
from offbeat_app.export.results import columns_of
from offbeat_app.prepare.channels import is_brief
from offbeat_app.state.findings import Findings
from offbeat_app.state.inputs import Inputs, Loaded
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.selection import Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Subject

# The points that may be searched in all. A long series gets fewer tries.
_EFFORT, _FEWEST_TRIES = 2_000_000, 3


class AutoSetup(param.Parameterized):
    """Acts once on a user's own file, and never on what was set or touched."""

    chose_column = param.Boolean(default=False)

    def __init__(
        self,
        inputs: Inputs,
        methods: Methods,
        findings: Findings,
        post: Post,
        show: Callable[[Loaded], None],
    ) -> None:
        super().__init__()
        self._inputs, self._findings, self._show = inputs, findings, show
        self.job = Job(post)
        self._due = False
        inputs.param.watch(self._change_subject, "incoming")
        inputs.param.watch(self._touched, ["subject", "settings", "selection"])
        methods.auto.param.watch(self._answered, "result")
        self.job.param.watch(self._apply, "result")

    def explain_in(self, column: str) -> None:
        """Analyse this column, under sliders that show the selected finding if there is one."""
        place = None if self._inputs.selection is None else self._findings.current
        self._submit(column, self._findings.review, [] if place is None else [place], chosen=False)

    def call_off(self) -> None:
        self._due = False
        self.job.stop()

    def _submit(self, column: str, found: Any, indices: list[int], *, chosen: bool) -> None:
        work = partial(_set_up, self._inputs.subject, self._inputs.settings, column, found, indices)
        self.job.submit(object(), lambda: (work(), chosen))

    def _change_subject(self, *_: object) -> None:
        new = self._inputs.incoming
        if new.has_grown:
            self._due = False
            return
        self.job.stop()
        self.chose_column = new.analysis is not None and "column" in new.analysis.automatic
        if not self._inputs.has_file_of(new.subject) or new.analysis is not None:
            self._due = new.analysis is None and new.subject.recipe.sample is None

    def _touched(self, *events: param.parameterized.Event) -> None:
        names = {event.name for event in events}
        moved = any(e.name == "settings" and e.old.parameters != e.new.parameters for e in events)
        if "subject" not in names and (moved or self._inputs.selection is not None):
            self.call_off()

    def _answered(self, event: param.parameterized.Event) -> None:
        if not self._due or self._inputs.changing or (found := event.new) is None:
            return
        self._due, subject = False, self._inputs.subject
        free = subject.recipe.column is None
        named = {
            index: columns_of(subject.dataset, finding)
            for index, finding in enumerate(found.evidence.findings)
            if finding.clear
        }
        column = next(iter(named.values()))[0] if named and free else subject.dataset.column
        if is_brief(subject.table, column):  # all columns would be cut down to its time
            column = subject.dataset.column
        if indices := [index for index, names in named.items() if column in names]:
            self._submit(column, found, indices, chosen=column != subject.dataset.column)

    def _apply(self, *_: object) -> None:
        if self.job.result is None:
            return
        (subject, automatic), chosen = self.job.result
        settings = replace(self._inputs.settings, automatic=automatic)
        if subject is self._inputs.subject:
            self._inputs.settings = settings
        else:
            self._show(Loaded(subject, settings))
            self.chose_column = chosen


def _set_up(
    subject: Subject,
    settings: Settings,
    column: str,
    found: Detection[Explanation],
    indices: list[int],
) -> tuple[Subject, dict[str, Any]]:
    if column != subject.dataset.column:
        recipe = replace(subject.recipe, column=column)
        subject = Subject.of(recipe, subject.table, subject.fingerprint).after(subject)
    if not indices:
        return subject, {}
    spans = [(found.anomalies[i], found.evidence.findings[i]) for i in indices]
    targets = [Stretch(a.start, max(a.end, a.start + finding.lasts)) for a, finding in spans]
    tries = max(_FEWEST_TRIES, _EFFORT // len(subject))
    tried: list[dict[str, Any]] = []
    best, highest = dict[str, Any](), (False, False, False)
    for candidate in _candidates(subject, spans[0][1].parameters, targets[0]):
        candidate = {k: v for k, v in candidate.items() if k not in settings.parameters}
        if candidate in tried or len(tried) == tries:
            continue
        tried.append(candidate)
        with suppress(InputError):
            grade = _grade(subject, replace(settings, automatic=candidate), targets)
            if grade[0] and grade > highest:
                best, highest = candidate, grade
            if all(highest):
                break
    return subject, best


def _candidates(
    subject: Subject, shown_by: dict[str, Any], target: Stretch
) -> Iterator[dict[str, Any]]:
    """The plainest first."""
    yield {}
    yield {"compare": "values"}
    yield on_the_page(shown_by)
    length = target.end - target.start
    for window in (*subject.periods, max(8, length)):
        yield from ({"compare": compare, "window": window} for compare in ("shape", "values"))
    for window in (8, 4, 32, 64, max(8, length // 2)):
        yield {"compare": "values", "window": window}


def _grade(
    subject: Subject, settings: Settings, targets: Sequence[Stretch]
) -> tuple[bool, bool, bool]:
    """Whether the first discord is on a target; the shading too; and the discord on the first."""

    def is_on(method: str, stretches: Sequence[Stretch]) -> bool:
        found = settings.detect(method, subject)
        slack = found.parameters["window"] // 2
        middles = [(first.start + first.end) // 2 for first in found.anomalies[:1]]
        return any(t.start - slack <= at < t.end + slack for t in stretches for at in middles)

    if not is_on(RRA, targets):
        return False, False, False
    return True, is_on(DENSITY, targets), is_on(RRA, targets[:1])
