"""Random quantities derived from others: logarithms and sums, as maps from a normal score."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array
from hullwise.probability.distributions import Distribution

_TINY = 1e-30


class Marginal(Protocol):
    """A random quantity as an increasing function of a standard normal score."""

    @property
    def is_constant(self) -> bool: ...

    def from_normal(self, score: ArrayLike) -> Array: ...

    def to_normal(self, value: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class _LogPower:
    base: Distribution
    power: float

    @property
    def is_constant(self) -> bool:
        return self.base.is_constant

    def from_normal(self, score: ArrayLike) -> Array:
        return self.power * np.log(np.maximum(self.base.from_normal(score), _TINY))

    def to_normal(self, value: ArrayLike) -> Array:
        return self.base.to_normal(np.exp(np.minimum(np.asarray(value) / self.power, 700)))


@dataclass(frozen=True)
class _Tabulated:
    scores: Array
    values: Array
    is_constant: bool = False

    def from_normal(self, score: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(score, float), self.scores, self.values))

    def to_normal(self, value: ArrayLike) -> Array:
        x = np.asarray(value, float)
        return np.asarray(np.interp(x, self.values, self.scores, left=-np.inf, right=np.inf))


def log_power(base: Distribution, power: float) -> Marginal:
    """ln(base^power) for a positive power. A negative draw counts as 0."""
    term = _LogPower(base, power)
    if base.dist == "lognormal" or base.is_constant:
        centre, above = term.from_normal([0, 1])
        return Distribution(dist="normal", mean=centre, sd=above - centre)
    return term


def sum_of(terms: Sequence[Marginal]) -> Marginal:
    """The sum of independent terms: exact for normal ones, otherwise by convolution."""
    normal = [
        term
        for term in terms
        if isinstance(term, Distribution) and (term.dist == "normal" or term.is_constant)
    ]
    mean = sum(term.expectation for term in normal)
    sd = float(np.sqrt(sum(term.standard_deviation**2 for term in normal)))
    start: Marginal = Distribution(dist="normal", mean=mean, sd=sd)
    return reduce(_convolve, [term for term in terms if term not in normal], start)


def _convolve(first: Marginal, second: Marginal) -> Marginal:
    narrow, wide = sorted((first, second), key=lambda term: float(np.ptp(term.from_normal([0, 2]))))
    if narrow.is_constant:
        scores = np.linspace(-10, 10, 4001)
        return _Tabulated(scores, wide.from_normal(scores) + narrow.from_normal(0))
    along = np.linspace(-9.5, 9.5, 951)
    values = np.unique(narrow.from_normal(along / 2) + wide.from_normal(along))
    nodes = np.linspace(-9, 9, 181)
    weights = np.exp(-nodes * nodes / 2)
    weights /= weights.sum()
    given = wide.to_normal(values[:, None] - narrow.from_normal(nodes))
    tail = ndtr(-np.abs(given))
    below = np.where(given < 0, tail, 1 - tail) @ weights
    above = np.where(given < 0, 1 - tail, tail) @ weights
    scores = np.where(below < above, 1, -1) * ndtri(np.maximum(np.minimum(below, above), 1e-300))
    return _Tabulated(np.maximum.accumulate(scores), values)
