"""Weighs what is left of a cohort after many patterns of inspections at once."""

from collections.abc import Sequence

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.bound.cohort import NEGLIGIBLE, Cohort, Floats, Precision
from hullwise.planning.bound.graph import Layer

_BATCH = 64  # rows that are weighed at once


class Reader:
    """Its columns are [step, column, state], and all are positive.

    Readings are lowered by more than their rounding error, which is `rounding` as a share.
    """

    def __init__(
        self, cohort: Cohort, columns: Floats, allowed: BoolArray, precision: Precision
    ) -> None:
        self.steps, moves, self.states = cohort.steps, *cohort.staying.shape[1:]
        self.moves, self.columns = max(moves, 1), columns
        columns *= columns > NEGLIGIBLE**2
        self.rounding = precision.rounding(self.states + 2 * self.steps + 8)
        self.work = 0.0
        self._transitions = cohort.transitions
        # What stays of each code. Then the least that stays of all before each step, or in a
        # chain, of the one step before. Then, for padding, all. And last, the envelopes.
        self._unknown = (self.steps + 1) * moves
        self._all = self._unknown + self.steps + 1
        self._shares = np.ones((self._all + 1, self.states), columns.dtype)
        self._shares[: self._unknown] = cohort.staying.reshape(self._unknown, self.states)
        least = self._shares[self._unknown : self._all]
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
        least = self._shares[self._unknown : self._all, None]
        return np.asarray(np.vecdot(self.columns, least).astype(float) * (1 - self.rounding))

    @property
    def on_paths(self) -> bool:
        return self._transitions is None

    @property
    def staying(self) -> Floats:
        """[step, move, state]"""
        return self._shares[: self._unknown].reshape(self.steps + 1, self.moves, self.states)

    def envelop(self, plain: IntArray, layers: Sequence[Layer]) -> Array:
        """Sets the envelope of each root: the least share that is left after any past of its.

        `plain` are the codes of the plain nodes, with −1 for today. Returns the readings of the
        merged nodes just before their own inspections, by [node, column].
        """
        first, count = self._all + 1, len(plain) + sum(len(each.codes) for each in layers)
        shares = np.empty((first + count, self.states), self._shares.dtype)
        shares[:first], envelopes, node = self._shares[:first], shares[first:], len(plain)
        envelopes[:node] = shares[self._unknown + np.maximum(plain // self.moves, 0)]
        envelopes[:node] *= shares[np.where(plain < 0, self._all, plain)]
        readings = [np.zeros((0, self.columns.shape[1]))]
        for layer in layers:
            step = int(layer.codes[0]) // self.moves
            width, rows = self._widths[max(step - 1, 0)], envelopes[node : node + len(layer.codes)]
            before, rows[:, width:] = envelopes[:, :width], 0
            for row, parents in zip(rows[:, :width], layer.parents, strict=True):
                np.minimum.reduce(before[parents], out=row)
            readings.append(rows @ self.columns[step].T)
            rows *= shares[layer.codes]
            rows *= rows > NEGLIGIBLE
            node += len(rows)
            self.work += 4e4 + len(rows) * 1e4 + sum(map(len, layer.parents)) * width * 0.4
        self._shares = shares
        return np.concatenate(readings) * (1 - self.rounding)

    def read(self, patterns: IntArray, known: IntArray) -> Array:
        """[row, step, column]: the least there can be, at the steps after each pattern's last.

        The inspections before each row's `known` step may have been any.
        """
        if not self.on_paths:
            return self._read_chain(patterns, known)
        return self._weigh(self._unknown + known, patterns, patterns[:, -1] // self.moves)

    def read_after(self, nodes: IntArray, patterns: IntArray, last: IntArray) -> Array:
        """The same after the step `last`, where the patterns follow these nodes' envelopes."""
        return self._weigh(self._all + 1 + nodes, patterns, last)

    def _weigh(self, pasts: IntArray, patterns: IntArray, last: IntArray) -> Array:
        readings = np.zeros((len(pasts), self.steps + 1, self.columns.shape[1]))
        factors = np.column_stack([pasts, np.where(patterns < 0, self._all, patterns)])
        order = np.argsort(last, kind="stable")
        for first in range(0, len(order), _BATCH):
            rows = order[first : first + _BATCH]
            step, width = last[rows[0]] + 1, self._widths[max(last[rows[0]], 0)]
            left = self._shares[pasts[rows], :width]
            for column in factors[rows, 1:].T:
                if (column != self._all).any():
                    left *= self._shares[column, :width]
                    self.work += 4e3 + 0.4 * left.size
            columns = self.columns[step:, :, :width]
            count = len(columns) * columns.shape[1]
            weighed = left @ columns.reshape(count, width).T
            readings[rows, step:] = weighed.reshape(len(rows), *columns.shape[:2])
            self.work += 3e4 + width * (len(rows) + 12) * count * 0.03
        return readings * (1 - self.rounding)

    def _read_chain(self, patterns: IntArray, known: IntArray) -> Array:
        assert self._transitions is not None
        codes = np.full((len(patterns), self.steps + 2), -1)
        codes[np.arange(len(patterns))[:, None], patterns // self.moves] = patterns
        weights, readings = np.tile(self._weights, (len(patterns), 1)), []
        for step in range(self.steps + 1):
            readings.append(weights @ self.columns[step].T)
            if step:
                weights = (weights * self._surviving[step - 1]) @ self._transitions[step - 1]
            weights *= self._shares[
                np.where(known > step, self._unknown + step + 1, codes[:, step])
            ]
        self.work += self.steps * (2e4 + weights.size * (4 + 0.08 * self.states))
        return np.asarray(np.stack(readings, axis=1) * (1 - self.rounding))
