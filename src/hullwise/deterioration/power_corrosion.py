"""Wastage that grows as a power of the time since the coating broke down."""

from typing import Any, Literal

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.corrosion_model import CorrosionModel
from hullwise.deterioration.defaults import unstated
from hullwise.deterioration.model import DamageKind, LimitState, Values
from hullwise.hull.wastage import slowed_wastage, wastage
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Positive
from hullwise.sources import Default


def age_at_wastage(
    size: Array | float, *, rate: Array, coating_life: Array, exponent: float
) -> Array:
    """The age [years] at which the wastage passes `size` [mm]; infinite for a rate of 0."""
    with np.errstate(over="ignore"):
        exposure = (np.maximum(size, 0) / np.maximum(rate, 1e-300)) ** (1 / exponent)
    return np.asarray(np.maximum(coating_life, 0) + exposure)


class PowerCorrosion(CorrosionModel):
    """size = rate · max(age − coating_life, 0)^exponent. It fails at `critical_size`."""

    model: Literal["power_corrosion"]
    rate: Random
    """mm/year^exponent: the rate of wastage."""
    coating_life: Random
    """years: until wastage starts."""
    exponent: Positive = 1.0
    """Of the time since the coating broke down."""

    def _inputs(self) -> dict[str, Distribution]:
        return {"rate": self.rate, "coating_life": self.coating_life}

    def sizes(self, values: Values, age: Array) -> list[Array]:
        rate, coating_life = np.maximum(values["rate"], 0), np.maximum(values["coating_life"], 0)
        return [wastage(age, rate=rate, coating_life=coating_life, exponent=self.exponent)]

    def age_at(self, values: Values, size: Array | float) -> Array:
        return age_at_wastage(
            size, rate=values["rate"], coating_life=values["coating_life"], exponent=self.exponent
        )

    def defaults(self) -> tuple[Default, ...]:
        return tuple(unstated(self, "exponent", "a steady rate of corrosion"))

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        return slowed_wastage(self.rate, self.coating_life, self.exponent, factor)

    def limit_state(self) -> LimitState:
        def margin(values: Values, age: Array) -> Array:
            # As the log of a life, which keeps its slope while the coating lasts.
            life = self.age_at(values, values["critical_size"])
            life = np.where(values["critical_size"] > 0, life, 0.0)
            return np.asarray(np.log(np.clip(life, 1e-300, 1e300)) - np.log(age))

        keys = ("rate", "coating_life", "critical_size")
        return LimitState({key: getattr(self, key) for key in keys}, margin)
