"""The entry point of `offbeat` and of `python -m offbeat_app`."""

import atexit
import gc
import io
import os
import sys

from offbeat_app.cli import main


def run() -> None:
    # Importing Panel, pandas and numba makes a million lasting objects, and Python's default would
    # have the collector go through them again and again.
    gc.set_threshold(500_000)
    # The methods spread their own work over the cores, where idle BLAS threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Redirected output may have an encoding such as Windows-1252, which lacks most letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            utf8 = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if utf8 else None, errors="backslashreplace")
    # Python's last collection would go through them too.
    atexit.register(gc.freeze)
    main(prog_name="offbeat")


if __name__ == "__main__":
    run()
