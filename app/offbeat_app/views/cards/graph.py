"""The Series2Graph plot: the graph where it lies in the embedding, or the embedding itself."""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from offbeat.graph.walk import Graph
from offbeat_app.data.wording import counted
from offbeat_app.export.pictures.graph_look import automatic_theta, edge_widths
from offbeat_app.state.focus import Focus
from offbeat_app.state.selection import NodePick
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.layers import Layers, Line, line_layer, movable, paths
from offbeat_app.views.pictures import box_around, evenly, joined, thinned_walk
from offbeat_app.views.view import View
from offbeat_app.views.widgets.basics import on_user_change, row
from offbeat_app.views.widgets.slider import Slider

_MOST_EDGES = 2500
_MOST_POINTS = 12_000
# How near a click must be to a node, as a share of the picture.
_REACH = 0.04

_RARE, _NORMAL, _SELECTED = range(3)


class GraphView(View):
    name = slot = "graph"
    title = "Series2Graph"
    hint = (
        "Each node is a shape and each edge a step from one to the next. The heavy loop is normal "
        "behaviour, and thin detours are rare. Click a node to see its subsequences."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._job = workspace.detections["series2graph"]
        self._layers = Layers(_elements(), self._tapped, movable("graph"), xaxis=None, yaxis=None)
        self.body = self._layers.pane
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
        self._mode = pn.widgets.RadioButtonGroup(
            options=["Graph", "Embedding"],
            description="Show the graph, or the raw path of the subsequences that it summarises.",
            **theme.widget(),
        )
        self.footer = row(self._theta, self._mode, sizing_mode="stretch_width")
        self._drawn: tuple[object, ...] = ()

        on_user_change(self._mode, self._draw)
        self._job.param.watch(self._draw, ["result", "busy", "error"])
        workspace.focusing.param.watch(self._draw, "result")
        workspace.inputs.param.watch(lambda _: self._set_theta(None), "subject")
        self._draw()

    def _set_theta(self, theta: int | None) -> None:
        self._theta.value = theta
        self._draw()

    def _draw(self, *_: object) -> None:
        graph = self._job.result.evidence if self._job.result else None
        focus = self.workspace.focusing.result
        focus = focus if focus and focus.graph is graph else None
        drawn = graph, focus, self._theta.value, self._mode.value
        if drawn != self._drawn:
            self._drawn = drawn
            self._paint(graph, focus or Focus())
        if graph is None or len(graph.nodes) == 0:
            empty = "The series never circles in this embedding. Try another pattern length."
            self.say("", self._job, empty=empty if graph else self.switched_off("series2graph"))
            return
        normal = int((graph.edges.normality >= (self._theta.value or self._theta.automatic)).sum())
        nodes, edges = counted(len(graph.nodes), "node"), counted(len(graph.edges.weight), "edge")
        self.say(f"{nodes}, {normal:,} of {edges} normal", self._job)

    def _paint(self, graph: Graph | None, focus: Focus) -> None:
        if graph is None or len(graph.nodes) == 0:
            self._layers.show()
            return
        highest = int(graph.edges.normality.max(initial=2))
        self._theta.param.update(
            travel=[1, max(2, highest)], automatic=automatic_theta(graph.edges)
        )
        layers: dict[str, Any]
        if self._mode.value == "Graph":
            layers = {"edges": _edges(graph, focus, self._theta.value or self._theta.automatic)}
        else:
            layers = {"walk": _walk(graph, focus)}
        self._layers.show(box_around(graph.nodes), nodes=_nodes(graph, focus), **layers)

    def _tapped(self, x: float, y: float) -> None:
        figure = self._layers.figure
        if figure is None or self._job.result is None or not len(self._job.result.evidence.nodes):
            return
        graph = self._job.result.evidence
        spans = [axis.end - axis.start for axis in (figure.x_range, figure.y_range)]
        distances = np.hypot(*((graph.nodes - [x, y]) / spans).T)
        if distances.min() < _REACH:
            self.workspace.selection = NodePick(int(distances.argmin()), graph)


def _elements() -> dict[str, hv.Element]:
    return {
        "walk": line_layer(),
        "edges": hv.Segments([], vdims=["kind", "width"]).opts(
            backend="bokeh",
            color="kind",
            cmap=[theme.FAINT, theme.NORMAL, theme.SELECTED],
            clim=(_RARE, _SELECTED),
            line_width="width",
            line_cap="round",
        ),
        "nodes": hv.Points([], vdims=["kind", "size"]).opts(
            backend="bokeh",
            color="kind",
            cmap=[theme.GAP, theme.INK, theme.SELECTED],
            clim=(_RARE, _SELECTED),
            size="size",
            line_color=None,
        ),
    }


def _edges(graph: Graph, focus: Focus, theta: float) -> dict[str, Any]:
    edges = graph.edges
    kind = np.where(edges.normality >= theta, _NORMAL, _RARE)
    width = edge_widths(edges, kind == _NORMAL)
    kind[focus.edges] = _SELECTED
    width[focus.edges] = width[focus.edges].clip(min=2.2 if len(focus.edges) < 300 else 1)
    shown = np.lexsort([edges.weight, kind])[-_MOST_EDGES:]
    (x0, y0), (x1, y1) = graph.nodes[edges.source[shown]].T, graph.nodes[edges.target[shown]].T
    columns = {"x0": x0, "y0": y0, "x1": x1, "y1": y1, "kind": kind[shown], "width": width[shown]}
    return {name: column.astype(np.float32) for name, column in columns.items()}


def _nodes(graph: Graph, focus: Focus) -> dict[str, Any]:
    traffic = np.bincount(graph.edges.source, graph.edges.weight, len(graph.nodes))
    share = traffic / traffic.max(initial=1)
    kind, size = np.where(share > 0.1, _NORMAL, _RARE), 3 + 3 * np.sqrt(share)
    if focus.node is not None:
        kind[focus.node], size[focus.node] = _SELECTED, 15
    order = kind.argsort(kind="stable")
    x, y = graph.nodes[order].T
    return {"x": x, "y": y, "kind": kind[order], "size": size[order]}


def _walk(graph: Graph, focus: Focus) -> list[dict[str, Any]]:
    lines = [Line(thinned_walk(graph.embedding, _MOST_POINTS), theme.NORMAL, 0.7, 0.45)]
    if focus.node is None and len(focus.starts):
        # The subsequences centred in each stretch.
        mean = int(np.mean(focus.ends - focus.starts))
        shown = evenly(len(focus.starts), max(1, _MOST_POINTS // 2 // mean))
        edges = np.column_stack([focus.starts[shown], focus.ends[shown]]) - graph.pattern // 2
        path = joined(graph.embedding[start:end] for start, end in edges.clip(0))
        lines.append(Line(thinned_walk(path, _MOST_POINTS // 2), theme.SELECTED, 2.0))
    return paths(lines)
