"""From the workspace to an `Analysis` and back, and the part of it that fits in an address."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import param

from offbeat.catalogue import DETECTORS
from offbeat.exemplars.model import ExemplarModel
from offbeat_app.files import limits
from offbeat_app.files.analysis import Analysis
from offbeat_app.files.parameters import accepted, page_parameters
from offbeat_app.samples import catalogue
from offbeat_app.state.opening import Opening
from offbeat_app.state.selection import Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import NormalFile, Recipe, Subject

if TYPE_CHECKING:
    from offbeat_app.state.workspace import Workspace

_MOST_TOP = 500


def snapshot(workspace: "Workspace") -> Analysis:
    """What is on screen. It has the data if that was uploaded; see `with_data`."""
    subject, settings = workspace.subject, workspace.settings
    recipe, normal = subject.recipe, subject.recipe.normal
    return Analysis(
        name=recipe.name,
        fingerprint=subject.fingerprint,
        content=recipe.source if isinstance(recipe.source, bytes) else None,
        sample=recipe.sample.key if recipe.sample else None,
        reading=recipe.reading,
        column=subject.dataset.column,
        preparation=recipe.preparation,
        beside=recipe.beside,
        normal_rows=(normal.start, normal.end) if isinstance(normal, Stretch) else None,
        normal_file=(normal.name, normal.content) if isinstance(normal, NormalFile) else None,
        parameters=settings.parameters,
        top=settings.top,
        methods=settings.methods,
        listed=workspace.listed,
        model=settings.model.to_bytes() if settings.model else None,
        marks=workspace.triage.marks,
        marks_as_labels=workspace.triage.as_labels,
    )


def with_data(analysis: Analysis, recipe: Recipe) -> Analysis:
    """The analysis with its data inside, so that it opens anywhere."""
    if isinstance(recipe.source, Path):
        limits.check_upload(recipe.source.stat().st_size)
        return replace(analysis, content=recipe.source.read_bytes())
    return analysis


@dataclass(frozen=True)
class Loaded:
    """What loading hands to the workspace."""

    subject: Subject
    settings: Settings | None = None
    """None to keep them, or to start afresh if the file is another."""
    analysis: Analysis | None = None


def has_data(analysis: Analysis, open_now: Subject) -> bool:
    """Whether the analysis brings its data, or is of the open file or a sample."""
    at_hand = analysis.fingerprint == open_now.fingerprint or analysis.sample in catalogue()
    return analysis.content is not None or at_hand


def reopened(analysis: Analysis, open_now: Subject) -> Loaded:
    sample, source = catalogue().get(analysis.sample or ""), open_now.recipe.source
    if analysis.content is not None:
        source = analysis.content
    elif analysis.fingerprint != open_now.fingerprint and sample is not None:
        source = sample.path
    normal: Stretch | NormalFile | None = None
    if analysis.normal_rows is not None:
        normal = Stretch(*analysis.normal_rows)
    elif analysis.normal_file is not None:
        normal = NormalFile(*analysis.normal_file)
    steps = analysis.reading, analysis.column, analysis.preparation, analysis.beside
    recipe = Recipe(source, analysis.name, *steps, normal, sample)
    methods = tuple(method for method in DETECTORS if method in analysis.methods)
    model = None if analysis.model is None else ExemplarModel.from_bytes(analysis.model)
    settings = Settings(accepted(analysis.parameters), min(analysis.top, _MOST_TOP), methods, model)
    return Loaded(Subject.of(recipe), settings, analysis)


def address(analysis: Analysis) -> str:
    """The query string that reproduces a demonstration: the sample and the parameters."""
    query = {"sample": analysis.sample, **analysis.parameters, "top": analysis.top}
    if analysis.sample is not None:  # whose own starting values would otherwise come back
        query |= {name: "auto" for name, value in analysis.parameters.items() if value is None}
    query |= {"methods": ",".join(analysis.methods), "list": analysis.listed}
    return urlencode({name: value for name, value in query.items() if value is not None}, safe=",")


def addressed(opening: Opening, query: Mapping[str, str]) -> Opening:
    """The opening as an address amends it. What makes no sense there is passed over."""
    if query.get("sample") in catalogue():
        opening = Opening(sample=query["sample"], run_sweep=opening.run_sweep)
    declared = page_parameters()
    given = {
        name: _parsed(text, declared[name]) for name, text in query.items() if name in declared
    }
    top = query.get("top", "")
    return replace(
        opening,
        parameters=opening.parameters | accepted(given),
        top=min(int(top), _MOST_TOP) if top.isdecimal() and len(top) < 9 else opening.top,
        methods=tuple(m for m in DETECTORS if m in query.get("methods", "").split(",")),
        listed=query["list"] if query.get("list") in DETECTORS else None,
    )


def _parsed(text: str, parameter: param.Parameter) -> Any:
    if isinstance(parameter, param.Boolean):
        return text.lower() == "true"
    if isinstance(parameter, param.Number):
        try:
            return (int if isinstance(parameter, param.Integer) else float)(text)
        except ValueError:
            return None if text == "auto" else text
    return text
