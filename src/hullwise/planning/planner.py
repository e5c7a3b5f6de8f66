"""`plan`: runs a strategy, and sets its plan beside the customary ones."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from hullwise.errors import InputError, Problem, unknown
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.crew import Crew
from hullwise.lifecycle.evaluator import Progress, campaign_costs, evaluate_all, quiet
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Baseline, Result
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, schedule_of
from hullwise.planning.bound.proof import prove
from hullwise.planning.names import STRATEGIES
from hullwise.planning.optimal import STOPPED, Optimal
from hullwise.planning.periodic import Periodic
from hullwise.planning.robust import robust_plan
from hullwise.planning.scenarios import Scenario
from hullwise.planning.search.bench import Bench, Finder, is_acceptable, merit
from hullwise.planning.search.coupled import workshop_for
from hullwise.planning.search.workshop import Trial, Workshop
from hullwise.planning.sequential import Sequential
from hullwise.planning.shortfall import shortfall
from hullwise.planning.stepwise import Stepwise
from hullwise.planning.threshold import Threshold

_OWNERS = {"intervals": "sequential", "inspections": "stepwise"}


def plan(
    case: Case,
    strategy: str = "optimal",
    *,
    intervals: Sequence[float] | None = None,
    inspections: int | None = None,
    starts: Sequence[Plan] = (),
    scenarios: Sequence[Scenario] = (),
    criterion: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    jobs: int | None = 1,
    progress: Progress = quiet,
) -> Result:
    """The plan that `strategy` finds, priced by the evaluator.

    `intervals` [years] belongs to `sequential`, and `inspections` to `stepwise`. The rest belong
    to `optimal`, which is never dearer than one of `starts` that meets the targets and the rules,
    proves its plan to within the share `gap`, and stops after about `time_limit` seconds.
    With `scenarios` it finds one plan for all of them, by the `criterion` `expected` or `regret`.
    A case of many sets is shared among `jobs` processes, or with None, among up to 8 cores.
    Raises TargetsNotMetError where no plan is found that meets the targets and the rules.
    """
    options = {
        "intervals": intervals,
        "inspections": inspections,
        "starts": starts or None,
        "scenarios": scenarios or None,
        "criterion": criterion,
        "gap": gap,
        "time_limit": time_limit,
    }
    _check(strategy, {name: value for name, value in options.items() if value is not None})
    deadline = None if time_limit is None else time.monotonic() + time_limit
    given = [schedule_of(case, each) for each in starts]
    result: Result
    with Crew(case, jobs) as crew:
        if scenarios:
            criterion = criterion or "expected"
            result = robust_plan(case, scenarios, criterion, given, deadline, progress)
        elif strategy == "optimal":
            found = _optimal(case, given, deadline, crew, progress)
            deadline = time.monotonic() if STOPPED in found.warnings else deadline
            result = _proved(found, gap, deadline, crew, progress)
        else:
            finders: dict[str, Callable[[], Finder]] = {
                "threshold": lambda: Threshold(case),
                "sequential": lambda: Sequential(case.clock, intervals),
                "stepwise": lambda: Stepwise(Rules(case), inspections),
            }
            own = [finders[strategy]()] if strategy in finders else []
            result = _published(strategy, own, Bench(case, progress, crew=crew))
    return replace(result, strategy=strategy)


def _published(strategy: str, own: list[Finder], bench: Bench) -> Result:
    """The plan of the strategy's `own` finder, or without one, the periodic plan."""
    periodic = Periodic()
    *found, idle = bench.settle([periodic, *own], lambda: [Schedule()])
    if not is_acceptable(found[-1]):
        raise shortfall(found[-1], strategy)
    return replace(found[-1], baselines=_baselines(periodic, found[0], idle), uninspected=idle)


def _check(strategy: str, options: dict[str, Any]) -> None:
    if strategy not in STRATEGIES:
        raise InputError(unknown("strategy", strategy, STRATEGIES))
    faults = [
        f"`{name}` belongs to the {owner} strategy. Choose that, or remove it."
        for name in options
        if strategy != (owner := _OWNERS.get(name, "optimal"))
    ]
    if "criterion" in options and "scenarios" not in options:
        faults.append("`criterion` needs ranges or scenarios. Add them, or remove it.")
    if "gap" in options and "scenarios" in options:
        faults.append("a plan for several scenarios has no lower bound. Remove `gap`.")
    if not 0 <= (gap := options.get("gap", 0)) < 1:
        faults.append(f"a gap of {gap:g} is out of range. Give a share: 0.01 for 1 %.")
    if not 0 < (limit := options.get("time_limit", 1)) < math.inf:
        faults.append(f"a time_limit of {limit:g} is out of range. Give seconds above 0.")
    if faults:
        raise InputError(map(Problem, faults))


def _baselines(periodic: Periodic, regular: Result, idle: Result) -> dict[str, Baseline]:
    clock, schedule = regular.case.clock, schedule_of(regular.case, regular.plan)
    interval = periodic.interval_of(schedule.steps)
    period = round(interval / clock.time_step) if interval else clock.steps
    inspected = set().union(*schedule.visits.values()) - {0}
    adjusted = inspected != set(range(period, clock.steps, period))
    return {
        "periodic": Baseline(
            regular.cost.total, regular.targets_met, interval, not regular.broken_rules, adjusted
        ),
        "no_inspection": Baseline(idle.cost.total, idle.targets_met, None, not idle.broken_rules),
    }


def _optimal(
    case: Case, starts: list[Schedule], deadline: float | None, crew: Crew, progress: Progress
) -> Result:
    bench, periodic = Bench(case, progress, crew=crew), Periodic()
    optimal = Optimal(starts, progress, deadline)
    free_rules = _without_rules(case) if bench.rules.restricts else None
    unruled: list[Schedule] = []

    def seeding(workshop: Workshop) -> Trial:
        trial = periodic(workshop)
        optimal.starts = [*starts, workshop.schedule(trial)]
        return trial

    def others() -> list[Schedule]:
        if free_rules and not optimal.stopped and optimal.best.score < bench.workshop.forfeit:
            workshop = workshop_for([replace(bench.lane, rules=free_rules)])
            search = Optimal(
                [bench.workshop.schedule(optimal.best)], progress, deadline, thorough=False
            )
            trial = search(workshop)
            unruled.extend([] if search.stopped else [workshop.schedule(trial)])
        return [Schedule(), *starts, *unruled]

    try:
        results = bench.settle([seeding, optimal], others)
    except KeyboardInterrupt:  # while a plan was being priced: finish that, unless asked again
        if optimal.stopped or not optimal.has_plan:
            raise
        optimal.stopped = True
        results = bench.settle([seeding, optimal], others)
    regular, _, idle, *_ = results
    best = min(results, key=merit)
    if not is_acceptable(best):
        raise shortfall(best, "optimal", stopped=optimal.stopped)
    baselines = _baselines(periodic, regular, idle)
    if free_rules and unruled:
        baselines["without_rules"] = min(
            (_under(free_rules, each) for each in (best, results[-1]) if each.targets_met),
            key=lambda baseline: baseline.cost,
        )
    warnings = [STOPPED] if optimal.stopped else []
    best = replace(best, baselines=baselines, uninspected=idle)
    return replace(best, warnings=(*best.warnings, *warnings))


def _proved(
    best: Result, gap: float | None, deadline: float | None, crew: Crew, progress: Progress
) -> Result:
    """With its lower bound; or a better plan, where the proof comes upon one."""
    case, cost = best.case, best.cost.total
    incumbent = schedule_of(case, best.plan)
    costs = {name: each.cost.total for name, each in best.member_sets.items()}
    proof = prove(
        case,
        incumbent,
        cost,
        gap=gap,
        deadline=deadline,
        progress=progress,
        set_costs=costs,
        crew=crew,
    )
    if proof.better:
        (better,) = evaluate_all(case, [proof.better], progress, crew=crew)
        baselines = dict(best.baselines)
        if free := baselines.get("without_rules"):
            baselines["without_rules"] = replace(free, cost=min(free.cost, better.cost.total))
        best = replace(better, baselines=baselines, uninspected=best.uninspected)
    best = replace(best, lower_bound=proof.lower_bound)
    if gap is not None and best.gap is not None and best.gap > gap + 1e-9:
        message = f"the proof reached a gap of {best.gap:.2%}, and not the {gap:.2%} asked for."
        return replace(best, warnings=(*best.warnings, Problem(message)))
    return best


def _without_rules(case: Case) -> Rules:
    campaigns = {"cost": case.campaigns.cost, "costs": case.campaigns.costs}
    sets = {
        name: each.model_copy(update={"max_interval": None, "required": ()})
        for name, each in case.member_sets.items()
    }
    return Rules(case.changed({"campaigns": campaigns, "member_sets": sets}))


def _under(rules: Rules, result: Result) -> Baseline:
    """What a plan's inspections cost under other rules."""
    case = result.case
    schedule = replace(schedule_of(case, result.plan), empty=frozenset())
    campaigns = float(campaign_costs(case, rules, schedule) @ case.clock.discount)
    cost = result.cost.total - result.cost.campaigns + campaigns
    return Baseline(cost, result.targets_met, rules_kept=False)
