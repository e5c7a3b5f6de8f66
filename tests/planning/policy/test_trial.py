"""A policy that is made to follow a plan must measure as the evaluator prices that plan."""

from dataclasses import replace

import numpy as np
import pytest

from hullwise import Plan, evaluate
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.policy import beliefs
from hullwise.planning.policy.attempt import measured_curves
from hullwise.planning.policy.campaigns import outline
from hullwise.planning.policy.problem import Deadline
from hullwise.planning.policy.scope import scope_of
from hullwise.planning.policy.search import Search, alone, rough_graphs
from hullwise.planning.policy.trial import Trial
from tests.planning.policy.cases import NDT, RUST, case_of, members

HIDDEN = {"cost": 10, "afterwards": "hidden"}
TWO_SPARE = {"works_while": {"at_least": 3, "of": ["welds"]}, "failure": {"cost": 500}}
GAUGED = {"ndt": {"cost": 1, "sizing_sd": 0.3}}
READINGS = [
    {
        "member_set": "welds",
        "member": "a",
        "time": 2,
        "method": "ndt",
        "result": "measured",
        "size": 0.9,
    },
    {
        "member_set": "welds",
        "member": "b",
        "time": 2,
        "method": "ndt",
        "result": "measured",
        "size": 0.3,
    },
]
LOST = {"member_set": "welds", "member": "c", "time": 2, "result": "failed"}


def one(given=None, **changes):
    return case_of({"welds": members(**(given or {}))}, **changes)


CASES = {
    "out": one(),
    "renewed": one({"failure": {"cost": 100, "afterwards": "renewed"}}),
    "hidden, perfect": one({"failure": HIDDEN, "repair": {"model": "perfect", "cost": 12}}),
    "dear by size and age, worse once repaired, followed up": one(
        {
            "deterioration": RUST,
            "failure": HIDDEN,
            "methods": ["ndt"],
            "repair": {
                "model": "replace",
                "cost": 12,
                "above": 1.5,
                "deterioration": {"coating_life": 0},
                "cost_by_size": [{"size": 1, "factor": 1}, {"size": 4, "factor": 3}],
                "cost_by_age": [{"age": 0, "factor": 1}, {"age": 8, "factor": 2}],
            },
        },
        methods={"ndt": NDT | {"follow_up": "dye", "false_alarm": 0.05}, "dye": NDT | {"cost": 3}},
    ),
    "in service, off the grid": one(
        {"deterioration": RUST}, methods=GAUGED, age=2.4, findings=[*READINGS, LOST]
    ),
    "system": one({"failure": HIDDEN}, system=TWO_SPARE),
    "system of renewed members": one(
        {"failure": {"cost": 1, "afterwards": "renewed"}}, system=TWO_SPARE
    ),
    "correlated system in service": one(
        {"deterioration": RUST, "correlation": 0.6, "failure": HIDDEN},
        methods=GAUGED,
        age=3,
        findings=READINGS,
        system=TWO_SPARE,
    ),
    "two sets under load": case_of(
        {
            "welds": members(failure=HIDDEN),
            "legs": members(count=2, deterioration=RUST, correlation=0.5),
        },
        system={
            "works_while": {"all_of": [{"strength": 1, "of": ["welds"]}, {"any_of": ["legs"]}]},
            "load": {"dist": "gumbel", "mean": 2, "cov": 0.25},
            "failure": {"cost": 500},
        },
    ),
}


def following(case, plan):
    schedule = schedule_of(case, plan)
    scope = scope_of(case, schedule, list(case.member_sets), flexible=False, unseen_repairs=False)
    kinds = []
    for name, kind in zip(scope.names, scope.problem.kinds, strict=True):
        permitted = np.zeros_like(kind.permitted)
        permitted[:, 1] = np.isin(np.arange(len(permitted)), list(schedule.visits[name]))
        permitted[:, 0] = ~permitted[:, 1]
        sightings = [replace(each, may_repair=each.must_repair) for each in kind.sightings]
        kinds.append(replace(kind, permitted=permitted, sightings=sightings))
    problem = replace(scope.problem, kinds=kinds)
    graphs = rough_graphs(problem, 0.6)
    return scope, alone(problem, graphs, outline(problem, graphs, frozenset(), 1.0, Deadline()))


def check(case):
    plan = Plan.of((time, name, "ndt") for time in (3, 4, 6) for name in case.member_sets)
    exact, (scope, policy) = evaluate(case, plan), following(case, plan)
    trial = Trial(policy, scope.histories, 12_000, np.random.default_rng(0))
    assert trial.run(Deadline())
    assert scope.booked_cost == pytest.approx(exact.cost.campaigns)
    for part in ("inspection", "repair", "failure", "system_failure"):
        mean, error = trial.mean(trial.costs[part])
        assert mean == pytest.approx(getattr(exact.cost, part), abs=4 * error + 0.004 * mean), part
    low, high = (measured_curves(scope, trial, errors) for errors in (-4, 4))
    for name, found in low.items():
        for curve in found:
            values = getattr(exact.member_sets[name] if name else exact.system, curve)
            assert (values >= found[curve] * 0.98 - 1e-5).all(), (name, curve)
            assert (values <= high[name][curve] * 1.02 + 1e-5).all(), (name, curve)
    return exact, scope, policy


@pytest.mark.parametrize("name", CASES)
def test_lives_agree_with_the_evaluator(name):
    exact, scope, policy = check(CASES[name])
    if exact.system is None:
        # The graphs are not exact, but the search is only as good as they are.
        rehearsed = Search(0, None, Deadline()).costs(policy, 4000, 0).mean()
        for cost in (policy.outline.cost, rehearsed):
            assert cost + scope.booked_cost == pytest.approx(exact.cost.total, rel=0.03)


def test_pooling_rare_histories_changes_no_mean(monkeypatch):
    monkeypatch.setattr(beliefs, "_CELLS", 8)
    check(CASES["renewed"])
