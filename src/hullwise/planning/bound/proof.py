"""A lower bound on the cost of every plan that meets the targets and rules."""

from dataclasses import dataclass

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule


@dataclass(frozen=True)
class Proof:
    lower_bound: float
    better: Schedule | None = None
    """A plan that meets the targets and rules and costs less than the incumbent."""
    interrupted: bool = False


def prove(
    case: Case,
    incumbent: Schedule,
    cost: float,
    *,
    gap: float | None = None,
    deadline: float | None = None,
    progress: Progress = quiet,
) -> Proof:
    """`incumbent` meets the targets and rules at `cost`. `deadline` is on time.monotonic()."""
    rules = Rules(case)
    held = sorted(rules.required)
    return Proof(min(float(rules.costs[held] @ case.clock.discount[held]), cost))
