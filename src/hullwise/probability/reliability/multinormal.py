"""The probability that all of several linear limit states fail.

Limit state i fails where directions[i] · u ≥ indices[i], for unit directions and independent
standard normal u.
"""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri, ndtri_exp

from hullwise.arrays import Array

_SHIFTS = 10
_POINTS = (2**10, 2**13, 2**16)
_TOLERANCE = 2e-4
_IN_SPAN = 1e-6


def tail_mean(limit: float) -> float:
    """E[Z | Z ≥ limit] for a standard normal Z."""
    return math.sqrt(2 / math.pi) / float(erfcx(limit / math.sqrt(2)))


def multinormal_integral(indices: Array, directions: Array) -> tuple[float, float]:
    """The probability and its standard error, by Genz's separation of variables.

    SciPy's routine stops at an absolute error, which says nothing about a probability of 1e-12.
    This one stops at a relative error, and allows more limit states than variables.
    """
    factor = _triangular(indices, directions)
    rank = factor.shape[1]
    last = np.array([np.flatnonzero(np.abs(row) > _IN_SPAN)[-1] for row in factor])
    primes = [n for n in range(2, 550) if all(n % k for k in range(2, math.isqrt(n) + 1))]
    shifts = np.random.default_rng(0).random((_SHIFTS, rank))
    for count in _POINTS:
        lattice = np.outer(np.arange(1, count + 1), np.sqrt(primes[:rank]))
        means = np.array(
            [
                _integrand(np.abs(2 * ((lattice + shift) % 1) - 1), indices, factor, last).mean()
                for shift in shifts
            ]
        )
        value = float(means.mean())
        error = value * float((means / value).std(ddof=1)) / math.sqrt(_SHIFTS) if value else 0.0
        if value and error <= _TOLERANCE * value:
            break
    return value, error


def _triangular(indices: Array, directions: Array) -> Array:
    """The directions on orthogonal axes, which are taken from the least likely event first."""
    rest, limits = directions.copy(), indices.copy()
    columns = []
    while ((lengths := np.linalg.norm(rest, axis=1)) > _IN_SPAN).any():
        scaled = np.where(lengths > _IN_SPAN, limits / np.maximum(lengths, _IN_SPAN), -np.inf)
        pivot = scaled.argmax()
        axis = rest[pivot] / lengths[pivot]
        column = rest @ axis
        rest -= np.outer(column, axis)
        limits -= column * tail_mean(scaled[pivot])
        columns.append(column)
    return np.column_stack(columns)


def _integrand(uniforms: Array, indices: Array, factor: Array, last: Array) -> Array:
    scores = np.zeros_like(uniforms)
    product = np.ones(len(uniforms))
    for axis in range(factor.shape[1]):
        rows = factor[last == axis]
        limits = (indices[last == axis] - scores[:, :axis] @ rows[:, :axis].T) / rows[:, axis]
        low = limits[:, rows[:, axis] > 0].max(axis=1, initial=-np.inf)
        high = limits[:, rows[:, axis] < 0].min(axis=1, initial=np.inf)
        # Mirror the interval into the lower tail, where Φ keeps its digits.
        mirror = np.where(low > -high, -1.0, 1.0)
        start = ndtr(np.where(mirror < 0, -high, low))
        mass = np.maximum(ndtr(np.where(mirror < 0, -low, high)) - start, 0)
        product *= mass
        scores[:, axis] = mirror * np.clip(ndtri(start + uniforms[:, axis] * mass), -40, 40)
    return product


def hohenbichler(indices: Array, directions: Array) -> float:
    """Hohenbichler's first-order recursion. It is low, so unsafe, for positive correlations.

    Given the least likely event, each other one is a curved limit state in two variables. FORM
    replaces it with a plane, which leaves the same problem with one event fewer.
    """
    log_probability = 0.0
    while len(indices):
        first = int(indices.argmax())
        index, axis = float(indices[first]), directions[first]
        log_probability += float(log_ndtr(-index))
        planes = [
            _given(index, axis, float(indices[other]), directions[other])
            for other in range(len(indices))
            if other != first
        ]
        if any(limit == math.inf for limit, _ in planes):
            return 0.0
        planes = [plane for plane in planes if plane[0] > -math.inf]
        indices = np.array([limit for limit, _ in planes])
        directions = np.array([direction for _, direction in planes])
    return math.exp(log_probability)


def _given(index: float, axis: Array, limit: float, direction: Array) -> tuple[float, Array]:
    """The plane that stands for (limit, direction), given that axis · u ≥ index."""
    from scipy.optimize import minimize_scalar

    correlation = float(direction @ axis)
    across = direction - correlation * axis
    width, tail = float(np.linalg.norm(across)), float(log_ndtr(-index))
    if width < _IN_SPAN:
        edge = limit / correlation
        beyond = math.inf if edge <= index else float(ndtri_exp(log_ndtr(-edge) - tail))
        return (-beyond if correlation > 0 else beyond), direction

    def truncated(score: float | Array) -> Array:
        return np.asarray(-ndtri_exp(tail + log_ndtr(-score)))

    def distance(score: float | Array) -> Array:
        return np.asarray(score**2 + ((limit - correlation * truncated(score)) / width) ** 2)

    grid = np.linspace(-30, 30, 601)
    start = grid[distance(grid).argmin()]
    score = minimize_scalar(distance, bounds=(start - 0.1, start + 0.1), method="bounded").x
    value = float(truncated(score))
    slope = correlation * math.exp(tail + (value**2 - score**2) / 2)
    length = math.hypot(slope, width)
    return (slope * score + limit - correlation * value) / length, (slope * axis + across) / length
