"""What a list says about how a ship is kept and traded, as factors on the causes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import Problem
from hullwise.fleet.port_state.flag_lists import FlagStanding
from hullwise.fleet.risk.evidence import levelled
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.risk.words import Vocabulary
from hullwise.fleet.ships import Performance, Ship
from hullwise.fleet.spellings import class_society, folded

_USE = ("owner_changes", "trade_area", "cargo", "port_calls", "time_in_ballast")
_NAMES = ("flag", "class", "company", *_USE)
_KEEPERS = ("flag", "flag_list", "class_society", "class_performance", "company_performance")
_facts = attrgetter(*_KEEPERS, "manager", *_USE)
_Reading = tuple[tuple[float, ...], tuple[str, ...], tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Indicators:
    """A row for each ship."""

    score: Array
    """The mean of the upkeep score."""
    score_sd: Array
    waves: Array
    """The 5, 50 and 95 % points of the wave factor, which are equal where the trade is known."""
    climate: Array
    wear: Array
    """Factors on the rates of corrosion, in the order of WEARS."""
    adverse: list[tuple[str, ...]]
    """In words, the indicators that raise the risk."""
    unknown: list[tuple[str, ...]]
    warnings: list[Problem]


def read_indicators(
    ships: Sequence[Ship],
    parameters: Parameters,
    flag_list: Mapping[str, FlagStanding] | None,
    class_list: Mapping[str, Performance | None] | None,
) -> Indicators:
    reader = _Reader(parameters, flag_list, class_list or {})
    rows, adverse, unknown = zip(*map(reader.read, ships), strict=True)
    table = np.array(rows)
    lacking = np.array([len(names) for names in unknown])
    return Indicators(
        score=levelled(table[:, 0], parameters.upkeep.most),
        score_sd=np.sqrt(1 + lacking * parameters.uncertainty.unknown_indicator_sd**2),
        waves=table[:, 1:4],
        climate=table[:, 4],
        wear=table[:, 5:],
        adverse=list(adverse),
        unknown=list(unknown),
        warnings=reader.trades.warnings() + reader.cargoes.warnings(),
    )


class _Reader:
    def __init__(
        self,
        parameters: Parameters,
        flag_list: Mapping[str, FlagStanding] | None,
        class_list: Mapping[str, Performance | None],
    ) -> None:
        self.parameters, self.flag_list, self.class_list = parameters, flag_list, class_list
        upkeep, effect = parameters.upkeep, "taken as not given, which widens the range"
        self.managers = {folded(name): score for name, score in upkeep.managers.items()}
        self.classes = {class_society(name): score for name, score in upkeep.classes.items()}
        self.trades, self.cargoes = (
            Vocabulary(what, {name: entry.words for name, entry in entries.items()}, effect)
            for what, entries in (("trade area", parameters.trades), ("cargo", parameters.cargoes))
        )
        self.known: dict[object, _Reading] = {}

    def read(self, ship: Ship) -> _Reading:
        areas = self.trades.names(ship.trade_area, ship.row)
        cargoes, facts = self.cargoes.names(ship.cargo, ship.row), _facts(ship)
        if (reading := self.known.get(facts)) is None:
            reading = self.known[facts] = self._reading(ship, areas, cargoes)
        return reading

    def _reading(self, ship: Ship, areas: tuple[str, ...], cargoes: tuple[str, ...]) -> _Reading:
        given, law = self.parameters, self.parameters.corrosion
        scores = (self._flag(ship), self._class(ship), self._company(ship), self._owners(ship))
        known = sorted(filter(None, scores), reverse=True)
        adverse = [words for score, words in known if score > 0]

        trades = [given.trades[name] for name in areas]
        waves, climate = given.uncertainty.unknown_waves, 1.0
        if trades:
            harshest = max(trade.waves for trade in trades)
            if harshest > waves[1]:
                adverse.append(f"a harsh trade ({ship.trade_area})")
            waves, climate = (harshest,) * 3, max(trade.corrosion for trade in trades)
        cargo = max((given.cargoes[name].corrosion for name in cargoes), default=1.0)
        if cargo > 1:
            adverse.append(f"a cargo that attacks steel ({ship.cargo})")
        calls = ballast = 1.0
        if ship.port_calls is not None:
            calls = ((1 + ship.port_calls / law.usual_port_calls) / 2) ** law.port_call_power
            if ship.port_calls >= 2 * law.usual_port_calls:
                adverse.append(f"{ship.port_calls:,.0f} port calls a year")
        if ship.time_in_ballast is not None:
            excess = ship.time_in_ballast - law.usual_time_in_ballast
            ballast = max(1 + law.ballast_slope * excess, 0.1)
            if excess > 0.15:
                adverse.append(f"{100 * ship.time_in_ballast:.0f} % of the time in ballast")

        found = (*scores, trades or None, cargoes or None, ship.port_calls, ship.time_in_ballast)
        unknown = tuple(name for name, value in zip(_NAMES, found, strict=True) if value is None)
        score = sum(score for score, _ in known)
        return (score, *waves, climate, cargo, calls, ballast), tuple(adverse), unknown

    def _flag(self, ship: Ship) -> tuple[float, str] | None:
        scores, listed = self.parameters.upkeep.flag, ship.flag_list
        if listed is None:
            if self.flag_list is None or not ship.flag:
                return None
            listed = standing.list if (standing := self.flag_list.get(ship.flag)) else None
        if listed is None:
            return scores["unlisted"], "a flag that is on no performance list"
        return scores[listed], f"a {listed}-listed flag"

    def _class(self, ship: Ship) -> tuple[float, str] | None:
        upkeep, society = self.parameters.upkeep, ship.class_society
        if level := ship.class_performance or self.class_list.get(society or ""):
            return upkeep.class_performance[level], f"a class society of {level} performance"
        if society:
            return self.classes.get(society, upkeep.other_class), f"its class ({society})"
        return None

    def _company(self, ship: Ship) -> tuple[float, str] | None:
        if level := ship.company_performance:
            score = self.parameters.upkeep.company_performance[level]
            return score, f"a company of {level} performance"
        if ship.manager and self.managers and (name := folded(ship.manager)) in self.managers:
            return self.managers[name], f"its manager ({ship.manager})"
        return None

    def _owners(self, ship: Ship) -> tuple[float, str] | None:
        if ship.owner_changes is None:
            return None
        upkeep = self.parameters.upkeep
        beyond = min(ship.owner_changes, upkeep.most_owner_changes) - upkeep.usual_owner_changes
        return upkeep.owner_change * beyond, f"{ship.owner_changes} changes of owner"
