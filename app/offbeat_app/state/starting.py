"""What a new tab opens with."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from offbeat.errors import InputError
from offbeat_app.analysis.rereading import resolved
from offbeat_app.analysis.saved import fingerprint
from offbeat_app.reading.growing import read_whole_lines, stamp_of
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.inputs import Loaded, Opening
from offbeat_app.state.links import Link
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Recipe, Subject


def first_subject(opening: Opening, sample: str | None) -> Loaded:
    """The sample that the address names, or else what the command did."""
    opening = Opening() if sample else opening
    if opening.saved is not None:
        return opening.saved
    table, known = opening.table, ""
    if table is None:
        recipe, settings = of_sample(sample or next(iter(catalogue())), Settings())
    else:
        steps = opening.reading, opening.column, opening.preparation, opening.beside
        recipe = Recipe(opening.path or table, table.name, *steps, channels=opening.channels)
        settings = Settings()
        if isinstance(path := opening.path, Path) and stamp_of(path) != opening.stamp:
            with suppress(InputError):  # the file has changed since the server read it
                table, content = read_whole_lines(path, table.name, resolved(table))
                known = fingerprint(content)
    flags = Link(parameters=opening.parameters, top=opening.top)
    return Loaded(Subject.of(recipe, table, known), flags.over(settings))


def of_sample(key: str, before: Settings) -> tuple[Recipe, Settings]:
    sample = catalogue()[key]
    settings = replace(before.for_new_data(), parameters=sample.parameters, top=sample.top)
    return Recipe(sample.path, sample.title, column=sample.column, sample=sample), settings
