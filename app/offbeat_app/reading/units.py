"""Units of measure, in a row of their own or in each cell."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.arrays import Floats

_SYMBOL = r"[nµμumckKMGh]?(?:V|A|W|Wh|VA|var|Hz|Pa|bar|g|m|s|l|L|N|Nm|J|B|Ohm|Ω|m[23²³])"
_WORD = (
    r"(?:milli|kilo)?(?:volt|amp|ampere|watt|second|sec|minute|min|hour|hr|day|meter|metre|knot|"
    r"degree|percent|count|unit|inch)s?|deg ?\w?|celsius|fahrenheit|kelvin|ppm|ppb|psi|rpm|dbm?|"
    r"mph|lux|cfs|ft|pct|yr|mo|dy|mn|ts|rn|[ymdhs:. /-]{5,}"
)
UNIT = re.compile(
    rf"[\[(].*[\])]|-|\S*[%°]\S*|\S{{1,4}}/\S{{1,4}}|{_SYMBOL}|[CFKh]|in|(?i:{_WORD})"
)
"""A cell that is a unit, and no name."""
_MEASURED = (
    r"^(?P<sign>[-+−(]?)(?P<before>[$€£¥₹]?) ?(?P<number>[-+−]?\d(?:[\d.,]*\d)?)[  ]?"
    r"(?P<after>[^\d\s.,:+()-][^\s:+()-]{0,7})?\)?$"
)
_PREFIXES = {"": 1, "n": 1e-9, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3}
_PREFIXES |= {"M": 1e6, "Mil": 1e6, "G": 1e9, "Bil": 1e9, "T": 1e12, "Tri": 1e12}
_PREFIXES |= {"Ki": 2**10, "Mi": 2**20, "Gi": 2**30, "Ti": 2**40}
SECONDS = {"ns": 1e-9, "µs": 1e-6, "μs": 1e-6, "us": 1e-6, "ms": 1e-3, "s": 1.0, "sec": 1.0}
SECONDS |= {"second": 1.0, "min": 60.0, "minute": 60.0, "h": 3600.0, "hr": 3600.0}
SECONDS |= {"hour": 3600.0, "day": 86400.0}


class Measured(NamedTuple):
    cells: pa.Array
    """With the units taken off."""
    factors: Floats
    unit: str
    in_doubt: bool
    """Whether a K may mean kelvin or thousands."""


def bare(cell: str) -> str:
    found = re.match(_MEASURED, cell)
    return found["number"] if found else cell


def seconds_in(unit: str) -> float | None:
    word = unit.strip("[]()' ").lower()
    return SECONDS.get(word) or SECONDS.get(word.removesuffix("s"))


def without_units(cells: pa.Array) -> Measured | None:
    """None unless most cells are numbers, and their units differ by prefixes at most."""
    parts = pc.extract_regex(cells, _MEASURED)
    if 2 * (len(cells) - parts.null_count) <= pc.sum(pc.not_equal(cells, "")).as_py():
        return None
    sign, before, number, after = parts.flatten()
    coded = after.fill_null("").dictionary_encode()
    used = pc.unique(after.drop_null()).to_pylist()
    currencies = set(pc.unique(before.drop_null()).to_pylist()) - {""}
    if len(currencies) > 1 or not (currencies or any(used)) or not (scale := _scale(used)):
        return None
    unit, factors = scale
    unitless = pc.and_(pc.equal(after, ""), pc.not_equal(number, "0"))
    if unit and 2 * pc.sum(unitless).as_py() > len(cells):  # then the few with a unit are slips
        return None
    sizes = np.array([factors.get(each, 1.0) for each in coded.dictionary.to_pylist()])
    negative = pc.is_in(sign, pa.array(["-", "−", "("])).to_numpy(zero_copy_only=False)
    return Measured(
        pc.coalesce(number, cells),
        np.where(negative, -1, 1) * sizes[coded.indices.to_numpy()],
        "".join(currencies) + unit,
        "K" in used,
    )


def _scale(units: list[str]) -> tuple[str, dict[str, float]] | None:
    """The unit that all can be given in, and the factor for each."""
    if len(units) == 1:
        return units[0], {}
    if all(seconds := [seconds_in(unit) for unit in units if unit]):
        return "s", {u: s for u, s in zip(filter(None, units), seconds, strict=True) if s}
    shortest = min(filter(None, units), key=len)
    for base in (shortest[cut:] for cut in range(len(shortest) + 1)):
        if base in _PREFIXES and base:
            continue
        prefixes = {
            unit: unit.removesuffix(base) for unit in units if unit.endswith(base) or not unit
        }
        if len(prefixes) == len(units) and set(prefixes.values()) <= set(_PREFIXES):
            return base, {unit: _PREFIXES[prefix] for unit, prefix in prefixes.items()}
    return None
