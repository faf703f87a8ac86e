"""Numbers that a logger writes where it has no reading."""

import re
from dataclasses import replace

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data.table import Table
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.options import NONE

# Nines, the ends of integer types, and overflows. One of these far outside the rest is a code.
_SURE = re.compile(
    r"-?(9{3,}(\.9+)?|99\.9+|[67]999|3276[78]|65535|214748364[78]|4294967295|[\d.]+e\+(3\d|\d{3}))"
)
# These are readings as well, so they must also come several times.
_LIKELY = re.compile(r"-?99|-(1|127|8{3,}|[1-9]00+)")
# How many times the range of the other values lies between those and a code.
_SURE_APART, _LIKELY_APART = 1.5, 3
# A likely code in this share of the rows is rather the value at which the series rests.
_RESTING = 0.5


def without_codes(table: Table, choice: str | None, warnings: list[str]) -> tuple[Table, str]:
    """With the chosen codes, or those that are found, as missing values; and those codes."""
    chosen = None if choice is None else _parsed(choice)
    columns, cells, codes, names = dict(table.columns), 0, set[float](), []
    for name, values in table.columns.items():
        if name == table.understood.get("time_column"):
            continue
        own = _codes_in(values) if chosen is None else chosen
        if own and (coded := np.isin(values, own)).any():
            columns[name] = np.where(coded, np.nan, values)
            cells, codes = cells + int(coded.sum()), codes | set(own)
            names.append(quoted(name))
    written = ",".join(f"{code:.15g}" for code in sorted(codes))
    if codes and chosen is None:
        warnings.append(
            f"Took {written.replace(',', ' and ')} for a code that means no reading, in "
            f"{counted(cells, 'cell')} of {listed(names, 5)}. If it is data, set missing to none."
        )
    return replace(table, columns=columns), choice or written or NONE


def _parsed(choice: str) -> list[float]:
    try:
        return [] if choice == NONE else [float(part) for part in choice.split(",")]
    except ValueError:
        raise InputError(
            f"The code for missing cannot be {quoted(choice)}. Use a number such as -9999, several "
            "parted by commas, or none."
        ) from None


def _codes_in(values: Floats) -> list[float]:
    """Extremes are set aside while they look like codes, so that one code cannot hide another."""
    suspects: list[float] = []
    rest = values
    for extreme in (np.fmin, np.fmax):
        while len(rest) and len(suspects) < 4:
            code = float(extreme.reduce(rest))
            if not (_SURE.fullmatch(text := f"{code:.10g}") or _LIKELY.fullmatch(text)):
                break
            suspects.append(code)
            rest = rest[rest != code]
    if not suspects or not len(rest) or not (low := np.fmin.reduce(rest)) < np.fmax.reduce(rest):
        return []
    high, codes = np.fmax.reduce(rest), []
    for code in suspects:
        apart = max(low - code, code - high) / (high - low)
        if _SURE.fullmatch(f"{code:.10g}"):
            codes += [code] * bool(apart > _SURE_APART)
        elif apart > _LIKELY_APART:
            times = np.count_nonzero(np.diff(values == code, prepend=False, append=False)) // 2
            codes += [code] * bool(times >= 3 and np.mean(values == code) < _RESTING)
    return codes
