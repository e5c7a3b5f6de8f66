"""The `sequential` strategy: the least cost, interval by interval.

At each campaign each set takes the action with the least expected cost up to the next one, among
those that keep it within its targets until then. The interval is the one whose repeats are
cheapest over the longest interval.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from hullwise.errors import InputError
from hullwise.lifecycle.clock import Clock
from hullwise.planning.search import ahead
from hullwise.planning.search.workshop import Trial, Workshop

DEFAULT_INTERVALS = (1.0, 2.0, 4.0)


class Sequential:
    def __init__(self, clock: Clock, intervals: Sequence[float] | None) -> None:
        """`intervals` in years. The default ones are rounded to the grid."""
        if intervals is not None and not len(intervals):
            raise InputError("intervals is empty. Give at least one, in years.")
        for each in intervals or ():
            steps = each / clock.time_step
            if not 0.5 < steps < 1e6 or abs(steps - round(steps)) > 0.01:
                raise InputError(
                    f"an interval of {each:g} years is off the grid. Give a multiple of the "
                    f"time_step, {clock.time_step:.4g}."
                )
        periods = {max(round(each / clock.time_step), 1) for each in intervals or DEFAULT_INTERVALS}
        self.periods = sorted(periods, reverse=True)

    def __call__(self, workshop: Workshop) -> Trial:
        return ahead.paced_if_need_be(workshop, self._walk)

    def _walk(self, workshop: Workshop) -> Iterator[Trial]:
        end, trial = workshop.clock.steps, ahead.nothing(workshop)
        step = self._first(workshop, trial)
        while step < end:
            horizon = min(step + self.periods[0], end)
            tried = [self._repeats(workshop, trial, step, each, horizon) for each in self.periods]
            _, trial, step = min(tried, key=lambda each: each[0])
        yield trial

    def _first(self, workshop: Workshop, idle: Trial) -> int:
        """After the longest interval that the targets allow; failing that, at the first chance."""
        passed = workshop.first_passed(ahead.best_of(workshop, [idle]))
        steps = [_next(workshop, idle, -1, period + 1) for period in self.periods]
        soonest = _next(workshop, idle, -1, 1)
        return next((step for step in steps if step <= passed), soonest)

    def _repeats(
        self, workshop: Workshop, trial: Trial, step: int, period: int, horizon: int
    ) -> tuple[float, Trial, int]:
        """The score at the horizon; and the trial after the first repeat, with its next step."""
        first: tuple[Trial, int] | None = None
        while step < horizon:
            following = _next(workshop, trial, step, period)
            trial = ahead.best_of(workshop, ahead.extended(workshop, trial, step, following))
            step = min(following, ahead.deadline(workshop, trial, step))
            first = first or (trial, step)
        assert first is not None
        at_horizon = Trial(trial.slots, trial.kits, trial.plans, horizon)
        score = ahead.best_of(workshop, [at_horizon]).score
        # A choice that already breaks a target beyond the horizon is no choice.
        return score + first[0].score * (first[0].score >= workshop.forfeit), *first


def _next(workshop: Workshop, trial: Trial, step: int, period: int) -> int:
    """The last allowed step within the period and the rules, or else the first after it."""
    due = min(step + period, ahead.deadline(workshop, trial, step, holding=True))
    steps = [each for each in (*workshop.rules.allowed, workshop.clock.steps) if each > step]
    return steps[max(bisect_right(steps, due) - 1, 0)]
