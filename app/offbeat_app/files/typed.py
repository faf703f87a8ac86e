"""Columns from the formats that store numbers and times as such: Parquet and NumPy."""

import io
import math
import re
from tokenize import TokenError
from warnings import catch_warnings

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.lib import format as npy

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.files import limits
from offbeat_app.files.column import Column, as_text, named_columns
from offbeat_app.files.source import TASK, damaged
from offbeat_app.files.spelling import listed, quoted

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(content: bytes, warnings: list[str]) -> list[Column]:
    try:
        names, arrays = _parquet_arrays(pa.py_buffer(content), warnings)
    except (pa.ArrowException, OSError, UnicodeError):
        raise damaged("Parquet file") from None
    return _columns(["" if _PANDAS_INDEX.fullmatch(name) else name for name in names], arrays)


def read_numpy(content: bytes) -> list[Column]:
    array = _numpy_array(content)
    if array.dtype.names:
        names, parts = list(array.dtype.names), [array[name] for name in array.dtype.names]
    else:
        parts = list(array.T) if array.ndim == 2 else [array]
        names = [""] * len(parts)
    if any(part.ndim != 1 or part.dtype.kind not in "biufMU" for part in parts):
        raise InputError(
            f"The array has shape {array.shape} and type {quoted(str(array.dtype))}. "
            "Save real numbers in one or two dimensions."
        )
    try:
        return _columns(names, [_plain(pa.array(_native(part))) for part in parts])
    except (pa.ArrowException, UnicodeError):
        raise damaged("NumPy file") from None


def _columns(names: list[str], arrays: list[pa.Array]) -> list[Column]:
    if not arrays or not len(arrays[0]):
        raise InputError("The file has no rows of numbers.")
    return named_columns(names, arrays)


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
        arrays.append(_plain(column.combine_chunks()))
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


def _plain(array: pa.Array) -> pa.Array:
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


def _numpy_array(content: bytes) -> np.ndarray:
    """A view of the file's bytes. `np.load` would allot whatever the header claims."""
    stream = io.BytesIO(content)
    try:
        old = npy.read_magic(stream) == (1, 0)
        with catch_warnings(action="ignore"):
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, by_column, kind = read_header(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise damaged("NumPy file") from None
    if kind.hasobject:
        raise InputError(
            "The array holds pickled objects, which could run code. Save it as plain numbers."
        )
    lengths = [length for length in shape if length != 1] or [1]
    limits.check_shape(lengths[0], math.prod(lengths[1:]) * len(kind.names or [kind]))
    if min(lengths) < 0:
        raise damaged("NumPy file")
    try:
        flat = np.frombuffer(content, kind, math.prod(shape), stream.tell())
        return flat.reshape(lengths, order="F" if by_column else "C")
    except ValueError:
        raise damaged("NumPy file") from None


def _native(values: np.ndarray) -> np.ndarray:
    """In a type and byte order that Arrow takes."""
    wanted = {"f": "float64", "M": "datetime64[us]"}.get(values.dtype.kind)
    with np.errstate(all="ignore"):
        return values.astype(wanted or values.dtype.newbyteorder("="), copy=False)
