"""FORM and SORM against closed forms and OpenTURNS 1.27.post1."""

import json

import numpy as np
import openturns as ot
import pytest
from scipy.optimize import brentq

from hullwise.probability.reliability.analysis import Settings, analyse
from tests.probability.reliability import problems
from tests.probability.reliability.problems import event, law, normals, tail

FORM, SORM = Settings(method="form"), Settings(method="sorm")


def marginal(variable):
    mean, sd = variable.expectation, variable.standard_deviation
    return {
        "normal": lambda: ot.Normal(mean, sd),
        "lognormal": lambda: ot.LogNormalMuSigma(mean, sd).getDistribution(),
        "gumbel": lambda: ot.GumbelMuSigma(mean, sd).getDistribution(),
        "weibull": lambda: ot.WeibullMinMuSigma(mean, sd).getDistribution(),
        "exponential": lambda: ot.Exponential(1 / mean),
        "uniform": lambda: ot.Uniform(variable.min, variable.max),
    }[variable.dist]()


def openturns(formula, variables, algorithm=ot.FORM, copula=None):
    copula = copula or ot.IndependentCopula(len(variables))
    inputs = ot.JointDistribution([marginal(x) for x in variables.values()], copula)
    text = formula.replace("pi", "pi_").replace("-0.75", "(-0.75)")
    output = ot.CompositeRandomVector(
        ot.SymbolicFunction(list(variables), [text]), ot.RandomVector(inputs)
    )
    solver = ot.AbdoRackwitz()
    # With its default tolerances it stops up to 0.2 % short of the design point.
    for error in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{error}Error")(1e-9)
    solver.setMaximumCallsNumber(100_000)
    solver.setStartingPoint(inputs.getMean())
    run = algorithm(solver, ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0))
    run.run()
    return run.getResult()


def assert_same(ours, theirs, *, factors=True):
    point = ours.design_point
    assert ours.converged
    assert ours.pf == pytest.approx(theirs.getEventProbability(), rel=2e-4)
    assert list(point.values.values()) == pytest.approx(
        list(theirs.getPhysicalSpaceDesignPoint()), rel=1e-3
    )
    if factors:
        expected = list(theirs.getImportanceFactors(ot.AnalyticalResult.CLASSICAL))
        assert list(point.importance_factors.values()) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", ["RP8", "RP14", "RP22", "RP38", "RP107", "R-S", "axial-beam"])
def test_published_problems_agree_with_openturns(shared, name):
    problem, _ = problems.published(shared)[name]
    theirs = openturns(next(iter(problem.limit_states)), problem.space.variables, ot.SORM)
    second = analyse(problem, settings=SORM)[0]
    assert second.pf == pytest.approx(theirs.getEventProbabilityHohenbichler(), rel=2e-3)
    theirs = openturns(next(iter(problem.limit_states)), problem.space.variables)
    assert_same(analyse(problem, settings=FORM)[0], theirs)


def test_a_crack_over_30_years_agrees_with_openturns():
    years = range(1, 31)
    ours = analyse(event(problems.CRACK, problems.CRACK_VARIABLES), years, FORM)
    for year, estimate in zip(years, ours, strict=True):
        formula = problems.CRACK.replace("*t)", f"*{year})")
        assert_same(estimate, openturns(formula, problems.CRACK_VARIABLES))


def test_correlated_variables_agree_with_openturns():
    variables = {
        "r": law("weibull", mean=10, cov=0.12),
        "a": law("lognormal", mean=2, cov=0.4),
        "b": law("lognormal", mean=3, cov=0.3),
    }
    scores = ot.CorrelationMatrix(3)
    scores[1, 2] = np.log1p(0.6 * 0.4 * 0.3) / np.sqrt(np.log(1.16) * np.log(1.09))
    theirs = openturns("r - a - b", variables, copula=ot.NormalCopula(scores))
    ours = analyse(event("r - a - b", variables, {("a", "b"): 0.6}), settings=FORM)[0]
    assert_same(ours, theirs, factors=False)


def test_importance_factors_of_correlated_normals_follow_their_terms():
    point = analyse(
        event("9 - 2*x1 - x2", normals(3), {("x1", "x2"): 0.5, ("x1", "x3"): 0.4}), settings=FORM
    )[0].design_point
    assert point.reliability_index == pytest.approx(9 / 7**0.5)
    assert list(point.importance_factors.values()) == pytest.approx([0.8, 0.2, 0], abs=1e-8)


def test_sorm_on_the_crack_is_near_quadrature(shared):
    reference = json.loads((shared / "data/reliability/rbi_reference_values.json").read_text())
    ours = analyse(event(problems.CRACK, problems.CRACK_VARIABLES), range(1, 31), SORM)
    assert all(estimate.converged for estimate in ours)
    assert [x.pf for x in ours] == pytest.approx(reference["crack"]["uncapped"]["pf"], rel=0.05)


def test_sorm_with_a_negative_index_is_the_complement():
    curved = "2.5 - x1 + 0.1*x2^2"
    safe, failed = (
        analyse(event(g, normals(2)), settings=SORM)[0] for g in (curved, f"-({curved})")
    )
    assert failed.pf == pytest.approx(1 - safe.pf) and safe.pf < 0.9 * tail(2.5)


def test_a_curvature_on_which_the_plain_iteration_oscillates():
    # The nearest point of x1 = 3 + 2 (x2 − 1)² is where the squared distance is stationary.
    x2 = brentq(lambda y: y + 4 * (y - 1) * (3 + 2 * (y - 1) ** 2), 0, 1)
    estimate = analyse(event("3 - x1 + 2*(x2 - 1)^2", normals(2)), settings=FORM)[0]
    assert estimate.reliability_index == pytest.approx(np.hypot(3 + 2 * (x2 - 1) ** 2, x2))


@pytest.mark.parametrize(
    ("formula", "index"),
    [
        ("27 - x1^3", 3),
        ("3 - max(x1, 1)", 3),
        ("ln(2) - ln(max(x1 - 1, 0))", 3),
        ("min(1 - x1/9, 4 - x2)", 4),
    ],
)
def test_a_useless_gradient_at_the_medians(formula, index):
    estimate = analyse(event(formula, normals(2)), settings=FORM)[0]
    assert estimate.converged and estimate.reliability_index == pytest.approx(index)


@pytest.mark.parametrize("formula", ["(x1 - 3)^2", "if(x1 > 3, -1, 1)", "sqrt(2 - x1) + 1"])
def test_a_failed_search_gives_no_probability(formula):
    for settings in (FORM, SORM, Settings(method="importance")):
        estimate = analyse(event(formula, normals(1)), settings=settings)[0]
        assert not estimate.converged and estimate.pf is None and estimate.note


@pytest.mark.parametrize(
    "formula",
    [
        "3 - abs(x1)",
        "3 - x1*x2",
        "4 - x1 - x2^2",
        "if(x2 < -3, -1, 4 - x1)",
        "if(x2 > 2, 2, 5) - x1",
    ],
)
def test_several_design_points_are_not_passed_off_as_one(formula):
    estimate = analyse(event(formula, normals(2)), settings=FORM)[0]
    assert not estimate.converged and "more than one" in estimate.note


def test_a_vanishing_spread_gives_a_huge_index():
    estimate = analyse(event("r - 1", {"r": law("normal", mean=3, sd=1e-6)}), settings=SORM)[0]
    assert estimate.pf == 0 and estimate.reliability_index == pytest.approx(2e6)


def test_sorm_refuses_a_surface_that_is_no_paraboloid():
    estimate = analyse(event("2 - x2 + 256*x1^4", normals(2)), settings=SORM)[0]
    assert not estimate.converged and estimate.pf is None
