"""A cross-section of the hull that corrodes, and collapses under the still-water and wave moment.

The probabilities are those of `hullwise hull`: groups corrode independently, and the model
uncertainties are averaged in each year, so a year survived earns no credit for the strength.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from hullwise.arrays import Array
from hullwise.deterioration.hazard import HazardModel
from hullwise.deterioration.model import Damage, DamageKind, Values
from hullwise.hull.collapse import collapse_probability_by_mode
from hullwise.hull.condition import condition_of
from hullwise.hull.doubts import defaults_used, doubts
from hullwise.hull.girder import Girder
from hullwise.hull.loads import girder_loads
from hullwise.hull.members import GROUPS, Group
from hullwise.hull.modes import ByMode
from hullwise.hull.section import Section
from hullwise.hull.surface import ResponseSurface, fit_response_surface
from hullwise.hull.wastage import Corrosion, slowed_wastage, wastage
from hullwise.probability.distributions import Distribution
from hullwise.schema import Fault, refuse
from hullwise.sources import ASSUMED, Default

_REACH = 0.4  # of each group's mean thickness, up to which the response surface is fitted
_KEYS = ("rate", "coating_life", "exponent")
_SHARES = np.linspace(0, 1.05, 526)  # of the as-built ultimate moment


class HullGirder(HazardModel):
    """One member is one section. Its size is the mean wastage of the gauged groups' plating."""

    model: Literal["hull_girder"]
    section: Section
    """The path of a section file, or the section itself. It needs `ship` or `loads`."""
    corrosion: dict[Group, Corrosion] = Field(default_factory=dict)
    """In place of the section's own, group by group."""
    gauged_groups: Annotated[tuple[Group, ...], Field(min_length=1)] | None = None
    """The groups whose plating gives the size. Default: all that corrode."""
    size_measure: Literal["wastage"] = "wastage"
    """What the sizes measure."""

    @field_validator("section", mode="before")
    @classmethod
    def _check_loaded(cls, given: object) -> object:
        if isinstance(given, str):
            raise ValueError("a path is read only from a case file. Give the section itself.")
        return given

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        if girder_loads(self.section.ship, self.section.loads) is None:
            faults.append(
                (("section",), "collapse needs the section's 'ship' or 'loads'. Add one.")
            )
        present = {plate.group for plate in self.section.plates}
        for group in self.corrosion.keys() - present:
            faults.append((("corrosion", group), "the section has no such plates. Remove it."))
        if not self._corroding:
            message = (
                "nothing corrodes, so there is nothing to plan. Add it here or in the section."
            )
            faults.append((("corrosion",), message))
        for index, group in enumerate(self.gauged_groups or ()):
            if self._corroding and group not in self._corroding:
                message = f"'{group}' has no plates that corrode. Add them, or leave it out."
                faults.append((("gauged_groups", index), message))
        if faults:
            refuse(faults)
        return self

    @property
    def _corroding(self) -> dict[Group, Corrosion]:
        given = self.section.corrosion | self.corrosion
        present = {plate.group for plate in self.section.plates}
        return {group: given[group] for group in GROUPS if group in given and group in present}

    @property
    def _steel(self) -> "_Steel":
        return _steel_of(_Keyed(self.section))

    @property
    def size_weights(self) -> Array:
        """What each of the five groups' wastage counts in the size: its share of the width."""
        girder = self._steel.girder
        widths = np.bincount(girder.group, girder.plate_widths, len(GROUPS))
        widths *= [group in (self.gauged_groups or self._corroding) for group in GROUPS]
        return np.asarray(widths / widths.sum())

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        groups = {
            group: dict(each)
            | slowed_wastage(each.rate, each.coating_life, each.exponent.expectation, factor)
            for group, each in self._corroding.items()
        }
        return {"corrosion": groups}

    @property
    def damages(self) -> tuple[Damage, ...]:
        # Collapse has no size of its own. By half the thickness it is all but certain.
        half = float(self.size_weights @ self._steel.thickness) / 2
        return (Damage("corrosion", half, "wastage"),)

    def variables(self) -> dict[str, Distribution]:
        groups = self._corroding.items()
        return {f"{group}.{key}": getattr(model, key) for key in _KEYS for group, model in groups}

    def _wastage(self, values: Values, age: Array) -> Array:
        """mm, with the groups on the last axis."""
        lost = {
            group: wastage(
                age,
                rate=values[f"{group}.rate"],
                coating_life=values[f"{group}.coating_life"],
                exponent=values[f"{group}.exponent"].clip(0.01, 10),
            )
            for group in self._corroding
        }
        return np.stack(np.broadcast_arrays(*(lost.get(group, 0.0) for group in GROUPS)), axis=-1)

    def sizes(self, values: Values, age: Array) -> list[Array]:
        return [self._wastage(values, age) @ self.size_weights]

    def log_hazard(self, values: Values, age: Array) -> Array:
        return self._steel.log_hazard(self._wastage(values, age))

    def _time_step(self) -> float:
        return 1.0

    def _stretch(self, names: list[str]) -> tuple[Array, Array]:
        """The net is at its best on its first axes: those along which size and risk rise."""
        steps = np.vstack([np.eye(len(names)), -np.eye(len(names))])
        scores = dict(zip(names, steps.T, strict=True))
        still = np.zeros(len(steps))
        values = {n: v.from_normal(scores.get(n, still)) for n, v in self.variables().items()}
        coated = max(model.coating_life.expectation for model in self._corroding.values())
        late, early = np.array([coated + 15]), np.array([coated + 3])
        changes = [self.sizes(values, late)[0], self.log_hazard(values, late)]
        changes.append(self.sizes(values, early)[0])
        slopes = np.array([np.subtract(*np.split(change, 2)) for change in changes])
        axes = np.linalg.qr(slopes.T, mode="complete")[0].T
        axes *= np.where(axes @ slopes[1] < 0, -1, 1)[:, None]
        return axes, np.array([2.0, 1.5, *np.ones(len(names))])[: len(names)]

    def defaults(self) -> tuple[Default, ...]:
        found = [replace(each, name=f"section.{each.name}") for each in defaults_used(self.section)]
        if self.gauged_groups is None:
            source = f"{ASSUMED}: a girth belt gauges every group that corrodes"
            found.append(Default("gauged_groups", ", ".join(self._corroding), source))
        return tuple(each for each in found if not each.name.startswith("section.criteria"))

    def doubts(self) -> Iterator[Fault]:
        for path, message in doubts(self.section):
            yield ("section", *path), message
        if self.section.gaugings:
            girder = self._steel.girder
            loss = girder.group_means(condition_of(self.section, girder).loss[:, 0])
            message = (
                "the section's gaugings are not used in a case. Give them as a finding: measured, "
                f"size {self.size_weights @ loss:.2f} at time {self.section.age:g}."
            )
            yield ("section",), message
        worst = max(error.worst for error in self._steel.strength.surface.errors)
        if worst > 0.05:
            message = f"the response surface of the ultimate moments is up to {worst:.1%} out."
            yield ("section",), f"{message} Check the ages that matter with `hullwise hull`."


class _Keyed:
    """A section as the key of a cache, by all that its strength and loads depend on."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.key = tuple(
            value for name, value in section if name not in ("name", "corrosion", "gaugings")
        )

    def __hash__(self) -> int:
        return hash(self.section.plates[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self.key == other.key


@dataclass(frozen=True)
class _Strength:
    surface: ResponseSurface
    as_built: ByMode[Array]
    log_hazards: ByMode[Array]
    """At `_SHARES` of the moment as built."""


class _Steel:
    def __init__(self, section: Section) -> None:
        self.section, self.girder = section, Girder.of(section)
        self.thickness = self.girder.group_means(self.girder.thickness)

    @cached_property
    def strength(self) -> _Strength:
        loads = girder_loads(self.section.ship, self.section.loads)
        if loads is None:
            raise ValueError("the section has no loads")
        surface = fit_response_surface(self.girder, _REACH * self.thickness)
        as_built = surface(0.0)
        chances = collapse_probability_by_mode(ByMode(*(_SHARES * m for m in as_built)), loads)
        hazards = (-np.log1p(-np.minimum(chance, 1 - 1e-12)) for chance in chances)
        return _Strength(surface, as_built, ByMode(*map(np.log, hazards)))

    def log_hazard(self, lost: Array) -> Array:
        strength = self.strength
        modes = zip(strength.surface(lost), strength.as_built, strength.log_hazards, strict=True)
        hogging, sagging = (np.interp(left / new, _SHARES, logs) for left, new, logs in modes)
        return np.asarray(np.logaddexp(hogging, sagging))


@lru_cache(maxsize=64)
def _steel_of(keyed: _Keyed) -> _Steel:
    return _Steel(keyed.section)
