"""Runs one job on many tasks: in this process, on this machine's cores, or on a Dask cluster.

    with Workers(count, scheduler) as workers:
        results = workers.map(job, tasks, seconds=12.0, progress=progress, label="Solving")

A job is any callable that can be pickled. A worker unpickles it once and keeps it, so the job may
cache what is dear to build. Results come back in the order of the tasks, and do not depend on who
computed them, though a cluster's unlike processors may differ in the last digits.
"""

import copyreg
import gc
import logging
import multiprocessing
import os
import re
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, as_completed
from contextlib import ExitStack, contextmanager
from math import inf
from pathlib import Path, PosixPath, WindowsPath
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar
from uuid import uuid4

from threadpoolctl import threadpool_limits

from cgeopt import __version__
from cgeopt.errors import CgeoptError
from cgeopt.messages import Message
from cgeopt.progress import Progress, silent
from cgeopt.refusals import refusal

Task = TypeVar("Task")
Result = TypeVar("Result")
_Finished = Iterator[tuple[int, Any]]  # each task's place, with its result, as they come

MOST_WORKERS = 256
WORTH_A_POOL = 4.0  # seconds of work; starting a process and its imports takes one or two
CONNECT_SECONDS = 10.0
WAIT_FOR_WORKERS_SECONDS = 60.0
_LOOK_EVERY_SECONDS = 20.0
_MOST_POOLS = 3
_WORKING = Message("workers.working")
_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})")


class WorkerError(CgeoptError):
    """The processes or machines that did the work gave out."""


class Workers:
    """`count` processes here (by default, one a core), or the Dask scheduler at that address."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and not 1 <= count <= MOST_WORKERS:
            raise refusal("workers.count", most=MOST_WORKERS, count=count)
        if count is not None and scheduler is not None:
            raise refusal("workers.both")
        self._count, self._scheduler = count, scheduler
        self._open = ExitStack()
        self._cluster: _Cluster | None = None
        self._pool: _Pool | None = None

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._cluster = self._open.enter_context(_connected(self._scheduler.strip()))
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()
        self._cluster = self._pool = None

    def map(
        self,
        job: Callable[[Task], Result],
        tasks: Sequence[Task],
        *,
        seconds: float = inf,
        progress: Progress = silent,
        label: str = _WORKING,
    ) -> list[Result]:
        """`seconds` is about what all tasks take on one core: a small job starts no process."""
        results: dict[int, Result] = {}
        progress(label, 0, len(tasks))
        with threadpool_limits(1):
            for place, result in self._finished(job, tasks, seconds):
                results[place] = result
                progress(label, len(results), len(tasks))
        return [results[place] for place in range(len(tasks))]

    def _finished(self, job: Callable[[Any], Any], tasks: Sequence[Any], cost: float) -> _Finished:
        if self._cluster:
            return self._cluster.finished(_packed(job), tasks)
        if not self._pool and len(tasks) > 1 and (self._count or cost > WORTH_A_POOL):
            from loky import cpu_count  # it knows a container's limits

            # By default, no more processes than can earn their start.
            size = int(min(self._count or min(cpu_count(), 2 * cost / WORTH_A_POOL), len(tasks)))
            if size > 1:
                self._pool = _Pool(size)
                self._open.callback(self._pool.stop)
        if self._pool:
            return self._pool.finished(_packed(job), tasks)
        return enumerate(map(job, tasks))


class _Pool:
    """loky's processes do not import the caller's script, so that needs no `__main__` guard."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._executor: Any = None

    def finished(self, job: tuple[str, bytes], tasks: Sequence[Any]) -> _Finished:
        left = dict(enumerate(tasks))
        for _ in range(_MOST_POOLS):
            try:
                if not self._executor:
                    self._start()
                futures = {self._executor.submit(_work, job, left[place]): place for place in left}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del left[futures[future]]
                return
            except BrokenExecutor:
                self.stop()
        raise WorkerError(Message("workers.died", times=_MOST_POOLS))

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        # loky would take a worker's imports and its kept model for a leak, and restart it.
        settings = one_thread | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
        with _deaf_to_ctrl_c():
            self._executor = ProcessPoolExecutor(
                self._size, initializer=_serve, initargs=(os.getpid(),), env=settings
            )
            self._executor.submit(_version)  # the first task launches the processes

    def stop(self) -> None:
        if self._executor:
            with _deaf_to_ctrl_c():  # a second Ctrl-C must not cut the tidying short
                self._executor.shutdown(kill_workers=True)
            self._executor = None


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes launched in this moment inherit it, and so start with no traceback to print."""
    before = signal.getsignal(signal.SIGINT)
    with ExitStack() as restore:
        if before is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            restore.callback(signal.signal, signal.SIGINT, before)
        yield


def _serve(parent: int) -> None:
    """Ctrl-C reaches every process, but is the parent's to handle. No worker outlives it."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # loading the libraries makes many objects and no garbage
    # Nothing is forked. But under this method the lock that Pyomo makes has no name, and so
    # a worker that is killed leaves no semaphore to be warned about.
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)

    def follow_parent() -> None:
        while psutil.pid_exists(parent):
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class _Cluster:
    """Dask itself hands a lost worker's tasks to the others."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        _send_paths_as_text()

    def finished(self, job: tuple[str, bytes], tasks: Sequence[Any]) -> _Finished:
        with self._plain_failures():
            self._await_worker()
            # As a task, the job is sent once, and outlives the workers that hold it.
            sent = self._client.submit(tuple, job, pure=False)
            futures = self._client.map(_work_in, [_Sealed(t) for t in tasks], job=sent, pure=False)
            done: SimpleQueue[int] = SimpleQueue()
            for place, future in enumerate(futures):
                future.add_done_callback(lambda _, place=place: done.put(place))
            for _ in tasks:
                place = self._patiently(done.get)
                yield place, self._patiently(futures[place].result)

    def _patiently(self, fetch: Callable[..., Result]) -> Result:
        """Wait for as long as the cluster has a worker."""
        while True:
            try:
                return fetch(timeout=_LOOK_EVERY_SECONDS)
            except (Empty, TimeoutError):
                self._await_worker()

    def _await_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError:
            facts = {"address": self._address, "seconds": WAIT_FOR_WORKERS_SECONDS}
            raise WorkerError(Message("workers.no_worker", **facts)) from None

    @contextmanager
    def _plain_failures(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise WorkerError(Message("workers.killed", address=self._address)) from None
        except Exception as error:
            cut_off = isinstance(error, CancelledError | CommClosedError)
            if cut_off or self._client.status != "running":
                raise WorkerError(Message("workers.lost", address=self._address)) from None
            raise


@contextmanager
def _connected(address: str) -> Iterator[_Cluster]:
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match[1]) < 2**16:
        raise refusal("workers.bad_address", address=address[:80])
    try:
        from distributed import Client
    except ImportError:
        raise refusal("workers.no_dask") from None
    with _quiet_dask():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError):
            raise refusal("workers.no_answer", address=address) from None
        with client:
            _require_same_version(client, address)
            yield _Cluster(client, address)


def _require_same_version(client: Any, address: str) -> None:
    try:
        found = {client.run_on_scheduler(_version), *client.run(_version).values()}
    except ImportError:
        found = set()
    if found != {__version__}:
        raise refusal("workers.version", address=address, version=__version__)


def _version() -> str:
    return __version__


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for what it recovers from, and for what is reported here in words."""
    loggers = map(logging.getLogger, ("distributed", "distributed.client"))
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


class _Sealed:
    """Dask would look inside a bare tuple, list or dataclass for tasks of its own."""

    def __init__(self, task: Any) -> None:
        self.task = task


def _work_in(sealed: _Sealed, job: tuple[str, bytes]) -> Any:
    _send_paths_as_text()  # for results and errors, on their way back
    return _work(job, sealed.task)


def _send_paths_as_text() -> None:
    """Linux cannot load a WindowsPath, nor Windows a PosixPath. Each makes its own kind of Path."""
    for kind in (WindowsPath, PosixPath):
        copyreg.pickle(kind, lambda path: (Path, (path.as_posix(),)))


def _packed(job: Callable[[Any], Any]) -> tuple[str, bytes]:
    import cloudpickle

    return uuid4().hex, cloudpickle.dumps(job)


_kept: dict[str, Callable[[Any], Any]] = {}
_turn = threading.Lock()  # a Dask worker may have threads, and the solvers cannot be shared


def _work(job: tuple[str, bytes], task: Any) -> Any:
    import cloudpickle

    name, pickled = job
    with _turn:
        if name not in _kept:
            _kept.clear()
            _kept[name] = cloudpickle.loads(pickled)
        with threadpool_limits(1):
            return _kept[name](task)
