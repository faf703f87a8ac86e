"""The first steps: a file's bytes are unpacked, and show their format."""

from offbeat_app.reading import sizing, source
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.source import Format
from offbeat_app.reading.text.encoding import decode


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
