"""A saved analysis. The format is described in docs/sharing.md.

Every version that was ever written must stay readable: add a version, and never change one.
What is read comes from a visitor, so each field is checked, and none is ever used as a path.
"""

import hashlib
import io
import json
import math
import zipfile
import zlib
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from offbeat.catalogue import DETECTORS
from offbeat.envelope import check_version
from offbeat.errors import InputError
from offbeat.exemplars import storage
from offbeat_app.analysis import parameters
from offbeat_app.data import limits
from offbeat_app.data.anchors import Anchors
from offbeat_app.data.example import Example
from offbeat_app.data.files import reading_file
from offbeat_app.data.marks import Mark
from offbeat_app.data.table import Table
from offbeat_app.data.wording import quoted
from offbeat_app.prepare.preparation import Preparation
from offbeat_app.reading import options, samples

VERSION = 3
SUFFIX = ".offbeat"

_FORMAT = "offbeat analysis"
_HEADER, _DATA, _NORMAL, _MODEL = "offbeat-analysis.json", "data", "normal", "model"
_LARGEST = {
    _HEADER: 16 * 10**6,
    _DATA: limits.UPLOAD_BYTES,
    _NORMAL: limits.UPLOAD_BYTES,
    _MODEL: storage.LARGEST_MODEL,
}
# A zip lists its members at its end; this many bytes hold the list of an analysis.
LISTING = 1024
_NONE = type(None)
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Analysis:
    """All that it takes to show a page again."""

    name: str = ""
    fingerprint: str = ""
    content: bytes | None = field(default=None, repr=False)
    """The data file as it was opened, unless it is a sample or was left out."""
    sample: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    column: str | None = None
    preparation: dict[str, Any] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    normal_rows: tuple[int, int] | None = None
    """Of `normal_file` if there is one, and otherwise of the data."""
    normal_file: tuple[str, bytes] | None = field(default=None, repr=False)
    parameters: dict[str, Any] = field(default_factory=dict)
    top: int = 5
    methods: tuple[str, ...] = ("density", "rra", "series2graph")
    listed: str = "rra"
    """The method whose anomalies the table shows."""
    model: bytes | None = field(default=None, repr=False)
    marks: tuple[Mark, ...] = ()
    marks_as_labels: bool = False
    channels: tuple[str, ...] | None = None
    """The columns that Auto scans together; None for every measurement."""
    resolved: dict[str, Any] = field(default_factory=dict)
    """Every reading option as it came out, so that no later guess can move a row or a name."""
    example: Example | None = None
    """What is being searched for."""
    anchors: Anchors | None = None
    """For finding its rows in a later file."""
    automatic: tuple[str, ...] = ()
    """Which of `parameters` the page chose and not the user, and "column" if it chose that."""

    @property
    def own_parameters(self) -> dict[str, Any]:
        """Those that the user set."""
        return {name: own for name, own in self.parameters.items() if name not in self.automatic}

    def to_json(self) -> str:
        """All but `content`, `normal_file` and `model`."""
        return _json(self._header())

    @classmethod
    def from_json(cls, text: str) -> "Analysis":
        return _analysis(_parsed(text))

    def to_bytes(self) -> bytes:
        """Raises `InputError` rather than write a file that would be too large to open."""
        normal_name, normal = self.normal_file or (None, None)
        parts = {_DATA: self.content, _NORMAL: normal, _MODEL: self.model}
        members = {member: content for member, content in parts.items() if content is not None}
        # No checksum guards a zip's own listing, so a lost member would otherwise go unnoticed.
        header = self._header() | {"normal_name": normal_name, "members": list(members)}
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for member, content in {_HEADER: _json(header, indent=2).encode(), **members}.items():
                _check_size(member, len(content))
                # A `ZipInfo` has a fixed date, so the same analysis gives the same bytes.
                archive.writestr(zipfile.ZipInfo(member), content, zipfile.ZIP_DEFLATED, 1)
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Analysis":
        if not is_analysis(content):
            raise _foreign()
        header = _parsed(_member(content, _HEADER))
        analysis = _analysis(header)
        members = _items(header, "members", str)
        data, normal, model = (
            _member(content, member) if member in members else None
            for member in (_DATA, _NORMAL, _MODEL)
        )
        normal_name = _field(header, "normal_name", str, _NONE)
        _require((normal is None) == (normal_name is None), "its normal file is incomplete")
        if model is not None:
            storage.decode(model)
        normal_file = None if normal is None else (normal_name, normal)
        return replace(analysis, content=data, normal_file=normal_file, model=model)

    def _header(self) -> dict[str, Any]:
        plain = asdict(self)
        del plain["content"], plain["normal_file"], plain["model"]
        return {"format": _FORMAT, "version": VERSION, **plain}


def anchored(analysis: Analysis, table: Table) -> Analysis:
    """With anchors for all rows that it names in this table, which is its data."""
    rows = [(mark.start, mark.end) for mark in analysis.marks]
    rows += [(example.start, example.end)] if (example := analysis.example) else []
    rows += [analysis.normal_rows] if analysis.normal_rows and not analysis.normal_file else []
    return replace(analysis, anchors=Anchors.of(table, rows))


def is_analysis(content: bytes) -> bool:
    """Whether this is meant as an analysis, even a damaged one. A workbook is a zip as well."""
    ends = content[:LISTING], content[-LISTING:]
    return content.startswith(b"PK\x03\x04") and any(_HEADER.encode() in end for end in ends)


def fingerprint(source: Path | bytes) -> str:
    """The SHA-256 of a file's bytes. A pipe cannot be read twice, so it has none."""
    if isinstance(source, bytes):
        return hashlib.sha256(source).hexdigest()
    with reading_file(source):
        if source.exists() and not source.is_file():
            return ""
        with source.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


def _json(header: dict[str, Any], indent: int | None = None) -> str:
    return json.dumps(header, indent=indent, allow_nan=False, default=np.generic.item)


def _member(content: bytes, member: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require(member in archive.namelist(), "a part of it is missing")
            info = archive.getinfo(member)
            _check_size(member, info.file_size)
            # Other packings are unpacked without a bound, whatever size they declare.
            bounded = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            _require(bounded, "it is packed in an unknown way")
            with archive.open(info) as stream:
                return stream.read(info.file_size + 1)
    except InputError:
        raise
    except _UNREADABLE:
        raise _damaged("it was cut short or changed") from None


def _check_size(member: str, size: int) -> None:
    if size > _LARGEST[member]:
        part = {_HEADER: "marks and settings", _NORMAL: "normal data"}.get(member, member)
        raise InputError(
            f"An analysis can hold {_LARGEST[member] / 10**6:.0f} MB of {part}, and this one has "
            "more. Save it without that part."
        )


def _parsed(text: str | bytes) -> dict[str, Any]:
    if not isinstance(text, str | bytes):
        raise _foreign()
    _check_size(_HEADER, len(text))
    try:
        header = json.loads(text)
    except (ValueError, RecursionError):
        raise _damaged("its settings cannot be read") from None
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise _foreign()
    check_version("analysis", version := _field(header, "version", int), VERSION)
    _require(version >= 1, "its version is impossible")
    return header


def _analysis(header: dict[str, Any]) -> Analysis:
    if header["version"] == 1:
        header = header | {"resolved": _settings(header, "reading") | {"edition": "1"}}
        header["channels"] = []
    rows = _field(header, "normal_rows", list, _NONE)
    analysis = Analysis(
        name=_field(header, "name", str),
        fingerprint=_field(header, "fingerprint", str),
        sample=_field(header, "sample", str, _NONE),
        reading=_settings(header, "reading"),
        column=_field(header, "column", str, _NONE),
        preparation=_settings(header, "preparation"),
        beside=_items(header, "beside", str),
        normal_rows=None if rows is None else _items(header, "normal_rows", int),
        parameters=_settings(header, "parameters"),
        top=_field(header, "top", int),
        methods=_items(header, "methods", str),
        listed=_field(header, "listed", str),
        marks=tuple(sorted(map(_mark, _items(header, "marks", dict)))),
        marks_as_labels=_field(header, "marks_as_labels", bool),
        channels=None if header.get("channels") is None else _items(header, "channels", str),
        resolved=_settings(header, "resolved"),
        example=_example(own) if (own := _field(header, "example", dict, _NONE)) else None,
        anchors=_anchors(own) if (own := _field(header, "anchors", dict, _NONE)) else None,
        automatic=_items({"automatic": []} | header, "automatic", str),
    )
    _check_values(analysis)
    return analysis


def _mark(entry: dict[str, Any]) -> Mark:
    kinds = {"start": int, "end": int, "verdict": str, "note": str}
    fields = {name: _field(entry, name, kind) for name, kind in kinds.items()}
    return Mark(**fields, channels=_items({"channels": []} | entry, "channels", str))


def _example(entry: dict[str, Any]) -> Example:
    start, end = (_field(entry, name, int) for name in ("start", "end"))
    channels = _items(entry, "channels", str)
    _require(0 <= start < end <= limits.POINTS and bool(channels), "its search is impossible")
    cut_off = _field(entry, "cut_off", int, float, _NONE)
    return Example(start, end, channels, _field(entry, "normalize", bool), cut_off)


def _anchors(entry: dict[str, Any]) -> Anchors:
    columns, pairs = _items(entry, "columns", str), _items(entry, "times", list)
    times = tuple(_items({"times": pair}, "times", int) for pair in pairs)
    _require(bool(columns) and all(len(pair) == 2 for pair in times), "its anchors are impossible")
    rows, digest = _field(entry, "rows", int), _field(entry, "digest", str)
    if entry.get("readings") is None:
        return Anchors(columns, rows, digest, times)
    return Anchors(
        columns, rows, digest, times, tuple(map(_reading, _items(entry, "readings", list)))
    )


def _reading(pair: list[Any]) -> tuple[int, float]:
    _require(len(pair) == 2, "its anchors are impossible")
    return _typed(pair[0], "readings", int), _typed(pair[1], "readings", int, float)


def _check_values(analysis: Analysis) -> None:
    _require(1 <= analysis.top <= limits.POINTS, "its number of anomalies is impossible")
    if (rows := analysis.normal_rows) is not None:
        possible = len(rows) == 2 and 0 <= rows[0] < rows[1] <= limits.POINTS
        _require(possible, "its normal rows are impossible")
    for noun, names, known in [
        ("method", [*analysis.methods, analysis.listed], DETECTORS),
        ("parameter", analysis.parameters, parameters.page_parameters()),
        ("sample", [] if analysis.sample is None else [analysis.sample], samples.catalogue()),
        ("preparation step", analysis.preparation, Preparation.parameter_names()),
    ]:
        if unknown := [name for name in names if name not in known]:
            raise InputError(
                f"The analysis uses the {noun} {quoted(unknown[0])}, which this Offbeat lacks. "
                "Upgrade Offbeat to open it."
            )
    options.Reading.checked(**analysis.reading)
    options.Reading.checked(**analysis.resolved)
    Preparation.checked(**analysis.preparation)
    for name, value in analysis.parameters.items():
        parameters.checked(name, value)


def _field(entries: dict[str, Any], name: str, *kinds: type) -> Any:
    return _typed(entries.get(name), name, *kinds)


def _items(header: dict[str, Any], name: str, kind: type) -> Any:
    return tuple(_typed(item, name, kind) for item in _field(header, name, list))


def _settings(header: dict[str, Any], name: str) -> dict[str, Any]:
    return {
        _typed(key, name, str): _typed(value, name, str, int, float, bool, _NONE)
        for key, value in _field(header, name, dict).items()
    }


def _typed(value: Any, name: str, *kinds: type) -> Any:
    sound = type(value) in kinds
    if isinstance(value, int | float):
        sound &= abs(value) < (2**63 if isinstance(value, int) else math.inf)
    _require(sound, f"its field {name!r} is missing or of the wrong kind")
    # JSON can spell half a character, which no page or file could then hold.
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _damaged(otherwise)


def _damaged(cause: str) -> InputError:
    return InputError(f"The analysis is damaged: {cause}. Use another copy, or save it again.")


def _foreign() -> InputError:
    return InputError(f"This is not an analysis. Choose a {SUFFIX} file that Offbeat saved.")
