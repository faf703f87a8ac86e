"""The whole lines that a file or a pipe has gained."""

import os
import select
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from offbeat.errors import InputError
from offbeat_app.data.files import reading_file

BLOCK = 2**22
_MARK = 256


@dataclass
class Place:
    """How far a file has been read."""

    offset: int = 0
    before: str = ""
    """The bytes just before that, in hexadecimal. If they change, it is another file."""


class FileTail:
    is_over = False

    def __init__(self, path: Path, place: Place, say: Callable[[str], None]) -> None:
        self._path, self.place, self._say = path, place, say
        with reading_file(path):
            self._file: BinaryIO = path.open("rb", buffering=0)

    def lines(self) -> bytes:
        """A half-written line waits. After a rotation, the old file is read to its end first."""
        place, before = self.place, bytes.fromhex(self.place.before)
        self._file.seek(place.offset - len(before))
        if self._file.read(len(before)) != before:
            self._begin_again()
            return self.lines()
        if text := _whole(self._file.read(BLOCK)):
            place.offset, place.before = place.offset + len(text), (before + text)[-_MARK:].hex()
            return text
        with suppress(OSError):  # between two files there may be none
            if not os.path.samestat(os.fstat(self._file.fileno()), self._path.stat()):
                old, self._file = self._file, self._path.open("rb", buffering=0)
                old.close()
                return self.lines()
        return b""

    @property
    def is_in_a_line(self) -> bool:
        """Whether something follows the last whole line that was read."""
        self._file.seek(self.place.offset)
        return bool(self._file.read(_MARK).strip())

    def close(self) -> None:
        self._file.close()

    def _begin_again(self) -> None:
        self._say(f"{self._path.name} was rotated or truncated, and is read from its beginning.")
        self.place.offset, self.place.before = 0, ""


class PipeTail:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._rest = stream, b""
        self.is_over = False

    def lines(self) -> bytes:
        with suppress(OSError, ValueError):  # Windows cannot tell, and waits in `read1`
            if not select.select([self._stream], [], [], 0)[0]:
                return b""
        block = self._stream.read1(BLOCK)  # type: ignore[attr-defined]
        self.is_over = not block
        text = self._rest + (block or b"\n" * bool(self._rest))
        whole = _whole(text)
        self._rest = text[len(whole) :]
        return whole

    def close(self) -> None:
        pass


def _whole(text: bytes) -> bytes:
    if len(text) >= BLOCK and b"\n" not in text:
        raise InputError("A line is longer than 4 MB. Only text with a reading a line can grow.")
    return text[: text.rfind(b"\n") + 1]
