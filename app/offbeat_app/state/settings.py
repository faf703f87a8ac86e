"""Everything that the sliders set."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from offbeat.catalogue import DETECTORS, all_parameters
from offbeat.detector import Detector
from offbeat.exemplars.model import ExemplarModel

CORE_METHODS = ("density", "rra", "series2graph")


@dataclass(frozen=True)
class Settings:
    parameters: dict[str, Any] = field(default_factory=dict)
    """Those that were set, by name. A name applies to every detector that has it."""
    top: int = 5
    methods: tuple[str, ...] = (*CORE_METHODS, "auto")
    model: ExemplarModel | None = None
    """Exemplars to score with, in place of learning them."""

    def for_new_data(self) -> Self:
        return type(self)(methods=self.methods, model=self.model)

    def value(self, name: str) -> Any:
        return self.parameters.get(name, all_parameters()[name].default)

    def with_parameters(self, **changes: Any) -> Self:
        return replace(self, parameters=self.parameters | changes)

    def parameters_of(self, method: str) -> dict[str, Any]:
        if method == "auto":
            # It chooses its own lengths, so that setting the sliders to a finding does not move it.
            return {}
        names = DETECTORS[method].parameter_names()
        return {name: value for name, value in self.parameters.items() if name in names}

    def detector(self, method: str) -> Detector[Any]:
        return DETECTORS[method](**self.parameters_of(method))
