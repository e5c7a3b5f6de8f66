"""A lower bound on the cost of every plan that meets the targets and rules. See docs/proof.md."""

import math
import time
from dataclasses import dataclass

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, campaign_costs, evaluate_all, quiet
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.bound.batch import Batch, schedule_found
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.search import Search
from hullwise.planning.search.surrogates import content_of

DEFAULT_GAP = 0.01

_BATCH_STEPS = 800  # sets × steps whose tables are held at once
_WORK, _WORK_A_SET = 4e8, 2e7  # the default budget, in about nanoseconds
_FINE_GAP = 0.003  # under which single precision would take too much of the gap
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Proof:
    lower_bound: float
    better: Schedule | None = None
    """A plan that meets the targets and rules and costs less than the incumbent."""
    interrupted: bool = False


def prove(
    case: Case,
    incumbent: Schedule,
    cost: float,
    *,
    gap: float | None = None,
    deadline: float | None = None,
    progress: Progress = quiet,
) -> Proof:
    """`incumbent` meets the targets and rules at `cost`. `deadline` is on time.monotonic().

    With neither `gap` nor `deadline`, a fixed amount of work is done, the same on every run.
    """
    prover = _Prover(case, incumbent, cost, DEFAULT_GAP if gap is None else gap, deadline, progress)
    better, interrupted = None, False
    try:
        prover.run(patient=gap is not None or deadline is not None)
        better = prover.better()
    except KeyboardInterrupt:
        interrupted = True
    return Proof(min(prover.bound * (1 - _ROUNDING), cost), better, interrupted)


class _Prover:
    """A case with many sets is cut into batches, whose bounds add up."""

    def __init__(
        self,
        case: Case,
        incumbent: Schedule,
        cost: float,
        gap: float,
        deadline: float | None,
        progress: Progress,
    ) -> None:
        self._case, self._incumbent, self._cost = case, incumbent, cost
        self._gap, self._deadline, self._progress = gap, deadline or math.inf, progress
        self._rules = rules = Rules(case)
        discount, held = case.clock.discount, sorted(rules.required)
        self._campaigns = float(campaign_costs(case, rules, incumbent) @ discount)
        self._required = float(rules.costs[held] @ discount[held])
        self._precision = Precision(
            np.float32 if gap >= _FINE_GAP else np.float64, min(gap, DEFAULT_GAP) / 10
        )
        names = sorted(case.member_sets, key=lambda name: content_of(case, name))
        count = min(math.ceil(len(names) * case.clock.steps / _BATCH_STEPS), len(names))
        self._batches = [names[first::count] for first in range(count)]
        self._proved = [(0.0, 0.0)] * count
        """For each batch, its share of the campaigns and its bound."""
        self._found: Schedule | None = None

    @property
    def bound(self) -> float:
        shares, bounds = map(sum, zip(*self._proved, strict=True))
        return float(bounds + max(1 - shares, 0) * self._required)

    def run(self, *, patient: bool) -> None:
        """With patience and many batches, each pass gets four times the work of the last."""
        alone = len(self._batches) == 1
        work = _WORK / len(self._case.member_sets) + _WORK_A_SET
        while self._pass(math.inf if patient and alone else work) and patient:
            work *= 4

    def _is_done(self) -> bool:
        reached = self.bound * (1 - _ROUNDING) >= self._cost * (1 - self._gap)
        return reached or time.monotonic() >= self._deadline

    def _pass(self, work: float) -> bool:
        """`work` is for each set. True if more of it might raise the bound."""
        more = False
        for index, names in enumerate(self._batches):
            batch = Batch(self._case, self._rules, self._precision)
            for name in names:
                if self._is_done():
                    return False
                self._progress("Proving", index / len(self._batches))
                batch.add(name, self._incumbent)
            share = self._share(index, sum(batch.costs))
            search = batch.search(share, self._campaigns)
            more |= self._raise(index, share, search, work * len(names))
        return more

    def _share(self, index: int, cost: float) -> float:
        """A batch bears the campaigns in proportion to its own cost."""
        left = max(1 - sum(share for share, _ in self._proved[:index]), 0.0)
        if index == len(self._batches) - 1:
            return left
        return min(cost / max(self._cost - self._campaigns, 1e-300), left)

    def _raise(self, index: int, share: float, search: Search, work: float) -> bool:
        going, gap, start = True, self._gap * (1 - 1e-6), search.bound
        while going and not search.exhausted and not self._is_done():
            going = search.advance(gap, min(work, self._affordable(search)))
            self._proved[index] = share, max(search.bound, self._proved[index][1])
            if len(self._batches) == 1:
                room = search.ceiling * (1 - gap) - start
                self._progress("Proving", min((search.bound - start) / room, 1) if room > 0 else 1)
                self._found = schedule_found(search) if search.found else None
        return not going and search.work > work

    def _affordable(self, search: Search) -> float:
        """So that no round is begun that would end long after the deadline."""
        return search.work + max(self._deadline - time.monotonic(), 0) * 5e8

    def better(self) -> Schedule | None:
        """The search knows nothing of a system, so the evaluator has the last word."""
        if self._found is None:
            return None
        (result,) = evaluate_all(self._case, [self._found])
        sound = result.targets_met and not result.broken_rules
        return self._found if sound and result.cost.total < self._cost else None
