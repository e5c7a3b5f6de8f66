"""One member's life as linear operations on weights over the states of a table.

Weights are rows, [member, state]. An `index` counts steps since the row's birth, or since today;
it is one number for all rows, or one for each.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtri

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import Table
from hullwise.inspection.outcomes import outcomes
from hullwise.lifecycle.actions import Look

Index = int | IntArray

# What a look yields, per member.
INSPECTION_COST, REPAIR_COST, REPAIRS, DETECTIONS = YIELDS = range(4)

_HIGHEST_RISE = 8.0  # of the index: what is left of the risk is under 1e-15 of it
_MOST_RUNGS = 40


@dataclass(frozen=True)
class Effect:
    """What a look does, by [index, state]."""

    staying: Array
    """The share that is left as it was."""
    unrepaired: Array
    """The share for which no repair is called."""
    yields: Array
    """[index, yield, state]"""
    raised_to: IntArray | None
    """For raise_index: the state to which the rest of each state moves."""


class Life:
    """`table` starts at index 0. `rises` are those of the index that repairs can add up to."""

    def __init__(self, model: Deterioration, table: Table, rises: Sequence[float] = (0.0,)) -> None:
        self.model, self.table, self.rises = model, table, np.array(rises)
        self.states = table.failing.shape[1]
        self._effects: dict[str, Effect] = {}

    @property
    def nbytes(self) -> int:
        return self.table.failing.nbytes * (
            3 + 2 * ("left_alone" in vars(self)) + 6 * len(self._effects)
        )

    @cached_property
    def left_alone(self) -> tuple[Array, Array, Array]:
        """On paths, from new: by [age, state] what is sound and what fails next; and its sum."""
        alive = np.vstack([self.table.weights, self.table.surviving])
        for age in range(1, len(alive)):  # faster than cumprod along this axis
            alive[age] *= alive[age - 1]
        failing = alive[:-1] * self.table.failing
        return alive, failing, failing.sum(axis=1)

    def grow(self, weights: Array, index: Index) -> tuple[Array, Array]:
        """The survivors one step on, and each row's failures."""
        table = self.table
        failed = np.vecdot(weights, table.failing[index])
        weights = weights * table.surviving[index]
        if table.transitions is not None:
            weights = (weights[:, None, :] @ table.transitions[index])[:, 0]
        return weights, failed

    def grow_back(self, values: Array, index: int) -> Array:
        """The transpose of `grow`, for the survivors."""
        if self.table.transitions is not None:
            values = values @ self.table.transitions[index].T
        return np.asarray(values * self.table.surviving[index])

    def inspect(self, weights: Array, index: Index, look: Look) -> Array:
        """The weights that the look and its repairs leave in this life."""
        effect = self.effect(look)
        left = np.asarray(weights * effect.staying[index])
        if effect.raised_to is not None:
            shape = (len(weights), len(self.rises), -1)
            raised = (weights * effect.yields[index, REPAIRS] * look.repair.success).reshape(shape)
            for rung, higher in enumerate(effect.raised_to):
                left.reshape(shape)[:, higher] += raised[:, rung]
        return left

    def inspect_back(self, values: Array, index: int, look: Look) -> Array:
        """The transpose of `inspect`."""
        effect = self.effect(look)
        before = np.asarray(values * effect.staying[index])
        if effect.raised_to is not None:
            higher = values.reshape(len(values), len(self.rises), -1)[:, effect.raised_to]
            before += (
                higher.reshape(values.shape) * effect.yields[index, REPAIRS] * look.repair.success
            )
        return before

    def effect(self, look: Look) -> Effect:
        if look.key not in self._effects:
            self._effects[look.key] = self._effect(look)
        return self._effects[look.key]

    def _effect(self, look: Look) -> Effect:
        table, repair = self.table, look.repair
        # The curves are dear, and about half of the cells have no damage or no member left.
        damaged = np.asarray((table.sizes > 0).any(axis=0))
        if table.transitions is None:
            damaged[1:] &= table.surviving > 0
        cells = np.flatnonzero(damaged)
        sizes = np.zeros((len(table.sizes), 1 + len(cells)))
        sizes[:, 1:] = table.sizes.reshape(len(sizes), -1).take(cells, axis=1)
        places = np.zeros(damaged.shape, dtype=np.intp)
        places.reshape(-1)[cells] = np.arange(1, 1 + len(cells))
        unrepaired, by_kind = _results(look, self.model, sizes)
        staying = unrepaired = unrepaired.take(places)
        yields = by_kind.take(places, axis=1).swapaxes(0, 1)
        if repair.success < 1:
            staying = unrepaired + yields[:, REPAIRS] * (1 - repair.success)
        raised_to = None
        if repair.by is not None:
            # The rung at or below the sum, which errs on the safe side where it is not one itself.
            raised_to = np.searchsorted(self.rises, self.rises + repair.by + 1e-9) - 1
        return Effect(staying, unrepaired, yields, raised_to)


def _results(look: Look, model: Deterioration, sizes: Array) -> tuple[Array, Array]:
    """At `sizes` [damage, cell]: the share for which no repair is called, and the yields."""
    repair, stage = look.repair, look.stages[0]
    first = outcomes(stage.method, repair, model, sizes)
    cost = stage.method.cost + stage.follow_up_cost * first.detected
    repaired, unrepaired, missed = first.repaired, first.unrepaired, first.missed
    for stage in look.stages[1:]:
        then = outcomes(stage.method, repair, model, sizes)
        cost += missed * (stage.method.cost + stage.follow_up_cost * then.detected)
        repaired = repaired + missed * then.repaired
        unrepaired = np.maximum(unrepaired - missed, 0) + missed * then.unrepaired
        missed = missed * then.missed
    factor = repair.size_factor(sizes.max(axis=0)) if repair.cost_by_size else 1.0
    return unrepaired, np.stack([cost, repaired * (repair.cost * factor), repaired, first.detected])


class Members:
    """Rows of weights on their way through a life, all at the same index.

    On paths, all rows shrink by the same share of each state. Only that share is then followed,
    so a step costs no more for thousands of rows than for one. `moving` says that repairs may
    move weight between states.
    """

    def __init__(self, life: Life, weights: Array, *, moving: bool) -> None:
        self.life = life
        shared = life.table.transitions is None and not moving and len(weights) > 1
        self._start = weights if shared else None
        self.carried = np.ones((1, life.states)) if shared else weights
        """The rows, or the share of each state that is left of them."""
        self._steps: list[tuple[Array, Array]] = []

    def weigh(self, values: Array) -> Array:
        """[row, ...]: the sum over states of the weights times `values` [..., state]."""
        if self._start is None:
            return self.carried @ values.T
        return np.asarray(self._start @ (self.carried[0] * values).T)

    def row(self, row: int) -> Array:
        return np.asarray(
            self.carried[row] if self._start is None else self._start[row] * self.carried[0]
        )

    def twin(self) -> "Members":
        """Rows that go their own way from here."""
        twin = copy(self)
        twin._steps = list(self._steps)
        return twin

    def keep(self, share: Array) -> None:
        self.carried = self.carried * share

    def advance(self, index: int) -> None:
        """One step on."""
        before = self.carried
        self.carried, failed = self.life.grow(before, index)
        if self._start is None:
            self._steps.append((before.sum(axis=1), failed))
        else:
            self._steps.append((before[0], before[0] * self.life.table.failing[index]))

    def sound(self) -> Array:
        """[row, step]: the weight at the start of each step that `failures` will give."""
        return self._by_row([sound for sound, _ in self._steps])

    def failures(self) -> Array:
        """[row, step], for the steps since the last call."""
        steps, self._steps = self._steps, []
        return self._by_row([failed for _, failed in steps])

    def _by_row(self, steps: list[Array]) -> Array:
        by_step = np.array(steps).T
        return by_step if self._start is None else self._start @ by_step


def rises_of(steps: Sequence[float]) -> list[float]:
    """The sums of any number of these rises of the index, up to where more makes no difference."""
    sums, newest = {0.0}, {0.0}
    while newest and len(sums) <= _MOST_RUNGS:
        newest = {round(s + by, 9) for s in newest if s < _HIGHEST_RISE for by in steps} - sums
        sums |= newest
    if len(sums) > _MOST_RUNGS:
        return [*np.linspace(0, _HIGHEST_RISE, _MOST_RUNGS + 1)]
    return sorted(sums)


def _failed_by(table: Table) -> Array:
    """[age, state], without inspection."""
    alive = np.cumprod(np.vstack([np.ones(len(table.weights)), table.surviving]), axis=0)
    return np.pad(np.cumsum(alive[:-1] * table.failing, axis=0), ((1, 0), (0, 0)))


def with_rises(table: Table, rises: Sequence[float], whole: Table | None = None) -> Table:
    """The table with a copy of its states for each rise of the reliability index.

    In each copy the uninspected failure probability is Φ(−β − rise), and the sizes are unchanged.
    So the event tree's 2^N branches fall into as many classes as there are rises.
    `whole` gives β where `table` holds only some of the paths.
    """
    if len(rises) == 1:
        return table
    failed = _failed_by(table)
    chance = _failed_by(whole) @ whole.weights if whole else failed @ table.weights
    score = ndtri(np.clip(chance, 1e-300, 1 - 1e-16))[:, None]
    failing = [table.failing]
    for rise in rises[1:]:
        lowered = failed * np.exp(log_ndtr(score - rise) - log_ndtr(score))
        step = np.diff(lowered, axis=0) / np.maximum(1 - lowered[:-1], 1e-300)
        failing.append(np.clip(step, 0, 1))
    return replace(
        table,
        weights=np.pad(table.weights, (0, len(table.weights) * (len(rises) - 1))),
        sizes=np.tile(table.sizes, len(rises)),
        failing=np.hstack(failing),
        surviving=np.hstack([table.surviving, *(1 - each for each in failing[1:])]),
        lives=None if table.lives is None else np.tile(table.lives, len(rises)),
    )


def of_paths(table: Table, kept: BoolArray) -> Table:
    """A table of paths with only these states. Its weights then no longer add up to 1."""
    return replace(
        table,
        weights=table.weights[kept],
        sizes=np.compress(kept, table.sizes, axis=2),
        failing=np.compress(kept, table.failing, axis=1),
        surviving=np.compress(kept, table.surviving, axis=1),
        lives=None if table.lives is None else table.lives[kept],
    )


def from_index(table: Table, first: int) -> Table:
    """The table from its age at `first` on."""
    return replace(
        table,
        ages=table.ages[first:],
        sizes=table.sizes[:, first:],
        failing=table.failing[first:],
        surviving=table.surviving[first:],
        transitions=None if table.transitions is None else table.transitions[first:],
    )
