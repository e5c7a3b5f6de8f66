"""A ship's own page in the fleet report: what a surveyor takes on board."""

from collections.abc import Iterator
from functools import partial

from hullwise.fleet.ranked import HullCondition, RankedShip, Ranking
from hullwise.fleet.reasons import (
    APPLIANCE_NAMES,
    amount,
    cause_shares,
    one_in,
    particulars,
    percent,
)
from hullwise.fleet.spellings import HullType
from hullwise.hull.members import GROUPS
from hullwise.reports import wording
from hullwise.reports.blocks import Block, Chart, Fact, Facts, Notice, Section, Text
from hullwise.reports.fleet_charts import wastage_chart
from hullwise.reports.pages import Table

_UNITS = {"gt": "GT", "dwt": "DWT", "teu": "TEU", "persons": "persons"}


def ship_page(ranking: Ranking, ship: RankedShip, darkest: float) -> Section:
    """`darkest` is the wastage at the top of the colour scale, the same on every page."""
    number = f"IMO {ship.ship.imo}" if ship.ship.imo else "No IMO number"
    blocks: list[Block] = [
        Text(f"{number}: {particulars(ship)}. Line {ship.ship.row} of the list."),
        Facts(list(_facts(ranking, ship))),
        Notice("Why", ship.reasons),
        Notice("Where to look", ["; ".join(ship.inspect).capitalize() + "."]),
    ]
    if (kind := ship.ship.type.hull) and ship.hull:
        draw = partial(wastage_chart, ranking, ship, kind, darkest)
        blocks += [
            Chart(f"section-{ship.rank}", "The generic midship section, by wastage", draw),
            _areas(ranking, kind, ship.hull),
        ]
    if ship.not_modelled:
        lines = [
            f"Not modelled for this ship: {', '.join(ship.not_modelled)}. Its risk includes an "
            "allowance for them, and its range is wider. A low figure does not make it safe."
        ]
        blocks.append(Notice("Partly modelled", lines, alert=True))
    blocks += [Text(line, note=True) for line in _details(ranking, ship)]
    return Section(f"Ship {ship.rank}", f"Rank {ship.rank}: {ship.label}", blocks)


def _facts(ranking: Ranking, ship: RankedShip) -> Iterator[Fact]:
    span = f"a year; {amount(ship.risk_low)} to {amount(ship.risk_high)}"
    yield Fact("Risk", f"{ranking.currency} {amount(ship.risk)}", span)
    basis = "a year" if ship.hull else "a year; an allowance"
    yield Fact("Loss of the hull", one_in(ship.failure_probability), basis)
    if ship.detention_probability is not None:
        yield Fact("Detention", percent(ship.detention_probability), "if it is inspected")
    profile = ship.profiles[ranking.regime]
    notes = [f"priority {profile.priority}"] if profile.priority in ("I", "II") else []
    notes += [f"window {profile.window[0]} to {profile.window[1]}"] if profile.window else []
    notes += ["expanded inspection"] * bool(profile.expanded)
    if others := [name for name in profile.possible if name != profile.profile]:
        notes.append(f"could be {' or '.join(others)}")
    value = f"{profile.profile.capitalize()} risk" if profile.profile else "Not known"
    alert = profile.profile == "high" or profile.priority == "I"
    yield Fact(f"{ranking.regime.title()} MoU profile", value, "; ".join(notes), alert)


def _areas(ranking: Ranking, kind: HullType, hull: HullCondition) -> Table:
    areas = ranking.parameters.corrosion.areas[kind]
    rows = [
        (
            areas[group].name.capitalize(),
            f"{hull.thickness[k]:.0f}",
            f"{hull.wastage[k]:.1f}",
            f"{hull.wastage_high[k]:.1f}",
            ", ".join(
                f"{surface} {percent(share)}"
                for surface, share in zip(
                    areas[group].surfaces, hull.coating_breakdown[k], strict=True
                )
            ),
        )
        for k, group in enumerate(GROUPS)
    ]
    header = ("Area", "Plating [mm]", "Wastage [mm]", "95 % point", "Original coating broken down")
    return Table(header, rows, "lrrrl")


def _details(ranking: Ranking, ship: RankedShip) -> Iterator[str]:
    costs = ", ".join(f"{name} {amount(cost)}" for name, cost in ship.consequences.items())
    yield f"Causes: {cause_shares(ship)}. Cost of a loss in {ranking.currency}: {costs}."
    chances = [f"{APPLIANCE_NAMES[name]} {percent(p)}" for name, p in ship.launch_failure.items()]
    cracks = ""
    if hull := ship.hull:
        likely = sorted(hull.crack_places.items(), key=lambda place: -place[1])[:4]
        cracks = f"Chance of cracks: {', '.join(f'{name} {percent(p)}' for name, p in likely)}. "
    yield f"{cracks}Chance that a launch fails: {', '.join(chances)}."
    guessed = [
        f"{ship.sizes[name]:,g} {_UNITS.get(name, f'm {name}')}"
        if name in ship.sizes
        else "the life-saving appliances"
        for name in ship.estimated
    ]
    unknown = [name.replace("_", " ") for name in ship.unknown]
    said = [
        f"{opening}: {wording.listed(parts, None)}."
        for opening, parts in (("Estimated", guessed), ("Not known", unknown))
        if parts
    ]
    if said or ship.ship.notes:
        yield " ".join([*said, *(f"Note: {note}" for note in ship.ship.notes)])
