"""What the one selection means for each view, given the latest results."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from offbeat.arrays import Ints
from offbeat.grammar.grammar import Grammar
from offbeat.grammar.statistics import gaps
from offbeat.graph.walk import Graph
from offbeat.numerics.matching import best_matches
from offbeat.numerics.windows import Flatness
from offbeat.results import Detection, Match
from offbeat.series import Series
from offbeat_app.data.traits import DENSITY, GRAPH, RRA, traits
from offbeat_app.data.wording import counted
from offbeat_app.export.findings import labels
from offbeat_app.export.matches import Matches
from offbeat_app.export.pictures.expected import is_by_rate, rises
from offbeat_app.export.results import columns_of, reason
from offbeat_app.export.verdict import statement
from offbeat_app.state.selection import (
    AnomalyPick,
    Centres,
    EdgePick,
    MatchPick,
    NodePick,
    RulePick,
    Scope,
    Selection,
    Stretch,
)
from offbeat_app.state.subject import Subject

_MATCHES = 3
_ASIDE = {"dismissed": "Dismissed", "settled": "Like a dismissed one"}


def _none() -> Ints:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Focus:
    description: str = ""
    starts: Ints = field(default_factory=_none)
    ends: Ints = field(default_factory=_none)
    """The selected stretches."""
    groups: Ints | None = None
    """For several rules, which of them each stretch belongs to."""
    matches: tuple[Match, ...] = ()
    """What the single selected stretch resembles most, nearest first."""
    matches_are: str = "best matches"
    """What the key calls them."""
    compared: Stretch | None = None
    """What they match: that stretch, with its surroundings if it is a finding or too short."""
    is_search: bool = False
    """Whether the matches are a search's, which lie in the series even beside a reference."""
    anomaly: tuple[str, int] | None = None
    """The method and the index in its list."""
    finding: Any = None
    """For one of Auto's anomalies, its reason and the settings that show it."""
    channels: tuple[str, ...] = ()
    """The columns responsible for it, if Auto scanned several."""
    rules: tuple[int, ...] = ()
    rules_note: str = ""
    within: Scope | None = None
    """Only the rules that occur here are listed."""
    as_values: bool = False
    """Whether its shape would hide what happened."""
    node: int | None = None
    edges: Ints = field(default_factory=_none)
    graph: Graph | None = None
    """The graph that `node` and `edges` count in."""

    @property
    def match_length(self) -> int:
        return self.compared.end - self.compared.start if self.compared else 0


@dataclass(frozen=True)
class Scene:
    """The results that a selection is read against."""

    subject: Subject
    flatness: Flatness | None
    detections: Mapping[str, Detection[Any]]
    search: Matches | None = None
    by_rate: bool = False
    """Whether a counter's stretches are matched by its rate, as Auto saw them."""

    @cached_property
    def series(self) -> Series:
        own, reference = self.subject.dataset.values, self.subject.reference
        if not self.by_rate:
            return self.subject.series
        return Series.of(rises(own), None if reference is None else rises(reference))

    @property
    def grammar(self) -> Grammar | None:
        found = self.detections.get(DENSITY)
        return found.evidence.grammar if found else None

    @property
    def graph(self) -> Graph | None:
        found = self.detections.get(GRAPH)
        return found.evidence if found else None


def focus_on(selection: Selection, scene: Scene) -> Focus:
    match selection:
        case AnomalyPick():
            focus = _on_anomaly(selection, scene)
        case MatchPick():
            focus = _on_match(selection.stretch, scene)
        case RulePick():
            focus = _on_rules(selection, scene)
        case NodePick():
            return _on_node(selection, scene)
        case EdgePick():
            return _on_edge(selection, scene)
        case Stretch():
            focus = replace(_on_stretch(selection, scene, "Selection"), within=selection)
    if scene.graph is None:
        return focus
    # The path of the subsequences centred in the selection, which is where their scores are drawn.
    half = scene.graph.pattern // 2
    edges = scene.graph.path(focus.starts - half, focus.ends + scene.graph.pattern - half - 1)
    return replace(focus, edges=edges, graph=scene.graph)


def _on_stretch(
    stretch: Stretch, scene: Scene, name: str, matches: list[Match] | None = None
) -> Focus:
    start, end = stretch.start, stretch.end
    series = scene.series
    description = f"{name}, {scene.subject.axis.stretch(start, end)}"
    if series.missing[start:end].any():
        matches, description = [], f"{description}, holds a gap or normal data, so is drawn alone"
    elif matches is None:
        matches = best_matches(series, start, end, _MATCHES, scene.flatness)
    if matches:
        what = "nearest match" if len(matches) == 1 else f"{len(matches)} best matches"
        description += f", over its {what}"
    return Focus(
        description, np.array([start]), np.array([end]), matches=tuple(matches), compared=stretch
    )


def _on_anomaly(pick: AnomalyPick, scene: Scene) -> Focus:
    found = scene.detections.get(pick.method)
    index = pick.index_in(found.anomalies) if found else None
    if found is None or index is None:
        return _on_stretch(pick.stretch, scene, "No longer listed" if found else "Candidate")
    stretch = Stretch(found.anomalies[index].start, found.anomalies[index].end)
    if pick.method == RRA:
        return _on_discord(stretch, found, index, scene)
    matches, compared, label = None, stretch, labels(pick.method, found)[index]
    name = f"{'Discord' if pick.method == 'discords' else 'Anomaly'} {label}"
    finding = found.evidence.findings[index] if traits(pick.method).gives_findings else None
    window = found.parameters["window"] or finding.parameters["window"]  # type: ignore[union-attr]
    if finding and is_by_rate(scene.subject.dataset, found):
        scene = replace(scene, by_rate=True)
    if finding and not finding.parameters.get("normalize", finding.method is not None):
        # A change of level shows only as values, and beside the level around it.
        scene, window = replace(scene, flatness=None), max(32, 2 * (stretch.end - stretch.start))
    elif finding:  # a cycle that comes early is odd only beside its neighbours
        window = max(window, 2 * (stretch.end - stretch.start))
    if pick.method == "discords":  # which may have compared raw values
        nearest = int(found.evidence.matches[stretch.start])
        matches = [Match(nearest, nearest + window, found.anomalies[index].score)]
    elif (room := (window - (stretch.end - stretch.start)) // 2) > 0:
        compared, matches = _in_surroundings(stretch, room, scene)
    focus = _on_stretch(stretch, scene, name, matches)
    if finding:
        dataset = scene.subject.dataset
        name = f"Finding {label}" if finding.clear else f"Candidate {label}, not clear"
        name = _ASIDE.get(finding.standing, name)
        when = statement(dataset, found, index).when
        description = f"{name}, {when}: {reason(dataset, stretch.start, finding)}"
        channels = tuple(columns_of(dataset, finding)) if dataset.channels else ()
        focus = replace(focus, finding=finding, channels=channels, description=description)
        focus = replace(focus, as_values=scene.flatness is None)
    return replace(focus, anomaly=(pick.method, index), within=stretch, compared=compared)


def _in_surroundings(stretch: Stretch, room: int, scene: Scene) -> tuple[Stretch, list[Match]]:
    """With `room` points on each side, and its matches. They match as far as the nearest gaps."""
    series = scene.series
    whole = Stretch(max(0, stretch.start - room), min(len(series), stretch.end + room))
    part = stretch.widened(room, series.missing)
    before, after = part.start - whole.start, whole.end - part.end
    return whole, [
        Match(match.start - before, match.end + after, match.distance)
        for match in best_matches(series, part.start, part.end, _MATCHES, scene.flatness)
        if before <= match.start and match.end + after <= len(series.reference or series)
    ]


def _on_discord(stretch: Stretch, found: Detection[Any], index: int, scene: Scene) -> Focus:
    discord = found.evidence.discords[index]
    match = Match(discord.match, discord.match + stretch.end - stretch.start, discord.distance)
    focus = _on_stretch(stretch, scene, f"Discord D{index + 1}", [match])
    focus = replace(focus, anomaly=(RRA, index))
    if found.evidence.grammar is not scene.grammar:  # the rules on show are already newer
        return focus
    if discord.rule is None:
        return replace(focus, rules_note="No rule covers this discord")
    return replace(focus, rules=(discord.rule,), rules_note=f"An occurrence of R{discord.rule}")


def _on_match(stretch: Stretch, scene: Scene) -> Focus:
    """The example over all that are alike, or one match over the example."""
    found, place = scene.search, scene.subject.axis.stretch(stretch.start, stretch.end)
    starts = [match.start for match in found.nearest] if found else []
    if found is None or stretch.start not in (found.start, *starts):
        return replace(_on_stretch(stretch, scene, "Selection"), within=stretch)
    if stretch.start == found.start:
        matches, named = found.alike or found.nearest[:1], "alike" if found.alike else "nearest"
        others = f"the {found.count} alike" if found.alike else "its nearest match; none is alike"
        description = f"The example, {place}" + f", over {others}" * bool(matches)
    else:
        own = found.nearest[rank := starts.index(stretch.start)]
        matches, named = [Match(found.start, found.end, own.distance)], "the example"
        beyond = ", beyond the cut-off" * (own.distance > found.cut_off)
        description = f"Match M{rank + 1}, {place}{beyond}, over the example"
    return Focus(
        description,
        np.array([stretch.start]),
        np.array([stretch.end]),
        matches=tuple(matches),
        matches_are=named,
        compared=stretch,
        is_search=True,
        channels=found.example.channels if scene.subject.dataset.channels else (),
        within=stretch,
        as_values=not found.example.normalize,
    )


def _on_rules(pick: RulePick, scene: Scene) -> Focus:
    rules = pick.rules_in(scene.grammar) if scene.grammar else ()
    if scene.grammar is None or not rules:
        return Focus("No rule covers the place of the selected one any more", within=pick.within)
    occurrences = scene.grammar.occurrences
    chosen = np.isin(occurrences.rule, rules)
    names = ", ".join(f"R{rule}" for rule in rules) if len(rules) <= 6 else f"{len(rules):,} rules"
    if pick.gaps:
        starts, ends = gaps(scene.grammar, rules)
        description = f"{counted(len(starts), 'gap')} between the occurrences of {names}"
        return Focus(description, starts, ends, rules=rules, within=pick.within)
    order = np.argsort(rules)
    return Focus(
        f"{counted(int(chosen.sum()), 'occurrence')} of {names}",
        occurrences.start[chosen],
        occurrences.end[chosen],
        groups=order[np.searchsorted(rules, occurrences.rule[chosen], sorter=order)],
        rules=rules,
        within=pick.within,
    )


def _on_node(pick: NodePick, scene: Scene) -> Focus:
    node = pick.node_in(scene.graph) if scene.graph else None
    if scene.graph is None or node is None:
        return Focus("The selected node has no counterpart in this graph")
    focus = _on_subsequences(scene.graph.visits(node), scene.graph, scene, f"through node {node}")
    return replace(focus, node=node)


def _on_edge(pick: EdgePick, scene: Scene) -> Focus:
    edge = pick.edge_in(scene.graph) if scene.graph else None
    if scene.graph is None or edge is None:
        return Focus("The selected edge has no counterpart in this graph")
    edges = scene.graph.edges
    where = f"along the edge from node {edges.source[edge]} to {edges.target[edge]}"
    focus = _on_subsequences(scene.graph.traversals(edge), scene.graph, scene, where)
    return replace(focus, edges=np.array([edge]))


def _on_subsequences(starts: Ints, graph: Graph, scene: Scene, where: str) -> Focus:
    """A lone one is shown over its matches."""
    focus = Focus(f"{counted(len(starts), 'subsequence')} {where}", starts, starts + graph.pattern)
    if len(starts) == 1:
        own = Stretch(int(focus.starts[0]), int(focus.ends[0]))
        focus = _on_stretch(own, scene, focus.description)
    return replace(focus, within=Centres(starts + graph.pattern // 2), graph=graph)
