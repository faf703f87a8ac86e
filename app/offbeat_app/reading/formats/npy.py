"""Columns from a NumPy file."""

import io
import math
from tokenize import TokenError

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.wording import quoted
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats.typed import is_transposed, plain, typed_columns
from offbeat_app.reading.source import damaged, quietly


def read_by_rows(draft: Draft) -> None:
    draft.columns = _columns(_numpy_array(draft.content))


def read_along_time(draft: Draft) -> None:
    """Channels × samples are as common as samples × channels."""
    array = _numpy_array(draft.content)
    turned = array.ndim == 2 and not array.dtype.names and is_transposed(draft, *array.shape)
    draft.columns = _columns(array.T if turned else array)


def check_size(head: bytes, _: int) -> None:
    _header(io.BytesIO(head))


def _columns(array: np.ndarray) -> list[Column]:
    limits.check_shape(len(array), math.prod(array.shape[1:]) * len(array.dtype.names or [""]))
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
        return typed_columns(names, [plain(pa.array(_native(part))) for part in parts])
    except (pa.ArrowException, UnicodeError):
        raise damaged("NumPy file") from None


def _numpy_array(content: bytes) -> np.ndarray:
    """A view of the file's bytes. `np.load` would allot whatever the header claims."""
    lengths, by_column, kind = _header(stream := io.BytesIO(content))
    try:
        flat = np.frombuffer(content, kind, math.prod(lengths), stream.tell())
        return flat.reshape(lengths, order="F" if by_column else "C")
    except ValueError:
        raise damaged("NumPy file") from None


def _header(stream: io.BytesIO) -> tuple[list[int], bool, np.dtype]:
    """The lengths other than 1, whether columns are stored whole, and the type."""
    try:
        old = npy.read_magic(stream) == (1, 0)
        with quietly():
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, by_column, kind = read_header(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise damaged("NumPy file") from None
    if kind.hasobject:
        raise InputError(
            "The array holds pickled objects, which could run code. Save it as plain numbers."
        )
    lengths = [length for length in shape if length != 1] or [1]
    *others, longest = sorted(lengths)
    limits.check_shape(longest, math.prod(others) * len(kind.names or [kind]))
    if min(lengths) < 0:
        raise damaged("NumPy file")
    return lengths, by_column, kind


def _native(values: np.ndarray) -> np.ndarray:
    """In a type and byte order that Arrow takes."""
    wanted = {"f": "float64", "M": "datetime64[us]"}.get(values.dtype.kind)
    with np.errstate(all="ignore"):
        return values.astype(wanted or values.dtype.newbyteorder("="), copy=False)
