"""Wastage that grows as a power of the time since the coating broke down."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import log_ndtr

from hullwise.arrays import Array
from hullwise.deterioration.model import Damage, LimitState, Sampler, Values
from hullwise.deterioration.paths import Family, PathModel
from hullwise.hull.wastage import wastage
from hullwise.probability.distributions import Random
from hullwise.schema import Positive, refuse


def age_at_wastage(
    size: Array | float, *, rate: Array, coating_life: Array, exponent: float
) -> Array:
    """The age [years] at which the wastage passes `size` [mm]; infinite for a rate of 0."""
    with np.errstate(over="ignore"):
        exposure = (np.maximum(size, 0) / np.maximum(rate, 1e-300)) ** (1 / exponent)
    return np.asarray(np.maximum(coating_life, 0) + exposure)


class PowerCorrosion(PathModel):
    """size = rate · max(age − coating_life, 0)^exponent. It fails at `critical_size`."""

    model: Literal["power_corrosion"]
    rate: Random
    """mm / year^exponent"""
    coating_life: Random
    """years"""
    critical_size: Random
    """mm of wastage"""
    exponent: Positive = 1.0

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults = [
            ((key,), "the mean is negative. Give a value of 0 or more.")
            for key in ("rate", "coating_life")
            if getattr(self, key).expectation < 0
        ]
        if self.critical_size.expectation <= 0:
            faults.append((("critical_size",), "a new member has failed. Give a size above 0."))
        if faults:
            refuse(faults)
        return self

    @property
    def damages(self) -> tuple[Damage, ...]:
        return (Damage("corrosion", float(self.critical_size.from_normal(0)), self.size_measure),)

    def families(self) -> list[Family]:
        return [Family(1.0, {"rate": self.rate, "coating_life": self.coating_life})]

    def sizes(self, values: Values, age: Array) -> list[Array]:
        rate, coating_life = np.maximum(values["rate"], 0), np.maximum(values["coating_life"], 0)
        return [wastage(age, rate=rate, coating_life=coating_life, exponent=self.exponent)]

    def age_at(self, values: Values, size: Array | float) -> Array:
        return age_at_wastage(
            size, rate=values["rate"], coating_life=values["coating_life"], exponent=self.exponent
        )

    def log_survival(self, values: Values, ages: Array, sizes: Array) -> Array | None:
        if self.critical_size.is_constant:
            return None
        return np.asarray(log_ndtr(-self.critical_size.to_normal(sizes[0])))

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        values = {
            "rate": sample(self.rate, count),
            "coating_life": sample(self.coating_life, count),
        }
        critical = sample(self.critical_size, count)
        life = np.where(critical > 0, self.age_at(values, critical), 0.0)
        return values | {"life": life, "nominal_life": self.nominal_life(values)}

    def limit_state(self) -> LimitState:
        def margin(values: Values, age: Array) -> Array:
            # As the log of a life, which keeps its slope while the coating lasts.
            life = self.age_at(values, values["critical_size"])
            life = np.where(values["critical_size"] > 0, life, 0.0)
            return np.asarray(np.log(np.clip(life, 1e-300, 1e300)) - np.log(age))

        keys = ("rate", "coating_life", "critical_size")
        return LimitState({key: getattr(self, key) for key in keys}, margin)
