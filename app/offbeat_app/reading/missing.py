"""Numbers that a logger writes where it has no reading."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.draft import Draft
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


def apply_chosen_codes(draft: Draft) -> None:
    if choice := draft.reading.missing:
        codes, draft.understood["missing"] = _parsed(choice), choice
        if codes:
            _clear(draft, lambda _: codes)
            for name, (values, unit) in draft.signals.items():
                draft.signals[name] = np.where(np.isin(values, codes), np.nan, values), unit


def find_codes(draft: Draft) -> None:
    if draft.reading.missing:
        return
    cells, codes, names = _clear(draft, _codes_in)
    written = ",".join(repr(code).removesuffix(".0") for code in sorted(codes))
    like = "like a logger's code and far outside the other values"
    draft.settle("missing", written or NONE, f"it is {like}" if codes else f"no number is {like}")
    if codes:
        draft.warnings.append(
            f"Took {written.replace(',', ' and ')} for a code that means no reading, in "
            f"{counted(cells, 'cell')} of {listed(names, 5)}. If it is data, set missing to none."
        )


def _clear(
    draft: Draft, codes_in: Callable[[Floats], list[float]]
) -> tuple[int, set[float], list[str]]:
    """Turn codes into missing values. Gives the number of cells, the codes and their columns."""
    columns, cells, codes, names = dict(draft.table.columns), 0, set[float](), []
    for name, values in draft.table.columns.items():
        if name == draft.understood["time_column"]:
            continue
        if (own := codes_in(values)) and (coded := np.isin(values, own)).any():
            columns[name] = np.where(coded, np.nan, values)
            cells, codes = cells + int(coded.sum()), codes | set(own)
            names.append(quoted(name))
    draft.table = replace(draft.table, columns=columns)
    return cells, codes, names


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
