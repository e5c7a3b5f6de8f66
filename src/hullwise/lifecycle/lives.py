"""Builds the lives of one set's members, from new or from today."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import Table
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.life import Life, from_index, with_rises
from hullwise.lifecycle.resolution import Resolved, Resolver


@dataclass(frozen=True)
class LifeBuilder:
    clock: Clock
    resolver: Resolver
    rises: Sequence[float]

    def table(self, model: Deterioration, ages: Array, level: int) -> Table:
        return with_rises(model.table(self.resolver.request(model, ages, level)), self.rises)

    def life(self, model: Deterioration, table: Table, first: int = 0) -> Life:
        """The life whose index 0 is the table's age at `first`."""
        return Life(model, from_index(table, first), self.rises)

    def from_new(
        self, model: Deterioration, *, today: bool, known: tuple[int, float] | None = None
    ) -> Resolved:
        """A member that is new today, or at any later step.

        `known` is the level and the change that the same life came to before.
        """
        clock = self.clock
        ages = clock.times - clock.age if today else np.arange(clock.steps + 1) * clock.time_step

        def build(level: int) -> tuple[Life, Array]:
            table = self.table(model, np.asarray(ages, dtype=float), level)
            return self.life(model, table), table.weights[None]

        return Resolved(*build(known[0]), *known) if known else self.resolver.resolve(build)
