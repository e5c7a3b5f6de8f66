"""Fits the scatter of a crack growth model to the reliability that an S-N curve gives.

In both, the logarithm of the life is a normal term plus a function of one other variable.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array

SCORES = np.linspace(-8, 8, 161)
"""The normal scores of the other variable, at which callers give the logarithm of the life."""
INDICES = np.linspace(2.0, 4.5, 6)
"""The reliability indices at which the two are matched."""

_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_LEAST_SD = 0.05  # below this the sum over SCORES is no longer smooth


@dataclass(frozen=True)
class Calibration:
    """The normal term that is taken off the logarithm of the life."""

    mean: float
    sd: float
    misfit: float
    """The largest difference in the reliability index, over INDICES."""


def _index(ln_ages: Array, ln_lives: Array, sd: float) -> tuple[Array, Array, Array]:
    """The reliability index at each age, and its slopes in the log of the age and in `sd`."""
    z = (ln_ages[:, None] - ln_lives) / sd
    index = -ndtri(np.clip(ndtr(z) @ _WEIGHTS, 1e-200, 1 - 1e-15))
    density = np.exp(np.minimum(index[:, None] ** 2 - z * z, 200) / 2) * _WEIGHTS / sd
    return index, -density.sum(axis=1), (density * z).sum(axis=1)


def _moments(ln_lives: Array) -> tuple[float, float]:
    mean = float(_WEIGHTS @ ln_lives)
    return mean, float(_WEIGHTS @ (ln_lives - mean) ** 2)


def ln_ages_at_indices(ln_lives: Array, sd: float) -> Array:
    """The logarithms of the ages at which the reliability index falls to each of INDICES."""
    mean, variance = _moments(ln_lives)
    spread = math.sqrt(variance + sd * sd)
    ln_ages = mean - INDICES * spread
    for _ in range(60):
        index, slope, _ = _index(ln_ages, ln_lives, sd)
        if np.abs(index - INDICES).max() < 1e-7:
            break
        ln_ages = ln_ages + np.clip((INDICES - index) / np.minimum(slope, -1e-9), -sd, sd)
    return np.asarray(ln_ages)


def calibrate(ln_ages: Array, ln_lives: Array, *, least_sd: float) -> Calibration:
    """The least-squares fit by which `ln_lives`, less a normal term, has INDICES at `ln_ages`."""
    least_sd = max(least_sd, _LEAST_SD)
    spread = (ln_ages[0] - ln_ages[-1]) / (INDICES[-1] - INDICES[0])
    sd = math.sqrt(max(spread**2 - _moments(ln_lives)[1], least_sd**2))
    mean = float(np.mean(ln_ages_at_indices(ln_lives, sd) - ln_ages))
    for _ in range(40):
        index, by_mean, by_sd = _index(ln_ages + mean, ln_lives, sd)
        step = np.linalg.lstsq(np.column_stack([by_mean, by_sd]), INDICES - index)[0]
        if sd + step[1] < least_sd:
            step[1] = least_sd - sd
            step[0] = by_mean @ (INDICES - index - by_sd * step[1]) / (by_mean @ by_mean + 1e-30)
        if np.abs(step).max() < 1e-6:
            break
        step /= max(1.0, 2 * np.abs(step).max() / sd)
        mean, sd = mean + float(step[0]), sd + float(step[1])
    misfit = np.abs(_index(ln_ages + mean, ln_lives, sd)[0] - INDICES).max()
    return Calibration(mean, sd, float(misfit))
