"""Small cases that mix features, beyond those of the planner's own tests."""

import numpy as np

from hullwise import Case
from hullwise.lifecycle.evaluator import evaluate_all
from hullwise.lifecycle.plan import Choice
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from tests.lifecycle.random_cases import random_data, random_model

CURVES = ("annual_pf", "annual_pf_if_no_repair", "cumulative_pf", "interval_pf")


def _chain(rng):
    moves = rng.uniform(0.15, 0.4, 3)
    transitions = np.diag([*(1 - moves), 1]) + np.diag(moves, 1)
    return {"model": "markov", "states": [0, 2, 6, 10], "transitions": transitions.tolist()}


def mixed_data(seed, *, sets=1, dates=4):
    """Each feature is in about a third of them, so that pairs of features meet."""
    rng = np.random.default_rng([seed, 8])

    def chance():
        return bool(rng.random() < 0.33)

    flags = {key: chance() for key in ("extras", "escalation", "correlation", "findings")}
    if flags["escalation"] and flags["correlation"]:
        dates = 2  # the evaluator follows each plan some forty times
    data = random_data(seed, sets=sets, steps=8, **flags)
    clock = Case.model_validate(data).clock
    times = sorted(rng.choice(clock.times[clock.inspection_steps], dates, replace=False).tolist())
    data["campaigns"] |= {"allowed": times, "required": times[1:2] if chance() else []}
    for members in data["member_sets"].values():
        life = 1.5 * data["service_life"]
        if chance() and not flags["correlation"] and "by" not in members["repair"]:
            members["deterioration"] = _chain(rng)
        if chance() and members["repair"]["model"] == "replace":
            members["repair"]["deterioration"] = random_model(rng, life / 3)
        if chance() and not data["age"]:
            members["designs"] = {"other": {"cost": 50, "deterioration": random_model(rng, life)}}
        if chance():
            members["max_interval"] = float(np.diff([data["age"], *times, clock.times[-1]]).max())
        if chance():
            members["required"] = [{"time": times[0], "until": times[1], "method": "fine"}]
        if chance():
            members["failure"] |= {"cost": 100, "catastrophe": None}
    return data


def with_target(data, curve, limit):
    target = {"annual_pf": limit, "basis": "no_repair"} if "repair" in curve else {curve: limit}
    sets = {name: each | {"target": target} for name, each in data["member_sets"].items()}
    return Case.model_validate(data | {"member_sets": sets})


def everything(case):
    """A poor incumbent and its result: every set at every time, by the fine method."""
    visits = dict.fromkeys(Rules(case).allowed, Choice("fine"))
    schedule = Schedule(dict.fromkeys(case.member_sets, visits))
    return schedule, evaluate_all(case, [schedule])[0]
