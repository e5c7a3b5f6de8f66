from itertools import pairwise

import pytest

import hullwise
from hullwise import Case, InputError, Plan, TargetsNotMetError
from hullwise.files.plan import load_plan
from hullwise.planning.optimal import optimal_plan
from tests.lifecycle.random_cases import random_data
from tests.planning.brute_force import FEATURES, featured_case, least_cost

KNOWN = [
    "tiny",
    "pitted-plate",
    "butt-welds",
    "four-sets",
    "four-sets-targets",
    "jacket",
    "fpso-mixed",
    "hidden-failures",
    "large",
]


@pytest.mark.parametrize("name", KNOWN)
def test_no_dearer_than_the_best_known_plan(shared, name):
    case = hullwise.load(shared / "cases" / f"{name}.yaml")
    known = load_plan(shared / "cases" / "plans" / f"{name}.best.csv", case)
    result = optimal_plan(case)
    assert result.targets_met
    assert result.cost.total <= 1.001 * hullwise.evaluate(case, known).cost.total


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("feature", FEATURES)
def test_equals_enumeration_and_no_strategy_beats_it(feature, seed):
    case = featured_case(seed, feature, dates={"system": 2, "options": 3}.get(feature, 4))
    least = least_cost(case)
    result = hullwise.plan(case)
    assert result.cost.total == pytest.approx(least, rel=1e-4)
    assert result.lower_bound <= least * (1 + 1e-9)
    assert result.cost == hullwise.evaluate(case, result.plan).cost
    for strategy in ("periodic", "stepwise"):
        other = hullwise.plan(case, strategy)
        assert other.targets_met
        assert not other.broken_rules
        assert other.cost.total >= least * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_and_the_names_of_the_sets_change_nothing(seed):
    data = random_data(seed, sets=3, steps=12)
    names = dict(zip(data["member_sets"], ["z", "=a", "m"], strict=True))
    renamed = {names[name]: each for name, each in reversed(data["member_sets"].items())}
    first = optimal_plan(Case.model_validate(data))
    second = optimal_plan(Case.model_validate(data | {"member_sets": renamed}))

    def rows(result, rename):
        return {
            (c.time, rename(i.member_set), i.method) for c in result.plan for i in c.inspections
        }

    assert rows(first, names.get) == rows(second, str)
    assert first.cost.total == pytest.approx(second.cost.total, rel=1e-12)


def plate(**changes):
    members = {
        "count": 10,
        "deterioration": {
            "model": "power_corrosion",
            "rate": {"dist": "lognormal", "mean": 0.3, "cov": 0.5},
            "coating_life": 2,
            "critical_size": 6,
        },
        "repair": {"model": "replace", "cost": 100, "above": 2},
        "failure": {"cost": 20_000},
    }
    return {
        "service_life": 20,
        "campaigns": changes.pop("campaigns", {"cost": 500}),
        "methods": {"look": {"cost": 10, "pod": {"model": "constant", "probability": 0.8}}},
        "member_sets": {"plates": members | changes},
    }


def test_a_target_missed_before_any_inspection_is_proved_impossible():
    case = Case.model_validate(
        plate(target={"annual_pf": 1e-6}, campaigns={"cost": 500, "allowed": [12, 15]})
    )
    with pytest.raises(TargetsNotMetError, match=r"'plates' passes .* in year \d+\. ") as error:
        hullwise.plan(case)
    assert error.value.proved
    assert str(error.value).startswith("Proved impossible")


def test_a_strategy_that_fails_where_a_plan_exists_claims_no_proof():
    case = Case.model_validate(plate(target={"annual_pf": 2e-4}))
    assert hullwise.plan(case).targets_met
    with pytest.raises(TargetsNotMetError, match=r"^None found") as error:
        hullwise.plan(case, "stepwise", inspections=1)
    assert not error.value.proved


def test_the_rules_are_honoured_and_priced():
    free = hullwise.plan(Case.model_validate(plate()))
    campaigns = {"cost": 500, "preset": "five_year_class"}
    ruled = hullwise.plan(Case.model_validate(plate(campaigns=campaigns, max_interval=3)))
    times = [0, *(each.time for each in ruled.plan if each.inspections), 20]
    assert max(b - a for a, b in pairwise(times)) <= 3
    assert not ruled.broken_rules
    assert ruled.baselines["without_rules"].cost == pytest.approx(free.cost.total)
    assert ruled.cost.total > free.cost.total
    assert not free.baselines["periodic"].adjusted
    few = plate(campaigns={"cost": 500, "allowed": [7, 8, 13]})
    assert hullwise.plan(Case.model_validate(few), "periodic").baselines["periodic"].adjusted


@pytest.mark.parametrize("when", ["Searching", "Evaluating"])
def test_ctrl_c_gives_the_best_plan_so_far(when):
    calls = []

    def interrupt(stage, fraction):
        if calls or stage == "Searching":
            calls.append(stage)
        if stage == when and calls.count(stage) == 2:
            raise KeyboardInterrupt

    result = hullwise.plan(
        Case.model_validate(plate(target={"annual_pf": 1e-3})), progress=interrupt
    )
    assert result.targets_met
    assert result.cost.total <= result.baselines["periodic"].cost
    assert "stopped early" in str(result.warnings[-1])


def test_a_start_with_a_choice_that_the_search_lacks_can_win():
    case = Case.model_validate(plate(repair={"model": "replace", "cost": 100, "above": 5.5}))
    inspection = hullwise.Inspection("plates", "look", threshold=1.5)
    start = Plan(tuple(hullwise.Campaign(time, (inspection,)) for time in (6, 9, 12, 15)))
    cost = hullwise.evaluate(case, start).cost.total
    assert hullwise.plan(case).cost.total > cost
    assert hullwise.plan(case, starts=[start]).cost.total == cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strategy": "optimum"}, "Did you mean 'optimal'"),
        ({"intervals": [2]}, "belongs to the sequential"),
        ({"strategy": "periodic", "gap": 0.01}, "belongs to the optimal"),
        ({"gap": 5}, "0.01 for 1 %"),
        ({"time_limit": float("nan")}, "seconds above 0"),
        ({"criterion": "regret"}, "needs ranges or scenarios"),
        ({"strategy": "threshold"}, "needs a target"),
        ({"strategy": "sequential", "intervals": [1.5]}, "off the grid"),
        ({"strategy": "stepwise", "inspections": 20}, "allows 19 times"),
    ],
)
def test_an_option_that_cannot_work_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        hullwise.plan(Case.model_validate(plate()), **options)
