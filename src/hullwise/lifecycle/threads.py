"""Work on many sets at once. NumPy lets go of the interpreter for most of it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Done = TypeVar("Done")

_THREADS = 2  # more would only wait for the interpreter, and hold more tables in memory
_FEW = 8


def in_threads(function: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[Done]:
    """In the order of the items. What is not begun when the caller stops is dropped."""
    if len(items) <= _FEW:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(_THREADS)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
