"""Random members from NumPy's own generators, with conversions that the evaluator does not use."""

import math
from functools import lru_cache

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.deterioration.model import Values
from hullwise.probability.distributions import Distribution


class Draws:
    """The simulator's Sampler."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def __call__(self, quantity: Distribution, count: int) -> Array:
        rng, mean = self.rng, quantity.mean or 0.0
        if quantity.dist == "uniform":
            return rng.uniform(quantity.min or 0.0, quantity.max or 0.0, count)
        if quantity.dist == "exponential":
            return rng.exponential(mean, count)
        sd = quantity.sd or abs(mean) * (quantity.cov or 0.0)
        if not sd and quantity.shape is None:
            return np.full(count, mean)
        match quantity.dist:
            case "normal":
                return rng.normal(mean, sd, count)
            case "lognormal":
                spread = math.sqrt(math.log1p((sd / mean) ** 2))
                return mean * rng.lognormal(-(spread**2) / 2, spread, count)
            case "gumbel":
                standard = rng.gumbel(size=count) - np.euler_gamma
                return mean + sd * standard / (math.pi / math.sqrt(6))
            case "weibull":
                shape = quantity.shape or _weibull_shape(sd / mean)
                return mean * rng.weibull(shape, count) / math.gamma(1 + 1 / shape)


@lru_cache(maxsize=1024)
def _weibull_shape(cov: float) -> float:
    from scipy.optimize import brentq

    def excess(shape: float) -> float:
        return math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1 - cov**2

    return float(brentq(excess, 0.05, 1e5)) if cov > 1e-4 else math.pi / math.sqrt(6) / cov


def taken(values: Values, rows: IntArray | slice) -> Values:
    return {key: value[rows] for key, value in values.items()}
