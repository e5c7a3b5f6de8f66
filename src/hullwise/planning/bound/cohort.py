"""Members born together, as a system in which no mass and no cost is above the true one.

Inspections are written as codes, step × moves + move, and a pattern is a row of codes in order of
time, padded on the left with −1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.life import INSPECTION_COST, REPAIR_COST, REPAIRS, Life

Floats = NDArray[np.floating]
Number = TypeVar("Number", bound=np.generic)

NEGLIGIBLE = 1e-12
"""A share this small that stays is taken as none, because subnormal numbers are slow."""


def extended(patterns: IntArray, codes: IntArray) -> IntArray:
    """The patterns with one more inspection each, and no more padding than they need."""
    longer = np.column_stack([patterns, codes])
    return longer[:, np.argmax((longer >= 0).any(axis=0)) :]


def stacked(upper: NDArray[Number], lower: NDArray[Number], fill: int = -1) -> NDArray[Number]:
    """As `appended`, with the narrower padded on the left."""
    width = max(upper.shape[1], lower.shape[1])

    def padded(rows: NDArray[Number]) -> NDArray[Number]:
        if rows.shape[1] == width:
            return rows
        return np.hstack([np.full((len(rows), width - rows.shape[1]), fill, rows.dtype), rows])

    return appended(padded(upper), padded(lower))


def appended(rows: NDArray[Number], more: NDArray[Any]) -> NDArray[Number]:
    """Both, one under the other, with room for the next call, so that `rows` is seldom copied.

    `rows` owns its memory, or is the start of an earlier result, whose rest is overwritten.
    """
    store, size = rows.base, len(rows) + len(more)
    if store is None or store.shape[1:] != rows.shape[1:] or len(store) < size:
        store = np.empty((2 * size, *rows.shape[1:]), rows.dtype)
        store[: len(rows)] = rows
    store[len(rows) : size] = more
    return store[:size]


@dataclass(frozen=True)
class Precision:
    dtype: type[np.floating]
    dropped: float
    """The share of a set's cost, or of a limit, that may be lost with the least of its states."""

    def rounding(self, terms: int) -> float:
        """The most that a sum of so many positive terms can be off, as a share."""
        return float(np.finfo(self.dtype).eps) / 2 * terms + 1e-12


class Cohort:
    """Some states of a life. Arrays are [step, ..., state], from today or from birth."""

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
