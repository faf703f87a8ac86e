"""The output folder: a result for each series, and a journal of what each was made from."""

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path

from offbeat.errors import InputError
from offbeat_app.export.output import atomic_bytes, atomic_text
from offbeat_app.export.results import Record, json_text

JOURNAL = ".offbeat-batch.jsonl"
SUMMARY = "summary.csv"
_RESULTS = "results"


def result_name(file: Path, column: str) -> str:
    """A path in the output folder. Its words are for people; its digest keeps it apart."""
    words = (
        re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:60] or "_" for text in (file.name, column)
    )
    digest = _digest(json.dumps([os.path.realpath(file), column]).encode())
    return f"{_RESULTS}/{'-'.join(words)}-{digest[:16]}.json"


class Store:
    """A `stamp` stands for a file's content together with the options.

    The journal has a line for each file that was read and for each result, and later lines
    replace earlier ones. A result counts only while it matches the digest in its line, so a run
    may be cut off at any moment.
    """

    def __init__(self, folder: Path):
        self.folder = folder
        self._journal = folder / JOURNAL
        self._entries: dict[str, Record] = {}
        try:
            if (folder / SUMMARY).exists() and not self._journal.exists():
                raise InputError(
                    f"{folder / SUMMARY} is not from a batch, and would be overwritten. "
                    "Name another folder with --out."
                )
            (folder / _RESULTS).mkdir(parents=True, exist_ok=True)
            lines = self._journal.read_bytes().splitlines() if self._journal.exists() else []
        except OSError as error:
            raise InputError(f"{folder} cannot be the output folder: {error.strerror}.") from None
        for line in lines:
            with suppress(ValueError):  # cut short
                self._entries |= json.loads(line)
        with atomic_text(self._journal) as stream:
            stream.writelines(_line(key, entry) for key, entry in self._entries.items())

    def columns(self, file: Path, stamp: str) -> list[str] | None:
        """The columns to analyse, if the file has been read with this stamp."""
        entry = self._entries.get(os.path.realpath(file), {})
        return entry["columns"] if entry.get("stamp") == stamp else None

    def begin(self, file: Path, stamp: str | None, columns: list[str]) -> None:
        """Note a file's columns, and remove the results of those that it no longer has."""
        key = os.path.realpath(file)
        for column in set(self._entries.get(key, {}).get("columns", [])) - set(columns):
            self.discard(file, column)
        self._note(key, {"stamp": stamp, "columns": columns})

    def finished(self, file: Path, column: str, stamp: str) -> Record | None:
        """The summary's row for a result that is there and up to date."""
        name = result_name(file, column)
        entry = self._entries.get(name, {})
        with suppress(OSError):
            if entry.get("stamp") == stamp:
                intact = _digest((self.folder / name).read_bytes()) == entry["digest"]
                return entry["row"] if intact else None
        return None

    def keep(self, file: Path, column: str, stamp: str, result: Record, row: Record) -> None:
        name, content = result_name(file, column), json_text(result).encode()
        with atomic_bytes(self.folder / name) as stream:
            stream.write(content)
        self._note(name, {"stamp": stamp, "digest": _digest(content), "row": row})

    def discard(self, file: Path, column: str) -> None:
        path = self.folder / result_name(file, column)
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{path} is stale and cannot be removed: {error.strerror}.") from None

    def _note(self, key: str, entry: Record) -> None:
        self._entries[key] = entry
        try:
            with self._journal.open("a", encoding="utf-8") as stream:
                stream.write(_line(key, entry))
        except OSError as error:
            raise InputError(f"{self._journal} cannot be written: {error.strerror}.") from None


def _line(key: str, entry: Record) -> str:
    return json.dumps({key: entry}) + "\n"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
