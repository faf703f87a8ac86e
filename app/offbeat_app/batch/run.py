"""Read each file here, hand its columns to the workers, and keep the results as they come."""

import hashlib
import json
import stat
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from offbeat.errors import InputError
from offbeat.progress import report, reporting_to
from offbeat_app.batch.cluster import build, is_crash
from offbeat_app.batch.sources import chosen_columns, narrowed
from offbeat_app.batch.store import SUMMARY, Store, result_name
from offbeat_app.batch.summary import Summary, summary_row
from offbeat_app.batch.task import Plan, Workers, analyse
from offbeat_app.data import limits
from offbeat_app.data.table import Table
from offbeat_app.export.results import Record
from offbeat_app.reading.reader import read_table

# One running and one ready, so that no thread waits for the reader or the network.
_SERIES_PER_THREAD = 2
_SECONDS_BETWEEN_REPORTS = 0.1


def run_batch(
    files: Sequence[Path], plan: Plan, store: Store, workers: Workers, reference: Path | None = None
) -> Summary:
    """Bring the store up to date with the files, and write their summary."""
    run = _Run(plan, store, workers, len(files), reference)
    for file in files:
        run.add(file)
    run.finish()
    run.summary.write(store.folder / SUMMARY)
    return run.summary


@dataclass(frozen=True)
class _Job:
    file: Path
    column: str
    stamp: str
    share: float
    """Its part of the file's work."""
    tables: tuple[Table, Table | None] | tuple[()] = ()
    alone: bool = False
    """Whether it runs with no other job, so that a crash can only be its own."""


class _Run:
    def __init__(
        self, plan: Plan, store: Store, workers: Workers, file_count: int, reference: Path | None
    ):
        self.summary = Summary()
        self.in_flight: dict[Future[tuple[Record, float]], _Job] = {}
        self._suspects: list[_Job] = []
        self._plan, self._store, self._workers = plan, store, workers
        self._options = json.dumps([build(), asdict(plan)], sort_keys=True).encode()
        self._normal = read_table(reference, **plan.data.reading) if reference else None
        if reference is not None:
            self._options += self._stamp(reference).encode()
        self._file_count, self._files_done = file_count, 0.0

    def add(self, file: Path) -> None:
        """Start whatever the file still needs. It is not even parsed if that is nothing."""
        self.collect(0)
        data = self._plan.data
        try:
            stamp = self._stamp(file)
            known = self._store.columns(file, stamp)
            if known and all(self._store.finished(file, column, stamp) for column in known):
                table, columns = None, known
            else:
                # The bar shows the whole batch, not each file's reading.
                with reporting_to(lambda _: None):
                    table = read_table(file, wanted=data.column, **data.reading)
                columns = chosen_columns(table, data)
        except Exception as error:  # noqa: BLE001 (no file may stop the others)
            self._store.begin(file, None, [])
            self._fail(_Job(file, "", "", 1), error)
            return
        if columns != known:
            self._store.begin(file, stamp, columns)
        for column in columns:
            job = _Job(file, column, stamp, 1 / len(columns))
            if row := self._store.finished(file, column, stamp):
                self.summary.reused += 1
                self._list(job, row)
            elif table is None:
                self._fail(job, InputError("Its result was changed during the run. Run again."))
            else:
                self._wait_for_room()
                normal = self._normal and narrowed(self._normal, column)
                self._start(replace(job, tables=(narrowed(table, column), normal)))

    def _start(self, job: _Job) -> None:
        self.in_flight[self._workers.submit(analyse, self._plan, *job.tables)] = job

    def finish(self) -> None:
        while self.in_flight or self._suspects:
            if not self.in_flight:
                self._start(self._suspects.pop(0))
            self.collect(_SECONDS_BETWEEN_REPORTS)

    def collect(self, patience: float) -> None:
        finished, _ = wait(self.in_flight, patience, FIRST_COMPLETED)
        for future in finished:
            job = self.in_flight.pop(future)
            error = future.exception()
            if is_crash(error) and not job.alone:
                self._suspects.append(replace(job, alone=True))
            elif error:
                self._store.discard(job.file, job.column)
                self._fail(job, error)
            else:
                result, standout = future.result()
                row = summary_row(result, standout)
                self._store.keep(job.file, job.column, job.stamp, result, row)
                self._list(job, row)
        report(f"{len(self.summary.rows):,} series done", self._files_done / self._file_count)

    def _wait_for_room(self) -> None:
        while len(self.in_flight) >= _SERIES_PER_THREAD * max(1, self._workers.threads()):
            self.collect(_SECONDS_BETWEEN_REPORTS)

    def _stamp(self, file: Path) -> str:
        """From the content, because copying a file can keep or change its date at will."""
        status = file.stat()
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
            raise InputError("This is a pipe or a device. Save its content as a file.")
        limits.check_file(status.st_size)
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, lambda: hashlib.sha256(self._options)).hexdigest()

    def _list(self, job: _Job, row: Record) -> None:
        place = {"file": str(job.file), "result": result_name(job.file, job.column)}
        self.summary.rows.append(row | place)
        self._files_done += job.share

    def _fail(self, job: _Job, error: BaseException) -> None:
        cause = _cause(error).removeprefix(f"{job.file.name}: ")
        self.summary.failures.append({"file": str(job.file), "column": job.column, "error": cause})
        self._files_done += job.share


def _cause(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if is_crash(error):
        return "The worker died on it, also when it ran alone. It may need more memory."
    if isinstance(error, OSError):
        return f"It cannot be read: {error.strerror}."
    return f"{type(error).__name__}: {error}"
