"""The second-order reliability method (SORM), with Hohenbichler's correction."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from hullwise.arrays import Array
from hullwise.probability.reliability.estimate import Estimate, index_of
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.form import first_order
from hullwise.probability.reliability.multinormal import tail_mean

_STEPS = (1e-3, 0.3)
"""The curvature at the point, and over the neighbourhood that holds the probability."""
_AGREEMENT = 0.1
_LEAST_FACTOR = 0.1
"""As a factor 1 + ψκ nears 0, the correction grows without bound and means nothing."""


def second_order(event: Event, times: Array) -> list[Estimate]:
    estimates, found = first_order(event, times)
    return [
        _corrected(event, time, estimate, point, direction)
        for time, estimate, point, direction in zip(
            times, estimates, found.points, found.directions, strict=True
        )
    ]


def _corrected(
    event: Event, time: float, first: Estimate, point: Array, direction: Array
) -> Estimate:
    """Φ(−β) Π (1 + ψκ)^−½ with ψ = φ(β)/Φ(−β), for whichever side does not hold the medians."""
    if first.design_point is None:
        return first if first.converged else replace(first, method="sorm")
    index = first.design_point.reliability_index
    tail = float(log_ndtr(-abs(index)))
    psi = math.copysign(tail_mean(abs(index)), index)
    factors = np.array([1 + psi * _curvatures(event, time, point, direction, h) for h in _STEPS])
    unusable = replace(first, method="sorm", converged=False, reliability_index=None)
    if not (factors > _LEAST_FACTOR).all():
        return replace(unusable, note="the curvature is too strong or undefined. Use auto")
    near, wide = -np.log(factors).sum(axis=1) / 2
    if abs(near - wide) > _AGREEMENT or tail + near >= 0:
        return replace(unusable, note="the limit state is not close to a paraboloid. Use auto")
    corrected = index_of(tail + near, of_survival=math.copysign(1, index) < 0)
    return replace(first, method="sorm", reliability_index=corrected)


def _curvatures(event: Event, time: float, point: Array, direction: Array, step: float) -> Array:
    """Principal curvatures by central differences; positive where the failure region narrows."""
    tangents = step * np.linalg.svd(direction[None])[2][1:]
    sums, differences = tangents[:, None] + tangents, tangents[:, None] - tangents
    around = event.margin(point + np.stack([sums, -sums, differences, -differences]) / 2, time)
    before, behind = event.margin(point + np.outer([-1e-5, 1e-5], direction), time)
    with np.errstate(all="ignore"):
        hessian = (around[0] + around[1] - around[2] - around[3]) / step**2
        hessian /= (before - behind) / 2e-5
    if not np.isfinite(hessian).all():
        return np.full(len(tangents), np.nan)
    return np.asarray(np.linalg.eigvalsh(hessian), dtype=float)
