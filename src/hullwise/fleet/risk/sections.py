"""Generic midship sections of the four hull types, sized to the rules at any length."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hullwise.errors import InputError
from hullwise.fleet.risk.parameter_tables import Hull, Scantlings
from hullwise.fleet.spellings import HullType
from hullwise.hull import defaults
from hullwise.hull.checks import rule_checks
from hullwise.hull.condition import condition_of
from hullwise.hull.girder import Girder
from hullwise.hull.loads import GirderLoads, Ship
from hullwise.hull.members import Group
from hullwise.hull.section import Section

Point = tuple[float, float]
Flanges = tuple[float, float]
"""The thickness of the upper and the lower flange, over the least that the plating may have."""

_TOLERANCE = 0.003
_ITERATIONS = 40


@dataclass
class _Drawing:
    length: float
    yield_stress: float
    scantlings: Scantlings
    plates: list[dict[str, Any]] = field(default_factory=list)
    stiffeners: list[dict[str, Any]] = field(default_factory=list)

    def size(self, name: str) -> float:
        base, slope = getattr(self.scantlings, name)
        return float(base + slope * self.length)

    def plate(
        self,
        name: str,
        group: Group,
        ends: tuple[Point, Point],
        factor: float,
        towards: str | None,
        radius: float | None = None,
    ) -> None:
        """With longitudinals on the side `towards`, or else framed transversely."""
        (y1, z1), (y2, z2) = ends
        thickness, spacing = factor * self.size("thickness"), self.size("spacing") / 1000
        self.plates.append(
            {"name": name, "group": group, "y1": y1, "z1": z1, "y2": y2, "z2": z2}
            | {"thickness": thickness, "yield_stress": self.yield_stress, "radius": radius}
            | {"span": self.size("span"), "frame_spacing": None if towards else spacing}
            | {"corrosion_addition": self.scantlings.corrosion_addition}
        )
        if towards:
            height = self.size("web_height")
            self.stiffeners.append(
                {"plate": name, "profile": "tee", "towards": towards}
                | {"count": max(round(math.dist(*ends) / spacing) - 1, 1)}
                | {"web_height": height, "web_thickness": 0.8 * thickness}
                | {"flange_width": max(height / 3, 2 * thickness), "flange_thickness": thickness}
            )


def generic_section(
    kind: HullType, length: float, flanges: Flanges, hull: Hull, scantlings: Scantlings
) -> Section:
    """Half a section at this rule length [m]. Its layout is assumed, and is no real ship's."""
    # The steel gets stronger with length, and not by grades, so that strength has no steps.
    steel = float(np.interp(length, hull.lengths, hull.yield_stress))
    material = float(np.interp(steel, *np.array(defaults.value("material_factor")).T))
    drawing = _Drawing(length, steel, scantlings)
    add, inner, (upper, lower) = drawing.plate, scantlings.inner_thickness, flanges
    side, depth = length / hull.length_over_beam / 2, length / hull.length_over_depth
    floor, bilge, sheer = 0.11 * depth, 0.08 * depth, 0.84 * depth
    hatch = hull.opening * side
    wall = 0.88 * side if kind == "tanker" else hatch
    foot = {"tanker": 0.74 * side, "bulk carrier": 0.72 * side}.get(kind, wall)
    knuckle = 0.3 * depth

    add("bottom", "bottom", ((0, 0), (side - bilge, 0)), lower, "up")
    add("bilge", "bottom", ((side - bilge, 0), (side, bilge)), lower, None, bilge)
    add("lower side", "side", ((side, bilge), (side, knuckle)), 1, "inboard")
    framing = None if kind == "bulk carrier" else "inboard"
    top = 0.7 * depth if kind == "bulk carrier" else sheer
    add("side", "side", ((side, knuckle), (side, top)), 1, framing)
    add("sheer strake", "deck", ((side, top), (side, depth)), upper, "inboard")
    add("deck", "deck", ((side, depth), (hatch, depth)), upper, "down")
    add("inner bottom", "inner_bottom", ((0, floor), (foot, floor)), lower, "down")
    for name, y in (("centre girder", 0), ("side girder", foot / 2), ("outer girder", foot)):
        add(name, "internal", ((y, 0), (y, floor)), inner, "outboard")
    if kind == "bulk carrier":
        add("hopper", "inner_bottom", ((foot, floor), (side, knuckle)), 1, "outboard")
        add("topside", "internal", ((side, top), (hatch, 0.95 * depth)), inner, "up")
        add("hatch side", "deck", ((hatch, 0.95 * depth), (hatch, depth)), upper, "outboard")
    elif kind == "tanker":
        add("hopper", "inner_bottom", ((foot, floor), (wall, knuckle)), 1, "outboard")
        add("inner side", "internal", ((wall, knuckle), (wall, depth)), inner, "outboard")
        add("stringer", "internal", ((wall, knuckle), (side, knuckle)), inner, "down")
        add("centre bulkhead", "internal", ((0, floor), (0, depth)), inner, "outboard")
    else:
        add("inner side", "internal", ((wall, floor), (wall, sheer)), inner, "outboard")
        add("hatch side", "deck", ((wall, sheer), (wall, depth)), upper, "outboard")
        add("stringer", "internal", ((wall, knuckle), (side, knuckle)), inner, "down")
        add("second deck", "internal", ((wall, sheer), (side, sheer)), inner, "down")
    return Section.model_validate(
        {"name": f"Generic {kind}", "half": True, "ship": generic_ship(length, hull)}
        | {"plates": drawing.plates, "stiffeners": drawing.stiffeners}
        | {"criteria": {"material_factor": material}}
    )


def generic_ship(length: float, hull: Hull) -> Ship:
    beam = length / hull.length_over_beam
    return Ship(length=length, beam=beam, block_coefficient=hull.block_coefficient)


def utilisations(section: Section, ship: Ship) -> dict[str, float]:
    """Required over offered, for each rule check of the section as built."""
    girder, loads = Girder.of(section), GirderLoads(ship.still_water_moments(), ship.wave_moments())
    checks = rule_checks(section, ship, girder, loads, condition_of(section, girder))
    return {check.name: check.required / check.offered for check in checks}


def size_flanges(kind: HullType, length: float, hull: Hull, scantlings: Scantlings) -> Flanges:
    """The thinnest flanges with which every rule check passes by the margin."""
    flanges, ship = np.ones(2), generic_ship(length, hull)
    for _ in range(_ITERATIONS):
        sized = float(flanges[0]), float(flanges[1])
        used = utilisations(generic_section(kind, length, sized, hull, scantlings), ship)
        upper = max(used["deck modulus"], used["inertia"], used["ultimate sagging"])
        lower = max(used["bottom modulus"], used["ultimate hogging"])
        need = scantlings.margin * np.array([upper, lower])
        if np.all((np.abs(need - 1) < _TOLERANCE) | ((need < 1) & (flanges == 1))):
            return sized
        flanges = np.maximum(flanges * need**1.2, 1)
    raise InputError(f"no {kind} of {length:.0f} m meets the rules. Check hulls and scantlings.")
