"""What the formats that store numbers and times as such have in common."""

from collections.abc import Hashable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.errors import InputError
from offbeat_app.data.wording import counted, listed, quoted
from offbeat_app.reading.column import Column, as_text, named_columns, place_of
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.roles import FAR_SHORTER

# A table with fewer columns is never taken to lie on its side.
_LONG_ROW = 32


def typed_columns(names: list[str], arrays: list[pa.Array]) -> list[Column]:
    if not arrays or not len(arrays[0]):
        raise InputError("The file has no rows of numbers.")
    return named_columns(names, arrays)


def plain(array: pa.Array) -> pa.Array:
    """Numbers, timestamps or trimmed text."""
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = array.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        zone = "UTC" if getattr(kind, "tz", None) else None
        return array.cast(pa.timestamp("us", zone), safe=False)
    if pa.types.is_duration(kind):
        seconds = array.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
        return pa.array(seconds)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind):
        return array
    return pc.utf8_trim_whitespace(as_text(array))


def runs_along_rows(rows: int, columns: int) -> bool:
    """Whether a table is so much wider than long that each row must be a series."""
    return columns >= _LONG_ROW and columns > 2 * rows


def is_transposed(draft: Draft, rows: int, columns: int) -> bool:
    choice, guess = draft.reading.transpose, runs_along_rows(rows, columns)
    why = "there are a few rows of very many numbers" if guess else "the rows are many"
    draft.settle("transpose", choice or ("yes" if guess else "no"), why)
    if guess and not choice and rows > 1:
        draft.warnings.append(
            f"Took each of the {rows:,} rows for a series of {columns:,} readings. If they are "
            "not, set transpose to no."
        )
    return draft.understood["transpose"] == "yes"


def choose_part(
    draft: Draft, sizes: dict[str, int], noun: str, tables: Mapping[str, Hashable] | None = None
) -> str:
    """The user's choice or the longest. Parts that share one of `tables` are read together."""
    names, choice = list(sizes), draft.reading.sheet
    chosen = names[place_of(choice, names, noun)] if choice else max(names, key=sizes.__getitem__)
    others = [n for n in names if (tables[n] != tables[chosen] if tables else n != chosen)]
    if others or choice:
        draft.settle("sheet", chosen, f"it is the longest {noun}")
        draft.choices["sheet"] = names
    for name in others:
        size = counted(sizes[name], "row")
        draft.left_out[name] = f"is another {noun}, of {size}, which can be chosen as the part"
    series = [quoted(n) for n in others if sizes[n] >= min(_LONG_ROW, FAR_SHORTER * sizes[chosen])]
    if series and not choice:
        draft.warnings.append(
            f"Read {noun} {quoted(chosen)}. The sheet or part can also be {listed(series, 5)}."
        )
    return chosen
