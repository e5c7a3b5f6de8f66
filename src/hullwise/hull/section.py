"""A cross-section of a hull with its ship, loads, corrosion and gaugings: the input model."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hullwise.errors import unknown
from hullwise.hull import defaults
from hullwise.hull.geometry import Layout, lay_out
from hullwise.hull.loads import Criteria, Loads, Ship
from hullwise.hull.members import Coordinate, Gauging, Group, Plate, Stiffener, within
from hullwise.hull.wastage import Age, Corrosion
from hullwise.schema import Fault, Model, Name, Number, refuse

MAX_PLATES = 500
MAX_STIFFENERS = 2000
MAX_GAUGINGS = 20_000
_ROLLING_ALLOWANCE = 1.15
"""New steel may be somewhat thicker than drawn. A reading beyond this is a slip."""


class Section(Model):
    """The longitudinal steel at one frame, as built. It holds values only, never a file's path."""

    format: Literal[1] = 1
    """The version of the section format."""
    name: Name = "Midship section"
    """A title."""
    half: bool = False
    """The members are those at y ≥ 0. Those on the centreline are given at their full size."""
    youngs_modulus: Annotated[Number, within(50_000, 300_000, "MPa")] = defaults.value(
        "youngs_modulus"
    )
    """MPa: of the steel."""
    deck_height: Coordinate | None = None
    """m: the z at which the deck modulus is taken. Default: the deck at side."""
    plates: tuple[Plate, ...]
    """The strakes."""
    stiffeners: tuple[Stiffener, ...] = ()
    """The longitudinals."""
    ship: Ship | None = None
    """The main particulars, from which the rules give the loads."""
    loads: Loads = Field(default_factory=Loads)
    """The bending moments and their scatter."""
    criteria: Criteria = Field(default_factory=Criteria)
    """Overrides of the acceptance criteria."""
    corrosion: dict[Group, Corrosion] = Field(default_factory=dict)
    """The wastage of each group."""
    service_life: Annotated[Number, within(1, 100, "years")] = 25
    """years: the end of the curve against age."""
    age: Age | None = None
    """years: today, and the age at which the gaugings were taken."""
    gaugings: tuple[Gauging, ...] = ()
    """Thickness readings."""

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        for check in (self._size_faults, self._name_faults, self._value_faults):
            if faults := list(check()):
                refuse(faults)
        layout = self.layout()
        heights = layout.joints[:, 1]
        if self.deck_height is not None and not (
            layout.middle[1] < self.deck_height <= heights.max() + 0.2 * layout.extent[1]
        ):
            message = f"the section reaches z = {heights.max():g} m. Give a height near its top."
            refuse([(("deck_height",), message)])
        return self

    def layout(self) -> Layout:
        return lay_out(self.plates, self.stiffeners, half=self.half)

    def as_built_thicknesses(self) -> dict[tuple[str, str], set[float]]:
        """By plate name and part: the thicknesses [mm] that a gauging can refer to."""
        found = {(plate.name, "plate"): {plate.thickness} for plate in self.plates}
        for stiffener in self.stiffeners:
            found.setdefault((stiffener.plate, "web"), set()).add(stiffener.web_thickness)
            if thickness := stiffener.flange_thickness:
                found.setdefault((stiffener.plate, "flange"), set()).add(thickness)
        return found

    def _size_faults(self) -> Iterator[Fault]:
        if not self.plates:
            yield ("plates",), "there are no plates. Add them."
        for key, count, limit in (
            ("plates", len(self.plates), MAX_PLATES),
            ("stiffeners", sum(row.count for row in self.stiffeners), MAX_STIFFENERS),
            ("gaugings", len(self.gaugings), MAX_GAUGINGS),
        ):
            if count > limit:
                yield (key,), f"{count:,} {key} are over the limit of {limit:,}. Give fewer."

    def _name_faults(self) -> Iterator[Fault]:
        names: dict[str, None] = {}
        for index, plate in enumerate(self.plates):
            if plate.name in names:
                yield ("plates", index, "name"), f"'{plate.name}' names two plates. Rename one."
            names[plate.name] = None
        messages: dict[str, str] = {}
        for key, rows in (("stiffeners", self.stiffeners), ("gaugings", self.gaugings)):
            for index, name in enumerate(row.plate for row in rows):
                if name not in names:
                    if name not in messages:  # the search for a near name is slow
                        messages[name] = unknown("plate", name, names if len(messages) < 50 else "")
                    if len(messages) <= 50:
                        yield (key, index, "plate"), messages[name]

    def _value_faults(self) -> Iterator[Fault]:
        if self.ship is None and self.loads.model_dump() != Loads().model_dump():
            for key in ("still_water", "wave"):
                if getattr(self.loads, key) is None:
                    yield ("loads", key), "without 'ship' the rules cannot supply it. Add either."
        if self.gaugings and not self.age:
            yield ("age",), "gaugings need the ship's age when they were taken. Give it, above 0."
        thicknesses = self.as_built_thicknesses()
        for index, gauging in enumerate(self.gaugings):
            options = thicknesses.get((gauging.plate, gauging.part), set())
            if fault := _gauging_fault(gauging, options):
                yield ("gaugings", index, fault[0]), fault[1]


def _gauging_fault(gauging: Gauging, as_built: set[float]) -> tuple[str, str] | None:
    what = f"the {gauging.part} of '{gauging.plate}'"
    listed = " or ".join(f"{thickness:g}" for thickness in sorted(as_built))
    if not as_built:
        return "part", f"'{gauging.plate}' has no stiffener with a {gauging.part}. Correct it."
    if gauging.as_built is None and len(as_built) > 1:
        return "as_built", f"{what} may be {listed} mm as built. Say which, under 'as_built'."
    if gauging.as_built is not None and gauging.as_built not in as_built:
        return "as_built", f"the section gives {what} as {listed} mm. Correct one of the two."
    thickness = gauging.as_built or max(as_built)
    if gauging.thickness > _ROLLING_ALLOWANCE * thickness:
        return "thickness", (
            f"{gauging.thickness:g} mm is above the as-built {thickness:g} mm. "
            "Check the decimal mark and the plate's name."
        )
    return None
