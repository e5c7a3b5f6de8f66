"""What a simulation found, with its own errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hullwise.arrays import Array
from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Cost, plain_time, plan_records
from hullwise.lifecycle.simulation.averages import Curve, Estimate
from hullwise.version import STAMP


def _record(values: Mapping[str, Curve | Estimate]) -> dict[str, Any]:
    plain = {
        name: [part.tolist() for part in each] if isinstance(each, Curve) else each
        for name, each in values.items()
    }
    errors = {name: error for name, (_, error) in plain.items()}
    return {name: value for name, (value, _) in plain.items()} | {"standard_errors": errors}


@dataclass(frozen=True)
class SimulatedSet:
    curves: Mapping[str, Curve]
    """By the evaluator's names. They are per member: the worst, where members differ."""
    cost: Estimate
    """Of the whole set, without the campaigns."""
    repairs: Estimate
    """In the whole set, over the life."""
    failures: Estimate

    def to_dict(self) -> dict[str, Any]:
        totals = {"cost": self.cost, "repairs": self.repairs, "failures": self.failures}
        record = _record({**self.curves, **totals})
        return record | {"cost": {"total": record["cost"]}}  # where `evaluate` has it


@dataclass(frozen=True)
class Simulation:
    """The averages over `lives` simulated lives of the asset under `plan`."""

    case: Case = field(repr=False)
    plan: Plan = field(repr=False)
    lives: int
    seed: int
    cost: Cost
    standard_errors: Mapping[str, float]
    """Of `total`, of each part of the cost, and of `repairs` and `failures`."""
    percentiles: Mapping[str, float]
    """`p10`, `p50` and `p90` of the cost of one life."""
    repairs: float
    """Expected in all sets, over the life."""
    failures: float
    member_sets: Mapping[str, SimulatedSet] = field(repr=False)
    system: Mapping[str, Curve] | None = field(default=None, repr=False)
    """`annual_pf` and `cumulative_pf`."""
    warnings: tuple[Problem, ...] = ()

    @property
    def standard_error(self) -> float:
        """Of the total cost."""
        return self.standard_errors["total"]

    @property
    def times(self) -> Array:
        return self.case.clock.times[1:]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            **STAMP,
            "name": self.case.name,
            "currency": self.case.currency,
            "lives": self.lives,
            "seed": self.seed,
            "plan": plan_records(self.case, self.plan),
            "designs": dict(self.plan.designs),
            "cost": self.cost.to_dict(),
            "standard_error": self.standard_error,
            "standard_errors": dict(self.standard_errors),
            "percentiles": dict(self.percentiles),
            "repairs": self.repairs,
            "failures": self.failures,
            "times": [plain_time(time) for time in self.times],
            "member_sets": {name: each.to_dict() for name, each in self.member_sets.items()},
            **({"system": _record(self.system)} if self.system else {}),
            "warnings": [str(warning) for warning in self.warnings],
        }
