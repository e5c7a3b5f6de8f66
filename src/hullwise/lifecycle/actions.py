"""A plan's choice for a set, as what happens to one member of it."""

import math
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.inspection.methods import Method
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Choice


@dataclass(frozen=True)
class Stage:
    method: Method
    follow_up_cost: float


@dataclass(frozen=True, eq=False)
class Look:
    """A member gets each stage in turn until one detects something, and then the repair."""

    stages: tuple[Stage, ...]
    repair: Repair
    key: str
    """Equal for looks that are equal."""

    @property
    def cost_if_failed(self) -> float:
        """A hidden failure is found by the first stage."""
        return self.stages[0].method.cost + self.stages[0].follow_up_cost


@dataclass(frozen=True)
class Action:
    """One look for every member; or, where a detection escalates, one of three, or none."""

    looks: tuple[Look, ...]
    """Sampled; sampled and escalated; not sampled but escalated."""
    count: int = 1
    sampled: int = 1

    @property
    def repair(self) -> Repair:
        return self.looks[0].repair


def escalation_shares(detection: Array, *, count: Array | int, sampled: Array | int) -> Array:
    """[..., look], among like and independent members that the first detects with this chance."""
    log_miss = np.log1p(-np.clip(detection, 0, 1 - 1e-16))
    share = sampled / count
    by_the_others = -np.expm1((sampled - 1) * log_miss)
    by_the_sample = -np.expm1(sampled * log_miss)
    each = share * (1 - by_the_others), share * by_the_others, (1 - share) * by_the_sample
    return np.stack(each, axis=-1)


def sample_size(method: Method, count: int) -> int:
    return max(math.ceil(method.sample * count - 1e-9), 1)


def action_of(case: Case, member_set: str, choice: Choice) -> Action:
    members = case.member_sets[member_set]
    repair = members.repair_for(choice.repair, choice.threshold)

    def look(*names: str) -> Look:
        methods = [case.method_on(member_set, name) for name in names]
        stages = tuple(
            Stage(m, case.method_on(member_set, m.follow_up).cost if m.follow_up else 0.0)
            for m in methods
        )
        unshared = {"sample", "escalate_to", "downtime_cost", "follow_up"}
        key = [(s.method.model_dump_json(exclude=unshared), s.follow_up_cost) for s in stages]
        return Look(stages, repair, repr((key, repair.model_dump_json())))

    first, method = choice.method, case.methods[choice.method]
    if not method.escalates:
        return Action((look(first),))
    second = method.escalate_to
    looks = look(first), look(first, second) if second else look(first), look(second or first)
    return Action(looks, members.count, sample_size(method, members.count))
