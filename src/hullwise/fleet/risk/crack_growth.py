"""A crack in a butt weld of the deck: through the thickness, and then along the plate.

Under the Paris law, cycles · c · stress^m must reach ∫ da / (Y·√(πa))^m. The first side is
lognormal, and the second is taken as lognormal over the initial depth.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from hullwise.arrays import Array
from hullwise.deterioration.stress_intensity import VALID_DEPTH, tension_factor, weld_toe_factor
from hullwise.fleet.risk.parameters import Parameters

_STEPS = np.linspace(0, 1, 120)


@dataclass(frozen=True, eq=False)
class Resistance:
    """For each plate thickness, the logarithm of the median life [years] under a rule stress range
    of 1 MPa, and its standard deviation."""

    log_life: Array
    log_sd: Array


def resistances(parameters: Parameters, thickness: Array) -> tuple[Resistance, Resistance]:
    """Until the crack is through the plate, and until it has the critical length."""
    law, weld, loads = parameters.growth_law, parameters.deck_weld, parameters.loads
    scores, weights = np.polynomial.hermite_e.hermegauss(9)
    weights, plate = weights / weights.sum(), thickness[:, None]
    spread = _log_variance(law.initial_depth_cov)
    start = law.initial_depth * np.exp(math.sqrt(spread) * scores - spread / 2)
    start = np.minimum(start, plate / 2)

    depth = _between(start, plate)
    share = depth / plate[..., None]
    factor = tension_factor(np.minimum(share, VALID_DEPTH), weld.aspect_ratio)
    factor = factor * weld_toe_factor(share, weld.weld_width, bending=False)
    through = _integral(depth, factor, law.m)
    opened = plate / weld.aspect_ratio
    along = _integral(_between(opened, np.maximum(weld.critical_length / 2, opened)), 1.0, law.m)

    # Ranges are Weibull, and the rule's range is exceeded at the rule's probability.
    power = law.m / loads.weibull_shape
    mean_power = math.gamma(1 + power) / (-math.log(loads.rule_exceedance)) ** power
    stress = _log_variance(law.stress_cov) + _log_variance(law.concentration_cov)
    yearly = math.log(law.c * loads.waves_per_year * loads.time_at_sea * mean_power)
    yearly -= (_log_variance(law.c_cov) + law.m * stress) / 2

    def resistance(integral: Array) -> Resistance:
        mean = np.log(integral) @ weights
        variance = (np.log(integral) - mean[:, None]) ** 2 @ weights
        variance += _log_variance(law.c_cov) + law.m**2 * stress
        return Resistance(mean - yearly, np.sqrt(variance))

    return resistance(through), resistance(through + along)


def reached(
    years: ArrayLike,
    stress_range: ArrayLike,
    *,
    m: float,
    log_life: ArrayLike,
    log_sd: ArrayLike,
    weight: ArrayLike = 0.0,
) -> Array:
    """The chance that the crack has got that far. `weight` moves the normal score of its speed."""
    used = np.log(years) + m * np.log(stress_range) - np.asarray(log_life)
    return np.asarray(ndtr(used / np.asarray(log_sd) + np.asarray(weight)))


def _log_variance(cov: float) -> float:
    return math.log1p(cov**2)


def _between(start: Array, end: Array) -> Array:
    return np.asarray(start[..., None] * (end / start)[..., None] ** _STEPS)


def _integral(size: Array, factor: Array | float, m: float) -> Array:
    return np.asarray(np.trapezoid(size / (factor * np.sqrt(np.pi * size)) ** m, np.log(size)))
