"""Signals that were sampled at different rates, as the columns of one table."""

from collections.abc import Iterator, Mapping

import numpy as np

from offbeat.arrays import Floats


class Signals(Mapping[str, Floats]):
    """Rows follow the quickest. A slower one is spread over them only when it is asked for."""

    def __init__(self, readings: dict[str, Floats]) -> None:
        self.readings = readings
        self._rows = max(map(len, readings.values()))

    def __getitem__(self, name: str) -> Floats:
        return spread(self.readings[name], self._rows)

    def __contains__(self, name: object) -> bool:
        return name in self.readings

    def __iter__(self) -> Iterator[str]:
        return iter(self.readings)

    def __len__(self) -> int:
        return len(self.readings)


def spread(values: Floats, rows: int) -> Floats:
    """Each reading in the last row that is not after it, and NaN in the others."""
    if len(values) == rows:
        return values
    column = np.full(rows, np.nan)
    column[np.arange(len(values)) * rows // max(1, len(values))] = values
    return column
