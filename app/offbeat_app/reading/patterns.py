"""How numbers, times and missing values are written in a cell.

The patterns are valid both for Python's `re` and for Arrow's RE2.
"""

import re
from enum import Enum, auto

MISSING = ["", "-", "--", "–", "—", "?", ".", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "nat"]
MISSING += ["null", "none", "\\n"]
COMMENT = r"^\s*#(?:$|[^A-Z#n]|n[^/]|[A-Z][a-z ]|#+ )|^\s*#[A-Z#]+[ :=]|^```|^sep=.$"
"""A # that begins no spreadsheet error such as #N/A; a code fence; Excel's separator hint."""
GROUPING_SPACES = " \u00a0\u202f\u2009'’"


def number_pattern(decimal: str) -> str:
    """A number with this decimal mark, and perhaps the other mark or a space between thousands."""
    other = "," if decimal == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{other}]\d\d)*[{other}]\d{{3}}|[{GROUPING_SPACES}]\d{{3}})+"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return rf"^[-+−]?(?:(?:{digits})(?:[eE][-+−]?\d+)?|(?i:inf|infinity))$"


MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH = rf"(?i:{'|'.join(MONTHS)})[a-z]*\.?"
YEAR_LAST = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)\b,?"
DATE = "|".join(
    [
        r"^\d{4}[-/.]\d{1,2}[-/.]\d{1,2}(?:$|T|,? )",
        r"^\d{4}-\d\d$",
        r"^\d{8}T\d{4}",
        YEAR_LAST + "(?:$|[T ])",
        rf"^(?:[A-Za-z]+,? )?(?:\d{{1,2}}[-. ]+{MONTH}[- ,]+|{MONTH} \d{{1,2}},? )\d\d",
    ]
)
CLOCK = r"^\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?:Z|[-+]\d\d:?\d\d)?$"

_NUMBER = re.compile(f"{number_pattern('.')}|{number_pattern(',')}", re.ASCII)
_TIME = re.compile(f"{DATE}|{CLOCK}", re.ASCII)
# A spreadsheet's error, or a number with something stuck to it. Nobody names a column so.
_SPOILED = re.compile(r"#[A-Z/0]+[!?]|#{3,}|(?:\W*|.* [-−]?(?=\d+\.\d))\d[\d.,．]*\W*")
# No number or date is longer, so longer cells need not be matched.
_LONGEST = 400


class CellKind(Enum):
    NUMBER = auto()
    TIME = auto()
    MISSING = auto()
    SPOILED = auto()
    WORD = auto()

    @property
    def is_reading(self) -> bool:
        return self in (CellKind.NUMBER, CellKind.TIME)


def kind_of(cell: str) -> CellKind:
    if cell.lower() in MISSING:
        return CellKind.MISSING
    if len(cell) > _LONGEST:
        return CellKind.WORD
    if _NUMBER.match(cell):
        return CellKind.NUMBER
    if _TIME.match(cell):
        return CellKind.TIME
    return CellKind.SPOILED if _SPOILED.fullmatch(cell) else CellKind.WORD


def is_reading(cell: str) -> bool:
    """Whether the cell holds a number or a time."""
    return kind_of(cell).is_reading
