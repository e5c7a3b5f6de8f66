"""What is done about a detection, and what it costs."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from hullwise.arrays import Array
from hullwise.deterioration.registry import AnyDeterioration
from hullwise.schema import Fault, Model, NonNegative, Positive, Probability, refuse


class SizeFactor(Model):
    """A point of a repair's cost against the size of the damage."""

    size: NonNegative
    """mm: the true size."""
    factor: NonNegative
    """Multiplies the repair's cost."""


class AgeFactor(Model):
    """A point of a repair's cost against the age of the asset."""

    age: NonNegative
    """years: of the asset."""
    factor: NonNegative
    """Multiplies the repair's cost."""


class Repair(Model):
    """`replace` starts the member again; `perfect` ends its deterioration for good.

    `raise_index` adds `by` to its reliability index and leaves the damage in place
    (Li, Zhang and Tang 2004).
    """

    model: Literal["replace", "perfect", "raise_index"]
    """What the repair does to the member."""
    cost: NonNegative
    """currency: of one repair."""
    above: NonNegative | None = None
    """mm: the least measured size that is repaired. Default: any, or a plate's allowed wastage."""
    by: Annotated[Positive, Field(ge=0.1)] | None = None
    """With `raise_index`: the rise in the reliability index."""
    fraction: Probability = 1.0
    """The share of the finds that call for a repair and get one."""
    success: Probability = 1.0
    """The chance that a repair works. One that does not is paid for and changes nothing."""
    deterioration: AnyDeterioration | None = None
    """With `replace`: how a repaired member deteriorates, if not like a new one."""
    cost_by_size: tuple[SizeFactor, ...] = ()
    """Factors on the cost by true damage size: straight lines between, level beyond."""
    cost_by_age: tuple[AgeFactor, ...] = ()
    """Factors on the cost by the age of the asset: straight lines between, level beyond."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        if self.model == "raise_index" and self.by is None:
            faults.append((("by",), "raise_index needs the rise of the index. Add it."))
        for key, model in (("by", "raise_index"), ("deterioration", "replace")):
            if getattr(self, key) is not None and self.model != model:
                faults.append(((key,), f"only the model {model} takes this. Remove it."))
        for key, points in (
            ("cost_by_size", [point.size for point in self.cost_by_size]),
            ("cost_by_age", [point.age for point in self.cost_by_age]),
        ):
            if any(later <= earlier for earlier, later in pairwise(points)):
                faults.append(((key,), "the points do not increase. Sort them, each once."))
        if faults:
            refuse(faults)
        return self

    def size_factor(self, size: ArrayLike) -> Array:
        return _factor(size, [(point.size, point.factor) for point in self.cost_by_size])

    def age_factor(self, age: ArrayLike) -> Array:
        return _factor(age, [(point.age, point.factor) for point in self.cost_by_age])


def _factor(at: ArrayLike, points: list[tuple[float, float]]) -> Array:
    where, factors = zip(*(points or [(0.0, 1.0)]), strict=True)
    return np.asarray(np.interp(np.asarray(at, float), where, factors))
