"""From a file's bytes to its text, in UTF-8."""

import codecs
import re
from contextlib import suppress

from offbeat.errors import InputError
from offbeat_app.reading.source import not_a_table

_HEAD = 2**16

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x19]")
_PADDING = re.compile(rb'(?<=[^\0])\0+(?=[,;|\t"\r\n])')
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table)", re.I)


def decode(content: bytes, encoding: str | None, warnings: list[str]) -> tuple[bytes, str, str]:
    """The text as UTF-8 with `\\n` for every kind of line end, its encoding, and why that one."""
    encoding, why = encoding or _marked_encoding(content), "its first bytes show it"
    if encoding in (None, "utf-8") and content.isascii():
        text, encoding, why = content, "utf-8", "the file is plain ASCII"
    else:
        if encoding is None:
            encoding = _guessed_encoding(content, warnings)
            why = "it fits every byte" if encoding == "utf-8" else "UTF-8 does not fit, and it does"
        text = _recoded(content, encoding)
    text = _checked(text)
    # DOS programs end a file with \x1a, and text-mode writers double the \r.
    text = text.rstrip(b"\x1a")
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text, encoding, why


def check_is_text(head: bytes, encoding: str | None) -> bytes:
    """The start of a file, with whatever is ASCII in it as such."""
    head = head[:_HEAD]
    with suppress(LookupError, ValueError):
        text = head.decode(encoding or _marked_encoding(head) or "latin-1", "ignore")
        head = text.lstrip("\ufeff").encode()
    return _checked(head)


def _checked(text: bytes) -> bytes:
    # Fixed-width exports pad their words with zero bytes.
    if b"\0" in text[:_HEAD]:
        text = _PADDING.sub(b"", text)
    if _CONTROL_CHARACTER.search(text, endpos=_HEAD):
        raise not_a_table("binary data")
    if _MARKUP.match(text):
        raise not_a_table("a web page or XML")
    return text


def _recoded(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"Byte {error.start:,} is not valid {encoding.upper()}. "
            "Set the encoding, or save the file as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"The encoding cannot be {encoding!r}. Use one like utf-8, utf-16 or windows-1252."
        ) from None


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
        warnings.append(
            f"The file was read as {encoding}, not UTF-8. If that is wrong, set the encoding."
        )
        return encoding
    return "utf-8"


def _code_page(content: bytes) -> str:
    lines = [line for line in content[:_HEAD].splitlines() if not line.isascii()]
    evidence = b"\n".join(lines)
    # A few accents or signs among ASCII letters are too little for statistics to go on.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", evidence):
        import charset_normalizer  # slow to load, and most files are UTF-8

        guess = charset_normalizer.from_bytes(evidence, cp_exclusion=["utf_16_be", "utf_16_le"])
        best = guess.best()
        return best.encoding if best else "latin-1"
    return "windows-1252"
