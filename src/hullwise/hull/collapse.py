"""The probability that the loads of one year exceed the hull girder's ultimate moment.

It collapses, in hogging or in sagging, when

    capacity_factor · ultimate moment < still-water moment + wave_factor · largest wave moment.

The two factors are the model uncertainties, which stay the same all through a ship's life.
For given load statistics the probability depends only on two ratios of the moments. It is
integrated numerically on a grid of those, once, and ships are then looked up in bulk.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array
from hullwise.hull.loads import GirderLoads, LoadStatistics
from hullwise.hull.modes import ByMode
from hullwise.probability.distributions import Distribution

# A random quantity is held as its values at these standard normal scores.
_SCORES = np.linspace(-9, 9, 181)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_TINY = 1e-6
_HIGHEST_INDEX = 8.0
"""The ends of `_SCORES` distort what lies beyond."""

# The grid: log(capacity / total moment), and the still-water part of the total, from −1 to 1.
_LOG_STEP = 0.01
_LOG_CAPACITY = np.arange(-400, 301) * _LOG_STEP
_ROWS_PER_UNIT = 200

Factors = tuple[Distribution, ...]


def _scores_of_mixture(scores: Array) -> Array:
    """The normal score of the weighted mean of Φ(scores) along rows, exact in both tails."""
    tail = ndtr(-np.abs(scores))
    above = np.where(scores > 0, tail, 1 - tail) @ _WEIGHTS
    below = np.where(scores > 0, 1 - tail, tail) @ _WEIGHTS
    smaller = ndtri(np.maximum(np.minimum(above, below), 1e-300))
    return np.asarray(np.maximum.accumulate(np.where(above < below, -smaller, smaller)))


def _sum(first: Array, second: Array) -> Array:
    """The sum of two independent quantities. The narrower is the one integrated over."""
    narrow, wide = sorted((first, second), key=lambda values: values[110] - values[70])
    if narrow[-1] == narrow[0]:
        return narrow + wide
    levels = narrow + wide
    scores = _scores_of_mixture(np.interp(levels[:, None] - narrow, wide, _SCORES))
    return np.asarray(np.interp(_SCORES, scores, levels))


@lru_cache(maxsize=64)
def _product(factors: Factors) -> Array:
    logarithm = np.zeros(len(_SCORES))
    for factor in factors:
        logarithm = _sum(logarithm, np.log(np.maximum(factor.from_normal(_SCORES), _TINY)))
    return np.exp(logarithm)


@lru_cache(maxsize=4096)
def _reliability_row(
    row: int, still_water: Distribution, wave: Factors, capacity: Factors
) -> Array:
    """The reliability index along `_LOG_CAPACITY`, at one still-water part."""
    part = row / _ROWS_PER_UNIT - 1
    at_rest = np.sort(part * still_water.from_normal(_SCORES))
    load = _sum(at_rest, (1 - abs(part)) * _product(wave))
    if not capacity:
        return np.asarray(np.interp(np.exp(_LOG_CAPACITY), load, _SCORES))
    strength = np.outer(np.exp(_LOG_CAPACITY), _product(capacity))
    return _scores_of_mixture(np.interp(strength, load, _SCORES))


def _look_up(
    capacity: Array, still_water: Array, wave: Array, row_at: Callable[[int], Array]
) -> Array:
    if not all(np.isfinite(value).all() for value in (capacity, still_water, wave)):
        raise ValueError("moments and factors must be finite")
    total = np.maximum(np.abs(still_water) + wave, 1e-30)
    across = (still_water / total + 1) * _ROWS_PER_UNIT
    row = np.minimum(across.astype(np.intp), 2 * _ROWS_PER_UNIT - 1)
    table = np.zeros((2 * _ROWS_PER_UNIT + 1, len(_LOG_CAPACITY)))
    used = np.flatnonzero(np.bincount(row.ravel()))
    for index in np.union1d(used, used + 1):
        table[index] = row_at(int(index))
    along = (np.log(np.maximum(capacity / total, _TINY)) - _LOG_CAPACITY[0]) / _LOG_STEP
    along = np.clip(along, 0, len(_LOG_CAPACITY) - 1 - 1e-9)
    column = along.astype(np.intp)
    across, along = across - row, along - column
    lower = table[row, column] * (1 - along) + table[row, column + 1] * along
    upper = table[row + 1, column] * (1 - along) + table[row + 1, column + 1] * along
    return np.asarray(ndtr(-np.minimum(lower * (1 - across) + upper * across, _HIGHEST_INDEX)))


def _factors(statistics: LoadStatistics) -> tuple[Factors, Factors]:
    return (
        (statistics.strength_uncertainty, statistics.steel_uncertainty),
        (statistics.wave_uncertainty, statistics.nonlinear_uncertainty),
    )


def model_factors(
    loads: GirderLoads, *, capacity_score: ArrayLike, wave_score: ArrayLike
) -> tuple[Array, Array]:
    """The capacity factor and the wave factor at independent standard normal scores."""
    capacity, wave = map(_product, _factors(loads.statistics or LoadStatistics()))
    return (
        np.asarray(np.interp(np.asarray(capacity_score, dtype=float), _SCORES, capacity)),
        np.asarray(np.interp(np.asarray(wave_score, dtype=float), _SCORES, wave)),
    )


def collapse_probability_by_mode(
    ultimate_moment: ByMode[ArrayLike],
    loads: GirderLoads,
    *,
    capacity_factor: ArrayLike | None = None,
    wave_factor: ArrayLike | None = None,
) -> ByMode[Array]:
    """The annual probability of collapse in each mode. All arrays broadcast together.

    A factor that is None is integrated over its distribution. No result is below 6e-16.
    """
    statistics = loads.statistics or LoadStatistics()
    on_capacity, on_wave = _factors(statistics)
    if capacity_factor is not None:
        on_capacity = ()
    if wave_factor is not None:
        on_wave = ()
    strength = np.asarray(1.0 if capacity_factor is None else capacity_factor, dtype=float)
    sea = np.maximum(1.0 if wave_factor is None else wave_factor, 0.0)

    def probability(mode: int) -> Array:
        wave = np.asarray(loads.wave[mode], dtype=float) * np.asarray(loads.sea_area_factor)
        capacity = np.asarray(ultimate_moment[mode], dtype=float)
        if (wave < 0).any() or (capacity < 0).any():
            raise ValueError("wave and ultimate moments are positive, in sagging too")
        waves = (statistics.annual_wave_extremes()[mode], *on_wave)
        return _look_up(
            capacity * strength,
            np.asarray(loads.still_water[mode], dtype=float),
            wave * sea,
            lambda row: _reliability_row(row, statistics.still_water_ratio, waves, on_capacity),
        )

    return ByMode(probability(0), probability(1))


def either_mode(probability: ByMode[Array]) -> Array:
    """The two modes as independent events: exact for given factors, else slightly high."""
    return probability.hogging + probability.sagging * (1 - probability.hogging)


def collapse_probability(
    ultimate_moment: ByMode[ArrayLike],
    loads: GirderLoads,
    *,
    capacity_factor: ArrayLike | None = None,
    wave_factor: ArrayLike | None = None,
) -> Array:
    """The annual probability of collapse in either mode, from ultimate moments [kN·m]."""
    return either_mode(
        collapse_probability_by_mode(
            ultimate_moment, loads, capacity_factor=capacity_factor, wave_factor=wave_factor
        )
    )


def annual_collapse_probability(
    wastage: ArrayLike,
    strength: Callable[[ArrayLike], ByMode[Array]],
    loads: GirderLoads,
    *,
    capacity_factor: ArrayLike | None = None,
    wave_factor: ArrayLike | None = None,
) -> Array:
    """The annual probability of collapse under `wastage` [mm], groups on its last axis.

    `strength` is a ResponseSurface, or `partial(ultimate_moments, girder)`. A factor that is None
    is integrated over; `model_factors` gives values to condition on.
    """
    return collapse_probability(
        strength(wastage), loads, capacity_factor=capacity_factor, wave_factor=wave_factor
    )
