"""Find anomalies in time series.

    >>> found = offbeat.RRA(window=120).detect(values, top=3)

The names in `__all__` are the public interface; the submodules are internal. Each name is
imported on first use, so that `import offbeat` does not wait for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from offbeat.auto.detector import Auto as Auto
    from offbeat.catalogue import DETECTORS as DETECTORS
    from offbeat.detector import Detector as Detector
    from offbeat.discords.detector import Discords as Discords
    from offbeat.errors import InputError as InputError
    from offbeat.estimator import as_estimator as as_estimator
    from offbeat.exemplars.detector import Exemplars as Exemplars
    from offbeat.exemplars.model import ExemplarModel as ExemplarModel
    from offbeat.grammar.density import RuleDensity as RuleDensity
    from offbeat.grammar.ensemble import Ensemble as Ensemble
    from offbeat.grammar.rra import RRA as RRA
    from offbeat.graph.series2graph import Series2Graph as Series2Graph
    from offbeat.progress import Progress as Progress
    from offbeat.results import Anomaly as Anomaly
    from offbeat.results import Detection as Detection
    from offbeat.slade.learner import Slade as Slade
    from offbeat.tuning.search import tune as tune

_MODULES = {
    "DETECTORS": "catalogue",
    "Anomaly": "results",
    "Auto": "auto.detector",
    "Detection": "results",
    "Detector": "detector",
    "Discords": "discords.detector",
    "Ensemble": "grammar.ensemble",
    "Exemplars": "exemplars.detector",
    "ExemplarModel": "exemplars.model",
    "InputError": "errors",
    "Progress": "progress",
    "RRA": "grammar.rra",
    "RuleDensity": "grammar.density",
    "Series2Graph": "graph.series2graph",
    "Slade": "slade.learner",
    "as_estimator": "estimator",
    "tune": "tuning.search",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'offbeat' has no attribute {name!r}")
    return getattr(import_module(f"offbeat.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
