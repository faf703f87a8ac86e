"""Every detector, under its command-line name."""

from collections.abc import Mapping
from typing import Any

import param

from offbeat.auto.detector import Auto
from offbeat.density.detector import RuleDensity
from offbeat.density.ensemble import Ensemble
from offbeat.detector import Detector
from offbeat.discords.detector import Discords
from offbeat.exemplars.detector import Exemplars
from offbeat.graph.series2graph import Series2Graph
from offbeat.rra.detector import RRA

DETECTORS: Mapping[str, type[Detector[Any]]] = {
    "density": RuleDensity,
    "rra": RRA,
    "series2graph": Series2Graph,
    "ensemble": Ensemble,
    "exemplars": Exemplars,
    "discords": Discords,
    "auto": Auto,
}


def all_parameters() -> dict[str, param.Parameter]:
    """The parameters of all detectors: the source of every slider and command-line flag.

    A name means the same in every detector that has it, so one control serves them all.
    """
    return {
        name: detector.param[name]
        for detector in DETECTORS.values()
        for name in detector.parameter_names()
    }
