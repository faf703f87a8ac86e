"""From a file's bytes to its text: unpacking, then decoding."""

import codecs
import gzip
import io
import re
import zlib

import charset_normalizer

from offbeat.errors import InputError

_MOST_UNPACKED_BYTES = 2 * 10**9
_HEAD = 2**16

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SIGNATURES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or a zip archive",
    (b"PAR1\x15",): "a Parquet file",
    (b"\x93NUMPY",): "a NumPy array",
    (b"%PDF",): "a PDF document",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[-\d{\["])')


def decode(content: bytes, warnings: list[str]) -> str:
    """The text, with `\\n` for every kind of line end."""
    if content.startswith(b"\x1f\x8b"):
        content = _unpack(content)
    for signatures, kind in _SIGNATURES.items():
        if content.startswith(signatures):
            raise _not_a_table(kind)
    encoding = _marked_encoding(content) or _guessed_encoding(content, warnings)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"Byte {error.start:,} is not valid {encoding.upper()}. Save the file as UTF-8."
        ) from None
    if _CONTROL_CHARACTER.search(text, endpos=_HEAD):
        raise _not_a_table("binary data")
    if _JSON.match(text):
        raise _not_a_table("JSON")
    # DOS programs end a file with \x1a, and text-mode writers double the \r.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text


def _not_a_table(kind: str) -> InputError:
    return InputError(f"This is {kind}, not a text table. Export the series as CSV.")


def _unpack(packed: bytes) -> bytes:
    content = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while block := stream.read(2**24):
                content.write(block)
                if content.tell() > _MOST_UNPACKED_BYTES:
                    raise InputError("The file unpacks to more than 2 GB. Open a part of it.")
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short. Copy it again.") from None
    return content.getvalue()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16 every digit has a zero byte, always on the same side.
    head = content[:_HEAD]
    for side, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if head[side::2].count(0) > len(head) / 4:
            return encoding
    return None


def _guessed_encoding(content: bytes, warnings: list[str]) -> str:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        encoding = _code_page(content)
        warnings.append(f"The file is not UTF-8. Its names were read as {encoding}.")
        return encoding
    return "utf-8"


def _code_page(content: bytes) -> str:
    lines = [line for line in content[:_HEAD].splitlines() if not line.isascii()]
    evidence = b"\n".join(lines)
    # A few accents or signs among ASCII letters are too little for statistics to go on.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", evidence):
        guess = charset_normalizer.from_bytes(evidence, cp_exclusion=["utf_16_be", "utf_16_le"])
        best = guess.best()
        return best.encoding if best else "latin-1"
    return "windows-1252"
