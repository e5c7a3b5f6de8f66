"""One set, built to one design, with its costs split into parts that can each be bounded."""

from collections.abc import Iterator

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.cohorts import hidden_yields
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import escalation_nodes, given_factor
from hullwise.lifecycle.life import INSPECTION_COST, REPAIR_COST, Life
from hullwise.lifecycle.resolution import Resolved
from hullwise.lifecycle.rules import Rules
from hullwise.planning.bound.cohort import (
    NEGLIGIBLE,
    Cohort,
    Precision,
    states_worth_keeping,
)
from hullwise.planning.bound.reader import Reader

_WATCHED = 4  # histories whose own curves are followed
_VISITS = 8  # of a typical plan
_LEAK = 1e-12
_MOST_REFUND = 0.25  # of a failure's cost
_MISSED = 0.05  # of the failures, under a typical plan


class RelaxedSet:
    """Costs are for one member, discounted. A move is a choice, in an order that ignores names.

    The columns of today's members are: failures; the regret of not inspecting, and of each move;
    each move's births; each watched history's failures; and each one's sound members.
    """

    def __init__(
        self, members: CompiledSet, rules: Rules, scale: float | None, precision: Precision
    ) -> None:
        """`scale` is about what the set costs under a good plan, or None if only risks matter."""
        self.case, self.name, self.design = members.case, members.name, members.design
        self._members, self.precision, self.given = members, precision, members.members
        self.clock, self._scale = members.clock, scale
        self.steps, self.afterwards = self.clock.steps, self.given.failure.afterwards
        methods = members.case.methods
        self.choices = sorted(
            members.choices,
            key=lambda choice: (
                [look.key for look in members.action(choice).looks],
                members.action(choice).sampled,
                methods[choice.method].downtime_cost,
            ),
        )
        self.actions = [members.action(choice) for choice in self.choices]
        self.moves = len(self.actions)
        self.allowed = np.isin(np.arange(self.steps + 1), rules.allowed if self.moves else ())
        self.sampled = np.array([action.sampled / action.count for action in self.actions])
        self._renews = np.array(
            [each.repair.success * (each.repair.model == "replace") for each in self.actions]
        )
        self._by_age = np.ones((self.steps + 1, self.moves))
        for move, action in enumerate(self.actions):
            self._by_age[:, move] = action.repair.age_factor(self.clock.times)
        blocks, failed = self._present()
        shares = members.counts / members.counts.sum()
        self.hidden = float(shares @ failed) if self.afterwards == "hidden" else 0.0
        """The share that lies failed and unnoticed today."""
        ends = np.cumsum([len(each) for each in blocks])[:-1]
        pooled = [s @ each for s, each in zip(np.split(shares, ends), blocks, strict=True)]
        self.in_service = self.hidden + sum(float(each.sum()) for each in pooled)
        self._split_costs()
        self.watched = self._watched(blocks)
        self.unread = np.full(len(self.watched), NEGLIGIBLE * (self.steps + 1))
        """Of each watched history, the sound members that no column holds."""
        self.floor = 0.0
        """What today's members cost at least, beside all regrets and the fixed charges."""
        self.readers = [
            self._today(block, weights, mean, first)
            for block, weights, mean, first in zip(
                members.present.blocks, blocks, pooled, [0, *ends], strict=True
            )
        ]
        self.renewed: list[Reader] = []
        """One for each life that repairs start."""
        self.starts = np.zeros((self.steps + 1, self.moves), dtype=np.intp)
        """[step, move]: the life that it starts, counted from 1, or 0 for none."""
        lives: dict[int, int] = {}
        for move, steps, start in list(self._new_lives()):
            if id(start) not in lives:
                self.renewed.append(self._renewed(start))
                lives[id(start)] = len(self.renewed)
            self.starts[steps, move] = lives[id(start)]
        del self._members  # its tables take several times the memory of the readers

    def _present(self) -> tuple[list[Array], Array]:
        """The weights of each block, and each history's chance to lie failed."""
        members, present = self._members, self._members.present
        blocks = [block.weights for block in present.blocks]
        failed = np.array([history.failed for history in present.histories])
        escalating = [c for c, a in zip(self.choices, self.actions, strict=True) if a.looks[1:]]
        if not (present.factor and escalating):
            return blocks, failed
        # The evaluator then averages over the factor by a rule of its own. Take the lesser.
        scores, chances = escalation_nodes(self.given.correlation)
        mixed, down = [np.zeros_like(each) for each in blocks], np.zeros_like(failed)
        given = given_factor(members, {0: escalating[0]}, scores)
        for chance, each in zip(chances, given, strict=True):
            down += chance * np.array([history.failed for history in each.present.histories])
            for total, block in zip(mixed, each.present.blocks, strict=True):
                total += chance * block.weights
        return list(map(np.minimum, blocks, mixed)), np.minimum(failed, down)

    def _split_costs(self) -> None:
        """Where repairs keep members in service, all of them are charged for each inspection.

        A failure is then refunded the most that it can save, and pays back what it does not.
        """
        discount = self.clock.discount
        failure = self.given.failure.expected_cost * discount
        base = self.sampled * [each.looks[0].stages[0].method.cost for each in self.actions]
        if not self._conserves():
            base = np.zeros(self.moves)
        saved = base.max(initial=0.0) * discount * self.allowed * (self.afterwards != "hidden")
        refund = np.cumsum(saved[::-1])[::-1] if self.afterwards == "out" else saved
        share = np.min(_MOST_REFUND * failure[refund > 0] / refund[refund > 0], initial=1.0)
        self.base, self.saved = share * base, share * saved
        """By move, not discounted: the fixed charge. By step: the most that a failure saves."""
        self.failure = failure - share * refund
        self.found = np.zeros((self.steps + 1, self.moves))
        """The cost of a hidden failure at each inspection, beside the fixed charge."""
        for move, action in enumerate(self.actions):
            shares = np.eye(len(action.looks))[0] * self.sampled[move]
            each = hidden_yields(self._members, action, shares)
            cost = each[INSPECTION_COST] + each[REPAIR_COST] * self._by_age[:, move]
            self.found[:, move] = (cost - self.base[move]) * discount

    def _conserves(self) -> bool:
        """Whether members leave service only by failing. A trimmed table would lose some."""
        if any(action.repair.model == "perfect" for action in self.actions):
            return False
        new = [start for _, _, start in self._new_lives()]
        if self.afterwards == "renewed" and self.moves:
            new.append(self._members.new_life(self._members.model, 1))
        chains = [each.life.table.transitions for each in (*self._members.present.blocks, *new)]
        return all(each.weights.sum() > 1 - _LEAK for each in new) and all(
            each is None or each.sum(axis=2).min() > 1 - _LEAK for each in chains
        )

    def _new_lives(self) -> Iterator[tuple[int, slice, Resolved]]:
        for move, action in enumerate(self.actions):
            if model := self._members.model_after(action.repair):
                yield move, slice(1, None), self._members.new_life(model, 1)
                if self.allowed[0]:
                    yield move, slice(0, 1), self._members.new_life(model, 0)

    def _watched(self, blocks: list[Array]) -> IntArray:
        """Those that fail soonest, and most. The average stands in where it is enough."""
        limits, lives = self.given.target.limits, [b.life for b in self._members.present.blocks]
        own = "annual_pf_if_no_repair" in limits or self.afterwards == "hidden"
        if not limits or (len(self._members.counts) == 1 and not own):
            return np.zeros(0, dtype=np.intp)
        risks = [
            np.concatenate(
                [w @ _chance(life, steps) for w, life in zip(blocks, lives, strict=True)]
            )
            for steps in (max(self.steps // 8, 1), self.steps)
        ]
        worst = [np.argsort(-risk, kind="stable")[: _WATCHED // 2] for risk in risks]
        return np.unique(worst)

    def _cohort(self, life: Life, weights: Array, watched: Array | float, slack: float) -> Cohort:
        fails = _chance(life, self.steps)
        stakes = np.zeros(life.states)
        if self._scale is not None:
            upkeep = max(each.cost for each in self.given.repairs)
            upkeep += _VISITS * max(
                (each.cost_if_failed for each in self._members.looks), default=0
            )
            stakes = weights * (self.given.failure.expected_cost * fails * _MISSED + upkeep)
            stakes *= self.given.count / max(self._scale, 1e-100)
        if limits := self.given.target.limits:
            stakes += np.maximum(weights, watched) * fails / min(limits.values())
            if "annual_pf_if_no_repair" in limits:
                stakes += watched
        tolerance = slack * self.precision.dropped
        return Cohort(life, weights, states_worth_keeping(life, stakes, tolerance), self.actions)

    def _today(self, block: Resolved, by_history: Array, weights: Array, first: int) -> Reader:
        rows = self.watched - first
        here = (rows >= 0) & (rows < len(by_history))
        watched = by_history[rows * here] * here[:, None]
        slack = 1 / len(self._members.present.blocks)
        cohort = self._cohort(block.life, weights, watched.max(axis=0, initial=0.0), slack)
        moves, count, kept = self.moves, len(rows), cohort.kept
        self.unread += here * block.weights[rows * here].sum(axis=1)
        self.unread -= watched[:, kept].sum(axis=1)
        columns = np.zeros(
            (self.steps + 1, 2 + 2 * (moves + count), len(kept)), self.precision.dtype
        )
        failures, regrets, births, own, sound = self.split(columns.swapaxes(1, 2))
        cohort.on_departure(cohort.failing[:, None], failures.swapaxes(1, 2))
        cohort.on_arrival(self._regrets(cohort), regrets.swapaxes(1, 2))
        cohort.on_arrival(cohort.repairs * self._renews[:, None], births.swapaxes(1, 2))
        if cohort.transitions is None:
            tilt = watched[:, kept] / np.maximum(cohort.weights, 1e-300)
        else:  # a chain mixes its states, so it can only follow a history that has it to itself
            counts = self._members.counts
            tilt = (here * (len(by_history) == 1) * counts.sum() / counts[first])[:, None]
        cohort.on_departure(cohort.failing[:, None] * tilt, own.swapaxes(1, 2))
        cohort.on_departure(tilt[None], sound.swapaxes(1, 2))
        return Reader(cohort, columns, self.allowed, self.precision)

    def split(self, readings: Array) -> list[Array]:
        """Today's columns, which are along the last axis, by kind."""
        ends = np.cumsum([1, 1 + self.moves, self.moves, len(self.watched)])
        return np.split(readings, ends, axis=-1)

    def _regrets(self, cohort: Cohort) -> Array:
        """[step, 1 + move, state]: what each move costs beyond the best, were the state known."""
        regrets = np.zeros((self.steps + 1, 1 + self.moves, len(cohort.kept)))
        value = np.zeros(len(cohort.kept))
        for step in range(self.steps, -1, -1):
            if self.allowed[step]:
                each = regrets[step]
                each[0] = value
                each[1:] = cohort.repair[step] * self._by_age[step, :, None]
                each[1:] += cohort.inspection[step] - self.base[:, None]
                each[1:] *= self.clock.discount[step]
                each[1:] += cohort.staying[step] * value
                value = each.min(axis=0)
                each -= value
            if step:
                value = cohort.grow_back(value, step)
                value += cohort.failing[step - 1] * self.failure[step]
        self.floor += float(cohort.weights @ value)
        return regrets

    def _renewed(self, start: Resolved) -> Reader:
        """By age, not discounted. The columns are failures, and each move's cost and births."""
        cohort, moves = self._cohort(start.life, start.weights[0], 0.0, 10.0), self.moves
        columns = np.zeros((self.steps + 1, 1 + 2 * moves, len(cohort.kept)), self.precision.dtype)
        cohort.on_departure(cohort.failing[:, None], columns[:, :1])
        cost = cohort.repair * self._by_age.min(axis=0)[:, None] + cohort.inspection
        cohort.on_arrival(cost - self.base[:, None], columns[:, 1 : 1 + moves])
        cohort.on_arrival(cohort.repairs * self._renews[:, None], columns[:, 1 + moves :])
        never = np.zeros(self.steps + 1, dtype=bool)
        return Reader(cohort, columns, never, self.precision)


def _chance(life: Life, steps: int) -> Array:
    """About the chance that each state fails within so many steps. It only steers the work."""
    return np.asarray(np.minimum(life.table.failing[:steps].sum(axis=0), 1.0))
