"""Rank ships for inspection. To start from a file, see hullwise.files.fleet."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from itertools import compress
from typing import Any, TypeVar

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.errors import InputError, Problem, unknown
from hullwise.fleet import reasons
from hullwise.fleet.dimensions import (
    QUANTITIES,
    dimension_defaults,
    dimension_laws,
    estimate_dimensions,
)
from hullwise.fleet.port_state.detention_model import DetentionModel, detention_probabilities
from hullwise.fleet.port_state.flag_lists import FlagStanding, published_flag_list
from hullwise.fleet.port_state.profiles import risk_profiles
from hullwise.fleet.port_state.rules import Rules, published_rules
from hullwise.fleet.ranked import ORDERS, SIZES, HullCondition, Order, RankedShip, Ranking
from hullwise.fleet.risk.assessment import CAUSES, Assessed, Fleet, assess
from hullwise.fleet.risk.consequences import CONSEQUENCES, consequences
from hullwise.fleet.risk.cracks import places
from hullwise.fleet.risk.evidence import read_evidence
from hullwise.fleet.risk.indicators import read_indicators
from hullwise.fleet.risk.life_saving import outfits
from hullwise.fleet.risk.nodes import weights_of
from hullwise.fleet.risk.parameter_tables import APPLIANCES, ZONES
from hullwise.fleet.risk.parameters import Parameters, default_parameters
from hullwise.fleet.ships import Performance, Ship
from hullwise.fleet.spellings import ShipType
from hullwise.probability.fault_tree import FaultTree
from hullwise.sources import ASSUMED, Default

REGIMES = ("paris", "tokyo")
T = TypeVar("T")
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Settings:
    """All that a ranking depends on, beside the ships and the day."""

    trees: Mapping[str, FaultTree]
    """For each of APPLIANCES."""
    parameters: Parameters = field(default_factory=default_parameters)
    dimension_laws: Mapping[str, Any] = field(default_factory=dimension_laws)
    rules: Rules = field(default_factory=published_rules)
    regime: str = "paris"
    flag_list: Mapping[str, FlagStanding] | None = None
    class_list: Mapping[str, Performance | None] | None = None
    """The two lists are those of `regime`. They also feed the risk model."""
    detention_model: DetentionModel | None = None
    inspecting_state: str | None = None
    by: Order = "risk"

    def __post_init__(self) -> None:
        if self.regime not in REGIMES:
            raise InputError(unknown("regime", self.regime, REGIMES))
        if self.by not in ORDERS:
            raise InputError(unknown("order", self.by, ORDERS))
        if self.detention_model is None and (self.by == "detention" or self.inspecting_state):
            what = "ranking by detention" if self.by == "detention" else "an inspecting State"
            raise InputError(f"{what} needs --model, a file that `hullwise fleet fit` has written.")


def rank_ships(
    ships: Sequence[Ship], as_of: date, settings: Settings, *, progress: Progress | None = None
) -> Ranking:
    """Ships of equal risk keep their order."""
    parameters = settings.parameters
    trees = (
        Default(f"fault tree of {name}", f"{tree.probability():.3g} a launch, when new", ASSUMED)
        for name, tree in settings.trees.items()
    )
    defaults = (*parameters.defaults(), *trees, *dimension_defaults(settings.dimension_laws))
    empty = Ranking(as_of, settings.by, settings.regime, (), (), (), {}, parameters, defaults)
    if not ships:
        return empty
    run = _Run(ships, as_of, settings)
    rows: list[int] = []
    columns: dict[str, list[Any]] = {entry.name: [] for entry in fields(RankedShip)[1:]}
    for batch in assess(run.fleet, parameters, settings.trees):
        rows += batch.rows.tolist()
        for name, values in run.columns(batch).items():
            columns[name] += values
        if progress:
            progress("Ranking", len(rows) / len(ships))
    first = columns[ORDERS[settings.by].field]
    order = np.lexsort(np.array([rows, columns["risk"], first]) * [[1], [-1], [-1]])
    made = list(map(RankedShip, (order.argsort() + 1).tolist(), *columns.values()))
    ranked = tuple(made[index] for index in order.tolist())
    notes = {name: profiles.warnings for name, profiles in run.profiles.items()}
    warnings = tuple(dict.fromkeys([*run.warnings, *notes[settings.regime]]))
    return replace(empty, ships=ranked, warnings=warnings, regime_notes=notes)


def _rounded(values: Array, figures: int = 3) -> Any:
    """As lists of short numbers, so that the output is the same on every machine."""
    values = np.where(values < 1e-18, 0.0, values)
    shift = figures - 1 - np.floor(np.log10(np.where(values > 0, values, 1)))
    up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
    rounded = np.round(values * up / down) * down / up
    if figures > 3:
        return rounded.tolist()
    # Most are alike, and share one object: a long list spends its time on memory.
    distinct, places = np.unique(rounded, return_inverse=True)
    return distinct.astype(object)[places.reshape(rounded.shape)].tolist()


class _Run:
    """What is worked out for the whole list, before the batches."""

    def __init__(self, ships: Sequence[Ship], as_of: date, settings: Settings) -> None:
        self.ships, self.settings, parameters = ships, settings, settings.parameters
        self.warnings: list[Problem] = []
        flag_list = settings.flag_list
        if flag_list is None and any(ship.flag and not ship.flag_list for ship in ships):
            flag_list, self.warnings = published_flag_list("paris", as_of)
        self.sizes = estimate_dimensions(ships, settings.dimension_laws)
        appliances, self.usual_outfit = outfits(ships, parameters)
        self.not_modelled = [_not_modelled(ship) for ship in ships]
        self.fleet = Fleet(
            hulls=[ship.type.hull for ship in ships],
            age=np.array([ship.age(as_of) for ship in ships], dtype=float),
            length=self.sizes.length.value,
            appliances=appliances,
            partly_modelled=np.array([bool(parts) for parts in self.not_modelled], dtype=float),
            indicators=read_indicators(ships, parameters, flag_list, settings.class_list),
            evidence=read_evidence(ships, parameters, as_of),
            consequences=consequences(ships, self.sizes, parameters),
        )
        self.warnings += self.fleet.indicators.warnings + self.fleet.evidence.warnings
        self.profiles = {
            name: risk_profiles(
                ships,
                name,
                as_of,
                flag_list=settings.flag_list if name == settings.regime else None,
                class_list=settings.class_list if name == settings.regime else None,
                rules=settings.rules,
            )
            for name in REGIMES
        }
        self.detention = [None] * len(ships)
        if model := settings.detention_model:
            state = settings.inspecting_state
            if state and all(effect.name != "inspecting_state" for effect in model.effects):
                raise InputError("this detention model does not use the inspecting State. Omit it.")
            found = detention_probabilities(model, ships, as_of, inspecting_state=state)
            self.detention = _rounded(found.probability, 6)
            self.warnings += found.warnings

    def columns(self, batch: Assessed) -> dict[str, Sequence[Any]]:
        """Each field of RankedShip but its rank, for the ships of a batch."""
        fleet, parameters, rows = self.fleet, self.settings.parameters, batch.rows.tolist()
        ships, money = [self.ships[row] for row in rows], fleet.consequences
        ages = [None if math.isnan(age) else age for age in np.round(fleet.age[rows], 2).tolist()]
        risk, low, high = _rounded(batch.risk.T, 6)
        by_cause = _named(CAUSES, _rounded(batch.by_cause, 6))
        failing = _named(APPLIANCES, _rounded(batch.launch_failure), zeros=False)
        losses = _named(CONSEQUENCES, _rounded(money.costs[rows] @ weights_of(3)))
        hulls, (sizes, estimated) = _hulls(batch, parameters), self._sizes(batch.rows)
        leading = map(reasons.main_cause, by_cause, ages, hulls, batch.by_target.tolist(), failing)
        why = [
            (
                lead,
                *reasons.sentence("On record", fleet.evidence.found[row]),
                *reasons.sentence("Raised by", fleet.indicators.adverse[row]),
                reasons.stake(loss, size.get("persons", 0), parameters.valuation.currency),
                *reasons.caveats(self.not_modelled[row], size_known=self.sizes.size_known[row]),
            )
            for row, lead, loss, size in zip(rows, leading, losses, sizes, strict=True)
        ]
        unknown = [
            ("type",) * (ship.type is ShipType.UNKNOWN)
            + ("age",) * (age is None)
            + fleet.indicators.unknown[row]
            for row, ship, age in zip(rows, ships, ages, strict=True)
        ]
        reported, trees = fleet.evidence.reported[rows], self.settings.trees
        profiles = ([found.ships[row] for row in rows] for found in self.profiles.values())
        return {
            "ship": ships,
            "age": ages,
            "risk": risk,
            "risk_low": low,
            "risk_high": high,
            "risk_by_cause": by_cause,
            "failure_probability": _rounded(batch.failure_probability, 6),
            "launch_failure": failing,
            "consequences": losses,
            "hull": hulls,
            "sizes": sizes,
            "estimated": estimated,
            "unknown": unknown,
            "not_modelled": [self.not_modelled[row] for row in rows],
            "reasons": why,
            "inspect": reasons.where_to_look(
                batch, ships[0].type.hull, reported, parameters, trees
            ),
            "profiles": _named(REGIMES, zip(*profiles, strict=True)),
            "detention_probability": [self.detention[row] for row in rows],
        }

    def _sizes(self, rows: IntArray) -> tuple[list[dict[str, float]], list[tuple[str, ...]]]:
        """The sizes that were used, and the names of all that was estimated."""
        money, found = self.fleet.consequences, [getattr(self.sizes, q) for q in QUANTITIES]
        sizes = np.column_stack([*(e.value[rows] for e in found), np.ceil(money.persons[rows, 1])])
        guessed = [*(e.log_sd[rows] > 0 for e in found), money.persons_estimated[rows]]
        sizes = np.where(np.column_stack(guessed), _rounded(sizes), sizes)
        names = (*SIZES, "life_saving_appliances")
        marks = np.column_stack([*guessed, self.usual_outfit[rows]]).tolist()
        return _named(SIZES, sizes.tolist(), zeros=False), [
            tuple(compress(names, m)) for m in marks
        ]


def _named(
    names: Sequence[str], rows: Iterable[Sequence[T]], *, zeros: bool = True
) -> list[dict[str, T]]:
    if zeros:
        return [dict(zip(names, row, strict=True)) for row in rows]
    return [dict(compress(zip(names, row, strict=True), row)) for row in rows]


def _hulls(batch: Assessed, parameters: Parameters) -> Sequence[HullCondition | None]:
    if (found := batch.structure) is None:
        return [None] * len(batch.rows)
    columns = (
        found.collapse,
        found.thickness,
        found.wastage[..., 0],
        found.wastage[..., 1],
        found.breakdown,
    )
    names = [name for zone in ZONES for name in places(parameters.cracks, zone)]
    at = _named(names, _rounded(found.places, 2), zeros=False)
    cracks, growth = _named(ZONES, _rounded(found.cracked)), _rounded(found.growth.T)
    return list(map(HullCondition, *map(_rounded, columns), cracks, at, *growth))


def _not_modelled(ship: Ship) -> tuple[str, ...]:
    # Throw-over rafts and evacuation slides have no fault tree.
    none_carried = ship.davit_lifeboats == 0 and not (
        ship.free_fall_lifeboats or ship.davit_liferafts
    )
    return reasons.HULL_PARTS * (ship.type.hull is None) + (reasons.GEAR_PART,) * none_carried
