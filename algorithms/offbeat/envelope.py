"""What saved files share: a line with their title and version, a line of JSON, and the rest."""

import json
import re
from typing import Any

from offbeat.errors import InputError


def wrapped(title: bytes, version: int, header: dict[str, Any], rest: bytes) -> bytes:
    return b"%b %d\n%b\n%b" % (title, version, json.dumps(header).encode(), rest)


def unwrapped(
    content: object, title: bytes, noun: str, newest: int
) -> tuple[int, bytes, bytes] | None:
    """The version, the header's text and the rest; None if it is some other file."""
    opening = re.escape(title) + rb" ([1-9]\d{0,8})\n([^\n]*)\n?"
    if not isinstance(content, bytes | bytearray) or not (found := re.match(opening, content)):
        return None
    check_version(noun, int(found[1]), newest)
    return int(found[1]), found[2], bytes(content[found.end() :])


def check_version(noun: str, version: int, newest: int) -> None:
    if version > newest:
        raise InputError(
            f"The {noun} is in format {version}, but this Offbeat reads formats up to {newest}. "
            "Upgrade Offbeat to open it."
        )
