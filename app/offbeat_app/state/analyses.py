"""From a tab's state to an `Analysis` and back."""

from dataclasses import replace
from pathlib import Path

from offbeat.catalogue import DETECTORS
from offbeat.errors import InputError
from offbeat.exemplars.model import ExemplarModel
from offbeat_app.analysis.parameters import accepted
from offbeat_app.analysis.rereading import reread, resolved
from offbeat_app.analysis.saved import Analysis, anchored
from offbeat_app.data import limits
from offbeat_app.data.example import Example
from offbeat_app.data.table import Source, Table
from offbeat_app.data.wording import quoted
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.inputs import Inputs, Loaded
from offbeat_app.state.selection import Stretch
from offbeat_app.state.settings import MOST_TOP, Settings
from offbeat_app.state.subject import NormalFile, Recipe, Subject
from offbeat_app.state.triage import Triage


def snapshot(
    inputs: Inputs, triage: Triage, example: Example | None, chose_column: bool
) -> Analysis:
    """What is on screen. It has the data if that was uploaded; see `with_data`."""
    subject, settings = inputs.subject, inputs.settings
    recipe, normal = subject.recipe, subject.recipe.normal
    rows = normal.rows if isinstance(normal, NormalFile) else normal
    analysis = Analysis(
        name=recipe.name,
        fingerprint=subject.fingerprint,
        content=recipe.source if isinstance(recipe.source, bytes) else None,
        sample=recipe.sample.key if recipe.sample else None,
        reading=recipe.reading,
        column=subject.dataset.column,
        preparation=recipe.preparation,
        beside=recipe.beside,
        normal_rows=(rows.start, rows.end) if rows else None,
        normal_file=(normal.name, normal.content) if isinstance(normal, NormalFile) else None,
        parameters=settings.in_force,
        top=settings.top,
        methods=settings.methods,
        listed=inputs.listed,
        model=settings.model.to_bytes() if settings.model else None,
        marks=triage.marks,
        marks_as_labels=triage.as_labels,
        channels=recipe.channels,
        resolved=resolved(subject.table),
        example=example,
        automatic=(*settings.chosen, *["column"] * chose_column),
    )
    return anchored(analysis, subject.table)


def with_data(analysis: Analysis, recipe: Recipe) -> Analysis:
    """The analysis with its data inside, so that it opens anywhere."""
    if isinstance(recipe.source, Path):
        limits.check_upload(recipe.source.stat().st_size)
        return replace(analysis, content=recipe.source.read_bytes())
    return analysis


def reopened(
    analysis: Analysis, at_hand: Source | None = None, table: Table | None = None
) -> Loaded:
    """`at_hand` is a file with the analysis' fingerprint, and `table` that file if it was read."""
    sample = catalogue().get(analysis.sample or "")
    source = analysis.content or at_hand or (sample.path if sample else None)
    if source is None:
        raise InputError(f"It was saved without its data. Put {quoted(analysis.name)} beside it.")
    rows = Stretch(*analysis.normal_rows) if analysis.normal_rows else None
    normal = NormalFile(*analysis.normal_file, rows) if analysis.normal_file else rows
    reading, known = analysis.reading, "" if table is None else analysis.fingerprint
    if isinstance(source, Table):
        table = source
    elif table is None:
        table, reading = reread(source, analysis)
    steps = reading, analysis.column, analysis.preparation, analysis.beside
    recipe = Recipe(source, analysis.name, *steps, normal, sample, analysis.channels)
    methods = tuple(method for method in DETECTORS if method in analysis.methods)
    model = None if analysis.model is None else ExemplarModel.from_bytes(analysis.model)
    own = accepted(analysis.own_parameters)
    chosen = {k: v for k, v in accepted(analysis.parameters).items() if k not in own}
    settings = Settings(own, min(analysis.top, MOST_TOP), methods, model, chosen)
    return Loaded(Subject.of(recipe, table, known), settings, analysis)
