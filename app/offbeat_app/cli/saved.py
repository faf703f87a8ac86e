"""A saved analysis in the place of a data file."""

from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import click

from offbeat.errors import InputError
from offbeat_app.analysis.saved import LISTING, Analysis, fingerprint, is_analysis
from offbeat_app.cli import options
from offbeat_app.cli.inputs import open_table
from offbeat_app.cli.terminal import say
from offbeat_app.data.files import reading_file
from offbeat_app.data.wording import listed, quoted
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.samples import catalogue, located
from offbeat_app.reading.source import load
from offbeat_app.state.analyses import reopened
from offbeat_app.state.carrying import taken_over
from offbeat_app.state.inputs import Loaded


def is_saved(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe could not be read twice
            return False
        with path.open("rb") as stream:
            return is_analysis(stream.read(LISTING))
    except OSError:  # which the reader reports
        return False


def open_saved(
    path: Path, data: DataFlags, parameters: dict[str, Any], on: Path | None = None, **others: Any
) -> Loaded:
    """With `parameters` and any `--top` over its own, and `on` another file if one is given.

    `others` are flags that it cannot take.
    """
    about_data = (
        options.given({"column": data.column, "columns": data.together or None, **others})
        | data.reading
        | data.preparation
    )
    if about_data:
        raise InputError(
            f"{options.flag(next(iter(about_data)))} does not apply to a saved analysis, which "
            "says how its data is read. Leave it out, or give only the data file."
        )
    with reading_file(path, path.name):
        analysis = Analysis.from_bytes(load(path))
        beside = path.parent / PurePath(analysis.name).name
        is_beside = analysis.content is None and beside.is_file()
        at_hand = beside if is_beside and fingerprint(beside) == analysis.fingerprint else None
        loaded = reopened(analysis, at_hand) if on is None else _set_up(analysis, at_hand, on)
    assert loaded.settings is not None
    settings = loaded.settings.with_parameters(**parameters)
    if not options.is_default("top"):
        settings = replace(settings, top=click.get_current_context().params["top"])
    return replace(loaded, settings=settings)


def _set_up(analysis: Analysis, at_hand: Path | None, file: Path) -> Loaded:
    sample = catalogue().get(analysis.sample or "")
    its_file = analysis.content or at_hand or (sample.path if sample else None)
    table = open_table(file, DataFlags(analysis.column, analysis.reading, {}))
    needed = [analysis.column or table.value_column, *(analysis.channels or ())]
    if absent := [name for name in needed if name not in table.columns]:
        raise InputError(
            f"It is of the column {quoted(absent[0])}, but {table.name} has only "
            f"{listed(list(table.columns))}."
        )
    loaded = taken_over(analysis, its_file, located(file), table, fingerprint(located(file)))
    if (carried := loaded.carried) and carried.told:
        say("Warning" if carried.left or carried.mismatch else "Note", carried.told)
    return loaded
