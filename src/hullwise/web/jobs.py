"""Long work in processes of its own, so that it holds up no request and can be stopped at once."""

import multiprocessing
import secrets
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from hullwise.errors import InputError, Problem, TargetsNotMetError
from hullwise.processes import cores

State = Literal["waiting", "running", "done", "failed", "cancelled"]
MOST_UNFINISHED = 16
_MOST_KEPT = 48
_TICK = 0.1  # seconds between reports of progress, and between looks for a cancellation


@dataclass(eq=False)
class Job:
    title: str
    id: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    state: State = "waiting"
    stage: str = "Waiting for a free processor"
    fraction: float = 0.0
    """Of the stage."""
    result: Any = None
    problems: tuple[Problem, ...] = ()
    failure: Literal["input", "targets", "defect"] | None = None
    started: float = field(default_factory=time.monotonic)
    cancelling: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def busy(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def cancel(self) -> None:
        self.cancelling.set()
        self.ended.wait()


def defect(error: BaseException) -> Problem:
    return Problem(
        f"hullwise failed ({type(error).__name__}: {error}). This is a defect: please report it."
    )


class _Worker:
    """It outlives its job, so the next finds the libraries loaded and the models compiled."""

    def __init__(self) -> None:
        # Not forked: the server has threads, which a fork leaves locked.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _work(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    told = 0.0

    def progress(stage: str, fraction: float) -> None:
        nonlocal told
        if time.monotonic() - told > _TICK:
            told = time.monotonic()
            pipe.send(("progress", (stage, fraction)))

    with suppress(EOFError, OSError):  # the server has gone
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send(("done", function(*arguments, progress=progress)))
            except InputError as error:
                pipe.send(("input", error.problems))
            except TargetsNotMetError as error:
                pipe.send(("targets", tuple(map(Problem, str(error).split("\n")))))
            except Exception as error:
                pipe.send(("defect", (defect(error),)))


class Jobs:
    def __init__(self, workers: int | None = None) -> None:
        self._room = threading.Semaphore(workers or max(min(cores(), 4), 2))
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._jobs: dict[str, Job] = {}

    def get(self, id: str) -> Job | None:
        return self._jobs.get(id)

    def start(self, title: str, function: Callable[..., Any], *arguments: Any) -> Job:
        """Calls `function(*arguments, progress=...)` in a worker. All of it is pickled."""
        job = Job(title)
        with self._lock:
            finished = [each for each in self._jobs.values() if not each.busy]
            if len(self._jobs) - len(finished) >= MOST_UNFINISHED:
                raise InputError(f"{MOST_UNFINISHED} jobs are under way. Wait, or cancel one.")
            for each in finished[:-_MOST_KEPT]:
                del self._jobs[each.id]
            self._jobs[job.id] = job
        threading.Thread(target=self._run, args=(job, (function, arguments)), daemon=True).start()
        return job

    def close(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()
        while self._idle:
            self._idle.pop().stop()

    def _run(self, job: Job, task: object) -> None:
        kind, outcome = "cancelled", None
        try:
            while not job.cancelling.is_set():
                if self._room.acquire(timeout=_TICK):
                    try:
                        kind, outcome = self._follow(job, task)
                    finally:
                        self._room.release()
                    break
        except (EOFError, OSError):
            lost = "the process that did the work has ended, perhaps for lack of memory. Try again."
            kind, outcome = "defect", (Problem(lost),)
        except Exception as error:
            kind, outcome = "defect", (defect(error),)
        if kind == "done":
            job.result, job.fraction, job.state = outcome, 1.0, "done"
        elif kind == "cancelled":
            job.state = "cancelled"
        else:
            job.failure, job.problems, job.state = kind, outcome, "failed"  # type: ignore[assignment]
        job.ended.set()

    def _follow(self, job: Job, task: object) -> tuple[str, Any]:
        job.state, job.stage = "running", "Starting"
        with self._lock:
            self._idle = [each for each in self._idle if each.process.is_alive()]
            worker = self._idle.pop() if self._idle else _Worker()
        kind = "progress"
        try:
            worker.pipe.send(task)
            while not job.cancelling.is_set():
                if worker.pipe.poll(_TICK):
                    kind, content = worker.pipe.recv()
                    if kind != "progress":
                        return kind, content
                    job.stage, job.fraction = content
            return "cancelled", None
        finally:
            if kind == "progress":
                worker.stop()
            else:
                with self._lock:
                    self._idle.append(worker)
