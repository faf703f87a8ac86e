"""Columns from a Parquet file."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.data.wording import listed, quoted
from offbeat_app.reading.column import as_text
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats.typed import plain, typed_columns
from offbeat_app.reading.source import TASK, damaged

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def read_columns(draft: Draft, *, periods: bool = True) -> None:
    with _refusing_damage():
        names, arrays = _arrays(draft, with_periods=periods)
    names = ["" if _PANDAS_INDEX.fullmatch(name) else name for name in names]
    draft.columns = typed_columns(names, arrays)


def checked_metadata(source: Any) -> tuple[Any, int]:
    """Of a stream or a buffer. Also gives the bytes that it unpacks to."""
    import pyarrow.parquet as pq  # slow to load

    with _refusing_damage():
        metadata = pq.read_metadata(source)
        limits.check_shape(metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        limits.check_unpacked(unpacked := sum(group.total_byte_size for group in groups))
    return metadata, unpacked


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise damaged("Parquet file") from None


def _arrays(draft: Draft, *, with_periods: bool) -> tuple[list[str], list[pa.Array]]:
    import pyarrow.parquet as pq

    metadata, unpacked = checked_metadata(content := pa.py_buffer(draft.content))
    fields = list(metadata.schema.to_arrow_schema())
    periods = {f.name: own for f in fields if with_periods and (own := _period(f))}
    names = [field.name for field in fields if _is_flat(field.type) or field.name in periods]
    if left := [field.name for field in fields if field.name not in names]:
        draft.left_out |= dict.fromkeys(left, "holds lists, records or bytes")
        shown = listed(list(map(quoted, left)))
        draft.warnings.append(f"Left out the columns of lists, records or bytes: {shown}.")
    # A text that is stored once may stand in every row, so it is measured before it is repeated.
    table = pq.ParquetFile(content, read_dictionary=names).read(list(dict.fromkeys(names)))
    table.validate(full=True)
    arrays = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        report(TASK, 0.2)
        unpacked += sum(map(_repeated_bytes, column.chunks))
        limits.check_unpacked(unpacked)
        array = column.combine_chunks()
        arrays.append(plain(_period_starts(array, periods[name]) if name in periods else array))
    return table.column_names, arrays


def _period(field: pa.Field) -> str | None:
    """The frequency of a column of pandas' periods, whether or not pandas has registered them."""
    extra = field.metadata or {}
    if extra.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(extra[b"ARROW:extension:metadata"])["freq"]
    return getattr(field.type, "freq", None)


def _period_starts(array: pa.Array, frequency: str) -> pa.Array:
    ordinals = getattr(array, "storage", array).fill_null(pd.NaT.value).to_numpy()
    return pa.array(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).to_timestamp())


def _is_flat(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_flat(kind.value_type)
    opaque = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
    return not (opaque or pa.types.is_nested(kind))


def _repeated_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    return pc.sum(pc.binary_length(as_text(chunk.dictionary)).take(chunk.indices)).as_py() or 0
