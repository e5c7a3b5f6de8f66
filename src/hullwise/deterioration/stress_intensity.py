"""Geometry factors of a semi-elliptical surface crack: K = factor · stress · √(π · depth)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array

DEEPEST, SURFACE = math.pi / 2, 0.0
"""Angles along the crack front."""
VALID_DEPTH = 0.8
"""Of the thickness."""


def tension_factor(relative_depth: ArrayLike, aspect_ratio: float, angle: float = DEEPEST) -> Array:
    """F/√Q in a wide plate, for a/t up to 0.8 and a/c up to 2. Newman and Raju (1981)."""
    x, sin, cos = np.asarray(relative_depth, dtype=float), math.sin(angle), math.cos(angle)
    if aspect_ratio <= 1:
        r = aspect_ratio
        m1, m2 = 1.13 - 0.09 * r, -0.54 + 0.89 / (0.2 + r)
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        surface, front = 0.35 * x**2, (r * cos) ** 2 + sin**2
    else:
        r = 1 / aspect_ratio
        m1, m2, m3 = math.sqrt(r) * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
        surface, front = 0.35 * r * x**2, (r * sin) ** 2 + cos**2
    g = 1 + (0.1 + surface) * (1 - sin) ** 2
    shape = math.sqrt(1 + 1.464 * r**1.65)
    return np.asarray((m1 + m2 * x**2 + m3 * x**4) * g * front**0.25 / shape)


def bending_ratio(relative_depth: ArrayLike, aspect_ratio: float, angle: float = DEEPEST) -> Array:
    """H, the factor in bending over that in tension, for a/c up to 1. Newman and Raju (1981)."""
    x, r = np.asarray(relative_depth, dtype=float), aspect_ratio
    at_surface = 1 - (0.34 + 0.11 * r) * x
    deepest = 1 - (1.22 + 0.12 * r) * x + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * x**2
    return np.asarray(at_surface + (deepest - at_surface) * math.sin(angle) ** (0.2 + r + 0.6 * x))


def width_factor(relative_depth: ArrayLike, relative_length: ArrayLike) -> Array:
    """For a crack of up to half the plate's width: 2c / width < 0.5. Newman and Raju (1981)."""
    angle = math.pi / 2 * np.asarray(relative_length) * np.sqrt(relative_depth)
    return np.asarray(np.cos(angle) ** -0.5)


def weld_toe_factor(relative_depth: ArrayLike, relative_length: float, *, bending: bool) -> Array:
    """Mk, for an attachment of this length over the thickness. JCSS Probabilistic Model Code."""
    x = np.asarray(relative_depth, dtype=float)
    r = min(relative_length, 1 if bending else 2)
    if bending:
        limit, near, far = 0.03 * r**0.55, 0.45 * r**0.21, 0.68 * x ** (-0.19 * r**0.21)
    elif relative_length <= 2:
        limit, near, far = 0.05 * r**0.55, 0.51 * r**0.27, 0.83 * x ** (-0.15 * r**0.46)
    else:
        limit, near, far = 0.073, 0.615, 0.83 * x**-0.2
    return np.asarray(np.maximum(np.where(x <= limit, near * x**-0.31, far), 1))
