"""Columns from a GPX file: the points of its tracks or, if it has none, of its routes."""

import math
from array import array
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.data.wording import counted
from offbeat_app.reading.column import named_columns
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.source import TASK

_BLOCK = 2**22
_DEEPEST = 64
# By the element's name, wherever in a point's extensions it lies.
_MEASURES = {"ele": "elevation", "speed": "speed", "hr": "heart rate", "heartrate": "heart rate"}
_MEASURES |= {"cad": "cadence", "cadence": "cadence", "power": "power", "atemp": "temperature"}
# A new segment that begins this many usual steps away is no pause, but a restart elsewhere.
_JUMP = 5


@dataclass
class _Points:
    latitude: array = field(default_factory=lambda: array("d"))
    longitude: array = field(default_factory=lambda: array("d"))
    measures: dict[str, array] = field(default_factory=dict)
    """Each is filled up to the last point that has it."""
    times: list[str] = field(default_factory=list)
    segment_starts: set[int] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.times)

    def add(self, attributes: dict[str, str]) -> None:
        check_points(len(self) + 1)
        self.latitude.append(_number(attributes.get("lat", "")))
        self.longitude.append(_number(attributes.get("lon", "")))
        self.times.append("")

    def padded(self, measure: str) -> array:
        values = self.measures.setdefault(measure, array("d"))
        values.extend([math.nan] * (len(self) - len(values)))
        return values


class _Collector:
    """Takes the parser's events, so that no tree of the document is ever held."""

    def __init__(self) -> None:
        self.tracks, self.routes = _Points(), _Points()
        self._holders = {"trkseg": self.tracks, "rte": self.routes}
        self._points = {"trkpt": self.tracks, "rtept": self.routes}
        self._open = [""]
        self._text: list[str] = []
        self._newest = ""
        self.left_out: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._open.append(name)
        self._text.clear()
        self._newest = name
        if len(self._open) > _DEEPEST:
            raise InputError("The elements nest too deeply for a GPX file. Export it again.")
        if name in self._points:
            self._points[name].add(attributes)
        elif name in self._holders:
            self._holders[name].segment_starts.add(len(self._holders[name]))

    def text(self, text: str) -> None:
        if self._open[-1] in _MEASURES or self._open[-1] == "time":
            self._text.append(text)

    def end(self, _: str) -> None:
        name = self._open.pop()
        if name == "time" and (points := self._points.get(self._open[-1])):
            points.times[-1] = "".join(self._text).strip()
        elif name in _MEASURES:
            for points in filter(None, map(self._points.get, self._open)):
                points.padded(_MEASURES[name])[-1] = _number("".join(self._text))
        elif name == "wpt":
            self.left_out["wpt"] = "is a waypoint, and no series"
        elif name == self._newest and self._is_in_a_point() and len(self.left_out) < _DEEPEST:
            self.left_out[name] = "is none of the measures that are read from GPX"

    def _is_in_a_point(self) -> bool:
        return not self._points.keys().isdisjoint(self._open)


def check_points(count: int) -> None:
    if count > limits.POINTS:
        raise InputError(f"There are more than {limits.POINTS:,} points, the limit. Open a part.")


def read_points(draft: Draft) -> None:
    found, warnings = _parse(draft.content), draft.warnings
    draft.left_out |= found.left_out
    points = found.tracks or found.routes
    if not points:
        raise InputError("The GPX file has no track or route. Waypoints alone make no series.")
    if found.tracks and found.routes:
        warnings.append("The file has tracks and planned routes. Only the tracks are read.")
        draft.left_out["rte"] = "is a planned route, and there is a track"
    if (segments := len(points.segment_starts - {len(points)})) > 1:
        warnings.append(f"Joined {segments:,} segments into one route.")
        steps = np.hypot(np.diff(points.latitude), np.diff(points.longitude))
        far = _JUMP * np.quantile(np.nan_to_num(steps), 0.9)
        seams = sorted(points.segment_starts - {0, len(points)})
        draft.restarts = [start - 1 for start in seams if steps[start - 1] > far]

    columns = {}
    if not (untimed := points.times.count("")):
        columns["time"] = pa.array(points.times, pa.large_string())
    elif untimed < len(points):
        warnings.append(f"Left out the times, which are missing at {counted(untimed, 'point')}.")
        draft.left_out["time"] = f"is missing at {counted(untimed, 'point')}"
    measures = {name: points.padded(name) for name in _MEASURES.values() if name in points.measures}
    for name, own in (
        {"latitude": points.latitude, "longitude": points.longitude} | measures
    ).items():
        if np.isfinite(values := np.frombuffer(own)).any():
            columns[name] = pa.array(values, from_pandas=True)
        elif name not in measures:
            raise InputError(f"No point has a {name} in decimal degrees. Export the track again.")
        else:
            draft.left_out[name] = "has no number"
    draft.columns = named_columns(list(columns), list(columns.values()))


def _parse(content: bytes) -> _Collector:
    found, parser = _Collector(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler = found.text
    # Entities can be declared only in a document type, which GPX has no use for.
    parser.StartDoctypeDeclHandler = _refuse_document_type
    content = content.lstrip() if content[1:2] != b"\0" else content
    try:
        for first in range(0, len(content), _BLOCK):
            report(TASK, 0.5 * first / len(content))
            parser.Parse(content[first : first + _BLOCK], first + _BLOCK >= len(content))
    except expat.ExpatError as error:
        raise InputError(
            f"The GPX file is damaged or cut short ({error}). Copy or export it again."
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError("The GPX file's encoding cannot be read. Save it as UTF-8.") from None
    return found


def _refuse_document_type(*_: object) -> None:
    raise InputError(
        "The GPX file has a DOCTYPE, whose entities could expand without bound. Remove it."
    )


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
