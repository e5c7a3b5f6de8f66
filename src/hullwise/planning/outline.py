"""A result in a few numbers, for tables of many plans. It is small enough to send and keep."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import RESULT_FORMAT, Cost, Miss, Result, plain_time
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import schedule_of
from hullwise.version import __version__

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
        held = len(held_steps(result))
        missed = tuple(result.missed)
        return cls(result.plan, result.cost, held, worst, missed, result.broken_rules)

    @property
    def targets_met(self) -> bool:
        return not self.missed

    @property
    def acceptable(self) -> bool:
        """Whether it meets the targets and keeps the rules."""
        return not self.missed and not self.broken_rules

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


def held_steps(result: Result) -> list[int]:
    """Those of the plan's campaigns, and of the ones that the case requires anyway."""
    return sorted(schedule_of(result.case, result.plan).steps | Rules(result.case).required)


def heading(case: Case) -> dict[str, Any]:
    """What the JSON of every study starts with."""
    about = {"name": case.name, "currency": case.currency}
    return {"format": RESULT_FORMAT, "version": __version__} | about
