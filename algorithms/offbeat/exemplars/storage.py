"""A model as bytes. The format is described in docs/methods/exemplars.md.

Every version that was ever written must stay readable: add a version, and never change one.
"""

import json
import zlib
from typing import Any, NamedTuple

import numpy as np

from offbeat.arrays import Ints
from offbeat.detector import SHORTEST_WINDOW
from offbeat.envelope import unwrapped, wrapped
from offbeat.errors import InputError
from offbeat.exemplars.features import LARGEST, STATISTICS, Layout, Scaling, Singles

VERSION = 2
LARGEST_MODEL = 2**22
"""In bytes: several times what any model needs. A reader need not load more than this, plus one."""
MOST_WEIGHT = 100

_TITLE = b"offbeat exemplar model"
_MOST_ROWS = 1024
_MOST_POINTS = 2**40


class Contents(NamedTuple):
    """All that a model knows. Features are in scaled units, one exemplar a row."""

    layout: Layout
    scaling: Scaling
    threshold: float
    members: Ints
    means: Singles
    variances: Singles
    statistics_weight: float = 1.0


def encode(contents: Contents) -> bytes:
    header = {
        **contents.layout._asdict(),
        **contents.scaling._asdict(),
        "threshold": contents.threshold,
        "statistics": STATISTICS,
        "members": contents.members.tolist(),
    }
    # Format 1 where it will do, which older releases open. They would pass over a weight in it.
    version = 1
    if contents.statistics_weight != 1:
        version, header["statistics_weight"] = 2, contents.statistics_weight
    arrays = np.stack([contents.means, contents.variances]).astype("<f4")
    body = wrapped(_TITLE, version, header, arrays.tobytes())
    return body + _checksum(body)


def decode(data: bytes) -> Contents:
    if (parts := unwrapped(data, _TITLE, "model", VERSION)) is None:
        raise InputError("This is not an exemplar model. Choose a model that Offbeat saved.")
    version, header, rest = parts
    try:
        _require(len(data) <= LARGEST_MODEL, f"it is larger than {LARGEST_MODEL:,} bytes")
        _require(data[-4:] == _checksum(data[:-4]), "it was cut short or changed")
        return (_version_1 if version == 1 else _version_2)(json.loads(header), rest[:-4])
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise _damaged("its header does not describe its contents") from None


def _version_1(header: dict[str, Any], arrays: bytes) -> Contents:
    layout, members = Layout(*(header[name] for name in Layout._fields)), header["members"]
    centre, scale, threshold = (float(header[name]) for name in ("centre", "scale", "threshold"))
    _require(
        all(type(count) is int and 0 < count <= _MOST_POINTS for count in [*layout, *members])
        and layout.window >= max(SHORTEST_WINDOW, layout.stride, layout.smoothing)
        and 0 < len(members) <= _MOST_ROWS
        and bool(np.isfinite([centre, scale, threshold]).all())
        and min(scale, threshold) > 0
        and header["statistics"] == list(STATISTICS),
        "its header holds impossible values",
    )
    features = len(STATISTICS) + (layout.window - layout.smoothing) // layout.stride + 1
    means, variances = np.frombuffer(arrays, "<f4").reshape(2, len(members), features)
    _require(
        bool((np.abs(means) <= 4 * LARGEST).all())
        and bool(((variances >= 0) & (variances <= (4 * LARGEST) ** 2)).all()),
        "its exemplars hold impossible values",
    )
    return Contents(
        layout,
        Scaling(centre, scale),
        threshold,
        np.array(members, np.int64),
        means.astype(np.float32),
        variances.astype(np.float32),
    )


def _version_2(header: dict[str, Any], arrays: bytes) -> Contents:
    weight = float(header["statistics_weight"])
    _require(0 <= weight <= MOST_WEIGHT, "its header holds impossible values")
    return _version_1(header, arrays)._replace(statistics_weight=weight)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _damaged(otherwise)


def _damaged(cause: str) -> InputError:
    return InputError(f"The model is damaged: {cause}. Use another copy, or learn it again.")
