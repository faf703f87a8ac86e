"""The demo series that come with Offbeat. Listing them imports nothing heavy."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from offbeat_app.files.table import Table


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

    def load(self) -> "Table":
        from offbeat_app.files.reader import read_table

        return read_table(self.path, self.title)


@cache
def catalogue() -> dict[str, Sample]:
    """The samples by key. The first is the one that the app opens with."""
    folder = _folder()
    entries = tomllib.loads((folder / "catalogue.toml").read_text(encoding="utf-8"))
    return {
        key: Sample(key=key, path=folder / entry.pop("file"), **entry)
        for key, entry in entries.items()
    }


def _folder() -> Path:
    """Inside the package in a wheel; at the top of the repository in a checkout."""
    package = Path(__file__).resolve().parent
    shipped = package / "sample_data"
    return shipped if shipped.is_dir() else package.parents[1] / "sample_data"
