"""The sampling methods, and the edge cases that every method must get right."""

import math

import numpy as np
import pytest

from hullwise.probability.reliability.analysis import Settings, analyse
from tests.probability.reliability import problems
from tests.probability.reliability.problems import event, law, normals, tail

METHODS = ["auto", "form", "sorm", "importance", "subset"]
HARD = problems.hard()


def one(problem, **settings):
    return analyse(problem, settings=Settings(**settings))[0]


def test_the_default_method_solves_all_20_published_problems(shared):
    published = problems.published(shared)
    assert len(published) == 20
    for name, (problem, pf) in published.items():
        estimate = one(problem)
        assert estimate.converged, name
        assert estimate.pf == pytest.approx(pf, rel=0.05, abs=0), name


# The larger ones are left to benchmarks/form.py.
@pytest.mark.parametrize("name", [name for name in HARD if HARD[name][0].space.dimension <= 25])
def test_the_default_method_solves_problems_built_to_mislead(name):
    problem, pf = HARD[name]
    estimate = one(problem)
    assert estimate.converged and estimate.pf == pytest.approx(pf, rel=0.05, abs=0)


def test_with_too_few_samples_it_says_so_and_is_not_wrong():
    outcomes = []
    for seed in range(4):
        problem, pf = problems.random_system(seed)
        estimate = one(problem, max_samples=100_000)
        outcomes.append(estimate.converged)
        assert (
            estimate.pf == pytest.approx(pf, rel=0.05, abs=0)
            if estimate.converged
            else estimate.note
        )
    assert not all(outcomes)


@pytest.mark.parametrize(("method", "cov"), [("auto", None), ("importance", None), ("subset", 0.1)])
def test_the_standard_error_is_the_real_scatter(method, cov):
    runs = [one(event("3 - x1", normals(2)), method=method, cov=cov, seed=n) for n in range(25)]
    scores = np.array([(run.pf - tail(3)) / run.standard_error for run in runs])
    assert 0.6 < scores.std() < 1.5 and abs(scores.mean()) < 0.7


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("index", [7.034484, 0, -1.5, -7.034484])
def test_tiny_probabilities_and_negative_indices(method, index):
    estimate = one(event(f"{index} - x1", normals(1)), method=method)
    assert estimate.converged
    rarer = tail(abs(estimate.reliability_index))
    assert rarer == pytest.approx(tail(abs(index)), rel=0.1 if method == "subset" else 0.04, abs=0)
    assert estimate.pf == pytest.approx(tail(index), rel=0.1, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_certain_and_impossible_failure(method):
    ranges = {"low": law("uniform", min=1, max=2), "high": law("uniform", min=3, max=4)}
    fixed = {"low": law("lognormal", mean=1, cov=0), "high": law("normal", mean=3, sd=0)}
    for variables in (ranges, fixed):
        for formula, pf in (("low - high", 1), ("high - low", 0), ("0 * low", 1)):
            estimate = one(event(formula, variables), method=method)
            assert (estimate.converged, estimate.pf) == (True, pf)


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_spread_is_a_constant(method):
    variables = {"r": law("weibull", mean=5, cov=0), "s": law("normal", mean=3, sd=1)}
    estimate = one(event("r - s", variables, {("r", "s"): 0.5}), method=method)
    assert estimate.converged and estimate.pf == pytest.approx(tail(2), rel=0.05)


@pytest.mark.parametrize("method", ["importance", "subset"])
def test_sampling_honours_correlation(method):
    problem, pf = HARD["correlated lognormals"]
    estimate = one(problem, method=method)
    assert estimate.converged and abs(estimate.pf - pf) < 3 * estimate.standard_error


def test_a_region_that_no_search_can_find_is_not_called_impossible():
    estimate = one(event("if(abs(x1 - 3) < 1e-9, -1, 1)", normals(1)))
    assert not estimate.converged and "below 3e-06" in estimate.note


def test_certain_failure_that_cannot_be_proved():
    estimate = one(event("x1 - x1 - 1", normals(1)))
    assert estimate.converged and estimate.pf == 1


@pytest.mark.parametrize("method", ["auto", "subset"])
@pytest.mark.parametrize("formula", ["sqrt(4 + x2) * (4 - x1)", "sqrt(-1 - x1^2)", "ln(x1)"])
def test_an_undefined_margin_is_neither_safe_nor_failed(method, formula):
    estimate = one(event(formula, normals(2)), method=method, max_samples=500_000)
    assert not estimate.converged and estimate.pf is None and "undefined" in estimate.note


def test_a_margin_that_is_undefined_only_where_it_cannot_matter():
    estimate = one(event("sqrt(7 + x2) * (3 - x1)", normals(2)))
    assert estimate.converged and estimate.pf == pytest.approx(tail(3), rel=0.04)


def test_an_index_beyond_the_smallest_number():
    estimate = one(event("45 - x1 - x2", normals(2), {("x1", "x2"): -0.5}))
    assert estimate.converged and estimate.reliability_index == pytest.approx(45, abs=0.01)
    assert estimate.pf == 0 and math.isfinite(estimate.standard_error)


def test_an_answer_depends_on_the_seed_and_not_on_the_other_times():
    problem = event("5 - t - x1", normals(1))
    assert analyse(problem, [1, 2])[1] == analyse(problem, [2])[0]
    assert analyse(problem, [2], Settings(seed=1))[0].pf != analyse(problem, [2])[0].pf
