"""Everything that the sliders set."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from offbeat.catalogue import DETECTORS
from offbeat.detector import Detector
from offbeat.exemplars.model import ExemplarModel
from offbeat.numerics.windows import Flatness
from offbeat.results import Detection
from offbeat_app.analysis.parameters import page_parameters, parameters_for
from offbeat_app.data.traits import AUTO, DENSITY, GRAPH, RRA, traits
from offbeat_app.state.subject import Subject

CORE_METHODS = (DENSITY, RRA, GRAPH)
MOST_TOP = 500


@dataclass(frozen=True)
class Settings:
    parameters: dict[str, Any] = field(default_factory=dict)
    """Those that were set, by name. A name applies to every detector that has it."""
    top: int = 5
    methods: tuple[str, ...] = (*CORE_METHODS, AUTO)
    model: ExemplarModel | None = None
    """Exemplars to score with, in place of learning them."""
    automatic: dict[str, Any] = field(default_factory=dict)
    """Those that were chosen to show Auto's answer. They hold where the user has set none."""

    @property
    def chosen(self) -> dict[str, Any]:
        """The automatic ones that hold."""
        return {k: v for k, v in self.automatic.items() if self.parameters.get(k) is None}

    @property
    def in_force(self) -> dict[str, Any]:
        return self.parameters | self.chosen

    def for_new_data(self) -> Self:
        return type(self)(methods=self.methods, model=self.model)

    def value(self, name: str) -> Any:
        return self.in_force.get(name, page_parameters()[name].default)

    def with_parameters(self, **changes: Any) -> Self:
        kept = dict(self.parameters)
        if "compare" in changes:  # which the exact discords then follow again
            kept.pop("normalize", None)
        # A window that was chosen for values does not suit shapes.
        other_way = changes.get("compare", self.value("compare")) != self.value("compare")
        return replace(
            self, parameters=kept | changes, automatic={} if other_way else self.automatic
        )

    @property
    def flatness(self) -> Flatness | None:
        """None if values are compared."""
        if self.value("compare") == "values":
            return None
        return Flatness(self.value("flat_fraction"), self.value("flat_threshold"))

    def parameters_of(self, method: str) -> dict[str, Any]:
        return parameters_for(method, self.in_force)

    def detector(self, method: str) -> Detector[Any]:
        return DETECTORS[method](**self.parameters_of(method))

    def detect(self, method: str, subject: Subject) -> Detection[Any]:
        series = subject.series
        if traits(method).gives_findings:
            return subject.auto_input.detect(self.top)
        if traits(method).takes_model and self.model is not None:
            return self.model.detect(series, top=self.top)
        return self.detector(method).detect(series, top=self.top)
