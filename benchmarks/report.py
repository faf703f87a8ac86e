"""Tables of figures, printed as Markdown so that they can go into the docs as they are."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Report:
    title: str
    method: str
    """How the figures were measured, in a sentence or two."""
    header: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)

    def add(self, *cells: object) -> None:
        self.rows.append(cells)

    def check(self, target: str, met: bool) -> str:
        """Record whether a target was met, and give the word for its cell."""
        if not met:
            self.missed.append(f"{self.title}: {target}")
        return "yes" if met else "**no**"

    def __str__(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        table = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
        return f"### {self.title}\n\n{self.method}\n\n{table}\n"
