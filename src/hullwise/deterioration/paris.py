"""Fatigue crack growth by the law of Paris and Erdogan (1963), with a constant geometry factor."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import boxcox, inv_boxcox

from hullwise.arrays import Array
from hullwise.deterioration.defaults import unstated
from hullwise.deterioration.model import Damage, DamageKind, LimitState, Sampler, Values
from hullwise.deterioration.paths import Family, PathModel
from hullwise.probability.distributions import Distribution, Random
from hullwise.probability.marginals import log_power, sum_of
from hullwise.schema import Positive, refuse
from hullwise.sources import Default

Exponent = Annotated[Positive, Field(le=12)]


def growth_integral(start: Array | float, end: Array | float, *, m: float) -> Array:
    """∫ a^(−m/2) da from size `start` to `end` [mm]: what Paris growth uses up evenly in time."""
    power = 1 - m / 2
    # Relative to `end`, so that no digits are lost whatever the unit and the exponent.
    return np.asarray(-(end**power) * boxcox(np.maximum(start, 0) / end, power))


def size_before(end: float, remaining: Array, *, m: float) -> Array:
    """The size [mm] whose `growth_integral` up to `end` is `remaining`; `end` once that is 0."""
    power = 1 - m / 2
    scaled = -np.maximum(remaining, 0) / end**power
    if power > 0:
        scaled = np.maximum(scaled, -1 / power)
    if m == 3:  # the usual exponent, and many times faster
        return np.asarray(end / (1 + power * scaled) ** 2)
    return np.asarray(end * inv_boxcox(scaled, power))


class CycledCrack(PathModel):
    """A crack whose path follows from random inputs that are drawn, and analysed, one by one."""

    @abstractmethod
    def _inputs(self) -> dict[str, Distribution]: ...

    @abstractmethod
    def _path(self, inputs: Values) -> Values: ...

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        values = self._path({key: sample(value, count) for key, value in self._inputs().items()})
        return values | {"life": self.nominal_life(values)}

    def limit_state(self) -> LimitState | None:
        def margin(inputs: Values, age: Array) -> Array:
            life = np.clip(self.nominal_life(self._path(inputs)), 1e-300, 1e300)
            return np.asarray(np.log(life) - np.log(age))

        return LimitState(self._inputs(), margin)


class Paris(CycledCrack):
    """da/dN = e^ln_c · (geometry_factor · stress_range · √(πa))^m, with a in mm."""

    model: Literal["paris"]
    initial_size: Random
    """mm: the crack in a new member."""
    ln_c: Random
    """The logarithm of the Paris constant, for da/dN in mm per cycle and ΔK in MPa·√mm."""
    stress_range: Random
    """MPa: the equivalent constant range, E[S^m]^(1/m)."""
    geometry_factor: Random = Distribution.constant(1.0)
    """Multiplies the stress intensity."""
    m: Exponent
    """The Paris exponent."""
    cycles_per_year: Positive
    """per year: stress cycles."""
    critical_size: Positive
    """mm: the crack at failure."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults = [
            ((key,), "the mean is negative. Give a value of 0 or more.")
            for key in ("initial_size", "stress_range", "geometry_factor")
            if getattr(self, key).expectation < 0
        ]
        if faults:
            refuse(faults)
        return self

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        return {"cycles_per_year": self.cycles_per_year / factor}

    @property
    def damages(self) -> tuple[Damage, ...]:
        return (Damage("crack", self.critical_size, self.size_measure),)

    def families(self) -> list[Family]:
        # Material, stress and geometry act on a path only through their product.
        powers = [log_power(base, self.m) for base in (self.stress_range, self.geometry_factor)]
        ln_speed = sum_of([self.ln_c, *powers])
        return [Family(1.0, {"ln_speed": ln_speed, "initial_size": self.initial_size})]

    def _speed(self, values: Values) -> Array:
        """The growth integral that is used up in a year."""
        per_cycle = np.exp(np.clip(values["ln_speed"], -600, 300))
        return np.asarray(per_cycle * math.pi ** (self.m / 2) * self.cycles_per_year)

    def sizes(self, values: Values, age: Array) -> list[Array]:
        whole = growth_integral(values["initial_size"], self.critical_size, m=self.m)
        return [size_before(self.critical_size, whole - self._speed(values) * age, m=self.m)]

    def age_at(self, values: Values, size: float) -> Array:
        if size <= 0:
            return np.zeros(1)
        needed = growth_integral(values["initial_size"], size, m=self.m)
        with np.errstate(over="ignore"):
            return np.asarray(np.maximum(needed, 0) / self._speed(values))

    def _path(self, inputs: Values) -> Values:
        stress = np.maximum(inputs["stress_range"], 0) * np.maximum(inputs["geometry_factor"], 0)
        ln_speed = inputs["ln_c"] + self.m * np.log(np.maximum(stress, 1e-30))
        return {"ln_speed": ln_speed, "initial_size": inputs["initial_size"]}

    def _inputs(self) -> dict[str, Distribution]:
        keys = ("initial_size", "ln_c", "stress_range", "geometry_factor")
        return {key: getattr(self, key) for key in keys}

    def defaults(self) -> tuple[Default, ...]:
        return tuple(unstated(self, "geometry_factor", "stress_range includes the geometry"))
