"""A progress bar on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from offbeat.progress import Listener, Progress

# Quicker work would only make the bar flicker.
_PATIENCE_SECONDS = 0.4


@contextmanager
def progress_bar(task: str) -> Iterator[Listener | None]:
    """A listener that draws a bar once the work proves long, or None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    row = bar.add_task(task, total=None)

    def show(progress: Progress) -> None:
        # rich stops the clock for good at 100%, and another step may follow this one.
        bar.update(row, description=progress.task, completed=min(progress.fraction, 0.99), total=1)

    # A timer, because reading and compiling take time without making reports.
    delay = threading.Timer(_PATIENCE_SECONDS, bar.start)
    delay.start()
    try:
        yield show
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()
