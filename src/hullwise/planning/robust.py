"""One plan for several scenarios: it meets the targets in all, at the least cost or regret."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import InputError, Problem, TargetsNotMetError, unknown
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, evaluate_all
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, schedule_of
from hullwise.planning.names import CRITERIA
from hullwise.planning.optimal import STOPPED, Optimal
from hullwise.planning.scenarios import MAX_SCENARIOS, Scenario
from hullwise.planning.search.bench import ROUNDS, Bench, is_acceptable, merit
from hullwise.planning.search.coupled import workshop_for
from hullwise.planning.shortfall import shortfall
from hullwise.planning.variations import varied

_AS_GIVEN = "as given"
_REWEIGHTINGS = 7


@dataclass(frozen=True)
class Outcome:
    """A scenario under the robust plan, and under the plan for the case as given."""

    scenario: str
    weight: float
    cost: float
    best_cost: float
    """Of the best plan for this scenario alone."""
    nominal_cost: float
    nominal_targets_met: bool

    @property
    def regret(self) -> float:
        return self.cost - self.best_cost


@dataclass(frozen=True)
class RobustResult(Result):
    """The costs and curves are those in the case as given, which is the first outcome."""

    criterion: str = "expected"
    outcomes: tuple[Outcome, ...] = field(default=(), repr=False)

    @property
    def expected_cost(self) -> float:
        return sum(each.weight * each.cost for each in self.outcomes)

    @property
    def worst_regret(self) -> float:
        return max(each.regret for each in self.outcomes if each.weight)

    def to_dict(self) -> dict[str, Any]:
        robust = {
            "criterion": self.criterion,
            "expected_cost": self.expected_cost,
            "worst_regret": self.worst_regret,
            "scenarios": [asdict(each) | {"regret": each.regret} for each in self.outcomes],
        }
        return super().to_dict() | {"robust": robust}


def robust_plan(
    case: Case,
    scenarios: Sequence[Scenario],
    criterion: str,
    starts: Sequence[Schedule],
    deadline: float | None,
    progress: Progress,
) -> RobustResult:
    """The targets hold in the case as given too, whose cost counts only if it is a scenario."""
    _check(scenarios, criterion)
    weight_as_given = sum(each.weight for each in scenarios if not each.changes)
    scenarios = [Scenario(_AS_GIVEN, (), weight_as_given), *(s for s in scenarios if s.changes)]
    search = _Search([_case_in(case, each) for each in scenarios], starts, deadline, progress)
    weights = np.array([each.weight for each in scenarios]) / sum(s.weight for s in scenarios)
    for bench, scenario in zip(search.benches, scenarios, strict=True):
        search.alone(bench, scenario.name)
    nominal = search.priced[len(starts)]

    def badness(results: list[Result]) -> tuple[int, float, float]:
        costs = np.array([each.cost.total for each in results])
        worst = (costs - search.best_costs)[weights > 0].max()
        return *max(map(merit, results))[:2], worst if criterion == "regret" else weights @ costs

    # The least worst regret is the least weighted cost, for weights that favour the worst cases.
    emphasis = weights if criterion == "expected" else (weights > 0) / np.sum(weights > 0)
    for turn in range(1 if criterion == "expected" else _REWEIGHTINGS):
        regrets = search.together(emphasis) - search.best_costs
        if (worst := regrets[weights > 0].max()) <= 0 or search.stopped:
            break
        emphasis = emphasis * np.exp(np.minimum(regrets / worst, 1) * 3 / (1 + turn))
        emphasis /= emphasis.sum()

    best = min(search.priced, key=badness)
    for result, scenario in zip(best, scenarios, strict=True):
        if not is_acceptable(result):
            raise _in(scenario.name, shortfall(result, "optimal", stopped=search.stopped))
    parts = zip(scenarios, weights, best, search.best_costs, nominal, strict=True)
    outcomes = tuple(
        Outcome(s.name, float(w), own.cost.total, float(least), n.cost.total, n.targets_met)
        for s, w, own, least, n in parts
    )
    given = {each.name: getattr(best[0], each.name) for each in fields(Result)}
    given["warnings"] += (STOPPED,) if search.stopped else ()
    return RobustResult(**given, criterion=criterion, outcomes=outcomes)


class _Search:
    def __init__(
        self,
        cases: list[Case],
        starts: Sequence[Schedule],
        deadline: float | None,
        progress: Progress,
    ) -> None:
        self.benches = [Bench(each, progress, order=cases[0]) for each in cases]
        self.deadline, self.progress, self.stopped = deadline, progress, False
        self.schedules: list[Schedule] = []
        self.priced: list[list[Result]] = []
        """[plan, scenario]"""
        self._price(starts)

    @property
    def best_costs(self) -> Array:
        costs = [[r.cost.total if is_acceptable(r) else np.inf for r in e] for e in self.priced]
        return np.asarray(np.min(costs, axis=0))

    def _price(self, schedules: Sequence[Schedule]) -> None:
        if schedules:
            by_case = [evaluate_all(each.case, schedules, self.progress) for each in self.benches]
            self.schedules += schedules
            self.priced += map(list, zip(*by_case, strict=True))

    def _optimal(self) -> Optimal:
        return Optimal(self.schedules, self.progress, 0.0 if self.stopped else self.deadline)

    def alone(self, bench: Bench, name: str) -> None:
        optimal = self._optimal()
        (result,) = bench.settle([optimal])
        self.stopped |= optimal.stopped
        if not is_acceptable(result):
            raise _in(name, shortfall(result, "optimal", stopped=self.stopped))
        self._price([schedule_of(bench.case, result.plan)])

    def together(self, weights: Array) -> Array:
        """The cost in each scenario of the best plan for these weights."""
        optimal = self._optimal()
        for round_number in range(ROUNDS):
            lanes = zip(self.benches, weights.tolist(), strict=True)
            workshop = workshop_for([replace(bench.lane, weight=w) for bench, w in lanes])
            trial = optimal(workshop)
            self._price([workshop.schedule(trial)])
            results = zip(self.benches, self.priced[-1], strict=True)
            if not sum(bench.correct([trial], [each], round_number) for bench, each in results):
                break
        self.stopped |= optimal.stopped
        return np.array([each.cost.total for each in self.priced[-1]])


def _in(name: str, error: TargetsNotMetError) -> TargetsNotMetError:
    return TargetsNotMetError(f"In the scenario '{name}':\n{error}", proved=error.proved)


def _check(scenarios: Sequence[Scenario], criterion: str) -> None:
    if criterion not in CRITERIA:
        raise InputError(unknown("criterion", criterion, CRITERIA))
    if not 1 <= len(scenarios) <= MAX_SCENARIOS:
        raise InputError(f"give from 1 to {MAX_SCENARIOS} scenarios.")
    for each in scenarios:
        if not 0 < each.weight < math.inf:
            message = f"a weight of {each.weight:g} is out of range. Give one above 0."
            raise InputError(Problem(message, key=f"scenario '{each.name}'"))


def _case_in(case: Case, scenario: Scenario) -> Case:
    def frame(each: Case) -> object:
        rules, choices = Rules(each), [each.choices(name) for name in each.member_sets]
        held = rules.allowed, rules.required, rules.windows, rules.duties
        return each.clock.times.tolist(), held, choices

    changed = varied(case, *scenario.changes)
    if frame(changed) != frame(case):
        message = (
            "it changes the times, the rules or the choices that a plan has, so no one plan fits "
            "all scenarios. Vary that input with `hullwise sensitivity`."
        )
        raise InputError(Problem(message, key=f"scenario '{scenario.name}'"))
    return changed
