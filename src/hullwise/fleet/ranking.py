"""Rank ships for inspection. To start from a file, see hullwise.files.fleet."""

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from hullwise.arrays import Array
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
from hullwise.fleet.risk.parameters import APPLIANCES, ZONES, Parameters, default_parameters
from hullwise.fleet.ships import Performance, Ship
from hullwise.fleet.spellings import ShipType
from hullwise.probability.fault_tree import FaultTree

REGIMES = ("paris", "tokyo")
HULL_PARTS = ("corrosion", "fatigue", "hull girder")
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


@contextmanager
def collector_paused() -> Iterator[None]:
    """A long list makes millions of objects and no cycles: to search them doubles the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def rank_ships(
    ships: Sequence[Ship], as_of: date, settings: Settings, *, progress: Progress | None = None
) -> Ranking:
    """Ships of equal risk keep their order."""
    parameters = settings.parameters
    defaults = (*parameters.defaults(), *dimension_defaults(settings.dimension_laws))
    empty = Ranking(as_of, settings.by, settings.regime, (), (), (), {}, parameters, defaults)
    if not ships:
        return empty
    run = _Run(ships, as_of, settings)
    entries: list[tuple[int, dict[str, Any]]] = []
    for batch in assess(run.fleet, parameters, settings.trees):
        entries += zip(batch.rows.tolist(), run.entries(batch), strict=True)
        if progress:
            progress("Ranking", len(entries) / len(ships))
    first = ORDERS[settings.by].field
    entries.sort(key=lambda entry: (-entry[1][first], -entry[1]["risk"], entry[0]))
    ranked = tuple(RankedShip(rank, **entry) for rank, (_, entry) in enumerate(entries, 1))
    notes = {name: profiles.warnings for name, profiles in run.profiles.items()}
    warnings = tuple(dict.fromkeys([*run.warnings, *notes[settings.regime]]))
    return replace(empty, ships=ranked, warnings=warnings, regime_notes=notes)


def _rounded(values: Array, figures: int = 3) -> Any:
    """As lists of short numbers, so that the output is the same on every machine."""
    values = np.where(values < 1e-18, 0.0, values)
    shift = figures - 1 - np.floor(np.log10(np.where(values > 0, values, 1)))
    up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
    return (np.round(values * up / down) * down / up).tolist()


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

    def entries(self, batch: Assessed) -> Iterator[dict[str, Any]]:
        """The fields of each RankedShip, but for its rank."""
        fleet, rows, parameters = self.fleet, batch.rows, self.settings.parameters
        money, estimates = fleet.consequences, [getattr(self.sizes, name) for name in QUANTITIES]
        sizes = np.column_stack([*(e.value[rows] for e in estimates), money.persons[rows, 1]])
        guessed = np.column_stack(
            [*(e.log_sd[rows] > 0 for e in estimates), money.persons_estimated[rows]]
        )
        sizes = np.where(guessed, _rounded(sizes), sizes)
        sizes[:, -1] = np.ceil(sizes[:, -1])
        reported = fleet.evidence.reported[rows]
        hull_type = fleet.hulls[rows[0]]
        columns = zip(
            rows.tolist(),
            np.round(fleet.age[rows], 2).tolist(),
            _rounded(batch.risk, 6),
            _rounded(batch.by_cause, 6),
            _rounded(batch.failure_probability, 6),
            _rounded(batch.launch_failure),
            _rounded(money.costs[rows] @ weights_of(3)),
            _hulls(batch, parameters),
            sizes.tolist(),
            guessed.tolist(),
            batch.by_target.tolist(),
            reasons.where_to_look(batch, hull_type, reported, parameters, self.settings.trees),
            strict=True,
        )
        for (
            row,
            age,
            risk,
            parts,
            chance,
            launch,
            costs,
            hull,
            size,
            guess,
            targets,
            look,
        ) in columns:
            ship, left_out = self.ships[row], self.not_modelled[row]
            age = None if ship.year_built is None and ship.date_built is None else age
            by_cause = dict(zip(CAUSES, parts, strict=True))
            failing = {name: p for name, p in zip(APPLIANCES, launch, strict=True) if p}
            losses = dict(zip(CONSEQUENCES, costs, strict=True))
            estimated = [name for name, is_so in zip(SIZES, guess, strict=True) if is_so]
            lacking = ["type"] * (ship.type is ShipType.UNKNOWN) + ["age"] * (age is None)
            yield {
                "ship": ship,
                "age": age,
                "risk": risk[0],
                "risk_low": risk[1],
                "risk_high": risk[2],
                "risk_by_cause": by_cause,
                "failure_probability": chance,
                "launch_failure": failing,
                "consequences": losses,
                "hull": hull,
                "sizes": {n: x for n, x in zip(SIZES, size, strict=True) if x or n != "teu"},
                "estimated": (
                    *estimated,
                    *["life_saving_appliances"] * int(self.usual_outfit[row]),
                ),
                "unknown": (*lacking, *fleet.indicators.unknown[row]),
                "not_modelled": left_out,
                "reasons": (
                    reasons.main_cause(by_cause, age, hull, targets, failing),
                    *reasons.sentence("On record", fleet.evidence.found[row]),
                    *reasons.sentence("Raised by", fleet.indicators.adverse[row]),
                    reasons.stake(losses, size[-1], parameters.valuation.currency),
                    *_caveats(ship, left_out, size_known=bool(self.sizes.size_known[row])),
                ),
                "inspect": look,
                "profiles": {name: found.ships[row] for name, found in self.profiles.items()},
                "detention_probability": self.detention[row],
            }


def _hulls(batch: Assessed, parameters: Parameters) -> Sequence[HullCondition | None]:
    if (found := batch.structure) is None:
        return [None] * len(batch.rows)
    columns = (
        found.collapse,
        found.thickness,
        found.wastage[..., 0],
        found.wastage[..., 1],
        found.breakdown,
        found.cracked,
    )
    names = [name for zone in ZONES for name in places(parameters.cracks, zone)]
    at = [
        {name: chance for name, chance in zip(names, chances, strict=True) if chance}
        for chances in _rounded(found.places, 2)
    ]
    rows = zip(*map(_rounded, columns), at, *_rounded(found.growth.T), strict=True)
    return list(map(HullCondition._make, rows))


def _not_modelled(ship: Ship) -> tuple[str, ...]:
    # Throw-over rafts and evacuation slides have no fault tree.
    none_carried = ship.davit_lifeboats == 0 and not (
        ship.free_fall_lifeboats or ship.davit_liferafts
    )
    return HULL_PARTS * (ship.type.hull is None) + ("life-saving appliances",) * none_carried


def _caveats(ship: Ship, left_out: tuple[str, ...], *, size_known: bool) -> Iterator[str]:
    if ship.type.hull is None:
        yield (
            "Partly modelled: there is no hull model for this type, so it is allowed the worst "
            "of the four generic hulls."
        )
    if "life-saving appliances" in left_out:
        yield "Partly modelled: no fault tree fits its survival craft, so the usual ones stand in."
    if not size_known:
        yield "No size is given, so it is taken as typical of its type."
