"""The detail of Hecht and An: it cracks and corrodes, until a wave exceeds its strength."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from hullwise.arrays import Array
from hullwise.deterioration import defaults
from hullwise.deterioration.hazard import HazardModel
from hullwise.deterioration.model import Damage, DamageKind, Thickness, Values
from hullwise.deterioration.paris import Exponent, growth_integral, size_before
from hullwise.deterioration.table import Request
from hullwise.hull.wastage import slowed_wastage, wastage
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Fault, NonNegative, Positive, refuse
from hullwise.sources import Default

_VARIABLES = ("initiation_life", "coating_life", "propagation_life", "rate", "strength")


def log_crossing_rate(
    strength: ArrayLike, *, still_water_stress: float, wave_stress: float, waves_per_year: float
) -> Array:
    """ln of how often a year the stress passes `strength` [MPa]. Hecht and An, equation 7."""
    margin = np.maximum(np.asarray(strength, dtype=float) - still_water_stress, 0)
    return np.asarray(math.log(waves_per_year) - margin / wave_stress)


class CrackAndCorrosion(HazardModel):
    """The strength left is strength · (1 − crack / critical_size) · (1 − wastage / thickness)."""

    model: Literal["crack_and_corrosion"]
    initiation_life: Random
    """years: until there is a crack."""
    propagation_life: Random
    """years: from `initial_size` to `critical_size`."""
    initial_size: Positive
    """mm: the crack at initiation."""
    critical_size: Positive
    """mm: the crack that leaves no section."""
    paris_exponent: Exponent | None = None
    """It shapes the growth between the two sizes."""
    coating_life: Random
    """years: until wastage starts."""
    rate: Random
    """mm/year^exponent: the rate of wastage."""
    exponent: Positive = 1.0
    """Of the time since the coating broke down."""
    thickness: Thickness
    """mm: when new."""
    strength: Random
    """MPa: the nominal stress that the new detail bears."""
    still_water_stress: NonNegative
    """MPa: the steady stress."""
    wave_stress: Positive
    """MPa: the mean of the wave stress peaks, which are exponential."""
    waves_per_year: Positive | None = None
    """per year: wave stress peaks."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults: list[Fault] = [
            ((key,), "the mean is negative. Give a value of 0 or more.")
            for key, variable in self.variables().items()
            if variable.expectation < 0
        ]
        if self.initial_size >= self.critical_size:
            message = f"{self.initial_size:g} is not below critical_size. Give a smaller size."
            faults.append((("initial_size",), message))
        if self.still_water_stress >= self.strength.expectation:
            message = "a new detail fails in still water. Give a stress below `strength`, in MPa."
            faults.append((("still_water_stress",), message))
        if self.size_measure == "wastage":
            faults.append((("size_measure",), "this is the crack's. Give depth or length."))
        if faults:
            refuse(faults)
        return self

    def _get(self, key: str) -> float:
        return float(defaults.setting(self, "crack_and_corrosion", key))

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        if kind == "corrosion":
            return slowed_wastage(self.rate, self.coating_life, self.exponent, factor)
        keys = ("initiation_life", "propagation_life")
        return {key: getattr(self, key).scaled(factor) for key in keys}

    @property
    def damages(self) -> tuple[Damage, ...]:
        return (
            Damage("crack", self.critical_size, self.size_measure, gauged=False),
            Damage("corrosion", self.thickness, "wastage"),
        )

    def variables(self) -> dict[str, Distribution]:
        return {key: getattr(self, key) for key in _VARIABLES}

    def sizes(self, values: Values, age: Array) -> list[Array]:
        m, growing = self._get("paris_exponent"), age - np.maximum(values["initiation_life"], 0)
        left = 1 - np.maximum(growing, 0) / np.maximum(values["propagation_life"], 1e-12)
        whole = growth_integral(self.initial_size, self.critical_size, m=m)
        crack = np.where(growing >= -1e-9, size_before(self.critical_size, left * whole, m=m), 0.0)
        lost = wastage(
            age, rate=values["rate"], coating_life=values["coating_life"], exponent=self.exponent
        )
        return [crack, np.minimum(lost, self.thickness)]

    def log_hazard(self, values: Values, age: Array) -> Array:
        crack, lost = self.sizes(values, age)
        return log_crossing_rate(
            values["strength"] * (1 - crack / self.critical_size) * (1 - lost / self.thickness),
            still_water_stress=self.still_water_stress,
            wave_stress=self.wave_stress,
            waves_per_year=self._get("waves_per_year"),
        )

    def _time_step(self) -> float:
        # A crack's last stretch is fast, in proportion to its life.
        return 0.25 if self.propagation_life.expectation >= 10 else 0.125

    def _stretch(self, names: list[str]) -> tuple[Array, Array]:
        return np.diag([1.0 if name == "rate" else -1.0 for name in names]), np.full(
            len(names), 2.3
        )

    def defaults(self) -> tuple[Default, ...]:
        found = defaults.supplied(self, "crack_and_corrosion", "paris_exponent", "waves_per_year")
        return (*found, *defaults.unstated(self, "exponent", "a steady rate of corrosion"))

    def conditions(self, ages: ArrayLike) -> "Conditions":
        """Of a detail never inspected, at `ages` [years]. Hecht and An, equations 2 to 6."""
        grid, place = np.unique(np.append(0.0, ages), return_inverse=True)
        table = self.table(Request(grid, 3))
        alive = np.cumprod(np.vstack([table.weights, table.surviving]), axis=0)
        cracked, corroding = table.sizes > 0
        masks = (
            ~cracked & ~corroding,
            ~cracked & corroding,
            cracked & ~corroding,
            cracked & corroding,
        )
        return Conditions(*((alive * mask).sum(axis=1)[place[1:]] for mask in masks))


@dataclass(frozen=True)
class Conditions:
    """The chance, at each age, that a detail has survived and is in each condition."""

    sound: Array
    corroding: Array
    cracked: Array
    both: Array

    @property
    def reliability(self) -> Array:
        return self.sound + self.corroding + self.cracked + self.both
