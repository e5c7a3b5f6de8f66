"""A fleet's plan as plain tables: the sheets of one workbook, one CSV file each, or a calendar."""

from pathlib import Path

from hullwise.errors import explained_by
from hullwise.files.atomic import write_atomically
from hullwise.files.tables import write_table
from hullwise.files.tables.writing import workbook_bytes
from hullwise.fleet.fleet_plan import Booking, FleetPlan, Year
from hullwise.lifecycle.plan import Campaign
from hullwise.lifecycle.results import Cost
from hullwise.reports.overview import sets_by_choice
from hullwise.reports.wording import counted

Rows = list[list[object]]
_SHEETS = ("calendar", "inspections", "years", "assets")
_WHEN = ["date", "years_from_today", "file", "name", "time"]


def work_of(booking: Booking) -> str:
    sets = sets_by_choice(Campaign(booking.step.time, booking.step.inspections or ()))
    work = [f"{choice} on {counted(len(names), 'set')}" for choice, names in sets.items()]
    return ", ".join(work) or "no inspection"


def _when(each: Booking) -> list[object]:
    return [each.date, each.wait, each.asset.file, each.asset.name, each.step.time]


def tables_of(fleet: FleetPlan) -> dict[str, tuple[list[str], Rows]]:
    calendar = [
        [*_when(each), work_of(each), each.step.budget, each.asset.currency]
        for each in fleet.calendar
    ]
    inspections = [
        [*_when(each), one.member_set, one.method, one.repair, one.threshold]
        for each in fleet.calendar
        for one in each.step.inspections or ()
    ]
    parts = list(Cost().to_dict())
    assets: Rows = [
        [each.file, each.name, each.status, each.reason, each.currency]
        + (
            [
                *each.plan.cost.to_dict().values(),
                each.plan.lower_bound,
                "; ".join(f"{name}: {design}" for name, design in each.plan.designs.items()),
            ]
            if each.plan
            else [None] * (len(parts) + 2)
        )
        for each in fleet.assets
    ]
    about = ["file", "name", "status", "reason", "currency"]
    tables = (
        ([*_WHEN, "work", "budget", "currency"], calendar),
        ([*_WHEN, "member_set", "method", "repair", "threshold"], inspections),
        (list(Year(0, None).to_dict()), [list(year.to_dict().values()) for year in fleet.years]),
        ([*about, *parts, "lower_bound", "designs"], assets),
    )
    return dict(zip(_SHEETS, tables, strict=True))


def files_for(out: Path) -> list[Path]:
    """A workbook holds all the tables. A text file holds the calendar, with the rest beside it."""
    beside = () if out.suffix.lower() in (".xlsx", ".ics") else _SHEETS[1:]
    return [out, *(out.with_stem(f"{out.stem}-{sheet}") for sheet in beside)]


def save_fleet_plan(out: Path, fleet: FleetPlan) -> None:
    if len(files_for(out)) > 1:
        for path, table in zip(files_for(out), tables_of(fleet).values(), strict=True):
            write_table(path, *table)
        return
    with explained_by((), file=str(out)):
        if out.suffix.lower() == ".ics":
            from hullwise.reports.fleet_calendar import fleet_calendar

            content = fleet_calendar(fleet)
        else:
            content = workbook_bytes({k.capitalize(): v for k, v in tables_of(fleet).items()})
    write_atomically(out, content)
