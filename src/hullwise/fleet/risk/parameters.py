"""All parameters of the risk model, checked as a whole, and their sources."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Self

from pydantic import model_validator

from hullwise.errors import unknown
from hullwise.fleet.risk.parameter_tables import (
    Cargo,
    CoatingGrades,
    Corrosion,
    CorrosionLaw,
    Cracks,
    DeckWeld,
    Failures,
    GrowthLaw,
    Hull,
    Inspection,
    Kind,
    LifeSaving,
    Loss,
    Price,
    Scantlings,
    Trade,
    Uncertainty,
    Upkeep,
    UsualOutfit,
    Valuation,
    Zone,
)
from hullwise.fleet.shipped import shipped_tables
from hullwise.fleet.spellings import HullType, ShipType
from hullwise.hull import defaults as hull_defaults
from hullwise.hull.loads import LoadStatistics
from hullwise.schema import Fault, Model, refuse
from hullwise.sources import Default


class Parameters(Model):
    uncertainty: Uncertainty
    upkeep: Upkeep
    trades: dict[str, Trade]
    cargoes: dict[str, Cargo]
    corrosion_law: CorrosionLaw
    corrosion: Corrosion
    cracks: Cracks
    growth_law: GrowthLaw
    deck_weld: DeckWeld
    life_saving: LifeSaving
    failures: Failures
    loads: LoadStatistics
    scantlings: Scantlings
    hulls: dict[HullType, Hull]
    valuation: Valuation
    loss: Loss
    prices: dict[str, Price]
    types: dict[ShipType, Kind]
    outfit: UsualOutfit
    inspection: Inspection
    coating_grades: CoatingGrades

    @classmethod
    def from_tables(cls, tables: Mapping[str, Any]) -> Self:
        """From the form of the file, where one source may stand for all prices or all types."""
        data = dict(tables)
        for name in ("prices", "types"):
            if isinstance(rows := data.get(name), dict):
                shared = {"source": rows.get("source", "assumed")}
                data[name] = {
                    key: shared | row if isinstance(row, dict) else row
                    for key, row in rows.items()
                    if key != "source"
                }
        return cls.model_validate(data)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if faults := [*self._name_faults(), *self._value_faults()]:
            refuse(faults)
        return self

    def _name_faults(self) -> Iterator[Fault]:
        surfaces = self.corrosion.surfaces
        for hull, areas in self.corrosion.areas.items():
            for group, area in areas.items():
                for name in area.surfaces:
                    if name not in surfaces:
                        yield (
                            ("corrosion", "areas", hull, group),
                            unknown("surface", name, surfaces),
                        )
        for ship_type, kind in self.types.items():
            if kind.price not in self.prices:
                yield ("types", ship_type.value, "price"), unknown("price", kind.price, self.prices)

    def _value_faults(self) -> Iterator[Fault]:
        cracks = self.cracks
        for key, count in (
            ("by_age", len(set(cracks.ages))),
            ("by_size", len(cracks.size_edges) + 1),
            ("by_workmanship", len(cracks.workmanship_shares)),
        ):
            if len(getattr(cracks, key)) != count:
                yield ("cracks", key), f"give {count} factors: one for each class."
        if len(set(cracks.ages)) < len(cracks.ages):
            yield ("cracks", "ages"), "an age is given twice. Remove one."
        if abs(sum(cracks.workmanship_shares) - 1) > 1e-6:
            yield ("cracks", "workmanship_shares"), "the shares must add up to 1."
        zone_of: dict[str, Zone] = {}
        for hull, zones in cracks.zones.items():
            for name, zone in zones.items():
                if any(zone_of.setdefault(place, name) != name for place in zone.places):
                    yield ("cracks", "zones", hull, name), "a place is in two zones. Rename one."
                if abs(sum(zone.places.values()) - 1) > 1e-6:
                    message = "the shares must add up to 1. Give 0 to a place that you leave out."
                    yield ("cracks", "zones", hull, name, "places"), message
        for hull, shape in self.hulls.items():
            if shape.lengths[1] < 1.2 * shape.lengths[0]:
                yield ("hulls", hull, "lengths"), "the second must be a fifth above the first."
            if shape.opening < 0.3 if hull != "tanker" else shape.opening:
                yield ("hulls", hull, "opening"), "give 0 for a tanker, and else 0.3 or more."
        outfits = {("types", name.value, "outfit"): k.outfit for name, k in self.types.items()}
        for path, counts in (*outfits.items(), (("outfit", "counts"), self.outfit.counts)):
            if counts and not any(counts.values()):
                yield path, "an outfit needs an appliance. Give one a count above 0."
        if self.corrosion.breakdown_when_new >= self.corrosion_law.breakdown_at_coating_life:
            yield ("corrosion", "breakdown_when_new"), "give less than at the coating life."

    def defaults(self) -> list[Default]:
        """Every table with its source, for reports."""
        found = list(_described("", self.model_dump(mode="json", exclude={"loads"}), ""))
        for key, value in self.loads.model_dump(mode="json", exclude_none=True).items():
            name, own = f"loads.{key}", key in self.loads.model_fields_set
            given = Default(name, _shown(value), "given in the parameters")
            found.append(given if own else hull_defaults.described(name))
        return found


def _described(name: str, table: Mapping[str, Any], source: str) -> Iterator[Default]:
    source = table.get("source", source)
    inner = {
        key: value
        for key, value in table.items()
        if isinstance(value, dict) and (not source or any(map(_is_table, value.values())))
    }
    own = [key for key in table if key not in inner and key not in ("source", "words")]
    if own:
        yield Default(name, "; ".join(f"{key} = {_shown(table[key])}" for key in own), source)
    for key, value in inner.items():
        yield from _described(f"{name}.{key}".lstrip("."), value, source)


def _is_table(value: object) -> bool:
    return isinstance(value, dict)


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{key}: {_shown(item)}" for key, item in value.items()) + ")"
    if isinstance(value, list):
        return "[" + ", ".join(map(_shown, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def default_tables() -> dict[str, Any]:
    return shipped_tables("risk/parameters.toml")


@cache
def default_parameters() -> Parameters:
    return Parameters.from_tables(default_tables())
