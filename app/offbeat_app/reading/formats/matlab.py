"""Columns from a MATLAB file of level 4, or of version 5 to 7."""

import io
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.wording import listed
from offbeat_app.reading.column import Column
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats import matlab_size
from offbeat_app.reading.formats.typed import choose_part, plain, typed_columns
from offbeat_app.reading.source import damaged

Arrays = dict[str, np.ndarray]

_RATE = r"(fs|sr|sfreq|srate|rate|sampl(e|ing)_?(rate|freq(uency)?))"
_RATE_OF = re.compile(rf"((?P<before>\w+?)_)??{_RATE}(_?(?P<after>\d+)|_(?P<named>\w+))?", re.I)
_SECONDS = 300
# A shorter vector is rather a setting, such as a filter's band.
_SERIES = 16
_NO_SERIES = "The MATLAB file has no vector or matrix of real numbers."


def read_longest_variables(draft: Draft) -> None:
    """The longest real ones, also inside structures, with the file's first rate."""
    found, gathered = _variables(draft.content)
    arrays = {n: a for n, a in found.items() if a.dtype.kind in "biuf" and n not in gathered}
    rates = (r for n, r in _rates(arrays).items() if re.fullmatch(rf"(.*\.)?{_RATE}", n, re.I))
    draft.rate = next(rates, None)
    if not (series := {n: _along(a) for n, a in arrays.items() if a.size and 0 < a.ndim <= 2}):
        raise InputError(_NO_SERIES)
    rows = max(map(len, series.values()))
    if shorter := [name for name, array in series.items() if len(array) < rows]:
        draft.warnings.append(f"Left out the variables that are shorter: {listed(shorter)}.")
    draft.columns = _columns({name: array for name, array in series.items() if len(array) == rows})


def read_all_variables(draft: Draft) -> None:
    """Variables of one length and rate make a table. The others can be chosen as parts."""
    arrays, _ = _variables(draft.content)
    rates, tables = _rates(arrays), dict[tuple[int, float | None], Arrays]()
    holders = {name.rpartition(".")[0] for name, array in arrays.items() if array.size >= _SERIES}
    beside = dict[str, str | None]()
    for name, array in arrays.items():
        if why := _unfit(array):
            draft.left_out[name] = why
        else:
            own = _along(array, draft.reading.transpose)
            beside[name] = _rate_beside(name, rates, holders)
            tables.setdefault((len(own), rates.get(beside[name] or "")), {})[name] = own
    parts = {
        name: key
        for key, table in tables.items()
        for name in table
        if table[name].dtype.kind != "U"
    }
    for key in tables.keys() - parts.values():
        draft.left_out |= dict.fromkeys(tables[key], "holds text")
    if not parts:
        others = [f"{name} {why}" for name, why in draft.left_out.items()]
        raise InputError(_NO_SERIES + f" In it, {listed(others, 5)}." * bool(others))
    sizes = {name: rows for name, (rows, _) in parts.items()}
    _, draft.rate = key = parts[choose_part(draft, sizes, "variable", parts)]
    draft.left_out |= {rate: "gives the rate" for name in tables[key] if (rate := beside[name])}
    if rates and not draft.rate and not draft.reading.rate:
        draft.warnings.append(
            f"Nothing tells whether {listed(list(rates), 5)} is the rate of this series. Set the "
            "sampling rate."
        )
    if any(array.ndim == 2 for array in tables[key].values()):
        turned = any(own.shape != arrays[name].shape for name, own in tables[key].items())
        draft.settle("transpose", "yes" if turned else "no", "time runs along a matrix's long side")
    draft.columns = _columns(_real(tables[key], draft.warnings))


def _variables(content: bytes) -> tuple[Arrays, set[str]]:
    """Also names those that were gathered from cells or records."""
    matlab_size.check(io.BytesIO(content))
    # SciPy's reader can crash on a damaged file, and must not take a server down with it.
    command = [sys.executable, "-P", str(Path(__file__).with_name("matlab_child.py"))]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise damaged("MATLAB file") from None
    with np.load(io.BytesIO(done.stdout)) as stored:
        names = stored["names"]
        arrays = {name: stored[f"arr_{place}"] for place, name in enumerate(names.tolist())}
        return arrays, set(names[stored["gathered"].astype(bool)].tolist())


def _unfit(array: np.ndarray) -> str:
    if not array.size:
        return "is empty, sparse or an object"
    if array.ndim > 2:
        return f"has {array.ndim} dimensions ({' × '.join(map(str, array.shape))})"
    if array.ndim:
        return ""
    return "holds text" if array.dtype.kind == "U" else f"is a single number, {array.item():g}"


def _along(array: np.ndarray, transpose: str | None = None) -> np.ndarray:
    turn = transpose == "yes" if transpose else array.shape[0] < array.shape[-1]
    return array.T if turn else array


def _rates(arrays: Arrays) -> dict[str, float]:
    numbers = {n: float(a) for n, a in arrays.items() if not a.ndim and a.dtype.kind in "biuf"}
    named = (name for name in numbers if _RATE_OF.fullmatch(name.rpartition(".")[2]))
    return {name: numbers[name] for name in named if 0 < numbers[name] < np.inf}


def _rate_beside(name: str, rates: dict[str, float], holders: set[str]) -> str | None:
    """The one named after the variable, or else the nearest in its structure or around it."""
    nearness = {}
    for rate in rates:
        holder, _, leaf = rate.rpartition(".")
        words = _RATE_OF.fullmatch(leaf)
        owner = words and (words["before"] or words["after"] or words["named"] or "").casefold()
        if owner and not re.search(rf"(^|[\W_]|\D(?=\d)){owner}($|[\W_])", name.casefold()):
            continue
        around = not holder or name.startswith(f"{holder}.")
        if not around and holder in holders:  # it belongs to the series in that structure
            continue
        nearness[rate] = (bool(owner), around, len(holder) * around)
    best = [rate for rate in nearness if nearness[rate] == max(nearness.values())]
    return best[0] if len({rates[rate] for rate in best}) == 1 else None


def _real(table: Arrays, warnings: list[str]) -> Arrays:
    """A complex variable becomes three, after the real ones."""
    real = {name: array for name, array in table.items() if array.dtype.kind != "c"}
    if others := [name for name in table if name not in real]:
        warnings.append(
            f"The numbers in {listed(others, 5)} are complex. Their magnitudes, real parts and "
            "imaginary parts are columns of their own."
        )
    parts = {"magnitude": np.abs, "real": np.real, "imaginary": np.imag}
    return real | {f"{n} {word}": part(table[n]) for n in others for word, part in parts.items()}  # type: ignore[operator]


def _columns(table: Arrays) -> list[Column]:
    matrices = {name: array.reshape(len(array), -1) for name, array in table.items()}
    rows = max(map(len, matrices.values()))
    limits.check_shape(rows, sum(array.shape[1] for array in matrices.values()))
    columns = {
        f"{name} {place + 1}" if array.shape[1] > 1 else name: plain(
            pa.array(values if values.dtype.kind == "U" else values.astype("f8"))
        )
        for name, array in matrices.items()
        for place, values in enumerate(array.T)
    }
    return typed_columns(list(columns), list(columns.values()))
