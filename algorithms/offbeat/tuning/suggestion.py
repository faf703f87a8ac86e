"""What tuning returns."""

from dataclasses import dataclass
from typing import Any

COVERAGE = 0.98
"""The share of a normal stretch that a setting's rules should cover."""
# With a lower grade, the method misses most of what it was shown.
_POOR = 1 / 3


@dataclass(frozen=True)
class Suggestion:
    parameters: dict[str, Any]
    """Keywords for `RRA` or `RuleDensity`: window, PAA, alphabet, and others that it changes."""
    coverage: float
    """The share of the stretch's points that the pruned grammar covers."""
    ratio: float
    """Rules after pruning over rules before; 1 if there are none."""
    rules: int
    """How many are left after pruning."""
    tried: int
    """How many settings had been tried."""
    found: float | None = None
    """How well it finds the known faults, from 0 to 1. None if chosen by coverage."""
    found_by_default: float | None = None
    """The same with no arguments."""

    @property
    def summary(self) -> str:
        """What the search found, in a sentence."""
        if self.found is None or self.found_by_default is None:
            return f"{self.ratio:.0%} of the rules cover {self.coverage:.0%} of the points."
        score = f"{self.found:.0%} at finding test faults"
        if self.found > self.found_by_default:
            return f"It scores {score}, against {self.found_by_default:.0%} for the defaults."
        return f"No setting is clearly better than the defaults, which score {score}."

    @property
    def warnings(self) -> list[str]:
        if self.found is not None and self.found < _POOR:
            return [
                "Even this setting misses most test faults, because the normal data varies as much "
                "by itself. Try Auto, or tune on a longer or more regular stretch."
            ]
        if self.found is None and self.coverage < COVERAGE:
            return [
                f"No setting that was tried covers {COVERAGE:.0%} of the points; the best covers "
                f"{self.coverage:.1%}. Tune on a longer or more regular stretch."
            ]
        return []
