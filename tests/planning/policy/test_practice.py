"""The thorough search: its networks, their training, and the time limit that asks for it."""

import numpy as np
import pytest

from hullwise import Plan, policy
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.policy import ladders, practice, search, solver
from hullwise.planning.policy.campaigns import outline
from hullwise.planning.policy.network import Network
from hullwise.planning.policy.problem import Deadline
from hullwise.planning.policy.rehearsal import Rehearsal
from hullwise.planning.policy.scope import scope_of
from hullwise.planning.policy.trees import trunk
from tests.planning.policy.cases import NDT, RUST, case_of, members
from tests.planning.policy.test_solver import optimum_of_one


def test_the_gradient_agrees_with_finite_differences():
    rng = np.random.default_rng(0)
    shaped = Network.silent(5, 3, 2, rng)
    network = Network(
        *([rng.normal(size=each.shape) for each in part] for part in vars(shaped).values())
    )
    inputs, slopes, sums = rng.normal(size=(5, 7)), rng.normal(size=(3, 7)), network.zeroed()
    assert not shaped.layers(1, inputs)[-1].any()
    network.add_gradient(1, inputs, slopes, sums)
    for parameter, gradient in zip(network.parameters, sums.parameters, strict=True):
        nudge = 1e-7 * rng.normal(size=parameter.shape)
        before = np.vdot(slopes, network.layers(1, inputs)[-1])
        parameter += nudge
        after = np.vdot(slopes, network.layers(1, inputs)[-1])
        assert after - before == pytest.approx(np.vdot(gradient, nudge), rel=1e-4)


def test_practice_brings_a_spoilt_policy_back_to_the_exact_optimum():
    case = case_of({"weld": members(count=1)})
    schedule = schedule_of(case, Plan.of([]))
    problem = scope_of(case, schedule, ["weld"], flexible=True, unseen_repairs=True).problem
    graphs = search.rough_graphs(problem, 1.0)
    start = outline(problem, graphs, frozenset(), 1.0, Deadline())
    spoilt = ladders.Policy.of(problem, graphs, start, tall=False)
    spoilt.knobs[:, ladders.REPAIR] = -0.3
    training = practice.Practice(spoilt, Rehearsal, np.random.default_rng(0))
    for done in range(80):
        training.improve(done / 80)
    before, after = (
        search.Search(0, None, Deadline()).costs(each, 20_000, 0).mean()
        for each in (spoilt, training.policy)
    )
    exact = optimum_of_one(8, unseen=True)
    assert before > 1.03 * exact
    assert after == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(("limit", "times"), [(None, 1), (120, 1), (240, 2), (1e6, 8)])
def test_the_effort_grows_with_a_long_time_limit(monkeypatch, limit, times):
    efforts = []
    monkeypatch.setattr(solver, "attempt", lambda *given: efforts.append(given[2].effort))
    policy(case_of(), time_limit=limit)
    assert efforts == [times * solver._EFFORT]


def test_a_practised_policy_keeps_the_rules(monkeypatch):
    """With sets of every sort, a free method, and the networks' policy taken whatever it costs."""
    monkeypatch.setattr(search, "_THOROUGH", 0)
    monkeypatch.setattr(search, "_THOROUGH_GENERATIONS", 6)
    offered = []
    monkeypatch.setattr(search, "_ranked", lambda each, _: offered.extend(each) or [len(each) - 1])
    hidden = {"cost": 0, "afterwards": "hidden"}
    sets = {
        "welds": members(deterioration=RUST, correlation=0.5, failure=hidden),
        "plates": members(count=2, required=[{"time": 2, "method": "dear"}]),
    }
    case = case_of(
        sets,
        system={"works_while": {"at_least": 3, "of": ["welds"]}, "failure": {"cost": 300}},
        campaigns={"cost": 2, "allowed": [2, 3, 5, 7]},
        methods={"free": NDT | {"cost": 0}, "dear": NDT | {"cost": 5}},
    )
    result = policy(case)
    assert offered[-1].networks[0].weights[-1].any()
    assert len(offered[-1].networks) == 2
    assert result.value_of_adapting > 3 * result.standard_error > 0
    assert result.campaigns.keys() <= {2, 3, 5, 7}
    moves = [
        (each.move.time, each.move.method) for each in trunk(result.member_sets["plates"].tree)
    ]
    assert (2, "dear") in moves
