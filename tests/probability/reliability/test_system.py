import numpy as np
import pytest
from scipy import integrate, stats

from hullwise.errors import InputError
from hullwise.probability.reliability.analysis import Settings, analyse
from hullwise.probability.reliability.multinormal import hohenbichler, multinormal_integral
from tests.probability.reliability.problems import event, normals, tail

FORM = Settings(method="form")
HOHENBICHLER = Settings(method="form", intersection="hohenbichler")


def equicorrelated(count, index, rho):
    """Planes with one common factor, and their exact intersection by integrating over it."""
    directions = np.hstack([np.full((count, 1), rho**0.5), (1 - rho) ** 0.5 * np.eye(count)])
    exact = integrate.quad(
        lambda z: stats.norm.pdf(z) * tail((index - rho**0.5 * z) / (1 - rho) ** 0.5) ** count,
        -10, 20, epsabs=0, points=[0, 3, 6, 9],
    )[0]  # fmt: skip
    return np.full(count, float(index)), directions, exact


@pytest.mark.parametrize(
    ("count", "index", "rho"), [(2, 3, 0.5), (5, 3, 0.9), (10, 3, 0.5), (3, 6, 0.5), (4, -1, 0.3)]
)
def test_the_integral_keeps_its_relative_accuracy(count, index, rho):
    indices, directions, exact = equicorrelated(count, index, rho)
    assert multinormal_integral(indices, directions)[0] == pytest.approx(exact, rel=3e-3, abs=0)


@pytest.mark.parametrize(
    ("count", "rho", "error"),
    [(2, 0.5, -0.09), (2, 0.9, -0.10), (5, 0.5, -0.39), (5, 0.9, -0.31), (10, 0.5, -0.70)],
)
def test_hohenbichler_errs_as_an_independent_implementation_does(count, rho, error):
    indices, directions, exact = equicorrelated(count, 3, rho)
    assert hohenbichler(indices, directions) / exact - 1 == pytest.approx(error, abs=0.01)


@pytest.mark.parametrize("settings", [FORM, HOHENBICHLER])
@pytest.mark.parametrize(
    ("formulas", "fails_when", "exact"),
    [
        (["3 - x1", "2 - x2"], "all", tail(3) * tail(2)),
        (["3 - x1", "2 - x1"], "all", tail(3)),
        (["2 - x1", "x1 - 2.5"], "all", tail(2) - tail(2.5)),
        (["3 - x1", "-1"], "all", tail(3)),
        (["3 - x1", "1"], "all", 0),
        (["3 - x1", "-1"], "any", 1),
        (["3 - x1", "3 + x1"], "any", 2 * tail(3)),
        (["7 - x1", "7 - x2"], "any", 2 * tail(7)),
        (["-1 - x1", "0.5 - x2"], "any", 1 - tail(1) * tail(-0.5)),
    ],
)
def test_planes_with_exact_answers(formulas, fails_when, exact, settings):
    estimate = analyse(event(formulas, normals(2), None, fails_when), settings=settings)[0]
    assert estimate.converged and estimate.pf == pytest.approx(exact, rel=1e-3, abs=0)


def test_a_likely_event_is_not_taken_for_an_independent_one():
    both = event(["3 - x1", "-1 - x2"], normals(2), {("x1", "x2"): -0.7})
    exact = integrate.quad(lambda x: stats.norm.pdf(x) * tail((0.7 * x - 1) / 0.51**0.5), 3, 9)[0]
    assert analyse(both, settings=FORM)[0].pf == pytest.approx(exact, rel=1e-3)


def test_a_wedge_with_its_tip_at_the_medians():
    wedge = event(["-x1", "x1*cos(0.1*pi) - x2*sin(0.1*pi)"], normals(2))
    assert analyse(wedge, settings=FORM)[0].pf == pytest.approx(0.05, rel=1e-3)


def test_an_intersection_is_linearised_where_all_fail():
    curved = event(["x1^2 - 8*x2 + 16", "-16*x1 + x2 + 32"], normals(2))
    exact = integrate.quad(
        lambda x: stats.norm.pdf(x) * max(tail(2 + x * x / 8) - tail(16 * x - 32), 0), 2, 6
    )[0]
    estimate = analyse(curved, settings=FORM)[0]
    # The planes at the separate design points would give more than ten times as much.
    assert estimate.pf == pytest.approx(exact, rel=0.1)
    x1, x2 = estimate.design_point.values.values()
    assert (x1**2 - 8 * x2 + 16, -16 * x1 + x2 + 32) == pytest.approx((0, 0), abs=1e-5)


def test_limit_states_that_never_fail_together():
    estimate = analyse(event(["3 - x1", "3 + x1"], normals(1)), settings=FORM)[0]
    assert not estimate.converged and estimate.pf is None


def test_sorm_takes_no_system():
    with pytest.raises(InputError, match="one limit state"):
        analyse(event(["3 - x1", "3 - x2"], normals(2)), settings=Settings(method="sorm"))
