"""Distributions, and the quantities derived from them, against scipy.stats."""

import math

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError
from scipy import stats

from hullwise.probability.distributions import Distribution, Random
from hullwise.probability.marginals import log_power, sum_of

random = TypeAdapter(Random).validate_python
SCORES = np.linspace(-7, 7, 29)
PAIRS = [
    ("normal", "cov", stats.norm(-3.3, 2)),
    ("lognormal", "sd", stats.lognorm(0.7, scale=3)),
    ("lognormal", "cov", stats.lognorm(0.01, scale=1e-12)),
    ("gumbel", "sd", stats.gumbel_r(10, 2)),
    ("weibull", "cov", stats.weibull_min(0.6, scale=4)),
    ("weibull", "sd", stats.weibull_min(40, scale=4)),
    ("weibull", "shape", stats.weibull_min(3, scale=50)),
    ("exponential", None, stats.expon(scale=8)),
]


def quantiles(theirs, scores):
    tail = stats.norm.sf(np.abs(scores))
    return np.where(scores < 0, theirs.ppf(tail), theirs.isf(tail))


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(("name", "spread", "theirs"), PAIRS)
def test_quantiles_and_both_tails(name, spread, theirs):
    spreads = {"sd": theirs.std(), "cov": theirs.std() / abs(theirs.mean()), "shape": 3}
    ours = Distribution(
        dist=name, mean=theirs.mean(), **{spread: spreads[spread]} if spread else {}
    )
    values = quantiles(theirs, SCORES)
    assert ours.standard_deviation == close(theirs.std(), 1e-9)
    assert ours.from_normal(SCORES) == close(values, 1e-7)
    assert ours.cdf(values) == close(stats.norm.cdf(SCORES), 1e-6)
    assert ours.sf(values) == close(stats.norm.sf(SCORES), 1e-6)


def test_uniform():
    ours, theirs = random({"dist": "uniform", "min": 2, "max": 6}), stats.uniform(2, 4)
    assert (ours.expectation, ours.standard_deviation) == pytest.approx((4, theirs.std()))
    assert ours.from_normal(SCORES) == pytest.approx(quantiles(theirs, SCORES))
    assert ours.cdf([1, 3, 7]) == pytest.approx([0, 0.25, 1])


@pytest.mark.parametrize(
    "given",
    [3, {"dist": "weibull", "mean": 3, "cov": 0}, {"dist": "uniform", "min": 3, "max": 3}],
)
def test_no_spread_is_a_constant(given):
    assert list(random(given).from_normal([-9, 9])) == [3, 3]
    assert list(random(given).cdf([2.999, 3])) == [0, 1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dist": "normal", "mean": 1}, "exactly one of sd, cov"),
        ({"dist": "exponential", "mean": 1, "sd": 1}, "does not take 'sd'"),
        ({"dist": "lognormal", "mean": -29, "sd": 1}, "not of its log"),
        ({"dist": "normal", "mean": 0, "cov": 1}, "Give sd instead"),
        ({"dist": "uniform", "min": 2, "max": 1}, "Swap them"),
        ({"dist": "weibull", "mean": 1, "shape": 0.01}, "too wide"),
        (math.nan, "finite number"),
        (True, "finite number"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(ValidationError, match=message):
        random(given)


def test_the_log_of_a_power():
    weibull = log_power(random({"dist": "weibull", "mean": math.gamma(1.5), "shape": 2}), 3)
    values = quantiles(stats.gumbel_l(scale=1.5), SCORES)
    assert weibull.from_normal(SCORES) == pytest.approx(values)
    assert weibull.to_normal(values) == pytest.approx(SCORES, abs=1e-7)
    theirs = stats.lognorm(0.5, scale=math.e)
    lognormal = log_power(
        random({"dist": "lognormal", "mean": theirs.mean(), "sd": theirs.std()}), 3
    )
    assert lognormal.from_normal(SCORES) == pytest.approx(3 + 1.5 * SCORES, abs=1e-9)


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}


EXPONENTIAL = {"dist": "exponential", "mean": 2}


@pytest.mark.parametrize(
    ("terms", "theirs"),
    [
        ([normal(1, 3), 2, normal(0, 4)], stats.norm(3, 5)),
        ([EXPONENTIAL, 5], stats.expon(5, 2)),
        ([EXPONENTIAL, normal(1, 4)], stats.exponnorm(0.5, 1, 4)),
        ([EXPONENTIAL, normal(1, 1)], stats.exponnorm(2, 1, 1)),
        ([EXPONENTIAL, EXPONENTIAL], stats.gamma(2, scale=2)),
    ],
)
def test_sums_hold_far_into_the_upper_tail(terms, theirs):
    scores = np.linspace(-2, 6, 17)
    total = sum_of([random(term) for term in terms])
    assert theirs.sf(total.from_normal(scores)) == close(stats.norm.sf(scores), 0.005)
    assert total.to_normal(total.from_normal(scores)) == pytest.approx(scores, abs=1e-6)
