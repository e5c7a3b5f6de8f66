"""Further processes on this machine: how many fit, how they start, and how they end."""

import gc
import os
import signal
import sys
import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

MOST_JOBS = 1024
_MOST_ON_WINDOWS = 61


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def tune() -> None:
    """For a process that is hullwise's own. Call it before NumPy is imported."""
    # The matrices are small: BLAS threads only slow them, and change the last digits.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many lasting objects, and arrays leave few cycles
    if sys.platform == "linux":
        import ctypes

        # glibc hands freed arrays back at once, and a search then spends a third on page faults.
        trim_threshold, mmap_threshold, arenas = -1, -3, -8
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(trim_threshold, 200 << 20)
            mallopt(mmap_threshold, 32 << 20)
            mallopt(arenas, 1)  # so that one thread can use what another has freed


def start_pool(jobs: int) -> "ProcessPoolExecutor":
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    jobs = min(jobs, _MOST_ON_WINDOWS) if os.name == "nt" else jobs
    # Not forked: the progress bar and BLAS have threads, which a fork leaves locked.
    return ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _serve)


def stop_pool(pool: "ProcessPoolExecutor") -> None:
    # Before Python 3.14 there is no public way to stop tasks that are under way.
    for process in list((pool._processes or {}).values()):
        process.terminate()
    pool.shutdown(cancel_futures=True)


def _serve() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    tune()
