"""An existing Dask cluster as a pool of workers."""

import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from hullwise.errors import InputError, Problem

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 2
_LOGGERS = ("distributed", "distributed.client")  # Dask gives each a level of its own


class Cluster:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        self._address, self._notify = address, notify
        try:
            import distributed
        except ImportError:
            raise self._error("Dask is missing. Run: pip install 'hullwise[cluster]'") from None
        self._levels = {log: log.level for log in map(logging.getLogger, _LOGGERS)}
        for log in self._levels:
            log.setLevel(logging.CRITICAL + 1)  # they log tracebacks for what is reported here
        connect: Any = distributed.Client
        try:
            with warnings.catch_warnings(record=True) as caught:
                self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            self._restore_logs()
            message = f"no scheduler answers here ({error}). Give the address that it prints."
            raise self._error(message) from None
        if any("Mismatched versions" in str(each.message) for each in caught):
            notify("the cluster has other package versions, so the last digits may differ.")
        # Not pure: a task that is tried again must not be handed its earlier failure.
        self.executor: Executor = self._client.get_executor(pure=False)
        self.final: tuple[type[Exception], ...] = (distributed.KilledWorker,)
        self._threads, self._looked = -1, -float("inf")

    def _error(self, message: str) -> InputError:
        return InputError(Problem(message, key=f"--scheduler {self._address}"))

    def room(self) -> int:
        if time.monotonic() > self._looked + _LOOK_SECONDS:
            self.recover()
        return 2 * max(self._threads, 1)

    def recover(self) -> None:
        """Dask replaces lost work by itself. What it cannot outlive is its scheduler."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:
            raise self._error("the scheduler is gone. Start it, and run this again.") from None
        if threads == 0 != self._threads:
            self._notify(f"{self._address} has no workers. Waiting for `dask worker` to add one.")
        self._threads, self._looked = threads, time.monotonic()

    def close(self) -> None:
        self._client.close()
        self._restore_logs()

    def _restore_logs(self) -> None:
        for log, level in self._levels.items():
            log.setLevel(level)
