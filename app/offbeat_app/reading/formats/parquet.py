"""Columns from a Parquet file."""

import re

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.data.wording import listed, quoted
from offbeat_app.reading.column import Column, as_text
from offbeat_app.reading.formats.typed import plain, typed_columns
from offbeat_app.reading.source import TASK, damaged

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(content: bytes, warnings: list[str]) -> list[Column]:
    try:
        names, arrays = _parquet_arrays(pa.py_buffer(content), warnings)
    except (pa.ArrowException, OSError, UnicodeError):
        raise damaged("Parquet file") from None
    return typed_columns(["" if _PANDAS_INDEX.fullmatch(name) else name for name in names], arrays)


def _parquet_arrays(content: pa.Buffer, warnings: list[str]) -> tuple[list[str], list[pa.Array]]:
    metadata = pq.read_metadata(content)
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    unpacked = sum(group.total_byte_size for group in groups)
    limits.check_unpacked(unpacked)

    fields = list(metadata.schema.to_arrow_schema())
    names = [field.name for field in fields if _is_flat(field.type)]
    if left := [quoted(field.name) for field in fields if not _is_flat(field.type)]:
        warnings.append(f"Left out the columns of lists, records or bytes: {listed(left)}.")
    # A text that is stored once may stand in every row, so it is measured before it is repeated.
    table = pq.ParquetFile(content, read_dictionary=names).read(list(dict.fromkeys(names)))
    table.validate(full=True)
    arrays = []
    for column in table.columns:
        report(TASK, 0.2)
        unpacked += sum(map(_repeated_bytes, column.chunks))
        limits.check_unpacked(unpacked)
        arrays.append(plain(column.combine_chunks()))
    return table.column_names, arrays


def _is_flat(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_flat(kind.value_type)
    opaque = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
    return not (opaque or pa.types.is_nested(kind))


def _repeated_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    return pc.sum(pc.binary_length(as_text(chunk.dictionary)).take(chunk.indices)).as_py() or 0
