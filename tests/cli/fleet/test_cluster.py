"""A real Dask scheduler and two workers, on loopback, and processes that are killed in mid-run.

The tests share one cluster, so those that end a part of it come last.
"""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from benchmarks.cluster import loopback_cluster
from hullwise import InputError, Workers
from hullwise.files.fleet_folder import STORE, plan_fleet
from hullwise.planning import cluster as dask_pool
from tests.planning.small_units import write_fleet, write_unit

ASSETS = 8


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(2) as running:
        yield running


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_fleet(tmp_path_factory.mktemp("fleet"), ASSETS)


@pytest.fixture(scope="module")
def expected(folder):
    return json.dumps(plan_fleet(folder).to_dict())


def until(condition):
    for _ in range(60_000):
        if condition():
            return
        time.sleep(0.002)
    pytest.fail("it never happened")


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_the_cluster_listens_on_loopback_only(cluster):
    for process in (cluster.scheduler, *cluster.workers):
        assert {c.laddr.ip for c in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}


def test_dask_logs_nothing_until_the_cluster_is_closed(cluster):
    pool = dask_pool.Cluster(cluster.address, print)
    logs = [logging.getLogger(name) for name in ("distributed.core", "distributed.client")]
    during = [log.isEnabledFor(logging.CRITICAL) for log in logs]
    pool.close()
    assert not any(during) and all(log.isEnabledFor(logging.ERROR) for log in logs)


def test_sensitivity_is_identical_on_the_cluster(cluster, run, tmp_path):
    words = "sensitivity", write_unit(tmp_path / "unit.yaml"), "--vary", "PoD", "--json"
    done = run(*words, "--scheduler", cluster.address)
    assert done.exit_code == 0 and done.stdout == run(*words, "--jobs", 1).stdout


@pytest.mark.parametrize("where", ["--jobs", "--scheduler"])
def test_a_killed_command_resumes_and_loses_nothing(cluster, folder, expected, tmp_path, where):
    place = {"--jobs": "2", "--scheduler": cluster.address}[where]
    words = "fleet", "plan", folder, "--store", tmp_path, where, place
    with subprocess.Popen([sys.executable, "-m", "hullwise", *words]) as command:
        try:
            until(lambda: any(tmp_path.glob("*.json")))
            children = psutil.Process(command.pid).children()
        finally:
            command.kill()
    until(lambda: all(map(has_ended, children)))
    saved = len(list(tmp_path.glob("*.json")))
    again = plan_fleet(folder, store=tmp_path, workers=Workers(scheduler=cluster.address))
    assert 0 < again.resumed == saved < ASSETS
    assert json.dumps(again.to_dict()) == expected


def test_a_worker_that_ends_in_mid_run_loses_nothing(
    cluster, folder, expected, tmp_path, monkeypatch
):
    from distributed import Client

    monkeypatch.chdir(folder)  # the workers are elsewhere, so "." is of no use to them
    victim, held = cluster.workers[0], []
    with Client(cluster.address, set_as_default=False) as client:
        address = next(a for a, pid in client.run(os.getpid).items() if pid == victim.pid)
        os.kill(victim.pid, signal.SIGSTOP)  # so that it surely dies with tasks in hand

        def progress(stage, fraction):
            if fraction and victim.poll() is None and client.processing()[address]:
                held.extend(client.processing()[address])
                os.kill(victim.pid, signal.SIGKILL)
                victim.wait()

        workers = Workers(scheduler=cluster.address)
        done = plan_fleet(".", store=tmp_path, workers=workers, progress=progress)
    assert held and victim.returncode == -signal.SIGKILL
    assert json.dumps(done.to_dict()) == expected


def test_a_scheduler_that_ends_stops_the_run_and_what_was_done_is_kept(
    cluster, folder, expected, tmp_path, monkeypatch
):
    import dask

    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):

        def progress(stage, fraction):
            if fraction:
                monkeypatch.setattr(dask_pool, "_LOOK_SECONDS", 0)
                cluster.scheduler.kill()

        with pytest.raises(InputError, match="the scheduler is gone"):
            plan_fleet(
                folder,
                store=tmp_path,
                workers=Workers(scheduler=cluster.address),
                progress=progress,
            )
    kept = list(tmp_path.iterdir())
    assert kept and all(p.read_bytes() == (folder / STORE / p.name).read_bytes() for p in kept)


def test_an_address_where_nothing_answers_exits_2(run, folder, monkeypatch):
    monkeypatch.setattr(dask_pool, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # held, so that the port is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        done = run("fleet", "plan", folder, "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert done.exit_code == 2 and "no scheduler answers" in done.stderr


def test_without_dask_the_extra_is_named(run, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("fleet", "plan", folder, "--scheduler", "unused")
    assert done.exit_code == 2 and "hullwise[cluster]" in done.stderr
