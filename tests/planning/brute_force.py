"""Small random cases with every feature, and their optimum from pricing every plan exactly."""

import itertools

import numpy as np

from hullwise import Campaign, Case, Plan, evaluate
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import campaign_costs, evaluate_all, evaluate_set
from hullwise.lifecycle.plan import Inspection
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from tests.lifecycle.random_cases import random_data, random_model

FEATURES = ("plain", "targets", "extras", "escalation", "findings", "rules", "options", "system")


def featured_case(seed, feature, *, dates=4, sets=2, steps=12):
    """Inspection is allowed at `dates` times, or at any. Targets are tight but can be met."""
    rng = np.random.default_rng([seed, 2])
    flags = {feature: True} if feature in ("extras", "escalation", "findings", "system") else {}
    data = random_data(seed, sets=sets, steps=steps, **flags)
    clock = Case.model_validate(data).clock
    times = [float(clock.times[step]) for step in clock.inspection_steps]
    if dates:
        times = sorted(rng.choice(times, dates, replace=False).tolist())
        data["campaigns"] |= {"allowed": times, "required": []}
    first = data["member_sets"]["set 1"]
    if feature == "rules":
        data["campaigns"] |= {
            "windows": [{"time": times[0], "until": times[1]}],
            "costs": [{"time": times[2], "cost": 5}],
        }
        first["required"] = [{"time": times[-2], "until": times[-1], "method": "fine"}]
    if feature == "options":
        model = random_model(rng, 2.5 * data["service_life"])
        if not data["age"]:
            first["designs"] = {"other": {"cost": rng.uniform(0, 200), "deterioration": model}}
        first["methods"], first["threshold_options"] = ["fine"], [3]
        first["repair_options"] = {"best": {"model": "perfect", "cost": 350}}
    if feature != "plain" and (feature == "targets" or rng.random() < 0.5):
        _add_targets(rng, data, times)
    return Case.model_validate(data)


def _add_targets(rng, data, times):
    """Somewhat above what inspecting at every time reaches, with failures too cheap to matter."""
    case = Case.model_validate(data)
    inspections = tuple(Inspection(name, "fine") for name in case.member_sets)
    safest = evaluate(case, Plan(tuple(Campaign(time, inspections) for time in times)))
    idle = evaluate(case)

    def limit(low, high, curve):
        low, high = (max(getattr(each, curve).max(), 1e-7) for each in (low, high))
        return min(low * max(high / low, 1.001) ** rng.uniform(0.1, 0.6), 1)

    for name, members in data["member_sets"].items():
        members["failure"] |= {"cost": members["failure"]["cost"] / 10, "catastrophe": None}
        curve = rng.choice(["annual_pf", "annual_pf_if_no_repair", "cumulative_pf", "interval_pf"])
        value = limit(safest.member_sets[name], idle.member_sets[name], curve)
        no_repair = {"annual_pf": value, "basis": "no_repair"}
        members["target"] = no_repair if curve.endswith("repair") else {str(curve): value}
    if "system" in data:
        curve = str(rng.choice(["annual_pf", "cumulative_pf"]))
        data["system"]["target"] = {curve: limit(safest.system, idle.system, curve)}
        data["system"]["failure"]["cost"] = 1000
        for members in data["member_sets"].values():
            members["target"] = {}


def _plans_of(case, name, steps):
    for design in (None, *case.member_sets[name].designs):
        for picks in itertools.product((None, *case.choices(name)), repeat=len(steps)):
            yield design, {step: pick for step, pick in zip(steps, picks, strict=True) if pick}


def least_cost(case):
    """Of all plans that meet the targets and the rules. Infinite if none does."""
    rules = Rules(case)
    if case.system:
        return _least_with_system(case, rules)
    # Without a system, sets meet only in what their campaigns use.
    cheapest = []
    for name in case.member_sets:
        by_use = {}
        for design, visits in _plans_of(case, name, rules.allowed):
            if not all(duty.is_met(visits) for duty in rules.duties[name]):
                continue
            result = evaluate_set(CompiledSet(case, name, design), visits)
            use = frozenset((step, choice.method) for step, choice in visits.items())
            if result.targets_met and result.cost.total < by_use.get(use, (np.inf,))[0]:
                by_use[use] = result.cost.total, visits
        cheapest.append(by_use.values())
    least = np.inf
    empties = [frozenset(each) for each in itertools.product(*(w.steps for w in rules.windows))]
    for parts, empty in itertools.product(itertools.product(*cheapest), empties):
        if (own := sum(cost for cost, _ in parts)) < least:
            visits = dict(zip(case.member_sets, (each for _, each in parts), strict=True))
            shared = campaign_costs(case, rules, Schedule(visits, empty=empty))
            least = min(least, own + shared @ case.clock.discount)
    return least


def _least_with_system(case, rules):
    each = [[v for _, v in _plans_of(case, name, rules.allowed)] for name in case.member_sets]
    schedules = [
        Schedule(dict(zip(case.member_sets, visits, strict=True)))
        for visits in itertools.product(*each)
    ]
    results = evaluate_all(case, schedules)
    return min((result.cost.total for result in results if result.targets_met), default=np.inf)
