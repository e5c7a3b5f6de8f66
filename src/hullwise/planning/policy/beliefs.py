"""The beliefs about a kind's members in a trial, on the full tables and history by history."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.graph import TINY, merged
from hullwise.planning.policy.problem import FIRST_ROOT, Chain, Kind

_CELLS = 2_500_000  # histories × states, above which the rarest histories are pooled


@dataclass(frozen=True)
class _Cohort:
    chain: Chain
    age: int
    weights: Array


class Beliefs:
    """Rows of weights. The kind's roots come first, then the row `lost`, then those that age.

    The row `lost` is that of a member that lies failed unnoticed. Every row that ages is given
    that its member has not failed.
    """

    def __init__(self, kind: Kind, prior: Array) -> None:
        self._prior = prior
        self._fixed = [_Cohort(start.chain, 0, start.weights) for start in kind.starts]
        self._fixed.append(_Cohort(kind.starts[0].chain, 0, kind.starts[0].chain.down[None]))
        self.lost = FIRST_ROOT + sum(len(start.weights) for start in kind.starts)
        self._aging: list[_Cohort] = []
        self._most = 1 + _CELLS // max(start.weights.shape[1] for start in kind.starts)

    def expect(
        self, values: Callable[[Chain, int], Array], count: int, *, sound: bool = True
    ) -> Array:
        """[value, row, factor]: the mean of the `count` rows of `values` [value, state].

        With `sound`, a root is taken not to lie failed.
        """
        means = [np.zeros((FIRST_ROOT, count, len(self._prior)))]
        for cohort in [*self._fixed, *self._aging]:
            chain, tilts = cohort.chain, cohort.chain.tilts
            if sound and cohort is not self._fixed[-1]:
                tilts = tilts * (1 - chain.down)
            each = np.vstack([np.ones(tilts.shape[1]), values(chain, cohort.age)])[:, None] * tilts
            sums = cohort.weights @ each.reshape(-1, tilts.shape[1]).T
            sums = sums.reshape(len(sums), count + 1, -1)
            means.append(sums[:, 1:] / np.maximum(sums[:, :1], TINY))
        return np.ascontiguousarray(np.concatenate(means).swapaxes(0, 1))

    def update(self, rows: IntArray, sightings: IntArray, labels: IntArray) -> IntArray:
        """Each member's row after its sighting. Rare histories with one label may be pooled."""
        cohorts = [*self._fixed, *self._aging]
        firsts = np.cumsum([FIRST_ROOT] + [len(cohort.weights) for cohort in cohorts])
        keys, size = sightings * firsts[-1] + rows, (sightings.max() + 1) * firsts[-1]
        counts = np.bincount(keys, minlength=size).reshape(-1, firsts[-1])
        named = np.zeros(counts.shape, dtype=np.intp)
        named.put(keys, labels)
        rare = np.sort(counts, axis=None)[-self._most] if size > self._most else 0
        pooled = np.where(counts > rare, -1 - np.arange(size).reshape(counts.shape), named)
        places = np.tile(np.arange(firsts[-1]), (len(counts), 1))
        self._aging, first = [], self.lost + 1
        for cohort, start in zip(cohorts, firsts, strict=False):
            own = slice(start, start + len(cohort.weights))
            there, chain = counts[:, own] > 0, cohort.chain
            if start == self.lost or not there.any():
                continue
            into = np.zeros(there.shape, dtype=np.intp)
            into[there] = np.unique(pooled[:, own][there], return_inverse=True)[1]
            places[:, own] = first + into
            likelihoods = chain.likelihoods(cohort.age)[: len(counts)] * (1 - chain.down)
            chances = (likelihoods * (self._prior @ chain.tilts)) @ cohort.weights.T
            weights = merged(cohort.weights, likelihoods, into, counts[:, own] / (chances + 1e-200))
            self._aging.append(_Cohort(chain, cohort.age, weights))
            first += len(weights)
        return np.asarray(places.take(keys))

    def grow(self, rows: IntArray) -> IntArray:
        """Each member's row one step on, if it survives."""
        cohorts = [*self._fixed, *self._aging]
        used = np.bincount(rows, minlength=FIRST_ROOT + sum(len(c.weights) for c in cohorts)) > 0
        places, first, start = np.arange(len(used)), self.lost + 1, FIRST_ROOT
        by_age: dict[tuple[int, int], list[tuple[_Cohort, IntArray]]] = {}
        for cohort in cohorts:
            own = start + np.flatnonzero(used[start : start + len(cohort.weights)])
            if start != self.lost and len(own):
                kept = _Cohort(cohort.chain, cohort.age, cohort.weights[own - start])
                by_age.setdefault((id(cohort.chain), cohort.age), []).append((kept, own))
            start += len(cohort.weights)
        self._aging = []
        for parts in by_age.values():
            chain, age = parts[0][0].chain, parts[0][0].age
            weights = (
                parts[0][0].weights if len(parts) == 1 else np.vstack([p.weights for p, _ in parts])
            )
            self._aging.append(_Cohort(chain, age + 1, chain.grow(weights, age)))
            places[np.concatenate([own for _, own in parts])] = first + np.arange(len(weights))
            first += len(weights)
        return places.take(rows)
