"""First passage of a module, by a Markov chain on the numbers of its members that are down.

The chain holds only the histories in which the module has never failed, so no repair undoes a
failure, and a damaged state that has been fatal once is not counted again.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.system.courses import Course
from hullwise.lifecycle.system.loads import Loads
from hullwise.lifecycle.system.snapshots import rate_of
from hullwise.lifecycle.system.structure import Count, Gate, added, binomial

_MOST_WORK = 1e9  # multiplications in all steps
_MOST_CELLS = 2e6
_MOST_GROUPS = 20
_REMEMBERED = (12, 3, 1, 0)  # the largest group whose renewed members are told from the others


@dataclass(frozen=True)
class _Group:
    """The members of one leaf in one copy of its gate. Its states are (down, back in service)."""

    course: Course
    size: int
    top: int
    """This many down stands for more too, since the gate is then down anyway."""
    remembers: bool

    @property
    def states(self) -> list[tuple[int, int]]:
        return [
            (down, back)
            for down in range(self.top + 1)
            for back in range(self.size - down + 1 if self.remembers else 1)
        ]

    @property
    def down(self) -> IntArray:
        return np.array([down for down, _ in self.states])

    def _failing(self, chance: Array, *, again: bool) -> Array:
        """[factor, step, from, to], where the members that are back fail, or the others."""
        index = {state: i for i, state in enumerate(self.states)}
        chance = np.clip(chance, 0.0, 1.0)
        moves = np.zeros((*chance.shape, len(index), len(index)))
        for (down, back), row in index.items():
            exposed = back if again else self.size - down - back
            head, tail = binomial(exposed, chance, 1 - chance, max(self.top - down, 1))
            for more, each in enumerate([*head, tail][: exposed + 1]):
                now = min(down + more, self.top)
                moves[..., row, index[now, back - (now - down) * again]] += each
        return moves

    def _mending(self) -> Array:
        """An inspection that finds one hidden failure goes on to find them all."""
        index = {state: i for i, state in enumerate(self.states)}
        staying, unsampled = self.course.staying, self.course.unsampled
        moves = np.zeros((*staying.shape, len(index), len(index)))
        for (down, back), row in index.items():
            missed = staying * unsampled ** (down - 1) if down else 1.0
            moves[..., row, row] += missed
            moves[..., row, index[0, back + down * self.remembers]] += 1 - missed
        return moves

    def start(self) -> Array:
        """[factor, state]"""
        return self._failing(self.course.today, again=False)[:, 0, 0]

    def moves(self) -> Array:
        """[factor, step, from, to]: the repairs at the start of the step, then its failures."""
        course = self.course
        up = 1 - course.down_before
        if not self.remembers:
            return self._mending() @ self._failing(_share(course.failures, up), again=False)
        first = course.first_failures
        never = 1 - course.today - np.cumsum(first, axis=-1) + first
        fresh = self._failing(_share(first, never), again=False)
        renewed = self._failing(_share(course.failures - first, up - never), again=True)
        return self._mending() @ fresh @ renewed


def _share(part: Array, whole: Array) -> Array:
    return np.asarray(part / np.maximum(whole, 1e-14))


def _places(gate: Gate) -> Iterator[tuple[int, int, int]]:
    """For each group in each copy: its leaf, its members, and the most down that matter."""
    for part, number in gate.parts:
        if isinstance(part, int):
            yield part, number, min(number, gate.fatal)
        else:
            for _ in range(number):
                yield from _places(part)


def _vital(gate: Gate) -> Iterator[int]:
    """The leaves of which the loss of one member is fatal."""
    if gate.fatal == 1:
        for part, _ in gate.parts:
            yield from [part] if isinstance(part, int) else _vital(part)


def _groups(module: Gate, courses: Mapping[int, Course], loads: Loads) -> list[_Group] | None:
    places = list(_places(module))
    if len(places) > _MOST_GROUPS:
        return None
    factors, steps = np.broadcast_shapes(*(courses[leaf].failures.shape for leaf, *_ in places))
    # While the module stands, none of these has failed, so only their first failures count.
    courses = {**courses, **{leaf: courses[leaf].first_life() for leaf in _vital(module)}}
    for largest in _REMEMBERED:
        groups = [
            _Group(courses[leaf], size, top, size <= largest and courses[leaf].recovers)
            for leaf, size, top in places
        ]
        sizes = [len(group.states) for group in groups]
        work = factors * steps * (math.prod(sizes) * (sum(sizes) + 8 * len(sizes)))
        cells = max(math.prod(sizes) * max(factors, loads.weights.size), steps * max(sizes) ** 2)
        if work <= _MOST_WORK and max(cells, factors * steps * max(sizes) ** 2 / 8) <= _MOST_CELLS:
            return groups
    return None


def _down(gate: Gate, lost: list[IntArray], axes: Iterator[int], loads: Loads) -> Array:
    """[*states, level, length]: the chance that the gate is down, with `lost` on each axis."""
    members = np.zeros((), dtype=np.intp)
    inner = Count([np.ones(())], np.zeros(()))
    for part, number in gate.parts:
        if isinstance(part, int):
            members = members + lost[next(axes)]
            continue
        for _ in range(number):
            down = _down(part, lost, axes, loads)
            inner = added(inner, binomial(1, down, 1 - down, gate.fatal), gate.fatal)
    breaks = loads.breaks.get(gate, np.zeros((gate.fatal, 1, 1)))
    fails = np.concatenate([breaks, np.ones_like(breaks[:1])])
    terms = (each * fails[np.minimum(members + j, gate.fatal)] for j, each in enumerate(inner.head))
    return np.asarray(sum(terms, inner.tail))


def chain_rate(
    module: Gate, courses: Mapping[int, Course], loads: Loads, lengths: IntArray
) -> Array | None:
    """As `snapshots.module_rate`, or None where the chain would be too large."""
    groups = _groups(module, courses, loads)
    if groups is None:
        return None
    lost = list(np.ix_(*(group.down for group in groups)))
    states = math.prod(each.size for each in lost)
    fatal = (_down(module, lost, count(), loads) * loads.weights).sum(axis=-2).reshape(states, -1)
    moves = [group.moves() for group in groups]
    weights = np.ones((max(len(each) for each in moves), 1))
    for group in groups:
        weights = (weights[:, :, None] * group.start()[:, None]).reshape(len(weights), -1)
    weights *= 1 - _down(module, lost, count(), Loads()).reshape(states)
    failed, left = np.empty((2, len(weights), len(lengths)))
    for step, length in enumerate(lengths):
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-280)
        for each in moves:  # each moves the first axis and puts it last, so all come round
            by_state = weights.reshape(len(weights), each.shape[-1], -1)
            weights = (by_state.transpose(0, 2, 1) @ each[:, step]).reshape(len(weights), -1)
        ends = np.minimum(fatal[:, min(length, fatal.shape[1] - 1)], 1.0)
        failed[:, step] = weights @ ends
        weights *= 1 - ends
        left[:, step] = weights.sum(axis=1)
    return rate_of(failed, left)
