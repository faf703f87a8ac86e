"""The entry point of `offbeat` and of `python -m offbeat_app`."""

import gc

from offbeat_app.cli import main


def run() -> None:
    # Importing Panel, pandas and numba makes a million lasting objects, and Python's default would
    # have the collector go through them again and again.
    gc.set_threshold(100_000)
    main(prog_name="offbeat")


if __name__ == "__main__":
    run()
