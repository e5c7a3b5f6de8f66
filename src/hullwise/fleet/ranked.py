"""A ranking of a fleet, and its forms as JSON and as a table."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, NamedTuple, Self

from pydantic_core import to_json

from hullwise.arguments import checked
from hullwise.errors import InputError, Problem
from hullwise.fleet.dimensions import QUANTITIES
from hullwise.fleet.port_state.profiles import RiskProfile
from hullwise.fleet.risk.assessment import CAUSES
from hullwise.fleet.risk.consequences import CONSEQUENCES
from hullwise.fleet.risk.parameter_tables import APPLIANCES
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.ships import Ship, SkippedRow
from hullwise.hull.members import GROUPS
from hullwise.sources import Default
from hullwise.version import STAMP

Order = Literal["risk", "failure", "detention"]


class Criterion(NamedTuple):
    field: str
    words: str


ORDERS: dict[Order, Criterion] = {
    "risk": Criterion("risk", "yearly risk"),
    "failure": Criterion("failure_probability", "probability of losing the hull"),
    "detention": Criterion("detention_probability", "probability of detention"),
}
SIZES = (*QUANTITIES, "persons")
NOTICE = (
    "The money risk orders ships for inspection. It is not a calibrated forecast of losses: "
    "most of its parameters are assumed."
)


@dataclass(frozen=True, slots=True)
class HullCondition:
    """Of the generic hull that stands for a ship. Lists follow GROUPS."""

    collapse_probability: float
    thickness: list[float]
    wastage: list[float]
    """The median [mm]."""
    wastage_high: list[float]
    coating_breakdown: list[list[float]]
    """Of each area's two surfaces, if they were never recoated."""
    cracks: dict[str, float]
    crack_places: dict[str, float]
    """The chance that the worst crack of its zone is there."""
    crack_through: float
    """The chance that a crack in a deck weld, if there is one, is through the plate."""
    crack_critical: float


@dataclass(frozen=True, slots=True)
class RankedShip:
    rank: int
    ship: Ship
    age: float | None
    risk: float
    """The mean loss in a year, in the ranking's currency."""
    risk_low: float
    risk_high: float
    """About the 5 and 95 % points, and never short of the mean."""
    risk_by_cause: Mapping[str, float]
    failure_probability: float
    """Of losing the hull in a year. Where the hull is not modelled, this is the allowance."""
    launch_failure: Mapping[str, float]
    """For each appliance that is carried, the chance that it fails when launched."""
    consequences: Mapping[str, float]
    """What the loss of the ship costs."""
    hull: HullCondition | None
    sizes: Mapping[str, float]
    estimated: tuple[str, ...]
    unknown: tuple[str, ...]
    not_modelled: tuple[str, ...]
    reasons: tuple[str, ...]
    inspect: tuple[str, ...]
    profiles: Mapping[str, RiskProfile]
    """By regime."""
    detention_probability: float | None

    @property
    def label(self) -> str:
        ship = self.ship
        return ship.name or (f"IMO {ship.imo}" if ship.imo else f"Line {ship.row}")

    @property
    def main_cause(self) -> str:
        return max(self.risk_by_cause, key=self.risk_by_cause.__getitem__)

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(to_json(self._record({}))))

    def _record(self, known: dict[int, dict[str, Any]]) -> dict[str, Any]:
        """`known` keeps the JSON of profiles, which most ships share with many others."""
        ship, profiles = self.ship, {}
        for regime, profile in self.profiles.items():
            if id(profile) not in known:
                known[id(profile)] = profile.to_dict()
            profiles[regime] = known[id(profile)]
        return {
            "rank": self.rank,
            "imo": ship.imo,
            "name": ship.name,
            "risk": self.risk,
            "risk_low": self.risk_low,
            "risk_high": self.risk_high,
            "risk_by_cause": self.risk_by_cause,
            "failure_probability": self.failure_probability,
            "detention_probability": self.detention_probability,
            "reasons": self.reasons,
            "inspect": self.inspect,
            "row": ship.row,
            "type": ship.type.value,
            "flag": ship.flag,
            "year_built": ship.year_built,
            "age": self.age,
            **self.sizes,
            "estimated": self.estimated,
            "unknown": self.unknown,
            "not_modelled": self.not_modelled,
            "notes": ship.notes,
            "consequences": self.consequences,
            "launch_failure": self.launch_failure,
            "hull": self.hull,
            **profiles,
        }


@dataclass(frozen=True)
class Ranking:
    as_of: date
    by: Order
    regime: str
    """The one that the budget, the terminal and the report go by."""
    ships: tuple[RankedShip, ...]
    """The first to board comes first."""
    skipped: tuple[SkippedRow, ...]
    warnings: tuple[Problem, ...]
    regime_notes: Mapping[str, tuple[Problem, ...]]
    """The warnings of each regime. Those of `regime` are in `warnings` too."""
    parameters: Parameters
    defaults: tuple[Default, ...]
    files: tuple[tuple[str, str], ...] = ()
    """The name and the SHA-256 of each file that was read, the list first."""
    others: tuple[RankedShip, ...] = ()
    """Ranked, but left out by `top` or `within_budget`."""
    selection: str = ""
    """What those are outside of, such as "the top 10"."""

    @property
    def currency(self) -> str:
        return self.parameters.valuation.currency

    @property
    def headline(self) -> str:
        count, shown = len(self.ships) + len(self.others), f": {self.selection}" * bool(self.others)
        ships = f"{count:,} ship{'s' * (count != 1)}"
        return f"{ships} ranked by {ORDERS[self.by].words} on {self.as_of}{shown}"

    @checked
    def top(self, count: int) -> Self:
        return self._kept(list(self.ships), count, f"the top {count:,}")

    @checked
    def within_budget(self, inspections: int) -> Self:
        """Ships that the regime says must be inspected (priority I), and then the highest."""

        def optional(ship: RankedShip) -> bool:
            return ship.profiles[self.regime].priority != "I"

        queue = sorted(self.ships, key=optional)
        chosen = self._kept(queue, inspections, f"the budget of {inspections:,}")
        if missed := sum(not optional(ship) for ship in queue[inspections:]):
            message = f"the budget leaves out {missed:,} of priority I, which must be inspected."
            return replace(chosen, warnings=(*self.warnings, Problem(message)))
        return chosen

    def _kept(self, queue: list[RankedShip], count: int, selection: str) -> Self:
        if count < 1:
            raise InputError(f"{selection} holds no ship. Give 1 or more.")
        kept, others = (
            tuple(sorted(part, key=lambda ship: ship.rank))
            for part in (queue[:count], [*queue[count:], *self.others])
        )
        return replace(self, ships=kept, others=others, selection=selection)

    def summary(self) -> dict[str, Any]:
        """`to_dict` without its ships."""
        skipped: list[dict[str, Any]] = [{"row": s.row, "reason": s.reason} for s in self.skipped]
        skipped += [
            {"row": ship.ship.row, "reason": f"outside {self.selection}", "rank": ship.rank}
            for ship in self.others
        ]
        return {
            **STAMP,
            "as_of": self.as_of.isoformat(),
            "ranked_by": self.by,
            "regime": self.regime,
            "currency": self.currency,
            "notice": NOTICE,
            "areas": list(GROUPS),
            "warnings": [str(warning) for warning in self.warnings],
            "regime_notes": {name: list(map(str, x)) for name, x in self.regime_notes.items()},
            "skipped": sorted(skipped, key=lambda entry: entry["row"]),
        }

    def to_dict(self) -> dict[str, Any]:
        """Every row of the list is in `ships` or in `skipped`."""
        return dict(json.loads("".join(self.json_parts())))

    def json_parts(self) -> Iterator[str]:
        """`to_dict` as JSON in ASCII, piece by piece, so that a long list takes little memory."""
        yield json.dumps(self.summary())[:-1] + ', "ships": ['
        known: dict[int, dict[str, Any]] = {}
        for start in range(0, len(self.ships), 100):
            # Five times as fast as the json module on so many numbers.
            text = to_json(
                [ship._record(known) for ship in self.ships[start : start + 100]]
            ).decode()
            if not text.isascii():
                text = re.sub(r"[^\x00-\x7f]+", lambda found: json.dumps(found[0])[1:-1], text)
            yield "," * bool(start) + text[1:-1]
        yield "]}\n"

    def table(self) -> tuple[list[str], Iterator[list[object]]]:
        """A header, and a row for each ship and then for each row that was skipped."""
        regimes = [f"{name}_{key}" for name in self.regime_notes for key in _PROFILE]
        header = [
            *("rank", "imo", "name", "type", "flag", "year_built"),
            *("risk", "risk_low", "risk_high", "currency", "reasons", "inspect", "not_modelled"),
            *(f"risk_{cause}" for cause in CAUSES),
            *("failure_probability", "detention_probability", *regimes),
            *(f"loss_{name}" for name in CONSEQUENCES),
            *(f"wastage_{group}" for group in GROUPS),
            *(f"failure_{name}" for name in APPLIANCES),
            *(*SIZES, "estimated", "unknown", "notes", "row", "skipped"),
        ]

        def rows() -> Iterator[list[object]]:
            yield from (_row(ship, self.currency) for ship in self.ships)
            for entry in self.skipped:
                yield [*[None] * (len(header) - 2), entry.row, entry.reason]

        return header, rows()


_PROFILE = ("profile", "points", "priority", "window_opens", "window_closes")


def _row(ranked: RankedShip, currency: str) -> list[object]:
    ship = ranked.ship
    return [
        *(ranked.rank, ship.imo, ship.name, ship.type.value, ship.flag, ship.year_built),
        *(ranked.risk, ranked.risk_low, ranked.risk_high, currency, " ".join(ranked.reasons)),
        *("; ".join(ranked.inspect), "; ".join(ranked.not_modelled)),
        *ranked.risk_by_cause.values(),
        *(ranked.failure_probability, ranked.detention_probability),
        *(
            value
            for p in ranked.profiles.values()
            for value in (p.profile, p.points, p.priority, *(p.window or (None, None)))
        ),
        *ranked.consequences.values(),
        *(ranked.hull.wastage if ranked.hull else [None] * len(GROUPS)),
        *map(ranked.launch_failure.get, APPLIANCES),
        *map(ranked.sizes.get, SIZES),
        *("; ".join(ranked.estimated), "; ".join(ranked.unknown), " ".join(ship.notes)),
        *(ship.row, None),
    ]
