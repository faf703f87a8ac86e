"""Columns from a WAV file."""

import io
import struct

import pyarrow as pa

from offbeat_app.data import limits
from offbeat_app.reading.column import Column, Notes
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import damaged, quietly

# What a recorder writes as the size while it does not know it yet.
_UNKNOWN_SIZE = 0xFFFFFFFF


def read_wav(content: bytes, notes: Notes) -> list[Column]:
    from scipy.io import wavfile

    size = int.from_bytes(content[4:8], "big" if content.startswith(b"RIFX") else "little")
    if size != _UNKNOWN_SIZE and size + 8 > len(content) + 1:
        raise damaged("sound file")
    try:
        with quietly():
            rate, samples = wavfile.read(io.BytesIO(content))
    except (ValueError, TypeError, struct.error, ArithmeticError, UnboundLocalError, EOFError):
        raise damaged("sound file", "or is compressed. Export it again as PCM") from None
    channels = [samples] if samples.ndim == 1 else list(samples.T)
    limits.check_shape(len(samples), len(channels))
    notes.rate = float(rate) or None
    names = [f"channel {place + 1}" if channels[1:] else "" for place in range(len(channels))]
    with quietly():
        return typed_columns(names, [pa.array(channel.astype("f8")) for channel in channels])
