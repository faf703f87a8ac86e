"""The page's peer: a Panel slider that swaps one image under a line. It takes `serve`'s flags."""

import sys

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure
from panel.io.server import get_server

CELLS, POINTS = 2000, 3000


def page() -> pn.Column:
    def image(seed: int) -> dict[str, list[np.ndarray]]:
        return {"image": [np.random.default_rng(seed).random((1, CELLS), np.float32)]}

    shading = ColumnDataSource(image(0), name="shading")
    plot = figure(x_range=Range1d(0, POINTS), width=1100, height=220, name="series", tools="")
    plot.image("image", 0, -2, POINTS, 4, source=shading, palette="Blues256")
    noise = np.random.default_rng(0).normal(0, 0.1, POINTS)
    plot.line(np.arange(POINTS), np.sin(np.arange(POINTS) / 10) + noise, color="black")
    slider = pn.widgets.IntSlider(start=0, end=1000)

    def swap(event: object) -> None:
        with pn.io.unlocked():
            shading.data = image(slider.value)

    slider.param.watch(swap, "value")
    return pn.Column(slider, pn.pane.Bokeh(plot))


if __name__ == "__main__":
    server = get_server(page, address="127.0.0.1", websocket_origin="*", start=False)
    server.start()
    print(f"http://localhost:{server.port}/", file=sys.stderr, flush=True)
    server.io_loop.start()
