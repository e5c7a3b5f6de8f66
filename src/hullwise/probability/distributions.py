"""Random quantities: a number, or a distribution given by its own mean and spread."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, model_validator
from scipy.special import gammaln, log_ndtr, ndtr, ndtri, ndtri_exp

from hullwise.arrays import Array
from hullwise.schema import LARGEST_NUMBER, Fault, Model, NonNegative, Number, Positive, refuse

# For each family: the keys that it needs, and the spreads of which it needs exactly one.
_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "normal": (("mean",), ("sd", "cov")),
    "lognormal": (("mean",), ("sd", "cov")),
    "gumbel": (("mean",), ("sd", "cov")),
    "weibull": (("mean",), ("shape", "sd", "cov")),
    "exponential": (("mean",), ()),
    "uniform": (("min", "max"), ()),
}
_POSITIVE = ("lognormal", "weibull", "exponential")
_SMALLEST_SHAPE = 0.1


class Distribution(Model):
    """A random quantity. Mean and spread are those of the quantity, never of its logarithm.

    A zero spread is a constant. `gumbel` is the distribution of largest values.
    """

    dist: Literal["normal", "lognormal", "gumbel", "weibull", "exponential", "uniform"]
    """The family. `uniform` takes `min` and `max`, and the others a `mean`."""
    mean: Number | None = None
    """In the quantity's unit."""
    sd: NonNegative | None = None
    """The standard deviation, in the quantity's unit. Not for `exponential` or `uniform`."""
    cov: NonNegative | None = None
    """The standard deviation over the mean, in place of `sd`."""
    shape: Positive | None = None
    """For `weibull`, in place of `sd` or `cov`."""
    min: Number | None = None
    """The lower end of a `uniform`."""
    max: Number | None = None
    """The upper end of a `uniform`."""

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls(dist="normal", mean=value, sd=0)

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        family = data.get("dist")
        if not isinstance(family, str) or family not in _KEYS:
            return
        needed, spreads = _KEYS[family]
        given = [key for key in cls.model_fields if key != "dist" and data.get(key) is not None]
        for key in given:
            if key not in needed + spreads:
                keys = ", ".join(needed + spreads)
                yield (key,), f"{family} does not take '{key}'. Its keys are {keys}."
        for key in needed:
            if key not in given:
                yield (key,), f"{family} needs '{key}'. Add it."
        if spreads and sum(key in given for key in spreads) != 1:
            yield (), f"{family} needs exactly one of {', '.join(spreads)}. Give one."

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            refuse([(("min",), f"{self.min:g} is above max, {self.max:g}. Swap them.")])
        if self.dist in _POSITIVE and self.mean is not None and self.mean <= 0:
            message = f"{self.dist} needs a mean above 0, that of the quantity and not of its log."
            refuse([(("mean",), message)])
        if self.cov and self.mean == 0:
            refuse([(("cov",), "a cov means nothing at a mean of 0. Give sd instead.")])
        if self.dist == "weibull" and self.mean:
            widest = _weibull_cov(_SMALLEST_SHAPE)
            cov = self.cov or (self.sd or 0) / self.mean
            if cov > widest or (self.shape or 1) < _SMALLEST_SHAPE:
                refuse([((), f"the spread is too wide. Keep shape at {_SMALLEST_SHAPE} or more.")])
        return self

    @property
    def expectation(self) -> float:
        return self.mean if self.mean is not None else ((self.min or 0) + (self.max or 0)) / 2

    @property
    def standard_deviation(self) -> float:
        if self.dist == "uniform":
            return ((self.max or 0) - (self.min or 0)) / math.sqrt(12)
        if self.dist == "exponential":
            return self.expectation
        if self.shape is not None:
            return self.expectation * _weibull_cov(self.shape)
        return self.sd if self.sd is not None else (self.cov or 0) * abs(self.expectation)

    @cached_property
    def is_constant(self) -> bool:
        # Below this the spread is lost in the rounding of the mean.
        return self.standard_deviation <= 1e-12 * abs(self.expectation)

    @cached_property
    def _natural(self) -> tuple[float, float]:
        """Location and scale; for lognormal those of the log; for Weibull, scale and shape."""
        mean, sd = self.expectation, self.standard_deviation
        match self.dist:
            case "normal":
                return mean, sd
            case "lognormal":
                variance = math.log1p((sd / mean) ** 2)
                return math.log(mean) - variance / 2, math.sqrt(variance)
            case "gumbel":
                scale = sd * math.sqrt(6) / math.pi
                return mean - np.euler_gamma * scale, scale
            case "weibull":
                shape = self.shape or _weibull_shape(sd / mean)
                return mean / math.gamma(1 + 1 / shape), shape
            case "exponential":
                return mean, 1.0
            case "uniform":
                return self.min or 0.0, (self.max or 0.0) - (self.min or 0.0)

    def scaled(self, factor: float) -> Self:
        """The quantity times a factor of 0 or more: its mean and its spread alike."""
        if factor == 0:
            return self.constant(0)
        given = self.model_dump(exclude_none=True)
        sized = given.keys() & {"mean", "sd", "min", "max"}
        return self.model_validate(given | {key: given[key] * factor for key in sized})

    def from_normal(self, score: ArrayLike) -> Array:
        """The value at the same quantile as a standard normal `score`, exact in both tails."""
        u = np.asarray(score, dtype=float)
        if self.is_constant:
            return np.full(u.shape, self.expectation)
        a, b = self._natural
        with np.errstate(divide="ignore", over="ignore"):
            match self.dist:
                case "normal":
                    value = a + b * u
                case "lognormal":
                    value = np.exp(a + b * u)
                case "gumbel":
                    value = a - b * np.log(-log_ndtr(u))
                case "weibull" | "exponential":
                    value = a * (-log_ndtr(-u)) ** (1 / b)
                case "uniform":
                    value = a + b * ndtr(u)
        return np.asarray(value)

    def to_normal(self, value: ArrayLike) -> Array:
        """The standard normal score of `value`; infinite outside the range of the quantity."""
        x = np.asarray(value, dtype=float)
        if self.is_constant:
            return np.where(x >= self.expectation, np.inf, -np.inf)
        a, b = self._natural
        with np.errstate(divide="ignore", over="ignore"):
            match self.dist:
                case "normal":
                    score = (x - a) / b
                case "lognormal":
                    score = (np.log(np.maximum(x, 0)) - a) / b
                case "gumbel":
                    score = ndtri_exp(-np.exp(-(x - a) / b))
                case "weibull" | "exponential":
                    score = -ndtri_exp(-((np.maximum(x, 0) / a) ** b))
                case "uniform":
                    score = ndtri(np.clip((x - a) / b, 0, 1))
        return np.asarray(score)

    def cdf(self, value: ArrayLike) -> Array:
        """P(X ≤ value)."""
        return np.asarray(ndtr(self.to_normal(value)))

    def sf(self, value: ArrayLike) -> Array:
        """P(X > value), without the cancellation of 1 − cdf."""
        return np.asarray(ndtr(-self.to_normal(value)))


def _weibull_cov(shape: float) -> float:
    if shape > 1e4:  # the difference of log-gammas cancels here; this is its limit
        return math.pi / math.sqrt(6) / shape
    return math.sqrt(math.expm1(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape)))


def _weibull_shape(cov: float) -> float:
    """Bisection, because importing scipy.optimize would double the start-up time."""
    low, high = _SMALLEST_SHAPE, 1e13
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if _weibull_cov(middle) > cov else (low, middle)
    return high


def _number_as_constant(value: object) -> object:
    if isinstance(value, Mapping | Distribution):
        return value
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) <= LARGEST_NUMBER:
        raise ValueError("give a finite number, or a distribution such as {dist: normal, ...}.")
    return Distribution.constant(number)


Random = Annotated[Distribution, BeforeValidator(_number_as_constant)]
"""A field that takes a number or `{dist: NAME, ...}`."""
