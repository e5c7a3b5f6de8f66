"""What the models of wastage share: a member fails at a critical size, which may be random."""

from abc import abstractmethod
from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.special import log_ndtr

from hullwise.arrays import Array
from hullwise.deterioration.model import Damage, Sampler, Values
from hullwise.deterioration.paths import Family, PathModel
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import refuse


class CorrosionModel(PathModel):
    critical_size: Random
    """mm: the wastage at failure."""

    @abstractmethod
    def _inputs(self) -> dict[str, Distribution]:
        """The keys that fix a path, with the one that most decides failure first."""

    @abstractmethod
    def age_at(self, values: Values, size: Array | float) -> Array: ...

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults = [
            ((key,), "the mean is negative. Give a value of 0 or more.")
            for key, value in self._inputs().items()
            if value.expectation < 0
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
        return [Family(1.0, {**self._inputs()})]

    def log_survival(self, values: Values, ages: Array, sizes: Array) -> Array | None:
        if self.critical_size.is_constant:
            return None
        wasted = sizes[0] > 0  # the rest, often half of them, are all alike
        each = log_ndtr(-self.critical_size.to_normal(np.append(0.0, sizes[0][wasted])))
        survival = np.full(wasted.shape, each[0])
        survival[wasted] = each[1:]
        return survival

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        values = {key: sample(value, count) for key, value in self._inputs().items()}
        critical = sample(self.critical_size, count)
        life = np.where(critical > 0, self.age_at(values, critical), 0.0)
        return values | {"life": life, "nominal_life": self.nominal_life(values)}
