"""A set reduced to a sample of its states. It only steers: no number of a bound comes from it.

The constants here and in merging.py were tuned on the reference cases.
"""

from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.planning.bound.cohort import NEGLIGIBLE, Floats
from hullwise.planning.bound.set_graph import SetGraph

_STATES, _WAYS = 300, 6
_DOUBTS = np.array([4, 1.5, 0.5, 0], np.float32)  # times what is usually left beyond the least
_USUAL = 2  # the doubt by which inspections are counted
_WEAKER = 0.1  # the share of a usual inspection that is by the weakest move
_ENDS = 1.3  # intervals that a plan has beyond its number of inspections
_ALARMS = 0.2 * 3.0 ** np.arange(7)  # of the cost: the penalty for a life spent at a limit
_ENOUGH = 0.8  # of a good plan's inspections


def sample(stakes: Floats, count: int) -> tuple[IntArray, Floats]:
    """Evenly along the summed stakes, and the weights that make a sum over the sample fair."""
    chances = stakes * (count / (stakes.sum() + 1e-20))
    passed = (chances.cumsum() + 0.5).astype(np.intp)
    picked = passed.searchsorted(np.arange(1, passed.max(initial=0) + 1))
    return picked, 1 / chances[picked]


def flushed(values: Floats) -> Floats:
    """In single precision, without the tiny numbers that make it slow."""
    return np.asarray(values * (np.abs(values) > NEGLIGIBLE), dtype=np.float32)


@dataclass(frozen=True)
class Ways:
    """Some good ways on from an inspection."""

    fixed: Array
    by_state: Floats
    """[way, state]"""


class Sketch:
    """Today's members. Costs are in units of `scale`, for each share of a state that is left."""

    def __init__(self, graph: SetGraph, tolls: Array, visits: int, scale: float) -> None:
        """`tolls` are by [step, move]. A good plan has about so many `visits`, at `scale`."""
        relaxed, steps = graph.relaxed, graph.steps
        self.allowed, self.interval = relaxed.allowed, max(round(steps / (visits + _ENDS)), 1)
        columns = np.dstack([each.columns[:, : 2 + graph.moves] for each in graph.on_paths])
        staying = np.dstack([each.staying for each in graph.on_paths])
        least = staying.min(axis=1)
        usual = least * (1 - _WEAKER) + staying.max(axis=1) * _WEAKER
        usual[0] = 1
        for step in range(self.interval, steps + 1):
            usual[step] = flushed(usual[step] * usual[step - self.interval])
        unit, limit = relaxed.given.count / scale, min(graph.limits.values(), default=np.inf)
        penalty = 1 / (unit * limit * np.ptp(relaxed.clock.times))
        spending = columns[:, 1] + columns[:, 2:].mean(axis=1) / self.interval
        spending = spending + columns[:, 0] * (penalty * _ALARMS[1])
        stakes = spending * usual[np.maximum(np.arange(steps + 1) - self.interval, 0)]
        picked, weights = sample(stakes.sum(axis=0, dtype=float), _STATES)
        states, places = np.unique(picked, return_inverse=True)
        costs = columns.take(states, 2) * (np.bincount(places, weights) * unit)
        self.tolls = tolls / scale + relaxed.base * relaxed.clock.discount[:, None] * unit
        self.staying, self._usual = flushed(staying.take(states, 2)), flushed(usual[:, states])
        self.least = flushed(np.where(self.allowed[:, None], least[:, states], 1.0).cumprod(0))
        """[step, state]: the least that can be left after it."""
        self.waiting = flushed(np.cumsum(costs[:, 1], axis=0))
        """[step, state]: the cost up to it, without inspection."""
        self.inspecting = flushed(costs[:, 2:] - costs[:, 1:2])
        """[step, move, state]: beyond that."""
        self.ways: dict[int, Ways] = {}
        # A target acts as if failures were so dear that they called for the plan's inspections.
        waiting, penalties = self.waiting, np.cumsum(costs[:, 0], axis=0) * penalty
        alarms = iter(_ALARMS if penalty else ())
        while self._look_ahead() < _ENOUGH * visits and (alarm := next(alarms, None)):
            self.waiting = flushed(waiting + alarm * penalties)

    def _look_ahead(self) -> int:
        """Finds the `ways`, and returns the number of inspections of the best from today."""
        steps, moves, states = self.staying.shape
        # A way for each next inspection and doubt. The last is to inspect no more.
        size = moves * len(_DOUBTS)
        fixed, counts = np.full(steps * size, np.inf), np.zeros(steps * size, dtype=np.intp)
        ways = np.zeros((steps * size, states), np.float32)
        fixed[-1], ways[-1] = 0, self.waiting[-1]
        numbers = np.arange(len(fixed))
        kinds = numbers // (max(self.interval // 4, 1) * size) * moves
        kinds += numbers // len(_DOUBTS) % moves
        beyond = np.maximum(self._usual - self.least, 0)
        for step in sorted({0, *np.flatnonzero(self.allowed).tolist()}, reverse=True):
            own, later = slice(step * size, (step + 1) * size), (step + 1) * size
            left = self.least[step] + beyond[step] * _DOUBTS[:, None]
            costs = fixed[later:] + left @ ways[later:].T
            best = later + costs.argmin(axis=1)
            fixed[own] = (fixed[best] + self.tolls[step, :, None]).ravel()
            counts[own].reshape(moves, -1)[:] = counts[best] + 1
            onward = self.staying[step, :, None] * (ways[best] - self.waiting[step])
            onward += (self.waiting[step] + self.inspecting[step])[:, None]
            ways[own] = flushed(onward).reshape(size, states)
            # The best few, with no two of a kind.
            order = later + (costs - costs.min(axis=1, keepdims=True)).min(axis=0).argsort()
            order = order[fixed[order] < np.inf][::-1]
            places = np.full(kinds[-1] + 1, -1)
            places[kinds[order]] = numbers[: len(order)]
            good = order[np.sort(places[places >= 0])[-_WAYS:]]
            self.ways[step] = Ways(fixed[good], ways[good] - self.waiting[step])
        return int(counts[best[_USUAL]])
