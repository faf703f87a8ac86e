"""What a command was told about the data, and advice in the same terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from offbeat.errors import InputError
from offbeat_app.data.dataset import Dataset
from offbeat_app.prepare.filters import gap_to_fill

_INTERPOLATE = "Interpolate short gaps"


@dataclass(frozen=True)
class DataFlags:
    """What the user said about the data. Flags that were not given are left out."""

    column: str | None
    reading: dict[str, Any]
    preparation: dict[str, Any]
    together: bool = False
    """Whether several columns are scanned at once."""
    columns: str | None = None
    """Which, parted by commas; None for all."""


@contextmanager
def advice_on_gaps(*datasets: Dataset) -> Iterator[None]:
    """Detectors know no flags, so their advice to interpolate gets its flag here."""
    try:
        yield
    except InputError as error:
        raise InputError(with_flag(str(error), *datasets)) from None


def with_flag(message: str, *datasets: Dataset) -> str:
    if _INTERPOLATE not in message:
        return message
    named = re.search(r"window of ([\d,]*\d)", message)
    window = int(named[1].replace(",", "")) if named else 1
    gap = max(gap_to_fill(dataset.values, window) for dataset in datasets)
    return message.replace(_INTERPOLATE, f"{_INTERPOLATE} with --interpolate {gap or 'N'}")
