"""Reading a file that is still being written."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from offbeat.errors import InputError
from offbeat_app.data.files import reading_file
from offbeat_app.data.table import Table
from offbeat_app.reading import sizing
from offbeat_app.reading.options import Reading
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.source import GZIP, Format, format_of, load

Stamp = tuple[int, int] | None


def stamp_of(path: Path) -> Stamp:
    """It changes when the file does. A pipe has none, and nor has a file that is gone."""
    with suppress(OSError):
        if path.is_file():
            status = path.stat()
            return status.st_size, status.st_mtime_ns
    return None


def read_whole_lines(path: Path, name: str, options: dict[str, Any]) -> tuple[Table, bytes]:
    """The table without any half-written last line, and all of the file's bytes."""
    with reading_file(name):
        sizing.check_path(path, Reading.checked(**options))
        content = load(path)
    in_lines = format_of(content) in (Format.TEXT, Format.JSON) and not content.startswith(GZIP)
    if in_lines and not content.endswith(b"\n"):
        with suppress(InputError):  # a JSON document needs its last line
            return read_table(content[: content.rfind(b"\n") + 1], name, **options), content
    return read_table(content, name, **options), content
