"""What a new browser tab starts with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from offbeat.sweep import Cell, sweep
from offbeat_app.files.table import Table


@dataclass(frozen=True)
class Opening:
    table: Table | None = None
    """None for a sample."""
    column: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    top: int | None = None
    path: Path | bytes | None = None
    """Where the table came from, so that it can be read again with other options."""
    reading: dict[str, Any] = field(default_factory=dict)
    preparation: dict[str, Any] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    """Other columns to show."""
    sample: str | None = None
    methods: tuple[str, ...] = ()
    listed: str | None = None
    run_sweep: Callable[..., list[Cell]] = sweep
    """`offbeat.sweep.sweep`, or the same on a cluster."""
