"""The array types that kernels take. One type each, so that a kernel compiles once."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Times = NDArray[np.datetime64]

# glibc keeps freed memory for reuse only up to the size of the largest block that it has freed.
# Freeing this untouched one spares every later detection a page fault for each page of its arrays.
np.empty(2**21)


def runs(flags: Flags) -> tuple[Ints, Ints]:
    """The starts and (excluded) ends of the runs of True."""
    padded = np.concatenate(([False], flags, [False]))
    changes = np.flatnonzero(padded[1:] != padded[:-1])
    return changes[0::2].copy(), changes[1::2].copy()
