"""The histogram of rule lengths, coloured by cluster."""

import numpy as np
from bokeh.models import Plot

from offbeat.grammar.statistics import length_clusters
from offbeat_app.data.traits import DENSITY
from offbeat_app.data.wording import counted
from offbeat_app.state.selection import RulePick
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.deferred import hv, hv_plot
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.shell import Shell

_BARS = 48


class LengthsView(TabbedView):
    name = "lengths"
    slot = "rules"
    title = "Lengths"
    hint = (
        "How many rules have each mean length. Rules of like length form a cluster, in one "
        "shade. Click a cluster to select its rules."
    )

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        bars = hv.Rectangles([], vdims=["shade"]).opts(
            backend="bokeh",
            color="shade",
            cmap=[theme.NORMAL, "#7fb2df", theme.SELECTED],
            clim=(0, 2),
            line_color="white",
        )
        self._plot = hv_plot.HoloViewsPlot({"bars": bars}, self._tapped, _prepare)
        self.body = self._plot.pane
        self.watch(workspace.rules, "result", "busy", "error")
        self.watch(workspace.focusing, "result")

    def draw(self) -> None:
        job = self.workspace.rules
        if job.result is None or len(job.result.summary.rule) == 0:
            self._plot.show()
            self.set_status("", job, empty=self.switched_off(DENSITY) or "There are no rules.")
            return
        summary = job.result.summary
        clusters = length_clusters(summary)[0]
        shades = np.where(np.isin(summary.rule, self.workspace.focus.rules), 2, clusters % 2)
        edges = np.histogram_bin_edges(summary.mean_length, _BARS)
        bars, floor = [], np.zeros(_BARS)
        for shade in (2, 0, 1):
            top = floor + np.histogram(summary.mean_length[shades == shade], edges)[0]
            bars += [
                (edges[i], floor[i], edges[i + 1], top[i], shade)
                for i in np.flatnonzero(top > floor)
            ]
            floor = top
        self._plot.show((edges[0], edges[-1], 0, 1.05 * floor.max()), bars=bars)
        self.set_status(
            f"{counted(clusters.max() + 1, 'cluster')} · rules by length in points", job
        )

    def _tapped(self, x: float, y: float) -> None:
        listed = self.workspace.rules.result
        if listed is not None and len(listed.summary.rule):
            clusters = length_clusters(listed.summary)[0]
            chosen = clusters == clusters[np.abs(listed.summary.mean_length - x).argmin()]
            rules = tuple(listed.summary.rule[chosen].tolist())
            self.workspace.selection = RulePick(rules, listed.grammar)


def _prepare(figure: Plot) -> None:
    figure.update(name="lengths", min_border_left=40, min_border_top=2, min_border_right=16)
    figure.yaxis[0].ticker.update(desired_num_ticks=3, min_interval=1)
