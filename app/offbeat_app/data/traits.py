"""What each method offers the page. A new detector gets the defaults, and needs no entry."""

from typing import NamedTuple

AUTO, DENSITY, RRA, GRAPH = "auto", "density", "rra", "series2graph"
"""The keys of the methods that the first screen is built around."""


class Traits(NamedTuple):
    letter: str = "A"
    """Before the numbers of its anomalies."""
    initial: str = ""
    """Its sign among those that agree, if not its key's first letter."""
    score: tuple[str, str] = "Score", "Higher is stranger."
    """What its scores are called, and what they mean."""
    section: str = ""
    """The heading of its sliders, if not its title."""
    gives_findings: bool = False
    """Whether it scans all channels, chooses its own lengths, and tells what is clear."""
    takes_model: bool = False
    is_quadratic: bool = False
    """On a long series, such a method does not follow the sliders, but waits to be asked."""


_NEAREST = "How far it is from its nearest match"
_TRAITS = {
    AUTO: Traits(letter="", gives_findings=True),
    DENSITY: Traits(section="Grammar"),
    RRA: Traits(
        "D", score=("Distance", f"{_NEAREST}, allowing for its length."), section="Grammar"
    ),
    GRAPH: Traits(initial="G", section="Graph"),
    "exemplars": Traits(initial="X", takes_model=True),
    "discords": Traits("D", "=", ("Distance", f"{_NEAREST}."), is_quadratic=True),
}


def traits(method: str) -> Traits:
    return _TRAITS.get(method, Traits())
