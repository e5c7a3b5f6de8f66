"""Which sets of a case can adapt, and the problem that they pose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import factor_nodes
from hullwise.lifecycle.evaluator import campaign_costs
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.lifecycle.system.courses import course_of
from hullwise.planning.policy.assembly import CaseAssembly, load_levels
from hullwise.planning.policy.members import SetModel
from hullwise.planning.policy.problem import Kind, Limit, Problem

MOST_STEPS = 400
MOST_MEMBERS = 20_000
_MOST_LOAD_LEVELS = 30
_COARSENESS = 2.0  # of the factor's nodes


def obstacles(case: Case, fixed: Schedule) -> dict[str, str]:
    """The sets that must keep the fixed plan, each with the reason."""
    found = {name: why for name in case.member_sets if (why := _obstacle(case, fixed, name))}
    if (system := case.system) is None:
        return found
    why = None
    if stuck := [name for name in system.sets if name in found]:
        why = f"it is in the system with '{stuck[0]}', which cannot adapt"
    elif sum(case.member_sets[name].count for name in system.sets) > MOST_MEMBERS:
        why = f"the system has over {MOST_MEMBERS:,} members"
    elif load_levels(case, system) > _MOST_LOAD_LEVELS:
        why = "several nodes of the system share a load, at more levels than a policy can follow"
    return (dict.fromkeys(system.sets, why) if why else {}) | found


def _obstacle(case: Case, fixed: Schedule, name: str) -> str | None:
    members = case.member_sets[name]
    used = {choice.method for choice in fixed.visits.get(name, {}).values()}
    if case.clock.steps > MOST_STEPS:
        return f"a policy takes at most {MOST_STEPS} steps, so it needs a longer time_step"
    if members.count > MOST_MEMBERS:
        return f"it has over {MOST_MEMBERS:,} members"
    if members.target.interval_pf is not None:
        return "its interval_pf target needs all its members inspected at the same times"
    if any(case.methods[method].escalates for method in used):
        return "its method samples or escalates, which is a rule of its own for the whole set"
    if any(repair.model == "raise_index" for repair in members.repairs):
        return "a raise_index repair leaves the damage in place, so findings cannot tell its state"
    if any(repair.success < 1 for repair in members.repairs):
        return "a repair that may not work (success) leaves a member neither old nor new"
    if any(repair.fraction < 1 for repair in members.repairs):
        return "its repair's fraction leaves to chance what a policy would decide"
    return None


def methods_of(case: Case, name: str) -> list[str]:
    """Those that a policy may use on a single member."""
    return [each for each in case.method_names(name) if not case.methods[each].escalates]


@dataclass(frozen=True)
class Scope:
    """Some sets of a case as a problem. Its kinds follow `names`."""

    case: Case
    names: Sequence[str]
    models: Sequence[SetModel]
    histories: Sequence[IntArray]
    """Of each member."""
    problem: Problem
    booked: Schedule
    """The campaigns and the downtime that are paid for whatever the policy does."""

    @property
    def booked_cost(self) -> float:
        costs = campaign_costs(self.case, Rules(self.case), self.booked)
        return float(costs @ self.case.clock.discount)


def scope_of(
    case: Case, fixed: Schedule, names: Sequence[str], *, flexible: bool, unseen_repairs: bool
) -> Scope:
    """The other sets keep the `fixed` plan. Unless `flexible`, so do its campaigns."""
    rules, clock = Rules(case), case.clock
    forced = {name: _forced(rules, fixed, name) for name in names}
    booked = _booked(rules, fixed, forced) if flexible else fixed
    held = sorted(booked.steps | rules.required)
    costs = rules.costs[:-1] * clock.discount[:-1]
    costs[held] = 0.0
    columns = list(case.methods)
    downtime = np.outer(clock.discount[:-1], [m.downtime_cost for m in case.methods.values()])
    for visits in booked.visits.values():
        for step, choice in visits.items():
            downtime[step, columns.index(choice.method)] = 0.0
    possible = np.isin(np.arange(clock.steps), rules.allowed) & (flexible | (costs == 0))

    inside = [name for name in names if case.system and name in case.system.sets]
    factors: list[Array] = []
    nodes: dict[str, tuple[Array, int | None]] = {}
    for group in [inside, *([name] for name in names if name not in inside)]:
        strongest = max((case.member_sets[name].correlation for name in group), default=0.0)
        scores, weights = factor_nodes(strongest, _COARSENESS)
        for name in group:
            correlated = case.member_sets[name].correlation > 0
            nodes[name] = (scores, len(factors)) if correlated else (np.zeros(1), None)
        factors += [weights] * (strongest > 0)

    models, histories, kinds = [], [], []
    for name in names:
        compiled, methods = CompiledSet(case, name, fixed.designs.get(name)), methods_of(case, name)
        models.append(model := SetModel(compiled, methods, nodes[name][0], unseen_repairs))
        histories.append(course_of(compiled, {}, np.zeros(1)).kinds)
        own = [columns.index(method) for method in methods]
        permitted = np.outer(possible, np.ones(1 + len(own) + len(model.repair_roots), dtype=bool))
        permitted[:, 0] = True
        permitted[:, 1 : 1 + len(own)] &= flexible | (downtime[:, own] == 0)
        permitted[:, 1 + len(own) :] &= unseen_repairs
        _force(permitted, forced[name], methods)
        kind = _kind(model, histories[-1], permitted, own)
        kinds.append(replace(kind, factor=nodes[name][1], in_system=name in inside))
    problem = Problem(kinds, clock.discount[:-1], costs, downtime, factors, calendar=fixed.steps)
    if case.system and inside:
        system, limits = CaseAssembly(case, case.system, inside), case.system.target.limits
        problem = replace(problem, system=system, system_limits=_limits(case, limits))
    return Scope(case, names, models, histories, problem, booked)


def _forced(rules: Rules, fixed: Schedule, name: str) -> dict[int, str | None]:
    """The fewest of the plan's inspections that meet the set's duties, and a method if named."""
    duties, visits = rules.duties[name], dict(fixed.visits.get(name, {}))
    for step in sorted(visits):
        rest = {other: choice for other, choice in visits.items() if other != step}
        if all(duty.is_met(rest) for duty in duties):
            visits = rest
    return {
        step: choice.method
        if any(step in d.steps and d.method == choice.method for d in duties)
        else None
        for step, choice in visits.items()
    }


def _force(permitted: BoolArray, forced: Mapping[int, str | None], methods: Sequence[str]) -> None:
    for step, method in forced.items():
        looks = [method in (None, each) for each in methods]
        permitted[step] &= np.pad(looks, (1, permitted.shape[1] - 1 - len(looks)))


def _booked(rules: Rules, fixed: Schedule, forced: Mapping[str, Mapping[int, object]]) -> Schedule:
    """The other sets' inspections, and campaigns of the plan for the duties and the windows."""
    others = Schedule({name: each for name, each in fixed.visits.items() if name not in forced})
    held = set(others.steps | rules.required).union(*forced.values())
    for window in rules.windows:
        if window.steps.isdisjoint(held):
            held.add(min(window.steps & fixed.steps))
    return replace(others, empty=frozenset(held))


def _kind(model: SetModel, histories: IntArray, permitted: BoolArray, own: list[int]) -> Kind:
    case, members, clock = model.compiled.case, model.members, model.compiled.clock
    prices = [repair.cost * repair.age_factor(clock.times) for repair in members.repairs]
    return Kind(
        starts=model.starts,
        roots=model.history_roots[histories],
        sightings=model.sightings,
        repair_roots=model.repair_roots,
        repair_costs=(np.array(prices) * clock.discount).T[:-1],
        failed_root=None if model.hidden else model.failed_root,
        failure_costs=members.failure.expected_cost * clock.discount[1:],
        permitted=permitted,
        methods=own,
        limits=_limits(case, members.target.limits),
    )


def _limits(case: Case, limits: Mapping[str, float]) -> list[Limit]:
    """Expected failures stand in for the cumulative chance, which they can only overstate."""
    total = np.ones((case.clock.steps, 1))
    return [
        Limit(total, bound)
        if curve == "cumulative_pf"
        else Limit(case.clock.year_weights, bound, curve == "annual_pf_if_no_repair")
        for curve, bound in limits.items()
    ]
