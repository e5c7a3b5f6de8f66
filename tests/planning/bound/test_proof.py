"""The bound against the optimum that enumeration finds with the exact evaluator."""

import time

import pytest

import hullwise
from hullwise import Case
from hullwise.files.plan import read_plan
from hullwise.lifecycle.evaluator import evaluate_all
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, schedule_of
from hullwise.planning.bound import batch, set_graph
from hullwise.planning.bound.proof import prove
from tests.lifecycle.random_cases import random_data
from tests.planning.bound.small_cases import CURVES, everything, mixed_data, with_target
from tests.planning.brute_force import FEATURES, featured_case, least_cost


def check_against_enumeration(case):
    optimum = least_cost(case)
    schedule, result = everything(case)
    assert result.targets_met and not result.broken_rules
    quick = prove(case, schedule, result.cost.total)
    full = prove(case, schedule, result.cost.total, gap=0.0)
    assert 0 <= quick.lower_bound <= optimum
    assert full.lower_bound <= optimum
    if not case.system:
        assert quick.lower_bound >= 0.9 * optimum
        assert full.lower_bound == pytest.approx(optimum, rel=1e-7)
        (best,) = evaluate_all(case, [full.better or schedule])
        assert best.cost.total == pytest.approx(optimum, rel=1e-7)
    return optimum


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("seed", range(2))
def test_the_bound_meets_the_enumerated_optimum_from_below(seed, feature):
    sets = 1 if feature == "system" else 2
    case = featured_case(100 + seed, feature, steps=8, dates=3, sets=sets)
    optimum = check_against_enumeration(case)
    result = hullwise.plan(case)
    assert result.lower_bound <= optimum <= result.cost.total * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(200, 205))
def test_so_it_does_where_features_meet(seed):
    curve, data = CURVES[seed % len(CURVES)], mixed_data(seed, sets=2, dates=3)
    _, safest = everything(Case.model_validate(data))
    peak = max(getattr(each, curve).max() for each in safest.member_sets.values())
    check_against_enumeration(with_target(data, curve, min(1.3 * peak + 1e-6, 1.0)))


@pytest.fixture(scope="module")
def five_sets():
    data = random_data(3, sets=5, steps=10)
    data["campaigns"]["required"] = [data["service_life"] - 2 * data["time_step"]]
    case = Case.model_validate(data)
    best = hullwise.plan(case)
    return data, case, schedule_of(case, best.plan), best.cost.total


def test_names_and_order_decide_nothing(five_sets):
    data, case, schedule, cost = five_sets
    names = {name: f"other {9 - index}" for index, name in enumerate(case.member_sets)}
    sets = {names[name]: each for name, each in reversed(data["member_sets"].items())}
    renamed = Schedule({names[name]: each for name, each in schedule.visits.items()})
    other = prove(Case.model_validate(data | {"member_sets": sets}), renamed, cost)
    assert other.lower_bound == prove(case, schedule, cost).lower_bound


def test_the_bounds_of_batches_add_up(five_sets, monkeypatch):
    _, case, _, cost = five_sets
    monkeypatch.setattr(batch, "_MOST_TABLE_ROWS", 60)
    schedule, poor = everything(case)
    proof = prove(case, schedule, poor.cost.total, gap=0.005)
    assert 0.9 * cost < proof.lower_bound <= cost < poor.cost.total
    assert proof.better is None


def required_cost(case):
    (step,) = Rules(case).required
    return case.campaigns.cost * case.clock.discount[step]


def test_a_past_deadline_leaves_the_required_campaigns(five_sets):
    _, case, schedule, cost = five_sets
    proof = prove(case, schedule, cost, deadline=time.monotonic() - 1)
    assert proof.lower_bound == pytest.approx(required_cost(case))


def test_sets_that_are_too_fine_count_as_free(five_sets, monkeypatch):
    _, case, schedule, cost = five_sets
    monkeypatch.setattr(set_graph, "_MOST_FIRST_ARCS", 10)
    assert prove(case, schedule, cost, gap=0.01).lower_bound == pytest.approx(required_cost(case))


def test_ctrl_c_keeps_the_bound_so_far(five_sets):
    _, case, schedule, cost = five_sets

    def interrupt(stage, fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    proof = prove(case, schedule, cost, gap=0.0, progress=interrupt)
    assert required_cost(case) < proof.lower_bound < cost


@pytest.mark.parametrize("change", ["no methods", "no dates", "one step"])
def test_where_nothing_can_be_inspected_the_bound_is_the_cost(change):
    data = random_data(0, sets=2, steps=1 if change == "one step" else 5)
    data |= {"campaigns": {"allowed": []} if change == "no dates" else {}}
    if change == "one step":
        data |= {"age": 0, "time_step": data["service_life"]}
    if change == "no methods":
        for members in data["member_sets"].values():
            members["methods"] = []
    case = Case.model_validate(data)
    cost = hullwise.evaluate(case).cost.total
    assert prove(case, Schedule(), cost, gap=0.0).lower_bound == pytest.approx(cost, rel=1e-7)


def test_a_case_that_costs_nothing():
    data = random_data(0, sets=2, steps=5)
    data["campaigns"] = {}
    for members in data["member_sets"].values():
        members["failure"] = {"cost": 0}
    assert prove(Case.model_validate(data), Schedule(), 0.0).lower_bound == 0


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        *((name, 0.01) for name in ("tiny", "butt-welds", "pitted-plate", "fpso-mixed")),
        ("four-sets", 0.07),
        ("four-sets-targets", 0.12),
    ],
)
def test_reference_cases_are_proved_by_default(shared, name, gap):
    case = hullwise.load(shared / "cases" / f"{name}.yaml")
    plan = read_plan(shared / "cases" / "plans" / f"{name}.best.csv", case).plan
    cost = hullwise.evaluate(case, plan).cost.total
    assert (1 - gap) * cost <= prove(case, schedule_of(case, plan), cost).lower_bound < cost
