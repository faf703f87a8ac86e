"""A search by example. Like a mark, it belongs to the file's rows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    start: int
    end: int
    channels: tuple[str, ...]
    """The columns that are compared."""
    normalize: bool = True
    """Whether shapes are compared, or values."""
    cut_off: float | None = None
    """The greatest distance that counts as alike; None to have it chosen."""
