"""What Auto knows about each anomaly."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Finding:
    reason: str
    """What differs from normal, and which methods agree, in plain words."""
    clear: bool
    """Whether it really stands out, or is only the strongest of ordinary stretches."""
    method: str | None
    """The key in `DETECTORS` that shows it best. None if only a simple check sees it."""
    parameters: dict[str, Any]
    """Values of that method's parameters that show it. `window` is always among them."""


@dataclass(frozen=True)
class Explanation:
    findings: list[Finding]
    """One for each anomaly, in the same order."""
