"""One row for a clean survey of a whole set, written out as a finding on each member."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hullwise.errors import InputError, Problem
from hullwise.files.templates import value_at
from hullwise.inspection.findings import SURVEY_YEARS, Finding, RowOrigin, problem_at
from hullwise.lifecycle.clock import years_between
from hullwise.lifecycle.finding_checks import MAX_FINDINGS

_WORDS = ("all others", "all other", "all", "all members", "the rest")


def with_whole_sets(findings: list[Finding], data: Mapping[str, Any]) -> list[Finding]:
    """`all others` as the member stands for each that has no row of its own in that survey.

    `data` is the case with its member sets written out. Where that is at fault, the row stays
    as it is, and the case's own checks say why.
    """
    wholes = [each for each in findings if _is_whole(each)]
    if not wholes:
        return findings
    message = "a row for all members can only say `nothing found`. Give each member its own row."
    if wrong := [each for each in wholes if each.result != "nothing found" or each.repaired]:
        raise InputError(_problem(each, message) for each in wrong)
    written = [each for each in findings if not _is_whole(each)]
    named: dict[str, list[Finding]] = {}
    for each in written:
        named.setdefault(each.member_set, []).append(each)
    built = _built(data)
    for whole in wholes:
        given = value_at(data, ("member_sets", whole.member_set, "count")) or 1
        size = int(given) if str(given).removesuffix(".0").isdecimal() else 1
        if len(written) + size > MAX_FINDINGS:
            message = f"written out, this is over the limit of {MAX_FINDINGS:,} findings."
            raise InputError(_problem(whole, f"{message} Split the case."))
        members = _members(whole, named.get(whole.member_set, []), size, built)
        origin = whole.origin and replace(RowOrigin(**vars(whole.origin)), whole=whole)
        written += [whole.model_copy(update={"member": x, "origin": origin}) for x in members]
    return written


def _is_whole(finding: Finding) -> bool:
    return " ".join((finding.member or "").casefold().split()) in _WORDS


def _problem(finding: Finding, message: str) -> Problem:
    return problem_at(finding.origin or Problem(""), "member", message)


def _built(data: Mapping[str, Any]) -> datetime.date:
    try:
        return TypeAdapter(datetime.date).validate_python(data.get("built"))
    except ValidationError:
        return datetime.date.min  # then no finding may have a date, which is reported


def _members(
    whole: Finding, own: Sequence[Finding], size: int, built: datetime.date
) -> Iterator[str | None]:
    """A member that has failed before is left out too: it may not have been there to look at."""

    def years(finding: Finding) -> float:
        return years_between(built, finding.date) if finding.date else finding.time or 0.0

    apart = {
        each.member
        for each in own
        if abs(gap := years(each) - years(whole)) <= SURVEY_YEARS
        or (each.result == "failed" and gap < 0)
    }
    if size == 1:  # its one member goes by any name
        yield from [] if apart else [None]
        return
    names = dict.fromkeys(each.member for each in own)
    yield from (name for name in names if name not in apart)
    spare = (name for number in count(1) if (name := f"unnamed {number}") not in names)
    yield from islice(spare, max(size - len(names), 0))
