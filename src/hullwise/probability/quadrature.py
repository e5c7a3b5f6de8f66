"""Gauss rules over a standard normal score, in cells whose edges the caller chooses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

from hullwise.arrays import Array, IntArray

_MAX_ORDER = 32


@dataclass(frozen=True)
class Nodes:
    """Nodes on several lines. Each stands for the stretch of its line from `low` to `high`."""

    line: IntArray
    score: Array
    weight: Array
    low: Array
    high: Array


def normal_mass(low: Array, high: Array) -> Array:
    """P(low < U ≤ high), exact in both tails."""
    flip = np.where(low > 0, -1.0, 1.0)
    return np.asarray(np.abs(ndtr(flip * high) - ndtr(flip * low)))


@cache
def _gauss_rules() -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on (0, 1), a row for each order."""
    points, weights = np.zeros((2, _MAX_ORDER + 1, _MAX_ORDER))
    for order in range(1, _MAX_ORDER + 1):
        # Golub and Welsch (1969): the eigenvalues of the Jacobi matrix.
        k = np.arange(1, order)
        roots, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4.0 * k * k - 1), -1))
        points[order, :order], weights[order, :order] = (roots + 1) / 2, vectors[0] ** 2
    return points, weights


def cell_nodes(cuts: Array, reach: Array, *, density: float, least: int) -> Nodes:
    """Nodes for each line of `cuts` (NaN for none), between −`reach` and `reach`.

    A cell gets `density` nodes per unit of score, and `least` at the least. Its weights add up to
    its exact probability, and the outermost cells take the tails, so each line adds up to 1.
    """
    limit = reach[:, None]
    inside = np.where(np.abs(cuts) < limit - 1e-9, cuts, limit)
    edges = np.sort(np.concatenate([-limit, inside, limit], axis=1), axis=1)
    line, column = np.nonzero(np.diff(edges, axis=1) > 1e-13)
    low, high = edges[line, column], edges[line, column + 1]
    mass = normal_mass(
        np.where(low <= -reach[line], -np.inf, low), np.where(high >= reach[line], np.inf, high)
    )
    order = np.clip(np.ceil((high - low) * density), least, _MAX_ORDER).astype(np.intp)
    first = np.cumsum(order) - order
    cell = np.repeat(np.arange(len(order)), order)
    rule = order[cell], np.arange(len(cell)) - first[cell]
    points, weights = _gauss_rules()
    start, width = low[cell], (high - low)[cell]
    score = start + width * points[rule]
    weight = weights[rule] * np.exp(-score * score / 2)
    weight *= (mass / np.add.reduceat(weight, first))[cell]
    end = start + width * np.cumsum(weights, axis=1)[rule]
    return Nodes(line[cell], score, weight, end - width * weights[rule], end)


def crossings(
    function: Callable[[IntArray, Array], Array], lines: int, levels: Array, reach: float
) -> Array:
    """The score at which `function(line, score)`, monotone on each line, passes each level.

    The result has a row for each line and a column for each level, NaN where it never does.
    """
    grid = np.linspace(-reach, reach, 49)
    values = np.broadcast_to(function(np.arange(lines)[:, None], grid[None, :]), (lines, len(grid)))
    result = np.full((lines, len(levels)), np.nan)
    line, column = np.nonzero((values[:, :1] <= levels) != (values[:, -1:] <= levels))
    if not len(line):
        return result
    level = levels[column]
    under = values[line] <= level[:, None]
    index = np.argmax(under != under[:, :1], axis=1)
    low, high = grid[index - 1], grid[index]
    at_low, at_high = values[line, index - 1], values[line, index]
    for halving in range(14):
        # Five do for a smooth function. A jump has to be closed in on.
        if halving == 5 and np.all(np.abs(at_high - at_low) < np.maximum(np.abs(level), 1)):
            break
        middle = (low + high) / 2
        value = function(line, middle)
        same = (value <= level) == (at_low <= level)
        low, at_low = np.where(same, middle, low), np.where(same, value, at_low)
        high, at_high = np.where(same, high, middle), np.where(same, at_high, value)
    result[line, column] = low + (high - low) * (level - at_low) / (at_high - at_low)
    return result
