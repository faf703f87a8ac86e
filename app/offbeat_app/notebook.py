"""The app inside a notebook."""

import asyncio
import io
import threading
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from offbeat.errors import InputError
from offbeat.series import as_numbers
from offbeat_app.analysis.parameters import accepted
from offbeat_app.reading.reader import read_table
from offbeat_app.server import serving
from offbeat_app.server.access import Access
from offbeat_app.state.inputs import Opening


@dataclass(frozen=True)
class Explorer:
    """A running app. A notebook shows it in a frame."""

    url: str
    _server: Any = field(repr=False)

    def stop(self) -> None:
        loop = self._server.io_loop
        loop.add_callback(self._server.unlisten)
        loop.add_callback(loop.stop)

    def _repr_html_(self) -> str:
        return f'<iframe src="{self.url}" style="width: 100%; height: 820px; border: 0"></iframe>'


def explore(values: ArrayLike, **parameters: Any) -> Explorer:
    """Serve the app on `values`, on loopback, until `stop` or the end of the process.

    A pandas Series brings its name and its index of times. `parameters` set the sliders.

    >>> app = explore(np.sin(np.arange(2000) / 5), window=31)
    >>> app.url
    'http://localhost:.../'
    >>> app.stop()
    """
    if refused := parameters.keys() - accepted(parameters).keys():
        name = min(refused)
        raise InputError(f"No method takes {name}={parameters[name]!r}.")
    content = _as_file(values)
    opening = Opening(read_table(content, "Notebook data"), parameters=parameters, path=content)
    access = Access(port=0)
    started: Future[Any] = Future()

    def run() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            running = serving.start(opening, access)
        except Exception as error:  # noqa: BLE001 - raised again in the caller's thread
            started.set_exception(error)
            return
        started.set_result(running)
        running.io_loop.start()

    threading.Thread(target=run, name="offbeat-server", daemon=True).start()
    return Explorer(access.url(started.result().port), started.result())


def _as_file(values: ArrayLike) -> bytes:
    """As a file, the data can be prepared, saved and reopened like any other."""
    numbers, file = as_numbers(values, "series"), io.BytesIO()
    if isinstance(values, pd.Series):
        times = {"time": values.index} if isinstance(values.index, pd.DatetimeIndex) else {}
        pd.DataFrame(times | {str(values.name or "value"): numbers}).to_parquet(file, index=False)
    else:
        np.save(file, numbers)
    return file.getvalue()
