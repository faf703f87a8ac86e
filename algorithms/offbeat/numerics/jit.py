"""The `kernel` decorator: numba, with a disk cache that is safe to rely on.

numba's own `cache=True` fails at import when it finds no writable folder, and keeps stale code
when a kernel's helper in another file changes. Here each module's kernels are cached in a folder
named after the module's source, its constants, and the kernels that it imports.
"""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import caching, event
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_POLL_SECONDS = 0.03

helpers: list[subprocess.Popen[bytes]] = []
"""Processes that are filling the cache. A kernel that is not there yet waits for them."""


def kernel(function: Function) -> Function:
    """Compile `function`. It runs without the GIL, and divides by zero as numpy does."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered and fused, so that its loops vectorise.

    NaN and infinity keep their meaning.
    """
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def inline_kernel(function: Function) -> Function:
    """A small helper, merged into its callers so that passing arrays to it costs nothing."""
    return _compile(function, inline="always")


def is_compiling() -> bool:
    """Whether some thread is compiling a kernel that the cache did not have."""
    return _Compilations.running > 0 or _helpers_are_busy()


def lacks_cache(module_name: str) -> bool:
    """Whether none of this module's kernels is in the cache, although they could be."""
    caches = [getattr(value, "_cache", None) for value in vars(sys.modules[module_name]).values()]
    own = [each for each in caches if isinstance(each, _ForgivingCache)]
    return bool(own) and not any(each.is_filled for each in own if each.module == module_name)


def _helpers_are_busy() -> bool:
    return any(helper.poll() is None for helper in helpers)


class _Compilations(event.Listener):
    running = 0  # changed under numba's compiler lock

    def on_start(self, _: object) -> None:
        _Compilations.running += 1

    def on_end(self, _: object) -> None:
        _Compilations.running -= 1


event.register("numba:compile", _Compilations())


class _ForgivingCache(caching.FunctionCache):
    """A file that is damaged, or cannot be written, only costs the time to compile again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.module = function.__module__

    @property
    def is_filled(self) -> bool:
        with suppress(Exception):
            return bool(self._cache_file._load_index())
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        while _helpers_are_busy() and not self.is_filled:
            time.sleep(_POLL_SECONDS)
        try:
            # numba would first import all that it can compile, which takes longer than a small
            # analysis. Compiled code needs only the allocator.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # noqa: BLE001 (unpickling random bytes can raise anything)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(
        function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    if not numba.config.DISABLE_JIT and (root := _cache_root()):
        # numba reads the setting here, once; restoring it leaves other libraries alone.
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
        try:
            dispatcher._cache = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = usual
    return dispatcher


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of this module and, in turn, of each that it imports kernels or tuples from.

    A constant is compiled in wherever it was defined, so the constants' values count too.
    """
    module = sys.modules[module_name]
    sources = {
        value.__module__
        for value in vars(module).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
        or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256(Path(__file__).read_bytes() + Path(str(module.__file__)).read_bytes())
    constants = {
        name: value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for name, value in vars(module).items()
        if isinstance(value, int | float | tuple | np.ndarray | np.generic)
    }
    digest.update(re.sub(" at 0x[0-9a-fA-F]+", "", repr(sorted(constants.items()))).encode())
    for source in sorted(sources - {module_name}):
        if source.startswith("offbeat"):
            digest.update(_fingerprint(source).encode())
    return digest.hexdigest()[:16]


@cache
def _cache_root() -> Path | None:
    """The first writable folder of this user's own. Cached kernels are code, so owners matter."""
    for folder in _cache_candidates():
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid():
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _cache_candidates() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if setting := os.environ.get(variable):
            yield Path(setting) / "offbeat"
    with suppress(RuntimeError):  # no home folder
        yield Path.home() / ".cache" / "offbeat"
    with suppress(OSError):  # no temporary folder
        user = os.getuid() if hasattr(os, "getuid") else "user"
        yield Path(tempfile.gettempdir()) / f"offbeat-{user}"
