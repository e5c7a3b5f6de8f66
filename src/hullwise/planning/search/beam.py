"""Given the campaign steps, the best action for each set in each campaign: a beam search.

Cost and curves are linear in the state. So one backward sweep gives what the present plan's
remainder makes of any state, and going forward, every partial plan is judged as a whole one.
"""

from collections.abc import Callable

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.search.judge import Judge, excess, penalty
from hullwise.planning.search.stack import Run, Stack

Surcharge = Callable[[Array, IntArray], Array]
"""What plans [trial, row, plan, slot] with these tallies cost outside their set."""


class Beam:
    def __init__(
        self, judge: Judge, run: Run, forfeit: float, surcharge: Surcharge | None = None
    ) -> None:
        self.judge, self.run, self.forfeit, self.surcharge = judge, run, forfeit, surcharge
        self.stack: Stack = judge.stack

    def scores(self, tally: Array, plans: IntArray) -> tuple[Array, Array, Array | None]:
        """With and without the penalties, and the curves over their limits."""
        cost = tally[..., 0] + self.surcharge(tally, plans) if self.surcharge else tally[..., 0]
        if not self.judge.constrains:
            return cost, cost, None
        ratio = self.judge.ratio(tally, self.run.slots, plans)[..., : self.run.until]
        wrong = excess(ratio) + self.judge.neglect(self.run.slots, plans, self.run.until)
        return cost + penalty(wrong, self.forfeit), cost, ratio

    def best_of(self, plans: IntArray) -> tuple[IntArray, Array]:
        """Of several plans for each row, the best [trial, row, slot], and its score."""
        scores = self.scores(self.stack.tally(self.run, plans), plans)[0]
        at = (*np.indices(scores.shape[:2], sparse=True), scores.argmin(axis=2))
        return plans[at], scores[at]

    def _remainders(self, plan: IntArray) -> list[Array]:
        """After each slot, [trial, row, state, tally]: what the rest of the plan adds."""
        stack, rank, mixes = self.stack, self.stack.rank, list[Array]()
        if stack.escalates:  # not linear: hold the chance of escalation where this plan has it
            stack.tally(self.run, plan[:, :, None], mixes)
        trial, row = np.indices(plan.shape[:2], sparse=True)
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

    def improve(
        self, plan: IntArray, barred: BoolArray | None, width: int
    ) -> tuple[IntArray, Array]:
        """A plan [trial, row, slot] that is no worse, and its score.

        `barred` is true for each [trial, row, slot, action] that is not on offer.
        """
        stack, rank, slots = self.stack, self.stack.rank, plan.shape[2]
        if not slots:
            return self.best_of(plan[:, :, None])
        remainders = self._remainders(plan)
        trial, row, _ = np.indices((*plan.shape[:2], 1), sparse=True)
        states, tally = self.run.start[:, :, None, :rank], self.run.start[:, :, None, rank + 1 :]
        plans, closed = plan[:, :, None], np.zeros((*plan.shape[:2], 1))
        for slot in range(slots):
            after, _ = stack.advance(states, self.run.legs[slot])
            shape = *plan.shape[:2], plans.shape[2] * stack.actions, -1
            states = after[..., :rank].reshape(shape)
            tally = (tally[:, :, :, None] + after[..., rank + 1 :]).reshape(shape)
            plans = np.repeat(plans, stack.actions, axis=2)
            plans[..., slot] = np.arange(plans.shape[2]) % stack.actions
            last = slot == slots - 1
            whole = tally if last else tally + states @ remainders[slot]
            order, cost, ratio = self.scores(whole, plans)
            if barred is not None:
                ruled_out = np.where(barred[:, :, None, slot], np.inf, 0.0)
                closed = (closed[..., None] + ruled_out).reshape(shape[:3])
                order, cost = order + closed, cost + closed
            if last:
                at = trial[..., 0], row[..., 0], order.argmin(axis=2)
                better = plans[at], order[at]
            elif plans.shape[2] > width:
                if ratio is not None and width > 1:
                    order = self._with_hopefuls(order, cost, ratio, slot)
                kept = trial, row, np.argsort(order, axis=2, kind="stable")[:, :, :width]
                states, tally, plans = states[kept], tally[kept], plans[kept]
                closed = closed if barred is None else closed[kept]
        if stack.escalates:
            return self.best_of(np.stack([better[0], plan], axis=2))
        return better

    def _with_hopefuls(self, scores: Array, cost: Array, ratio: Array, slot: int) -> Array:
        """Ranks that also favour cheap plans whose only trouble lies ahead, and can be mended."""
        behind = np.arange(self.run.until) < self.run.slots[:, slot + 1, None, None, None]
        hope = cost + penalty(excess(ratio * behind), self.forfeit)
        ranks = [
            np.argsort(np.argsort(each, kind="stable"), kind="stable") for each in (scores, hope)
        ]
        return np.asarray(np.minimum(ranks[0], ranks[1] + 0.5))
