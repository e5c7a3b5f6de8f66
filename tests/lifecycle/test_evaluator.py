"""The evaluator and the simulator against independent reference values, and against each other."""

import json

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import hullwise
from hullwise.files.plan import read_plan
from tests.deterioration.specimens import SPECIMENS
from tests.lifecycle.agreement import disagreements
from tests.lifecycle.random_cases import QUICK_MODELS, random_case, random_data, random_plan

WITH_A_PLAN = (
    "pitted-plate",
    "butt-welds",
    "four-sets",
    "four-sets-targets",
    "jacket",
    "fpso-mixed",
    "hidden-failures",
    "tiny",
)


@pytest.fixture(params=WITH_A_PLAN)
def reference(request, shared):
    cases = shared / "cases"
    case = hullwise.load(cases / f"{request.param}.yaml")
    plan = read_plan(cases / "plans" / f"{request.param}.csv", case).plan
    return case, plan, json.loads((cases / "expected.json").read_text())[request.param]


def test_evaluate_gives_the_reference_values(reference):
    case, plan, expected = reference
    result, given = hullwise.evaluate(case, plan), dict(expected["given_plan"])
    for part, cost in given.pop("cost").items():
        tolerance = 0.005 if part == "total" else 0.02
        assert getattr(result.cost, part) == pytest.approx(cost, rel=tolerance), part
    for key, by_set in given.items():
        curve = key.removeprefix("max_")  # a cumulative curve is highest at its end
        found = {name: getattr(result.member_sets[name], curve).max() for name in by_set}
        assert found == pytest.approx(by_set, rel=0.02), key
    bare = hullwise.evaluate(case).cost.total
    assert bare == pytest.approx(expected["no_inspection_cost"], rel=0.005)


def test_simulate_gives_the_reference_values_within_its_error(reference):
    case, plan, expected = reference
    lives = 250_000 // sum(each.count for each in case.member_sets.values())
    simulation = hullwise.simulate(case, plan, lives=lives)
    for part, cost in expected["given_plan"]["cost"].items():
        margin = 4 * simulation.standard_errors[part] + 0.001 * cost  # the reference's own error
        assert getattr(simulation.cost, part) == pytest.approx(cost, abs=margin), part
    for name, chance in expected["given_plan"]["cumulative_pf"].items():
        values, errors = simulation.member_sets[name].curves["cumulative_pf"]
        assert values[-1] == pytest.approx(chance, abs=4 * errors[-1]), name


def compared(seed, lives, **options):
    case = random_case(seed, **options)
    plan = random_plan(case, seed)
    return hullwise.evaluate(case, plan), hullwise.simulate(case, plan, lives=lives, seed=seed)


@pytest.mark.parametrize("seed", [1, 6, 8, 9, 10, 12])
def test_random_cases_agree_with_simulation(seed):
    assert not disagreements(*compared(seed, 20_000))


@pytest.mark.parametrize("feature", ["extras", "correlation", "findings"])
@pytest.mark.parametrize("seed", [1, 3])
def test_each_feature_agrees_with_simulation(seed, feature):
    options = {feature: True, "sets": 1, "models": QUICK_MODELS}
    assert not disagreements(*compared(seed, 20_000, **options))


@pytest.mark.parametrize(
    "name",
    ["saturating_corrosion", "plating", "sn_fatigue", "markov", "crack_lives as a chain"],
)
def test_other_models_agree_with_simulation(name):
    members = {
        "deterioration": SPECIMENS[name],
        "repair": {"model": "replace", "cost": 10, "above": 1},
        "failure": {"cost": 1000, "afterwards": "renewed"},
    }
    method = {"cost": 1, "pod": {"model": "exponential", "scale": 6}}
    data = {"service_life": 30, "time_step": 3, "methods": {"eye": method}}
    case = hullwise.Case.model_validate(data | {"member_sets": {"a": members}})
    plan = hullwise.Plan.of([(12, "a", "eye"), (21, "a", "eye")])
    simulation = hullwise.simulate(case, plan, lives=20_000)
    assert not disagreements(hullwise.evaluate(case, plan), simulation)


def under_a_strong_factor(members, count, changes):
    """Chances from year 4, evaluated, and by the copula's own integral from one new member's."""

    def chances(changes, correlation):
        sets = {"a": members | {"count": count, "correlation": correlation}}
        case = hullwise.Case.model_validate(changes | {"member_sets": sets})
        return hullwise.evaluate(case).member_sets["a"].cumulative_pf

    factor = np.linspace(-9, 9, 1801)[:, None]
    new = chances(changes | {"age": 0, "findings": []}, 0)
    failed = ndtr((ndtri(new[3:]) - 0.9**0.5 * factor) / 0.1**0.5)
    others = np.exp(-(factor[:, 0] ** 2) / 2) * (1 - failed[:, 0]) ** (count - 1)
    exact = others @ (failed[:, 1:] - failed[:, :1]) / (others @ (1 - failed[:, 0]))
    return chances(changes | {"age": 4}, 0.9), exact


@pytest.mark.parametrize("surveyed", [False, True])
def test_the_survival_of_many_members_under_a_strong_factor(surveyed):
    """The survey is blind."""
    data = random_data(213, system=True, models=QUICK_MODELS, correlation=True, steps=12)
    members, blind = data["member_sets"]["set 1"], {"model": "constant", "probability": 1e-9}
    data |= {"system": None, "methods": data["methods"] | {"blind": {"cost": 0, "pod": blind}}}
    seen = {"member_set": "a", "time": 3, "method": "blind", "result": "nothing found"}
    findings = [seen | {"member": str(number)} for number in range(50 * surveyed)]
    evaluated, exact = under_a_strong_factor(members, 50, data | {"findings": findings})
    assert evaluated == pytest.approx(exact, rel=0.02)


def test_a_strong_factor_on_a_net_of_three_variables():
    """To the accuracy that docs/findings.md states for it."""
    members = {
        "deterioration": SPECIMENS["weld toe"],
        "repair": {"model": "replace", "cost": 1},
        "failure": {"cost": 1},
    }
    method = {"cost": 1, "pod": {"model": "constant", "probability": 0.5}}
    data = {"service_life": 30, "methods": {"eye": method}}
    evaluated, exact = under_a_strong_factor(members, 1000, data)
    assert evaluated == pytest.approx(exact, rel=0.06)


def test_the_comparison_notices_another_plan():
    case = random_case(1)
    simulation = hullwise.simulate(case, random_plan(case, 1), lives=5000)
    assert "total" in disagreements(hullwise.evaluate(case), simulation)


@pytest.mark.parametrize("seed", range(4))
def test_reordering_and_renaming_sets_changes_nothing(seed):
    data = random_data(seed, sets=3, models=QUICK_MODELS, targets=True, system=seed > 1)
    other = json.loads(json.dumps(data).replace('"set 1"', '"zed"').replace('"set 3"', '"set 1"'))
    other["member_sets"] = dict(reversed(other["member_sets"].items()))
    names = {"set 1": "zed", "set 2": "set 2", "set 3": "set 1"}
    case = hullwise.Case.model_validate(data)
    plan = random_plan(case, seed)
    rows = [(c.time, names[i.member_set], i.method) for c in plan for i in c.inspections]
    first = hullwise.evaluate(case, plan)
    second = hullwise.evaluate(hullwise.Case.model_validate(other), hullwise.Plan.of(rows[::-1]))
    assert second.cost.to_dict() == pytest.approx(first.cost.to_dict(), rel=1e-12)
    assert second.targets_met == first.targets_met
    for old, new in names.items():
        assert np.array_equal(second.member_sets[new].annual_pf, first.member_sets[old].annual_pf)
