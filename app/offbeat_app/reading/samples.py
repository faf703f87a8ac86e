"""The demo series that come with Offbeat. Listing them imports nothing heavy."""

import tomllib
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from offbeat.errors import InputError
from offbeat_app.data.wording import listed, quoted

if TYPE_CHECKING:
    from offbeat_app.data.table import Table

SAMPLE = "sample:"


@dataclass(frozen=True)
class Sample:
    key: str
    title: str
    story: str
    source: str
    credit: str
    licence: str
    synthetic: bool
    parameters: dict[str, Any]
    """Starting values, by name, for whichever detectors have them."""
    top: int
    """How many anomalies are worth showing."""
    path: Path
    cutting: dict[str, Any] | None = None
    """For a set of traces, the options that cut the file into them. None for a single series."""
    column: str | None = None
    """The one to open with, if not the likeliest."""

    def load(self) -> "Table":
        from offbeat_app.reading.reader import read_table

        return read_table(self.path, self.title, transpose="no")


@cache
def catalogue() -> dict[str, Sample]:
    """The single series by key. The first is the one that the app opens with."""
    return _listed("catalogue.toml")


@cache
def trace_catalogue() -> dict[str, Sample]:
    """The sets of traces by key, each with its `cutting`."""
    return _listed("traces.toml")


def located(path: str | PathLike[str]) -> Path:
    """The path itself, or for `sample:KEY` that of the sample, unless a file has that name."""
    path = Path(path)
    if not str(path).startswith(SAMPLE) or path.exists():
        return path
    key, known = str(path).removeprefix(SAMPLE), catalogue() | trace_catalogue()
    if key not in known:
        raise InputError(f"There is no sample {quoted(key)}. There are: {listed(list(known))}.")
    return known[key].path


def _listed(name: str) -> dict[str, Sample]:
    folder = _folder()
    entries = tomllib.loads((folder / name).read_text(encoding="utf-8"))
    return {
        key: Sample(key=key, path=folder / entry.pop("file"), **entry)
        for key, entry in entries.items()
    }


def _folder() -> Path:
    """Inside the package in a wheel; at the top of the repository in a checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "sample_data"
    return shipped if shipped.is_dir() else package.parents[1] / "sample_data"
