"""Crack growth with two stages and a threshold, and its integral over the size of the crack."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, gamma, gammainc, gammaincc

from hullwise.arrays import Array, BoolArray, IntArray

SMALLEST_SIZE = 1e-4
"""mm: a smaller crack grows as this one does."""
COLUMNS = 257

_LOWEST_STRESS, _STRESS_STEP, _ROWS = 0.01, 0.02, 700  # to 12,000 MPa, in logarithms
_SLOWEST = 1e-60  # mm a cycle


@dataclass(frozen=True)
class GrowthLaw:
    """da/dN = c · ΔK^m [mm a cycle] from the threshold on, or the upper stage if less."""

    c: float
    m: float
    upper_c: float | None = None
    upper_m: float | None = None
    threshold: float = 0.0
    """MPa·√mm"""

    def rate(self, intensity: Array) -> Array:
        """At a constant range of stress intensity [MPa·√mm], leaving the threshold aside."""
        lower = self.c * intensity**self.m
        if self.upper_c is None or self.upper_m is None:
            return lower
        return np.asarray(np.minimum(lower, self.upper_c * intensity**self.upper_m))

    def mean_rate(self, scale: Array, shape: float) -> Array:
        """Over Weibull ranges of stress intensity with this scale [MPa·√mm]."""

        def stage(c: float, m: float, start: float, end: float) -> Array:
            order, low, high = 1 + m / shape, (start / scale) ** shape, (end / scale) ** shape
            share = np.where(
                low > order,
                gammaincc(order, low) - gammaincc(order, high),
                gammainc(order, high) - gammainc(order, low),
            )
            return np.asarray(c * scale**m * gamma(order) * share)

        if self.upper_c is None or self.upper_m is None:
            return stage(self.c, self.m, self.threshold, math.inf)
        knee = max((self.upper_c / self.c) ** (1 / (self.m - self.upper_m)), self.threshold)
        lower = stage(self.c, self.m, self.threshold, knee)
        return lower + stage(self.upper_c, self.upper_m, knee, math.inf)


def size_grid(critical_size: float) -> Array:
    return np.geomspace(SMALLEST_SIZE, critical_size, COLUMNS)


class GrowthCurves:
    """The cycles that are left to a crack, by its stress range and its size.

    It is tabulated as ln(cycles + those of one more e-fold), which is nearly straight in the
    logarithms of both. `cycles_left` and `size` are exact inverses.
    """

    def __init__(self, law: GrowthLaw, sizes: Array, factors: Array, shape: float | None) -> None:
        """`sizes` are a `size_grid`. With a `shape`, stress ranges are the scales of a Weibull."""
        self._ln_sizes = np.log(sizes)
        self._step = float(self._ln_sizes[1] - self._ln_sizes[0])
        # Where the intensity would fall as the crack deepens, it is held: no crack arrests.
        self._ln_unit = np.maximum.accumulate(np.log(factors * np.sqrt(math.pi * sizes)))
        self._threshold = law.threshold if shape is None else 0.0
        ln_stress = math.log(_LOWEST_STRESS) + _STRESS_STEP * np.arange(_ROWS)
        ln_intensity = ln_stress[:, None] + self._ln_unit
        points = np.linspace(ln_intensity.min(), ln_intensity.max(), 8000)
        rates = law.rate(np.exp(points)) if shape is None else law.mean_rate(np.exp(points), shape)
        ln_rates = np.interp(ln_intensity, points, np.log(np.maximum(rates, _SLOWEST)))
        ln_pace = self._ln_sizes - ln_rates  # cycles for an e-fold of size
        rise = np.diff(ln_pace, axis=1)
        cells = self._step * np.exp(ln_pace[:, :-1]) * exprel(rise)
        pieces = np.hstack([cells, np.exp(ln_pace[:, -1:])])
        self._table = np.log(np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1]).ravel()

    def _row(self, stress: Array) -> tuple[IntArray, Array]:
        place = np.log(np.maximum(stress / _LOWEST_STRESS, 1)) / _STRESS_STEP
        row = np.minimum(place, _ROWS - 2).astype(np.intp)
        return row * COLUMNS, place - row

    def _at(self, start: IntArray, blend: Array, column: IntArray | int) -> Array:
        index = start + column
        low = self._table[index]
        return np.asarray(low + blend * (self._table[index + COLUMNS] - low))

    def grows(self, stress: Array, size: Array) -> BoolArray:
        unit = np.interp(np.log(np.maximum(size, SMALLEST_SIZE)), self._ln_sizes, self._ln_unit)
        return np.asarray((stress * np.exp(unit) > self._threshold) & (size > 0))

    def cycles_left(self, stress: Array, size: Array | float) -> Array:
        start, blend = self._row(stress)
        place = np.log(np.maximum(size / np.float64(SMALLEST_SIZE), 1)) / self._step
        place = np.minimum(place, COLUMNS - 1)
        column = np.minimum(place, COLUMNS - 2).astype(np.intp)
        low, high = self._at(start, blend, column), self._at(start, blend, column + 1)
        end = self._at(start, blend, COLUMNS - 1)
        return np.asarray(np.exp(end) * np.expm1(low + (place - column) * (high - low) - end))

    def size(self, stress: Array, cycles_left: Array) -> Array:
        start, blend = self._row(stress)
        level = np.log(np.maximum(cycles_left, 0) + np.exp(self._at(start, blend, COLUMNS - 1)))
        column, stride = np.zeros(level.shape, np.intp), COLUMNS // 2
        while stride:
            column += stride * (self._at(start, blend, column + stride) >= level)
            stride //= 2
        low, high = self._at(start, blend, column), self._at(start, blend, column + 1)
        within = np.clip((low - level) / np.maximum(low - high, 1e-300), 0, 1)
        return np.asarray(SMALLEST_SIZE * np.exp((column + within) * self._step))
