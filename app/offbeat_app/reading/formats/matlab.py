"""Columns from a MATLAB file of version 5 to 7."""

import io
import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pyarrow as pa

from offbeat.errors import InputError
from offbeat.progress import report
from offbeat_app.data import limits
from offbeat_app.data.wording import listed
from offbeat_app.reading.column import Column, Notes
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import TASK, damaged

_HEADER, _COMPRESSED, _BLOCK = 128, 15, 2**24
_RATE = re.compile(r"(.*\.)?(fs|sr|sfreq|srate|rate|sampl(e|ing)_?(rate|freq(uency)?))", re.I)
_SECONDS = 300


def read_matlab(content: bytes, notes: Notes) -> list[Column]:
    """The longest numeric variables, also inside structures. A matrix runs along its long side."""
    _check_elements(content)
    # SciPy's reader can crash on a damaged file, and must not take a server down with it.
    command = [sys.executable, "-P", str(Path(__file__).with_name("matlab_child.py"))]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise damaged("MATLAB file") from None
    with np.load(io.BytesIO(done.stdout)) as stored:
        arrays = {
            name: stored[f"arr_{place}"] for place, name in enumerate(stored["names"].tolist())
        }
    rates = [float(a) for name, a in arrays.items() if a.ndim == 0 and _RATE.fullmatch(name)]
    notes.rate = next((rate for rate in rates if 0 < rate < np.inf), None)
    series = {name: a.T if a.shape[0] < a.shape[-1] else a for name, a in arrays.items() if a.ndim}
    if not series:
        raise InputError("The MATLAB file has no vector or matrix of real numbers.")
    rows = max(map(len, series.values()))
    if shorter := [name for name, array in series.items() if len(array) < rows]:
        notes.warnings.append(f"Left out the variables that are shorter: {listed(shorter)}.")
    series = {name: array.reshape(rows, -1) for name, array in series.items() if len(array) == rows}
    limits.check_shape(rows, sum(array.shape[1] for array in series.values()))
    columns = {
        f"{name} {place + 1}" if array.shape[1] > 1 else name: pa.array(values.astype("f8"))
        for name, array in series.items()
        for place, values in enumerate(array.T)
    }
    return typed_columns(list(columns), list(columns.values()))


def _check_elements(content: bytes) -> None:
    """Each must be whole, and all together must unpack to no more than the limit."""
    layout = "<II" if content[126:128] == b"IM" else ">II"
    start, unpacked = _HEADER, 0
    try:
        while start != len(content):
            kind, size = struct.unpack_from(layout, content, start)
            packed, start = content[start + 8 : start + 8 + size], start + 8 + size
            stream = zlib.decompressobj()
            while kind == _COMPRESSED and (block := stream.decompress(packed, _BLOCK)):
                packed, unpacked = stream.unconsumed_tail, unpacked + len(block)
                limits.check_unpacked(unpacked)
                report(TASK, 0.05)
    except (struct.error, zlib.error):
        raise damaged("MATLAB file") from None
