"""Given the campaign steps, the best action for each set in each campaign: a beam search.

Cost and curves are linear in the state. So one backward sweep gives what the present plan's
remainder makes of any state, and going forward, every partial plan is judged as a whole one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.search.judge import Judge, excess, penalty
from hullwise.planning.search.stack import Run, Stack

Surcharge = Callable[[list[Array], IntArray], Array]
"""What plans [trial, row, plan, slot] with these tallies, one a lane, cost outside their set."""


class _Front:
    """The partial plans' states and tallies in one lane."""

    def __init__(self, stack: Stack, run: Run, plan: IntArray) -> None:
        self.stack, self.run, rank = stack, run, stack.rank
        self.states, self.tally = run.start[:, :, None, :rank], run.start[:, :, None, rank + 1 :]
        self._remainders = self._remainders_of(plan)

    def _remainders_of(self, plan: IntArray) -> list[Array]:
        """After each slot, [trial, row, state, tally]: what the rest of the plan adds."""
        stack, rank, mixes = self.stack, self.stack.rank, list[Array]()
        if stack.escalates:  # not linear: hold the chance of escalation where this plan has it
            stack.tally(self.run, plan[:, :, None], mixes)
        trial, row = np.arange(len(plan))[:, None], np.arange(plan.shape[1])
        remainders: list[Array] = []
        for slot in range(plan.shape[2] - 1, 0, -1):
            leg = self.run.legs[slot]
            if mixes:
                taken = (mixes[slot][:, :, :, None] @ leg)[:, :, :, 0]
            else:
                taken = leg[trial, row, :, plan[:, :, slot]]
            later = taken[..., :rank] @ remainders[-1] if remainders else 0.0
            remainders.append(taken[..., rank + 1 :] + later)
        return remainders[::-1]

    def branch(self, slot: int) -> Array:
        """Takes every action in the slot, and gives the tallies of the whole plans."""
        rank = self.stack.rank
        after, _ = self.stack.advance(self.states, self.run.legs[slot])
        shape = *after.shape[:2], after.shape[2] * after.shape[3], -1
        self.states = after[..., :rank].reshape(shape)
        self.tally = (self.tally[:, :, :, None] + after[..., rank + 1 :]).reshape(shape)
        if slot == len(self._remainders):
            return self.tally
        return np.asarray(self.tally + self.states @ self._remainders[slot])

    def keep(self, kept: tuple[IntArray, ...]) -> None:
        self.states, self.tally = self.states[kept], self.tally[kept]


@dataclass(frozen=True)
class Beam:
    """A lane is one version of the case. A plan has its weighted cost, and must hold in all."""

    judges: Sequence[Judge]
    runs: Sequence[Run]
    weights: Sequence[float]
    forfeit: float
    surcharge: Surcharge | None = None

    @property
    def slots(self) -> IntArray:
        return self.runs[0].slots

    def charged(self, surcharge: Surcharge) -> "Beam":
        return replace(self, surcharge=surcharge)

    def tallies(self, plans: IntArray) -> list[Array]:
        return [j.stack.tally(run, plans) for j, run in zip(self.judges, self.runs, strict=True)]

    def scores(self, tallies: list[Array], plans: IntArray) -> tuple[Array, Array, Array | None]:
        """With and without the penalties, and the curves over their limits."""
        cost = reduce(np.add, (w * t[..., 0] for w, t in zip(self.weights, tallies, strict=True)))
        cost = cost + self.surcharge(tallies, plans) if self.surcharge else cost
        if not any(judge.constrains for judge in self.judges):
            return cost, cost, None
        lanes, until = zip(self.judges, tallies, strict=True), self.runs[0].until
        ratio = reduce(np.maximum, (j.ratio(t, self.slots, plans)[..., :until] for j, t in lanes))
        wrong = excess(ratio) + self.judges[0].neglect(self.slots, plans, until)
        return cost + penalty(wrong, self.forfeit), cost, ratio

    def best_of(self, plans: IntArray) -> tuple[IntArray, Array]:
        """Of several plans for each row, the best [trial, row, slot], and its score."""
        scores = self.scores(self.tallies(plans), plans)[0]
        at = (*np.indices(scores.shape[:2], sparse=True), scores.argmin(axis=2))
        return plans[at], scores[at]

    def improve(
        self, plan: IntArray, barred: BoolArray | None, width: int
    ) -> tuple[IntArray, Array]:
        """A plan [trial, row, slot] that is no worse, and its score.

        `barred` is true for each [trial, row, slot, action] that is not on offer.
        """
        stack, slots = self.judges[0].stack, plan.shape[2]
        if not slots:
            return self.best_of(plan[:, :, None])
        fronts = [_Front(j.stack, run, plan) for j, run in zip(self.judges, self.runs, strict=True)]
        trial, row, _ = np.indices((*plan.shape[:2], 1), sparse=True)
        plans, closed = plan[:, :, None], np.zeros((*plan.shape[:2], 1))
        for slot in range(slots):
            plans = np.repeat(plans, stack.actions, axis=2)
            plans[..., slot] = np.arange(plans.shape[2]) % stack.actions
            order, cost, ratio = self.scores([front.branch(slot) for front in fronts], plans)
            if barred is not None:
                ruled_out = np.where(barred[:, :, None, slot], np.inf, 0.0)
                closed = (closed[..., None] + ruled_out).reshape(plans.shape[:3])
                order, cost = order + closed, cost + closed
            if slot < slots - 1 and plans.shape[2] > width:
                if ratio is not None and width > 1:
                    order = self._with_hopefuls(order, cost, ratio, slot)
                kept = trial, row, np.argsort(order, axis=2, kind="stable")[:, :, :width]
                plans, closed = plans[kept], closed if barred is None else closed[kept]
                for front in fronts:
                    front.keep(kept)
        at = trial[..., 0], row[..., 0], order.argmin(axis=2)
        if any(judge.stack.escalates for judge in self.judges):
            return self.best_of(np.stack([plans[at], plan], axis=2))
        return plans[at], order[at]

    def _with_hopefuls(self, scores: Array, cost: Array, ratio: Array, slot: int) -> Array:
        """Ranks that also favour cheap plans whose only trouble lies ahead, and can be mended."""
        behind = np.arange(ratio.shape[-1]) < self.slots[:, slot + 1, None, None, None]
        hope = cost + penalty(excess(ratio * behind), self.forfeit)
        ranks = [
            np.argsort(np.argsort(each, kind="stable"), kind="stable") for each in (scores, hope)
        ]
        return np.asarray(np.minimum(ranks[0], ranks[1] + 0.5))
