"""A lower bound on the cost of every plan that meets the targets and rules. See docs/proof.md."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.crew import Crew
from hullwise.lifecycle.evaluator import Progress, evaluate_all, quiet
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.bound.batch import Batch, batches, schedule_found
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.search import Search

DEFAULT_GAP = 0.01

_STAGE = "Proving"
_WORK, _WORK_A_SET = 3e8, 5e7  # the default budget, in about nanoseconds
_WORK_A_SECOND = 5e8  # on a slow machine
_FINE_GAP = 0.003  # under which single precision would take too much of the gap
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Proof:
    lower_bound: float
    better: Schedule | None = None
    """A plan that meets the targets and rules and costs less than the incumbent."""


def prove(
    case: Case,
    incumbent: Schedule,
    cost: float,
    *,
    gap: float | None = None,
    deadline: float | None = None,
    progress: Progress = quiet,
    set_costs: Mapping[str, float] | None = None,
    crew: Crew | None = None,
) -> Proof:
    """`incumbent` meets the targets and rules at `cost`. `deadline` is on time.monotonic().

    With neither `gap` nor `deadline`, a fixed amount of work is done, the same on every run.
    `set_costs` are those of the sets under the incumbent, and save evaluating it again.
    """
    effort = _Effort(
        DEFAULT_GAP if gap is None else gap, math.inf if deadline is None else deadline
    )
    prover, better = _Prover(crew or Crew(case), cost, effort, progress), None
    with suppress(KeyboardInterrupt):  # the bound so far is true
        if set_costs is None:
            (result,) = evaluate_all(case, [incumbent])
            set_costs = {name: each.cost.total for name, each in result.member_sets.items()}
        patient = gap is not None or deadline is not None
        prover.run(batches(case, incumbent, set_costs), patient=patient)
        better = prover.better()
    return Proof(min(prover.bound * (1 - _ROUNDING), cost), better)


@dataclass(frozen=True)
class _Effort:
    """Where the work on a batch ends."""

    gap: float
    deadline: float
    work: float = math.inf
    """For each set."""

    @property
    def aim(self) -> float:
        """The gap, with room for the last rounding."""
        return max(self.gap - 2 * _ROUNDING, _ROUNDING / 10)

    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    def rounds(self, case: Case, batch: Batch) -> Iterator[Search]:
        """The batch's search, after each round."""
        dtype = np.float32 if self.gap >= _FINE_GAP else np.float64
        precision = Precision(dtype, min(self.gap, DEFAULT_GAP) / 10)
        search = batch.search(case, precision, self.is_late)
        going = True
        while search and going and not search.exhausted and not self.is_late():
            # No round is begun that would end long after the deadline.
            affordable = search.work + (self.deadline - time.monotonic()) * _WORK_A_SECOND
            going = search.advance(self.aim, min(self.work * len(batch.costs), affordable))
            yield search

    def bound(self, case: Case, batch: Batch) -> tuple[float, bool]:
        """That of a batch, and whether more work might raise it."""
        bound, spent = 0.0, False
        for search in self.rounds(case, batch):
            bound = search.bound
            spent = not search.exhausted and bool(search.work > self.work * len(batch.costs))
        return bound, spent


class _Prover:
    """A case with many sets is cut into batches, whose bounds add up."""

    def __init__(self, crew: Crew, cost: float, effort: _Effort, progress: Progress) -> None:
        self._crew, self._cost, self._effort, self._progress = crew, cost, effort, progress
        self._case = case = crew.case
        rules = Rules(case)
        held = sorted(rules.required)
        self._required = float(rules.costs[held] @ case.clock.discount[held])
        self._bounds: list[float] = []
        """Of each batch. None is under its share of the required campaigns."""
        self._found: Schedule | None = None

    @property
    def bound(self) -> float:
        return max(self._required, sum(self._bounds))

    def run(self, parts: list[Batch], *, patient: bool) -> None:
        self._bounds = [each.share * self._required for each in parts]
        effort = replace(self._effort, work=_WORK / len(self._case.member_sets) + _WORK_A_SET)
        if len(parts) == 1:
            self._raise_alone(parts[0], self._effort if patient else effort)
            return
        going = list(range(len(parts)))
        while going and not effort.is_late() and self.bound < self._cost * (1 - effort.aim):
            self._progress(_STAGE, 0.0)
            unfinished = []
            outcomes = self._crew.each(effort.bound, [parts[index] for index in going])
            for done, (place, (bound, more)) in enumerate(outcomes, start=1):
                index = going[place]
                self._bounds[index] = max(self._bounds[index], bound)
                self._progress(_STAGE, done / len(going))
                unfinished += [index] * (more and patient)
            # The tables of all batches do not fit in memory, so each pass starts afresh.
            going, effort = sorted(unfinished), replace(effort, work=effort.work * 4)

    def _raise_alone(self, batch: Batch, effort: _Effort) -> None:
        """The plan that a lone batch comes upon is one for the whole case."""
        self._progress(_STAGE, 0.0)
        for search in effort.rounds(self._case, batch):
            self._bounds = [search.bound]
            self._found = schedule_found(search) if search.found else None
            room = search.ceiling * (1 - effort.aim) - self._required
            self._progress(_STAGE, min((self.bound - self._required) / room, 1) if room > 0 else 1)

    def better(self) -> Schedule | None:
        """The search knows nothing of a system, so the evaluator has the last word."""
        if self._found is None:
            return None
        (result,) = evaluate_all(self._case, [self._found])
        sound = result.targets_met and not result.broken_rules
        return self._found if sound and result.cost.total < self._cost else None
