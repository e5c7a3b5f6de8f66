"""Averages over batches of lives, with the standard errors that their scatter shows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array


class Estimate(NamedTuple):
    value: float
    standard_error: float


class Curve(NamedTuple):
    """It follows `Simulation.times`."""

    values: Array
    standard_errors: Array


class Ratio:
    """A total over a number of trials, such as cost per life, both summed over batches."""

    def __init__(self) -> None:
        self._batches = 0
        self._guess = self._sums = np.zeros(())

    def add(self, total: ArrayLike, trials: ArrayLike) -> None:
        above, below = np.broadcast_arrays(np.asarray(total, float), np.asarray(trials, float))
        if not self._batches:
            self._guess = above / np.maximum(below, 1)
        off = above - self._guess * below  # centred, so that the squares do not cancel
        self._sums = self._sums + np.stack([above, below, off**2, off * below, below**2])
        self._batches += 1

    @property
    def trials(self) -> Array:
        return np.asarray(self._sums[1])

    def result(self) -> tuple[Array, Array]:
        """The ratio and its standard error; both are 0 where there was no trial."""
        total, trials, squares, cross, trials_squared = self._sums
        ratio = total / np.maximum(trials, 1)
        shift = ratio - self._guess
        scatter = np.maximum(squares - 2 * shift * cross + shift**2 * trials_squared, 0)
        return ratio, np.sqrt(scatter * self._batches / (self._batches - 1)) / np.maximum(trials, 1)

    def estimate(self) -> Estimate:
        return Estimate(*map(float, self.result()))

    def chances(self) -> Curve:
        """An event that was never seen may still happen, so no error is under one in the trials."""
        ratio, error = self.result()
        return Curve(ratio, np.maximum(error, 1 / np.maximum(self.trials, 1)))


def in_year_up_to(times: Array, by_step: Array) -> Array:
    """[..., step] to [..., time]. What happens in a step is spread evenly over it."""
    total = np.cumsum(by_step, axis=-1)
    start = np.interp(times[1:] - 1, times, np.arange(len(times)))
    step, share = start.astype(np.intp), start % 1
    earlier = total[..., step] + share * by_step[..., step + 1]
    return np.asarray(np.maximum(total[..., 1:] - earlier, 0))
