"""The findings on each member, cut into spells at its renewals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from hullwise.inspection.findings import Finding, RowOrigin
from hullwise.inspection.likelihood import Seen
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.member_set import MemberSet
from hullwise.schema import Fault

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case

FAILURE_WINDOW = 1.0
"""years: a failure that is noticed by itself is taken to lie this close before its record."""
AFTER_FAILURE = "the member had failed before, and no repair is on record. Mark it as repaired."


class Record(NamedTuple):
    place: int
    """In the case's findings."""
    member: str | None
    seen: Seen


class Spell(NamedTuple):
    """All that is known of one physical member, from new until its renewal or today."""

    born: float
    origin: Literal["as built", "renewed", "repaired"]
    """A repaired member follows the repair's own model, if it has one."""
    seen: tuple[Seen, ...]
    """A finding that says `repaired` here raised the index."""
    sound_until: float
    failed_by: float | None = None
    ended: bool = False


@dataclass(frozen=True)
class Story:
    """One named member."""

    member: str | None
    spells: tuple[Spell, ...]
    places: tuple[tuple[int, ...], ...]
    """For each spell, the places of what it has seen in the case's findings."""
    failed: bool
    """It lies failed today."""
    doubts: tuple[Fault, ...]

    @property
    def current(self) -> Spell | None:
        """None where the member lies failed, or was repaired for good."""
        return None if self.spells[-1].ended else self.spells[-1]


_Index = tuple[tuple[Finding, ...], Clock, dict[str, list[Record]]]
_latest: list[_Index] = []


def time_of(finding: Finding, clock: Clock) -> float:
    return clock.time_of(finding.date or finding.time or 0.0)


def findings_given(case: "Case") -> list[Finding]:
    """As the user wrote them, to count and to show: a row for all members stands once."""
    rows = (
        (isinstance(each.origin, RowOrigin) and each.origin.whole) or each for each in case.findings
    )
    return list({id(row): row for row in rows}.values())


def findings_on(case: "Case", name: str) -> list[Record]:
    """The set's findings in order of time. A repair or a failure comes last at its time."""
    if not case.findings:
        return []
    clock = case.clock
    # Every set asks in turn, so the last case's findings stay sorted.
    for findings, known, by_set in _latest[:]:
        if findings is case.findings and known == clock:
            return by_set.get(name, [])
    by_set = {}
    for place, each in enumerate(case.findings):
        time = time_of(each, clock)
        time = clock.age if time > clock.age - 1e-6 else round(time, 9)
        seen = Seen(time, each.method, each.result, each.size, each.repaired)
        by_set.setdefault(each.member_set, []).append(Record(place, each.member, seen))
    for records in by_set.values():
        records.sort(key=lambda record: _order(record.seen))
    _latest[:] = [(case.findings, clock, by_set)]
    return by_set.get(name, [])


def _order(seen: Seen) -> tuple[object, ...]:
    last = seen.result == "failed", seen.repaired
    return seen.time, *last, seen.method or "", seen.result, seen.size or 0.0


def unseen(members: MemberSet, today: float) -> Spell:
    """The spell of a member that no finding names."""
    return Spell(0.0, "as built", (), 0.0 if members.failure.afterwards == "hidden" else today)


def stories(case: "Case", name: str) -> list[Story]:
    members, records = case.member_sets[name], findings_on(case, name)
    only = next((each.member for each in records if each.member), None)
    by_member: dict[str | None, list[Record]] = {}
    for record in records:
        by_member.setdefault(only if members.count == 1 else record.member, []).append(record)
    ordered = sorted(by_member.items(), key=lambda item: min(each.place for each in item[1]))
    return [_story(member, own, members, case.clock.age) for member, own in ordered]


def _by_time(records: list[Record]) -> Iterator[list[Record]]:
    start = 0
    for end in range(1, len(records) + 1):
        if end == len(records) or records[end].seen.time != records[start].seen.time:
            yield records[start:end]
            start = end


def _story(member: str | None, records: list[Record], members: MemberSet, today: float) -> Story:
    """All findings at one time are of the member as it was before that time's one repair."""
    afterwards, repair = members.failure.afterwards, members.repair
    spells: list[Spell] = []
    places: list[tuple[int, ...]] = []
    doubts: list[Fault] = []
    own: list[Record] = []
    start: Spell | None = Spell(0.0, "as built", (), 0.0)
    lies_failed = False

    def close(spell: Spell) -> None:
        spells.append(spell._replace(seen=tuple(each.seen for each in own)))
        places.append(tuple(each.place for each in own))
        own.clear()

    for visit in _by_time(records):
        time, last = visit[0].seen.time, visit[-1]
        failed = last.seen.result == "failed"
        repaired = any(each.seen.repaired for each in visit)
        raised = repaired and not failed and not lies_failed and repair.model == "raise_index"
        if start is None:
            if not failed and not (lies_failed and repaired):
                doubts += _without_effect(visit, lies_failed)
                continue
        else:
            own += [
                each._replace(seen=each.seen._replace(repaired=raised and each is last))
                if repaired
                else each
                for each in visit
            ]
            if failed:
                sound = start.sound_until
                if afterwards != "hidden":
                    sound = max(sound, time - FAILURE_WINDOW)
                close(start._replace(sound_until=sound, failed_by=time, ended=True))
            elif repaired and not raised:
                close(start._replace(sound_until=time, ended=True))
            else:
                start = start._replace(sound_until=time)
                continue
        start, lies_failed = None, False
        if failed and afterwards == "renewed":
            start = Spell(time, "renewed", (), time)
        elif not repaired:
            lies_failed = True
        elif repair.model != "perfect":
            start = Spell(time, "repaired" if repair.deterioration else "renewed", (), time)
    if start is not None:
        close(start if afterwards == "hidden" else start._replace(sound_until=today))
    return Story(member, tuple(spells), tuple(places), lies_failed, tuple(doubts))


def _without_effect(visit: list[Record], lies_failed: bool) -> list[Fault]:
    if lies_failed:
        return [(("findings", visit[0].place, "result"), AFTER_FAILURE)]
    message = (
        "the member had a `perfect` repair before, so this finding was not used and its risk is "
        "taken as 0. If repaired members deteriorate, use the repair model `replace`."
    )
    damaged = [each for each in visit if each.seen.result != "nothing found"]
    return [(("findings", each.place, "result"), message) for each in damaged[:1]]
