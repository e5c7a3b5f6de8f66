"""A fleet's ranking in the terminal."""

from collections.abc import Sequence
from pathlib import Path

from hullwise.cli.console import print_table, say, say_wrapped
from hullwise.fleet.ranked import NOTICE, RankedShip, Ranking
from hullwise.fleet.reasons import (
    CAUSE_NAMES,
    PARTLY,
    PRIORITY,
    UNSURE,
    amount,
    cause_shares,
    one_in,
    particulars,
    percent,
    standing,
)

_LISTED, _EXPLAINED, _SKIPPED = 20, 5, 5


def show(ranking: Ranking, written: Sequence[Path]) -> None:
    """Every chosen ship with its reasons, or else the head of the list."""
    chosen, total = bool(ranking.selection), len(ranking.ships) + len(ranking.others)
    say_wrapped(ranking.headline, bold=True)
    if listed := ranking.ships if chosen else ranking.ships[:_LISTED]:
        say()
        _table(ranking, listed)
    explained = listed if chosen else listed[:_EXPLAINED]
    for ship in explained:
        _explain(ranking, ship)
    if ranking.skipped:
        say()
        say(f"Rows skipped: {len(ranking.skipped):,}", bold=True)
        for entry in ranking.skipped[:_SKIPPED]:
            say_wrapped(f"line {entry.row}: {entry.reason}", indent=2, hang=2)
        if len(ranking.skipped) > _SKIPPED:
            say("  --out FILE.xlsx and --json list them all.")
    say()
    if not chosen and len(explained) < total:
        say_wrapped("--top N explains N ships, and --out FILE.xlsx holds them all.")
    say_wrapped(NOTICE)
    for path in written:
        say(f"Wrote {path}")


def _table(ranking: Ranking, ships: Sequence[RankedShip]) -> None:
    def last(ship: RankedShip) -> str:
        if ranking.by == "failure":
            return one_in(ship.failure_probability)
        chance = ship.detention_probability
        return CAUSE_NAMES[ship.main_cause] if chance is None else percent(chance)

    title = "main cause" if ships[0].detention_probability is None else "detention"
    header = ["#", "IMO", "name", "age", f"{ranking.currency} a year", ranking.regime.title()]
    rows = [
        [
            f"{ship.rank}{'*' if ship.not_modelled else ' '}",
            ship.ship.imo or "",
            ship.ship.name,
            "?" if ship.age is None else f"{ship.age:.0f}",
            amount(ship.risk),
            standing(ship.profiles[ranking.regime]),
            last(ship),
        ]
        for ship in ships
    ]
    header.append("hull lost" if ranking.by == "failure" else title)
    print_table(header, rows, align="rllrrll", wrap=2)
    if any(ship.not_modelled for ship in ships):
        say_wrapped(PARTLY, indent=2)
    if any("?" in row[5] for row in rows):
        say_wrapped(UNSURE, indent=2)
    if any(ship.profiles[ranking.regime].priority in ("I", "II") for ship in ships):
        say_wrapped(PRIORITY, indent=2)


def _explain(ranking: Ranking, ship: RankedShip) -> None:
    say()
    say_wrapped(f"{ship.rank}. {ship.label}: {particulars(ship)}", hang=3, bold=True)
    span = f"{amount(ship.risk_low)} to {amount(ship.risk_high)}"
    lines = [
        f"Risk: {ranking.currency} {amount(ship.risk)} a year ({span}): {cause_shares(ship)}.",
        "Why: " + " ".join(ship.reasons),
        f"Look at: {'; '.join(ship.inspect)}.",
    ]
    if ship.detention_probability is not None:
        lines.append(f"Detention, if it is inspected: {percent(ship.detention_probability)}.")
    if window := ship.profiles[ranking.regime].window:
        lines.append(f"{ranking.regime.title()} MoU window: {window[0]} to {window[1]}.")
    if ship.estimated:
        lines.append(f"Estimated: {', '.join(ship.estimated).replace('_', ' ')}.")
    for line in (*lines, *(f"Note: {note}" for note in ship.ship.notes)):
        say_wrapped(line, indent=3, hang=2)
