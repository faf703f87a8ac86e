"""A Dask cluster as the place where batches and sweeps run. Dask is imported on connecting."""

import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from importlib.metadata import PackageNotFoundError
from operator import call
from types import FunctionType
from typing import Any

from offbeat.errors import InputError
from offbeat.progress import Progress, reporting_to
from offbeat.tuning.sweep import Cell, Start, Trial, sweep
from offbeat_app.batch.task import Workers

_SECONDS_TO_CONNECT = 5
_SECONDS_BETWEEN_COUNTS = 2
# Data travels inside tasks on purpose. Scattered data, which Dask advises, dies with its worker.
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1 TB"}


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """The cluster, checked. Leaving withdraws this program's tasks, and leaves it running."""
    try:
        import dask
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install Offbeat with its dask extra: "
            "pip install '.[dask]' in its folder."
        ) from None
    try:
        # Checked first, because a client that is given nonsense takes long to close.
        get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"--scheduler needs an address such as tcp://127.0.0.1:8786, not {address!r}."
        ) from None
    with dask.config.set(_SETTINGS):
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except OSError:
            raise InputError(
                f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
                "and give the address that it prints."
            ) from None
        try:
            yield Cluster(client, address)
        finally:
            client.close()


class Cluster:
    def __init__(self, client: Any, address: str):
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._threads, self._counted_at = sum(client.nthreads().values()), time.monotonic()
        self._check_versions()
        self.warnings = (
            []
            if self._threads
            else [f"The cluster has no worker yet. Work waits for one: dask worker {address}"]
        )
        self.workers = Workers(self._submit, self._count_threads)
        self.sweep = partial(sweep, venue=self._venue)
        """As `offbeat.tuning.sweep.sweep`. Several threads may call it at once."""

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Says what happened if the scheduler goes away, which Dask shows by cancelling tasks."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" or isinstance(error, InputError):
                raise
            raise self._lost() from None

    def _submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(_while_wanted, work, *arguments)

    @contextmanager
    def _venue(self, trial: Trial) -> Iterator[Start]:
        started: list[Future[Cell]] = []

        def start(setting: Mapping[str, Any]) -> Future[Cell]:
            started.append(self._submit(call, shared, dict(setting)))
            return started[-1]

        with self.watched():
            # The series is sent once, and each worker's cells share their stages.
            shared = self._client.submit(_itself, trial, pure=False)
            try:
                yield start
            finally:
                if self._client.status == "running":
                    # Dask also cancels the cells, which depend on it.
                    shared.cancel()

    def _count_threads(self) -> int:
        """Workers may come and go during a run."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def _check_versions(self) -> None:
        own, ask = build(), _sent_whole(build)
        found = self._client.run(ask, on_error="return")
        try:
            found[self._address] = self._client.run_on_scheduler(ask)
        except PackageNotFoundError:
            found[self._address] = None
        for address, theirs in found.items():
            # An OSError is a worker that has just gone.
            if theirs != own and not isinstance(theirs, OSError):
                has = f"Offbeat {theirs}" if isinstance(theirs, str) else "no Offbeat"
                raise InputError(
                    f"{address} has {has}. Install Offbeat {own} for the scheduler and each worker."
                )

    def _lost(self) -> InputError:
        return InputError(
            f"The connection to the Dask scheduler at {self._address} was lost. "
            "Start it again, and run the same command."
        )


def is_crash(error: BaseException | None) -> bool:
    """Dask blames every task that was assigned to a dead worker, not only the running one."""
    return type(error).__name__ == "KilledWorker"


def build() -> str:
    """The version and a digest of the source, which tells two builds of one version apart."""
    import hashlib
    from importlib.metadata import version
    from importlib.util import find_spec
    from pathlib import Path

    release, digest = version("offbeat"), hashlib.sha256()
    for package in ("offbeat", "offbeat_app"):
        folder = Path(str(getattr(find_spec(package), "origin", ""))).parent
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{release} (build {digest.hexdigest()[:8]})"


def _sent_whole(function: Callable[[], str]) -> Callable[[], str]:
    """A copy that is pickled with its code, for a worker whose build lacks the function."""
    return FunctionType(function.__code__, {})


def _itself(trial: Trial) -> Trial:
    return trial


def _while_wanted(work: Callable[..., Any], *arguments: Any) -> Any:
    """On a worker. Dask lets a cancelled task run to its end, so it must stop by itself."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def check_wanted(_: Progress) -> None:
        if task.state == "cancelled":
            raise CancelledError

    with reporting_to(check_wanted):
        return work(*arguments)
