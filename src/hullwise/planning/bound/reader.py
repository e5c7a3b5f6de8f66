"""Weighs what is left of a cohort after many patterns of inspections at once."""

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.bound.cohort import NEGLIGIBLE, Cohort, Floats, Precision

_SHARING, _BATCH = 768, 96  # rows that share their products, and rows that are weighed at once


class Reader:
    """Its columns are [step, column, state], and all are positive.

    Readings are lowered by more than their rounding error, which is `rounding` as a share.
    """

    def __init__(
        self, cohort: Cohort, columns: Floats, allowed: BoolArray, precision: Precision
    ) -> None:
        self.steps, moves, self.states = cohort.steps, *cohort.staying.shape[1:]
        self.moves, self._columns = max(moves, 1), columns
        columns *= columns > NEGLIGIBLE**2
        self.rounding = precision.rounding(self.states + 2 * self.steps + 8)
        self.work = 0.0
        self._transitions = cohort.transitions
        # What stays of each code. Then the least that stays of all before each step, or in a
        # chain, of the one step before. And last, for padding, all.
        self._unknown = (self.steps + 1) * moves
        self._shares = np.ones((self._unknown + self.steps + 2, self.states), columns.dtype)
        self._shares[: self._unknown] = cohort.staying.reshape(self._unknown, self.states)
        least = self._shares[self._unknown : -1]
        for step in range(self.steps if allowed.any() else 0):
            least[step + 1] = least[step] if cohort.transitions is None else 1
            if allowed[step]:
                least[step + 1] *= cohort.staying[step].min(axis=0)
                least[step + 1] *= least[step + 1] > NEGLIGIBLE
        self._shares *= self._shares > NEGLIGIBLE
        if cohort.transitions is None:
            living = (cohort.alive > 0) * np.arange(1, self.states + 1)
            self._widths = living.max(axis=1, initial=0)
        else:
            self._weights, self._surviving = cohort.weights, cohort.surviving

    def unknown(self) -> Array:
        """[step, column]: at each step, where all before it is unknown."""
        if self._transitions is not None:
            return np.asarray(self._read_chain(np.full((1, 1), -1), np.array([self.steps + 1]))[0])
        least = self._shares[self._unknown : -1, None]
        return np.asarray(np.vecdot(self._columns, least).astype(float) * (1 - self.rounding))

    def read(self, patterns: IntArray, known: IntArray) -> Array:
        """[row, step, column]: the least there can be, at the steps after each pattern's last.

        The inspections before each row's `known` step may have been any.
        """
        if self._transitions is not None:
            return self._read_chain(patterns, known)
        factors = np.column_stack([np.where(known > 0, self._unknown + known, -1), patterns])
        factors = np.take_along_axis(factors, np.argsort(factors >= 0, axis=1, kind="stable"), 1)
        factors = factors[:, min(np.argmax((factors >= 0).any(axis=0)), factors.shape[1] - 1) :]
        readings = np.zeros((len(patterns), self.steps + 1, self._columns.shape[1]))
        order = np.lexsort(factors.T[::-1])
        for first in range(0, len(order), _SHARING):
            rows = order[first : first + _SHARING]
            last = patterns[rows, -1] // self.moves
            before, places = self._products(factors[rows, :-1], self._widths[max(last.min(), 0)])
            by_step = np.argsort(last, kind="stable")
            for part in np.array_split(by_step, -(-len(rows) // _BATCH)):
                step, width = last[part[0]] + 1, self._widths[max(last[part[0]], 0)]
                left = before[places[part], :width]
                left *= self._shares[factors[rows[part], -1], :width]
                columns = self._columns[step:, :, :width]
                count = len(columns) * columns.shape[1]
                weighed = left @ columns.reshape(count, width).T
                readings[rows[part], step:] = weighed.reshape(len(part), *columns.shape[:2])
                self.work += 5e4 + width * ((len(part) + 24) * count * 0.04 + 0.8 * len(part))
        return readings * (1 - self.rounding)

    def _products(self, factors: IntArray, width: int) -> tuple[Floats, IntArray]:
        """Those of sorted rows of shares, each once; and the place of each row's among them."""
        products, places = self._shares[-1:, :width], np.zeros(len(factors), dtype=np.intp)
        differs = np.arange(len(factors)) == 0
        for column in factors.T:
            differs[1:] |= column[1:] != column[:-1]
            products = products[places[differs]]
            products *= self._shares[column[differs], :width]
            places = np.cumsum(differs) - 1
            self.work += 2e4 + 0.8 * products.size
        return products, places

    def _read_chain(self, patterns: IntArray, known: IntArray) -> Array:
        assert self._transitions is not None
        codes = np.full((len(patterns), self.steps + 2), -1)
        codes[np.arange(len(patterns))[:, None], patterns // self.moves] = patterns
        weights, readings = np.tile(self._weights, (len(patterns), 1)), []
        for step in range(self.steps + 1):
            readings.append(weights @ self._columns[step].T)
            if step:
                weights = (weights * self._surviving[step - 1]) @ self._transitions[step - 1]
            weights *= self._shares[
                np.where(known > step, self._unknown + step + 1, codes[:, step])
            ]
        self.work += self.steps * (2e4 + weights.size * (4 + 0.08 * self.states))
        return np.asarray(np.stack(readings, axis=1) * (1 - self.rounding))
