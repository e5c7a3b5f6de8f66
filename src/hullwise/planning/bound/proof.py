"""A lower bound on the cost of every plan that meets the targets and rules. See docs/proof.md."""

import math
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, evaluate_all, quiet
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.bound.batch import Batch, batches, schedule_found
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.search import Map, Search

DEFAULT_GAP = 0.01

_STAGE = "Proving"
_MANY_STEPS = 120  # above which one set at a time is all that memory should hold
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
) -> Proof:
    """`incumbent` meets the targets and rules at `cost`. `deadline` is on time.monotonic().

    With neither `gap` nor `deadline`, a fixed amount of work is done, the same on every run.
    `set_costs` are those of the sets under the incumbent, and save evaluating it again.
    """
    prover = _Prover(case, cost, DEFAULT_GAP if gap is None else gap, deadline, progress)
    better = None
    # A pool of its own, so that running batches are told to end before it waits for them.
    with ThreadPoolExecutor(1 if case.clock.steps > _MANY_STEPS else 2) as pool:
        try:
            if set_costs is None:
                (result,) = evaluate_all(case, [incumbent])
                set_costs = {name: each.cost.total for name, each in result.member_sets.items()}
            patient = gap is not None or deadline is not None
            prover.run(batches(case, incumbent, set_costs), pool.map, patient=patient)
            better = prover.better()
        except KeyboardInterrupt:
            pass  # the bound so far is true
        finally:
            prover.ended = True
    return Proof(min(prover.bound * (1 - _ROUNDING), cost), better)


class _Prover:
    """A case with many sets is cut into batches, whose bounds add up."""

    def __init__(
        self, case: Case, cost: float, gap: float, deadline: float | None, progress: Progress
    ) -> None:
        self._case, self._cost, self._progress = case, cost, progress
        self._gap = max(gap - 2 * _ROUNDING, _ROUNDING / 10)
        self._deadline = math.inf if deadline is None else deadline
        dtype = np.float32 if gap >= _FINE_GAP else np.float64
        self._precision = Precision(dtype, min(gap, DEFAULT_GAP) / 10)
        rules = Rules(case)
        held = sorted(rules.required)
        self._required = float(rules.costs[held] @ case.clock.discount[held])
        self._gains: list[float] = []
        """For each batch, its bound beyond its share of the required campaigns."""
        self._found: Schedule | None = None
        self.ended = False

    @property
    def bound(self) -> float:
        return self._required + sum(self._gains)

    def _is_stopped(self) -> bool:
        return self.ended or time.monotonic() >= self._deadline

    def run(self, parts: list[Batch], each: Map, *, patient: bool) -> None:
        """The threads share the sets of a lone batch, or else the batches."""
        self._gains = [0.0] * len(parts)
        work = _WORK / len(self._case.member_sets) + _WORK_A_SET
        if len(parts) == 1:
            self._raise(parts, math.inf if patient else work, each, 0)
            return
        going = list(range(len(parts)))
        while going and not self._is_stopped() and self.bound < self._cost * (1 - self._gap):
            self._progress(_STAGE, 0.0)
            unfinished = []
            outcomes = each(partial(self._raise, parts, work, map), going)
            for done, (index, more) in enumerate(zip(going, outcomes, strict=True), start=1):
                self._progress(_STAGE, done / len(going))
                unfinished += [index] * (more and patient)
            # The tables of all batches do not fit in memory, so each pass starts afresh.
            going, work = unfinished, work * 4

    def _raise(self, parts: list[Batch], work: float, each: Map, index: int) -> bool:
        """`work` is for each set. True if more of it might raise the bound."""
        batch, alone = parts[index], len(parts) == 1
        if alone:
            self._progress(_STAGE, 0.0)
        search = batch.search(self._precision, each, self._is_stopped)
        if search is None:
            return False
        going, start, work = True, search.bound, work * len(batch.costs)
        while going and not search.exhausted and not self._is_stopped():
            going = search.advance(self._gap, min(work, self._affordable(search)))
            gain = search.bound - batch.share * self._required
            self._gains[index] = max(self._gains[index], gain)
            if alone:
                self._found = schedule_found(search) if search.found else None
                room = search.ceiling * (1 - self._gap) - start
                self._progress(_STAGE, min((search.bound - start) / room, 1) if room > 0 else 1)
        return not going and search.work > work

    def _affordable(self, search: Search) -> float:
        """So that no round is begun that would end long after the deadline."""
        return search.work + max(self._deadline - time.monotonic(), 0) * _WORK_A_SECOND

    def better(self) -> Schedule | None:
        """The search knows nothing of a system, so the evaluator has the last word."""
        if self._found is None:
            return None
        (result,) = evaluate_all(self._case, [self._found])
        sound = result.targets_met and not result.broken_rules
        return self._found if sound and result.cost.total < self._cost else None
