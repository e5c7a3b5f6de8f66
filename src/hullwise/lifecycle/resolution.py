"""Refines a table until finer no longer changes what plans would cost and risk."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import FINEST_LEVEL, Request, Table
from hullwise.inspection.methods import Method
from hullwise.inspection.outcomes import edges, outcomes
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.actions import Look
from hullwise.lifecycle.life import REPAIRS, Life

TOLERANCE = 0.025
"""On the change from one level to the next. The finer one is then about four times closer."""

_NET_MARGIN = 1.25  # a net's error is about as large as its change, and the aim is 2 %
_GOOD_ENOUGH = 0.007  # a change so small that the coarser level will do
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
    past: tuple[Array, Array] | None = None
    """Where the states are paths: the asset's ages before today, and the sizes at them."""
    tolerance: float = TOLERANCE
    """The change above which the table has not settled."""


def doubted(change: Array, earlier: Array, table: Table) -> Array:
    """The change to judge a table by. Two nets may agree by luck, so the one before counts."""
    if not table.scattered:
        return change
    return np.asarray(_NET_MARGIN * np.maximum(change, earlier / np.sqrt(2)))


def _is_certain(method: Method, repair: Repair, model: Deterioration) -> bool:
    """Whether the chance of a repair leaps from little to nearly 1 at some size."""
    for size, _ in edges(method, repair, model):
        around = np.zeros((len(model.damages), 2))
        around[0] = 0.9 * size, 1.1 * size
        below, above = outcomes(method, repair, model, around).repaired
        if size < model.damages[0].critical_size and below < 0.1 and above > 0.95:
            return True
    return False


@dataclass(frozen=True)
class Resolver:
    """Finds the level at which the lives of one set are accurate enough."""

    looks: Sequence[Look]
    floor: float
    """Probabilities below this need no relative accuracy."""
    steps_a_year: int
    rough: bool = False
    """Takes the coarsest level unchecked: good to a few percent, which will do for a search."""
    evenly: bool = False
    """As in `Request`."""

    def request(self, model: Deterioration, ages: Array, level: int) -> Request:
        """Cuts at the sizes where outcomes change faster than this level would follow."""
        critical = model.damages[0].critical_size
        stages = [(stage.method, look.repair) for look in self.looks for stage in look.stages]
        found = {
            edge for stage in stages for edge in edges(*stage, model) if edge[0] < 2 * critical
        }
        breaks = {size for size, width in found if width <= size * 0.02 * 1.5**level}
        bends = {size for size, width in found if width <= size * 0.35} - breaks
        certain = any(_is_certain(*stage, model) for stage in stages)
        cuts = tuple(sorted(breaks)), tuple(sorted(bends))
        return Request(ages, level, *cuts, evenly=self.evenly, certain=certain)

    def resolve(self, build: Callable[[int], tuple[Life, Array]]) -> Resolved:
        """`build` gives a life and its weights at index 0, for a level."""
        coarse = build(0)
        if coarse[0].table.exact or self.rough:
            return Resolved(*coarse, 0, 0.0)
        before, earlier = self._probe(*coarse)[0], np.zeros(())
        for level in range(1, FINEST_LEVEL + 1):
            fine = build(level)
            after, scale = self._probe(*fine)
            moved = np.asarray(np.max(np.abs(after - before) / scale))
            change = float(doubted(moved, earlier, fine[0].table))
            if change <= _GOOD_ENOUGH:
                return Resolved(*coarse, level - 1, change)
            if change <= TOLERANCE or fine[0].table.failing.size > _MOST_CELLS:
                break
            coarse, before, earlier = fine, after, moved
        return Resolved(*fine, level, change)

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
            np.maximum(repairs, 3e-3) / 2,
        )
        return np.vstack([failed, repairs]), np.vstack(scales)
