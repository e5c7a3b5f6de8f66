"""Finds where a posterior lies among normal scores, however narrow it is or far out."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.probability.quadrature import normal_mass
from hullwise.probability.sobol import sobol_net

FARTHEST = 20.0
"""In normal scores. The weight of a path this far out is still a number."""
DEPTH = 26.0
"""Of log density below the peak: 7.2 standard deviations."""

_POINTS = 17
_NET_POWER = 8
_ROUNDS = 14
_SETTLED = 0.7  # a window that keeps this share of its width is narrow enough


def along_lines(log_density: Callable[[Array], Array], lines: int) -> tuple[Array, Array, Array]:
    """On each line: the window [2, line] that holds the mass, its mean, and the log of the mass.

    `log_density` maps scores [line, point] to values, and has one peak on each line. So the best
    point of a grid and its neighbours bracket that peak, even where all points miss it.
    """
    low, high = np.full(lines, -FARTHEST), np.full(lines, FARTHEST)
    for _ in range(_ROUNDS):
        step = (high - low) / (_POINTS - 1)
        grid = low[:, None] + step[:, None] * np.arange(_POINTS)
        values = log_density(grid)
        peak = values.max(axis=1, keepdims=True)
        kept = values >= peak - DEPTH
        width = high - low
        low = np.maximum(np.where(kept, grid, np.inf).min(axis=1) - step, low)
        high = np.minimum(np.where(kept, grid, -np.inf).max(axis=1) + step, high)
        if np.all((high - low > _SETTLED * width) | (width < 1e-7)):
            break
    weights = np.exp(values - peak)
    total = weights.sum(axis=1)
    mean = (weights * grid).sum(axis=1) / total
    return np.stack([low, high]), mean, peak[:, 0] + np.log(total * step)


def box(log_density: Callable[[Array], Array], dimensions: int) -> Array:
    """[2, dimension]: the corners that hold the mass. `log_density` takes [point, dimension]."""
    if dimensions == 1:
        return along_lines(lambda grid: log_density(grid.T)[None], 1)[0]
    low, high = np.full(dimensions, -FARTHEST), np.full(dimensions, FARTHEST)
    net = sobol_net(dimensions, _NET_POWER)
    for _ in range(_ROUNDS):
        width = high - low
        points = low + width * net
        values = log_density(points)
        # A thin ridge passes between the points, so the best of them stay whatever their depth.
        kept = points[values >= min(values.max() - DEPTH, np.quantile(values, 0.88))]
        margin = width * len(net) ** (-1 / dimensions) / 2
        low = np.maximum(kept.min(axis=0) - margin, low)
        high = np.minimum(kept.max(axis=0) + margin, high)
        if np.all(high - low > 0.9 * width):
            break
    return np.stack([low, high])


def lines_in(corners: Array, power: int) -> tuple[Array, Array]:
    """2^power points [point, dimension] in a box, densest at its centre, and their chances."""
    centre, spread = corners.mean(axis=0), np.ptp(corners, axis=0) / 8
    inner = float(normal_mass(np.array(-4.0), np.array(4.0)))
    offsets = ndtri(0.5 + (sobol_net(len(centre), power) - 0.5) * inner)
    points = centre + spread * offsets
    ratio = np.exp((offsets**2 - points**2) / 2) * spread * inner
    return points, np.asarray(ratio.prod(axis=1) / len(points))
