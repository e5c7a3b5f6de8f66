"""Thickness lost to corrosion, by structural group."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.hull.members import GROUPS, Group, within
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Model, Number, refuse

SAMPLES = 2**15
_FASTEST_RATE = 5.0


def wastage(
    age: ArrayLike, *, rate: ArrayLike, coating_life: ArrayLike, exponent: ArrayLike = 1.0
) -> Array:
    """Thickness lost [mm] by `age` [years]; none while the coating lasts. Paik's power law.

    A negative rate or coating life counts as 0.
    """
    exposure = np.maximum(np.asarray(age, dtype=float) - np.maximum(coating_life, 0.0), 0.0)
    return np.asarray(np.maximum(rate, 0.0) * exposure ** np.asarray(exponent))


def slowed_wastage(
    rate: Distribution, coating_life: Distribution, exponent: float, factor: float
) -> dict[str, Distribution]:
    """The rate and coating life with which any wastage takes `factor` times as long."""
    return {"rate": rate.scaled(factor**-exponent), "coating_life": coating_life.scaled(factor)}


class Corrosion(Model):
    """The loss of one group, both faces together, alike on its plates, webs and flanges."""

    rate: Random
    """mm/year^exponent: the rate of wastage."""
    coating_life: Random
    """years: until wastage starts."""
    exponent: Random = Distribution.constant(1.0)
    """Of the time since the coating broke down."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if not 0 <= self.rate.expectation <= _FASTEST_RATE:
            message = f"the mean is outside 0 to {_FASTEST_RATE:g}. Give it in mm a year."
            refuse([(("rate",), message)])
        if not 0 <= self.coating_life.expectation <= 100:
            refuse([(("coating_life",), "the mean is outside 0 to 100. Give it in years.")])
        if not 0.1 <= self.exponent.expectation <= 3:
            refuse([(("exponent",), "the mean is outside 0.1 to 3. Use 1 for a steady rate.")])
        return self


Age = Annotated[Number, within(0, 100, "years")]


class WastageSamples:
    """Ships drawn from the corrosion models, by Latin hypercube. Groups are independent.

    With `favour_fast`, high rates are drawn more often and `weights` make up for it: the few
    ships that corrode fastest carry most of the probability of collapse.
    """

    def __init__(
        self,
        corrosion: Mapping[Group, Corrosion],
        rng: np.random.Generator,
        *,
        count: int = SAMPLES,
        favour_fast: bool = False,
    ) -> None:
        scores = ndtri((np.arange(count) + 0.5) / count)
        self._rate, self._life = np.zeros((2, count, len(GROUPS)))
        self._exponent = np.ones((count, len(GROUPS)))
        weights = np.ones(count)
        for index, group in enumerate(GROUPS):
            rate, life, exponent = (rng.permutation(scores) for _ in range(3))
            if model := corrosion.get(group):
                if favour_fast and not model.rate.is_constant:
                    drawn, rate = rate, 0.6 + 1.4 * rate
                    weights *= np.exp((drawn**2 - rate**2) / 2)
                self._rate[:, index] = model.rate.from_normal(rate)
                self._life[:, index] = model.coating_life.from_normal(life)
                self._exponent[:, index] = model.exponent.from_normal(exponent).clip(0.01, 10)
        self.weights = weights / weights.sum()

    def at(self, age: float) -> Array:
        """Wastage [mm] of each ship (rows) and group (columns)."""
        return wastage(age, rate=self._rate, coating_life=self._life, exponent=self._exponent)


def as_states(wastage: ArrayLike) -> Array:
    """Wastage [mm] with the groups on the last axis. A single number stands for all five."""
    shape = (
        f"wastage needs a number for each of {', '.join(GROUPS)}, in a list or on its last axis."
    )
    try:
        states = np.asarray(wastage, dtype=float)
    except (TypeError, ValueError):
        raise InputError(shape) from None
    if states.ndim == 0:
        states = np.full(len(GROUPS), states)
    if states.shape[-1] != len(GROUPS):
        raise InputError(shape)
    if not (np.isfinite(states).all() and (states >= 0).all()):
        raise InputError("wastage must be finite and at least 0. Give the mm that are lost.")
    return states
