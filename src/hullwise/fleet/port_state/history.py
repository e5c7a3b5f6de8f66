"""What a regime has on record about a ship for the last 36 months."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date

from hullwise.fleet.ships import PastInspection, Ship

MONTHS_ON_RECORD = 36
MANY_DEFICIENCIES = 5


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    year = min(max(year, MINYEAR), MAXYEAR)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@dataclass(frozen=True, slots=True)
class History:
    """None is unknown."""

    last_inspection: date | None
    last_detained: bool
    inspections: int | None
    detentions: int | None
    deficiencies: int | None
    over_five: int | None
    complete: bool
    """False if an inspection leaves its outcome open, so that the counts may be higher."""


def _counts_for(inspection: PastInspection, regime: str | None) -> bool:
    if inspection.follow_up or inspection.authority == "survey":
        return False
    if inspection.authority is not None:
        return regime in (None, inspection.authority)
    # With no authority named, grades and gaugings alone are taken to come from a survey.
    has_outcome = inspection.deficiencies is not None or inspection.detained is not None
    return has_outcome or not (inspection.coating_grades or inspection.gaugings)


def history(ship: Ship, as_of: date, regime: str | None = None) -> History:
    """From the list's own counts where it has them, else from the ship's past inspections."""
    made = [i for i in ship.inspections if i.date <= as_of and _counts_for(i, regime)]
    last = max((i.date for i in made), default=None)
    if ship.last_inspection and ship.last_inspection <= as_of:
        last = max(ship.last_inspection, last or date.min)
    since = add_months(as_of, -MONTHS_ON_RECORD) if last else as_of
    recent = [i for i in made if i.date > since]
    on_record = bool(made) or ship.past_inspections == 0

    def count(given: int | None, found: int) -> int | None:
        return given if given is not None else found if on_record else None

    over_five = ship.past_inspections_over_five
    if over_five is None and not made and ship.past_deficiencies is not None:
        if ship.past_deficiencies <= MANY_DEFICIENCIES:
            over_five = 0
        elif ship.past_inspections == 1:
            over_five = 1
    return History(
        last,
        any(i.detained for i in made if i.date == last),
        count(ship.past_inspections, len(recent)),
        count(ship.past_detentions, sum(bool(i.detained) for i in recent)),
        count(ship.past_deficiencies, sum(i.deficiencies or 0 for i in recent)),
        count(over_five, sum((i.deficiencies or 0) > MANY_DEFICIENCIES for i in recent)),
        complete=all(i.detained is not None and i.deficiencies is not None for i in recent),
    )
