"""Where the members of a set stand today."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.life import Life
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.resolution import Resolved
from hullwise.schema import Fault


@dataclass(frozen=True)
class History:
    """Members of which the same is known."""

    count: int
    members: tuple[str, ...] = ()
    """Their names, where the findings give them."""
    failed: float = 0.0
    """The chance that one lies failed today: out of service, or hidden."""


@dataclass(frozen=True)
class Present:
    """The rows of the blocks' weights follow `histories`, and hold the members that are sound."""

    histories: tuple[History, ...]
    blocks: tuple[Resolved, ...]
    doubts: tuple[Fault, ...] = ()
    """Warnings, with paths from the top of the case."""


def present(
    case: Case, name: str, model: Deterioration, builder: LifeBuilder, new: Callable[[], Resolved]
) -> Present:
    """`new` gives the life of a member that is new today."""
    members, clock = case.member_sets[name], case.clock
    if clock.age == 0:
        return Present((History(members.count),), (new(),))
    hidden = members.failure.afterwards == "hidden"

    def build(level: int) -> tuple[Life, Array]:
        table = builder.table(model, np.append(0.0, clock.times), level)
        weights, _ = builder.life(model, table).grow(table.weights[None], 0)
        if not hidden:
            if weights.sum() < 1e-12:
                message = "by this model no member survives to today. Check its units and values."
                raise InputError(case.problem(("member_sets", name, "deterioration"), message))
            weights = weights / weights.sum()
        return builder.life(model, table, 1), weights

    block = builder.resolver.resolve(build)
    failed = max(1 - float(block.weights.sum()), 0.0) if hidden else 0.0
    return Present((History(members.count, failed=failed),), (block,))
