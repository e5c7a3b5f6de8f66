"""The system's first failure against closed forms, a reference value and simulation."""

import json
from itertools import product

import numpy as np
import pytest
from scipy import stats

import hullwise
from hullwise.lifecycle.system import chain
from hullwise.lifecycle.system.estimate import Estimator
from hullwise.lifecycle.system.loads import staged_collapse
from hullwise.probability.distributions import Distribution
from tests.lifecycle.agreement import disagreements
from tests.lifecycle.random_cases import QUICK_MODELS, random_case, random_plan

YEARS = np.arange(1, 11)
LOAD = {"dist": "normal", "mean": 1, "sd": 0.5}


def members(count, chance, afterwards="out", **more):
    """Each sound one fails with this chance in every year, and inspection sees only failures."""
    chain = {"model": "markov", "states": [0, 1], "transitions": [[1 - chance, chance], [0, 1]]}
    return {
        "count": count,
        "deterioration": chain,
        "repair": {"model": "replace", "cost": 0},
        "failure": {"cost": 0, "afterwards": afterwards},
    } | more


def case_of(sets, works_while, *, top=None, **system):
    method = {"cost": 0, "pod": {"model": "constant", "probability": 0.5}}
    system = {"works_while": works_while, "failure": {"cost": 1000}} | system
    data = {"service_life": 10, "methods": {"eye": method}, "member_sets": sets, "system": system}
    return hullwise.Case.model_validate(data | (top or {}))


def cumulative(case, inspected=(), years=YEARS[:-1]):
    plan = hullwise.Plan.of((year, name, "eye") for year in years for name in inspected)
    return hullwise.evaluate(case, plan).system.cumulative_pf


def test_redundant_braces_give_the_reference_value(shared):
    expected = json.loads((shared / "cases/expected.json").read_text())["redundant-braces"]
    case = hullwise.load(shared / "cases/redundant-braces.yaml")
    found = hullwise.evaluate(case).to_dict()["system"]["cumulative_pf"]
    for year, chance in expected["system_cumulative_pf_without_inspection"].items():
        assert found[int(year) - 1] == pytest.approx(chance, rel=0.02)


def test_inspected_braces_agree_with_simulation(shared):
    case = hullwise.load(shared / "cases/redundant-braces.yaml")
    plan = hullwise.Plan.of([(12, "braces", "ndt")])
    simulation = hullwise.simulate(case, plan, lives=150_000)
    assert not disagreements(hullwise.evaluate(case, plan), simulation)


@pytest.mark.parametrize(("count", "needed"), [(1, 1), (5, 5), (5, 1), (12, 9), (200, 170)])
def test_k_out_of_n_is_binomial(count, needed):
    case = case_of({"a": members(count, 0.01)}, {"at_least": needed, "of": ["a"]})
    expected = stats.binom.sf(count - needed, count, 1 - 0.99**YEARS)
    assert cumulative(case) == pytest.approx(expected, rel=1e-6, abs=0)


def test_copies_share_out_their_sets():
    compartment = {"copies": 12, "all_of": ["a", "b"]}
    sets = {"a": members(36, 0.002), "b": members(24, 0.001)}
    lost = 1 - (0.998**3 * 0.999**2) ** YEARS
    case = case_of(sets, {"at_least": 9, "of": [compartment]})
    assert cumulative(case) == pytest.approx(stats.binom.sf(3, 12, lost))


@pytest.mark.parametrize("afterwards", ["hidden", "renewed"])
def test_a_repair_does_not_undo_a_failure(afterwards):
    pair = case_of({"a": members(2, 0.3, afterwards)}, {"any_of": ["a"]})
    assert cumulative(pair, "a") == pytest.approx(1 - (1 - 0.09) ** YEARS)
    series = case_of({"a": members(2, 0.1, afterwards)}, {"all_of": ["a"]})
    assert cumulative(series, "a") == pytest.approx(1 - 0.81**YEARS)


def lasting_and_passing():
    """Once `a` is out, each year's failure of `b` would be fatal. Only the first may count."""
    case = case_of({"a": members(1, 0.02), "b": members(1, 0.5, "hidden")}, {"any_of": ["a", "b"]})
    exact = [sum(0.98**k * 0.02 * (1 - 0.5 ** (t - k)) for k in range(t)) for t in YEARS]
    return case, np.array(exact)


def test_lasting_damage_is_fatal_only_once():
    case, exact = lasting_and_passing()
    assert cumulative(case, "b") == pytest.approx(exact)


def test_a_system_too_large_for_the_chain_errs_high_and_says_so(monkeypatch):
    monkeypatch.setattr(chain, "_MOST_GROUPS", 1)
    case, exact = lasting_and_passing()
    system = hullwise.evaluate(case, hullwise.Plan.of((t, "b", "eye") for t in YEARS[:-1])).system
    assert system.conservative
    assert (system.cumulative_pf >= exact - 1e-12).all()


def test_survivors_carry_the_load():
    case = case_of({"a": members(2, 0.05)}, {"strength": 1.2, "of": ["a"]}, load=LOAD)
    holds = np.diag([stats.norm.cdf(2.4, 1, 0.5), stats.norm.cdf(1.2, 1, 0.5)])
    year = np.array([[0.95**2, 2 * 0.05 * 0.95], [0, 0.95]]) @ holds
    exact = [1 - np.linalg.matrix_power(year, t)[0].sum() for t in YEARS]
    assert cumulative(case) == pytest.approx(exact)


@pytest.mark.parametrize("time_step", [0.25, 1, 2])
def test_nodes_in_series_meet_the_same_load(time_step):
    nodes = [{"strength": 2, "of": ["a"]}, {"strength": 2.1, "of": ["b"]}]
    sets = {"a": members(1, 1e-12), "b": members(1, 1e-12)}
    case = case_of(sets, {"all_of": nodes}, load=LOAD, top={"time_step": time_step})
    system = hullwise.evaluate(case).system
    assert system.cumulative_pf[-1] == pytest.approx(1 - stats.norm.cdf(2) ** 10)
    assert system.intact_share == pytest.approx(1)


def test_a_random_strength_is_integrated_with_the_load():
    node = {"strength": {"dist": "normal", "mean": 3, "sd": 0.3}, "of": ["a"]}
    case = case_of({"a": members(1, 1e-12)}, node, load=LOAD)
    assert cumulative(case)[0] == pytest.approx(stats.norm.cdf(-2 / np.hypot(0.3, 0.5)), rel=0.005)


def test_staged_collapse_against_every_combination_of_strengths():
    strength, load = Distribution(dist="uniform", min=0, max=12), 12.0
    found = staged_collapse(strength, np.array([load]), 4)[:, 0]
    for count in range(1, 5):
        collapses = 0
        for drawn in product(np.arange(12) + 0.5, repeat=count):  # every share is a whole number
            left = list(drawn)
            while left and min(left) < load / len(left):
                left.remove(min(left))
            collapses += not left
        assert found[count - 1] == pytest.approx(collapses / 12**count)


def test_sets_share_one_factor():
    life = {"dist": "uniform", "min": 0, "max": 1000}
    model = {"model": "power_corrosion", "rate": 1e9, "coating_life": life, "critical_size": 1}
    sets = {
        name: members(1, 0, deterioration=model, correlation=rho)
        for name, rho in (("a", 0.9), ("b", 0.4))
    }
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([stats.norm.ppf(0.01)] * 2)
    assert cumulative(case_of(sets, {"any_of": ["a", "b"]}))[-1] == pytest.approx(both, rel=0.02)
    mixed = case_of(sets | {"c": members(1, 0.999, "renewed")}, {"any_of": ["a", "b", "c"]})
    assert cumulative(mixed)[-1] == pytest.approx(both, rel=0.02)


def failed(*names):
    rows = [{"member_set": "a", "member": name, "time": 3, "result": "failed"} for name in names]
    return {"age": 4, "findings": rows}


def test_a_failure_on_record_uses_up_the_redundancy():
    case = case_of({"a": members(3, 0.01)}, {"at_least": 2, "of": ["a"]}, top=failed("x"))
    assert cumulative(case) == pytest.approx(1 - 0.99 ** (2 * YEARS[:6]))


def test_a_hidden_failure_on_record_can_fail_again_once_it_is_repaired():
    case = case_of({"a": members(2, 0.3, "hidden")}, {"any_of": ["a"]}, top=failed("x"))
    assert cumulative(case, "a", range(4, 10)) == pytest.approx(1 - 0.91 ** YEARS[:6])


def test_a_system_that_has_failed_already_is_refused():
    case = case_of({"a": members(3, 0.01)}, {"at_least": 2, "of": ["a"]}, top=failed("x", "y"))
    with pytest.raises(hullwise.InputError, match="failed already"):
        hullwise.evaluate(case)


def test_costs_shares_and_targets():
    failure = {"cost": 1000, "consequences": {"lives": {"cost": 5000, "probability": 0.1}}}
    sets = {"a": members(3, 0.001), "b": members(1, 0.001)}
    options = {"failure": failure, "target": {"cumulative_pf": 0.01}, "top": {"discount_rate": 0.1}}
    result = hullwise.evaluate(case_of(sets, {"all_of": ["a", "b"]}, **options))
    discounted = np.diff(1 - 0.999 ** (4 * YEARS), prepend=0) @ 1.1**-YEARS
    assert result.system.costs == pytest.approx(
        {"loss": 1000 * discounted, "lives": 500 * discounted}
    )
    assert result.cost.total == pytest.approx(1500 * discounted)
    assert result.system.shares == pytest.approx({"a": 0.75, "b": 0.25})
    assert not result.targets_met
    assert [(miss.member_set, miss.time) for miss in result.missed] == [(None, 3)]


@pytest.mark.parametrize(
    ("seed", "feature"),
    [
        *((seed, "system") for seed in range(6)),
        *product((8, 9), ("correlation", "findings", "escalation")),
    ],
)
def test_random_systems_agree_with_simulation(seed, feature):
    case = random_case(seed, **{"system": True, feature: True}, steps=10, models=QUICK_MODELS)
    plan = random_plan(case, seed)
    result, simulation = hullwise.evaluate(case, plan), hullwise.simulate(case, plan, lives=30_000)
    assert not [name for name in disagreements(result, simulation) if name.startswith("system:")]
    assert sum(result.system.shares.values()) + result.system.intact_share == pytest.approx(1)


def test_the_estimator_is_batched_and_near_the_evaluator():
    sets = {"a": members(5, 0.01, "hidden"), "b": members(2, 0.0005)}
    case = case_of(sets, {"all_of": [{"at_least": 4, "of": ["a"]}, "b"]})
    results = [
        hullwise.evaluate(case, hullwise.Plan.of((t, "a", "eye") for t in years))
        for years in ((), (5,), (2, 4, 6, 8))
    ]

    def failures(result, name):
        return np.diff(result.member_sets[name].expected_failures, prepend=0)

    inspected = np.array([np.isin(YEARS - 1, [c.time for c in each.plan]) for each in results])
    found = Estimator(case)(
        {"a": np.array([failures(each, "a") for each in results]), "b": failures(results[0], "b")},
        {"a": inspected, "b": np.zeros(10, dtype=bool)},
    )
    assert found == pytest.approx(np.array([each.system.failures for each in results]), rel=0.01)
