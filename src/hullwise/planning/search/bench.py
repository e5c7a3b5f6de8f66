"""Holds a search to account: what it finds on the surrogates is priced by the evaluator.

Where the two disagree, the surrogates are refined and the search is run again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.crew import Crew
from hullwise.lifecycle.evaluator import (
    Part,
    Priced,
    Progress,
    curves_by_history,
    evaluate_all,
    trace_of,
)
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, Visits
from hullwise.planning.search.coupled import CoupledWorkshop, workshop_for
from hullwise.planning.search.lane import Lane, SystemModel
from hullwise.planning.search.moves import Calendar, spread
from hullwise.planning.search.surrogates import (
    ROUGH,
    Recipe,
    content_of,
    surrogate_for,
    worst_histories,
)
from hullwise.planning.search.workshop import Trial, Workshop

Finder = Callable[[Workshop], Trial]

_RANKS = (ROUGH, 20, 32, 48)
_MANY_SETS, _MANY_STEPS = 30, 100
ROUNDS = 8
_PROBES = (3, 16)  # campaigns in the plans that surrogates are first tried on
_COST_ERROR = 2e-4  # of a set's cost, or of the average set's if that is more
_ROUGH_ERROR = 0.03  # much the same for all of a set's plans, so it hardly moves the best
_SYSTEM_ERROR = 2e-3  # of the total cost
_CURVE_ERROR = 0.01  # of a limit
_MARGIN = 1e-4  # of a limit, so that the next plan does not miss by a hair again


def merit(result: Result) -> tuple[int, float, float]:
    """Lower is better: the rules come first, then the targets, then the cost."""
    worst = max((miss.highest / miss.limit for miss in result.missed), default=0.0)
    return len(result.broken_rules), worst, result.cost.total


def is_acceptable(result: Result) -> bool:
    return result.targets_met and not result.broken_rules


def _probe(workshop: Workshop, count: int) -> Trial:
    calendar = Calendar(workshop.rules, workshop.clock.discount.tolist())
    slots = calendar.steps_at(next(spread(count, len(calendar.allowed))))
    return workshop.improve([workshop.fresh(slots)], sweeps=1)[0]


class Bench:
    def __init__(
        self, case: Case, progress: Progress, order: Case | None = None, crew: Crew | None = None
    ) -> None:
        """The rows follow the sets of `order`, where that is another version of the case."""
        self.case, self.progress, self.rules = case, progress, Rules(case)
        self._crew = crew or Crew(case)
        self._is_large = len(case.member_sets) > _MANY_SETS or case.clock.steps > _MANY_STEPS
        # In order of content, so that the order and the names of the sets decide nothing.
        names = sorted(case.member_sets, key=partial(content_of, order or case))
        self._recipes = [
            Recipe(name, design, self._first_rank(name))
            for name in names
            for design in (None, *case.member_sets[name].designs)
        ]
        self._priced: dict[Part, Priced] = {}
        self._rows = self._crew.map(surrogate_for, self._recipes, partial(progress, "Compiling"))
        self._system = SystemModel.of(case)
        self.workshop = workshop_for([self.lane])
        if not self._is_large:  # cheap here, and it saves a search on poor surrogates
            self.settle([partial(_probe, count=count) for count in _PROBES])

    def _first_rank(self, name: str) -> int:
        plain = not self.case.member_sets[name].target.limits and self.case.system is None
        return _RANKS[0 if plain and self._is_large else 1]

    @property
    def lane(self) -> Lane:
        return Lane(self.case, self.rules, list(self._rows), self._system)

    def settle(
        self, finders: Sequence[Finder], others: Callable[[], Sequence[Schedule]] = tuple
    ) -> list[Result]:
        """The best that each finder finds; and then `others`, priced in the same pass."""
        found: list[list[Result]] = [[] for _ in finders]
        rest: list[Result] | None = None
        for round_number in range(ROUNDS):
            trials = [finder(self.workshop) for finder in finders]
            schedules = [self.workshop.schedule(trial) for trial in trials]
            more = others() if rest is None else ()
            plans = [*schedules, *more]
            results = evaluate_all(self.case, plans, self.progress, self._priced, self._crew)
            rest = results[len(trials) :] if rest is None else rest
            for history, result in zip(found, results, strict=False):
                history.append(result)
            if not self.correct(trials, results, round_number):
                break
        return [min(history, key=merit) for history in found] + (rest or [])

    def correct(
        self, trials: Sequence[Trial], results: Sequence[Result], round_number: int
    ) -> bool:
        """Refines whatever misjudged these trials, and says whether anything did."""
        refined: set[int] = set()
        for trial, result in zip(trials, results, strict=False):
            self._refine(trial, self.workshop.schedule(trial), result, refined)
        if not refined and not self._rebias(trials, results, patient=round_number < 2):
            return False
        self.workshop = workshop_for([self.lane])
        return True

    def _estimates(self, trial: Trial) -> Iterator[tuple[int, float, Array]]:
        """For each row that is chosen, its cost and its curves [gauge, time], uncorrected."""
        chosen = set(trial.chosen)
        for group, tally, slots, plans in self.workshop.tallies(trial):
            judge = group.judge
            curves = [judge.curve(k, tally, slots, plans) for k in range(len(judge.gauges))]
            for at, index in enumerate(group.places.tolist()):
                if index in chosen:
                    yield index, tally[0, at, 0, 0], np.array([each[0, at, 0] for each in curves])

    def _refine(self, trial: Trial, schedule: Schedule, result: Result, refined: set[int]) -> None:
        """Adds the rows that it changes to `refined`, and leaves those alone that are in it."""
        average = result.cost.total / len(result.member_sets)
        for index, cost, curves in self._estimates(trial):
            if index in refined:
                continue
            row = self._rows[index]
            exact, visits = result.member_sets[row.name], schedule.visits[row.name]
            # More states would not help there: a surrogate takes the members as independent.
            escalates = any(self.case.methods[each.method].escalates for each in visits.values())
            error = _ROUGH_ERROR if self._recipes[index].rank == ROUGH else _COST_ERROR
            misjudged = abs(cost - exact.cost.total) > error * max(exact.cost.total, average)
            if misjudged and not escalates:
                self._sharpen(index)
            if self._rows[index] is row and row.gauges:
                limits = np.array(row.limits)[:, None]
                meets = bool(np.all(curves + row.corrections <= limits))
                highest = np.array([getattr(exact, each.curve) for each in row.gauges])
                too_high = np.any(curves - highest > _CURVE_ERROR * np.maximum(limits, highest))
                if (too_high and not escalates) or meets != exact.targets_met:
                    self._mend(index, visits, curves, met=exact.targets_met, escalates=escalates)
            if self._rows[index] is not row:
                refined.add(index)

    def _rebias(self, trials: Sequence[Trial], results: Sequence[Result], *, patient: bool) -> bool:
        """Corrects the system's estimate at the last plan that it misjudges, if it does one.

        With patience its cost must be right too; after that, only whether the target is met.
        """
        workshop = self.workshop
        if not (self._system and isinstance(workshop, CoupledWorkshop)):
            return False
        for place in reversed(range(len(trials))):
            exact, total = results[place].system, results[place].cost.total
            assert exact is not None
            estimate = workshop.system_failures(trials[place])
            ratio = self.lane.system_ratio(estimate).max()
            error = abs((estimate - exact.failures) @ self._system.prices) / (total + 1e-300)
            slack = abs(ratio - self.lane.system_ratio(exact.failures).max()) / max(ratio, 1)
            rough = (
                place == len(trials) - 1 and max(error / _SYSTEM_ERROR, slack / _CURVE_ERROR) > 1
            )
            misled = ratio <= 1 and not exact.targets_met
            if misled or (patient and rough):
                floor = 1e-4 * max(estimate.max(), exact.failures.max(), 1e-300)
                factor = (
                    (exact.failures + floor) / (estimate + floor) * (1 + _CURVE_ERROR / 10 * misled)
                )
                factor = factor if patient else np.maximum(factor, 1)
                self._system = replace(self._system, bias=self._system.bias * factor)
                return True
        return False

    def _rebuild(self, index: int, recipe: Recipe) -> None:
        self._recipes[index], self._rows[index] = recipe, surrogate_for(self.case, recipe)

    def _sharpen(self, index: int) -> bool:
        recipe = self._recipes[index]
        if higher := [rank for rank in _RANKS if rank > recipe.rank]:
            self._rebuild(index, replace(recipe, rank=higher[0]))
        return bool(higher)

    def _mend(
        self, index: int, visits: Visits, curves: Array, *, met: bool, escalates: bool
    ) -> None:
        """Watches one more history, or keeps more states, or corrects the curves."""
        row, recipe = self._rows[index], self._recipes[index]
        members = CompiledSet(self.case, row.name, row.design)
        watched = {gauge.history for gauge in row.gauges}
        if not met and (more := set(worst_histories(members, visits)) - watched):
            self._rebuild(index, replace(recipe, watched=tuple(sorted(watched | more))))
            return
        by_history = curves_by_history(trace_of(members, visits), visits, members.clock)
        exact = np.array([by_history[each.curve][each.history] for each in row.gauges])
        limits = np.array(row.limits)[:, None]
        error = np.abs(exact - curves) / np.maximum(limits, exact)
        if error.max() > _CURVE_ERROR and not escalates and self._sharpen(index):
            return
        # An escalation's error comes again wherever the next plan has its peak.
        low = (exact > limits) | (escalates & (not met) & (exact > curves + row.corrections))
        corrections = np.where(low, exact - curves + _MARGIN * limits, row.corrections)
        if met:
            corrections = np.where(curves + corrections > limits, exact - curves, corrections)
        self._rows[index] = replace(row, corrections=corrections)
