"""A result in a few numbers, for tables of many plans. It is small enough to send and keep."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Cost, Miss, Result, plain_time
from hullwise.version import STAMP

CURVES = ("annual_pf", "annual_pf_if_no_repair", "cumulative_pf", "interval_pf")


@dataclass(frozen=True)
class Outline:
    plan: Plan
    cost: Cost
    campaigns: int
    """Those that are held, the required ones too."""
    worst: Mapping[str, float]
    """The highest point of each curve in any set. The system's start with `system_`."""
    missed: tuple[Miss, ...]
    broken_rules: tuple[str, ...]

    @classmethod
    def of(cls, result: Result) -> "Outline":
        sets = result.member_sets.values()
        worst = {c: max(float(getattr(each, c).max()) for each in sets) for c in CURVES}
        if system := result.system:
            for curve in ("annual_pf", "cumulative_pf"):
                worst[f"system_{curve}"] = float(getattr(system, curve).max())
        held = len(result.held_campaigns)
        missed = tuple(result.missed)
        return cls(result.plan, result.cost, held, worst, missed, result.broken_rules)

    @property
    def targets_met(self) -> bool:
        return not self.missed

    @property
    def inspections(self) -> dict[str, int]:
        """How many times each method is used on a set."""
        methods = [each.method for campaign in self.plan for each in campaign.inspections]
        return {method: methods.count(method) for method in sorted(set(methods))}

    def to_dict(self) -> dict[str, Any]:
        return {
            "cost": self.cost.to_dict(),
            "campaigns": self.campaigns,
            "times": [plain_time(campaign.time) for campaign in self.plan],
            "inspections": self.inspections,
            "designs": dict(self.plan.designs),
            "worst": dict(self.worst),
            "targets_met": self.targets_met,
            "missed_targets": [vars(miss) for miss in self.missed],
            "broken_rules": list(self.broken_rules),
        }


def heading(case: Case) -> dict[str, Any]:
    """What the JSON of every study starts with."""
    return {**STAMP, "name": case.name, "currency": case.currency}
