"""Follows one set through a plan: today's members, and a new cohort at each renewal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.life import (
    DETECTIONS,
    INSPECTION_COST,
    REPAIR_COST,
    REPAIRS,
    YIELDS,
    Index,
    Life,
)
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


def hidden_yields(members: CompiledSet, action: Action, shares: Array) -> Array:
    """What an inspection yields on a hidden failure, which any look finds for certain."""
    size = max(damage.critical_size for damage in members.model.damages)
    yields = np.zeros(len(YIELDS))
    yields[INSPECTION_COST] = shares @ [look.cost_if_failed for look in action.looks]
    yields[REPAIRS] = yields[DETECTIONS] = shares.sum()
    yields[REPAIR_COST] = shares.sum() * action.repair.cost * action.repair.size_factor(size)
    return yields


class _Rows:
    """Rows of weights in one life: today's members, or cohorts that each start with weight 1."""

    def __init__(self, start: Resolved, weights: Array, places: IntArray) -> None:
        self.life: Life = start.life
        self.weights, self.places = weights, places
        self.born: IntArray | None = None

    def index(self, step: int) -> Index:
        return step if self.born is None else step - self.born


class _Cohorts:
    """The rows of all lives, and how much of each belongs to a member of each history."""

    def __init__(self, members: CompiledSet, most: int) -> None:
        self.histories = self.used = len(members.counts)
        self.groups: list[_Rows] = []
        first = 0
        for block in members.present.blocks:
            places = np.arange(first, first + len(block.weights))
            self.groups.append(_Rows(block, block.weights, places))
            first += len(places)
        self._renewed: dict[int, _Rows] = {}
        # Two accounts: of all members, and of those that have not failed since today.
        self.births = np.zeros((2, self.histories, most))

    def add(self, start: Resolved, step: int, births: Array) -> None:
        if id(start) not in self._renewed:
            rows = _Rows(start, start.weights[:0], np.zeros(0, dtype=np.intp))
            rows.born = rows.places
            self._renewed[id(start)] = rows
            self.groups.append(rows)
        rows = self._renewed[id(start)]
        assert rows.born is not None
        if step not in rows.born:
            rows.weights = np.vstack([rows.weights, start.weights])
            rows.places, rows.born = np.append(rows.places, self.used), np.append(rows.born, step)
            self.used += 1
        self.births[:, :, rows.places[-1] - self.histories] += births

    def _per_history(self, by_row: Array) -> Array:
        """[row, ...] to [account, history, ...]"""
        own, cohorts = by_row[: self.histories], by_row[self.histories :]
        return np.asarray(own + self.births[:, :, : len(cohorts)] @ cohorts)

    def grow(self, step: int) -> Array:
        failed = np.empty(self.used)
        for rows in self.groups:
            rows.weights, failed[rows.places] = rows.life.grow(rows.weights, rows.index(step - 1))
        return self._per_history(failed)

    def yields(self, step: int, action: Action) -> Array:
        """[look, account, history, yield]"""
        by_row = np.empty((len(action.looks), self.used, len(YIELDS)))
        for rows in self.groups:
            for each, look in zip(by_row, action.looks, strict=True):
                each[rows.places] = rows.life.yields(rows.weights, rows.index(step), look)
        return np.stack([self._per_history(each) for each in by_row])

    def inspect(self, step: int, action: Action, shares: Array) -> None:
        for rows in self.groups:
            index = rows.index(step)
            left = [rows.life.inspect(rows.weights, index, look) for look in action.looks]
            rows.weights = _mixed(rows.weights, left, shares)


def _mixed(untouched: Array, left: list[Array], shares: Array) -> Array:
    if len(left) == 1:
        return left[0]
    start = untouched * max(1 - shares.sum(), 0)
    return sum((each * share for each, share in zip(left, shares, strict=True)), start)


def follow(members: CompiledSet, visits: Visits) -> Trace:
    steps, afterwards = members.clock.steps, members.members.failure.afterwards
    cohorts = _Cohorts(members, steps + len(visits))
    failures = np.zeros((2, cohorts.histories, steps + 1))
    yields = np.zeros((cohorts.histories, steps + 1, len(YIELDS)))
    hidden = np.zeros((2, cohorts.histories))
    if afterwards == "hidden":
        hidden[:] = [history.failed for history in members.present.histories]
    mixes: dict[int, Array] = {}

    for step in range(steps + 1):
        if step:
            failures[:, :, step] = cohorts.grow(step)
        if afterwards == "hidden":
            hidden[0] += failures[0, :, step]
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
        if afterwards == "renewed" and 0 < step < steps:
            births = failures[:, :, step] * [[1], [0]]
            cohorts.add(members.new_life(members.model, step), step, births)

    hazard = np.vstack(list(_hazards(members, visits, mixes)))
    return Trace(failures[0], failures[1], hazard, yields)


def _hazards(members: CompiledSet, visits: Visits, mixes: dict[int, Array]) -> Iterator[Array]:
    for block in members.present.blocks:
        weights, life = block.weights, block.life
        hazard = np.zeros((len(weights), members.clock.steps + 1))
        for step in range(members.clock.steps):
            if step in visits:
                looks = members.action(visits[step]).looks
                left = [weights * life.effect(look).unrepaired[step] for look in looks]
                weights = _mixed(weights, left, mixes[step])
            sound = weights.sum(axis=1)
            weights, failed = life.grow(weights, step)
            hazard[:, step + 1] = failed / np.where(sound > 1e-280, sound, np.nan)
        yield hazard
