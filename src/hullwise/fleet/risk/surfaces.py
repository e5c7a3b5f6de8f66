"""Response surfaces: the ultimate moments of a generic hull, by its length and its wastage.

The share of its strength that a section keeps is a full quadratic in the length and in the five
groups' wastage. The strength as built, like the thicknesses, is interpolated between the lengths
at which a section was sized.
"""

import hashlib
import json
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.fleet.risk.parameter_tables import Hull, Scantlings
from hullwise.fleet.risk.sections import generic_section, generic_ship, size_flanges
from hullwise.fleet.spellings import HullType
from hullwise.hull.girder import Girder, section_properties
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import ByMode
from hullwise.hull.section import Section
from hullwise.hull.surface import Quadratic, fit_quadratic
from hullwise.hull.ultimate import ultimate_moments
from hullwise.schema import faults_of

REACH = 0.5
"""The share of a group's thickness up to which a surface is fitted. More counts as this much."""
LENGTHS = 9
RANDOM_STATES = 50
HELD_OUT_STATES = 25


@dataclass(frozen=True, eq=False)
class HullSurface:
    """Moments are over the rule's hogging moment, still water plus wave. Modes are in rows."""

    fingerprint: str
    """Of the parameters that it was fitted for."""
    lengths: Array
    """Rule lengths [m]. Up to `stress_range`, each array has one column for each."""
    flanges: Array
    thickness: Array
    """The mean of each group's plating [mm]."""
    intact: Array
    stress_range: Array
    """In the deck [MPa], from the hogging to the sagging rule wave moment."""
    still_water: Array
    wave: Array
    constant: Array
    linear: Array
    square: Array
    mean_error: Array
    worst_error: Array
    """Relative, against the full method, at lengths and states that the fit did not see."""

    def at(self, table: Array, length: ArrayLike) -> Array:
        """A table's rows, on the last axis. Beyond the range, those of its nearer end."""
        place, knots = np.log(length), np.log(self.lengths)
        return np.stack([np.interp(place, knots, row) for row in np.atleast_2d(table)], axis=-1)

    def moments(self, length: Array, share: Array) -> ByMode[Array]:
        """`share` is wastage over thickness, with the groups on its last axis."""
        x, intact = _variables(self.lengths, length, share), self.at(self.intact, length)
        kept = (Quadratic(self.constant[k], self.linear[k], self.square[k])(x) for k in (0, 1))
        return ByMode(*(np.maximum(part, 0) * intact[..., k] for k, part in enumerate(kept)))

    def section(self, kind: HullType, length: float, hull: Hull, scantlings: Scantlings) -> Section:
        length = float(np.clip(length, self.lengths[0], self.lengths[-1]))
        upper, lower = self.at(self.flanges, length).tolist()
        return generic_section(kind, length, (upper, lower), hull, scantlings)

    def to_dict(self) -> dict[str, Any]:
        rounded = np.vectorize(lambda value: float(f"{value:.6g}"))
        arrays = {f.name: rounded(getattr(self, f.name)).tolist() for f in fields(self)[1:]}
        return {"fingerprint": self.fingerprint} | arrays

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(data["fingerprint"], *(np.array(data[f.name]) for f in fields(cls)[1:]))


def _variables(lengths: Array, length: ArrayLike, share: Array) -> Array:
    size = np.interp(np.log(length), np.log(lengths[[0, -1]]), [0.0, 1.0])
    sizes = np.broadcast_to(np.asarray(size)[..., None], (*share.shape[:-1], 1))
    return np.concatenate([np.minimum(share / REACH, 1), sizes], axis=-1)


def fingerprint(hull: Hull, scantlings: Scantlings) -> str:
    values = [part.model_dump(exclude={"source", "rule_length"}) for part in (hull, scantlings)]
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class _Design:
    """One section that is sized to the rules."""

    flanges: tuple[float, float]
    girder: Girder
    thickness: Array
    unit: float
    stress_range: float

    @classmethod
    def of(cls, kind: HullType, length: float, hull: Hull, scantlings: Scantlings) -> Self:
        try:
            flanges = size_flanges(kind, length, hull, scantlings)
        except ValidationError as error:
            reason = faults_of(error)[0][1]
            message = f"the hulls and scantlings give no sound {kind} of {length:.0f} m: {reason}"
            raise InputError(message) from None
        girder = Girder.of(generic_section(kind, length, flanges, hull, scantlings))
        ship = generic_ship(length, hull)
        wave = ship.wave_moments()
        stress = sum(wave) / float(section_properties(girder).deck_modulus) / 1000
        unit = ship.still_water_moments().hogging + wave.hogging
        return cls(flanges, girder, girder.group_means(girder.thickness), unit, stress)

    def moments(self, share: Array) -> Array:
        return np.array(ultimate_moments(self.girder, share * self.thickness)) / self.unit


@lru_cache(maxsize=16)
def fit_surface(kind: HullType, hull: Hull, scantlings: Scantlings) -> HullSurface:
    """Fit on the 32 corner states and on random ones at each length; test between the lengths."""
    rng, groups = np.random.default_rng(0), len(GROUPS)
    lengths = np.geomspace(*hull.lengths, LENGTHS)
    designs = [_Design.of(kind, length, hull, scantlings) for length in lengths.tolist()]
    corners = np.array(list(product((0.0, REACH), repeat=groups)))
    x, moments = [], []
    for length, design in zip(lengths, designs, strict=True):
        shares = np.vstack([corners, _random_shares(rng, RANDOM_STATES)])
        x.append(_variables(lengths, length, shares))
        moments.append(design.moments(shares))
    intact = np.array(moments)[..., :1]
    kept = np.hstack(list(np.array(moments) / intact))
    fits = [fit_quadratic(np.vstack(x), row, falling=range(groups)) for row in kept]
    ship = generic_ship(float(lengths[0]), hull)
    tables: tuple[Array, ...] = (
        lengths,
        np.array([design.flanges for design in designs]).T,
        np.array([design.thickness for design in designs]).T,
        intact[..., 0].T,
        np.array([design.stress_range for design in designs]),
        np.array(ship.still_water_moments()) / designs[0].unit,
        np.array(ship.wave_moments()) / designs[0].unit,
        *(np.array([getattr(fit, f.name) for fit in fits]) for f in fields(Quadratic)),
    )
    name = fingerprint(hull, scantlings)
    untested, misses = HullSurface(name, *tables, *np.zeros((2, 2))), []
    for length in np.sqrt(lengths[1:] * lengths[:-1]).tolist():
        shares = _random_shares(rng, HELD_OUT_STATES)
        exact = _Design.of(kind, length, hull, scantlings).moments(shares)
        misses.append(np.abs(np.array(untested.moments(np.array(length), shares)) / exact - 1))
    errors = np.hstack(misses)
    return replace(untested, mean_error=errors.mean(1), worst_error=errors.max(1))


def _random_shares(rng: np.random.Generator, count: int) -> Array:
    """Lightly wasted states are as common as heavily wasted ones."""
    return REACH * rng.random((count, len(GROUPS))) * np.sqrt(rng.random((count, 1)))


@cache
def shipped_surfaces() -> dict[HullType, HullSurface]:
    stored = json.loads(files(__package__).joinpath("surfaces.json").read_text("utf-8"))
    return {kind: HullSurface.from_dict(data) for kind, data in stored.items()}


def surface_for(kind: HullType, hull: Hull, scantlings: Scantlings) -> HullSurface:
    """The shipped one, unless the parameters describe another section."""
    shipped = shipped_surfaces()[kind]
    same = shipped.fingerprint == fingerprint(hull, scantlings)
    return shipped if same else fit_surface(kind, hull, scantlings)
