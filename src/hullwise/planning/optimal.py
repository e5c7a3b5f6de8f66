"""The `optimal` strategy: dates and methods for all sets together, over the whole life."""

import time
from collections.abc import Sequence

from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.schedule import Schedule, schedule_of
from hullwise.planning.search.bench import Bench, is_acceptable, merit
from hullwise.planning.search.dates import DateSearch
from hullwise.planning.search.workshop import Trial, Workshop
from hullwise.planning.shortfall import shortfall

STOPPED = Problem("the search was stopped early, so a cheaper plan may exist.")

_SAME = 0.02  # a change in the best score that needs no search from scratch
_CARRIED = 6  # trials that a search on refined surrogates starts from


class _OutOfTimeError(Exception):
    pass


class Optimal:
    """Called again, on refined surrogates, it goes on from what it found before."""

    def __init__(
        self,
        starts: Sequence[Schedule],
        progress: Progress,
        deadline: float | None = None,
        *,
        thorough: bool = True,
    ) -> None:
        self.thorough = thorough
        self.starts, self.progress, self.deadline = list(starts), progress, deadline
        self.stopped = False
        """By the deadline or by Ctrl-C."""
        self._carried: list[Trial] = []

    @property
    def has_plan(self) -> bool:
        return bool(self._carried)

    @property
    def best(self) -> Trial:
        return self._carried[0]

    def _tick(self, fraction: float) -> None:
        self.progress("Searching", fraction)
        if self.stopped or (self.deadline is not None and time.monotonic() > self.deadline):
            raise _OutOfTimeError

    def __call__(self, workshop: Workshop) -> Trial:
        search = DateSearch(workshop, self._tick)
        try:
            starts = [workshop.trial(each) for each in self.starts]
            search.begin([*self._carried, *starts, workshop.fresh(())])
            if self._carried and abs(search.best.score - self.best.score) < _SAME * self.best.score:
                search.resume()
            else:
                search.run(thorough=self.thorough)
        except (_OutOfTimeError, KeyboardInterrupt):
            if not search.seen:
                raise
            self.stopped = True
        self._carried = search.ranked(_CARRIED)
        return search.best


def optimal_plan(case: Case, starts: Sequence[Plan] = (), progress: Progress = quiet) -> Result:
    """The search alone, without the baselines and the bound that `plan` adds."""
    given = [schedule_of(case, each) for each in starts]
    optimal = Optimal(given, progress)
    best = min(Bench(case, progress).settle([optimal], lambda: given), key=merit)
    if optimal.stopped:
        raise KeyboardInterrupt  # a plan that is half done would mislead a comparison
    if not is_acceptable(best):
        raise shortfall(best, "optimal")
    return best
