"""One version of a case, as the search sees it. Only robust planning has more than one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.system.estimate import Estimator
from hullwise.planning.search.surrogate import Surrogate


@dataclass(frozen=True)
class SystemModel:
    estimator: Estimator
    bias: Array
    """By step: the evaluator's chance of failure over the estimator's, at the last plan."""
    prices: Array
    """By step: the discounted cost of a failure."""
    limits: dict[str, float]
    held_back: Array | float = 0.0
    """By time: the share of the cumulative limit that is not yet released."""

    @classmethod
    def of(cls, case: Case) -> "SystemModel | None":
        if case.system is None:
            return None
        prices = case.system.failure.expected_cost * case.clock.discount[1:]
        return cls(Estimator(case), np.ones(len(prices)), prices, case.system.target.limits)


@dataclass(frozen=True)
class Lane:
    case: Case
    rules: Rules
    rows: Sequence[Surrogate]
    """In order of their sets. A set has a row for each design."""
    system: SystemModel | None
    weight: float = 1.0

    def system_ratio(self, failures: Array) -> Array:
        """[..., time]: the highest of the system's curves over their limits."""
        assert self.system is not None
        ratio = np.zeros(failures.shape)
        if limit := self.system.limits.get("annual_pf"):
            ratio = curves.annual_pf(failures, self.case.clock) / limit
        if limit := self.system.limits.get("cumulative_pf"):
            ratio = np.maximum(ratio, failures.cumsum(axis=-1) / limit + self.system.held_back)
        return ratio

    @property
    def has_cumulative_limit(self) -> bool:
        limited = [gauge.curve for row in self.rows for gauge in row.gauges]
        return "cumulative_pf" in [*limited, *(self.system.limits if self.system else ())]

    def paced(self) -> "Lane":
        """With each cumulative limit released evenly over the life.

        A strategy that looks only a little ahead would otherwise spend it all at the start.
        """
        times = self.case.clock.times
        to_come = (times[-1] - times[1:]) / (times[-1] - times[0])

        def paced(row: Surrogate) -> Surrogate:
            cumulative = [gauge.curve == "cumulative_pf" for gauge in row.gauges]
            held_back = np.outer(np.multiply(cumulative, row.limits), to_come)
            return replace(row, corrections=row.corrections + held_back)

        system = self.system and replace(self.system, held_back=to_come)
        return replace(self, rows=[paced(row) for row in self.rows], system=system)
