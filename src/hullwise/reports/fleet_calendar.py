"""The campaigns of a whole fleet as one iCalendar file."""

from collections import Counter
from collections.abc import Iterator

from hullwise.errors import InputError
from hullwise.fleet.fleet_plan import FleetPlan
from hullwise.reports import wording
from hullwise.reports.calendar import IDLE, Entry, calendar_of
from hullwise.version import __version__


def fleet_calendar(fleet: FleetPlan) -> bytes:
    if not fleet.calendar:
        raise InputError("the fleet has no campaign to put in a calendar. Write .xlsx or .csv.")
    if fleet.today is None:
        raise InputError("a calendar needs dates, and no case has any. Give today's with --as-of.")
    return calendar_of(_entries(fleet), fleet.today)


def _entries(fleet: FleetPlan) -> Iterator[Entry]:
    namesakes = Counter(asset.name for asset in fleet.assets)
    held: Counter[str] = Counter()
    for each in fleet.calendar:
        assert each.date
        asset, step = each.asset, each.step
        # Sister ships copied from one case share its name, and must not share their events.
        name = f"{asset.name} ({asset.file})" if namesakes[asset.name] > 1 else str(asset.name)
        held[asset.file] += 1
        budget = f"{wording.money(step.budget, step.budget)} {asset.currency or ''}".rstrip()
        lines = [
            f"{asset.file}, in year {wording.year(step.time)} of service.",
            "",
            *([f"{one.member_set}: {one.choice}." for one in step.inspections or ()] or [IDLE]),
            "",
            f"The expected budget is {budget}, not discounted.",
            f"Made with hullwise {__version__}.",
        ]
        yield Entry(name, each.date, f"{name}: inspection campaign {held[asset.file]}", lines)
