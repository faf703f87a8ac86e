"""Columns from a WAV file."""

import io
import struct
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from offbeat_app.data import limits
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import damaged, quietly

# What a recorder writes as the size while it does not know it yet.
_UNKNOWN_SIZE = 0xFFFFFFFF
_PCM, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE


def read_channels(draft: Draft) -> None:
    from scipy.io import wavfile

    content = draft.content
    size = int.from_bytes(content[4:8], "big" if content.startswith(b"RIFX") else "little")
    if size != _UNKNOWN_SIZE and size + 8 > len(content) + 1:
        raise damaged("sound file")
    check_size(content, len(content))
    try:
        with quietly():
            rate, samples = wavfile.read(io.BytesIO(content))
    except (ValueError, TypeError, struct.error, ArithmeticError, UnboundLocalError, EOFError):
        raise damaged("sound file", "or is compressed. Export it again as PCM") from None
    channels = [samples] if samples.ndim == 1 else list(samples.T)
    limits.check_shape(len(samples), len(channels))
    draft.rate = float(rate) or None
    names = [f"channel {place + 1}" if channels[1:] else "" for place in range(len(channels))]
    with quietly():
        draft.columns = typed_columns(names, [pa.array(own.astype("f8")) for own in channels])


def unscale(draft: Draft) -> None:
    """SciPy pads a sample of 3, 5, 6 or 7 bytes at its low end, which multiplies it."""
    _, width, _ = _layout(draft.content, len(draft.content))
    if width in (3, 5, 6, 7):
        factor = 256.0 ** (-width % 4)
        draft.columns = [replace(c, stored=pc.divide(c.stored, factor)) for c in draft.columns]


def check_size(head: bytes, size: int) -> None:
    channels, width, held = _layout(head, size)
    if width:
        limits.check_shape(held // (channels * width), channels)


def _layout(head: bytes, size: int) -> tuple[int, int, int]:
    """The channels, the bytes of a sample and those of all. 0 where the head does not tell."""
    order, at, channels, width = ">" if head.startswith(b"RIFX") else "<", 12, 0, 0
    while at + 8 <= len(head):
        name, length = struct.unpack_from(f"{order}4sI", head, at)
        if name == b"data":
            return channels, width, min(length, size - at - 8)
        if name == b"fmt " and at + 22 <= len(head):
            kind, channels, frame = struct.unpack_from(f"{order}HH8xH", head, at + 8)
            width = frame // channels if channels and kind in (_PCM, _FLOATS, _EXTENSIBLE) else 0
        at += 8 + length + length % 2
    return channels, width, 0
