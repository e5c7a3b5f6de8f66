import datetime
import inspect
import pickle
from pathlib import Path

import numpy as np
import pytest

import hullwise
from hullwise import Change, InputError, Plan, Report, Workers

EXAMPLES = Path(__file__).parents[1] / "examples"
SHIPS = EXAMPLES / "fleet/invented-ships.csv"
RECORDS, BOX = EXAMPLES / "fleet/invented-records.csv", EXAMPLES / "hull/box-girder.yaml"
FUNCTIONS = [name for name in hullwise.__all__ if inspect.isfunction(getattr(hullwise, name))]


@pytest.fixture(scope="module")
def case():
    return hullwise.load(EXAMPLES / "ballast-tank.yaml")


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        (lambda case: hullwise.plan("unit.yaml"), r"^case: the text 'unit.yaml'.*hullwise\.load"),
        (lambda case: hullwise.evaluate(case, Path("plan.csv")), "^plan: the path.*load_plan"),
        (lambda case: hullwise.evaluate(case, hullwise.evaluate(case)), "Result.*result.plan"),
        (lambda case: hullwise.load_plan(case, "plan.csv"), "^path: .*Case.*Give the path"),
        (lambda case: hullwise.compare(case, {"own": "plan.csv"}), r"^plans\['own'\]"),
        (lambda case: hullwise.simulate(case, lives=2.5), "Give a whole number"),
        (lambda case: hullwise.simulate(case, lives="1000"), "Give a whole number"),
        (lambda case: hullwise.plan(case, time_limit=True), "Give a number"),
        (lambda case: hullwise.simulate(case, seed=float("nan")), "Give a whole number"),
        (lambda case: hullwise.plan(case, intervals=[2, "5"]), r"^intervals\[1\]"),
        (lambda case: hullwise.policy(case, unseen_repairs="no"), "True or False"),
        (lambda case: hullwise.rank_fleet(SHIPS, as_of="2025-12-01"), r"datetime\.date"),
        (lambda case: hullwise.rank_fleet(SHIPS, {"sheet": "A"}), "TableOptions"),
        (lambda case: hullwise.rank_fleet(SHIPS, by="rsik"), "Did you mean 'risk'"),
        (lambda case: hullwise.plan_fleet(".", workers=2), r"Workers\(jobs=2\)"),
        (lambda case: hullwise.plan_fleet(".", workers=Workers("2")), "^jobs: the text"),
        (lambda case: Workers(-1), "^jobs: -1"),
        (lambda case: Plan.of([(5, "a")]), "time, member set, method"),
        (lambda case: hullwise.sensitivity(case, [Change("age", "2")]), r"^vary\[0\].factor"),
        (lambda case: hullwise.evaluate(case, Plan.of([("5", "a", "b")])), r"\[0\].time"),
        (lambda case: hullwise.fit_detention(RECORDS, age_bands=[15, 5]), "rising"),
        (lambda case: hullwise.fit_detention(RECORDS, age_bands=[5, 15]), "none is used"),
        (lambda case: hullwise.assess_hull(BOX).ultimate_moments({"deck": 1}), "each of deck"),
        (lambda case: Report(case), "^result: .*hullwise.plan"),
        (lambda case: Report(hullwise.evaluate(case)).ics("2025-12-01"), r"datetime\.date"),
    ],
)
def test_a_slip_is_told_what_to_give(case, slip, said):
    with pytest.raises(InputError, match=said):
        slip(case)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"save"}))
def test_every_function_is_checked(name):
    function = getattr(hullwise, name)
    signature = inspect.signature(function)
    needed = {key: None for key, each in signature.parameters.items() if each.default is each.empty}
    with pytest.raises(InputError, match="None cannot be used"):
        function(**needed)
    assert pickle.loads(pickle.dumps(function)) is function  # for a pool of processes


def test_what_can_mean_only_one_thing_is_taken(case):
    own = Plan.of((year, "deck plates", "gauging") for year in np.arange(10, 21, 5))
    simulated = hullwise.simulate(case, own, lives=1e3, seed=np.int64(1), progress=None)
    assert simulated.to_dict() == hullwise.simulate(case, own, lives=1000, seed=1).to_dict()
    assert Report(hullwise.evaluate(case), member_sets="deck plates").member_sets == ["deck plates"]
    ranking = hullwise.rank_fleet(SHIPS, as_of=datetime.datetime(2025, 12, 1, 9, 30))
    assert ranking.top(2.0).to_dict()["as_of"] == "2025-12-01"


def test_a_plan_may_have_dates_where_the_case_has(case):
    dated = case.changed({"built": datetime.date(2020, 1, 1), "age": 0})
    by_date, by_time = (
        hullwise.evaluate(dated, Plan.of([(when, "deck plates", "gauging")])).cost.total
        for when in (datetime.datetime(2030, 1, 1), 10)
    )
    assert by_date == by_time
