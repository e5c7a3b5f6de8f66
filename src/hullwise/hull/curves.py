"""Load-shortening curves of the IACS incremental-iterative method, in N and mm.

After Korean Register rules (2025), Pt 7 Annex 7-9, its text of UR S11A. `strain` is relative to
the yield strain and positive in compression; the buckling curves are for strains above 0.
"""

from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray


@dataclass(frozen=True, eq=False)
class StiffenedPlate:
    """A stiffener with its attached plating. A flat bar has a flange of size 0."""

    spacing: Array
    thickness: Array
    web_height: Array
    web_thickness: Array
    flange_width: Array
    flange_thickness: Array
    is_tee: BoolArray
    span: Array
    plate_yield: Array
    stiffener_yield: Array
    youngs_modulus: float

    @property
    def plate_area(self) -> Array:
        return self.spacing * self.thickness

    @property
    def web_area(self) -> Array:
        return self.web_height * self.web_thickness

    @property
    def flange_area(self) -> Array:
        return self.flange_width * self.flange_thickness

    @property
    def stiffener_area(self) -> Array:
        return self.web_area + self.flange_area

    @property
    def area(self) -> Array:
        return self.plate_area + self.stiffener_area

    def slenderness(self, strain: Array) -> Array:
        at_yield = self.spacing / self.thickness * np.sqrt(self.plate_yield / self.youngs_modulus)
        return np.asarray(at_yield * np.sqrt(strain))


def _effective_share(slenderness: Array) -> Array:
    inverse = 1 / np.maximum(slenderness, 1.25)
    return np.asarray(inverse * (2.25 - 1.25 * inverse))


def _johnson_ostenfeld(elastic: Array, yield_stress: Array, strain: Array) -> Array:
    ratio = elastic / (yield_stress * strain)
    return np.asarray(yield_stress * np.where(ratio <= 0.5, ratio, 1 - 0.25 / ratio))


def elasto_plastic(strain: Array, yield_stress: Array | float) -> Array:
    """Stress [MPa] of a hard corner, and of any element in tension."""
    return np.asarray(np.clip(strain, -1, 1) * yield_stress)


def beam_column(strain: Array, panel: StiffenedPlate) -> Array:
    """Stress [MPa] under column buckling of the stiffener with its effective plating."""
    t, hw, tf = panel.thickness, panel.web_height, panel.flange_thickness
    web, flange, bar = panel.web_area, panel.flange_area, panel.stiffener_area
    slenderness = panel.slenderness(strain)
    stiff_plate = panel.plate_area / np.maximum(slenderness, 1)
    effective_area = bar + panel.plate_area * _effective_share(slenderness)
    # Heights are from the plate's mid-thickness.
    web_z, flange_z = (t + hw) / 2, (t + tf) / 2 + hw
    first = web * web_z + flange * flange_z
    second = web * (web_z**2 + hw**2 / 12) + flange * (flange_z**2 + tf**2 / 12)
    axis = first / (bar + stiff_plate)
    inertia = second + stiff_plate * (t**2 / 12) - first * axis
    euler = np.pi**2 * panel.youngs_modulus / panel.span**2 * inertia / effective_area
    plate_weight, bar_weight = stiff_plate * (axis + t / 2), bar * (t / 2 + hw + tf - axis)
    yield_stress = (panel.plate_yield * plate_weight + panel.stiffener_yield * bar_weight) / (
        plate_weight + bar_weight
    )
    critical = _johnson_ostenfeld(euler, yield_stress, strain)
    return np.asarray(np.minimum(strain, 1) * critical * effective_area / panel.area)


def elastic_torsional_stress(panel: StiffenedPlate) -> Array:
    """Elastic tripping stress [MPa] in the form of UR S11A, which has a degree of fixation."""
    hw, tw = panel.web_height, panel.web_thickness
    bf, tf = panel.flange_width, panel.flange_thickness
    web, flange = panel.web_area, panel.flange_area
    lever = hw + tf / 2
    polar = web * hw**2 / 3 + flange * lever**2
    st_venant = tw**3 * (hw - 0.63 * tw) / 3 + tf**3 * (bf - 0.63 * tf) / 3
    asymmetry = np.where(panel.is_tee, 1, (flange + 2.6 * web) / (flange + web))
    warping = np.where(flange > 0, flange * (lever * bf) ** 2 / 12 * asymmetry, web**3 / 36)
    flexibility = 0.75 * panel.spacing / panel.thickness**3 + hw / tw**3
    fixation = 1 + (panel.span / np.pi) ** 2 / np.sqrt(warping * flexibility)
    resistance = fixation * np.pi**2 * warping / panel.span**2 + 0.385 * st_venant
    return np.asarray(panel.youngs_modulus * resistance / polar)


def _with_plating(strain: Array, panel: StiffenedPlate, stiffener_force: Array) -> Array:
    plating = panel.plate_area * panel.plate_yield * _effective_share(panel.slenderness(strain))
    return np.asarray(np.minimum(strain, 1) * (plating + stiffener_force) / panel.area)


def torsional(strain: Array, panel: StiffenedPlate) -> Array:
    """Stress [MPa] under tripping of the stiffener."""
    critical = _johnson_ostenfeld(elastic_torsional_stress(panel), panel.stiffener_yield, strain)
    return _with_plating(strain, panel, panel.stiffener_area * critical)


def flanged_web(strain: Array, panel: StiffenedPlate) -> Array:
    """Stress [MPa] under local buckling of the web of a flanged profile."""
    yield_strain = panel.stiffener_yield / panel.youngs_modulus
    slenderness = panel.web_height / panel.web_thickness * np.sqrt(yield_strain) * np.sqrt(strain)
    area = panel.web_area * _effective_share(slenderness) + panel.flange_area
    return _with_plating(strain, panel, area * panel.stiffener_yield)


def flat_bar_web(strain: Array, panel: StiffenedPlate) -> Array:
    """Stress [MPa] under local buckling of a flat bar."""
    # The rule's 160,000 MPa is for steel; a softer metal buckles earlier in proportion.
    stiffness = 160_000 * min(panel.youngs_modulus / 200_000, 1)
    elastic = stiffness * (panel.web_thickness / panel.web_height) ** 2
    critical = _johnson_ostenfeld(elastic, panel.stiffener_yield, strain)
    return _with_plating(strain, panel, panel.stiffener_area * critical)


def stiffener_stress(strain: Array, panel: StiffenedPlate) -> Array:
    """Stress [MPa] of a compressed stiffener element: the lowest of its three curves."""
    web = np.where(panel.flange_area > 0, flanged_web(strain, panel), flat_bar_web(strain, panel))
    return np.minimum(np.minimum(beam_column(strain, panel), torsional(strain, panel)), web)


def plate_buckling(
    strain: Array,
    *,
    spacing: Array,
    width: Array,
    thickness: Array,
    yield_stress: Array,
    youngs_modulus: float,
) -> Array:
    """Stress [MPa] of plating of `width` across the load, between frames `spacing` apart.

    Where the frames are further apart than the width, it is a long plate of that width.
    """
    short = np.minimum(spacing, width)
    slenderness = short / thickness * np.sqrt(strain * yield_stress / youngs_modulus)
    # Below a slenderness of 1 the rule's first term falls, and turns negative: hold it at 1.
    inverse = 1 / np.maximum(slenderness, 1)
    aspect = short / width
    share = aspect * inverse * (2.25 - 1.25 * inverse)
    share = share + 0.1 * (1 - aspect) * (1 + 1 / slenderness**2) ** 2
    return np.asarray(np.minimum(strain, 1) * yield_stress * np.minimum(share, 1))
