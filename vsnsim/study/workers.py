"""Does a study's runs on local cores or a Dask cluster, and saves each as it ends."""

import json
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from signal import SIG_IGN, SIGINT, signal
from typing import Any

import vsnsim
from vsnsim.algorithms.registry import describe
from vsnsim.errors import AlgorithmError, InputError
from vsnsim.results.folder import write_atomically

Record = dict[str, Any]
Task = Callable[[], Record]
Progress = Callable[[int, int], None]

# Idle workers leave after this long, so that none outlives a killed study for long.
_IDLE_S = 10


class Store:
    """A file for each finished run, named by a hash of all that decides its result."""

    def __init__(self, folder: Path) -> None:
        self.errors: dict[str, str] = {}
        """Failed runs are not saved, so that the same command tries them again."""
        self._folder = folder / "runs"

    def get(self, key: str) -> Record | None:
        with suppress(FileNotFoundError, ValueError):
            return dict(json.loads((self._folder / f"{key}.json").read_bytes()))
        return None

    def put(self, key: str, record: Record) -> None:
        if "error" in record:
            self.errors[key] = record["error"]
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        write_atomically(self._folder / f"{key}.json", json.dumps(record).encode())


def complete(
    tasks: Mapping[str, Task],
    store: Store,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Does the tasks that the store lacks."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    missing = {key: task for key, task in tasks.items() if store.get(key) is None}
    progress = progress or (lambda done, total: None)
    progress(len(tasks) - len(missing), len(tasks))
    records = _on_cluster(missing, cluster) if cluster else _on_cores(missing, jobs)
    for done, (key, record) in enumerate(records, len(tasks) - len(missing) + 1):
        store.put(key, record)
        progress(done, len(tasks))


def _attempt(task: Task, version: str = vsnsim.__version__) -> Record:
    if version != vsnsim.__version__:
        return {"error": f"the worker has vsnsim {vsnsim.__version__}, not {version}"}
    try:
        return task()
    except (InputError, AlgorithmError) as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": describe(error)}


def _on_cores(tasks: Mapping[str, Task], jobs: int | None) -> Iterator[tuple[str, Record]]:
    import loky

    jobs = min(jobs or loky.cpu_count(), len(tasks))
    if jobs <= 1:
        yield from ((key, _attempt(task)) for key, task in tasks.items())
        return
    waiting = iter(tasks.items())
    while True:
        with _pool(jobs) as pool:
            lost = yield from _drain(pool, waiting, 2 * jobs)
        if not lost:
            return
        # A dying process takes the pool with it. Alone, only the run that killed it fails.
        for key in lost:
            with _pool(1) as pool:
                if (yield from _drain(pool, iter([(key, tasks[key])]), 1)):
                    yield key, {"error": "the process that ran it died"}


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    import loky

    # Ctrl-C is for the parent, which then ends the workers.
    pool = loky.ProcessPoolExecutor(
        jobs,
        timeout=_IDLE_S,
        initializer=signal,
        initargs=(SIGINT, SIG_IGN),
        env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _on_cluster(tasks: Mapping[str, Task], address: str) -> Iterator[tuple[str, Record]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask: pip install 'vsnsim[cluster]'") from None
    try:
        client = Client(address, timeout="15s")
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        in_flight = max(256, 2 * sum(client.nthreads().values()))
        for key in (
            yield from _drain(client.get_executor(pure=False), iter(tasks.items()), in_flight)
        ):
            yield key, {"error": "the cluster went away"}


def _drain(
    executor: Executor, waiting: Iterator[tuple[str, Task]], in_flight: int
) -> Generator[tuple[str, Record], None, list[str]]:
    """Yields runs as they end. If the executor breaks, it returns the runs that were lost."""
    running: dict[Future[Record], str] = {}
    while True:
        for key, task in islice(waiting, in_flight - len(running)):
            try:
                running[executor.submit(_attempt, task, vsnsim.__version__)] = key
            except BrokenExecutor:
                return [*running.values(), key]
        if not running:
            return []
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            try:
                record = future.result()
            except BrokenExecutor:
                return list(running.values())
            except Exception as error:
                record = {"error": describe(error)}
            yield running.pop(future), record
