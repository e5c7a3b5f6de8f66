"""S-N curves, and Miner's sum under a long-term Weibull distribution of stress ranges."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammainc, gammaincc

from hullwise.arrays import Array
from hullwise.deterioration.defaults import data_file


@dataclass(frozen=True)
class SnCurve:
    """log10 N = log_a − m · log10 S, with S in MPa. The second slope holds below the knee."""

    m1: float
    log_a1: float
    thickness_exponent: float
    reference_thickness: float
    m2: float | None = None
    log_a2: float | None = None

    def thickness_factor(self, thickness: float) -> float:
        """On the stress range, for a thickness in mm."""
        return float(max(thickness / self.reference_thickness, 1.0) ** self.thickness_exponent)


def published_curve(sn_class: str, environment: str) -> SnCurve:
    """A design curve of DNV-RP-C203."""
    data = data_file("sn_curves")
    entry = data["curves"][environment][sn_class]
    return SnCurve(**entry, reference_thickness=data["reference_thickness"])


def weibull_scale(extreme_range: float, *, shape: float, cycles: float) -> float:
    """The scale [MPa] of ranges of which `extreme_range` is exceeded once in `cycles`."""
    return float(extreme_range / math.log(cycles) ** (1 / shape))


def damage_per_cycle(scale: ArrayLike, *, shape: float, curve: SnCurve) -> Array:
    """The mean of 1/N over Weibull stress ranges with this `scale` [MPa]. DNV-RP-C203."""
    q = np.asarray(scale, dtype=float)
    first = 1 + curve.m1 / shape
    upper = q**curve.m1 / 10**curve.log_a1 * gamma(first)
    if curve.m2 is None or curve.log_a2 is None:
        return np.asarray(upper)
    knee = 10 ** ((curve.log_a2 - curve.log_a1) / (curve.m2 - curve.m1))
    second, x = 1 + curve.m2 / shape, (knee / q) ** shape
    lower = q**curve.m2 / 10**curve.log_a2 * gamma(second)
    return np.asarray(upper * gammaincc(first, x) + lower * gammainc(second, x))


def scale_for_damage(per_cycle: float, *, shape: float, curve: SnCurve) -> float:
    """The Weibull scale [MPa] at which a cycle does this damage on average."""
    ln_scale, step = math.log(10.0), 1e-4
    for _ in range(50):  # Newton: in logarithms the damage is concave and nearly straight
        here, above = np.log(
            damage_per_cycle(np.exp([ln_scale, ln_scale + step]), shape=shape, curve=curve)
        )
        change = (math.log(per_cycle) - here) * step / (above - here)
        ln_scale += change
        if abs(change) < 1e-10:
            break
    return math.exp(ln_scale)
