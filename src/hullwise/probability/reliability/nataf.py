"""Correlated, non-normal variables as functions of independent standard normal ones."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.probability.distributions import Distribution

_NODES, _TERMS = 160, 80
_ROUNDING = 1e-9
_LAST_SCORE = 37.0
"""The chance of a standard normal beyond this is under 1e-299."""


@cache
def _hermite_rule() -> tuple[Array, Array]:
    """Nodes, and the weights that project on each orthonormal Hermite polynomial from the 1st."""
    nodes, weights = hermite_e.hermegauss(_NODES)
    norms = np.sqrt([float(math.factorial(k)) for k in range(_TERMS + 1)])
    basis = hermite_e.hermevander(nodes, _TERMS) / norms
    return nodes, (basis * (weights / weights.sum())[:, None])[:, 1:]


def _hermite_series(variable: Distribution) -> Array:
    nodes, projection = _hermite_rule()
    series = (variable.from_normal(nodes) - variable.expectation) @ projection
    series /= np.abs(series).max()
    return np.asarray(series / np.linalg.norm(series))


def score_correlation(first: Distribution, second: Distribution, coefficient: float) -> float:
    """The correlation of the normal scores that gives two variables this Pearson correlation.

    By Mehler's formula the variables' correlation is a power series in that of their scores.
    """
    if coefficient == 0 or first.is_constant or second.is_constant:
        return 0.0
    series = np.append(0.0, _hermite_series(first) * _hermite_series(second))
    least, most = polynomial.polyval([-1.0, 1.0], series)
    if not least - _ROUNDING <= coefficient <= most + _ROUNDING:
        raise InputError(
            f"these two distributions cannot have a correlation of {coefficient:g}. Give a value "
            f"from {math.ceil(least * 1e3 - 1e-6) / 1e3:g} to "
            f"{math.floor(most * 1e3 + 1e-6) / 1e3:g}."
        )
    powers = np.arange(len(series))
    low, high = -1.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if series @ middle**powers < coefficient else (low, middle)
    return (low + high) / 2


class StandardSpace:
    """The Nataf model. Each variable with a spread has an axis; constants have none."""

    def __init__(
        self,
        variables: Mapping[str, Distribution],
        score_correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.variables = dict(variables)
        self.random = [name for name, law in variables.items() if not law.is_constant]
        self.dimension = len(self.random)
        self._constants = {n: law.expectation for n, law in variables.items() if law.is_constant}
        self._root: Array | None = None
        pairs = {pair: value for pair, value in (score_correlations or {}).items() if value}
        if pairs:
            matrix = np.eye(self.dimension)
            for pair, value in pairs.items():
                i, j = map(self.random.index, pair)
                matrix[i, j] = matrix[j, i] = value
            spectrum, axes = np.linalg.eigh(matrix)
            if spectrum[0] < -_ROUNDING:
                raise InputError(
                    "these correlations contradict each other (their matrix is not positive "
                    "semi-definite). Pairs that are not listed count as 0: add or weaken some."
                )
            # Unlike Cholesky's, this root allows a correlation of 1 and ignores the order.
            self._root = (axes * np.sqrt(np.where(spectrum > 1e-12, spectrum, 0))) @ axes.T

    def values(self, points: Array) -> dict[str, Array]:
        """Every variable at `points`, whose last axis is the standard space."""
        scores = points if self._root is None else points @ self._root
        values = {name: np.full(points.shape[:-1], x) for name, x in self._constants.items()}
        for axis, name in enumerate(self.random):
            values[name] = self.variables[name].from_normal(scores[..., axis])
        return values

    def ranges(self) -> dict[str, tuple[float, float]]:
        """What each variable can be, but for a chance too small to write as a number."""
        ends = {n: x.from_normal([-_LAST_SCORE, _LAST_SCORE]) for n, x in self.variables.items()}
        return {name: (float(low), float(high)) for name, (low, high) in ends.items()}

    def importance(self, direction: Array) -> dict[str, float]:
        """Importance factors, which sum to 1: the squared gradient in the variables' own scores."""
        if self._root is not None:
            direction = direction @ np.linalg.pinv(self._root, rcond=1e-7)
        shares = direction**2 / (direction @ direction)
        return dict(zip(self.random, shares.tolist(), strict=True))
