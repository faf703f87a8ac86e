"""The `offbeat` command and the web app.

The names in `__all__` are the public interface; the submodules are internal. Each name is
imported on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from offbeat_app.files.loading import load as load
    from offbeat_app.notebook import explore as explore

_MODULES = {"explore": "notebook", "load": "files.loading"}

__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
