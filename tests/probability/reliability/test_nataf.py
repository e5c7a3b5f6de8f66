import math

import numpy as np
import pytest

from hullwise.errors import InputError
from hullwise.probability.reliability.nataf import StandardSpace, score_correlation
from tests.probability.reliability.problems import law, normals


@pytest.mark.parametrize("rho", [-0.2, 0.3, 0.8])
def test_closed_forms(rho):
    a, b = law("lognormal", mean=2, cov=0.5), law("lognormal", mean=7, cov=2)
    expected = math.log1p(rho * 0.5 * 2) / math.sqrt(math.log(1.25) * math.log(5))
    assert score_correlation(a, b, rho) == pytest.approx(expected, abs=1e-9)
    flat = law("uniform", min=0, max=3)
    assert score_correlation(flat, flat, rho) == pytest.approx(2 * math.sin(math.pi * rho / 6))


def test_samples_have_the_correlation_that_was_asked_for():
    a, b = law("gumbel", mean=-5, cov=0.3), law("weibull", mean=2, shape=0.9)
    space = StandardSpace({"a": a, "b": b}, {("a", "b"): score_correlation(a, b, -0.5)})
    values = space.values(np.random.default_rng(1).standard_normal((400_000, 2)))
    assert np.corrcoef(values["a"], values["b"])[0, 1] == pytest.approx(-0.5, abs=0.005)
    assert values["a"].std() == pytest.approx(1.5, rel=0.01)


def test_a_correlation_out_of_reach_names_the_range():
    # Two exponentials cannot go below 1 − π²/6.
    with pytest.raises(InputError, match=r"from -0\.644 to 1\."):
        score_correlation(law("exponential", mean=1), law("exponential", mean=2), -0.7)


def test_full_correlation_is_allowed_and_a_contradiction_is_not():
    values = StandardSpace(normals(2), {("x1", "x2"): -1.0}).values(np.array([0.3, 1.2]))
    assert values["x1"] == pytest.approx(-values["x2"])
    with pytest.raises(InputError, match="contradict"):
        StandardSpace(normals(3), {("x1", "x2"): 0.9, ("x2", "x3"): 0.9})
