"""A policy as plain data: what to do, what it costs, and what it gains."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from hullwise.arrays import Array
from hullwise.display import Displayed
from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Cost, Result, plain_time, plan_records
from hullwise.version import STAMP


@dataclass(frozen=True)
class Move:
    """An inspection by `method`; or without one, a repair unseen."""

    time: float
    method: str | None = None
    repair: str | None = None
    """The repair option, where it is not the set's own repair."""
    share: float = 1.0
    """Of the members that get this far, those whose next move is this one. The others' differs
    because of what was found elsewhere, or because they fail first."""


@dataclass(frozen=True)
class Branch:
    finding: str
    """In words."""
    chance: float | None
    """None where the set keeps the fixed plan."""
    repaired: bool
    repair: str | None
    then: "Decision | None"
    """None where the member is then left alone."""


@dataclass(frozen=True)
class Decision:
    """A node of a decision tree. Only the likeliest branch of each is followed further."""

    move: Move
    branches: tuple[Branch, ...] = ()


@dataclass(frozen=True)
class NextMove:
    """The first move for some members of a set."""

    member_set: str
    count: int
    members: tuple[str, ...]
    """The names of those that the findings name."""
    move: Move


@dataclass(frozen=True)
class SetPolicy:
    """The curves follow `PolicyResult.times`. Each is the worst member's, on average."""

    keeps_plan: str | None
    """Why the set keeps the fixed plan. None where it adapts."""
    rule: tuple[str, ...]
    """In sentences."""
    tree: Decision | None
    """For the members with the most common history. None where they are left alone."""
    curves: Mapping[str, Array] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "adapts": self.keeps_plan is None,
            "keeps_plan_because": self.keeps_plan,
            "rule": list(self.rule),
            "tree": asdict(self.tree) if self.tree else None,
        } | {name: curve.tolist() for name, curve in self.curves.items()}


@dataclass(frozen=True)
class MethodValue:
    """What the expected cost would rise by without the method."""

    value: float | None
    remark: str = ""
    """Why there is no value, or what it leaves out."""


@dataclass(frozen=True)
class PolicyResult(Displayed):
    case: Case = field(repr=False)
    fixed: Result = field(repr=False)
    """The optimal fixed plan."""
    cost: Cost
    standard_error: float
    """Of `cost.total`. 0 where no set adapts, as the fixed plan's cost is exact."""
    lives: int
    """The fresh lives on which it was measured; the fewest, where sets were measured apart."""
    seed: int
    next_moves: tuple[NextMove, ...]
    """The earliest first."""
    campaigns: Mapping[float, float]
    """By time: the chance that a campaign is held."""
    member_sets: Mapping[str, SetPolicy] = field(repr=False)
    system: Mapping[str, Array] | None = field(repr=False)
    """The system's curves."""
    value_of_information: Mapping[str, MethodValue]
    stopped: bool
    """Whether the time limit cut the search short."""
    warnings: tuple[Problem, ...] = ()

    @property
    def times(self) -> Array:
        return self.case.clock.times[1:]

    @property
    def adapts(self) -> bool:
        return any(each.keeps_plan is None for each in self.member_sets.values())

    @property
    def now(self) -> tuple[NextMove, ...]:
        return tuple(each for each in self.next_moves if each.move.time == self.case.clock.age)

    @property
    def value_of_adapting(self) -> float:
        return self.fixed.cost.total - self.cost.total

    @property
    def targets_met(self) -> bool:
        """Sets adapt only where they meet their targets, so this is the fixed plan's verdict."""
        return self.fixed.targets_met

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        case, fixed = self.case, self.fixed
        data: dict[str, Any] = {
            **STAMP,
            "name": case.name,
            "currency": case.currency,
            "adapts": self.adapts,
            "now": [asdict(each) for each in self.now],
            "next": [asdict(each) for each in self.next_moves],
            "campaigns": [{"time": plain_time(t), "chance": p} for t, p in self.campaigns.items()],
            "designs": dict(fixed.plan.designs),
            "cost": self.cost.to_dict(),
            "standard_error": self.standard_error,
            "lives": self.lives,
            "seed": self.seed,
            "fixed_plan": {"plan": plan_records(case, fixed.plan), "cost": fixed.cost.to_dict()},
            "value_of_adapting": self.value_of_adapting,
            "value_of_information": {k: asdict(v) for k, v in self.value_of_information.items()},
            "targets_met": self.targets_met,
            "stopped": self.stopped,
            "times": [plain_time(time) for time in self.times],
            "member_sets": {name: each.to_dict() for name, each in self.member_sets.items()},
            "warnings": [str(warning) for warning in self.warnings],
        }
        if case.clock.built:
            data["dates"] = [str(case.clock.date_of(time)) for time in self.times]
        if self.system is not None:
            data["system"] = {name: curve.tolist() for name, curve in self.system.items()}
        return data
