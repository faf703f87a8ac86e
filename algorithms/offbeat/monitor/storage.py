"""A monitor as bytes. The format is described in docs/monitoring.md.

Every version that was ever written must stay readable: add a version, and never change one.
"""

import json
import zlib
from typing import Any

import numpy as np

from offbeat.auto.recording import MOST_CHANNELS
from offbeat.envelope import unwrapped, wrapped
from offbeat.errors import InputError
from offbeat.monitor.events import Alert, Event
from offbeat.monitor.expectation import HISTORY
from offbeat.monitor.memory import FAR, FLAT, ORIGIN, Memory

VERSION = 2

_TITLE = b"offbeat monitor"


def encode(header: dict[str, Any], memory: Memory) -> bytes:
    arrays = b"".join(part.astype(part.dtype.newbyteorder("<")).tobytes() for part in memory)
    body = wrapped(_TITLE, VERSION, header, zlib.compress(arrays, 1))
    return body + zlib.crc32(body).to_bytes(4, "big")


def decode(content: bytes) -> tuple[dict[str, Any], Memory, Event | None]:
    if not (parts := unwrapped(content, _TITLE, "monitor", VERSION)):
        raise InputError("This is not a monitor that Offbeat saved.")
    version, text, rest = parts
    try:
        _require(zlib.crc32(content[:-4]).to_bytes(4, "big") == content[-4:])
        header = json.loads(text)
        names, seen, offset, next_fit = (header[n] for n in ("names", "seen", "offset", "next_fit"))
        _require(len(names) <= MOST_CHANNELS and all(type(name) is str for name in names))
        _require(type(seen) is type(offset) is type(next_fit) is int)
        _require(0 <= offset <= seen < next_fit < 2**53)
        _require(set(header.setdefault("drifting", [])) <= set(range(len(names))))
        _require(type(header.setdefault("alerted", 0)) is int)
        memory = _memory(rest[:-4], len(names), version)
        periods, origins = memory.models[:, 1], memory.usual[:, ORIGIN]
        _require(((periods >= 0) & (periods < HISTORY) & (origins >= 0) & (origins <= seen)).all())
        _require(np.isfinite(memory.usual).all() and (memory.models[:, 3] > 0).all())
        return header, memory, header["event"] and _event(header["event"], len(names))
    except (ValueError, TypeError, KeyError, IndexError, RecursionError, zlib.error):
        raise InputError("The monitor is damaged. Use another copy, or start anew.") from None


def _memory(packed: bytes, channels: int, version: int) -> Memory:
    """Version 1 lacks the scorer `FLAT`, which then waits until it has blocks of its own."""
    memory, at = Memory.blank(channels), 0
    if version == 1:
        memory = memory._replace(peaks=memory.peaks[:, 1:], usual=memory.usual[:, 1:])
    arrays = zlib.decompressobj().decompress(packed, 1 + sum(part.nbytes for part in memory))
    for part in memory:
        part.flat[:] = np.frombuffer(arrays, part.dtype.newbyteorder("<"), part.size, at)
        at += part.nbytes
    if version == 1:
        peaks, usual = (np.insert(part, FLAT, FAR, axis=1) for part in (memory.peaks, memory.usual))
        return memory._replace(peaks=peaks, usual=usual)
    return memory


def _event(fields: dict[str, Any], count: int) -> Event:
    own = fields["alert"]
    channels = tuple(range(count)[channel] for channel in own["channels"])
    _require(channels)
    alert = Alert(
        int(own["start"]), int(own["raised"]), float(own["score"]), str(own["reason"]), channels
    )
    last = int(fields["last"])
    peak, level, reach = (float(fields[name]) for name in ("peak", "level", "reach"))
    return Event(alert, last, peak, level, reach, int(fields.get("end", last + 1)))


def _require(holds: object) -> None:
    if not holds:
        raise ValueError
