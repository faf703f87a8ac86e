"""A table that scrolls through any number of rows, and is sorted and paged on the server."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from offbeat.arrays import Ints
from offbeat_app.views.theme import asset
from offbeat_app.views.widgets.control import Control

_PAGE = 40


@dataclass(frozen=True)
class GridColumn:
    title: str
    hint: str
    values: ArrayLike
    """One a row: what the column is sorted by."""
    text: Callable[[int], str]
    """The cell of a row. Only the rows on screen are asked for."""
    kind: str = "number"
    """`number`; `bar`, a number over its size; `share`, the same from 0 to 1; `text` and the
    monospaced `words`, which are shortened to fit; `dots`; `heat`, whose text is a digit for each
    shade; or `check`, whose text is the box's name and whose values tell if it is ticked."""
    dots: Callable[[int], list[tuple[str, str]]] | None = None
    """The colours and letters that stand for a row's text."""
    drop_order: int = 0
    """Where room is short, columns are left out from the highest of these down to 1."""
    ticks: Sequence[tuple[float, str]] = ()
    """An axis in the place of the title: shares of the width, and their labels."""


class Grid(Control):
    """Rows are known by their index in the columns' values, however they are sorted.

    A slider move replaces every row, so only the page in sight is formatted and sent, and the
    browser keeps its place. Cells and titles are always set as text.
    """

    label = param.String(doc="What a screen reader calls it.")
    page = param.String(
        default=json.dumps({"columns": [], "rows": [], "first": 0, "total": 0, "reveal": None}),
        doc="As JSON, since Bokeh would check and encode a dictionary cell by cell.",
    )

    _esm = asset("grid.js")
    _stylesheets = [asset("grid.css")]  # noqa: RUF012

    def __init__(
        self,
        on_pick: Callable[[list[int]], None] = lambda rows: None,
        *,
        label: str,
        multiple: bool = False,
        on_tick: Callable[[int], None] = lambda row: None,
        sort: tuple[str, bool] = ("", False),
        **params: Any,
    ) -> None:
        """`sort` is the title of the column to sort by at first, and whether to descend."""
        super().__init__(**{"sizing_mode": "stretch_both", "label": label, **params})
        self._on_tick = on_tick
        self._on_pick, self._multiple = on_pick, multiple
        self._sort_title, self._descending = sort
        self._columns: Sequence[GridColumn] = ()
        self._order: Ints = np.empty(0, np.int64)
        self._selected: list[int] = []
        self._first = 0

    def show(
        self, columns: Sequence[GridColumn], rows: Ints | None = None, selected: Sequence[int] = ()
    ) -> None:
        """Show these rows, or all. A row that is newly selected is scrolled into sight."""
        self._columns = columns
        self._sort(
            np.arange(np.size(columns[0].values) if columns else 0) if rows is None else rows
        )
        fresh = [row for row in selected if row not in self._selected]
        self._selected = list(selected)
        places = np.flatnonzero(np.isin(self._order, fresh[:1]))
        self._send(reveal=int(places[0]) if len(places) else None)

    def _receive(self, message: dict[str, Any]) -> None:
        match message:
            case {"scroll": int(first)}:
                self._first = first
                self._send()
            case {"sort": str(title)}:
                self._descending = title == self._sort_title and not self._descending
                self._sort_title = title
                self._sort(np.sort(self._order))
                self._send(reveal=0)
            case {"pick": int(row), "how": how} if row in self._order:
                self._selected = self._picked(row, how if self._multiple else "only")
                self._send()
                self._on_pick(self._selected)
            case {"tick": int(row)} if row in self._order:
                self._on_tick(row)
            case {"move": int(move)} if len(self._order):
                here = np.flatnonzero(np.isin(self._order, self._selected[-1:]))
                place = int(np.clip(here[0] + move, 0, len(self._order) - 1)) if len(here) else 0
                self._selected = [int(self._order[place])]
                self._send(reveal=place)
                self._on_pick(self._selected)

    def _picked(self, row: int, how: str) -> list[int]:
        if how == "toggle":
            others = [other for other in self._selected if other != row]
            return others if row in self._selected else [*others, row]
        if how == "range":
            ends = np.flatnonzero(np.isin(self._order, [row, *self._selected[:1]]))
            return self._order[ends[0] : ends[-1] + 1].tolist()
        return [row]

    def _sort(self, rows: Ints) -> None:
        self._order = rows
        for column in self._columns:
            if column.title == self._sort_title:
                keys = np.asarray(column.values)[rows]
                if keys.dtype.kind not in "if":
                    keys = np.unique(keys, return_inverse=True)[1]
                self._order = rows[np.argsort(-keys if self._descending else keys, kind="stable")]

    def _send(self, reveal: int | None = None) -> None:
        if reveal is not None and not self._first <= reveal < self._first + _PAGE:
            self._first = reveal - _PAGE // 2
        self._first = max(0, min(self._first, len(self._order) - _PAGE))
        rows = self._order[self._first : self._first + _PAGE].tolist()
        direction = "descending" if self._descending else "ascending"
        page = {
            "columns": [
                {
                    "title": column.title,
                    "hint": column.hint,
                    "drop_order": column.drop_order,
                    "ticks": column.ticks,
                    "kind": column.kind,
                    "sort": direction if column.title == self._sort_title else "none",
                    "cells": [column.text(row) for row in rows],
                    "dots": column.dots and [column.dots(row) for row in rows],
                    "bars": _shares(column, rows),
                }
                for column in self._columns
            ],
            "rows": rows,
            "selected": sorted(set(rows) & set(self._selected)),
            "first": self._first,
            "total": len(self._order),
            "reveal": reveal,
        }
        self.page = json.dumps(page)


def _shares(column: GridColumn, rows: list[int]) -> list[float] | None:
    if column.kind not in ("bar", "share", "check"):
        return None
    sizes = np.nan_to_num(np.asarray(column.values, np.float64)).clip(0)
    whole = sizes.max(initial=0) if column.kind == "bar" else 1
    return (sizes[rows] / (whole or 1)).round(3).tolist()
