"""Modules that are slow to import, and that only views behind a tab need."""

from importlib import import_module
from typing import Any


class _OnFirstUse:
    """Unlike a lazy module it stays out of `sys.modules`, where Panel would find and load it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        import_module("offbeat_app.views.holoviews_plot")  # which registers HoloViews' backend
        return getattr(import_module(self._name), attribute)


hv, hv_plot = _OnFirstUse("holoviews"), _OnFirstUse("offbeat_app.views.holoviews_plot")
