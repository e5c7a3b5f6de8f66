"""Refines a table until finer no longer changes what plans would cost and risk."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import FINEST_LEVEL, Request
from hullwise.inspection.outcomes import edges
from hullwise.lifecycle.actions import Look
from hullwise.lifecycle.life import REPAIRS, Life

TOLERANCE = 0.015
"""On the change from one level to the next. The finer one is then several times closer."""

_MOST_CELLS = 3_000_000  # ages × states, above which the next level would not fit in memory
_PROBED_LOOKS = 6
_PROBE_PERIODS = (1 / 20, 1 / 9, 1 / 4)  # as shares of the horizon


@dataclass(frozen=True)
class Resolved:
    life: Life
    weights: Array
    """[row, state] at index 0."""
    level: int
    change: float
    """The largest relative change in the last refinement."""


@dataclass(frozen=True)
class Resolver:
    """Finds the level at which the lives of one set are accurate enough."""

    looks: Sequence[Look]
    floor: float
    """Probabilities below this need no relative accuracy."""
    steps_a_year: int

    def request(self, model: Deterioration, ages: Array, level: int) -> Request:
        """Cuts at the sizes where outcomes change faster than this level would follow."""
        critical = model.damages[0].critical_size
        sharp = {
            size
            for look in self.looks
            for stage in look.stages
            for size, width in edges(stage.method, look.repair, model)
            if 0 < size < 2 * critical and width <= size * 0.02 * 2**level
        }
        return Request(ages, level, tuple(sorted(sharp)))

    def resolve(self, build: Callable[[int], tuple[Life, Array]]) -> Resolved:
        """`build` gives a life and its weights at index 0, for a level."""
        life, weights = build(0)
        if life.table.exact:
            return Resolved(life, weights, 0, 0.0)
        coarse = self._probe(life, weights)
        for level in range(1, FINEST_LEVEL + 1):
            life, weights = build(level)
            fine = self._probe(life, weights)
            change = float(np.max(np.abs(fine[0] - coarse[0]) / fine[1]))
            if change <= TOLERANCE or life.table.failing.size > _MOST_CELLS:
                break
            coarse = fine
        return Resolved(life, weights, level, change)

    def _probe(self, life: Life, weights: Array) -> tuple[Array, Array]:
        """Failures and repairs under some periodic plans, and the scale of each."""
        steps = len(life.table.failing)
        picked = np.unique(np.linspace(0, len(self.looks) - 1, _PROBED_LOOKS).round().astype(int))
        looks = [self.looks[index] for index in picked] if self.looks else []
        periods = sorted({max(round(steps * share), 1) for share in _PROBE_PERIODS})
        plans = [(look, period) for look in looks for period in periods]
        rows = np.tile(weights.mean(axis=0), (len(plans) + 1, 1))
        failed, alive, repairs = np.zeros((3, steps, len(rows)))
        for step in range(steps):
            alive[step] = rows.sum(axis=1)
            rows, failed[step] = life.grow(rows, step)
            for row, (look, period) in enumerate(plans):
                if (step + 1) % period == 0:
                    repairs[step, row] = rows[row] @ life.effect(look).yields[step + 1, REPAIRS]
                    rows[row] = life.inspect(rows[row : row + 1], step + 1, look)[0]
        window = np.tri(steps) - np.tri(steps, k=-self.steps_a_year)
        failed, repairs = window @ failed, repairs.sum(axis=0, keepdims=True)
        # The curve without repair divides by the share that is left, so its floor is lower.
        scales = (
            np.maximum(failed, self.floor * np.maximum(alive, 0.01)),
            np.maximum(repairs, 1e-3) / 2,
        )
        return np.vstack([failed, repairs]), np.vstack(scales)
