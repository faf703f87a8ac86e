"""Carrying an analysis over to another file, such as tomorrow's export."""

from dataclasses import dataclass, replace
from pathlib import Path

from offbeat_app.analysis.rereading import reread, resolved
from offbeat_app.analysis.saved import Analysis, anchored, fingerprint
from offbeat_app.data.anchors import Anchors, Rows
from offbeat_app.data.axis import axis_of
from offbeat_app.data.marks import Mark
from offbeat_app.data.table import Source, Table
from offbeat_app.data.wording import counted, listed
from offbeat_app.reading.source import load

_OTHER_READINGS = "This file has other readings at the same times."


@dataclass(frozen=True, eq=False)
class Carried:
    earlier: Analysis
    source: Source | None
    """The earlier one's file, if it is still at hand."""
    analysis: Analysis | None = None
    """Of the new file; None if that is of something else."""
    left: tuple[Mark, ...] = ()
    """The earlier marks that have no place in the new file."""
    first_new: int = 0
    """The new file's first row after the earlier one's last."""
    news: str = ""
    name: str = ""
    """The new file's."""
    mismatch: str = ""
    """How the new file differs from the earlier one, other than in its rows."""
    back: tuple[Mark, ...] = ()
    """The marks that have returned since it was opened."""

    @property
    def told(self) -> str:
        """What was kept, what was not, and what is new."""
        name, now, said = self.earlier.name, self.analysis, []
        name = f"the earlier {name or 'file'}" if name in ("", self.name) else name
        stayed = tuple(mark for mark in now.marks if mark not in self.back) if now else ()
        if now is not None and (kept := set_by_user(replace(now, marks=stayed))):
            *most, last = kept
            said.append(f"Kept from {name}: {', '.join(most)}{' and ' * bool(most)}{last}.")
        if self.back:
            marks = f"{counted(len(self.back), 'mark')} {'have' if self.back[1:] else 'has'}"
            said.append(f"{marks} come back.")
        if self.left:
            marks = f"{counted(len(self.left), 'mark')} {'stay' if self.left[1:] else 'stays'}"
            is_outside = now is not None and not self.mismatch
            said.append(f"{marks} with {name}{', outside this file' * is_outside}.")
        said += [self.mismatch] * bool(self.mismatch)
        if now is not None and self.earlier.normal_rows and not now.normal_rows:
            said.append("The normal period is not in this file.")
        if now is not None and now.preparation != self.earlier.preparation:
            said.append("The range or preparation does not fit this file.")
        return " ".join([*said, self.news]).strip()


def set_by_user(analysis: Analysis) -> list[str]:
    parts = {
        "the reading options": analysis.reading,
        "the columns": analysis.beside or analysis.channels,
        "the preparation": analysis.preparation,
        "the parameters": analysis.own_parameters,
        "the normal data": analysis.normal_rows or analysis.normal_file,
        counted(len(analysis.marks), "mark"): analysis.marks,
    }
    return [name for name, value in parts.items() if value]


def with_anchors(analysis: Analysis, source: Source | None) -> Analysis:
    """Older analyses have none, or no readings, so they are taken from the data if at hand."""
    if analysis.anchors is not None and analysis.anchors.readings is not None:
        return analysis
    if isinstance(source, Path | bytes):
        return anchored(analysis, reread(source, analysis)[0])
    return replace(analysis, anchors=analysis.anchors or Anchors((analysis.column or "",)))


def carried_over(earlier: Analysis, source: Source | None, table: Table, known: str) -> Carried:
    """`earlier` has anchors, and `source` is its file. `known` is the table's fingerprint."""
    anchors = earlier.anchors
    assert anchors is not None
    places, mismatch = _places(earlier.marks, anchors, table)
    example = None if mismatch == _OTHER_READINGS else earlier.example
    pairs = list(zip(earlier.marks, places, strict=True))
    marks = [replace(mark, start=place[0], end=place[1]) for mark, place in pairs if place]
    [searched] = anchors.followed([(example.start, example.end)], table) if example else [None]
    now = replace(
        _with_normal(earlier, source, table),
        name=table.name,
        fingerprint=known,
        content=None,
        sample=None,
        resolved=resolved(table),
        marks=tuple(sorted(marks)),
        example=replace(example, start=searched[0], end=searched[1])
        if example and searched
        else None,
    )
    left = tuple(mark for mark, place in pairs if not place)
    first = None if mismatch == _OTHER_READINGS else anchors.first_new(table)
    news = "" if first is None else _news(first, table, now)
    return Carried(
        earlier, source, anchored(now, table), left, first or 0, news, table.name, mismatch
    )


def still_left(older: Carried, newer: Carried) -> Carried:
    """The newer, with the marks that the older left behind as well."""
    one, other = older.earlier.anchors, newer.earlier.anchors
    if not (older.left and older.analysis and one and other):
        return newer
    if not newer.left:
        return replace(newer, earlier=older.earlier, source=None, left=older.left)
    if not (one.times and other.times):
        return newer
    # They count in the rows of two files, which are laid end to end. Only their times matter.
    moved = (replace(m, start=m.start + one.rows, end=m.end + one.rows) for m in newer.left)
    times = *one.times, *((row + one.rows, tick) for row, tick in other.times)
    readings = (one.readings or ()) * (one.columns[0] == other.columns[0]) + (other.readings or ())
    anchors = Anchors(other.columns, one.rows + other.rows, "", times, readings)
    left = (*older.left, *moved)
    earlier = Analysis(newer.earlier.name, "", marks=left, anchors=anchors)
    return replace(newer, earlier=earlier, source=None, left=left)


def returned(carried: Carried, table: Table) -> tuple[Carried, list[Mark]]:
    """Without the marks left behind whose rows are back, and those marks at their new rows."""
    if carried.analysis is None or (anchors := carried.earlier.anchors) is None:
        return carried, []
    places, mismatch = _places(carried.left, anchors, table)
    back = {
        mark: replace(mark, start=place[0], end=place[1])
        for mark, place in zip(carried.left, places, strict=True)
        if place and place[1] < len(table)  # or else more of it may be on its way
    }
    left = tuple(mark for mark in carried.left if mark not in back)
    now = replace(carried.analysis, marks=(*carried.analysis.marks, *back.values()))
    carried = replace(carried, analysis=now, left=left, back=(*carried.back, *back.values()))
    return replace(carried, name=table.name, mismatch=mismatch), [*back.values()]


def _places(
    marks: tuple[Mark, ...], anchors: Anchors, table: Table
) -> tuple[list[Rows | None], str]:
    """Each mark's rows in the table if it holds there, and the `mismatch`."""
    if anchors.contradicts(table):
        return [None] * len(marks), _OTHER_READINGS
    places = anchors.followed([(mark.start, mark.end) for mark in marks], table)
    if not (lost := [name for name in anchors.columns if name not in table.columns]):
        return places, ""
    # A mark's first column is the most responsible. The others alone may show nothing.
    pairs = zip(marks, places, strict=True)
    places = [None if mark.channels and mark.channels[0] in lost else own for mark, own in pairs]
    return places, f"This file lacks the column{'s' * bool(lost[1:])} {listed(lost, 5)}."


def _with_normal(earlier: Analysis, source: Source | None, table: Table) -> Analysis:
    """A normal period that the new file lacks, or has only in part, is taken from the old one."""
    rows = earlier.normal_rows
    if rows is None or earlier.normal_file is not None or earlier.anchors is None:
        return earlier
    [place] = earlier.anchors.followed([rows], table)
    if place is not None and place[1] - place[0] >= 0.9 * (rows[1] - rows[0]):
        return replace(earlier, normal_rows=place)
    if isinstance(source, Path) and source.is_file():
        source = load(source)
    if isinstance(source, bytes) and fingerprint(source) == earlier.fingerprint:
        return replace(earlier, normal_file=(earlier.name, source))
    return replace(earlier, normal_rows=place)


def _news(first: int, table: Table, now: Analysis) -> str:
    if first == len(table):
        return "No row is new."
    count, place = len(table) - first, axis_of(table.dataset()).stretch(first, len(table))
    until = now.preparation.get("end")
    limit = f", but the preparation stops before {until}" if until else ""
    return f"New: {counted(count, 'row')}, {place}{limit}."
