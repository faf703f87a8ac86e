"""What the formats that store numbers and times as such have in common."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from offbeat.errors import InputError
from offbeat_app.reading.column import Column, as_text, named_columns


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
