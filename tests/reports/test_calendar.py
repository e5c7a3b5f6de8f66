import datetime
import re

import pytest

import hullwise
from tests.reports.cases import METHOD, NAMES, TITLE, result_of


def events(content):
    """Read by the rules of RFC 5545, sections 3.1 and 3.3.11, not by the library that wrote it."""
    assert all(len(line) <= 75 and b"\n" not in line for line in content.split(b"\r\n"))
    found = []
    for event in content.replace(b"\r\n ", b"").decode().split("BEGIN:VEVENT\r\n")[1:]:
        lines = (line.partition(":") for line in event.split("\r\n"))
        found.append(
            {
                key: re.sub(r"\\(.)", lambda m: "\n" if m[1] in "nN" else m[1], value)
                for key, _, value in lines
            }
        )
    return found


def test_each_campaign_is_a_day_with_its_work_as_typed():
    result = result_of(built="2020-03-01", age=0, campaigns={"cost": 1000, "required": [5]})
    found = events(hullwise.Report(result).ics())
    assert [each["DTSTART;VALUE=DATE"] for each in found] == ["20230301", "20250301", "20260301"]
    assert found[0]["DTEND;VALUE=DATE"] == "20230302"
    assert found[0]["SUMMARY"] == f"{TITLE}: inspection campaign 1"
    lines = found[0]["DESCRIPTION"].split("\n")
    assert lines[2:4] == [f"{n} (10 members): {METHOD}. Repair from 1.5 mm." for n in NAMES[:2]]
    assert "WARNING: this plan misses the targets. See the report." in lines
    assert "no set is inspected" in found[1]["DESCRIPTION"]


def test_a_name_cannot_start_a_line_of_its_own():
    result = result_of(built="2020-03-01", age=0, name="a\r\nBEGIN:VEVENT\r\nb")
    assert len(events(hullwise.Report(result).ics())) == 2


def test_a_campaign_keeps_its_identity_in_a_new_plan():
    rows = [(6, NAMES[0], "gauging")]
    old, new = (
        events(hullwise.Report(each).ics())
        for each in (
            result_of(built="2020-03-01", age=0),
            result_of(rows, built="2020-03-01", age=0),
        )
    )
    assert new[0]["UID"] == old[1]["UID"] != old[0]["UID"]


def test_a_start_date_is_today_of_a_case_without_dates():
    report = hullwise.Report(result_of(age=2))
    found = events(report.ics(datetime.date(2031, 1, 15)))
    assert [each["DTSTART;VALUE=DATE"] for each in found] == ["20320115", "20350115"]
    with pytest.raises(hullwise.InputError, match=r"Add `built`.*year 2 with --as-of"):
        report.ics()


def test_what_makes_no_calendar_is_refused():
    with pytest.raises(hullwise.InputError, match="its own dates"):
        hullwise.Report(result_of(built="2020-03-01", age=0)).ics(datetime.date(2031, 1, 15))
    with pytest.raises(hullwise.InputError, match="no campaign"):
        hullwise.Report(result_of([], built="2020-03-01", age=0)).ics()
