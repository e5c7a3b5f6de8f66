"""`fleet plan` on a real Dask cluster on loopback: speed-up, cost per task, and an estimate.

Run: python benchmarks/cluster.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hullwise.files.fleet_folder import plan_fleet
from hullwise.planning.workers import Workers

ASSETS, EMPTY_TASKS = 12, 200
FLEET, WORKERS = 10_000, 100
# Dask serves HTTP even without a dashboard, so that is bound to loopback too.
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_ASSET = """\
name: Invented unit {number}
service_life: 25
discount_rate: 0.05
campaigns: {{cost: 40000}}
methods:
  visual: {{cost: 30, pod: {{model: exponential, threshold: 3, scale: 6}}}}
  eddy current: {{cost: 300, pod: {{model: log_logistic, median: 0.6, slope: 1.5}}}}
member_sets:
"""
_SET = """\
  welds {index}:
    count: 40
    deterioration:
      model: crack_lives
      initiation_life: {{dist: weibull, mean: {life}, shape: 3}}
      propagation_life: {{dist: weibull, mean: 18, shape: 4}}
      initial_size: 1
      critical_size: 20
    repair: {{model: replace, cost: 4000}}
    failure: {{cost: 900000}}
"""


class LoopbackCluster:
    """A scheduler and its workers, each a process in a folder of its own, with no nanny."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._folder, self._stack = folder, stack
        self.workers: list[subprocess.Popen] = []
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        for _ in range(1200):
            try:
                self.address = json.loads(contact.read_text())["address"]
                return
            except (OSError, ValueError):
                time.sleep(0.1)
        raise RuntimeError("the scheduler did not start")

    def _start(self, role: str, *options: str) -> subprocess.Popen:
        home = tempfile.mkdtemp(dir=self._folder)
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *_LOOPBACK],
            cwd=home,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": home, "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def add_workers(self, count: int) -> None:
        from distributed import Client

        options = self.address, "--no-nanny", "--nthreads", "1"
        self.workers += [self._start("worker", *options) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(sum(each.poll() is None for each in self.workers), timeout=120)


@contextmanager
def loopback_cluster(workers: int) -> Iterator[LoopbackCluster]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        cluster = LoopbackCluster(Path(folder), stack)
        cluster.add_workers(workers)
        yield cluster


def _fleet(folder: Path, first: int, count: int) -> Path:
    """Units of two sets. No two sets have the same model, so none shares a compiled table."""
    folder.mkdir()
    for number in range(first, first + count):
        lives = (25 + 10 * index + number / 100 for index in range(2))
        sets = "".join(_SET.format(index=index, life=life) for index, life in enumerate(lives))
        (folder / f"unit-{number:03}.yaml").write_text(_ASSET.format(number=number) + sets)
    return folder


def _run(folder: Path, workers: Workers) -> tuple[float, float]:
    """Wall seconds, and the CPU seconds of this process."""
    wall, cpu = time.perf_counter(), time.process_time()
    fleet = plan_fleet(folder, workers=workers)
    json.dumps(fleet.to_dict())
    if len(fleet.planned) != len(fleet.assets):
        raise RuntimeError(next(asset.reason for asset in fleet.assets if asset.reason))
    return time.perf_counter() - wall, time.process_time() - cpu


def _cpu(*processes: subprocess.Popen) -> float:
    import psutil

    return sum(sum(psutil.Process(each.pid).cpu_times()[:2]) for each in processes)


def measure() -> dict[str, float]:
    """Times are in seconds. Each timed run has new assets, on workers that have planned before."""
    with tempfile.TemporaryDirectory() as name, loopback_cluster(1) as cluster:
        root, workers = Path(name), Workers(scheduler=cluster.address)
        _run(_fleet(root / "warm one", 100, 1), workers)
        before = _cpu(*cluster.workers)
        one, _ = _run(_fleet(root / "one", 0, ASSETS), workers)
        planning = (_cpu(*cluster.workers) - before) / ASSETS
        cluster.add_workers(1)
        _run(_fleet(root / "warm two", 200, 2), workers)
        two, client = _run(_fleet(root / "two", ASSETS, ASSETS), workers)
        _, resume = _run(root / "two", Workers())
        start, before = time.perf_counter(), _cpu(cluster.scheduler)
        list(workers.each(abs, enumerate(range(EMPTY_TASKS))))
        empty = (time.perf_counter() - start) / EMPTY_TASKS
        scheduling = (_cpu(cluster.scheduler) - before) / EMPTY_TASKS
    # The slowest of three stages sets the pace: the workers, the command and the scheduler.
    pace = max(planning / WORKERS, client / ASSETS, scheduling)
    return {
        "assets": ASSETS,
        "one_worker_wall": one,
        "two_workers_wall": two,
        "speed_up": one / two,
        "worker_cpu_per_asset": planning,
        "command_cpu_per_asset": client / ASSETS,
        "resume_cpu_per_asset": resume / ASSETS,
        "scheduler_cpu_per_task": scheduling,
        "empty_task_wall": empty,
        "estimate_10000_on_100": FLEET * pace + planning,
    }


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label:24}{figure:10.4g}")
    print("The last figure is an estimate. Only one and two workers were measured.")
