"""Allocators keep what was freed for later, which would look like a leak in a long run."""

import ctypes
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_LARGE_BYTES = 128 * 1024


def use_one_heap() -> None:
    """Every job has a new thread, and each thread's own heap would keep what it has once needed."""
    _call("mallopt", _M_ARENA_MAX, 1)


def return_large_blocks() -> None:
    """From now on, give every large array back to the system as soon as it is freed.

    Arrays that keep growing never fit the holes that earlier ones left in the heap. Arrow's own
    allocator reads a large file sooner, but gives less back.
    """
    _call("mallopt", _M_MMAP_THRESHOLD, _LARGE_BYTES)
    _call("mallopt", _M_TRIM_THRESHOLD, _LARGE_BYTES)
    if arrow := sys.modules.get("pyarrow"):
        arrow.set_memory_pool(arrow.system_memory_pool())


def release_unused() -> None:
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    """Only glibc has these functions."""
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
