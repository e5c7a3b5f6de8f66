"""Members born together, as a system in which no mass and no cost is above the true one.

Inspections are written as codes, step × moves + move, and a pattern is a row of codes in order of
time, padded on the left with −1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.life import INSPECTION_COST, REPAIR_COST, REPAIRS, Life

Floats = NDArray[np.floating]

NEGLIGIBLE = 1e-12
"""A share this small that stays is taken as none, because subnormal numbers are slow."""

_BATCH = 96  # rows of states that stay in the processor's cache, more or less


def extended(patterns: IntArray, codes: IntArray) -> IntArray:
    """The patterns with one more inspection each, and no more padding than they need."""
    longer = np.column_stack([patterns, codes])
    return longer[:, np.argmax((longer >= 0).any(axis=0)) :]


def stacked(upper: IntArray, lower: IntArray, fill: int = -1) -> IntArray:
    """Both, one under the other, padded on the left."""
    width = max(upper.shape[1], lower.shape[1])
    both = np.full((len(upper) + len(lower), width), fill, dtype=lower.dtype)
    both[: len(upper), width - upper.shape[1] :] = upper
    both[len(upper) :, width - lower.shape[1] :] = lower
    return both


@dataclass(frozen=True)
class Precision:
    dtype: type[np.floating]
    dropped: float
    """The share of a set's cost, or of a limit, that may be lost with the least of its states."""

    def rounding(self, terms: int) -> float:
        """The most that a sum of so many positive terms can be off, as a share."""
        return float(np.finfo(self.dtype).eps) / 2 * terms + 1e-12


class Cohort:
    """Some states of a life. Arrays by step start today, or at birth; the last axis is the state."""

    def __init__(
        self, life: Life, weights: Array, kept: IntArray, actions: Sequence[Action]
    ) -> None:
        table = life.table
        self.kept, self.weights = kept, weights[kept]
        self.failing, self.surviving = table.failing.take(kept, 1), table.surviving.take(kept, 1)
        self.transitions = table.transitions
        self.steps = len(self.failing)
        shape = self.steps + 1, len(actions), len(kept)
        self.staying, self.inspection, self.repair, self.repairs = np.empty((4, *shape))
        arrays = self.staying, self.inspection, self.repair, self.repairs
        for move, action in enumerate(actions):
            effects = [life.effect(look) for look in action.looks]
            share = action.sampled / action.count
            self.staying[:, move] = _least([e.staying.take(kept, 1) for e in effects], share, 1.0)
            kinds = INSPECTION_COST, REPAIR_COST, REPAIRS
            for array, kind in zip(arrays[1:], kinds, strict=True):
                array[:, move] = _least([e.yields[:, kind].take(kept, 1) for e in effects], share)

    @cached_property
    def alive(self) -> Array:
        """[step, state], on paths that are never inspected."""
        alive = np.vstack([self.weights, self.surviving])
        for step in range(self.steps):
            alive[step + 1] *= alive[step]
        return alive

    def grow_back(self, values: Array, step: int) -> Array:
        """What values on arrival at `step` are worth at the step before."""
        if self.transitions is not None:
            values = values @ self.transitions[step - 1].T
        return np.asarray(values * self.surviving[step - 1])

    def on_arrival(self, values: Array, out: Floats) -> None:
        """Columns [step, column, state] that weigh the survivors at each step by `values`."""
        if self.transitions is None:
            np.multiply(values, self.alive[:, None], out=out, casting="same_kind")
            return
        out[0] = values[0]
        for step in range(1, self.steps + 1):
            out[step] = self.grow_back(values[step], step)

    def on_departure(self, values: Array, out: Floats) -> None:
        """The same for the members that leave the step before. There are none for step 0."""
        out[0] = 0
        out[1:] = values if self.transitions is not None else values * self.alive[:-1, None]


def _least(by_look: list[Array], sampled: float, untouched: float = 0.0) -> Array:
    """Whether an inspection escalates is left open: each state gets the lesser outcome."""
    if len(by_look) == 1:
        return by_look[0]
    plain, escalated, others = by_look
    inside = sampled * np.minimum(plain, escalated)
    return np.asarray(inside + (1 - sampled) * np.minimum(others, untouched))


def states_worth_keeping(life: Life, stakes: Array, tolerance: float) -> IntArray:
    """All but those whose stakes add up to the tolerance. The longest lives come first."""
    if life.table.transitions is not None:
        return np.arange(life.states)
    order = np.argsort(stakes, kind="stable")
    kept = np.sort(order[np.cumsum(stakes[order]) > tolerance])
    lived = (life.table.surviving > 0).sum(axis=0)[kept]
    return kept[np.argsort(-lived, kind="stable")]


class Reader:
    """Weighs a cohort by columns [step, column, state], after any pattern of inspections.

    Before the pattern's `known` step the inspections are unknown. The `low` columns then read the
    least that can be left, and the `high` columns the most. All columns are positive, and each
    reading is moved outwards by more than its rounding error.
    """

    def __init__(
        self, cohort: Cohort, low: Floats, high: Floats, allowed: BoolArray, precision: Precision
    ) -> None:
        self.steps, moves, self.states = cohort.steps, *cohort.staying.shape[1:]
        self.moves = max(moves, 1)
        self._low, self._high = low, high
        low *= low > NEGLIGIBLE**2
        self._rounding = precision.rounding(self.states + 2 * self.steps + 8)
        self._staying = np.ones(((self.steps + 1) * moves + 1, self.states), low.dtype)
        self._staying[:-1] = cohort.staying.reshape(len(self._staying) - 1, self.states)
        self._staying *= self._staying > NEGLIGIBLE
        self._least = np.ones((self.steps + 1, self.states))
        self._least[allowed] = cohort.staying[allowed].min(axis=1, initial=1.0)
        self._transitions = cohort.transitions
        if cohort.transitions is None:
            self._least[1:], self._least[0] = self._least[:-1].copy(), 1.0
            for step in range(self.steps):
                self._least[step + 1] *= self._least[step]
            self._least = (self._least * (self._least > NEGLIGIBLE)).astype(low.dtype)
            living = (cohort.alive > 0) * np.arange(1, self.states + 1)
            self._widths = living.max(axis=1, initial=0)
        else:
            self._weights, self._surviving = cohort.weights, cohort.surviving
        self.work = 0.0

    def unknown(self) -> Array:
        """[step, low column]: at each step, where all before it is unknown."""
        if self._transitions is not None:
            return self._read_chain(np.full((1, 1), -1), np.array([self.steps + 1]))[0][0]
        return np.asarray(np.vecdot(self._low, self._least[:, None]) * (1 - self._rounding))

    def read(self, patterns: IntArray, known: IntArray) -> tuple[Array, Array]:
        """Low and high, [row, step, column], for the steps after each pattern's last."""
        if self._transitions is not None:
            return self._read_chain(patterns, known)
        shape = len(patterns), self.steps + 1
        low, high = (np.zeros((*shape, each.shape[1])) for each in (self._low, self._high))
        order = np.argsort(patterns[:, -1], kind="stable")
        for first in range(0, len(order), _BATCH):
            rows = order[first : first + _BATCH]
            codes = patterns[rows]
            last = codes[0, -1] // self.moves
            width = self._widths[max(last, 0)]
            staying = self._staying[:, :width]
            left = staying[codes[:, -1]]
            for column in codes.T[:-1]:
                used = np.flatnonzero(column >= 0)
                if 2 * len(used) > len(rows):
                    left *= staying[column]
                elif len(used):
                    left[used] *= staying[column[used]]
            high[rows, last + 1 :] = _weigh(left, self._high[last + 1 :, :, :width])
            if known[rows].any():
                left *= self._least[known[rows], :width]
            low[rows, last + 1 :] = _weigh(left, self._low[last + 1 :, :, :width])
            columns = (self.steps - last) * (low.shape[2] + high.shape[2])
            self.work += 5e4 + width * (
                (len(rows) + 24) * columns * 0.04 + 0.4 * (len(rows) + np.sum(codes >= 0))
            )
        return low * (1 - self._rounding), high * (1 + self._rounding)

    def _read_chain(self, patterns: IntArray, known: IntArray) -> tuple[Array, Array]:
        assert self._transitions is not None
        codes = np.full((len(patterns), self.steps + 2), -1)
        codes[np.arange(len(patterns))[:, None], patterns // self.moves] = patterns
        weights = np.tile(self._weights, (2, len(patterns), 1))
        low, high = [], []
        for step in range(self.steps + 1):
            low.append(weights[0] @ self._low[step].T)
            high.append(weights[1] @ self._high[step].T)
            if step:
                weights = (weights * self._surviving[step - 1]) @ self._transitions[step - 1]
            weights *= self._staying[codes[:, step]]
            weights[0, known > step] *= self._least[step]
        self.work += self.steps * (3e4 + weights.size * (4 + 0.08 * self.states))
        return np.stack(low, 1) * (1 - self._rounding), np.stack(high, 1) * (1 + self._rounding)


def _weigh(left: Floats, columns: Floats) -> Floats:
    steps, count, width = columns.shape
    return (left @ columns.reshape(steps * count, width).T).reshape(len(left), steps, count)
