"""From a path or an upload to a file's bytes, and to the format that they show."""

import gzip
import io
import re
import threading
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path

from offbeat.errors import InputError
from offbeat_app.data import limits

TASK = "Reading the file"
GZIP = b"\x1f\x8b"
BLOCK = 2**24
JSON = re.compile(rb'\s*(\{\s*("|\}\s*\{)|\[\s*([{\["]|-?[\d.]+([eE][-+]?\d+)?\s*[,\]]|null|NaN))')

_XML_HEAD = 2**14
_XML_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<")
_GPX_ROOT = re.compile(rb"<(\w+:|!DOCTYPE\s+)?gpx[\s>/\[]")
_WAV = re.compile(rb"(RIFF|RIFX|RF64)....WAVE", re.S)
_EDF = re.compile(rb"0 {7}[^\n]{160}(\d\d\D\d\d\D..){2}\d")
# It has no signature, but begins with a variable: a type, two sizes, a flag and the name's length.
_MATLAB_4 = re.compile(
    rb"([\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x41]\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}[\2-\x41])"
    rb"[A-Za-z][\w.]*\0",
    re.S,
)
_QUIET = threading.RLock()


class Format(StrEnum):
    TEXT = "Text"
    WORKBOOK = "Workbook"
    PARQUET = "Parquet"
    NUMPY = "NumPy array"
    GPX = "GPX"
    JSON = "JSON"
    MATLAB = "MATLAB"
    SOUND = "Sound"
    EDF = "EDF"


_SIGNATURES = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): Format.WORKBOOK,
    (b"PAR1\x15",): Format.PARQUET,
    (b"\x93NUMPY",): Format.NUMPY,
    (b"MATLAB 5.0 MAT",): Format.MATLAB,
    (b"\xffBIOSEMI",): Format.EDF,
}
_REFUSED = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture",
    (b"%PDF",): "a PDF document",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which could run code",
    (b"\x89HDF",): "an HDF5 file",
    (b"MATLAB 7.3 MAT",): "a MATLAB file of version 7.3 (save it with -v7)",
    (b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh91AY", b"7z\xbc\xaf"): "an archive other than gzip",
}


def load(source: Path | bytes) -> bytes:
    if isinstance(source, bytes):
        limits.check_upload(len(source))
        return source
    limits.check_file(source.stat().st_size)
    if source.is_file():
        return source.read_bytes()
    # A pipe does not tell its size.
    content = io.BytesIO()
    with source.open("rb") as stream:
        while block := stream.read(BLOCK):
            limits.check_file(content.tell() + len(block))
            content.write(block)
    return content.getvalue()


def format_of(content: bytes) -> Format:
    for signatures, kind in _REFUSED.items():
        if content.startswith(signatures):
            raise not_a_table(kind)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return Format.PARQUET
    if _WAV.match(content):
        return Format.SOUND
    if _EDF.match(content):
        return Format.EDF
    if _MATLAB_4.match(content):
        return Format.MATLAB
    head = content[:_XML_HEAD].replace(b"\0", b"")  # UTF-16 then reads like ASCII
    if _XML_START.match(head) and _GPX_ROOT.search(head):
        return Format.GPX
    known = (kind for signatures, kind in _SIGNATURES.items() if content.startswith(signatures))
    return next(known, Format.TEXT)


def not_a_table(kind: str) -> InputError:
    return InputError(f"This is {kind}, not a table that can be read. Export the series as CSV.")


def damaged(kind: str, advice: str = "") -> InputError:
    ending = f", {advice}" if advice else ". Copy or export it again"
    return InputError(f"The {kind} is damaged or cut short{ending}.")


@contextmanager
def quietly() -> Iterator[None]:
    """Silence a library's warnings. Two threads at once could leave them silenced for good."""
    with _QUIET, warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def refusing_bad_gzip() -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise damaged("gzip file") from None
