"""Other columns of the file, each in a band of its own under the series."""

from collections.abc import Mapping

import numpy as np
from bokeh.models import ColumnDataSource, Range1d

from offbeat.arrays import Floats
from offbeat_app.data.wording import shortened
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.views import theme
from offbeat_app.views.timeline.strip import name_bands, strip

_BAND_HEIGHT = 34
_LONGEST_NAME = 14


class Beside:
    def __init__(self, x_range: Range1d) -> None:
        self.figure = strip(x_range, x_axis_location=None, visible=False, height=_BAND_HEIGHT)
        self._lines = ColumnDataSource({"xs": [], "ys": []}, name="beside")
        self.figure.multi_line(source=self._lines, color=theme.MUTED, line_join="bevel")

    def arrange(self, columns: Mapping[str, Floats]) -> None:
        name_bands(self.figure, [shortened(name, _LONGEST_NAME) for name in columns])
        self.figure.update(visible=bool(columns), height=_BAND_HEIGHT * max(1, len(columns)))

    def draw(self, cells: Cells, columns: Mapping[str, Floats]) -> None:
        xs, ys = [], []
        for floor, values in enumerate(reversed(list(columns.values()))):
            x, y = cells.line(values)
            low = np.fmin.reduce(y)
            xs.append(x)
            ys.append(floor + 0.08 + 0.84 * (y - low) / (np.fmax.reduce(y) - low or 1))
        if xs or self._lines.data["xs"]:
            self._lines.data = {"xs": xs, "ys": ys}
