"""Writing a file whole or not at all, and text that a spreadsheet will not run."""

import io
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from offbeat.errors import InputError


def stem_of(name: str) -> str:
    """A data file's name without its ending, to name its exports by. Dates keep their dots."""
    return re.sub(r"(?i)\.[a-z]\w*(\.gz)?$", "", Path(name).name) or "offbeat"


def inert(text: str) -> str:
    """The text for a CSV cell, after an apostrophe if a spreadsheet might take it for a formula."""
    active = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    # One that splits at semicolons ignores the quotes of a cell that is not first in its line.
    text = re.sub(r"""(;|(?<=.)\t)(?=[\s"]*[=+@-])""", r"\1'", text)
    return f"'{text}" if active else text


@contextmanager
def atomic_text(path: Path) -> Iterator[TextIO]:
    """As `atomic_bytes`, for text in UTF-8."""
    with atomic_bytes(path) as raw, io.TextIOWrapper(raw, encoding="utf-8", newline="") as stream:
        yield stream


@contextmanager
def atomic_bytes(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` when the block ends, and only if it ends well."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device must be written to, not replaced.
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        draft = target.with_name(f".offbeat-{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                yield stream
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
