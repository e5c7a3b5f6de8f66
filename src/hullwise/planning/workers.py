"""Independent tasks in this process, in local processes or on a Dask cluster, alike."""

import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

from hullwise.arguments import check_fields
from hullwise.errors import InputError, TargetsNotMetError, check_range
from hullwise.processes import MOST_JOBS, cores, start_pool, stop_pool
from hullwise.version import __version__

Key = TypeVar("Key")
Task = TypeVar("Task")
Done = TypeVar("Done")

_TRIES = 3
_PATIENCE = 2.0  # seconds between looks at whether the workers are still there


@dataclass(frozen=True)
class Failed:
    """A task that gave no result, and why."""

    reason: str
    error: type[Exception] | None = None
    """InputError or TargetsNotMetError where the task's own input is the cause."""


class Pool(Protocol):
    """An executor, with what `Workers` must know to keep it busy and to outlive its workers."""

    executor: Executor
    final: tuple[type[Exception], ...]
    """The errors with which the pool says that it has already tried a task often enough."""

    def room(self) -> int:
        """How many tasks to have under way. An InputError says that none can run any more."""

    def recover(self) -> None:
        """Makes the executor usable after a task was lost."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Workers:
    """Where tasks run: in `jobs` processes (None for every core), or at a Dask `scheduler`."""

    jobs: int | None = 1
    scheduler: str | None = None
    notify: Callable[[str], None] = lambda message: None
    """Is told when the run has to wait."""

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("jobs", self.jobs, 1, MOST_JOBS)

    def each(
        self, function: Callable[[Task], Done], tasks: Iterable[tuple[Key, Task] | None]
    ) -> Iterator[tuple[Key, Done | Failed]]:
        """Each task's key and result, as soon as it is there. Tasks are drawn as they are needed.

        The function, the tasks and the results are pickled. The keys stay here. A slow source
        of tasks yields None now and then, to let finished results through.
        """
        jobs = self.jobs or cores()
        if self.scheduler is None and jobs == 1:
            for key, task in filter(None, tasks):
                with whole_or_nothing():
                    outcome = _attempt(function, task)
                yield key, outcome
            return
        pool: Pool
        if self.scheduler is None:
            pool = _Processes(jobs)
        else:
            from hullwise.planning.cluster import Cluster

            pool = Cluster(self.scheduler, self.notify)
        with closing(pool):
            parcels = (each and (each[0], pickle.dumps((function, each[1]))) for each in tasks)
            yield from _spread(pool, parcels)


class _Interrupted(BaseException):
    pass


@contextmanager
def whole_or_nothing() -> Iterator[None]:
    """Lets Ctrl-C end the work. A search would take it, and return a plan that is half done."""

    def interrupt(*_: object) -> None:
        raise _Interrupted

    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except _Interrupted:
        raise KeyboardInterrupt from None
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _serve(parcel: bytes, version: str) -> bytes | str:
    """Runs on the worker. Dask looks into tuples and dataclasses, so it is given only bytes."""
    if version != __version__:
        return f"a worker has hullwise {__version__}. Install {version} on every worker."
    return pickle.dumps(_attempt(*pickle.loads(parcel)))


def _attempt(function: Callable[[Task], Done], task: Task) -> Done | Failed:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # the number of BLAS threads changes the last digits
        return outcome_of(function, task)


def outcome_of(function: Callable[[Task], Done], task: Task) -> Done | Failed:
    """It raises nothing, so one task cannot end a run, and a pool's exception means a lost task."""
    try:
        return function(task)
    except (InputError, TargetsNotMetError) as error:
        return Failed(str(error), type(error))
    except Exception as error:
        if os.environ.get("HULLWISE_DEBUG"):
            raise
        return Failed(
            f"hullwise failed ({type(error).__name__}: {error}). This is a defect: run again "
            "with --jobs 1 and HULLWISE_DEBUG=1, and report what it prints."
        )


def _spread(pool: Pool, parcels: Iterator[tuple[Key, bytes] | None]) -> Iterator[tuple[Key, Any]]:
    running: dict[Future[bytes | str], tuple[Key, bytes, int]] = {}
    lost: deque[tuple[Key, bytes, int]] = deque()

    def start(key: Key, parcel: bytes, tries: int) -> None:
        try:
            future = pool.executor.submit(_serve, parcel, __version__)
        except Exception as error:  # the pool broke since the last look
            future = Future()
            future.set_exception(error)
        running[future] = key, parcel, tries + 1

    while True:
        room, patience = pool.room(), _PATIENCE
        if lost:
            # One dead process takes all of a local pool's tasks with it. Each is tried again
            # alone, so that only the one that kills its worker is given up.
            if not running:
                pool.recover()
                start(*lost.popleft())
        elif len(running) < room and all(tries == 1 for *_, tries in running.values()):
            for drawn in islice(parcels, 1):
                patience = 0
                if drawn:
                    start(*drawn, 0)
            if patience and not running:
                return
        for future in wait(running, patience, FIRST_COMPLETED).done:
            key, parcel, tries = running.pop(future)
            error = CancelledError("cancelled") if future.cancelled() else future.exception()
            if error is None:
                answer = future.result()
                yield key, Failed(answer) if isinstance(answer, str) else pickle.loads(answer)
            elif tries < _TRIES and not isinstance(error, pool.final):
                lost.append((key, parcel, tries))
            else:
                pool.recover()
                remedy = "Check that the workers have hullwise and enough memory, and run again."
                yield key, Failed(f"no worker could finish it ({type(error).__name__}). {remedy}")


class _Processes:
    final: tuple[type[Exception], ...] = ()

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self.executor: Any = start_pool(jobs)

    def room(self) -> int:
        return 2 * self._jobs

    def recover(self) -> None:
        self.close()
        self.executor = start_pool(self._jobs)

    def close(self) -> None:
        stop_pool(self.executor)
