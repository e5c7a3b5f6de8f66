"""Probability of detection (PoD) against damage size. It is always 0 at size 0."""

import tomllib
from abc import abstractmethod
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy.special import expit, ndtr

from hullwise.arrays import Array
from hullwise.deterioration.model import SizeMeasure
from hullwise.errors import unknown
from hullwise.probability.distributions import Random
from hullwise.schema import Model, NonNegative, Positive, Probability, refuse
from hullwise.sources import Default

Edge = tuple[float, float]
"""A size at which a curve rises, and the width of the rise."""


class Pod(Model):
    """A PoD curve. Sizes are in mm."""

    size_measure: SizeMeasure | None = None
    """What the curve's sizes measure. Default: the same as the model's."""
    preset: str | None = None
    """The published curve that fills the keys that are not given."""

    @abstractmethod
    def _curve(self, size: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def edges(self) -> list[Edge]: ...

    @abstractmethod
    def sharpened(self, factor: float) -> dict[str, Any]:
        """The keys to replace so that the curve finds damage that is `factor` times smaller."""

    def chances(self, size: Array) -> tuple[Array, Array]:
        """The chance to detect and the chance to miss, each exact where it is small."""
        hit, miss = self._curve(size)
        present = size > 0
        return np.where(present, hit, 0.0), np.where(present, miss, 1.0)

    def defaults(self) -> tuple[Default, ...]:
        if self.preset is None:
            return ()
        entry = presets()[self.preset]
        return tuple(
            Default(key, value, entry["source"], "mm" if key == "median" else "")
            for key, value in entry["pod"].items()
            if isinstance(value, float) and getattr(self, key, None) == value
        )


class Exponential(Pod):
    """1 − exp(−(size − threshold) / scale) above the threshold."""

    model: Literal["exponential"]
    scale: Positive
    """mm: the size above the threshold at which 63 % are found."""
    threshold: NonNegative = 0.0
    """mm: nothing smaller is found."""

    def _curve(self, size: Array) -> tuple[Array, Array]:
        exponent = np.minimum(self.threshold - size, 0) / self.scale
        return -np.expm1(exponent), np.exp(exponent)

    def sharpened(self, factor: float) -> dict[str, Any]:
        return {"scale": self.scale / factor, "threshold": self.threshold / factor}

    def edges(self) -> list[Edge]:
        return [(self.threshold, self.scale / 2)]


class LogLogistic(Pod):
    """1 − 1 / (1 + (size / median)^slope)."""

    model: Literal["log_logistic"]
    median: Positive
    """mm: the size at which half are found."""
    slope: Positive
    """How steeply the curve rises."""

    def _curve(self, size: Array) -> tuple[Array, Array]:
        log_odds = self.slope * np.log(np.maximum(size / self.median, 1e-30))
        odds = np.exp(np.clip(log_odds, -600, 600))
        miss = 1 / (1 + odds)
        return odds * miss, miss

    def sharpened(self, factor: float) -> dict[str, Any]:
        return {"median": self.median / factor}

    def edges(self) -> list[Edge]:
        return [(self.median, self.median / self.slope)]


class Logistic(Pod):
    """1 / (1 + exp(−(size − median) / scale))."""

    model: Literal["logistic"]
    median: Positive
    """mm: the size at which half are found."""
    scale: Positive
    """mm: the width of the rise."""

    def _curve(self, size: Array) -> tuple[Array, Array]:
        log_odds = (size - self.median) / self.scale
        return expit(log_odds), expit(-log_odds)

    def sharpened(self, factor: float) -> dict[str, Any]:
        return {"median": self.median / factor, "scale": self.scale / factor}

    def edges(self) -> list[Edge]:
        return [(self.median, self.scale)]


class Threshold(Pod):
    """Detects damage of at least `size`, which is drawn anew at each inspection."""

    model: Literal["threshold"]
    size: Random
    """mm: the smallest damage that is found."""

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.size.expectation < 0:
            refuse([(("size",), "the mean is negative. Give a size of 0 or more.")])
        return self

    def _curve(self, size: Array) -> tuple[Array, Array]:
        score = self.size.to_normal(size * (1 + 1e-12))  # a size that equals it, but for rounding
        return ndtr(score), ndtr(-score)

    def sharpened(self, factor: float) -> dict[str, Any]:
        return {"size": self.size.scaled(1 / factor)}

    def edges(self) -> list[Edge]:
        return [(float(self.size.from_normal(0)), self.size.standard_deviation)]


class Constant(Pod):
    """The same probability at every size above 0."""

    model: Literal["constant"]
    probability: Probability
    """The chance of finding any damage."""

    def _curve(self, size: Array) -> tuple[Array, Array]:
        return np.array(self.probability), np.array(1 - self.probability)

    def sharpened(self, factor: float) -> dict[str, Any]:
        """Size plays no part here, so the odds of detection take the factor."""
        hit = self.probability * factor
        return {"probability": hit / (hit + (1 - self.probability))}

    def edges(self) -> list[Edge]:
        return []


class Tabulated(Pod):
    """Straight lines between points: 0 below the first size, level beyond the last."""

    model: Literal["table"]
    sizes: Annotated[tuple[NonNegative, ...], Field(min_length=2, max_length=1000)]
    """mm: those of the points, in rising order."""
    probabilities: tuple[Probability, ...]
    """The PoD at each size."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.sizes) != len(self.probabilities):
            refuse([(("probabilities",), f"give one for each of the {len(self.sizes)} sizes.")])
        if any(later <= earlier for earlier, later in pairwise(self.sizes)):
            refuse([(("sizes",), "the sizes do not increase. Sort them, and give each once.")])
        return self

    def _curve(self, size: Array) -> tuple[Array, Array]:
        hit = np.interp(size, self.sizes, self.probabilities, left=0.0)
        return hit, 1 - hit

    def sharpened(self, factor: float) -> dict[str, Any]:
        return {"sizes": [size / factor for size in self.sizes]}

    def edges(self) -> list[Edge]:
        slopes = np.abs(np.diff(self.probabilities)) / np.diff(self.sizes)
        steepest = int(np.argmax(slopes))
        edges = [(self.sizes[steepest], 0.5 / max(float(slopes[steepest]), 1e-9))]
        return [*edges, (self.sizes[0], 0.0)] if self.probabilities[0] > 0 else edges


@cache
def presets() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "pod_presets.toml").read_text(encoding="utf-8"))


def _fill_from_preset(value: object) -> object:
    given = {"preset": value} if isinstance(value, str) else value
    if not isinstance(given, Mapping) or given.get("preset") is None:
        return value
    name = str(given["preset"])
    if name not in presets():
        raise ValueError(unknown("PoD preset", name, presets()))
    return {**presets()[name]["pod"], **given}


AnyPod = Annotated[
    Exponential | LogLogistic | Logistic | Threshold | Constant | Tabulated,
    Field(discriminator="model"),
    BeforeValidator(_fill_from_preset),
]
"""A curve, or the name of a preset, or `{preset: NAME}` with the keys to override."""
