"""Wastage that slows as rust builds up, after Guedes Soares and Garbatov."""

from typing import Any, Literal

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.corrosion_model import CorrosionModel
from hullwise.deterioration.model import DamageKind, LimitState, Values
from hullwise.probability.distributions import Distribution, Random


def _parts(values: Values) -> tuple[Array, Array, Array]:
    return (
        np.maximum(values["long_term_wastage"], 0),
        np.maximum(values["coating_life"], 0),
        np.maximum(values["transition_time"], 1e-9),
    )


class SaturatingCorrosion(CorrosionModel):
    """size = long_term_wastage · (1 − exp(−max(age − coating_life, 0) / transition_time))."""

    model: Literal["saturating_corrosion"]
    long_term_wastage: Random
    """mm: the wastage at which it levels off."""
    coating_life: Random
    """years: until wastage starts."""
    transition_time: Random
    """years: from then until 63 % of the long-term wastage."""

    def _inputs(self) -> dict[str, Distribution]:
        keys = ("long_term_wastage", "coating_life", "transition_time")
        return {key: getattr(self, key) for key in keys}

    def sizes(self, values: Values, age: Array) -> list[Array]:
        final, coating_life, time = _parts(values)
        return [-final * np.expm1(-np.maximum(age - coating_life, 0) / time)]

    def age_at(self, values: Values, size: Array | float) -> Array:
        final, coating_life, time = _parts(values)
        share = np.maximum(size, 0) / np.maximum(final, 1e-100)
        with np.errstate(divide="ignore"):
            return np.asarray(coating_life - time * np.log1p(-np.minimum(share, 1)))

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        keys = ("coating_life", "transition_time")
        return {key: getattr(self, key).scaled(factor) for key in keys}

    def limit_state(self) -> LimitState:
        def margin(values: Values, age: Array) -> Array:
            # Many members never fail, so a life would be no margin. The wastage is continued
            # below 0 instead, which keeps a slope while the coating lasts.
            final, coating_life, time = _parts(values)
            exposure = (age - coating_life) / time
            size = final * (np.minimum(exposure, 0) - np.expm1(-np.maximum(exposure, 0)))
            critical = values["critical_size"]
            return np.asarray(critical - np.where(critical > 0, size, np.maximum(size, 0)))

        return LimitState(self._inputs() | {"critical_size": self.critical_size}, margin)
