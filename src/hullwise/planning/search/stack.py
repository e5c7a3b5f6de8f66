"""Surrogates of one shape, side by side, so that NumPy prices many sets and plans at once.

Arrays run [trial, row, plan, ...]: a trial is a choice of campaign steps, its slots; a row is a
surrogate; and a plan gives a row's action in each slot. A plan's tally is its cost, and then each
channel's value at each step.
"""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.actions import escalation_shares
from hullwise.planning.search.surrogate import COST, DETECTED, FIRST_CHANNEL, Surrogate


def shape_of(row: Surrogate) -> object:
    """Equal for surrogates that can share a stack."""
    gauges = [(each.curve, each.failures, each.sound, each.expected) for each in row.gauges]
    return tuple(map(len, row.moves)), tuple(gauges), row.channels, row.pooled


@dataclass(frozen=True)
class Run:
    """A trial's matrices. Their columns are the next state, the chance to detect, and the tally."""

    slots: IntArray
    """[trial, slot]"""
    start: Array
    """[trial, row, column]: from today up to the first slot."""
    legs: list[Array]
    """For each slot, [trial, row, state, move, column]: from there up to the next."""
    until: int
    """The step at which the last leg ends."""


class Stack:
    def __init__(self, rows: Sequence[Surrogate], cache_bytes: float) -> None:
        self.rows, first = rows, rows[0]
        self.rank = rank = max(row.model.rank for row in rows)
        self.steps, self.channels = len(first.model.outputs), first.channels
        self.actions = 1 + len(first.choices)
        self.moves = 1 + sum(map(len, first.moves))
        self.width = rank + 2 + self.channels * self.steps
        self.first_costs = np.array([row.first_cost for row in rows])
        shape = self.steps, len(rows), rank, self.moves, rank + FIRST_CHANNEL + self.channels
        self._steps = np.zeros(shape)
        for index, row in enumerate(rows):
            # The moves in the order of the actions, so that without escalation they are the same.
            model, order = row.model.padded(rank), [0, *(m for each in row.moves for m in each)]
            both = np.concatenate([model.transitions, model.outputs], axis=-1)
            self._steps[:, index] = both[:, order].swapaxes(1, 2)
        ends = 1 + np.cumsum([len(each) for each in first.moves], dtype=np.intp)
        self._moves_of = [
            slice(end - len(each), end) for each, end in zip(first.moves, ends, strict=True)
        ]
        sizes = [[(each.count, each.sampled) for each in row.actions] for row in rows]
        self._samples = np.array(sizes, dtype=float).reshape(len(rows), -1, 2)
        self._legs: OrderedDict[tuple[int, int], Array] = OrderedDict()
        self._most_legs = max(int(cache_bytes / self.leg_bytes), 8)
        start = np.zeros((len(rows), 1, self.width))
        start[:, 0, 0], start[:, 0, rank + 1] = 1, self.first_costs
        self._starts = [start]

    @property
    def escalates(self) -> bool:
        return self.moves > self.actions

    @property
    def leg_bytes(self) -> int:
        return 8 * len(self.rows) * self.rank * self.moves * self.width

    def _write(self, columns: Array, step: int, after: Array) -> None:
        """Moves `columns` on by a step, whose next state and outputs are `after`."""
        rank = self.rank
        columns[..., :rank] = after[..., :rank]
        columns[..., rank + 1] += after[..., rank + COST]
        columns[..., rank + 2 + step :: self.steps] = after[..., rank + FIRST_CHANNEL :]

    def _idle(self, columns: Array, start: int, end: int) -> Array:
        columns = columns.copy()
        for step in range(start, end):
            self._write(columns, step, columns[..., : self.rank] @ self._steps[step, :, :, 0])
        return columns

    def _start(self, end: int) -> Array:
        while len(self._starts) <= end:
            step = len(self._starts) - 1
            self._starts.append(self._idle(self._starts[-1], step, step + 1))
        return self._starts[end][:, 0]

    def _leg(self, start: int, end: int) -> Array:
        if (start, end) not in self._legs:
            known = next((k for k in range(end, start, -1) if (start, k) in self._legs), None)
            if known:
                leg = self._legs[start, known]
            else:
                leg, known = np.zeros((*self._steps.shape[1:-1], self.width)), start + 1
                self._write(leg, start, self._steps[start])
                leg[..., self.rank] = self._steps[start, ..., self.rank + DETECTED]
            flat = leg.reshape(len(self.rows), -1, self.width)
            self._legs[start, end] = self._idle(flat, known, end).reshape(leg.shape)
            if len(self._legs) > self._most_legs:
                self._legs.popitem(last=False)
        self._legs.move_to_end((start, end))
        return self._legs[start, end]

    def run(self, slots: IntArray, until: int | None = None) -> Run:
        until = until or self.steps
        marks = [[*each, until] for each in slots.tolist()]
        legs = [
            _stacked([self._leg(each[slot], each[slot + 1]) for each in marks])
            for slot in range(slots.shape[1])
        ]
        return Run(slots, _stacked([self._start(each[0]) for each in marks]), legs, until)

    def advance(self, states: Array, leg: Array) -> tuple[Array, Array | None]:
        """[trial, row, plan, action, column] after each action; and how each mixes the moves."""
        after = states @ leg.reshape(*leg.shape[:3], -1)
        after = after.reshape(*states.shape[:3], self.moves, self.width)
        if not self.escalates:
            return after, None
        mix = np.zeros((*states.shape[:3], self.actions, self.moves))
        for choice, moves in enumerate(self._moves_of):
            if moves.stop - moves.start == 1:
                mix[..., choice + 1, moves] = 1
                continue
            count, sampled = self._samples[:, choice].T[:, :, None]
            detection = after[..., moves.start, self.rank]
            mix[..., choice + 1, moves] = escalation_shares(detection, count=count, sampled=sampled)
        mix[..., 0] = 1 - mix.sum(axis=-1)
        return mix @ after, mix

    def tally(self, run: Run, plans: IntArray, mixes: list[Array] | None = None) -> Array:
        """[trial, row, plan, tally]. `mixes` collects each slot's mixture of the moves."""
        rank = self.rank
        now = np.repeat(run.start[:, :, None], plans.shape[2], axis=2)
        tally, at = now[..., rank + 1 :], np.indices(plans.shape[:3], sparse=True)
        for slot, leg in enumerate(run.legs):
            after, mix = self.advance(now[..., :rank], leg)
            now = after[(*at, plans[..., slot])]
            tally = tally + now[..., rank + 1 :]
            if mix is not None and mixes is not None:
                mixes.append(mix[(*at, plans[..., slot])])
        return tally

    def channel(self, tally: Array, index: int) -> Array:
        return tally[..., 1 + index * self.steps : 1 + (index + 1) * self.steps]


def _stacked(arrays: list[Array]) -> Array:
    return arrays[0][None] if len(arrays) == 1 else np.stack(arrays)
