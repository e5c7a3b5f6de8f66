"""The fleet report: the ranking, its reasons, risk against age and type, and a page a top ship."""

import hashlib
import math
from collections.abc import Sequence
from functools import partial
from statistics import median

from hullwise.fleet.ranked import NOTICE, RankedShip, Ranking
from hullwise.fleet.reasons import (
    CAUSE_NAMES,
    PARTLY,
    PRIORITY,
    UNSURE,
    amount,
    one_in,
    percent,
    standing,
)
from hullwise.fleet.risk.surfaces import surface_for
from hullwise.reports import inputs, wording
from hullwise.reports.blocks import Block, Chart, Fact, Facts, Heading, Notice, Section, Text
from hullwise.reports.fleet_charts import age_chart, by_family, causes_chart
from hullwise.reports.fleet_ship import ship_page
from hullwise.reports.pages import Cell, Row, Table, render
from hullwise.version import __version__

# How many ships are listed, and how many get a page: of a whole fleet, and at most of a selection.
LISTED, PAGES = (50, 500), (10, 50)
_CHARTED, _SKIPPED = 15, 30
_METHOD = (
    "The risk follows the SAFEPEC model of Hamann, Kähler, Straub and others. Corrosion and "
    "fatigue are estimated from age, type, size, trade and signs of upkeep, and updated by past "
    "inspections. They act on a generic hull that is sized to the rules, not on the ship's own "
    "drawings. Fault trees give the chance that lifeboats and rafts fail. A loss is valued by the "
    "ship as new, its cargo, the lives and the spill. Collision, grounding, fire, stability and "
    "machinery are not modelled. The official profile and the chance of detention are other "
    "things than this risk, and the regime's own database remains the authority."
)


def fleet_report(ranking: Ranking) -> bytes:
    """One HTML page that needs no other file."""
    chosen = bool(ranking.selection)
    listed, paged = ranking.ships[: LISTED[chosen]], ranking.ships[: PAGES[chosen]]
    everyone = (*ranking.ships, *ranking.others)
    front = [Section("Summary", "Which ships to board first", _summary(ranking, everyone, listed))]
    if everyone:
        front += [
            Section("Reasons", "Why, and where to look", _reasons(ranking, listed[:_CHARTED])),
            Section("Fleet", "Risk against age and type", _fleet(ranking, everyone, paged)),
        ]
    darkest = (
        math.ceil(max([0.5, *(max(ship.hull.wastage) for ship in paged if ship.hull)]) * 2) / 2
    )
    digests = "".join(digest for _, digest in ranking.files)
    context = {
        "title": ranking.files[0][0] if ranking.files else "Fleet",
        "kind": "Fleet report",
        "scope": f"{ranking.headline}.",
        "input_hash": hashlib.sha256(f"{digests}{ranking.as_of}".encode()).hexdigest(),
        "front": front,
        "pages": [ship_page(ranking, ship, darkest) for ship in paged],
        "back": [
            Section("Data", "Warnings and skipped rows", _data(ranking)),
            Section("Assumptions", "Method and assumptions", _assumptions(ranking)),
        ],
    }
    return render("fleet.html", context)


def _summary(
    ranking: Ranking, everyone: Sequence[RankedShip], listed: Sequence[RankedShip]
) -> list[Block]:
    caution = Notice("How to read the figures", [NOTICE])
    if not listed:
        return [Text("No row of the list could be ranked."), caution]
    total, mou = sum(ship.risk for ship in everyone), f"{ranking.regime.title()} MoU"
    high = sum(ship.profiles[ranking.regime].profile == "high" for ship in everyone)
    due = sum(ship.profiles[ranking.regime].priority == "I" for ship in everyone)
    partly, first = sum(bool(ship.not_modelled) for ship in everyone), listed[0]
    facts = [
        Fact("Board first", first.label, f"{ranking.currency} {amount(first.risk)} a year"),
        Fact(
            "Ships listed here",
            f"{len(listed):,} of {len(everyone):,}",
            f"with {percent(sum(ship.risk for ship in listed) / (total or 1))} of the fleet's risk",
        ),
        Fact(f"{mou} high risk", f"{high:,}", f"on the facts given; {due:,} of priority I"),
        Fact(
            "Partly modelled",
            f"{partly:,}",
            f"{wording.counted(len(ranking.skipped), 'row')} skipped, "
            f"{wording.counted(len(ranking.warnings), 'warning')}",
        ),
    ]
    header = (
        *("Rank", "Ship", "IMO", "Type", "Flag", "Age", f"Risk [{ranking.currency} a year]"),
        *("Loss of hull [a year]", "Main cause", "Detention", mou),
    )
    rows = [_row(ranking, ship) for ship in listed]
    notes = [PARTLY] * any(ship.not_modelled for ship in listed)
    notes += [UNSURE] * any("?" in str(row[-1]) for row in rows)
    notes += [PRIORITY] * any(
        ship.profiles[ranking.regime].priority in ("I", "II") for ship in listed
    )
    if len(listed) < len(ranking.ships):
        notes.append("The whole ranking can be written as a workbook, CSV or JSON.")
    table = Table(header, rows, "rlrllrrrlrl").without_empty_columns()
    return [Facts(facts), caution, table, Text(" ".join(notes), note=True)]


def _row(ranking: Ranking, ranked: RankedShip) -> Row:
    ship, profile = ranked.ship, ranked.profiles[ranking.regime]
    return (
        f"{'*' * bool(ranked.not_modelled)}{ranked.rank}",
        ranked.label,
        ship.imo or "",
        ship.type.value.removesuffix(" ship"),
        ship.flag or "",
        "?" if ranked.age is None else f"{ranked.age:.0f}",
        amount(ranked.risk),
        one_in(ranked.failure_probability),
        CAUSE_NAMES[ranked.main_cause],
        "" if ranked.detention_probability is None else percent(ranked.detention_probability),
        Cell(standing(profile), alert=profile.profile == "high" or profile.priority == "I"),
    )


def _reasons(ranking: Ranking, ships: Sequence[RankedShip]) -> list[Block]:
    rows = [(str(s.rank), s.label, " ".join(s.reasons), "; ".join(s.inspect)) for s in ships]
    return [
        Chart(
            "causes",
            "The risk of the highest ships, with its range and its causes",
            partial(causes_chart, ships, ranking.currency),
            "A range runs from about the 5 % to the 95 % point of what is not known. Where two "
            "ranges overlap widely, the order of those ships says little.",
        ),
        Table(("Rank", "Ship", "Why", "Where to look"), rows, "rlll"),
    ]


def _fleet(
    ranking: Ranking, everyone: Sequence[RankedShip], paged: Sequence[RankedShip]
) -> list[Block]:
    total, rows = sum(ship.risk for ship in everyone), []
    for name, ships in by_family(everyone).items():
        ages, risks = [s.age for s in ships if s.age is not None], [s.risk for s in ships]
        rows.append(
            (
                *(name, f"{len(ships):,}", f"{median(ages):.0f}" if ages else "?"),
                *(amount(median(risks)), amount(max(risks)), wording.share(sum(risks), total)),
            )
        )
    unit = f"[{ranking.currency} a year]"
    header = (
        "Type",
        "Ships",
        "Median age",
        f"Median risk {unit}",
        f"Highest {unit}",
        "Share of risk",
    )
    return [
        Chart(
            "age",
            "Each ship's risk against its age, by type",
            partial(age_chart, everyone, paged, ranking.currency),
            "Each point is a ship; triangles are those with a page of their own. At one age, "
            "size and the signs of upkeep make the spread.",
        ),
        Table(header, rows, "lrrrrr"),
    ]


def _data(ranking: Ranking) -> list[Block]:
    blocks: list[Block] = [inputs.warnings_notice(ranking.warnings)]
    skipped = ranking.skipped
    if not skipped:
        return [*blocks, Text("Every row of the list was ranked.")]
    more = f" The first {_SKIPPED} follow; a workbook, CSV or JSON lists them all."
    lead = f"{wording.counted(len(skipped), 'row')} could not be ranked."
    rows = [(str(entry.row), entry.reason) for entry in skipped[:_SKIPPED]]
    lead += more * (len(skipped) > _SKIPPED)
    return [*blocks, Text(lead), Table(("Line", "Reason"), rows, "rl")]


def _assumptions(ranking: Ranking) -> list[Block]:
    given = ranking.parameters
    surfaces = {
        kind: surface_for(kind, hull, given.scantlings) for kind, hull in given.hulls.items()
    }
    errors = [
        (kind.capitalize(), *(wording.share(e.max(), 1) for e in (s.mean_error, s.worst_error)))
        for kind, s in surfaces.items()
    ]
    versions = [("hullwise", __version__), *((f"File {n}", digest) for n, digest in ranking.files)]
    return [
        Text(_METHOD),
        Text("Ultimate moments come from response surfaces. These are their held-out errors."),
        Table(("Generic hull", "Mean error", "Worst error"), errors, "lrr"),
        *inputs.defaults([(each, ()) for each in ranking.defaults], None),
        Heading("Version and inputs"),
        Table(("Item", "Version or SHA-256"), versions, "ll"),
    ]
