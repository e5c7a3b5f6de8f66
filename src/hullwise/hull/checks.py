"""The rule checks of a section: section modulus, moment of inertia and ultimate strength."""

from dataclasses import dataclass

import numpy as np

from hullwise.hull import defaults, rules
from hullwise.hull.condition import Condition
from hullwise.hull.girder import Girder, section_properties
from hullwise.hull.loads import GirderLoads, Ship
from hullwise.hull.modes import MODES
from hullwise.hull.section import Section
from hullwise.hull.ultimate import ultimate_moments

_FLANGE_ZONE = 0.1
"""The share of the depth, at deck and bottom, whose plating sets the material factor."""


@dataclass(frozen=True)
class Check:
    name: str
    offered: float
    required: float
    unit: str

    @property
    def passed(self) -> bool:
        return self.offered >= self.required


def rule_checks(
    section: Section, ship: Ship, girder: Girder, loads: GirderLoads, condition: Condition
) -> tuple[Check, ...]:
    """The checks under rule loads, which no sea-area factor reduces.

    Ultimate strength, and under UR S11A everything, is taken on net scantlings: each member less
    half its corrosion addition, or less its loss where that is more.
    """

    def criterion(key: str) -> float:
        return float(
            getattr(section.criteria, key) or defaults.value(f"criteria.{ship.rule}.{key}")
        )

    half_addition = np.array([[plate.corrosion_addition / 2] for plate in section.plates])
    net = girder.thinned(np.maximum(condition.loss, half_addition))
    elastic = section_properties(net if ship.rule == "S11A" else girder.thinned(condition.loss))
    still_water, wave = np.array(loads.still_water, float), np.array(loads.wave, float)
    total = float((still_water + wave).max())
    size = ship.length, ship.beam, ship.block_coefficient
    has_minimum = ship.rule == "S11" and 0.3 <= ship.position <= 0.7
    share = criterion("in_service_share") if condition.loss.any() else 1.0

    checks = []
    for group, height, modulus in (
        ("deck", girder.deck_height, elastic.deck_modulus),
        ("bottom", girder.base_height, elastic.bottom_modulus),
    ):
        material = section.criteria.material_factor or _material_factor(section, group, height)
        required = total * material / criterion("permissible_stress") / 1000
        if has_minimum:
            required = max(required, float(rules.minimum_section_modulus(*size, material)))
        checks.append(Check(f"{group} modulus", float(modulus), share * required, "m³"))
    if ship.rule == "S11A" or has_minimum:
        inertia = (
            rules.minimum_inertia(*size)
            if has_minimum
            else rules.s11a_minimum_inertia(ship.length, total)
        )
        checks.append(Check("inertia", float(elastic.inertia), share * float(inertia), "m⁴"))
    demands = (still_water + criterion("wave_factor") * wave) * criterion("capacity_factor")
    demands[0] *= criterion("double_bottom_factor")
    for mode, moment, demand in zip(MODES, ultimate_moments(net), demands, strict=True):
        checks.append(Check(f"ultimate {mode}", float(moment), float(demand), "kN·m"))
    return tuple(checks)


def _material_factor(section: Section, group: str, height: float) -> float:
    """That of the weakest plate of the group near `height` [mm], or else of any plate there."""
    levels = np.array([(plate.z1, plate.z2) for plate in section.plates])
    gaps = np.abs(levels - height / 1000).min(1)
    zone = max(_FLANGE_ZONE * np.ptp(levels), gaps.min())
    near = [plate for plate, gap in zip(section.plates, gaps, strict=True) if gap <= zone]
    plates = [plate for plate in near if plate.group == group] or near
    return float(rules.material_factor(min(plate.yield_stress for plate in plates)))
