"""Follows one set through a plan: today's members, and a new cohort at each renewal."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.branch import Branch, forked, yields_of
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import escalates
from hullwise.lifecycle.escalation import fork_of
from hullwise.lifecycle.life import DETECTIONS, INSPECTION_COST, REPAIR_COST, REPAIRS, YIELDS, Life
from hullwise.lifecycle.schedule import Visits

_MOST_APART = 1_000_000  # histories × states that an escalation follows one by one
_FIRST_ACCOUNT = np.array([[1.0], [0.0]])


@dataclass(frozen=True)
class Trace:
    """What is expected of one member of each history, by [history, step]. Step 0 is today."""

    failures: Array
    first_failures: Array
    unrepaired: Array
    """[2, history, step]: with no repair so far, the chance to start sound, and to fail."""
    yields: Array
    """[history, step, yield], not discounted."""

    @property
    def hazard(self) -> Array:
        """The chance of failure in the step with no repair so far; NaN where that cannot happen."""
        sound, failed = self.unrepaired
        return np.asarray(failed / np.where(sound > 1e-280, sound, np.nan))


Watch = Callable[[int, list[tuple[Life, int, Array]], float], None]
"""Is told a step, the (life, index, weights) of all that is sound, and the chance to lie failed."""


def hidden_yields(members: CompiledSet, action: Action, shares: Array) -> Array:
    """What an inspection yields on a hidden failure, which any look finds for certain."""
    size = max(damage.critical_size for damage in members.model.damages)
    yields = np.zeros((*shares.shape[:-1], len(YIELDS)))
    found = shares.sum(axis=-1)
    yields[..., INSPECTION_COST] = shares @ [look.cost_if_failed for look in action.looks]
    yields[..., REPAIRS] = yields[..., DETECTIONS] = found
    yields[..., REPAIR_COST] = found * action.repair.cost * action.repair.size_factor(size)
    return yields


def tells_apart(members: CompiledSet) -> bool:
    """Whether an escalation follows each history. Otherwise all count as average members."""
    cells = sum(block.weights.size for block in members.present.blocks)
    return len(members.counts) == 1 or cells <= _MOST_APART


def follow(members: CompiledSet, visits: Visits, watches: dict[int, Watch] | None = None) -> Trace:
    """`watches`, by history, are called at each step, and again after its inspection."""
    steps, afterwards = members.clock.steps, members.members.failure.afterwards
    walk, stops = _Walk(members, visits), sorted({*visits, steps})
    failures = np.zeros((2, len(members.counts), steps + 1))
    unrepaired = np.zeros(failures.shape)
    yields = np.zeros((*failures.shape[1:], len(YIELDS)))

    def report(step: int) -> None:
        for history, watch in (watches or {}).items():
            failed = sum(each.hidden[0, history] for each in walk.branches)
            if afterwards != "hidden":  # one that is renewed lies failed until its step is over
                since = 0 if afterwards == "out" else step
                failed = members.present.histories[history].failed
                failed += failures[0, history, since : step + 1].sum()
            sound = [part for each in walk.branches for part in each.sound(history, step)]
            watch(step, sound, float(failed))

    for step in range(steps + 1):
        if step:
            failures[:, :, step] = walk.grow(step, stop := stops[bisect_left(stops, step)])
            if step == stop:
                since = sum(each.unrepaired_steps() for each in walk.branches)
                unrepaired[:, :, step + 1 - np.shape(since)[2] : step + 1] = since
        report(step)
        if step in visits:
            yields[:, step] = walk.inspect(step, members.action(visits[step]))
            report(step)
        if afterwards == "renewed" and 0 < step < steps:
            walk.renew(step)
    return Trace(failures[0], failures[1], unrepaired, yields)


class _Walk:
    """The branches of a set, on their way through a plan."""

    def __init__(self, members: CompiledSet, visits: Visits) -> None:
        self._members, self._apart = members, escalates(members, visits) and tells_apart(members)
        self._hides = members.members.failure.afterwards == "hidden"
        first = Branch(members, members.clock.steps + len(visits), apart=self._apart)
        if self._hides:
            first.hidden[:] = [history.failed for history in members.present.histories]
        self.branches, self._chances = [first], np.ones((1, len(members.counts)))
        self._lost = np.zeros((1, *first.hidden.shape))
        """[branch, account, history]: the last step's failures, which leave the second account."""

    def grow(self, step: int, until: int) -> Array:
        """[account, history]: the failures in the step."""
        failed = np.array([each.grow(step, until) for each in self.branches])
        self._lost = failed * _FIRST_ACCOUNT
        if self._hides:
            for branch, each in zip(self.branches, self._lost, strict=True):
                branch.hidden = branch.hidden + each
        return np.asarray(failed.sum(axis=0))

    def renew(self, step: int) -> None:
        """Replaces the failures of the step."""
        self._add(self._members.model, step, self._lost)

    def _add(self, model: Deterioration, step: int, births: Array) -> None:
        """`births` are [branch, account, history]."""
        start, alone = self._members.new_life(model, step), len(births) == 1
        mass = births[:, 0] @ self._members.counts + 1e-300
        for branch, share in zip(self.branches, mass / mass.sum(), strict=True):
            cohort = branch.add(start, step, share, alone=alone)
        branch.births[:, :, cohort] += births.sum(axis=0)

    def inspect(self, step: int, action: Action) -> Array:
        """[history, yield]"""
        members, repair = self._members, action.repair
        by_row = yields_of(self.branches, step, action)
        hidden = np.array([each.hidden for each in self.branches])
        if len(action.looks) == 1:
            yields, births = self._outcome(action, by_row, hidden, np.ones(by_row.shape[:3]).mT)
            for branch in self.branches:
                branch.inspect(step, action.looks[0])
        else:
            yields, births = self._escalate(step, action, by_row, hidden)
        if model := members.model_after(repair):
            self._add(model, step, births)
        if repair.cost_by_age:
            yields[:, REPAIR_COST] *= repair.age_factor(members.clock.times[step])
        return yields

    def _outcome(
        self, action: Action, by_row: Array, hidden: Array, shares: Array
    ) -> tuple[Array, Array]:
        """Yields [history, yield], and births [branch, account, history].

        `by_row` is [branch, look, row, yield], and the `shares` of the looks [branch, row, look].
        """
        repair, own = action.repair, shares[:, : hidden.shape[2]]
        taken = np.einsum("brl,blry->bry", shares, by_row)
        sound = np.array([self.branches[0].per_history(each) for each in taken])
        yields = sound[:, 0]
        births = sound[..., REPAIRS] * repair.success * (repair.model == "replace")
        if self._hides:
            yields = yields + hidden[:, 0, :, None] * hidden_yields(self._members, action, own)
            births += hidden * own.sum(axis=-1)[:, None]
        return yields.sum(axis=0), births

    def _escalate(
        self, step: int, action: Action, by_row: Array, hidden: Array
    ) -> tuple[Array, Array]:
        counts = self._members.counts
        seen = [self.branches[0].per_history(each[0, :, DETECTIONS])[0] for each in by_row]
        fork = fork_of(action, self._chances, seen + hidden[:, 0], counts, apart=self._apart)
        cohorts = np.repeat(fork.pooled, by_row.shape[2] - len(counts), axis=1)
        shares = np.hstack([fork.shares, cohorts])
        yields, births = self._outcome(action, by_row, hidden, shares)
        sampled = np.broadcast_to([action.sampled / action.count, 0, 0], shares.shape)
        setters = self._outcome(action, by_row, hidden, sampled)[1].sum(axis=0)
        pair = np.array([setters, np.maximum(births.sum(axis=0) - setters, 0)])
        self.branches, self._chances = forked(self.branches, step, action, fork), fork.chances
        lost = self._lost.mT  # they are not looked at, but go into the branches with the others
        self._lost = fork.apply(lost, lambda _, weights: weights, np.zeros(1), fork.shares).mT
        return yields, np.tensordot(fork.routes[:, -2:], pair, 1)
