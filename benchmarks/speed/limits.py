"""Files past the limits are refused under a cap on memory and time, and a large fair one opens."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import Report
from offbeat.errors import InputError
from offbeat_app.reading.reader import read_table
from tests.reading.oversized import OVERSIZED, sleep_recording

MOST_BYTES, MOST_SECONDS = 10**9, 10


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Files past the limits",
        "Each is read by a fresh process, which is killed once it holds 1 GB or has run for 10 s. "
        "The file that opens may take twice that memory. Both include Python's start.",
        ["File", "Size", "Outcome", "Time", "Memory", "As it should be"],
    )
    cases = [(name, write, "refused") for name, write in OVERSIZED.items()]
    with TemporaryDirectory() as folder:
        for name, write, right in [*cases, ("EDF: 8 hours of sleep", sleep_recording, "opened")]:
            write(path := Path(folder) / "file")
            outcome, seconds, peak = _capped(path, MOST_BYTES * (1 + (right == "opened")))
            size, met = f"{path.stat().st_size / 1e6:,.1f} MB", report.check(name, outcome == right)
            report.add(name, size, outcome, f"{seconds:.1f} s", f"{peak / 1e6:,.0f} MB", met)
    yield report


def _capped(path: Path, most_bytes: int) -> tuple[str, float, int]:
    import psutil

    command, began, peak = [sys.executable, "-m", __name__, str(path)], time.monotonic(), 0
    child = psutil.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, text=True)
    while child.poll() is None:
        try:
            family = [child, *child.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
            if peak > most_bytes or time.monotonic() - began > MOST_SECONDS:
                for process in family:
                    process.kill()
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.005)
    return child.communicate()[0].strip() or "killed", time.monotonic() - began, peak


if __name__ == "__main__":
    try:
        read_table(Path(sys.argv[1]))
        print("opened")
    except InputError as error:
        print("refused" if "limit" in str(error) else error)
