"""What the user picked.

Rule and node numbers mean nothing once a slider has moved, so each pick is also anchored to a
place in the series, and finds its counterpart in a newer result from there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from offbeat.arrays import Flags, Floats, Ints
from offbeat.grammar.grammar import Grammar
from offbeat.graph.walk import Graph
from offbeat.results import Anomaly

# Finding a rule's counterpart takes a pass over all occurrences.
_MOST_FOLLOWED = 100


@dataclass(frozen=True)
class Stretch:
    start: int
    end: int

    def likeness(self, starts: Ints, ends: Ints) -> Floats:
        """Overlap over union with each of the other stretches; 0 or less for none."""
        shared = np.minimum(ends, self.end) - np.maximum(starts, self.start)
        return shared / (np.maximum(ends, self.end) - np.minimum(starts, self.start))

    def most_alike(self, starts: Ints, ends: Ints) -> int | None:
        likeness = self.likeness(starts, ends)
        return int(likeness.argmax()) if (likeness > 0).any() else None

    def widened(self, room: int, gaps: Flags) -> "Stretch":
        """By up to `room` points on each side, but into no gap. `gaps` has a flag a point."""
        sides = gaps[: self.start][::-1][:room], gaps[self.end :][:room]
        before, after = (int(np.append(side, True).argmax()) for side in sides)
        return Stretch(self.start - before, self.end + after)


@dataclass(frozen=True)
class AnomalyPick:
    method: str
    stretch: Stretch

    def index_in(self, anomalies: Sequence[Anomaly]) -> int | None:
        starts = np.array([anomaly.start for anomaly in anomalies])
        return self.stretch.most_alike(starts, np.array([anomaly.end for anomaly in anomalies]))


@dataclass(frozen=True)
class MatchPick:
    """The example of the search, or one of its matches."""

    stretch: Stretch


@dataclass(frozen=True, eq=False)
class RulePick:
    rules: tuple[int, ...]
    grammar: Grammar
    within: "Scope | None" = None
    """What the table was narrowed to, which it stays narrowed to."""
    gaps: bool = False
    """Whether the stretches between the occurrences are meant, and not the occurrences."""

    def rules_in(self, grammar: Grammar) -> tuple[int, ...]:
        """The picked rules, or in another grammar those that best cover their first occurrences."""
        if grammar is self.grammar:
            return self.rules
        old, new = self.grammar.occurrences, grammar.occurrences
        firsts = np.searchsorted(old.rule, self.rules[:_MOST_FOLLOWED])
        anchors = [Stretch(old.start[i], old.end[i]) for i in firsts]
        alike = (anchor.most_alike(new.start, new.end) for anchor in anchors)
        return tuple(dict.fromkeys(int(new.rule[i]) for i in alike if i is not None))


@dataclass(frozen=True, eq=False)
class NodePick:
    node: int
    graph: Graph

    def node_in(self, graph: Graph) -> int | None:
        """The picked node, or in another graph the one that its middle visit passes through."""
        if graph is self.graph:
            return self.node
        visits = self.graph.visits(self.node)
        return graph.node_near(int(visits[len(visits) // 2])) if len(visits) else None


@dataclass(frozen=True, eq=False)
class EdgePick:
    edge: int
    graph: Graph

    def edge_in(self, graph: Graph) -> int | None:
        """The picked edge, or in another graph the rarest one where it was walked halfway."""
        if graph is self.graph:
            return self.edge
        starts = self.graph.traversals(self.edge)
        middle = starts[len(starts) // 2 :][:1] + self.graph.pattern // 2
        edges = graph.path(middle, middle + 1)
        return int(edges[graph.edges.normality[edges].argmin()]) if len(edges) else None


@dataclass(frozen=True, eq=False)
class Centres:
    """The windows that are centred on these points, in order."""

    points: Ints


Scope = Stretch | Centres
Selection = Stretch | AnomalyPick | MatchPick | RulePick | NodePick | EdgePick
