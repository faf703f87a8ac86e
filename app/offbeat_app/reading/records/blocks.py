"""A table's worth of JSON values, and the ways of making one from rows or from other blocks."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from offbeat_app.data import limits
from offbeat_app.reading.patterns import CellKind, kind_of
from offbeat_app.reading.records.documents import Cells, by_field, flat
from offbeat_app.reading.roles import TIME_NAME
from offbeat_app.reading.text.separator import most

SAMPLE_CELLS = 25
CLOCK_NAME = re.compile(rf"{TIME_NAME.pattern}|(time(stamp)?s|dates|dt)$", re.I)

# A field that holds up to so many numbers, as x, y and z, is a column for each.
_MOST_COMPONENTS = 16
_EPOCH = 10**8


@dataclass(eq=False)
class Block:
    path: tuple[str, ...]
    """The keys and names that lead to it."""
    cells: Cells
    id_column: str | None = None
    nested: list[str] = field(default_factory=list)
    """The fields that hold lists, and are not among the cells."""

    def __len__(self) -> int:
        return len(next(iter(self.cells.values()), ()))

    @cached_property
    def times(self) -> list[Any] | None:
        """The cells of the first column that looks like a clock."""
        for place, (name, values) in enumerate(self.cells.items()):
            head = values[:SAMPLE_CELLS]
            epochs = not place and most([isinstance(v, int | float) and v > _EPOCH for v in head])
            if CLOCK_NAME.match(name) or are_times(head) or (epochs and len(self.cells) > 1):
                return values
        return None


def are_times(values: list[Any]) -> bool:
    return most([isinstance(value, str) and kind_of(value) is CellKind.TIME for value in values])


def usual_type(values: list[Any]) -> type | None:
    """`dict` or `list` if most values are one, and otherwise None."""
    known = [value for value in values[:: 1 + len(values) // SAMPLE_CELLS] if value is not None]
    return next((kind for kind in (dict, list) if most([type(v) is kind for v in known])), None)


def of_rows(path: tuple[str, ...], rows: list[Any], names: list[str]) -> Block:
    """Each row is a record, or a list whose cells may have `names`."""
    cells = by_field([dict(enumerate(row) if isinstance(row, list) else flat(row)) for row in rows])
    block, titles = Block(path, {}), dict(enumerate(names))
    for key, values in cells.items():
        name = key if isinstance(key, str) else titles.get(key, f"column {key}")
        name += f" ({key})" * (name in block.cells)
        if usual_type(values) is None:
            block.cells[name] = values
        elif components := _components(values):
            block.cells |= {f"{name} {place}": own for place, own in components.items()}
        else:
            block.nested.append(name)
    return block


def side_by_side(blocks: list[Block]) -> Block:
    """Blocks of one length. Columns that share a name are told apart by their blocks' names."""
    if len(blocks) == 1:
        return blocks[0]
    limits.check_shape(len(blocks[0]), sum(len(block.cells) for block in blocks))
    uses, cells = Counter(name for block in blocks for name in block.cells), Cells()
    for block, label in zip(blocks, labels(blocks), strict=True):
        for name, values in block.cells.items():
            alone = len(block.cells) == 1
            title = name if uses[name] == 1 else label if alone else f"{label} {name}"
            cells[title + f" ({len(cells)})" * (title in cells)] = values
    path = tuple(part for part in blocks[0].path if all(part in block.path for block in blocks))
    return Block(path, cells, nested=[name for block in blocks for name in block.nested])


def under_each_other(blocks: list[Block], ids: list[str] | None = None) -> Block:
    """With `ids`, each block is a series of its own."""
    names = dict.fromkeys(name for block in blocks for name in block.cells)
    limits.check_shape(sum(map(len, blocks)), len(names), workbook=True)
    cells = {
        name: [cell for block in blocks for cell in block.cells.get(name) or [None] * len(block)]
        for name in names
    }
    whole = Block(blocks[0].path, cells, blocks[0].id_column, blocks[0].nested)
    if ids:
        limits.check_shape(0, len(ids))
        whole.id_column = "series" + " (list)" * ("series" in cells)
        cells[whole.id_column] = [
            n for n, b in zip(ids, blocks, strict=True) for _ in range(len(b))
        ]
    return whole


def follow_each_other(blocks: list[Block]) -> bool:
    """Whether the blocks are pages of one table: each begins where the one before it ends."""
    ends = [(block.times[0], block.times[-1]) for block in blocks if block.times]
    kinds = {
        isinstance(end, str) if isinstance(end, str | float | int) else None
        for p in ends
        for end in p
    }
    if len(ends) < len(blocks) or len(kinds) > 1 or None in kinds:
        return False
    later = all(max(before) < min(after) for before, after in pairwise(ends))
    return later or all(min(before) > max(after) for before, after in pairwise(ends))


def labels(blocks: list[Block]) -> list[str]:
    """A name for each: the parts of its path that not all of them have."""
    common = set.intersection(*(set(block.path) for block in blocks))
    own = ([part for part in dict.fromkeys(block.path) if part not in common] for block in blocks)
    names = [" ".join(parts or b.path[-1:]) or "list" for parts, b in zip(own, blocks, strict=True)]
    uses = Counter(names)
    return [name + f" {place + 1}" * (uses[name] > 1) for place, name in enumerate(names)]


def _components(values: list[Any]) -> dict[int, list[Any]]:
    lists = [value if isinstance(value, list) else [] for value in values]
    sizes = Counter(map(len, lists))
    [(size, count)] = sizes.most_common(1)
    numeric = most([isinstance(v, int | float) for own in lists[:SAMPLE_CELLS] for v in own])
    if not numeric or not size or max(sizes) > _MOST_COMPONENTS or count < 0.9 * len(lists):
        return {}
    return by_field([dict(enumerate(own)) for own in lists])
