"""The event whose probability is wanted: one limit state, or all or any of several."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.probability.formula import Formula
from hullwise.probability.reliability.nataf import StandardSpace

TIME = "t"

Margin = Callable[[dict[str, Array], Array], Array]
"""Of the variables' values and the time. Failed at 0 and below; NaN where undefined."""


@dataclass(frozen=True)
class FormulaMargin:
    """A formula as a margin. A variable named `t`, such as a thickness, hides the time."""

    formula: Formula

    def __call__(self, values: dict[str, Array], time: Array) -> Array:
        return self.formula({TIME: time, **values})


@dataclass(frozen=True)
class Event:
    space: StandardSpace
    limit_states: Mapping[str, Margin]
    fails_when: Literal["all", "any"] = "all"

    def margin(self, points: Array, time: ArrayLike) -> Array:
        """The margin at points of the standard space. `time` broadcasts to their leading axes."""
        shape = points.shape[:-1]
        with np.errstate(all="ignore"):
            values, times = self.space.values(points), np.asarray(time, dtype=float)
            margins = (limit_state(values, times) for limit_state in self.limit_states.values())
            margin = np.asarray(reduce(self._combine, margins))
        return margin if margin.shape == shape else np.broadcast_to(margin, shape)

    @property
    def _combine(self) -> np.ufunc:
        return np.maximum if self.fails_when == "all" else np.minimum

    def parts(self) -> dict[str, "Event"]:
        return {name: Event(self.space, {name: g}) for name, g in self.limit_states.items()}

    def certain_outcome(self, time: float) -> bool | None:
        """True if failure is proved certain, False if impossible, and None if neither."""
        if self.space.dimension == 0:
            margin = self.margin(np.zeros((1, 0)), time)[0]
            return None if np.isnan(margin) else bool(margin <= 0)
        ranges = {TIME: (time, time), **self.space.ranges()}
        bounds = [
            g.formula.bounds(ranges) if isinstance(g, FormulaMargin) else (-np.inf, np.inf)
            for g in self.limit_states.values()
        ]
        low, high = self._combine.reduce(np.array(bounds))
        return True if high <= 0 else False if low > 0 else None
