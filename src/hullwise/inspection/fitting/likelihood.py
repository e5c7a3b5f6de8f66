"""Maximum likelihood, and profile bounds, for a response that rises along a line.

Both kinds of PoD data have PoD = F(p[0] + p[1]·x) and a log-likelihood that is concave in p, so
Newton's method finds the one maximum, and fixing a point of the curve is a linear constraint.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, log_expit, log_ndtr

from hullwise.arrays import Array, BoolArray, IntArray

Link = Literal["logit", "probit"]
LogLikelihood = Callable[[Array], tuple[float, Array, Array]]
"""Gives the value, the gradient and the Hessian."""

CHI_SQUARE_95 = 3.841458820694124  # one degree of freedom
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_FARTHEST = 1e4  # standard deviations of x, beyond which a bound counts as infinite


class NoMaximumError(ArithmeticError):
    """The likelihood rises without end."""


def _binary(design: Array, p: Array, link: Link) -> tuple[float, Array, Array]:
    """The sum of ln F(design · p)."""
    z = design @ p
    if link == "logit":
        value, slope = log_expit(z), expit(-z)
        curvature = slope * expit(z)
    else:
        value = log_ndtr(z)
        slope = np.exp(np.minimum(-z * z / 2 - _LOG_ROOT_TWO_PI - value, 50))
        curvature = np.clip(slope * (z + slope), 0, 1)
    return float(value.sum()), slope @ design, -(design.T * curvature) @ design


def hit_miss(x: Array, hit: BoolArray, link: Link) -> LogLikelihood:
    design = np.column_stack([np.ones_like(x), x]) * np.where(hit, 1.0, -1.0)[:, None]
    return lambda p: _binary(design, p, link)


def censored_line(x: Array, y: Array, side: IntArray) -> LogLikelihood:
    """y = (p[0] + p[1]·x + N(0, 1)) / p[2]. By `side`, the truth is below y (−1) or above (1)."""
    design = np.column_stack([np.ones_like(x), x, -y])
    exact = design[side == 0]
    censored = (design * side[:, None])[side != 0]
    square, count = exact.T @ exact, len(exact)

    def log_likelihood(p: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = _binary(censored, p, "probit")
        if p[2] <= 0:
            return -np.inf, gradient, hessian
        value += count * np.log(p[2]) - float(np.sum((exact @ p) ** 2)) / 2
        gradient, hessian = gradient - square @ p, hessian - square
        gradient[2] += count / p[2]
        hessian[2, 2] -= count / p[2] ** 2
        return value, gradient, hessian

    return log_likelihood


def maximise(
    log_likelihood: LogLikelihood, start: Array, directions: Array | None = None
) -> tuple[Array, float]:
    """The best parameters and their value, moving from `start` along the columns given."""
    basis = np.eye(len(start)) if directions is None else directions
    p = start
    value, gradient, hessian = log_likelihood(p)
    for _ in range(200):
        try:
            step = basis @ np.linalg.solve(-basis.T @ hessian @ basis, basis.T @ gradient)
        except np.linalg.LinAlgError:
            break
        gain = float(step @ gradient)
        if not np.abs(step).max() < 1e30:
            break
        if abs(gain) < 1e-12 * (1 + abs(value)):
            return p + step, value
        for halvings in range(100):
            trial = log_likelihood(p + step / 2**halvings)
            if trial[0] >= value + 1e-4 * gain / 2**halvings:
                break
        else:
            break
        p, (value, gradient, hessian) = p + step / 2**halvings, trial
    raise NoMaximumError


def upper_bound(log_likelihood: LogLikelihood, best: Array, score: float) -> float:
    """The largest x at which the line may reach `score`, by the profile likelihood at 95 %."""
    floor = log_likelihood(best)[0] - CHI_SQUARE_95 / 2

    def margin(x: float) -> float:
        start, directions = np.ones(len(best)), np.eye(len(best))[:, 1:]
        start[:2], directions[0, 0] = (score, 0.0), -x
        return maximise(log_likelihood, start, directions)[1] - floor

    estimate, reach = float((score - best[0]) / best[1]), 0.25
    while margin(estimate + reach) > 0:
        reach *= 2
        if reach > _FARTHEST:
            return np.inf
    return float(brentq(margin, estimate, estimate + reach, xtol=1e-10))
