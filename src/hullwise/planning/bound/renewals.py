"""The members that repairs bring in. Their fate depends only on the inspections since."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hullwise.arrays import Array, IntArray
from hullwise.planning.bound.cohort import appended, extended, stacked
from hullwise.planning.bound.relaxed import RelaxedSet


class Renewals:
    """Numbers each fate: a life, and the inspections by age.

    Fate 0 stands for no members. The next are the lives, not yet inspected.
    """

    def __init__(self, relaxed: RelaxedSet) -> None:
        self._steps, self._moves = relaxed.steps, relaxed.moves
        self.readers = relaxed.renewed
        self._lives = np.arange(1 + len(self.readers))
        self._patterns = np.full((len(self._lives), 1), -1)
        self._next: dict[int, int] = {}
        self._readings = np.zeros((len(self._lives), self._steps + 1, 1 + 2 * self._moves))
        self._read(0)

    def _read(self, first: int) -> None:
        for life, reader in enumerate(self.readers, start=1):
            fates = first + np.flatnonzero(self._lives[first:] == life)
            if len(fates):
                self._readings[fates] = reader.read(self._patterns[fates], 0 * fates)

    def inspected(self, fates: IntArray, codes: IntArray) -> IntArray:
        """The fates after one more inspection, whose code counts steps from birth."""
        span = (self._steps + 1) * self._moves
        keys, places = np.unique(fates * span + codes, return_inverse=True)
        new = [key for key in keys.tolist() if key not in self._next]
        if new:
            first = len(self._lives)
            self._next.update(zip(new, range(first, first + len(new)), strict=True))
            before, code = np.divmod(new, span)
            self._lives = np.append(self._lives, self._lives[before])
            self._patterns = stacked(self._patterns, extended(self._patterns[before], code))
            more = np.zeros((len(new), *self._readings.shape[1:]))
            self._readings = appended(self._readings, more)
            self._read(first)
        return np.array([self._next[key] for key in keys.tolist()], dtype=np.intp)[places]

    def read(self, fates: IntArray, born: IntArray, masses: Array) -> Array:
        """[row, step, column], summed over each row's cohorts. Only later steps have a meaning."""
        steps, columns = self._readings.shape[1:]
        windows = sliding_window_view(self._readings.reshape(-1), steps * columns)
        total = np.zeros((len(fates), steps * columns))
        for fate, step, mass in zip(fates.T, born.T, masses.T, strict=True):
            rows = np.flatnonzero(fate)
            total[rows] += windows[(fate[rows] * steps - step[rows]) * columns] * mass[rows, None]
        return total.reshape(len(fates), steps, columns)
