"""Handing freed memory back to the system."""

import ctypes
import sys


def release() -> None:
    """Allocators keep what was freed for later, which would look like a leak in a long run."""
    if "pyarrow" in sys.modules:
        sys.modules["pyarrow"].default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
