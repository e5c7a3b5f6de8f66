"""Campaigns as an iCalendar file (RFC 5545): a whole-day event each, with its work."""

import datetime
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace

from icalendar import Calendar, Event, vText

from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Result
from hullwise.reports import wording
from hullwise.reports.decision import budget_sentence
from hullwise.reports.plan_tables import instruction
from hullwise.schema import input_hash
from hullwise.version import __version__

_NOT_IN_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_ESCAPES = str.maketrans({"\\": "\\\\", ";": "\\;", ",": "\\,", "\n": "\\n"})
_LAST_YEAR = 9000
IDLE = "It is held, but no set is inspected in it."


class _Text(vText):
    """icalendar's own text takes the \\N in a name such as `Tank 3\\North` for a line break."""

    def to_ical(self) -> bytes:
        return _NOT_IN_TEXT.sub(" ", self).translate(_ESCAPES).encode()


@dataclass(frozen=True)
class Entry:
    asset: str
    """With the day, its identity, so that it is not imported twice when the plan is made again."""
    day: datetime.date
    summary: str
    lines: list[str]


def calendar_of(entries: Iterable[Entry], today: datetime.date) -> bytes:
    """`today` is the plan's, not the computer's: the same input gives the same file."""
    content = Calendar()
    content.add("version", "2.0")
    content.add("prodid", f"-//hullwise//hullwise {__version__}//EN")
    for each in entries:
        event, identity = Event(), ascii(("hullwise", each.asset, str(each.day)))
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, identity)))
        event.add("dtstamp", datetime.datetime.combine(today, datetime.time(), datetime.UTC))
        event.add("dtstart", each.day)
        event.add("dtend", each.day + datetime.timedelta(1))
        event["summary"] = _Text(each.summary)
        event["description"] = _Text("\n".join(each.lines))
        event.add("transp", "TRANSPARENT")
        content.add_component(event)
    return bytes(content.to_ical())


def check_as_of(case: Case, as_of: datetime.date | None) -> None:
    """A calendar takes its dates from the case's `built`, or else from `as_of`."""
    if case.built is None and as_of is None:
        message = (
            "a calendar needs dates, and the case has none. Add `built` and `as_of`, or give "
            f"the date of year {wording.year(case.clock.age)} with --as-of."
        )
        raise InputError(case.problem(("built",), message))
    if case.built and as_of:
        message = "the case has its own dates, which --as-of would contradict. Leave it out."
        raise InputError(case.problem(("built",), message))
    if as_of and as_of.year > _LAST_YEAR:
        raise InputError(f"the date {as_of} is too late for a calendar. Check its year.")


def calendar(result: Result, as_of: datetime.date | None = None) -> bytes:
    """`as_of` is today's date, for a case without `built`."""
    case, held = result.case, result.held_campaigns
    check_as_of(case, as_of)
    if not held:
        raise InputError("the plan has no campaign to put in a calendar. Write .html or .xlsx.")
    clock, offset = (replace(case.clock, built=as_of), case.clock.age) if as_of else (case.clock, 0)
    today, *days = (clock.date_of(t - offset) for t in (clock.age, *(c.time for c in held)))
    assert today
    fault = wording.shortfall(result)
    closing = [f"WARNING: this plan {fault}. See the report."] if fault else []
    closing.append(f"Made with hullwise {__version__}. Input hash {input_hash(case)[:16]}.")

    entries = []
    for number, (campaign, day) in enumerate(zip(held, days, strict=True), 1):
        assert day
        work = [instruction(case, each) for each in campaign.inspections]
        lines = [
            f"Campaign {number} of {len(held)}, in year {wording.year(campaign.time)} of service.",
            "",
            *(work or [IDLE]),
            "",
            budget_sentence(result, campaign),
            *closing,
        ]
        entries.append(Entry(case.name, day, f"{case.name}: inspection campaign {number}", lines))
    return calendar_of(entries, today)
