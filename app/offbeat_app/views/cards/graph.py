"""The Series2Graph plot: the graph where it lies in the embedding, or the embedding itself."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from bokeh.transform import linear_cmap

from offbeat.graph.walk import Graph
from offbeat_app.data.traits import GRAPH
from offbeat_app.data.wording import counted
from offbeat_app.export.pictures.graph_look import (
    automatic_theta,
    edge_widths,
    radial_power,
    spread,
)
from offbeat_app.state.focus import Focus
from offbeat_app.state.selection import EdgePick, NodePick
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.bokeh_plot import BokehPlot, Columns, lines
from offbeat_app.views.pictures import Line, box_around, evenly, from_segments, joined, thinned_walk
from offbeat_app.views.plotting import movable
from offbeat_app.views.view import View
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import key
from offbeat_app.views.widgets.slider import Slider

_MOST_EDGES = 2500
_MOST_POINTS = 12_000
_ARROWS = 12
# How near a click must be, in pixels. Edges meet in a node, so on the dot itself it wins.
_REACH, _ON_A_NODE = 14, 5

_RARE, _NORMAL, _SELECTED = range(3)
_KEYS = {
    False: [(theme.NORMAL, "normal"), (theme.RARE, "rare")],
    True: [(theme.NORMAL, "path")],
}


class GraphView(View):
    name = slot = "graph"
    title = "Series2Graph"
    hint = (
        "Each node is a shape and each edge a step from one to the next. The heavy loop is normal "
        "behaviour, and thin detours are rare. Click a node or an edge to see its subsequences."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._job = workspace.methods.graph
        self._plot = _plot(self._tapped)
        self.body = self._plot.pane
        self._plot.on_resize = self._draw
        self._theta = Slider(
            self._set_theta,
            label="θ",
            hint="Edges whose weight × (degree − 1) reaches θ are normal, and drawn dark.",
            optional=True,
            logarithmic=True,
            travel=[1, 100],
            limits=[1, None],
            css_classes=["inline"],
        )
        self.footer, self._embedding = self._theta, False
        self._drawn: tuple[object, ...] = ()
        self._power = 1.0

        watch(self._job, self._draw, "result", "busy", "error")
        watch(workspace.focusing, self._draw, "result")
        watch(workspace.inputs, self._open, "subject")
        self._draw()

    def _open(self, *_: object) -> None:
        self._set_theta(self._theta.value if self.workspace.inputs.incoming.has_grown else None)

    def _choose(self, embedding: bool) -> None:
        self._embedding = embedding
        self._draw()

    def _set_theta(self, theta: int | None) -> None:
        self._theta.value = theta
        self._draw()

    def _draw(self, *_: object) -> None:
        graph = self._job.result.evidence if self._job.result else None
        hint = "Show the graph, or the raw path of the subsequences that it summarises."
        modes = {"Graph": False, "Embedding": True}
        self.key.show(
            self.key.switch("Picture", hint, modes, self._embedding, self._choose),
            *(key(*each) for each in _KEYS[self._embedding]),
        )
        focus = self.workspace.focusing.result
        focus = focus if focus and focus.graph is graph else None
        drawn = graph, focus, self._theta.value, self._embedding, *self._plot.pixels.values()
        if drawn != self._drawn:
            self._drawn = drawn
            self._paint(graph, focus or Focus())
        if graph is None or len(graph.nodes) == 0:
            empty = "The series never circles in this embedding. Try another pattern length."
            self.set_status("", self._job, empty=empty if graph else self.switched_off(GRAPH))
            return
        normal = int((graph.edges.normality >= (self._theta.value or self._theta.automatic)).sum())
        nodes, edges = counted(len(graph.nodes), "node"), counted(len(graph.edges.weight), "edge")
        amber = " · selection in amber" * bool(focus and len(focus.starts))
        enlarged = " · centre enlarged" * (self._power < 1)
        self.set_status(f"{nodes}, {normal:,} of {edges} normal{enlarged}{amber}", self._job)

    def _paint(self, graph: Graph | None, focus: Focus) -> None:
        if graph is None or len(graph.nodes) == 0:
            self._plot.show()
            return
        highest = int(graph.edges.normality.max(initial=2))
        self._theta.follow(travel=[1, max(2, highest)], automatic=automatic_theta(graph.edges))
        self._power = radial_power(graph)
        graph = replace(graph, nodes=spread(graph.nodes, self._power))
        box = box_around(graph.nodes)
        if self._embedding:
            layers = {"walk": _walk(graph, focus, self._power)}
        else:
            edges = _edges(graph, focus, self._theta.value or self._theta.automatic)
            width, height = self._plot.pixels.values()
            stretch = (box[1] - box[0]) / (box[3] - box[2]) * height / width
            layers = {"edges": edges, "arrows": _arrows(edges, stretch)}
        self._plot.show(box, nodes=_nodes(graph, focus), **layers)

    def _tapped(self, x: float, y: float) -> None:
        workspace, figure = self.workspace, self._plot.figure
        if self._job.result is None or not len(self._job.result.evidence.nodes):
            return
        graph = self._job.result.evidence
        spans = [axis.end - axis.start for axis in (figure.x_range, figure.y_range)]
        scale = np.array([*self._plot.pixels.values()]) / spans
        nodes = (spread(graph.nodes, self._power) - [x, y]) * scale
        to_nodes = np.hypot(*nodes.T)
        to_edges = from_segments(nodes[graph.edges.source], nodes[graph.edges.target])
        if to_nodes.min() > _ON_A_NODE and self._embedding:
            apart = np.hypot(*((spread(graph.embedding, self._power) - [x, y]) * scale).T)
            if apart[start := int(np.nanargmin(apart))] < _REACH:
                workspace.go.to_window(start + graph.pattern // 2, graph.pattern)
                workspace.bring_into_sight(np.array([start]), graph.pattern)
        elif to_nodes.min() > _ON_A_NODE and to_edges.min(initial=_REACH) < min(
            _REACH, 0.99 * to_nodes.min()
        ):
            workspace.selection = EdgePick(edge := int(to_edges.argmin()), graph)
            workspace.bring_into_sight(graph.traversals(edge), graph.pattern)
        elif to_nodes.min() < _REACH:
            workspace.selection = NodePick(node := int(to_nodes.argmin()), graph)
            workspace.bring_into_sight(graph.visits(node), graph.pattern)


def _plot(on_tap: Callable[[float, float], None]) -> BokehPlot:
    canvas = BokehPlot("graph", on_tap)
    plot = canvas.figure
    movable("graph")(plot)
    for axis in plot.axis:
        axis.update(ticker=[], major_tick_out=0, major_label_standoff=0)
    canvas.name_axes("shape, first component", "second component")
    canvas.add_lines("walk")
    kinds = linear_cmap("color", [theme.RARE, theme.NORMAL, theme.SELECTED], _RARE, _SELECTED)
    edges = canvas.source("edges", "x0", "y0", "x1", "y1", "color", "width")
    plot.segment(source=edges, line_color=kinds, line_width="width")
    nodes = canvas.source("nodes", "x", "y", "color", "size")
    dots = linear_cmap("color", [theme.RARE, theme.INK, theme.SELECTED], _RARE, _SELECTED)
    plot.scatter(source=nodes, size="size", fill_color=dots, line_color=None)
    arrows = canvas.source("arrows", "x", "y", "color", "angle")
    plot.scatter(
        source=arrows,
        marker="triangle",
        size=12,
        angle="angle",
        fill_color=kinds,
        line_color="white",
    )
    return canvas


def _arrows(edges: Columns, stretch: float) -> Columns:
    """On the longest edge in each direction from the middle. A unit upward is `stretch` across."""
    x, y = (edges["x0"] + edges["x1"]) / 2, (edges["y0"] + edges["y1"]) / 2
    across, up = edges["x1"] - edges["x0"], (edges["y1"] - edges["y0"]) * stretch
    sectors = (
        (np.arctan2((y - y.mean()) * stretch, x - x.mean()) * _ARROWS / (2 * np.pi)) // 1
        if len(x)
        else x
    )
    order = np.lexsort([-np.hypot(across, up), edges["color"] == _RARE])
    chosen = order[np.unique(sectors[order], return_index=True)[1]]
    angle = np.arctan2(up, across)[chosen] - np.float32(np.pi / 2)
    columns = {"x": x[chosen], "y": y[chosen], "color": edges["color"][chosen], "angle": angle}
    return {name: column.tolist() for name, column in columns.items()}  # an array is two messages


def _edges(graph: Graph, focus: Focus, theta: float) -> Columns:
    edges = graph.edges
    kind = np.where(edges.normality >= theta, _NORMAL, _RARE)
    width = edge_widths(edges, kind == _NORMAL)
    kind[focus.edges] = _SELECTED
    width[focus.edges] = width[focus.edges].clip(
        min=4 if len(focus.edges) == 1 else 2.2 if len(focus.edges) < 300 else 1
    )
    shown = np.lexsort([edges.weight, kind])[-_MOST_EDGES:]
    (x0, y0), (x1, y1) = graph.nodes[edges.source[shown]].T, graph.nodes[edges.target[shown]].T
    columns = {"x0": x0, "y0": y0, "x1": x1, "y1": y1, "color": kind[shown], "width": width[shown]}
    return {name: column.astype(np.float32) for name, column in columns.items()}


def _nodes(graph: Graph, focus: Focus) -> Columns:
    traffic = np.bincount(graph.edges.source, graph.edges.weight, len(graph.nodes))
    share = traffic / traffic.max(initial=1)
    kind, size = np.where(share > 0.1, _NORMAL, _RARE), 3 + 3 * np.sqrt(share)
    if focus.node is not None:
        kind[focus.node], size[focus.node] = _SELECTED, 15
    order = kind.argsort(kind="stable")
    x, y = graph.nodes[order].T
    columns = {"x": x, "y": y, "color": kind[order], "size": size[order]}
    return {name: column.astype(np.float32) for name, column in columns.items()}


def _walk(graph: Graph, focus: Focus, power: float) -> Columns:
    drawn = [Line(thinned_walk(graph.embedding, _MOST_POINTS), theme.NORMAL, 0.7, 0.45)]
    if focus.node is None and len(focus.starts):
        # The subsequences centred in each stretch.
        mean = int(np.mean(focus.ends - focus.starts))
        shown = evenly(len(focus.starts), max(1, _MOST_POINTS // 2 // mean))
        edges = np.column_stack([focus.starts[shown], focus.ends[shown]]) - graph.pattern // 2
        path = joined(graph.embedding[start:end] for start, end in edges.clip(0))
        drawn.append(Line(thinned_walk(path, _MOST_POINTS // 2), theme.SELECTED, 2.0))
    return lines([line._replace(points=spread(line.points, power)) for line in drawn])
