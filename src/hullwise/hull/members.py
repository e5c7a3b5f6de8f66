"""The plates and stiffeners of a section as users give them, with guards against wrong units."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, model_validator

from hullwise.schema import Count, Fault, Model, Name, NonNegative, Number, refuse

Group = Literal["deck", "side", "bottom", "inner_bottom", "internal"]
GROUPS: tuple[Group, ...] = get_args(Group)
"""The structural groups, in the order of the last axis of every wastage array."""

Part = Literal["plate", "web", "flange"]
PARTS: tuple[Part, ...] = get_args(Part)


def within(low: float, high: float, unit: str) -> AfterValidator:
    """A range wide enough for any hull, and narrow enough to catch another unit."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(
                f"{value:g} is outside {low:,.10g} to {high:,.10g} {unit}. "
                f"Check the unit and the decimal mark: give it in {unit}."
            )
        return value

    return AfterValidator(check)


def _none_if_zero(value: float | None) -> float | None:
    return value or None


Coordinate = Annotated[Number, within(-100, 100, "m")]
Thickness = Annotated[Number, within(1, 200, "mm")]
Width = Annotated[Number, within(10, 5000, "mm")]
Span = Annotated[Number, within(0.05, 30, "m")]
YieldStress = Annotated[Number, within(100, 1500, "MPa")]


class Plate(Model):
    """A strake, as the line of its mid-thickness from (y1, z1) to (y2, z2) [m], with z upwards."""

    name: Name
    """Unique in the section."""
    group: Group
    """The group with which it and its stiffeners corrode."""
    y1: Coordinate
    """m: the first end, from the centreline."""
    z1: Coordinate
    """m: the height of the first end."""
    y2: Coordinate
    """m: the second end, from the centreline."""
    z2: Coordinate
    """m: the height of the second end."""
    thickness: Thickness
    """mm: as built."""
    yield_stress: YieldStress
    """MPa: of its steel."""
    span: Span
    """m: between the web frames or floors that carry its stiffeners."""
    frame_spacing: Span | None = None
    """m: between transverse frames, where that is less than `span`."""
    radius: Annotated[Number, within(0.01, 1000, "m")] | None = None
    """m: it makes the plate an arc that bulges away from the middle of the section."""
    hard_corner: bool = False
    """It yields without buckling, as a rounded gunwale does."""
    corrosion_addition: NonNegative = 0
    """mm: half of it comes off the plate and its stiffeners in checks on net scantlings."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        chord = math.hypot(self.y2 - self.y1, self.z2 - self.z1)
        if chord * 1000 < self.thickness:
            message = f"the plate is {chord:g} m wide, less than its thickness. Give its ends in m."
            refuse([(("y2",), message)])
        if self.radius is not None and self.radius < chord / 2 * (1 - 1e-6):
            message = f"an arc between these ends needs at least {chord / 2:.4g} m. Correct it."
            refuse([(("radius",), message)])
        if self.corrosion_addition >= self.thickness:
            message = f"this is not below the thickness, {self.thickness:g} mm. Give it in mm."
            refuse([(("corrosion_addition",), message)])
        return self


class Stiffener(Model):
    """One longitudinal, or `count` like ones. Sizes are in mm.

    The first has its root at (y, z) [m], and the rest follow at `spacing` towards the plate's
    second end. Without y and z the row is centred on the plate, evenly if `spacing` is left out.
    """

    plate: Name
    """The name of the plate that it stands on."""
    profile: Literal["flat", "angle", "tee", "bulb"]
    """The shape of its cross-section."""
    web_height: Width
    """mm: without the flange; for a bulb, its whole height."""
    web_thickness: Thickness
    """mm: as built."""
    flange_width: Annotated[NonNegative | None, AfterValidator(_none_if_zero)] = None
    """mm: for an angle or a tee."""
    flange_thickness: Annotated[NonNegative | None, AfterValidator(_none_if_zero)] = None
    """mm: for an angle or a tee."""
    y: Coordinate | None = None
    """m: the root of the first, from the centreline."""
    z: Coordinate | None = None
    """m: the height of the root of the first."""
    count: Count = 1
    """How many stand in the row."""
    spacing: Width | None = None
    """mm: from one to the next. Default: evenly spread."""
    towards: Literal["up", "down", "inboard", "outboard"] | None = None
    """The side of the plate that it stands on. Default: that facing the middle of the section."""
    yield_stress: YieldStress | None = None
    """MPa: of its steel. Default: the plate's."""
    span: Span | None = None
    """m: between its supports. Default: the plate's."""

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        if (data.get("y") is None) != (data.get("z") is None):
            missing = "y" if data.get("y") is None else "z"
            yield (missing,), "a position needs both y and z. Give both, or neither."

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        faults: list[Fault] = []
        for key, low, high in (("flange_width", 10, 2000), ("flange_thickness", 1, 200)):
            value = getattr(self, key)
            if self.profile in ("flat", "bulb"):
                if value:
                    message = f"a {self.profile} has no flange. Remove it, or use angle or tee."
                    faults.append(((key,), message))
            elif value is None:
                faults.append(((key,), f"the profile '{self.profile}' needs this. Add it, in mm."))
            elif not low <= value <= high:
                message = f"{value:g} is outside {low} to {high} mm. Check the unit: give it in mm."
                faults.append(((key,), message))
        if self.web_height <= self.web_thickness:
            faults.append((("web_height",), "the web is no higher than it is thick. Use mm."))
        if self.profile == "bulb" and self.web_height < 40:
            faults.append((("web_height",), "a bulb is at least 40 mm high. Give it in mm."))
        if not faults and (self.flange_thickness or 0) > (self.flange_width or 0):
            faults.append((("flange_width",), "the flange is thicker than it is wide. Use mm."))
        if self.y is not None and self.count > 1 and self.spacing is None:
            faults.append((("spacing",), "a row that starts at y and z needs it. Add it, in mm."))
        if faults:
            refuse(faults)
        return self

    @property
    def scantlings(self) -> tuple[float, float, float, float]:
        """Web height and thickness, flange width and thickness; a bulb as its equivalent angle."""
        if self.profile == "bulb":
            return equivalent_angle(self.web_height, self.web_thickness)
        flange = self.flange_width or 0.0, self.flange_thickness or 0.0
        return self.web_height, self.web_thickness, *flange


def equivalent_angle(height: float, thickness: float) -> tuple[float, float, float, float]:
    """The angle [mm] that stands for a bulb flat. IACS UR S11A."""
    flange_thickness = height / 9.2 - 2
    widening = 1.1 + (120 - height) ** 2 / 3000 if height <= 120 else 1.0
    flange_width = widening * (thickness + height / 6.7 - 2)
    return height - flange_thickness, thickness, flange_width, flange_thickness


class Gauging(Model):
    """One thickness reading [mm] on a plate, or on the web or flange of one of its stiffeners."""

    plate: Name
    """The name of the plate."""
    thickness: Annotated[Number, within(0.5, 200, "mm")]
    """mm: the reading."""
    part: Part = "plate"
    """What was gauged."""
    as_built: Thickness | None = None
    """mm: it says which stiffener was gauged, where those of the plate differ in thickness."""
