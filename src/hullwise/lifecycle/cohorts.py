"""Follows one set through a plan: today's members, and a new cohort at each renewal."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.life import (
    DETECTIONS,
    INSPECTION_COST,
    REPAIR_COST,
    REPAIRS,
    YIELDS,
    Life,
    Members,
)
from hullwise.lifecycle.renewals import Renewals, renewals_from
from hullwise.lifecycle.resolution import Resolved
from hullwise.lifecycle.schedule import Visits


@dataclass(frozen=True)
class Trace:
    """What is expected of one member of each history, by [history, step]. Step 0 is today."""

    failures: Array
    first_failures: Array
    hazard: Array
    """The chance of failure in the step with no repair so far; NaN where that cannot happen."""
    yields: Array
    """[history, step, yield], not discounted."""


Watch = Callable[[int, list[tuple[Life, int, Array]], float], None]
"""Is told a step, the (life, index, weights) of all that is sound, and the chance to lie failed."""


def hidden_yields(members: CompiledSet, action: Action, shares: Array) -> Array:
    """What an inspection yields on a hidden failure, which any look finds for certain."""
    size = max(damage.critical_size for damage in members.model.damages)
    yields = np.zeros(len(YIELDS))
    yields[INSPECTION_COST] = shares @ [look.cost_if_failed for look in action.looks]
    yields[REPAIRS] = yields[DETECTIONS] = shares.sum()
    yields[REPAIR_COST] = shares.sum() * action.repair.cost * action.repair.size_factor(size)
    return yields


class _Cohorts:
    """The rows of all lives, and how much of each belongs to a member of each history."""

    def __init__(self, members: CompiledSet, most: int) -> None:
        self.histories = self.used = len(members.counts)
        self.today = [
            Members(block.life, block.weights, moving=len(block.life.rises) > 1)
            for block in members.present.blocks
        ]
        self._places = list(members.present.rows())
        self._renewed: dict[int, Renewals] = {}
        # Two accounts: of all members, and of those that have not failed since today.
        self.births = np.zeros((2, self.histories, most))

    def add(self, start: Resolved, step: int, births: Array) -> None:
        if id(start) not in self._renewed:
            self._renewed[id(start)] = renewals_from(start)
        rows = self._renewed[id(start)]
        if step not in rows.born:
            rows.add(step, self.used)
            self.used += 1
        self.births[:, :, rows.places[-1] - self.histories] += births

    def _per_history(self, by_row: Array) -> Array:
        """[row, ...] to [account, history, ...]"""
        own, cohorts = by_row[: self.histories], by_row[self.histories :]
        return np.asarray(own + self.births[:, :, : len(cohorts)] @ cohorts)

    def sound(self, history: int, step: int) -> list[tuple[Life, int, Array]]:
        block, row = self._places[history]
        parts = [(self.today[block].life, step, self.today[block].row(row))]
        for rows in self._renewed.values():
            shares = self.births[0, history, rows.places - self.histories]
            weights = rows.weights(step) * shares[:, None]
            parts += [
                (rows.life, int(i), w) for i, w in zip(step - rows.born, weights, strict=True)
            ]
        return parts

    def grow(self, step: int, until: int) -> Array:
        failed = np.empty(self.used)
        for block in self.today:
            block.advance(step - 1)
        failed[: self.histories] = np.vstack([block.failures() for block in self.today])[:, 0]
        for rows in self._renewed.values():
            failed[rows.places] = rows.grow(step, until)
        return self._per_history(failed)

    def yields(self, step: int, action: Action) -> Array:
        """[look, account, history, yield]"""
        by_row = np.empty((len(action.looks), self.used, len(YIELDS)))
        renewed = [(rows, rows.weights(step)) for rows in self._renewed.values()]
        for each, look in zip(by_row, action.looks, strict=True):
            today = [block.weigh(block.life.effect(look).yields[step]) for block in self.today]
            each[: self.histories] = np.vstack(today)
            for rows, weights in renewed:
                each[rows.places] = rows.life.yields(weights, step - rows.born, look)
        return np.stack([self._per_history(each) for each in by_row])

    def inspect(self, step: int, action: Action, shares: Array) -> None:
        for block in self.today:
            left = [block.life.inspect(block.carried, step, look) for look in action.looks]
            block.carried = _mixed(block.carried, left, shares)
        for rows in self._renewed.values():
            index = step - rows.born
            left = [rows.life.inspect(rows.carried, index, look) for look in action.looks]
            rows.carried = _mixed(rows.carried, left, shares)


def _mixed(untouched: Array, left: list[Array], shares: Array) -> Array:
    if len(left) == 1:
        return left[0]
    start = untouched * max(1 - shares.sum(), 0)
    return sum((each * share for each, share in zip(left, shares, strict=True)), start)


def follow(members: CompiledSet, visits: Visits, watches: dict[int, Watch] | None = None) -> Trace:
    """`watches`, by history, are called at each step, and again after its inspection."""
    steps, afterwards = members.clock.steps, members.members.failure.afterwards
    cohorts = _Cohorts(members, steps + len(visits))
    failures = np.zeros((2, cohorts.histories, steps + 1))
    yields = np.zeros((cohorts.histories, steps + 1, len(YIELDS)))
    hidden = np.zeros((2, cohorts.histories))
    if afterwards == "hidden":
        hidden[:] = [history.failed for history in members.present.histories]
    mixes: dict[int, Array] = {}
    stops = sorted({*visits, steps})

    def report(step: int) -> None:
        for history, watch in (watches or {}).items():
            failed = hidden[0, history]
            if afterwards != "hidden":  # one that is renewed lies failed until its step is over
                since = 0 if afterwards == "out" else step
                failed = members.present.histories[history].failed
                failed += failures[0, history, since : step + 1].sum()
            watch(step, cohorts.sound(history, step), float(failed))

    for step in range(steps + 1):
        if step:
            failures[:, :, step] = cohorts.grow(step, stops[bisect_left(stops, step)])
        if afterwards == "hidden":
            hidden[0] += failures[0, :, step]
        report(step)
        if step in visits:
            action = members.action(visits[step])
            by_look = cohorts.yields(step, action)
            detection = np.average(by_look[0, 0, :, DETECTIONS] + hidden[0], weights=members.counts)
            shares = mixes[step] = action.shares(np.asarray(detection))
            cohorts.inspect(step, action, shares)
            sound = np.tensordot(shares, by_look, 1)
            yields[:, step] = sound[0]
            births = (
                sound[:, :, REPAIRS] * action.repair.success * (action.repair.model == "replace")
            )
            if afterwards == "hidden":
                yields[:, step] += hidden[0, :, None] * hidden_yields(members, action, shares)
                births += hidden * shares.sum()
                hidden *= max(1 - shares.sum(), 0)
            if action.repair.cost_by_age:
                yields[:, step, REPAIR_COST] *= action.repair.age_factor(members.clock.times[step])
            if model := members.model_after(action.repair):
                cohorts.add(members.new_life(model, step), step, births)
            report(step)
        if afterwards == "renewed" and 0 < step < steps:
            births = failures[:, :, step] * [[1], [0]]
            cohorts.add(members.new_life(members.model, step), step, births)

    hazard = np.vstack(list(_hazards(members, visits, mixes)))
    return Trace(failures[0], failures[1], hazard, yields)


def _hazards(members: CompiledSet, visits: Visits, mixes: dict[int, Array]) -> Iterator[Array]:
    for block in members.present.blocks:
        life = block.life
        rows = Members(life, block.weights, moving=False)
        for step in range(members.clock.steps):
            if step in visits:
                looks = members.action(visits[step]).looks
                kept = [rows.carried * life.effect(look).unrepaired[step] for look in looks]
                rows.carried = _mixed(rows.carried, kept, mixes[step])
            rows.advance(step)
        sound, failed = rows.sound(), rows.failures()
        yield np.pad(failed / np.where(sound > 1e-280, sound, np.nan), ((0, 0), (1, 0)))
