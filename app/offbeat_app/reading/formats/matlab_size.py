"""How much a MATLAB file would unpack to, from the sizes that its variables declare."""

import io
import math
import struct
import zlib
from typing import Protocol

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.reading.source import BLOCK, TASK, damaged

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_CELL, _STRUCTURE, _OBJECT, _TEXT, _NUMBERS = 1, 2, 3, 4, range(6, 16)
_LEVEL_4_BYTES = [8, 4, 4, 2, 2, 1]
# A complex number's bytes, and room for the name and the tags.
_WIDEST, _OVERHEAD = 16, 4096


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def check(stream: Readable) -> None:
    """Each variable must be whole, and within the limits alone and with the others."""
    try:
        if (head := stream.read(20)).startswith(b"MATLAB"):
            _Walk("<" if stream.read(_HEADER - 20).endswith(b"IM") else ">").level_5(stream)
        else:
            _Walk("<" if head[2:4] == b"\0\0" else ">").level_4(head, stream)
    except InputError:
        raise
    except (struct.error, zlib.error, IndexError, EOFError, RecursionError):
        raise damaged("MATLAB file") from None


class _Walk:
    def __init__(self, byte_order: str) -> None:
        self._order = byte_order
        self._bytes = self._cells = self._entries = 0

    def level_4(self, head: bytes, stream: Readable) -> None:
        while head:
            kind, rows, columns, is_complex, name = struct.unpack(f"{self._order}5I", head)
            self._count_numbers((rows, columns))
            width = _LEVEL_4_BYTES[kind // 10 % 10] * (1 + bool(is_complex))
            _skip(stream, name + rows * columns * width)
            head = stream.read(20)

    def level_5(self, stream: Readable) -> None:
        while tag := stream.read(8):
            kind, size = struct.unpack(f"{self._order}II", tag)
            element: Readable = stream
            if kind == _COMPRESSED:
                element = inflated = io.BufferedReader(packed := _Inflated(stream, size))
                kind, size = struct.unpack(f"{self._order}II", inflated.read(8))
            self._bytes += size
            self._element(element, kind, size)
            if element is not stream:
                _skip(stream, packed.unread)

    def _element(self, stream: Readable, kind: int, size: int) -> None:
        if kind == _MATRIX and size:
            size -= self._matrix(stream, size)
        limits.check_unpacked(self._bytes)
        _skip(stream, size)

    def _matrix(self, stream: Readable, size: int) -> int:
        """Gives the number of bytes that it read."""
        flags, used = self._small(stream)
        kind = struct.unpack_from(f"{self._order}I", flags)[0] & 0xFF
        if kind > _NUMBERS[-1]:  # a function or an opaque object, laid out otherwise
            return used
        packed, more = self._small(stream)
        shape, used = struct.unpack(f"{self._order}{len(packed) // 4}I", packed), used + more
        if kind in _NUMBERS or kind == _TEXT:
            self._count_numbers(shape)
            if size > _WIDEST * math.prod(shape) + _OVERHEAD:
                raise EOFError
        elif kind in (_CELL, _STRUCTURE, _OBJECT):
            # Its name; an object's class; the width of the fields' names, and those.
            parts = [
                self._small(stream) for _ in range({_CELL: 1, _STRUCTURE: 3, _OBJECT: 4}[kind])
            ]
            used += sum(length for _, length in parts)
            fields = 1
            if kind != _CELL:
                [width] = struct.unpack(f"{self._order}I", parts[-2][0])
                fields = len(parts[-1][0]) // max(1, width)
            self._count_entries(math.prod(shape) * max(1, fields))
            while used < size:
                inner, length = struct.unpack(f"{self._order}II", stream.read(8))
                self._element(stream, inner, length)
                used += 8 + length
        return used

    def _small(self, stream: Readable) -> tuple[bytes, int]:
        """A short element's content, and the bytes that it takes with its tag and padding."""
        kind, size = struct.unpack(f"{self._order}II", tag := stream.read(8))
        if kind >> 16:  # it lies in the tag itself
            return tag[4 : 4 + (kind >> 16)], 8
        if size > BLOCK:
            raise EOFError
        return stream.read(size + -size % 8)[:size], 8 + size + -size % 8

    def _count_numbers(self, shape: tuple[int, ...]) -> None:
        rows, cells = max(shape, default=0), math.prod(shape)
        limits.check_shape(rows * bool(cells), 1)
        self._cells += cells
        if self._cells > limits.CELLS:
            raise InputError(
                f"The variables have more than {limits.CELLS:,} cells, the limit. Save fewer."
            )

    def _count_entries(self, count: int) -> None:
        self._entries += count
        if self._entries > limits.NESTED:
            raise InputError(
                f"The cell arrays and structures have more than {limits.NESTED:,} entries, the "
                "limit. Save the readings as a matrix."
            )


class _Inflated(io.RawIOBase):
    def __init__(self, stream: Readable, size: int) -> None:
        self._stream, self.unread, self._inflater = stream, size, zlib.decompressobj()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        while not self._inflater.eof:
            packed = self._inflater.unconsumed_tail
            if not packed:
                packed = self._stream.read(min(self.unread, 2**16))
                self.unread -= len(packed)
            if (block := self._inflater.decompress(packed, len(buffer))) or not packed:
                buffer[: len(block)] = block
                return len(block)
        return 0


def _skip(stream: Readable, size: int) -> None:
    while size:
        if size < 0 or not (block := stream.read(min(size, BLOCK))):
            raise EOFError
        if size := size - len(block):
            report(TASK, 0.05)
