"""Which of a JSON document's blocks make the table. The others can be chosen as parts."""

from offbeat.errors import InputError
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats.typed import choose_part, is_transposed
from offbeat_app.reading.patterns import CellKind, kind_of
from offbeat_app.reading.records.blocks import (
    SAMPLE_CELLS,
    Block,
    labels,
    side_by_side,
    under_each_other,
    usual_type,
)
from offbeat_app.reading.records.documents import as_columns, parsed, text_of
from offbeat_app.reading.records.finding import Finder

_NUMERIC = CellKind.NUMBER, CellKind.SPOILED


def read_all_lists(draft: Draft) -> None:
    with parsed(draft.content) as document:
        finder = Finder()
        if _is_matrix(document) and is_transposed(draft, len(document), len(document[0])):
            series = {f"column {place}": row for place, row in enumerate(document)}
            blocks = [Block((), series)]
        else:
            blocks = finder.blocks(document)
        if not any(map(_has_numbers, blocks)) and (said := finder.notices.told(no_readings=True)):
            raise InputError(" ".join(["The reply has no readings.", *said]))
        if not any(blocks):
            raise InputError("The JSON has no list of readings.")
        draft.warnings += finder.notices.told()
        block = _chosen(draft, _parts(blocks))
        draft.columns, draft.id_column = as_columns(block.cells), block.id_column
        draft.left_out |= {text_of(name): "holds a list in each row" for name in block.nested}


def _chosen(draft: Draft, parts: list[Block]) -> Block:
    parts.sort(key=lambda block: (_has_numbers(block), len(block)), reverse=True)
    named = dict(zip(map(text_of, labels(parts)), parts, strict=True))
    sizes = {name: len(block) for name, block in named.items() if _has_numbers(block)}
    for name in named.keys() - sizes.keys() if sizes else ():
        draft.left_out[name] = "is a list with no numbers"
    return named[choose_part(draft, sizes, "list")] if sizes else parts[0]


def _parts(blocks: list[Block]) -> list[Block]:
    """Blocks with the same columns, or with the same times, are the series of one table."""
    families: dict[frozenset[str] | int, list[Block]] = {}
    for place, block in enumerate(sorted(blocks, key=len, reverse=True)):
        times = None if block.id_column else block.times
        distinct = times and len(set(map(str, times[:SAMPLE_CELLS]))) > 0.75 * len(
            times[:SAMPLE_CELLS]
        )
        families.setdefault(frozenset(block.cells) if distinct else place, []).append(block)
    parts = [under_each_other(own, labels(own)) for own in families.values() if own[1:]]
    clocks: dict[str | int, list[Block]] = {}
    for key, [block, *others] in families.items():
        if not others:
            clocks.setdefault(key if isinstance(key, int) else str(block.times), []).append(block)
    for first, *others in clocks.values():
        for block in others:
            block.cells = {n: own for n, own in block.cells.items() if own is not block.times}
        parts.append(side_by_side([first, *others]))
    return parts


def _is_matrix(document: object) -> bool:
    if not isinstance(document, list) or not all(isinstance(row, list) for row in document):
        return False
    return len(set(map(len, document))) == 1 and usual_type(document[0]) is None


def _has_numbers(block: Block) -> bool:
    samples = (values[:: 1 + len(values) // SAMPLE_CELLS] for values in block.cells.values())
    return any(
        isinstance(cell, int | float) or (isinstance(cell, str) and kind_of(cell) in _NUMERIC)
        for sample in samples
        for cell in sample
    )
