"""A crack's two lives as a Markov chain of equal stages, as in the sequential-cost paper.

The paper does not print its matrices. This is the usual unit-jump chain, in continuous time: a
life is 1/cov² stages, each left at the same steady rate, which keeps its mean and nearly its cov.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.chain import chain_table
from hullwise.deterioration.model import Values
from hullwise.deterioration.table import Table
from hullwise.probability.distributions import Distribution

LEAST_COV, MOST_COV = 0.1, 1.0  # 100 stages, and one


def _rates(life: Distribution) -> Array:
    if life.expectation == 0:
        return np.zeros(0)
    stages = round((life.expectation / life.standard_deviation) ** 2)
    return np.full(stages, stages / life.expectation)


@dataclass(frozen=True)
class StageChain:
    rates: Array
    """Per year, at which each sound stage is left."""
    weights: Array
    sizes: Array
    """mm, with failure last."""

    @classmethod
    def of(
        cls,
        initiation: Distribution,
        propagation: Distribution,
        defects: Sequence[tuple[float, float]],
        size: Callable[[Array], Array],
    ) -> Self:
        """`defects` are pairs of progress and probability. `size` is that at a progress."""
        before, after = _rates(initiation), _rates(propagation)
        stages = np.arange(len(after))
        weights = np.zeros(len(before) + len(after))
        weights[0] = max(1 - sum(probability for _, probability in defects), 0)
        for progress, probability in defects:
            # Shared between the two nearest stages, which keeps the mean life that is left.
            place = np.clip(progress * len(after), 0, stages[-1])
            weights[len(before) :] += probability * np.maximum(1 - np.abs(stages - place), 0)
        sizes = np.append(0 * before, size(np.append((stages + 0.5) / len(after), 1)))
        return cls(np.append(before, after), weights / weights.sum(), sizes)

    def table(self, ages: Array) -> Table:
        from scipy.linalg import expm

        generator = np.diag(self.rates, 1) - np.diag(np.append(self.rates, 0))
        spans, which = np.unique(np.diff(ages).round(12), return_inverse=True)
        matrices = np.triu(np.maximum(expm(spans[:, None, None] * generator), 0))
        return chain_table(ages, self.weights, self.sizes[:-1], matrices[which])

    def draw(self, rng: np.random.Generator, count: int) -> Values:
        stages = np.arange(len(self.rates))
        ahead = stages >= rng.choice(stages, count, p=self.weights)[:, None]
        left_at = np.cumsum(rng.standard_exponential(ahead.shape) * ahead / self.rates, axis=1)
        return {"left_at": left_at, "life": left_at[:, -1]}
