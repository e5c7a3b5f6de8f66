"""What makes the findings of a case invalid, or doubtful."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hullwise.errors import unknown
from hullwise.inspection.findings import Finding
from hullwise.inspection.methods import size_ratio
from hullwise.lifecycle.records import AFTER_FAILURE, findings_on, stories, time_of
from hullwise.schema import Fault

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case

MAX_FINDINGS = 500_000
MAX_DATES = 200
"""On one member."""

_TODAY = 1e-3  # years: lets 14.333 stand for an age of 14 and a third
_LEAST_SD = 1e-4  # mm
_THICKER = 3.0  # mm, assumed: no plate is this much over its as-built thickness


def finding_faults(case: "Case") -> Iterator[Fault]:
    """Each cause once, at its first finding."""
    if len(case.findings) > MAX_FINDINGS:
        yield ("findings",), f"there are over {MAX_FINDINGS:,}, the limit. Split the case."
        return
    causes: dict[tuple[str, str], list[int]] = {}
    worded: dict[tuple[str, str], str] = {}
    for place, finding in enumerate(case.findings):
        for cause in _faults(case, finding, worded):
            causes.setdefault(cause, []).append(place)
    for (key, message), places in causes.items():
        more = f" The same goes for {len(places) - 1:,} more." if len(places) > 1 else ""
        yield ("findings", places[0], key), message + more
    if not causes:
        for name in dict.fromkeys(finding.member_set for finding in case.findings):
            yield from _member_faults(case, name)


def _faults(
    case: "Case", finding: Finding, worded: dict[tuple[str, str], str]
) -> Iterator[tuple[str, str]]:
    name, method, clock = finding.member_set, finding.method, case.clock
    known = True
    for key, given, names in (
        ("member_set", name, case.member_sets),
        ("method", method, case.methods),
    ):
        if given is not None and given not in names:
            if (key, given) not in worded:  # finding the nearest name is slow
                hinted = list(names) if len(worded) < 100 else list(names)[:12]
                worded[key, given] = unknown(key.replace("_", " "), given, hinted)
            known = False
            yield key, worded[key, given]
    when = "date" if finding.date else "time"
    if finding.date and not case.built:
        yield when, "a date needs `built` in the case. Add it, or give years of service as `time`."
    elif (time := time_of(finding, clock)) < 0:
        yield when, f"this is before the asset was built, on {case.built}. Check the date."
    elif time > clock.age + _TODAY:
        today = "as_of" if case.as_of else "age"
        yield when, f"this is after today, {clock.label(clock.age)}. Check it, or move `{today}`."
    if not known:
        return
    members = case.member_sets[name]
    if finding.member is None and members.count > 1:
        yield "member", f"'{name}' has {members.count:,} members. Name the one that this is about."
    if method is None or finding.result == "failed":
        return
    used = case.method_on(name, method)
    if finding.result == "measured" and used.sizing_sd < _LEAST_SD:
        message = f"a measured size needs the error of '{method}'. Give that method a sizing_sd"
        yield "method", f"{message} of at least {_LEAST_SD:g} mm."
    elif finding.size is not None and finding.size < -_THICKER - 4 * used.sizing_sd:
        message = "the size is far below 0, or the thickness far above the as-built one."
        yield "size", f"{message} Check the sign, the decimal mark and the as-built thickness."
    if used.is_gauging and finding.result == "nothing found":
        message = f"'{method}' is a gauging, which always gives a reading."
        yield "result", f"{message} Give the result `measured`, with a size of 0 for no wastage."
    if method not in case.method_names(name) and not used.is_gauging:
        yield from _unfit_method(case, name, method)


def _unfit_method(case: "Case", name: str, method: str) -> Iterator[tuple[str, str]]:
    """The methods that plans may use are checked with the set; a past one may be any other."""
    used = case.method_on(name, method)
    for model in case.member_sets[name].models:
        pods = [(damage, pod) for damage in model.damages if (pod := used.pod_for(damage))]
        if not pods:
            yield "method", f"'{method}' has no curve for the damage of '{name}'. Check the method."
        if any(size_ratio(d.measure, p.size_measure, model.aspect_ratio) is None for d, p in pods):
            message = f"the PoD of '{method}' and the model of '{name}' measure size differently."
            yield "method", f"{message} Check the method, or add aspect_ratio to the model."


def _member_faults(case: "Case", name: str) -> Iterator[Fault]:
    members, records = case.member_sets[name], findings_on(case, name)
    first: dict[str, int] = {}
    times: dict[str | None, set[float]] = {}
    for place, member, seen in sorted(records):
        times.setdefault(member, set()).add(seen.time)
        if member is not None:
            first.setdefault(member, place)
        if len(times[member]) > MAX_DATES:
            message = f"this member has findings on over {MAX_DATES} dates, the limit. Use fewer."
            yield ("findings", place, "member"), message
            return
    if len(first) > members.count:
        member, place = list(first.items())[members.count]
        yield (
            ("findings", place, "member"),
            f"the findings name {len(first):,} members of '{name}', from '{member}' on more than "
            f"its count of {members.count:,}. Check the names, or raise the count.",
        )
    elif any(each.seen.result == "failed" for each in records):
        for story in stories(case, name):
            # After a failure, a finding is a contradiction; after a perfect repair, a doubt.
            yield from (fault for fault in story.doubts if fault[1] == AFTER_FAILURE)


def finding_doubts(case: "Case", name: str) -> Iterator[Fault]:
    """What is legal in a set's findings, but may not do what was meant. Each cause once."""
    members, causes = case.member_sets[name], {}
    spellings: dict[str, str] = {}
    for place, member, seen in sorted(findings_on(case, name), reverse=True):
        if seen.repaired and members.repair.success < 1:
            message = "a repair on record is taken to have worked, whatever the set's `success`."
            causes["success"] = ("findings", place, "repaired"), f"{message} Unmark it if in doubt."
        unread = seen.result == "found" and not seen.repaired
        if unread and seen.method and case.method_on(name, seen.method).is_gauging:
            message = "a gauging without its reading says nothing of the damage. Add the size."
            causes["unread"] = ("findings", place, "result"), message
        if member and (other := spellings.setdefault(_folded(member), member)) != member:
            message = (
                f"'{member}' and '{other}' count as two members. If they are one, spell it so."
            )
            causes["spelling"] = ("findings", place, "member"), message
    yield from causes.values()


def _folded(member: str) -> str:
    return "".join(member.casefold().split())
