"""The cost against reliability curve: the best plan for each of a range of targets."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from hullwise.display import Displayed
from hullwise.errors import InputError, Problem, TargetsNotMetError, unknown
from hullwise.lifecycle.case import Case, Origin
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.member_set import Target
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import ROUNDING, Result, reliability_index
from hullwise.planning.input_paths import value_at
from hullwise.planning.main_inputs import Edits
from hullwise.planning.names import SWEPT_TARGETS
from hullwise.planning.optimal import optimal_plan
from hullwise.planning.outline import Outline, heading
from hullwise.planning.variations import edited
from hullwise.planning.workers import Failed, Workers
from hullwise.schema import KeyPath

_POINTS = 8
_SMALLEST = 1e-12


@dataclass(frozen=True)
class SweepPoint:
    limit: float
    optimum: Outline | None = None
    reached: float | None = None
    """The highest that the bounded curve goes under that plan."""
    reason: str | None = None
    """Why there is no plan."""
    failed: bool = False
    """The work broke off, through no fault of the case."""

    @property
    def reliability_index(self) -> float | None:
        """Of the limit. None where that is 0 or 1."""
        return float(reliability_index(self.limit)) if 0 < self.limit < 1 else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "limit": self.limit,
            "reliability_index": self.reliability_index,
            "reached": self.reached,
            "optimum": self.optimum.to_dict() if self.optimum else None,
            "reason": self.reason,
        }


@dataclass(frozen=True)
class TargetSweep(Displayed):
    case: Case = field(repr=False)
    target: str
    cost_optimal: SweepPoint
    """The cheapest plan without this target. Its limit is the tightest that costs nothing."""
    points: tuple[SweepPoint, ...]
    """From the loosest limit to the tightest."""
    warnings: tuple[Problem, ...] = ()

    @property
    def complete(self) -> bool:
        return not any(point.failed for point in self.points)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return heading(self.case) | {
            "target": self.target,
            "cost_optimal": self.cost_optimal.to_dict(),
            "points": [point.to_dict() for point in self.points],
            "warnings": [str(warning) for warning in self.warnings],
        }


def sweep_target(
    case: Case,
    limits: Iterable[float] | None = None,
    *,
    target: str = "annual_pf",
    workers: Workers | None = None,
    progress: Progress = quiet,
) -> TargetSweep:
    """Gives every set, or the system, each limit in turn. The case's other targets stay.

    The default limits are the case's own, and round ones below the cost-optimal target.
    """
    if target not in SWEPT_TARGETS:
        raise InputError(unknown("target", target, SWEPT_TARGETS))
    if target.startswith("system.") and case.system is None:
        raise InputError(f"the case has no system. Sweep {target.partition('.')[2]}, or add one.")
    limits = None if limits is None else list(limits)
    if wrong := [limit for limit in limits or () if not 0 < limit <= 1]:
        raise InputError(f"{wrong[0]:g} is no limit on a probability. Give one from 0 to 1.")

    progress("Planning without the target", 0.0)
    free = optimal_plan(_limited(case, target, None))
    reached = _reached(case, free, target)
    if limits is None:
        limits = [*_round_limits_below(reached), *_own_limits(case, target)]
    limits = sorted(set(limits), reverse=True)
    points = {limit: SweepPoint(limit) for limit in limits}
    tasks = (
        (limit, (_limited(case, target, limit).read_from(Origin()), target, limit, free.plan))
        for limit in limits
        if limit < reached
    )
    for done, (limit, outcome) in enumerate((workers or Workers()).each(_plan_for, tasks), 1):
        if isinstance(outcome, Failed):
            reason = " ".join(outcome.reason.split())
            outcome = SweepPoint(
                limit, reason=reason, failed=outcome.error is not TargetsNotMetError
            )
        points[limit] = outcome
        progress("Sweeping the target", done / len(limits))

    # A plan for one limit serves every looser one, so the curve never falls as they tighten.
    found = [SweepPoint(reached, Outline.of(free), reached), *points.values()]
    best = _cheapest(SweepPoint(1.0), found)
    curve = tuple(_cheapest(point, found) for point in points.values())
    return TargetSweep(case, target, replace(best, limit=best.reached or 0.0), curve, free.warnings)


def _paths(case: Case, target: str) -> list[KeyPath]:
    if target.startswith("system."):
        return [("system", "target", target.partition(".")[2])]
    return [("member_sets", name, "target", target) for name in case.member_sets]


def _limited(case: Case, target: str, limit: float | None) -> Case:
    edits: Edits = dict.fromkeys(_paths(case, target), limit)
    if limit is None and target == "annual_pf":  # a basis without its target is refused
        edits |= dict.fromkeys(_paths(case, "basis"), "expected")
    return edited(case, edits)


def _own_limits(case: Case, target: str) -> list[float]:
    """The limit of the case, where all its sets that have one agree."""
    own = {value_at(case, path) for path in _paths(case, target)} - {None}
    return list(own) if len(own) == 1 else []


def _reached(case: Case, result: Result, target: str) -> float:
    if target.startswith("system."):
        return Outline.of(result).worst[target.replace(".", "_")]
    highest = []
    for name, each in result.member_sets.items():
        basis = case.member_sets[name].target.basis  # it picks the annual curve
        (curve,) = Target().model_copy(update={target: 1.0, "basis": basis}).limits
        highest.append(float(getattr(each, curve).max()))
    return max(highest)


def _round_limits_below(top: float) -> list[float]:
    """5, 2 and 1 in each decade."""
    decade = math.ceil(math.log10(max(top, _SMALLEST)))
    limits = [float(f"{m}e{e}") for e in range(decade, decade - _POINTS, -1) for m in (5, 2, 1)]
    return [limit for limit in limits if _SMALLEST <= limit < top][:_POINTS]


def _plan_for(task: tuple[Case, str, float, Plan]) -> SweepPoint:
    case, target, limit, start = task
    result = optimal_plan(case, starts=[start])
    return SweepPoint(limit, Outline.of(result), _reached(case, result, target))


def _cheapest(point: SweepPoint, found: list[SweepPoint]) -> SweepPoint:
    fit = [
        (each.optimum.cost.total, each.reached, place)
        for place, each in enumerate(found)
        if each.optimum and each.reached is not None and each.reached <= point.limit * ROUNDING
    ]
    return replace(found[min(fit)[2]], limit=point.limit) if fit else point
