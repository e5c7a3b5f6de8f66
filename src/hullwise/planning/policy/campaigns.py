"""The calendar: the campaigns that members count on when they weigh acting against waiting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.planning.policy.graph import Graph
from hullwise.planning.policy.pricing import Priced, price
from hullwise.planning.policy.problem import Deadline, Problem
from hullwise.planning.policy.values import Prices, least_cost

Calendar = frozenset[int]

_WORK = 6e7  # nodes × steps, summed over the calendars that are tried
_MOST_TRIED = 600
_EVEN_COUNTS = (1, 2, 3, 4, 6, 9)
_DESCENTS = 3


@dataclass(frozen=True)
class Outline:
    """Members acting alone on a calendar. Off it, one that acts pays `share` of a campaign."""

    calendar: Calendar
    share: float
    priced: Priced
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.priced.excess, self.cost


def tolls_of(problem: Problem, calendar: Calendar, share: float) -> Array:
    tolls = np.zeros(problem.steps)
    paid = problem.campaign_costs > 0
    tolls[paid] = problem.campaign_costs[paid] * share
    tolls[list(calendar)] = 0.0
    return tolls


def outline(
    problem: Problem,
    graphs: Sequence[Graph],
    calendar: Calendar,
    share: float,
    deadline: Deadline,
    guess: Sequence[Prices] | None = None,
) -> Outline:
    priced = price(problem, graphs, tolls_of(problem, calendar, share), deadline, guess)
    return Outline(calendar, share, priced, priced.cost + _booked(problem, calendar))


def _booked(problem: Problem, calendar: Calendar) -> float:
    return float(problem.campaign_costs[sorted(calendar)].sum())


def optional_steps(problem: Problem) -> list[int]:
    """Those at which a campaign may be held, and costs something."""
    possible = np.any([kind.permitted[:, 1:].any(axis=1) for kind in problem.kinds], axis=0)
    return np.flatnonzero(possible & (problem.campaign_costs > 0)).tolist()


def best_outline(problem: Problem, graphs: Sequence[Graph], deadline: Deadline) -> Outline:
    """Searches the calendar at fixed prices, and then the prices on that calendar, in turns."""
    optional = optional_steps(problem)
    if not optional or problem.members == 1:
        return outline(problem, graphs, frozenset(), 1.0, deadline)
    starts = [problem.calendar.intersection(optional)]
    if not problem.calendar:
        starts += _even(problem, optional)
    tried: list[Outline] = []
    for start in dict.fromkeys(starts):
        guess = tried[-1].priced.prices if tried else None
        tried.append(outline(problem, graphs, start, np.inf, deadline, guess))
    trials = min(int(_WORK / sum(int(graph.ends.sum()) for graph in graphs)), _MOST_TRIED)
    for current in sorted(tried, key=lambda each: each.rank)[:_DESCENTS]:
        while trials > 0 and not deadline.passed():
            calendar, spent = _descend(problem, graphs, current, optional, trials, deadline)
            trials -= spent
            if any(calendar == each.calendar for each in tried):
                break
            guess = current.priced.prices
            tried.append(found := outline(problem, graphs, calendar, np.inf, deadline, guess))
            # Prices for targets are slow to find, so those get no step uphill.
            if found.priced.bound and (found.rank >= current.rank or not found.priced.feasible):
                break
            current = found
    best = min(tried, key=lambda each: each.rank)
    if not deadline.passed():
        tried.append(outline(problem, graphs, best.calendar, 1.0, deadline, best.priced.prices))
    return min(reversed(tried), key=lambda each: each.rank)


def _even(problem: Problem, optional: list[int]) -> Iterator[Calendar]:
    """Where a find cannot be repaired at once, each campaign is followed by another."""
    waits = any(not each.may_repair for kind in problem.kinds for each in kind.sightings)
    for count in _EVEN_COUNTS:
        places = (np.arange(1, count + 1) * len(optional) // (count + 1)).tolist()
        steps = {optional[place] + later for place in places for later in range(1 + waits)}
        yield frozenset(steps.intersection(optional))


def _descend(
    problem: Problem,
    graphs: Sequence[Graph],
    start: Outline,
    optional: list[int],
    trials: int,
    deadline: Deadline,
) -> tuple[Calendar, int]:
    """The best calendar near the start's at its prices, and how many were tried."""
    known: dict[Calendar, float] = {}

    def cost(calendar: Calendar) -> float:
        if calendar not in known:
            if len(known) > trials or (known and deadline.passed()):
                return np.inf
            tolls, pairs = (
                tolls_of(problem, calendar, np.inf),
                zip(graphs, start.priced.prices, strict=True),
            )
            members = sum(least_cost(problem, graph, prices, tolls) for graph, prices in pairs)
            known[calendar] = members + _booked(problem, calendar)
        return known[calendar]

    best = start.calendar
    while True:
        level = cost(best) * (1 - 1e-6)
        better = next((each for each in _neighbours(best, optional) if cost(each) < level), None)
        if better is None:
            return best, len(known)
        best = better


def _neighbours(calendar: Calendar, optional: list[int]) -> Iterator[Calendar]:
    """Drops, moves and adds campaigns: one, a run of adjacent ones, or all from one on."""
    places = [place for place, step in enumerate(optional) if step in calendar]
    runs = [run.tolist() for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)]
    blocks = [*runs, *([place] for place in places)]
    stride = max(len(optional) // 40, 1)

    def changed(without: Sequence[int], added: Sequence[int]) -> Calendar:
        kept = calendar - {optional[place] for place in without}
        return kept | {optional[place] for place in added if 0 <= place < len(optional)}

    for block in blocks:
        yield changed(block, [])
    for block in [*blocks, *(places[places.index(run[0]) :] for run in runs if run)]:
        for shift in (stride, -stride):
            yield changed(block, [place + shift for place in block])
    for before, after in zip([-1, *places], [*places, len(optional)], strict=True):
        for place in ((before + after) // 2, before + 1, after - 1):
            yield changed([], [place])
