"""How a new plan differs from an earlier one, and why: both are priced on today's case."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from hullwise.inspection.findings import SURVEY_YEARS, Finding
from hullwise.lifecycle.campaigns import Campaigns
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, evaluate, quiet
from hullwise.lifecycle.plan import Choice, Plan
from hullwise.lifecycle.results import Result, plan_records


@dataclass(frozen=True)
class Change:
    """What each plan does to one set at one time. None is no inspection."""

    time: float
    member_set: str
    before: Choice | None
    after: Choice | None


@dataclass(frozen=True)
class RiskShift:
    """A set's highest annual failure probability under the earlier plan."""

    member_set: str
    without_findings: float
    before_latest_survey: float
    now: float


@dataclass(frozen=True)
class Changes:
    kept: Result
    """The earlier plan, on today's case."""
    extra_cost: float
    """Of keeping it, over the new plan. Negative where it is cheaper."""
    inspections: tuple[Change, ...]
    shifts: tuple[RiskShift, ...]
    """For each set with findings; the one that the latest survey moved most comes first."""
    latest_survey: float | None

    def to_dict(self) -> dict[str, Any]:
        kept = self.kept
        return {
            "plan": plan_records(kept.case, kept.plan),
            "designs": dict(kept.plan.designs),
            "cost": kept.cost.to_dict(),
            "extra_cost": self.extra_cost,
            "targets_met": kept.targets_met,
            "missed_targets": [asdict(miss) for miss in kept.missed],
            "broken_rules": list(kept.broken_rules),
            "changes": [asdict(change) for change in self.inspections],
            "latest_survey": self.latest_survey,
            "risk_shifts": [asdict(shift) for shift in self.shifts],
        }


def changes_since(earlier: Plan, result: Result, progress: Progress = quiet) -> Changes:
    case = result.case
    kept = evaluate(case, earlier, progress=progress)
    times = [_time_of(case, finding) for finding in case.findings]
    shifts: list[RiskShift] = []
    if times:
        start = max(times) - SURVEY_YEARS
        older = [each for each, time in zip(case.findings, times, strict=True) if time < start]
        bare = _with_findings(kept, (), progress)
        before = _with_findings(kept, older, progress) if older else bare
        for name in dict.fromkeys(finding.member_set for finding in case.findings):
            peaks = (float(each.member_sets[name].annual_pf.max()) for each in (bare, before, kept))
            shifts.append(RiskShift(name, *peaks))
    return Changes(
        kept,
        kept.cost.total - result.cost.total,
        tuple(_differences(kept.plan, result.plan)),
        tuple(sorted(shifts, key=lambda each: -abs(each.now - each.before_latest_survey))),
        max(times, default=None),
    )


def _time_of(case: Case, finding: Finding) -> float:
    moment: float | datetime.date = finding.date or finding.time or 0.0
    return case.clock.time_of(moment)


def _with_findings(kept: Result, findings: Sequence[Finding], progress: Progress) -> Result:
    # The rules go too: they move no risk, and one may be met only by a survey that is left out.
    case = kept.case.changed({"findings": findings, "campaigns": Campaigns()})
    return evaluate(case, kept.plan, progress=progress)


def _differences(earlier: Plan, new: Plan) -> Iterator[Change]:
    before, after = (
        {(c.time, each.member_set): each.choice for c in plan for each in c.inspections}
        for plan in (earlier, new)
    )
    for key in sorted(before | after, key=lambda key: key[0]):
        if before.get(key) != after.get(key):
            yield Change(*key, before.get(key), after.get(key))
