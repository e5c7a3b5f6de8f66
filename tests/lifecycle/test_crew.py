"""Sharing a case's sets among processes changes nothing, even where a process dies."""

import multiprocessing
import os
import time

import pytest
from threadpoolctl import threadpool_limits

import hullwise
from hullwise.lifecycle import crew
from hullwise.lifecycle.crew import Crew
from tests.lifecycle.random_cases import QUICK_MODELS, random_case


@pytest.fixture
def case(monkeypatch):
    monkeypatch.setattr(crew, "_SETS_A_PROCESS", 2)
    return random_case(5, sets=5, steps=8, models=QUICK_MODELS)


def _named(case, number):
    return number, case.service_life, os.getpid()


def _fatal_elsewhere(case, number):
    if multiprocessing.parent_process():
        os._exit(1)
    time.sleep(0.01)
    return number


def _refusing(case, number):
    time.sleep(0.01)
    raise hullwise.InputError(f"task {number}")


def test_both_processes_work_and_the_order_holds(case):
    told = []
    with Crew(case, 2) as both:
        results = both.map(_named, range(2000), told.append)
    assert [each[:2] for each in results] == [(n, case.service_life) for n in range(2000)]
    assert len({pid for *_, pid in results}) == 2
    assert told == sorted(told) and told[-1] == 1
    assert not multiprocessing.active_children()


def test_a_lost_process_loses_no_task(case):
    with Crew(case, 2) as both:
        for _ in range(2):
            assert both.map(_fatal_elsewhere, range(9), lambda _: None) == list(range(9))


def test_an_error_comes_through_and_ends_the_processes(case):
    with Crew(case, 2) as both:
        with pytest.raises(hullwise.InputError, match="task"):
            both.map(_refusing, range(9), lambda _: None)
        assert not multiprocessing.active_children()


def test_a_plan_is_the_same_in_two_processes(case):
    with threadpool_limits(1):
        assert hullwise.plan(case, jobs=2).to_dict() == hullwise.plan(case).to_dict()


def test_no_jobs_is_refused(case):
    with pytest.raises(hullwise.InputError, match="jobs"):
        hullwise.evaluate(case, jobs=0)
