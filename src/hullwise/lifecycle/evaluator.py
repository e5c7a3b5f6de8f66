"""The one evaluator: the expected cost and the risk of any plan, without sampling."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import Problem
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.cohorts import Trace, follow, tells_apart
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import escalates, escalation_nodes, given_factor
from hullwise.lifecycle.crew import Crew
from hullwise.lifecycle.life import INSPECTION_COST, REPAIR_COST, REPAIRS
from hullwise.lifecycle.plan import Choice, Plan
from hullwise.lifecycle.plausibility import doubts
from hullwise.lifecycle.results import Cost, MemberRisk, Result, SetResult, SystemResult, misses
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, Visits, schedule_of
from hullwise.lifecycle.system.courses import SetCourse, course_of
from hullwise.lifecycle.system.passage import evaluate_system, shared_factor
from hullwise.schema import Fault

Part = tuple[str, str | None, frozenset[tuple[int, Choice]]]
"""What a plan does with one set: its name, its design and its visits."""
Priced = tuple[SetResult, SetCourse | None, list[Fault]]
Progress = Callable[[str, float], None]
"""Is told the stage of some long work and the fraction of it that is done."""


def quiet(stage: str, fraction: float) -> None:
    """The Progress of work that nobody watches."""


def evaluate(
    case: Case, plan: Plan | None = None, *, jobs: int | None = 1, progress: Progress = quiet
) -> Result:
    """The cost and risk of `plan`, or of no inspection.

    A case of many sets is shared among `jobs` processes, or with None, among up to 8 cores.
    """
    schedule = schedule_of(case, Plan() if plan is None else plan)
    with Crew(case, jobs) as crew:
        return evaluate_all(case, [schedule], progress, crew=crew)[0]


def _price(case: Case, parts: list[Part]) -> list[Priced]:
    """The parts are of one set."""
    name = parts[0][0]
    compiled, offered = cache(partial(CompiledSet, case, name)), frozenset(case.choices(name))
    in_system, priced = case.system is not None and name in case.system.sets, []
    for _, design, inspections in parts:
        visits = dict(sorted(inspections, key=lambda each: each[0]))
        members = compiled(design, frozenset(visits.values()) - offered)
        course = course_of(members, visits, shared_factor(case)[0]) if in_system else None
        faults = members.doubts + _escalation_doubts(members, visits, in_system=in_system)
        priced.append((evaluate_set(members, visits), course, faults))
    return priced


def _escalation_doubts(members: CompiledSet, visits: Visits, *, in_system: bool) -> list[Fault]:
    escalating = [each for each in map(members.action, visits.values()) if len(each.looks) > 1]
    hides = members.members.failure.afterwards == "hidden"
    if escalating and not tells_apart(members):
        doubt = "has too many different findings to follow each, so its risk may be too low"
    elif sum(each.repair.model == "raise_index" for each in escalating) > 2:
        doubt = "keeps its damage after a repair, so its risk may be too low"
    elif len(escalating) > 1 and hides and in_system and members.members.count > 1:
        doubt = "has its hidden failures found together, so the system's risk may be too high"
    else:
        return []
    message = f"the plan samples or escalates on this set, which {doubt}."
    return [(("member_sets", members.name), f"{message} `hullwise simulate` gives it exactly.")]


def _part(schedule: Schedule, name: str) -> Part:
    return name, schedule.designs.get(name), frozenset(schedule.visits.get(name, {}).items())


def evaluate_all(
    case: Case,
    schedules: Sequence[Schedule],
    progress: Progress = quiet,
    known: dict[Part, Priced] | None = None,
    crew: Crew | None = None,
) -> list[Result]:
    """Several plans at once, so that each set is compiled once.

    `known` keeps the sets' results from one call on this case to the next.
    """
    warnings = list(case.origin.warnings) + [case.problem(*doubt) for doubt in doubts(case)]
    priced = {} if known is None else known
    wanted = {name: [_part(each, name) for each in schedules] for name in case.member_sets}
    new = ([p for p in dict.fromkeys(parts) if p not in priced] for parts in wanted.values())
    tasks = [parts for parts in new if parts]
    progress("Evaluating", 0.0)
    for done, (place, each) in enumerate((crew or Crew(case)).each(_price, tasks), start=1):
        priced.update(zip(tasks[place], each, strict=True))
        progress("Evaluating", done / len(tasks))
    sets: list[dict[str, SetResult]] = [{} for _ in schedules]
    courses: list[dict[str, SetCourse]] = [{} for _ in schedules]
    for name, parts in wanted.items():
        for results, course, part in zip(sets, courses, parts, strict=True):
            results[name], own, faults = priced[part]
            if own:
                course[name] = own
            warnings += [case.problem(*doubt) for doubt in faults]
    rules, unique = Rules(case), tuple(dict.fromkeys(warnings))
    systems = [evaluate_system(case, each) if case.system else None for each in courses]
    by_plan = zip(schedules, sets, systems, strict=True)
    return [_assemble(case, rules, *each, unique) for each in by_plan]


def curves_by_history(trace: Trace, visits: Visits, clock: Clock) -> dict[str, Array]:
    """Each curve that a target may bound, as [history, time]."""
    failures = trace.failures[:, 1:]
    inspected = np.isin(np.arange(clock.steps), list(visits))
    return {
        "annual_pf": curves.annual_pf(failures, clock),
        "annual_pf_if_no_repair": curves.annual_pf_if_no_repair(
            trace.hazard[:, 1:], failures, clock
        ),
        "cumulative_pf": np.minimum(np.cumsum(trace.first_failures[:, 1:], axis=1), 1.0),
        "expected_failures": np.cumsum(failures, axis=1),
        "interval_pf": curves.interval_pf(failures, inspected),
    }


def trace_of(members: CompiledSet, visits: Visits) -> Trace:
    if not (members.present.factor and escalates(members, visits)):
        return follow(members, visits)
    # An escalation takes the members as independent, which they are only given their factor.
    scores, weights = escalation_nodes(members.members.correlation)
    traces = [follow(each, visits) for each in given_factor(members, visits, scores)]
    parts = zip(*(vars(trace).values() for trace in traces), strict=True)
    return Trace(*(np.tensordot(weights, each, 1) for each in parts))


def evaluate_set(members: CompiledSet, visits: Visits) -> SetResult:
    clock, given, counts = members.clock, members.members, members.counts
    trace = trace_of(members, visits)
    failures = trace.failures[:, 1:]
    each = curves_by_history(trace, visits, clock)
    worst = {name: curve.max(axis=0) for name, curve in each.items()}
    by_step = {
        "inspection": counts @ trace.yields[:, :, INSPECTION_COST],
        "repair": counts @ trace.yields[:, :, REPAIR_COST],
        "failure": counts @ trace.failures * given.failure.expected_cost,
    }
    design = given.designs[members.design].cost * given.count if members.design else 0.0
    peaks, totals = each["annual_pf"].max(axis=1), each["cumulative_pf"][:, -1]
    risks = [
        MemberRisk(history.members, history.count, float(peak), float(total))
        for history, peak, total in zip(members.present.histories, peaks, totals, strict=True)
    ]
    return SetResult(
        **worst,
        cost=Cost(design=design, **{k: float(v @ clock.discount) for k, v in by_step.items()}),
        cost_by_step=by_step,
        repairs=float(counts @ trace.yields[:, :, REPAIRS].sum(axis=1)),
        failures=float(counts @ failures.sum(axis=1)),
        members=tuple(sorted(risks, key=lambda risk: -risk.cumulative_pf)),
        missed=tuple(misses(members.name, worst, given.target.limits, clock.times[1:])),
    )


def campaign_costs(case: Case, rules: Rules, schedule: Schedule) -> Array:
    """By step, not discounted: the campaigns that are held, and the downtime of their methods."""
    costs = np.zeros(case.clock.steps + 1)
    held = sorted(schedule.steps | rules.required)
    costs[held] = rules.costs[held]
    used = {(k, each.method) for visits in schedule.visits.values() for k, each in visits.items()}
    for step, method in sorted(used):
        costs[step] += case.methods[method].downtime_cost
    return costs


def _assemble(
    case: Case,
    rules: Rules,
    schedule: Schedule,
    sets: dict[str, SetResult],
    system: SystemResult | None,
    warnings: tuple[Problem, ...],
) -> Result:
    by_step = campaign_costs(case, rules, schedule)
    campaigns = float(by_step @ case.clock.discount)
    shared = Cost(campaigns=campaigns, system_failure=system.cost if system else 0.0)
    return Result(
        case=case,
        plan=schedule.as_plan(case),
        cost=sum((each.cost for each in sets.values()), shared),
        member_sets=sets,
        campaign_costs=by_step,
        broken_rules=tuple(rules.broken(schedule.steps | rules.required, schedule.visits)),
        warnings=warnings,
        system=system,
    )
