"""The curves that targets bound, from the chances of failure in each step.

Each function takes [..., step], without today, and gives [..., time].
"""

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.lifecycle.clock import Clock


def annual_pf(failures: Array, clock: Clock) -> Array:
    by_year = failures if clock.time_step == 1 else failures @ clock.year_weights
    return np.minimum(by_year, 1.0)


def annual_pf_if_no_repair(hazard: Array, failures: Array, clock: Clock) -> Array:
    """Where a repair is certain there is no such member, and the expected failures stand in."""
    hazard = np.minimum(np.where(np.isnan(hazard), failures, hazard), 1 - 1e-16)
    if clock.time_step >= 1:
        return annual_pf(hazard, clock)
    return np.asarray(-np.expm1(np.log1p(-hazard) @ clock.year_weights))


def interval_pf(failures: Array, inspected: BoolArray) -> Array:
    """Since the last inspection. `inspected` is true for a step that starts with one."""
    total = np.cumsum(failures, axis=-1)
    before = np.maximum.accumulate(np.where(inspected, total - failures, 0.0), axis=-1)
    return np.clip(total - before, 0.0, 1.0)
