"""What a plan costs and risks."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.display import Displayed
from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Campaign, Plan
from hullwise.lifecycle.rules import Rules
from hullwise.version import STAMP

ROUNDING = 1 + 1e-9
"""A curve within this factor of its limit meets it."""


def reliability_index(probability: Array | float) -> Array:
    """−Φ⁻¹(probability)"""
    return np.asarray(-ndtri(probability))


@dataclass(frozen=True)
class Cost:
    """Expected costs, discounted to today."""

    campaigns: float = 0.0
    inspection: float = 0.0
    repair: float = 0.0
    failure: float = 0.0
    system_failure: float = 0.0
    design: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(vars(self).values()))

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def to_dict(self) -> dict[str, float]:
        return {"total": self.total, **asdict(self)}


@dataclass(frozen=True)
class Miss:
    """A target that is not met: when it is first passed, and how high the curve goes."""

    member_set: str | None
    """None for the system."""
    curve: str
    limit: float
    time: float
    highest: float


def misses(
    name: str | None, curves: Mapping[str, Array], limits: Mapping[str, float], times: Array
) -> list[Miss]:
    return [
        Miss(name, curve, limit, float(times[np.argmax(over)]), float(curves[curve].max()))
        for curve, limit in limits.items()
        if (over := curves[curve] > limit * ROUNDING).any()
    ]


@dataclass(frozen=True)
class MemberRisk:
    """The members of a set that share one history."""

    members: tuple[str, ...]
    """Empty for those that no finding names."""
    count: int
    max_annual_pf: float
    cumulative_pf: float


@dataclass(frozen=True)
class SetResult:
    """The curves follow `Result.times`. They are per member: the worst, where members differ."""

    annual_pf: Array
    annual_pf_if_no_repair: Array
    cumulative_pf: Array
    expected_failures: Array
    interval_pf: Array
    cost: Cost
    """Of the whole set, without the campaigns."""
    cost_by_step: Mapping[str, Array]
    """`inspection`, `repair` and `failure` of the whole set, not discounted, today first."""
    repairs: float
    """Expected in the whole set, over the life."""
    failures: float
    members: tuple[MemberRisk, ...]
    """The worst first."""
    missed: tuple[Miss, ...]

    @property
    def targets_met(self) -> bool:
        return not self.missed

    def to_dict(self) -> dict[str, Any]:
        curves = {k: v.tolist() for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return curves | {
            "cost": self.cost.to_dict(),
            "repairs": self.repairs,
            "failures": self.failures,
            "targets_met": self.targets_met,
            "members": [vars(each) | {"members": list(each.members)} for each in self.members],
        }


@dataclass(frozen=True)
class SystemResult:
    """The system's first failure, given that it works today. The curves follow `Result.times`."""

    annual_pf: Array
    cumulative_pf: Array
    failures: Array
    """The chance that it first fails in each step."""
    costs: Mapping[str, float]
    """Expected and discounted, by kind of consequence."""
    cost_by_step: Array
    """Not discounted, today first."""
    shares: Mapping[str, float]
    """Each set's share of the risk."""
    intact_share: float
    """The rest: the load breaks the structure though no member has failed."""
    missed: tuple[Miss, ...]
    conservative: bool
    """A part was too large to follow state by state, so the probabilities may be too high."""

    @property
    def reliability_index(self) -> Array:
        """The annual reliability index."""
        return reliability_index(self.annual_pf)

    @property
    def cost(self) -> float:
        return float(sum(self.costs.values()))

    @property
    def targets_met(self) -> bool:
        return not self.missed

    def to_dict(self) -> dict[str, Any]:
        return {
            "annual_pf": self.annual_pf.tolist(),
            "cumulative_pf": self.cumulative_pf.tolist(),
            "reliability_index": [
                float(x) if np.isfinite(x) else None for x in self.reliability_index
            ],
            "cost": self.cost,
            "costs": dict(self.costs),
            "shares": dict(self.shares),
            "intact_share": self.intact_share,
            "targets_met": self.targets_met,
            "conservative": self.conservative,
        }


@dataclass(frozen=True)
class Baseline:
    """Another plan's cost, for comparison."""

    cost: float
    targets_met: bool
    interval: float | None = None
    """years, for a periodic plan"""
    rules_kept: bool = True
    adjusted: bool = False
    """The rules moved a periodic plan's inspections, or added some."""


@dataclass(frozen=True)
class Result(Displayed):
    """A plan with its cost and risk."""

    case: Case = field(repr=False)
    plan: Plan
    cost: Cost
    member_sets: Mapping[str, SetResult] = field(repr=False)
    campaign_costs: Array = field(repr=False)
    """By step, not discounted, today first."""
    broken_rules: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    strategy: str | None = None
    """None for a plan that the user brought."""
    baselines: Mapping[str, Baseline] = field(default_factory=dict)
    """`periodic`, `no_inspection`, and where the case has rules, `without_rules`."""
    lower_bound: float | None = None
    """No plan on the grid that meets the targets costs less."""
    system: SystemResult | None = field(default=None, repr=False)
    uninspected: "Result | None" = field(default=None, repr=False, compare=False)
    """The result of no inspection, where a planner has worked it out on the way."""

    @property
    def times(self) -> Array:
        return self.case.clock.times[1:]

    @property
    def held_campaigns(self) -> list[Campaign]:
        """Those of the plan, and the required ones in which it inspects nothing."""
        times = self.case.clock.times
        required = {float(times[k]): Campaign(float(times[k])) for k in Rules(self.case).required}
        planned = {campaign.time: campaign for campaign in self.plan}
        return sorted((required | planned).values(), key=lambda campaign: campaign.time)

    @property
    def missed(self) -> list[Miss]:
        parts = *self.member_sets.values(), self.system
        return [miss for each in parts if each for miss in each.missed]

    @property
    def targets_met(self) -> bool:
        return not self.missed

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan might still save, at the most."""
        if self.lower_bound is None:
            return None
        return max(1 - self.lower_bound / self.cost.total, 0.0) if self.cost.total else 0.0

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        clock, total = self.case.clock, self.cost.total
        data: dict[str, Any] = {
            **STAMP,
            "name": self.case.name,
            "currency": self.case.currency,
            "strategy": self.strategy,
            "plan": plan_records(self.case, self.plan),
            "designs": dict(self.plan.designs),
            "cost": self.cost.to_dict(),
            "targets_met": self.targets_met,
            "missed_targets": [asdict(miss) for miss in self.missed],
            "broken_rules": list(self.broken_rules),
            "times": [plain_time(time) for time in self.times],
            "member_sets": {name: each.to_dict() for name, each in self.member_sets.items()},
            "baselines": {
                name: asdict(each) | {"saving": each.cost - total}
                for name, each in self.baselines.items()
            },
            "warnings": [str(warning) for warning in self.warnings],
        }
        if self.system:
            data["system"] = self.system.to_dict()
        if clock.built:
            data["dates"] = [str(clock.date_of(time)) for time in self.times]
        if self.lower_bound is not None:
            data |= {"lower_bound": self.lower_bound, "gap": self.gap}
        return data


def plain_time(time: float) -> float:
    return int(time) if float(time).is_integer() else float(time)


def plan_records(case: Case, plan: Plan) -> list[dict[str, Any]]:
    """A plan as JSON carries it."""
    return [
        {"time": plain_time(campaign.time)}
        | ({"date": str(case.clock.date_of(campaign.time))} if case.built else {})
        | {
            "inspections": [
                {key: value for key, value in vars(each).items() if value is not None}
                for each in campaign.inspections
            ]
        }
        for campaign in plan
    ]
