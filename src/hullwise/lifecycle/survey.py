"""Where the structure stands after its findings: flagged plates, renewals and worst members."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Literal, NamedTuple

from hullwise.deterioration import defaults
from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import Progress, evaluate_set, quiet
from hullwise.lifecycle.plausibility import doubts
from hullwise.lifecycle.records import Record, findings_given, findings_on
from hullwise.lifecycle.renewal import renewal_times
from hullwise.version import STAMP

Flag = Literal["failed", "below renewal thickness", "substantial corrosion"]
FLAGS: tuple[Flag, ...] = ("failed", "below renewal thickness", "substantial corrosion")

_SAME = 1e-6  # mm
_ONE_SURVEY = 0.1  # years, assumed: readings this close together are of one survey


class Limits(NamedTuple):
    """Of one plate, in mm. All but the first are wastages."""

    as_built: float | None
    substantial: float
    renewal: float


@dataclass(frozen=True)
class Renewal:
    """When the true wastage reaches the limit, in years of service. None is after the end."""

    earliest: float | None
    """5 %"""
    expected: float | None
    """The median."""
    latest: float | None
    """95 %"""
    due_probability: float
    """That it has by today."""


@dataclass(frozen=True)
class Standing:
    """One named member, or all the members of a set that no finding names."""

    member_set: str
    member: str | None
    count: int
    max_annual_pf: float
    cumulative_pf: float
    """From today to the end, with no further inspection or repair."""
    flag: Flag | None = None
    gauged_at: float | None = None
    wastage: float | None = None
    """mm: the mean of the readings of the last survey, unless it was renewed since."""
    limits: Limits | None = None
    """None where the member is no plate with a limit."""
    renewal: Renewal | None = None

    def thickness(self, wastage: float | None) -> float | None:
        """mm left at that wastage, where the as-built thickness is known."""
        as_built = self.limits.as_built if self.limits else None
        return None if as_built is None or wastage is None else round(as_built - wastage, 9)


@dataclass(frozen=True)
class Survey:
    case: Case
    members: tuple[Standing, ...]
    """The highest risk first."""
    warnings: tuple[Problem, ...]

    def flagged(self, flag: Flag) -> list[Standing]:
        """The furthest beyond their limits first."""

        def reserve(each: Standing) -> float:
            return each.limits.renewal - (each.wastage or 0) if each.limits else 0.0

        return sorted((each for each in self.members if each.flag == flag), key=reserve)

    @property
    def renewals(self) -> list[Standing]:
        """The plates that may reach their limit before the end, the soonest first."""
        due = [(r, each) for each in self.members if (r := each.renewal) and r.earliest is not None]
        due.sort(key=lambda x: (x[0].expected or math.inf, x[0].earliest, -x[0].due_probability))
        return [each for _, each in due]

    def record(self, each: Standing) -> dict[str, Any]:
        """One row of the table of members. It has dates where the case has `built`."""
        limits, renewal, clock = each.limits, each.renewal, self.case.clock
        times = {"gauged": each.gauged_at} | {
            f"renewal_{key}": getattr(renewal, key, None)
            for key in ("expected", "earliest", "latest")
        }
        row: dict[str, Any] = {
            "member_set": each.member_set,
            "member": each.member,
            "count": each.count,
            "flag": each.flag,
            "thickness": each.thickness(each.wastage),
            "as_built_thickness": each.thickness(0.0),
            "renewal_thickness": each.thickness(limits.renewal if limits else None),
            "wastage": each.wastage,
            "allowed_wastage": limits.renewal if limits else None,
        }
        for key, time in times.items():
            row[f"{key}_time"] = None if time is None else round(time, 3)
            if clock.built:
                row[f"{key}_date"] = None if time is None else clock.date_of(time)
        return row | {
            "renewal_due_probability": renewal.due_probability if renewal else None,
            "max_annual_pf": each.max_annual_pf,
            "cumulative_pf": each.cumulative_pf,
        }

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {key: str(v) if v and key.endswith("_date") else v for key, v in row.items()}
            for row in map(self.record, self.members)
        ]
        return {
            **STAMP,
            "name": self.case.name,
            "age": self.case.clock.age,
            "findings": len(findings_given(self.case)),
            "flags": {flag: len(self.flagged(flag)) for flag in FLAGS},
            "members": rows,
            "warnings": [str(each) for each in self.warnings],
        }


def survey(case: Case, *, progress: Progress = quiet) -> Survey:
    """Every member's standing today, and its future if nothing more is inspected or repaired."""
    faults = list(doubts(case))
    found: list[Standing] = []
    for done, name in enumerate(case.member_sets):
        progress("Assessing", done / len(case.member_sets))
        members = CompiledSet(case, name)
        found += _standings(members)
        faults += members.doubts
    warnings = dict.fromkeys([*case.origin.warnings, *(case.problem(*each) for each in faults)])
    found.sort(key=lambda each: (-each.cumulative_pf, each.member_set, each.member or ""))
    return Survey(case, tuple(found), tuple(warnings))


def _is_plate(members: CompiledSet) -> bool:
    """Not where it has several damages, as a reading then does not say which one it measured."""
    damage, *others = members.model.damages
    return not others and (damage.kind == "corrosion" or damage.measure == "wastage")


def _limits(members: CompiledSet, records: list[Record]) -> Limits | None:
    """The plate's own, from its latest finding that states them; or else the set's."""
    plate = members.model.plate_thickness()
    share = defaults.constant("plating", "substantial_share")
    findings = [members.case.findings[each.place] for each in reversed(records)]
    as_built = next(filter(None, (each.as_built_thickness for each in findings)), None)
    for each in findings:
        if each.as_built_thickness and each.renewal_thickness:
            allowed = round(each.as_built_thickness - each.renewal_thickness, 9)
            stated = each.substantial_thickness
            substantial = each.as_built_thickness - stated if stated else share * allowed
            return Limits(each.as_built_thickness, substantial, allowed)
    if plate:
        substantial = plate.as_built - plate.substantial
        return Limits(as_built or plate.as_built, substantial, plate.allowed_wastage)
    above = members.members.repair.above
    return Limits(as_built, share * above, above) if above else None


def _last_gauging(records: list[Record]) -> tuple[float | None, float | None]:
    """The time and the mean wastage."""
    ends = [
        each.seen.time for each in records if each.seen.repaired or each.seen.result == "failed"
    ]
    readings = [
        (seen.time, seen.size)
        for _, _, seen in records
        if seen.size is not None and seen.time > max(ends, default=-1.0)
    ]
    if not readings:
        return None, None
    last = readings[-1][0]
    return last, round(fmean(size for time, size in readings if time > last - _ONE_SURVEY), 9)


def _flag(wastage: float | None, limits: Limits | None) -> Flag | None:
    if wastage is None or limits is None:
        return None
    if wastage > limits.renewal + _SAME:
        return "below renewal thickness"
    return "substantial corrosion" if wastage > limits.substantial + _SAME else None


def _standings(members: CompiledSet) -> Iterator[Standing]:
    present, name, single = members.present, members.name, members.members.count == 1
    records: dict[str | None, list[Record]] = {}
    for record in findings_on(members.case, name):
        records.setdefault(None if single else record.member, []).append(record)
    risks = {each.members: each for each in evaluate_set(members, {}).members}
    is_plate = _is_plate(members)
    first = 0
    for block in present.blocks:
        histories = present.histories[first : first + len(block.weights)]
        first += len(histories)
        # Plates are taken together by their limit, as the times of the paths depend on it.
        by_limit: dict[float | None, list[tuple[int, Standing]]] = {}
        for row, history in enumerate(histories):
            risk, gone = risks[history.members], not block.weights[row].any()
            counts: dict[str | None, int] = dict.fromkeys(history.members, 1)
            if rest := history.count - len(counts):
                counts[None] = rest
            for member, count in counts.items():
                own = records.get(None if single else member, [])
                limits = _limits(members, own) if is_plate else None
                time, wastage = _last_gauging(own) if is_plate else (None, None)
                flag = "failed" if gone and history.failed else _flag(wastage, limits)
                chances = risk.max_annual_pf, risk.cumulative_pf
                standing = Standing(name, member, count, *chances, flag, time, wastage, limits)
                limit = limits.renewal if limits and not gone else None
                by_limit.setdefault(limit, []).append((row, standing))
        for limit, entries in by_limit.items():
            rows, standings = zip(*entries, strict=True)
            if limit is None:
                yield from standings
                continue
            weights = block.weights[list(rows)]
            times, due = renewal_times(block.life, weights, members.clock.times, limit)
            for standing, (low, middle, high), chance in zip(standings, times, due, strict=True):
                renewal = Renewal(_finite(low), _finite(middle), _finite(high), float(chance))
                yield replace(standing, renewal=renewal)


def _finite(time: float) -> float | None:
    return float(time) if math.isfinite(time) else None
