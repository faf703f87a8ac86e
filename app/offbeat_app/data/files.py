"""Errors that name the file that they are about."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from offbeat.errors import InputError


@contextmanager
def reading_file(path: Path | str, name: Path | str = "") -> Iterator[None]:
    """With a `name`, errors about the content begin with that."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise (InputError(f"{name}: {error}") if name else error) from None
