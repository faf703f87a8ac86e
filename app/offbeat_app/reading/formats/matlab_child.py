"""A script that turns a MATLAB file on standard input into plain arrays on standard output."""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.io import loadmat


def _arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        for field, inner in value.items():
            if not field.startswith("__"):
                yield from _arrays(f"{name}.{field}" if name else field, inner)
    elif isinstance(value, list):
        for place, inner in enumerate(value):
            yield from _arrays(f"{name} {place + 1}", inner)
    elif (array := np.asarray(value)).dtype.kind in "biuf" and array.size and array.ndim <= 2:
        yield name, array


if __name__ == "__main__":
    found = dict(_arrays("", loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)))
    np.savez(packed := io.BytesIO(), *found.values(), names=np.array(list(found), str))
    sys.stdout.buffer.write(packed.getvalue())
