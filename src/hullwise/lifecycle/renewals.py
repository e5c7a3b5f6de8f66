"""The cohorts of new members in one life, which each start with weight 1 in all."""

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.resolution import Resolved

_CHUNK = 24  # cohorts whose failures come from one product of matrices


class Renewals:
    """Each cohort's weights are moved on step by step."""

    def __init__(self, start: Resolved) -> None:
        self.life, self._new = start.life, start.weights
        self.places: IntArray = np.zeros(0, dtype=np.intp)
        self.born = self.places
        self._shares = np.zeros(0)
        """Of each cohort, what was born in this branch."""
        self.carried = start.weights[:0]
        """[cohort, state]: what an inspection acts on."""

    def add(self, step: int, place: int, share: float) -> None:
        self._shares = np.append(self._shares, share)
        self.places, self.born = np.append(self.places, place), np.append(self.born, step)

    def weights(self, step: int) -> Array:
        """[cohort, state]. It brings `carried` up to date."""
        return self._filled(self._new)

    def _filled(self, row: Array) -> Array:
        if len(self.born) > len(self.carried):
            self.carried = np.vstack([self.carried, self._shares[len(self.carried) :, None] * row])
        return self.carried

    def grow(self, step: int, until: int) -> Array:
        """Each cohort's failures in the step. Nothing is inspected before `until`."""
        self.carried, failed = self.life.grow(self.weights(step - 1), step - 1 - self.born)
        return failed


class PathRenewals(Renewals):
    """On paths, `carried` is the share of each state that inspections have left.

    Only they change it, so all the failures up to the next one follow at once.
    """

    def __init__(self, start: Resolved) -> None:
        super().__init__(start)
        self._alive, self._failing, self._unseen = self.life.left_alone
        self._ahead, self._first = np.zeros((0, 0)), 0

    def weights(self, step: int) -> Array:
        return np.asarray(self._filled(np.ones_like(self._new)) * self._alive[step - self.born])

    def grow(self, step: int, until: int) -> Array:
        if step - self._first >= self._ahead.shape[1]:
            self._first, self._ahead = step, self._failures(step, until + 1 - step)
        new = slice(len(self._ahead), None)
        later = self._unseen[step - 1 - self.born[new]] * self._shares[new]
        return np.concatenate([self._ahead[:, step - self._first], later])

    def _failures(self, step: int, steps: int) -> Array:
        """[cohort, step], for those that an inspection has met."""
        failures = np.empty((len(self.carried), steps))
        for start in range(0, len(self.carried), _CHUNK):
            kept = self.carried[start : start + _CHUNK]
            ages = step - 1 - self.born[start : start + len(kept)]
            by_age = kept @ self._failing[ages.min() : ages.max() + steps].T
            at = (ages - ages.min())[:, None] + np.arange(steps)
            failures[start : start + len(kept)] = np.take_along_axis(by_age, at, axis=1)
        return failures


def renewals_from(start: Resolved) -> Renewals:
    fixed = start.life.table.transitions is None and len(start.life.rises) == 1
    return PathRenewals(start) if fixed else Renewals(start)
