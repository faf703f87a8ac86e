"""Keeping the focus in step with the selection and the results."""

from functools import partial
from typing import Any

from offbeat.results import Detection
from offbeat_app.data.traits import AUTO, RRA, traits
from offbeat_app.state.findings import Findings
from offbeat_app.state.focus import Scene, focus_on
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.search import Search
from offbeat_app.state.selection import AnomalyPick, Stretch


class SelectionResolver:
    def __init__(
        self, inputs: Inputs, methods: Methods, findings: Findings, search: Search, post: Post
    ) -> None:
        self._inputs, self._methods = inputs, methods
        self._findings, self._search = findings, search
        self.focusing = Job(post)
        self.previewing = Job(post)
        """The focus on the first finding, for the inspector to show while nothing is selected."""
        self._previewed: Scene | None = None
        for job in (*methods.jobs.values(), search.job):
            job.param.watch(self._refocus, "result")
        findings.param.watch(self._refocus, "review")
        inputs.param.watch(self._refocus, ["selection", "listed", "subject"])

    @property
    def inspecting(self) -> Job:
        """The job whose focus the inspector shows."""
        return self.previewing if self._inputs.selection is None else self.focusing

    def _refocus(self, *_: object) -> None:
        inputs, review = self._inputs, self._findings.review
        if inputs.subject is None or inputs.subject is not inputs.incoming.subject:
            self.focusing.clear()
            self.previewing.clear()
            self._previewed = None
            return
        found = {
            method: own
            for method, own in self._methods.results().items()
            if not traits(method).gives_findings
        }
        found |= {AUTO: review} if review else {}
        if (selection := inputs.selection) is not None:
            scene = Scene(inputs.subject, inputs.settings.flatness, found, self._search.found)
            self.focusing.submit((selection, scene), partial(focus_on, selection, scene))
            if self.previewing.busy or self.previewing.result:
                self.previewing.clear()
            return
        if self.focusing.busy or self.focusing.result or self.focusing.error:
            self.focusing.clear()
        # With no finding and no candidate, the listed method has the word.
        method = AUTO if self._findings.first is not None else inputs.listed
        has_one = not traits(method).gives_findings or self._findings.first is not None
        self._preview(method, found.get(method) if has_one else None)

    def _preview(self, method: str, found: Detection[Any] | None) -> None:
        if found is None or not found.anomalies:
            self.previewing.clear()
            return
        first = AnomalyPick(method, Stretch(found.anomalies[0].start, found.anomalies[0].end))
        scene = Scene(self._inputs.subject, self._inputs.settings.flatness, {method: found})
        if method != RRA:
            self.previewing.submit(scene, partial(focus_on, first, scene))
        elif scene != self._previewed or self.previewing.result is None:
            self.previewing.settle(focus_on(first, scene))  # a discord brings its match
        self._previewed = scene
