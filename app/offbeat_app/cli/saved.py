"""A saved analysis in the place of a data file."""

from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import click

from offbeat.errors import InputError
from offbeat_app.analysis.saved import LISTING, Analysis, fingerprint, is_analysis
from offbeat_app.cli import options
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.reading.source import load
from offbeat_app.state.analyses import reopened
from offbeat_app.state.inputs import Loaded


def is_saved(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe could not be read twice
            return False
        with path.open("rb") as stream:
            return is_analysis(stream.read(LISTING))
    except OSError:  # which the reader reports
        return False


def open_saved(path: Path, data: DataFlags, parameters: dict[str, Any], **others: Any) -> Loaded:
    """With `parameters` and any `--top` over its own. `others` are flags that it cannot take."""
    about_data = (
        options.given({"column": data.column, "columns": data.together or None, **others})
        | data.reading
        | data.preparation
    )
    if about_data:
        raise InputError(
            f"{options.flag(next(iter(about_data)))} does not apply to a saved analysis, which "
            "says how its data is read. Leave it out, or give the data file."
        )
    try:
        analysis = Analysis.from_bytes(load(path))
        beside = path.parent / PurePath(analysis.name).name
        at_hand = analysis.content is None and beside.is_file()
        if at_hand and fingerprint(beside) == analysis.fingerprint:
            loaded = reopened(analysis, beside)
        else:
            loaded = reopened(analysis)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    assert loaded.settings is not None
    settings = loaded.settings.with_parameters(**parameters)
    if not options.is_default("top"):
        settings = replace(settings, top=click.get_current_context().params["top"])
    return replace(loaded, settings=settings)
