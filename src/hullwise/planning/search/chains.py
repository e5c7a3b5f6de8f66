"""A life, and a whole set with its renewals, as systems that can be reduced.

A step is an inspection, or none, and then the growth up to the next step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.actions import Look
from hullwise.lifecycle.life import REPAIRS, YIELDS, Life
from hullwise.planning.search.reduction import Reduced

# A life's outputs are its yields, and these.
FAILED, SOUND = len(YIELDS), len(YIELDS) + 1
LIFE_OUTPUTS = len(YIELDS) + 2


class LifeChain:
    """Several lives side by side, without renewals. `SOUND` is what is left after the look."""

    def __init__(
        self,
        parts: Sequence[tuple[Life, Array]],
        looks: Sequence[Look],
        *,
        unrepaired: bool = False,
    ) -> None:
        """With `unrepaired`, it follows only the members for which no repair is called."""
        self.looks, self.unrepaired = looks, unrepaired
        self.steps, self.moves = len(parts[0][0].table.failing), 1 + len(looks)
        self.start = np.concatenate([weights for _, weights in parts])
        ends = np.cumsum([life.states for life, _ in parts])
        self.parts = [
            (life, slice(end - life.states, end))
            for (life, _), end in zip(parts, ends, strict=True)
        ]

    def forward(self, step: int, states: Array) -> tuple[Array, Array]:
        reached = np.empty((self.moves, *states.shape))
        outputs = np.zeros((self.moves, len(states), LIFE_OUTPUTS))
        for life, part in self.parts:
            for move, look in enumerate([None, *self.looks]):
                weights = states[:, part]
                if look:
                    outputs[move, :, :FAILED] += weights @ life.effect(look).yields[step].T
                    if self.unrepaired:
                        weights = weights * life.effect(look).unrepaired[step]
                    else:
                        weights = life.inspect(weights, step, look)
                outputs[move, :, SOUND] += weights.sum(axis=1)
                reached[move, :, part], failed = life.grow(weights, step)
                outputs[move, :, FAILED] += failed
        return reached, outputs

    def backward(self, step: int, move: int, values: Array | None, prices: Array) -> Array:
        worths = []
        for life, part in self.parts:
            worth = prices[:, FAILED:] @ np.stack([life.table.failing[step], np.ones(life.states)])
            if values is not None:
                worth += life.grow_back(values[:, part], step)
            if move:
                look = self.looks[move - 1]
                if self.unrepaired:
                    worth *= life.effect(look).unrepaired[step]
                else:
                    worth = life.inspect_back(worth, step, look)
                worth += prices[:, :FAILED] @ life.effect(look).yields[step]
            worths.append(worth)
        return worths[0] if len(worths) == 1 else np.hstack(worths)


@dataclass(frozen=True)
class Cohort:
    """Members in one reduced life, of one account, since step `born`; −1 for those of today."""

    life: int
    account: int
    born: int
    start: float = 0.0


@dataclass(frozen=True)
class Route:
    """Where an account's failed and repaired members go: the index of a life, or None."""

    failed: int | None
    repaired: Sequence[int | None]
    """By move."""


class SetChain:
    """Cohorts of reduced lives, which feed each other as members fail and are repaired."""

    def __init__(
        self,
        lives: Sequence[Reduced],
        cohorts: Sequence[Cohort],
        routes: Sequence[Route],
        *,
        pool: int | None,
        today: dict[int, int],
        success: Array,
        readings: Array,
    ) -> None:
        """`pool` is the life of hidden failures, which does not age.

        `today` gives the life that stands for another when it starts at step 0, `success` the share
        of each move's repairs that work, and `readings` [step, move, account, is today's, life
        output, output] the outputs.
        """
        self.steps, self.moves = readings.shape[:2]
        self.rank = max(life.rank for life in lives)
        padded = [life.padded(self.rank) for life in lives]
        self._transitions = np.stack([life.transitions for life in padded])
        self._outputs = np.stack([life.outputs for life in padded])
        cohorts = sorted(cohorts, key=lambda cohort: cohort.born)
        self._life, self._account, self._born = np.array(
            [(cohort.life, cohort.account, cohort.born) for cohort in cohorts]
        ).T
        self._place = {(c.life, c.account, c.born): place for place, c in enumerate(cohorts)}
        self._routes, self._pool, self._today = routes, pool, today
        self._success, self._readings = success, readings
        start = np.zeros((self._count(0), self.rank))
        start[:, 0] = [cohort.start for cohort in cohorts[: len(start)]]
        self.start = start.ravel()
        self._built: tuple[int, tuple[Array, Array, Array, Array]] | None = None

    def _count(self, step: int) -> int:
        return int(np.searchsorted(self._born, step, side="right"))

    def _step(self, step: int) -> tuple[Array, Array, Array, Array]:
        """By move: the cohorts' own transitions; what leaves them; where it lands; outputs."""
        if self._built and self._built[0] == step:
            return self._built[1]
        count, accounts = self._count(step), len(self._routes)
        life, account, born = self._life[:count], self._account[:count], self._born[:count]
        # A member that was renewed at this step is not inspected at it.
        moves = np.arange(self.moves)[:, None] * (born < step)
        at = life, step - np.maximum(born, 0), moves
        transitions, outputs = self._transitions[at], self._outputs[at]
        readings = self._readings[step][:, account, ((born < 0) & (life != self._pool)) * 1]
        read = outputs @ readings
        own = np.eye(accounts)[account][:, None, :]
        works = np.where(life == self._pool, 1.0, self._success[:, None])[:, :, None, None]
        failed, repaired = (
            outputs[..., FAILED, None] * own,
            outputs[..., REPAIRS, None] * own * works,
        )
        landing = np.zeros((self.moves, 2 * accounts, self._count(step + 1), self.rank))
        for index, route in enumerate(self._routes):
            born_at = -1 if route.failed == self._pool else step + 1
            if (place := self._place.get((route.failed, index, born_at))) is not None:  # type: ignore[arg-type]
                landing[:, index, place, 0] = 1
            for move, new in enumerate(route.repaired):
                if new is None:
                    continue
                new = self._today[new] if step == 0 else new
                if (place := self._place.get((new, index, step))) is None:
                    continue
                # The new member starts at once, and may fail within this very step.
                first = self._outputs[new, 0, 0, 0]
                landing[move, accounts + index, place] = self._transitions[new, 0, 0, 0]
                failed[move, :, :, index] += repaired[move, :, :, index] * first[FAILED]
                gain = first @ self._readings[step, move, index, 0]
                read[move] += repaired[move, :, :, index, None] * gain
        size = count * self.rank
        built = (
            transitions,
            np.concatenate([failed, repaired], axis=-1).reshape(self.moves, size, -1),
            landing.reshape(self.moves, 2 * accounts, -1),
            read.reshape(self.moves, size, -1),
        )
        self._built = step, built
        return built

    def forward(self, step: int, states: Array) -> tuple[Array, Array]:
        transitions, leaving, landing, read = self._step(step)
        reached = states @ leaving @ landing
        by_cohort = states.reshape(len(states), -1, self.rank).swapaxes(0, 1) @ transitions
        reached[:, :, : states.shape[1]] += by_cohort.swapaxes(1, 2).reshape(
            self.moves, *states.shape
        )
        return reached, states @ read

    def backward(self, step: int, move: int, values: Array | None, prices: Array) -> Array:
        transitions, leaving, landing, read = (each[move] for each in self._step(step))
        worth = np.asarray(prices @ read.T)
        if values is not None:
            worth += values @ landing.T @ leaving.T
            by_cohort = values[:, : len(read)].reshape(len(values), -1, self.rank).swapaxes(0, 1)
            worth += (by_cohort @ transitions.swapaxes(1, 2)).swapaxes(0, 1).reshape(worth.shape)
        return worth
