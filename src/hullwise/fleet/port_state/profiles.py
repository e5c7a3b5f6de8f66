"""The Paris and Tokyo MoU ship risk profile, inspection window and priority."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from operator import attrgetter
from typing import Any, Literal

from hullwise.errors import Problem
from hullwise.fleet.dimensions import QUANTITIES
from hullwise.fleet.port_state.flag_lists import FlagStanding, published_flag_list
from hullwise.fleet.port_state.history import MONTHS_ON_RECORD, History, add_months, history
from hullwise.fleet.port_state.rules import Profile, Regime, Rules, published_rules
from hullwise.fleet.ships import Performance, Ship
from hullwise.fleet.spellings import ShipType

Priority = Literal["I", "II", "none"]
_Range = tuple[int, int]
"""The points that are certain, and the most that the unknown could make them."""
_UNLISTED = FlagStanding(None)
_IRRELEVANT = {
    *("row", "imo", "name", "type_as_given", "manager", "other", "notes", *QUANTITIES),
    *("owner_changes", "trade_area", "port_calls", "cargo", "time_in_ballast"),
    *("persons", "passengers", "crew", "davit_lifeboats", "free_fall_lifeboats", "davit_liferafts"),
}
_facts = attrgetter(*(entry.name for entry in fields(Ship) if entry.name not in _IRRELEVANT))


@dataclass(frozen=True, slots=True)
class RiskProfile:
    """A ship's standing on the facts given. What is unknown scores nothing and rules out low."""

    profile: Profile | None
    """None where the type or the age is unknown and the rest does not settle it."""
    points: int
    scored: tuple[tuple[str, int], ...]
    """Each parameter that gave points."""
    possible: tuple[Profile, ...]
    """The profiles that the ship could have, given what is unknown. Just one if it is certain."""
    unknown: tuple[str, ...]
    window: tuple[date, date] | None
    """When it opens and when it closes. Needs the date of the last inspection."""
    priority: Priority | None
    """I must be inspected, II may be. None if it cannot be told."""
    expanded: bool | None
    """Whether an expanded inspection is due, in a regime that has them."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "profile": self.profile,
            "points": self.points,
            "scored": dict(self.scored),
            "possible": list(self.possible),
            "unknown": list(self.unknown),
            "window": self.window and [day.isoformat() for day in self.window],
            "priority": self.priority,
            "expanded": self.expanded,
        }


@dataclass(frozen=True)
class RiskProfiles:
    rules: Regime
    ships: tuple[RiskProfile, ...]
    """In the order of the ships given."""
    warnings: tuple[Problem, ...]


def risk_profiles(
    ships: Sequence[Ship],
    regime: str,
    as_of: date,
    *,
    flag_list: Mapping[str, FlagStanding] | None = None,
    class_list: Mapping[str, Performance | None] | None = None,
    rules: Rules | None = None,
) -> RiskProfiles:
    """Each ship's profile under `regime` (`paris` or `tokyo`).

    `flag_list`, by flag code, replaces the published list that hullwise holds. `class_list` is by
    class society. A ship's own `flag_list` and `class_performance` override both.
    """
    in_force, warnings = (rules or published_rules()).in_force(regime, as_of)
    if flag_list is None and any(ship.flag and not ship.flag_list for ship in ships):
        flag_list, about_list = published_flag_list(regime, as_of)
        warnings += about_list
    if any(i.authority is None and i.detained is not None for s in ships for i in s.inspections):
        message = f"inspections that name no authority are counted as {in_force.title} ones."
        warnings.append(Problem(message))
    # In a long list many ships are alike in all that counts.
    known: dict[object, RiskProfile] = {}
    found = []
    for ship in ships:
        facts = _facts(ship)
        if (profile := known.get(facts)) is None:
            profile = known[facts] = risk_profile(ship, in_force, as_of, flag_list, class_list)
        found.append(profile)
    return RiskProfiles(in_force, tuple(found), tuple(warnings))


def risk_profile(
    ship: Ship,
    rules: Regime,
    as_of: date,
    flag_list: Mapping[str, FlagStanding] | None = None,
    class_list: Mapping[str, Performance | None] | None = None,
) -> RiskProfile:
    past = history(ship, as_of, rules.name)
    flag = _flag(ship, flag_list)
    society: str | None = ship.class_performance
    if society is None and class_list is not None and ship.class_society:
        society = class_list.get(ship.class_society) or "unlisted"
    ranges = _points(ship, rules, as_of, past, flag, society)
    least, most = map(sum, zip(*ranges.values(), strict=True))

    criteria = _low_risk_criteria(ship, as_of, past, flag, society)
    can_be_high = most >= rules.high_risk_from
    possible: tuple[Profile, ...]
    profile: Profile | None
    if least >= rules.high_risk_from:
        profile, possible = "high", ("high",)
    elif all(criteria.values()):
        profile, possible = "low", ("low", "high") if can_be_high else ("low",)
    else:
        profile, possible = "standard", ("standard", "high") if can_be_high else ("standard",)
        if False not in criteria.values():
            possible = ("low", *possible)
    open_points = [name for name, (low, high) in ranges.items() if low < high]
    open_criteria = [name for name, met in criteria.items() if met is None and "low" in possible]
    if len(possible) > 1 and (ship.type is ShipType.UNKNOWN or ship.year_built is None):
        profile = None

    window = None
    if profile and past.last_inspection:
        opens, closes = (add_months(past.last_inspection, m) for m in rules.windows[profile])
        window = (opens, closes)
    expanded = None
    if rules.expanded_inspections and profile:
        expanded = profile == "high" or bool(ranges["type"][0] and ranges["age"][0])
    return RiskProfile(
        profile,
        least,
        tuple((name, low) for name, (low, _) in ranges.items() if low),
        possible,
        tuple(dict.fromkeys(open_points + open_criteria)),
        window,
        _priority(ship, rules, as_of, past, window),
        expanded,
    )


def _flag(ship: Ship, flag_list: Mapping[str, FlagStanding] | None) -> FlagStanding | None:
    listed = None if flag_list is None or not ship.flag else flag_list.get(ship.flag, _UNLISTED)
    if ship.flag_list is None or (listed and listed.list == ship.flag_list):
        return listed
    return FlagStanding(ship.flag_list)


def _either(points: int, applies: bool | None) -> _Range:
    return (0, points) if applies is None else (points * applies,) * 2


def _points(
    ship: Ship,
    rules: Regime,
    as_of: date,
    past: History,
    flag: FlagStanding | None,
    society: str | None,
) -> dict[str, _Range]:
    def poor(performance: str | None) -> bool | None:
        return None if performance is None else performance in ("low", "very low")

    vague = ship.type in (ShipType.UNKNOWN, ShipType.CARGO)  # a "cargo ship" may be a bulk carrier
    black = rules.black_flag_points
    if flag is None:
        flag_points = (0, max(black.values()))
    elif flag.list != "black":
        flag_points = (0, 0)
    elif flag.band:
        flag_points = (black[flag.band], black[flag.band])
    else:
        flag_points = (min(black.values()), max(black.values()))

    detained = None if past.detentions is None else past.detentions >= rules.detentions_from
    if detained is False and not past.complete and ship.past_detentions is None:
        detained = None
    each, over_five = rules.points_per_inspection_over_five, past.over_five or 0
    at_most = over_five
    if past.over_five is None or not past.complete:
        at_most = rules.high_risk_from if past.inspections is None else past.inspections
    return {
        "type": _either(rules.type_points, None if vague else ship.type in rules.risk_types),
        "age": _age_points(ship, rules, as_of),
        "flag": flag_points,
        "class performance": _either(rules.class_points, poor(society)),
        "company performance": _either(rules.company_points, poor(ship.company_performance)),
        "detentions": _either(rules.detention_points, detained),
        "deficiencies": (each * over_five, each * max(at_most, over_five)),
    }


def _age_points(ship: Ship, rules: Regime, as_of: date) -> _Range:
    older: bool | None = None
    if ship.date_built:
        older = add_months(ship.date_built, 12 * rules.older_than) < as_of
    elif ship.year_built and as_of.year - ship.year_built != rules.older_than:
        older = as_of.year - ship.year_built > rules.older_than
    return _either(rules.age_points, older)


def _low_risk_criteria(
    ship: Ship, as_of: date, past: History, flag: FlagStanding | None, society: str | None
) -> dict[str, bool | None]:
    def none(count: int | None) -> bool | None:
        return False if count else True if count == 0 and past.complete else None

    inspected = None if past.inspections is None else past.inspections > 0
    if inspected is None and past.last_inspection:
        inspected = past.last_inspection > add_months(as_of, -MONTHS_ON_RECORD)
    company = ship.company_performance
    return {
        "flag": None if flag is None else flag.list == "white",
        "flag audit": ship.flag_audited,
        "class performance": None if society is None else society == "high",
        "class recognition": ship.class_recognised,
        "company performance": None if company is None else company == "high",
        "inspections": inspected,
        "deficiencies": none(past.over_five),
        "detentions": none(past.detentions),
    }


def _priority(
    ship: Ship, rules: Regime, as_of: date, past: History, window: tuple[date, date] | None
) -> Priority | None:
    last = past.last_inspection
    longest = max(closes for _, closes in rules.windows.values())
    if last:
        overdue = as_of > (window[1] if window else add_months(last, longest))
    else:
        overdue = past.inspections == 0 and longest <= MONTHS_ON_RECORD
    if ship.overriding_factor or overdue:
        return "I"
    unexpected = rules.unexpected_factors and ship.unexpected_factor
    if last and past.last_detained and rules.months_after_detention:
        unexpected = unexpected or as_of > add_months(last, rules.months_after_detention)
    if unexpected or (window and as_of >= window[0]):
        return "II"
    return "none" if window else None
