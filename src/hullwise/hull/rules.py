"""Rule moments and minimum scantlings of IACS UR S7, S11 and S11A, as array functions.

Lengths are in m and moments in kN·m. `position` is the distance from the aft end over the length.
"""

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.hull import defaults
from hullwise.hull.modes import ByMode

SMALLEST_BLOCK_COEFFICIENT = 0.6


def wave_coefficient(length: ArrayLike) -> Array:
    """C of UR S11, stated for lengths of 90 to 500 m and continued outside them."""
    size = np.asarray(length, dtype=float)
    shortfall = np.maximum((300 - size) / 100, 0) + np.maximum((size - 350) / 150, 0)
    return np.asarray(10.75 - shortfall**1.5)


def _size_and_block(length: ArrayLike, beam: ArrayLike, block: ArrayLike) -> tuple[Array, Array]:
    size = wave_coefficient(length) * np.square(length, dtype=float) * np.asarray(beam)
    return size, np.maximum(np.asarray(block, dtype=float), SMALLEST_BLOCK_COEFFICIENT)


def s11_wave_moments(
    length: ArrayLike, beam: ArrayLike, block_coefficient: ArrayLike, position: ArrayLike = 0.5
) -> ByMode[Array]:
    """Vertical wave bending moments of UR S11."""
    size, block = _size_and_block(length, beam, block_coefficient)
    size = size * np.interp(np.asarray(position, dtype=float), [0, 0.4, 0.65, 1], [0, 1, 1, 0])
    return ByMode(0.19 * size * block, 0.11 * size * (block + 0.7))


def s11a_wave_moments(
    length: ArrayLike,
    beam: ArrayLike,
    block_coefficient: ArrayLike,
    *,
    draught: ArrayLike,
    waterplane_coefficient: ArrayLike,
    bow_flare: ArrayLike,
) -> ByMode[Array]:
    """Midship wave bending moments of UR S11A, for container ships. `bow_flare` is its f_Bow."""
    size, block, waterplane, flare = (
        np.asarray(value, dtype=float)
        for value in (length, block_coefficient, waterplane_coefficient, bow_flare)
    )
    excess = np.sqrt(size / (315 * waterplane**-1.3)) - 1
    wave = 1 - 1.5 * np.maximum(-excess, 0) ** 2.2 - 0.45 * np.maximum(excess, 0) ** 1.7
    linear = 1.5 * 0.85 * size**3 * wave * waterplane * (np.asarray(beam) / size) ** 0.8
    hogging = np.minimum(1.1, 0.3 * block / waterplane * np.sqrt(draught))
    sagging = np.maximum(1.0, 4.5 * (1 + 0.2 * flare) / (waterplane * np.sqrt(block) * size**0.3))
    return ByMode(linear * hogging, linear * sagging)


def still_water_moments(
    length: ArrayLike, beam: ArrayLike, block_coefficient: ArrayLike, position: ArrayLike = 0.5
) -> ByMode[Array]:
    """The minimum still-water moments of the Common Structural Rules (second-hand)."""
    size, block = _size_and_block(length, beam, block_coefficient)
    total = 0.171 * size * (block + 0.7)
    wave = s11_wave_moments(length, beam, block_coefficient)
    share = np.interp(
        np.asarray(position, dtype=float), [0, 0.1, 0.3, 0.7, 0.9, 1], [0, 0.15, 1, 1, 0.15, 0]
    )
    return ByMode(share * (total - wave.hogging), 0.85 * share * (total - wave.sagging))


def material_factor(yield_stress: ArrayLike) -> Array:
    """k of the highest grade that `yield_stress` [MPa] reaches; pro rata below mild steel."""
    grades, factors = np.array(defaults.value("material_factor")).T
    stress = np.asarray(yield_stress, dtype=float)
    grade = np.searchsorted(grades, stress, side="right") - 1
    return np.asarray(np.where(grade < 0, grades[0] / stress, factors[grade]))


def minimum_section_modulus(
    length: ArrayLike, beam: ArrayLike, block_coefficient: ArrayLike, material: ArrayLike = 1.0
) -> Array:
    """The least midship section modulus [m³] of UR S7, for the material factor `material`."""
    size, block = _size_and_block(length, beam, block_coefficient)
    return np.asarray(size * (block + 0.7) * np.asarray(material) * 1e-6)


def minimum_inertia(length: ArrayLike, beam: ArrayLike, block_coefficient: ArrayLike) -> Array:
    """The least midship moment of inertia [m⁴] of UR S11 (second-hand)."""
    modulus = minimum_section_modulus(length, beam, block_coefficient)
    return np.asarray(0.03 * np.asarray(length) * modulus)


def s11a_minimum_inertia(length: ArrayLike, total_moment: ArrayLike) -> Array:
    """The least net moment of inertia [m⁴] of UR S11A under still-water plus wave moment."""
    return np.asarray(1.55e-7 * np.asarray(length) * np.abs(total_moment))
