"""Shares the work on the sets of one large case between this process and further ones.

Threads would gain nothing: the arrays are too small to keep the interpreter's lock free.
"""

import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar

from hullwise.errors import check_range
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import Levels, known_levels, learn_levels
from hullwise.processes import MOST_JOBS, cores, start_pool, stop_pool

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

Task = TypeVar("Task")
Done = TypeVar("Done")

_SETS_A_PROCESS = 16  # with fewer, it would not earn the second that it takes to start
_PARCELS_A_PROCESS = 32
_MOST_UNASKED = 8  # processes, of which each may take a gigabyte

_case: tuple[bytes, Case] | None = None
"""In a further process: the case that it last worked on."""


class Crew:
    """`jobs` processes at the most, with this one; None for one on each of up to 8 cores.

    The results do not depend on which process did what.
    """

    def __init__(self, case: Case, jobs: int | None = 1) -> None:
        check_range("jobs", jobs, 1, MOST_JOBS)
        self.case = case
        jobs = jobs or min(cores(), _MOST_UNASKED)
        self.size = max(min(jobs, len(case.member_sets) // _SETS_A_PROCESS), 1)
        self._pool: ProcessPoolExecutor | None = None
        self._packed = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def _stop(self) -> None:
        if self._pool:
            stop_pool(self._pool)
            self._pool = None

    def each(
        self, function: Callable[[Case, Task], Done], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Done]]:
        """Each task's place and its result, in any order. All but the case are pickled."""
        if self.size == 1 or len(tasks) < 2:
            return ((place, function(self.case, task)) for place, task in enumerate(tasks))
        return self._shared(function, tasks)

    def map(
        self,
        function: Callable[[Case, Task], Done],
        tasks: Sequence[Task],
        progress: Callable[[float], None],
    ) -> list[Done]:
        """The results in order. `progress` is told the fraction that is done."""
        done: dict[int, Done] = {}
        progress(0.0)
        for place, result in self.each(function, tasks):
            done[place] = result
            progress(len(done) / len(tasks))
        return [done[place] for place in range(len(tasks))]

    def _shared(
        self, function: Callable[[Case, Task], Done], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Done]]:
        from threadpoolctl import threadpool_limits

        self._packed = self._packed or pickle.dumps(self.case)
        pool = self._pool = self._pool or start_pool(self.size - 1)
        count = min(self.size * _PARCELS_A_PROCESS, len(tasks))
        waiting = deque(range(first, len(tasks), count) for first in range(count))
        answers: deque[tuple[range, list[Done], Levels]] = deque()
        levels = known_levels()

        def feed() -> None:
            """Keeps one process busy. What it fails at is left to this one, errors and all."""
            while parcel := _next(waiting):
                try:
                    own = [tasks[place] for place in parcel]
                    future = pool.submit(_work, self._packed, levels, function, own)
                    answers.append((parcel, *future.result()))
                except Exception:
                    waiting.append(parcel)
                    return

        with ThreadPoolExecutor(self.size - 1) as threads, threadpool_limits(1):
            feeders = deque[Future[None]](threads.submit(feed) for _ in range(self.size - 1))
            try:
                while feeders or answers or waiting:
                    if answers:
                        parcel, results, learnt = answers.popleft()
                        learn_levels(learnt)
                        yield from zip(parcel, results, strict=True)
                    elif own := _next(waiting):
                        yield from ((place, function(self.case, tasks[place])) for place in own)
                    elif feeders:
                        feeders[0].result()
                        feeders.popleft()
            finally:
                if feeders:  # broken off, by Ctrl-C or an error
                    waiting.clear()
                    self._stop()


def _next(waiting: deque[range]) -> range | None:
    with suppress(IndexError):  # another thread may take the last one first
        return waiting.popleft()
    return None


def _work(
    packed: bytes, levels: Levels, function: Callable[[Case, Any], Any], tasks: list[Any]
) -> tuple[list[Any], Levels]:
    """Runs in a further process. The levels save the others from trying them out again."""
    from threadpoolctl import threadpool_limits

    global _case
    if _case is None or _case[0] != packed:
        _case = packed, pickle.loads(packed)
    learn_levels(levels)
    with threadpool_limits(1):  # the number of BLAS threads changes the last digits
        results = [function(_case[1], task) for task in tasks]
    return results, {key: level for key, level in known_levels().items() if key not in levels}
