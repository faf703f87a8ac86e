"""Opening a file with the work that was done on an earlier one."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from offbeat.errors import InputError
from offbeat_app.analysis.carrying import Carried, carried_over, set_by_user, with_anchors
from offbeat_app.analysis.saved import Analysis, fingerprint
from offbeat_app.data.table import Source, Table
from offbeat_app.reading.reader import read_table
from offbeat_app.state.analyses import reopened
from offbeat_app.state.inputs import Loaded
from offbeat_app.state.subject import Recipe, Subject


def uploaded(recipe: Recipe, earlier: Analysis, its_file: Source | None) -> Loaded:
    """With the earlier work if the columns are the same, and otherwise afresh."""
    assert isinstance(recipe.source, bytes)
    known, table = fingerprint(recipe.source), None
    if earlier.sample is None and set_by_user(earlier):
        earlier = with_anchors(earlier, its_file)
        with suppress(InputError):
            table = read_table(recipe.source, recipe.name, **earlier.reading)
            if _is_of_the_same(earlier, table):
                return taken_over(earlier, its_file, recipe.source, table, known)
    subject = Subject.of(recipe, None if earlier.reading else table, known)
    return Loaded(subject, carried=left_behind(earlier, its_file, recipe.name, known))


def taken_over(
    earlier: Analysis, its_file: Source | None, source: Path | bytes, table: Table, known: str
) -> Loaded:
    """The table under the earlier analysis. A range or preparation that it refuses is dropped."""
    carried = carried_over(with_anchors(earlier, its_file), its_file, table, known)
    assert carried.analysis is not None
    steps = carried.analysis.preparation
    unranged = {name: value for name, value in steps.items() if name not in ("start", "end")}

    def opened(analysis: Analysis) -> Loaded:
        loaded = reopened(analysis, source, table)
        return replace(loaded, carried=replace(carried, analysis=analysis))

    for preparation in (steps, unranged) if steps else ():
        with suppress(InputError):
            return opened(replace(carried.analysis, preparation=preparation))
    return opened(replace(carried.analysis, preparation={}))


def left_behind(
    earlier: Analysis, its_file: Source | None, name: str, known: str = ""
) -> Carried | None:
    """The way back to any marks on a file that is left for one of this name and fingerprint."""
    is_left = earlier.marks and known != earlier.fingerprint
    return Carried(earlier, its_file, left=earlier.marks, name=name) if is_left else None


def continues(earlier: Analysis, table: Table) -> bool:
    """Whether the table has the same columns, and the readings that some of the marks are on."""
    anchors, rows = earlier.anchors, [(mark.start, mark.end) for mark in earlier.marks]
    if anchors is None or not _is_of_the_same(earlier, table) or anchors.contradicts(table):
        return False
    return any(anchors.followed(rows, table))


def _is_of_the_same(earlier: Analysis, table: Table) -> bool:
    """The names that the reader makes up for a file with no header are no sign of that."""
    anchors = earlier.anchors
    if anchors is None or set(anchors.columns) != set(table.columns):
        return False
    is_named = table.understood.get("header") == "yes" or table.times is not None
    is_named |= not all(re.fullmatch(r"value|column \d+", name) for name in table.columns)
    return is_named or table.name == earlier.name or anchors.begins(table)
