"""Groups like pasts, to be merged. Any grouping gives a true bound, so this only steers.

A group keeps the least of each state that any of its pasts leaves. So step by step, the group that
would make the cheapest plan out of that is split, until there are enough.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.bound.cohort import Floats
from hullwise.planning.bound.graph import START, Layer
from hullwise.planning.bound.set_graph import SetGraph
from hullwise.planning.bound.sketch import Sketch, flushed, sample

# These four are shares of the set's cost.
_MARGIN = 0.06  # above the cheapest plan: a dearer one needs no care
_HEAT = 0.04  # a plan that is dearer by this counts half as much in the choice of states
_SMALL_LOSS = 0.02  # a group that loses less is slower to be split
_NO_LOSS = 1e-4
_COMPARED = 48  # states
_CAUTION = 1.3  # times what a past would lose in the plain root
_WIDEST = 3  # times the width, where a group would undercut the cheapest plan
_CUT, _SLACK = 0.5, 0.8  # of the greatest distance in a group; and how much slack adds to that


class _Group(NamedTuple):
    """Groups sort by urgency."""

    score: float
    first: int
    move: int
    roots: IntArray
    rows: Floats
    """By root: its shares of the compared states; what else each way costs; and its best total."""
    ways: Floats
    """The total of each way, as a linear form on a row."""
    way: int


def _group(move: int, roots: IntArray, rows: Floats, ways: Floats) -> _Group:
    least = np.minimum.reduce(rows)
    totals = ways @ least
    way = int(totals.argmin())
    total, loss = float(totals[way]), float(least[-1] - totals[way])
    score = math.inf
    if loss > _NO_LOSS:
        score = total - _SMALL_LOSS * math.log(-math.expm1(-loss / _SMALL_LOSS))
    return _Group(score, int(roots[0]), move, roots, rows, ways, way)


def _split(groups: list[_Group], compared: int, width: int, cheapest: float) -> None:
    """Parts the past that gains most in a group from those that it gains by, or that have slack."""
    heapq.heapify(groups)
    while len(groups) < _WIDEST * width:
        if groups[0].score >= cheapest + _MARGIN * (len(groups) < width):
            return
        group = heapq.heappop(groups)
        shares, others = group.rows[:, :compared], group.rows[:, compared + group.way]
        gainer = others.argmin()
        harm = np.maximum(shares[gainer] - shares, 0) @ group.ways[group.way, :compared]
        slack = (others - others[gainer]) * (_SLACK / (cheapest + _MARGIN - group.score))
        distance = harm / (harm.max() + 1e-20) + np.minimum(slack, _SLACK)
        far = distance > _CUT * distance.max()
        if not 0 < np.count_nonzero(far) < len(far):
            heapq.heappush(groups, group._replace(score=math.inf))
            continue
        for part in (far, ~far):
            each = _group(group.move, group.roots[part], group.rows[part], group.ways)
            heapq.heappush(groups, each)


class _Roots:
    """Those so far, as the sketch sees them, in order of time. Today is the first."""

    def __init__(self, graph: SetGraph, sketch: Sketch, width: int) -> None:
        self._sketch, self._width, self._moves = sketch, width, graph.moves
        self._usable = np.isfinite(graph.costs[: len(graph.plain)])
        size = len(graph.plain) + max(_WIDEST * width, graph.moves) * len(sketch.ways)
        self._numbers, self._plain = np.full((2, size), START)
        """In the graph: its own, and that of the plain root of its inspection."""
        self._left = np.ones((size, sketch.waiting.shape[1]), np.float32)
        self._spent = np.zeros(size)
        """The least cost of a path to it, less the sketch's `waiting` up to there."""
        self._count, self._next_plain, self._next_merged = 1, START + 1, len(graph.plain)
        self._cheapest = np.full(graph.steps, np.inf)

    def advance(self, step: int) -> Layer:
        sketch, ways, moves = self._sketch, self._sketch.ways[step], self._moves
        least = sketch.least[step - 1] if step else self._left[0]
        onward = flushed(sketch.staying[step, :, None] * ways.by_state)
        arriving = sketch.waiting[step] + sketch.inspecting[step]
        columns = np.concatenate([arriving[:, None], onward], axis=1)
        read = self._left[: self._count] @ columns.swapaxes(1, 2)  # [move, root, 1 + way]
        costs = self._spent[: self._count] + read[:, :, 0] + sketch.tolls[step, :, None]
        usable = self._usable[self._plain[: self._count], step * moves : (step + 1) * moves]
        costs[~usable.T] = np.inf
        totals = read[:, :, 1:] + ways.fixed + costs[:, :, None]
        self._cheapest[step] = totals.min()
        cheapest = float(self._cheapest[max(step - 2 * sketch.interval, 0) : step + 1].min())
        forgotten = totals - _CAUTION * (read[:, :, 1:] - (onward @ least)[:, None])
        kept = (forgotten < cheapest + _MARGIN).any(axis=2)
        groups = self._groups(kept, totals, onward, least, cheapest) if kept.any() else []
        self._spent[self._count :][:moves] = np.where(kept, np.inf, costs).min(axis=1)
        self._left[self._count :][:moves] = least
        for place, group in enumerate(groups, start=self._count + moves):
            np.minimum.reduce(self._left[group.roots], out=self._left[place])
            self._spent[place] = np.minimum.reduce(costs[group.move, group.roots])
        used = np.array([*range(moves), *(group.move for group in groups)])
        self._inspect(step, used)
        return Layer(step * moves + used[moves:], [self._numbers[each.roots] for each in groups])

    def _groups(
        self, kept: BoolArray, totals: Array, onward: Floats, least: Floats, cheapest: float
    ) -> list[_Group]:
        """`totals` are by [move, root, way], and `onward` by [move, way, state]."""
        left = self._left[: self._count]
        odds = (_HEAT / (_HEAT + totals - totals.min())).astype(np.float32)
        likely = odds.max(axis=(0, 2)) ** 1.5
        at_stake = np.maximum(likely @ left / likely.sum() - least, 0)
        at_stake *= odds.max(axis=1).ravel() @ np.concatenate(onward)
        picked, weights = sample(np.maximum(at_stake, 0), _COMPARED)
        compared, ways = left.take(picked, 1), onward.take(picked, 2) * weights
        others = totals - compared @ ways.swapaxes(1, 2)
        rest = np.eye(ways.shape[1], ways.shape[1] + 1, dtype=np.float32)
        groups = []
        for move, own in enumerate(kept):
            if len(roots := own.nonzero()[0]):
                parts = compared[roots], others[move, roots], totals[move, roots].min(1)[:, None]
                rows = np.concatenate(parts, axis=1, dtype=np.float32)
                groups.append(_group(move, roots, rows, np.concatenate([ways[move], rest], axis=1)))
        _split(groups, len(picked), self._width, cheapest)
        return groups

    def _inspect(self, step: int, moves: IntArray) -> None:
        """Completes the new roots, of which the plain ones come first."""
        new, merged = slice(self._count, self._count + len(moves)), len(moves) - self._moves
        self._left[new] = flushed(self._left[new] * self._sketch.staying[step, moves])
        self._spent[new] -= self._left[new] @ self._sketch.waiting[step]
        self._numbers[new] = self._plain[new] = self._next_plain + moves
        self._numbers[new][self._moves :] = self._next_merged + np.arange(merged)
        self._count = new.stop
        self._next_plain += self._moves
        self._next_merged += merged


def _grouping_work(graph: SetGraph, width: int) -> float:
    steps = int(graph.relaxed.allowed.sum())
    return steps * (3.5e5 + width * (2.5e4 + 150 * steps * graph.moves))


def merging_work(graph: SetGraph, width: int) -> float:
    """About the nanoseconds that it will take to find the layers, and to plant them."""
    steps, states = int(graph.relaxed.allowed.sum()), sum(r.states for r in graph.on_paths)
    each_root = graph.moves * (0.1 * steps + 0.05 * graph.steps) * states
    return _grouping_work(graph, width) + steps * (width + graph.moves) * each_root


def layers(graph: SetGraph, sketch: Sketch, width: int) -> list[Layer]:
    """With about `width` merged roots a step."""
    roots = _Roots(graph, sketch, width)
    found = [roots.advance(step) for step in np.flatnonzero(sketch.allowed).tolist()]
    graph.work += _grouping_work(graph, width)
    return [layer for layer in found if layer.parents]
