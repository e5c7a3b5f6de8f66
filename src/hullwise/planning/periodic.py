"""The `periodic` strategy: the best equal interval, with the best single method for each set."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hullwise.planning.search.duties import with_duties
from hullwise.planning.search.moves import Calendar
from hullwise.planning.search.workshop import Trial, Workshop

_BATCH = 8


class Periodic:
    """Intervals run from today, or in service also from an inspection today.

    A time that the rules do not allow moves to the nearest that they do, and what the rules demand
    is added.
    """

    def __init__(self) -> None:
        self._intervals: dict[frozenset[int], float | None] = {}

    def interval_of(self, steps: frozenset[int]) -> float | None:
        """In years, for the steps of a plan that this has found. None if it inspects nothing."""
        return self._intervals[steps]

    def __call__(self, workshop: Workshop) -> Trial:
        waiting = list(_trials(workshop))
        found: list[tuple[Trial, int]] = []
        while waiting:
            periods, trials = zip(*waiting[:_BATCH], strict=True)
            found += zip(workshop.improve(trials), periods, strict=True)
            lowest = min(trial.score for trial, _ in found)
            waiting = [e for e in waiting[_BATCH:] if workshop.campaign_cost(e[1]) < lowest]
        trial, period = min(found, key=lambda each: each[0].score)
        interval = round(period * workshop.clock.time_step, 9)
        inspects = period and trial.plans[list(trial.chosen)].any()
        self._intervals[workshop.schedule(trial).steps] = interval if inspects else None
        return trial


def _trials(workshop: Workshop) -> Iterator[tuple[int, Trial]]:
    """Each with its interval in steps, the longest first. 0 stands for no interval."""
    clock, allowed = workshop.clock, np.array(workshop.rules.allowed)
    calendar, seen = Calendar(workshop.rules, clock.discount.tolist()), set()
    for period in (0, *range(clock.steps, 0, -1)) if len(allowed) else (0,):
        for first in dict.fromkeys((period, 0 if clock.age else period)):
            due = range(first, clock.steps, period) if period else ()
            steps = frozenset(int(allowed[np.abs(allowed - step).argmin()]) for step in due)
            if steps in seen:
                continue
            seen.add(steps)
            slots = calendar.completed(steps)
            for kit in workshop.kit_choices:
                trial = workshop.fresh(slots, kit)
                plans = trial.plans * np.isin(slots, list(steps))
                yield period, with_duties(workshop, replace(trial, plans=plans))
