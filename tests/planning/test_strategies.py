from itertools import product

import pytest

import hullwise
from hullwise import Case, Plan
from tests.lifecycle.random_cases import random_case
from tests.planning.test_optimal import plate


def times_of(result):
    return [campaign.time for campaign in result.plan]


@pytest.mark.parametrize("seed", [2, 3])
def test_periodic_is_the_best_of_all_equal_intervals(seed):
    case = random_case(seed, sets=2, steps=9)
    assert case.age == 0
    times = case.clock.times[:-1].tolist()
    plans = [
        Plan.of(
            (time, name, method)
            for time in times[period::period]
            for name, method in zip(case.member_sets, methods, strict=True)
            if method
        )
        for period in range(1, 10)
        for methods in product([None, *case.methods], repeat=2)
    ]
    least = min(hullwise.evaluate(case, each).cost.total for each in plans)
    assert hullwise.plan(case, "periodic").cost.total == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("basis", ["expected", "no_repair"])
def test_threshold_inspects_at_the_last_moment(basis):
    case = Case.model_validate(plate(target={"annual_pf": 3e-3, "basis": basis}))
    result = hullwise.plan(case, "threshold")
    times = times_of(result)
    assert result.targets_met
    assert len(times) > 1
    for count, time in enumerate(times):
        before = Plan.of((each, "plates", "look") for each in times[:count])
        assert hullwise.evaluate(case, before).missed[0].time == time + 1


def test_threshold_spreads_a_cumulative_target_over_the_life():
    case = Case.model_validate(plate(target={"cumulative_pf": 5e-3}))
    result = hullwise.plan(case, "threshold")
    assert result.member_sets["plates"].cumulative_pf[-1] <= 5e-3
    assert len(result.plan) < 15


def test_sequential_gives_the_published_campaigns(shared):
    """Table 6 of the sequential-cost paper."""
    case = hullwise.load(shared / "cases" / "four-sets.yaml")
    assert times_of(hullwise.plan(case, "sequential")) == [4, 8, 12, 16, 20, 24, 28]


def test_sequential_takes_the_cheapest_action_up_to_the_next_campaign():
    data = plate()
    data["methods"]["close look"] = {"cost": 40, "pod": {"model": "constant", "probability": 1}}
    rows = []
    for time in (5, 10, 15):
        short = Case.model_validate(data | {"service_life": time + 5})
        options = [rows, *([*rows, (time, "plates", method)] for method in data["methods"])]
        costs = [hullwise.evaluate(short, Plan.of(o)).member_sets["plates"].cost for o in options]
        rows = min(zip((each.total for each in costs), options, strict=True))[1]
    assert rows
    assert hullwise.plan(Case.model_validate(data), "sequential", intervals=[5]).plan == Plan.of(
        rows
    )


def test_sequential_shortens_the_interval_to_keep_its_target():
    free = hullwise.plan(Case.model_validate(plate()), "sequential")
    limit = free.member_sets["plates"].interval_pf.max() / 3
    held = hullwise.plan(Case.model_validate(plate(target={"interval_pf": limit})), "sequential")
    assert held.member_sets["plates"].interval_pf.max() <= limit
    assert len(held.plan) > len(free.plan)


def test_stepwise_gives_the_number_asked_for_or_the_best():
    case = Case.model_validate(plate())
    results = [hullwise.plan(case, "stepwise", inspections=count) for count in range(12)]
    assert [len(each.plan) for each in results] == list(range(12))
    assert hullwise.plan(case, "stepwise").cost.total == min(each.cost.total for each in results)


@pytest.mark.parametrize("strategy", ["periodic", "threshold", "sequential", "stepwise"])
def test_every_strategy_honours_the_rules(strategy):
    campaigns = {
        "cost": 500,
        "required": [7],
        "windows": [{"time": 2, "until": 3}],
        "allowed": [3, 5, {"time": 9, "until": 19}],
    }
    required = [{"time": 17, "method": "look"}]
    data = plate(campaigns=campaigns, required=required, max_interval=6, target={"annual_pf": 0.01})
    result = hullwise.plan(Case.model_validate(data), strategy)
    assert {3, 17} <= set(times_of(result)) <= {3, 5, 7, *range(9, 20)}
    assert result.targets_met
    assert not result.broken_rules


@pytest.mark.parametrize("strategy", ["optimal", "periodic", "sequential", "stepwise"])
def test_a_redundant_brace_gets_less_attention_than_a_critical_leg(strategy):
    data = plate(count=4, failure={"cost": 0, "afterwards": "hidden"}, campaigns={"cost": 0})
    like = data["member_sets"]["plates"]
    data["member_sets"] = {"legs": like, "braces": like | {"count": 12}}
    works = {"all_of": ["legs", {"at_least": 1, "of": ["braces"]}]}
    data["system"] = {"works_while": works, "failure": {"cost": 100_000}}
    result = hullwise.plan(Case.model_validate(data), strategy)
    spent = {name: each.cost.inspection for name, each in result.member_sets.items()}
    assert spent["braces"] / 12 < spent["legs"] / 4 / 2


def test_threshold_follows_the_target_of_a_system():
    data = plate(count=4, failure={"cost": 0, "afterwards": "hidden"})
    works = {"at_least": 3, "of": ["plates"]}
    data["system"] = {"works_while": works, "failure": {"cost": 0}, "target": {"annual_pf": 1e-3}}
    case = Case.model_validate(data)
    result = hullwise.plan(case, "threshold")
    assert result.system.annual_pf.max() <= 1e-3
    assert times_of(result)[0] == hullwise.evaluate(case).missed[0].time - 1
