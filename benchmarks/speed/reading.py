"""Reading a timestamped CSV file beside pandas."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.report import Report
from benchmarks.timing import best_seconds
from offbeat_app.reading.reader import read_table

TARGETS = {1_000_000: 1.5, 5_000_000: 1}
_READERS = {
    "Offbeat": read_table,
    "pandas": partial(pd.read_csv, parse_dates=["timestamp"]),
}


def run(data: Path) -> Iterator[Report]:
    report = Report(
        "Reading beside pandas",
        "A clean `timestamp,value` file, read by Offbeat with no options and by `pandas.read_csv` "
        "with date parsing. Times are the best of three. Memory is the peak that reading adds to "
        "a fresh process.",
        ["Rows", "Size", "Time", "pandas", "Ratio", "Target", "Met", "Memory", "pandas' memory"],
    )
    with TemporaryDirectory() as folder:
        for rows, target in TARGETS.items():
            path = _written(Path(folder) / "series.csv", rows)
            ours, peer = (best_seconds(partial(read, path), 3) for read in _READERS.values())
            report.add(
                f"{rows:,}",
                f"{path.stat().st_size / 1e6:,.0f} MB",
                f"{ours:.2f} s",
                f"{peer:.2f} s",
                f"{ours / peer:.2f}×",
                f"{target}×",
                report.check(f"{rows:,} rows", ours <= target * peer),
                *(f"{_peak_bytes(reader, path) / 1e6:,.0f} MB" for reader in _READERS),
            )
    yield report
    yield _long_table()


def _long_table() -> Report:
    report = Report(
        "A long table beside pandas",
        "Five million rows of `timestamp,sensor,value` with 50 series, which Offbeat also turns "
        "into columns. The best of three.",
        ["Series", "Time", "pandas", "Ratio", "At most 3×"],
    )
    rows = np.arange(5_000_000)
    with TemporaryDirectory() as folder:
        for order, (series, step) in {
            "interleaved": (rows % 50, rows // 50),
            "stacked": (rows // 100_000, rows % 100_000),
        }.items():
            table = {
                "timestamp": np.datetime64("2024-01-01", "s") + step,
                "sensor": pa.array([f"pump-{n}" for n in range(50)]).take(series),
                "value": np.round(series + np.sin(step / 50), 6),
            }
            plain = pyarrow.csv.WriteOptions(quoting_style="none")
            pyarrow.csv.write_csv(pa.table(table), path := Path(folder) / "long.csv", plain)
            ours, peer = (best_seconds(partial(read, path), 3) for read in _READERS.values())
            met = report.check(order, ours <= 3 * peer)
            report.add(order, f"{ours:.2f} s", f"{peer:.2f} s", f"{ours / peer:.2f}×", met)
    return report


def _written(path: Path, rows: int) -> Path:
    noise = np.random.default_rng(0).normal(size=rows)
    table = {
        "timestamp": np.datetime64("2024-01-01", "s") + np.arange(rows),
        "value": np.round(20 * np.sin(np.arange(rows) / 50) + noise, 6),
    }
    pyarrow.csv.write_csv(pa.table(table), path)
    return path


def _peak_bytes(reader: str, path: Path) -> int:
    """Samples the resident memory of a process that waits for a line before it reads."""
    import psutil

    command = [sys.executable, "-m", __name__, reader, str(path)]
    root = Path(__file__).parents[2]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, bufsize=0) as child:
        child.stdout.readline()
        process = psutil.Process(child.pid)
        before = peak = process.memory_info().rss
        child.stdin.write(b"\n")
        while child.returncode is None:
            try:
                peak = max(peak, process.memory_info().rss)
                child.wait(0.005)
            except subprocess.TimeoutExpired:
                continue
            except psutil.NoSuchProcess:
                break
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return peak - before


if __name__ == "__main__":
    input("ready\n")
    _READERS[sys.argv[1]](Path(sys.argv[2]))
