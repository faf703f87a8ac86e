"""Keeping the focus in step with the selection and the results."""

from functools import partial

from offbeat_app.state.focus import Scene, focus_on
from offbeat_app.state.inputs import Inputs
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods
from offbeat_app.state.selection import AnomalyPick, Stretch


class Lens:
    def __init__(self, inputs: Inputs, methods: Methods, post: Post) -> None:
        self._inputs, self._methods = inputs, methods
        self.focusing = Job(post)
        self.previewing = Job(post)
        """The focus on the first anomaly, for the inspector to show while nothing is selected."""
        self._previewed: Scene | None = None
        for job in methods.jobs.values():
            job.param.watch(self._refocus, "result")
        inputs.param.watch(self._refocus, ["selection", "listed", "subject"])

    @property
    def inspecting(self) -> Job:
        """The job whose focus the inspector shows."""
        return self.previewing if self._inputs.selection is None else self.focusing

    def _refocus(self, *_: object) -> None:
        inputs, found = self._inputs, self._methods.results()
        if inputs.subject is None or inputs.subject is not inputs.incoming.subject:
            self.focusing.clear()
            self.previewing.clear()
            self._previewed = None
            return
        listed, selection = inputs.listed, inputs.selection
        scene_of = partial(Scene, inputs.subject, inputs.settings.flatness)
        if selection is not None:
            scene = scene_of(found)
            self.focusing.submit((selection, scene), partial(focus_on, selection, scene))
            return
        if self.focusing.busy or self.focusing.result or self.focusing.error:
            self.focusing.clear()
        if listed in found and (anomalies := found[listed].anomalies):
            first = AnomalyPick(listed, Stretch(anomalies[0].start, anomalies[0].end))
            scene = scene_of({listed: found[listed]})
            if listed != "rra":
                self.previewing.submit(scene, partial(focus_on, first, scene))
            elif scene != self._previewed or self.previewing.result is None:
                self.previewing.settle(focus_on(first, scene))  # a discord brings its match
            self._previewed = scene
        else:
            self.previewing.clear()
