"""The first steps: a file's bytes are unpacked, and show their format."""

import re

from offbeat_app.reading import sizing, source
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.source import Format
from offbeat_app.reading.text.encoding import decode

_ABOVE_JSON = re.compile(rb"(?:\s*+(?:(?:```|//|#)[^\n]*+|/\*.*?\*/))++", re.S)


def unpack(draft: Draft) -> None:
    draft.gzipped = draft.content.startswith(source.GZIP)
    if draft.gzipped:
        draft.content = sizing.unpacked(draft.content, draft.reading)


def recognise(draft: Draft) -> None:
    draft.format = source.format_of(draft.content)
    if draft.format is Format.TEXT:
        draft.content, encoding, why = decode(draft.content, draft.reading.encoding, draft.warnings)
        draft.settle("encoding", encoding, why)
        draft.format = Format.JSON if source.JSON.match(draft.content) else Format.TEXT


def unwrap_json(draft: Draft) -> None:
    """From under comments, or from between the fences of a chat. Lines keep their numbers."""
    above = draft.format is Format.TEXT and _ABOVE_JSON.match(draft.content)
    if above and source.JSON.match(draft.content, above.end()):
        rest = draft.content[above.end() :].rstrip().removesuffix(b"```")
        draft.content, draft.format = b"\n" * above[0].count(b"\n") + rest, Format.JSON
