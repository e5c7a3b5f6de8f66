"""Why a ship ranks where it does, and where on board to look, in words."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from hullwise.arrays import Array
from hullwise.fleet.port_state.profiles import RiskProfile
from hullwise.fleet.ranked import HullCondition, RankedShip
from hullwise.fleet.risk.assessment import Assessed
from hullwise.fleet.risk.evidence import CRACKS, GEAR
from hullwise.fleet.risk.life_saving import weakest_part
from hullwise.fleet.risk.parameter_tables import APPLIANCES, ZONES
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.spellings import HullType, flag_name
from hullwise.hull.members import GROUPS
from hullwise.probability.fault_tree import FaultTree

CAUSE_NAMES = {
    "corrosion": "corrosion",
    "fatigue": "fatigue",
    "life_saving": "life-saving",
    "overload": "overload",
    "not_modelled": "allowance",
}
APPLIANCE_NAMES: dict[str, str] = dict(
    zip(APPLIANCES, ("davit lifeboats", "free-fall lifeboat", "davit liferafts"), strict=True)
)
ZONE_NAMES: dict[str, str] = dict(zip(ZONES, ("deck", "shell", "bulkheads"), strict=True))
PARTLY = "* Partly modelled: its risk includes an allowance for the rest."
UNSURE = "? Facts that the list does not give could change the official profile."
PRIORITY = "Priority I must be inspected, and comes first in a budget. Priority II may be."
HULL_PARTS, GEAR_PART = ("corrosion", "fatigue", "hull girder"), "life-saving appliances"
_LOSSES = {"ship": "the ship", "cargo": "the cargo", "lives": "lives", "spill": "the spill"}
_PLAIN_AREAS = ("deck", "side shell", "bottom shell", "tank top", "ballast tanks and bulkheads")
_LEAST_SHARE, _LEAST_WEIGHT, _PLACES = 0.03, 0.25, 3


def where_to_look(
    batch: Assessed,
    hull: HullType | None,
    reported: Array,
    parameters: Parameters,
    trees: Mapping[str, FaultTree],
) -> list[tuple[str, ...]]:
    """The three places that carry most of the risk, and any other with a telling finding."""
    areas = [parameters.corrosion.areas[hull][g].name for g in GROUPS] if hull else _PLAIN_AREAS
    rules, age = parameters.life_saving, parameters.uncertainty.unknown_age[1]
    names = [f"{name} (wastage)" for name in areas]
    for zone in ZONES:
        shares = parameters.cracks.zones[hull][zone].places if hull else {ZONE_NAMES[zone]: 1.0}
        names.append(f"{max(shares, key=shares.__getitem__)} (cracks)")
    names += [
        f"{APPLIANCE_NAMES[name]} ({weakest_part(trees[name], rules, age)})" for name in APPLIANCES
    ]
    risk = batch.by_target
    order = np.argsort(-risk, axis=1, kind="stable")
    wanted = (order.argsort(axis=1) < _PLACES) & (risk >= _LEAST_SHARE * risk.sum(1, keepdims=True))
    found = reported >= _LEAST_WEIGHT
    found[:, GEAR] &= batch.launch_failure > 0
    chosen = np.take_along_axis(wanted | found, order, 1)
    ordered = np.array(names, dtype=object)[order]
    return list(map(tuple, map(compress, ordered.tolist(), chosen.tolist())))


def main_cause(
    by_cause: Mapping[str, float],
    age: float | None,
    hull: HullCondition | None,
    by_target: Sequence[float],
    launch_failure: Mapping[str, float],
) -> str:
    cause = max(by_cause, key=by_cause.__getitem__)
    share = f"{percent(by_cause[cause] / (sum(by_cause.values()) or 1))} of the risk"
    when = "at an unknown age" if age is None else f"at {age:.0f} year{'s' * (round(age) != 1)}"
    if cause == "life_saving":
        name = max(launch_failure, key=launch_failure.__getitem__, default=APPLIANCES[0])
        chance = percent(launch_failure.get(name, 0))
        fails = f"the chance of a failed launch of the {APPLIANCE_NAMES[name]} is {chance}"
        return f"Life-saving gear is {share}: {when}, {fails}."
    if hull is None:
        return f"An allowance for the hull {when} is {share}."
    if cause == "corrosion":
        area = max(range(len(GROUPS)), key=by_target.__getitem__)
        name = (
            "internal structure" if GROUPS[area] == "internal" else GROUPS[area].replace("_", " ")
        )
        lost = f"about {hull.wastage[area]:.1f} mm, and perhaps {hull.wastage_high[area]:.1f}"
        return f"Corrosion is {share}: {when}, the {name} has lost {lost}."
    if cause == "fatigue":
        zone = max(range(len(ZONES)), key=by_target[CRACKS].__getitem__)
        chance = f"the chance of cracks in the {ZONE_NAMES[ZONES[zone]]}"
        return f"Fatigue is {share}: {when}, {chance} is {percent(hull.cracks[ZONES[zone]])}."
    return f"Waves that would break even a new hull are {share}."


def stake(consequences: Mapping[str, float], persons: float, currency: str) -> str:
    largest = max(consequences, key=consequences.__getitem__)
    people = f", with about {persons:,.0f} on board" if largest == "lives" else ""
    total = amount(sum(consequences.values()))
    return (
        f"Its loss would cost {currency} {total}; the largest part is {_LOSSES[largest]}{people}."
    )


def caveats(not_modelled: Sequence[str], *, size_known: bool) -> Iterator[str]:
    if HULL_PARTS[0] in not_modelled:
        yield (
            "Partly modelled: there is no hull model for this type, so it is allowed the worst "
            "of the four generic hulls."
        )
    if GEAR_PART in not_modelled:
        yield "Partly modelled: no fault tree fits its survival craft, so the usual ones stand in."
    if not size_known:
        yield "No size is given, so it is taken as typical of its type."


def particulars(ranked: RankedShip) -> str:
    ship = ranked.ship
    length = f"{'about ' * ('length' in ranked.estimated)}{ranked.sizes['length']:.0f} m"
    kind = {"other": ship.type_as_given, "unknown": "type unknown"}.get(ship.type, ship.type.value)
    built = f"built {ship.year_built}" if ship.year_built else "age unknown"
    return ", ".join(filter(None, (kind, length, built, ship.flag and flag_name(ship.flag))))


def cause_shares(ship: RankedShip) -> str:
    parts = sorted(ship.risk_by_cause.items(), key=lambda part: -part[1])
    telling = [(cause, risk) for cause, risk in parts if risk > 0.005 * ship.risk]
    return ", ".join(f"{CAUSE_NAMES[cause]} {percent(risk / ship.risk)}" for cause, risk in telling)


def standing(profile: RiskProfile) -> str:
    """The official profile and priority. A question mark says that it is not certain."""
    doubt = "?" if len(profile.possible) > 1 else ""
    priority = f", {profile.priority}" if profile.priority in ("I", "II") else ""
    return f"{profile.profile or ''}{doubt}{priority}"


def sentence(opening: str, parts: Sequence[str]) -> tuple[str, ...]:
    return (f"{opening}: {'; '.join(parts)}.",) if parts else ()


def percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.095 else f"{100 * share:.1f} %"


def one_in(probability: float) -> str:
    return f"1 in {amount(1 / probability)}" if 0 < probability < 0.1 else percent(probability)


def amount(value: float) -> str:
    """Money to two figures, which is more than the model knows."""
    value = float(f"{value:.2g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if value >= size:
            return f"{value / size:,g} {name}"
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
