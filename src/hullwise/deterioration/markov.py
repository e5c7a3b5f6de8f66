"""The user's own Markov chain of damage states.

A matrix says where a member is after a whole step. To serve any other age, each member makes its
move at a moment that is uniform within the step. That holds for every matrix, where a matrix root
need not exist, and it leaves the chain as given at whole steps.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from hullwise.arrays import Array
from hullwise.deterioration.chain import chain_table, size_at
from hullwise.deterioration.defaults import unstated
from hullwise.deterioration.model import Damage, DamageKind, Deterioration, Sampler, Values
from hullwise.deterioration.table import Request, Table
from hullwise.schema import Fault, KeyPath, Model, Name, NonNegative, Number, Probability, refuse
from hullwise.sources import ASSUMED, Default

MAX_STATES = 100
_ROUNDING = 1e-3  # of a sum of probabilities, as they are typed

Row = Annotated[tuple[Probability, ...], Field(max_length=MAX_STATES)]
Matrix = Annotated[tuple[Row, ...], Field(max_length=MAX_STATES)]


class State(Model):
    """A condition that a member may be in. A number alone is its size."""

    size: NonNegative
    """mm: what an inspection sees."""
    name: Name | None = None
    """A label."""


def _size_alone(given: object) -> object:
    return given if isinstance(given, Mapping | State) else {"size": given}


_StateOrSize = Annotated[State, BeforeValidator(_size_alone)]


class LaterTransitions(Model):
    """A matrix that takes over at a later age."""

    from_age: NonNegative
    """years: of member age, a multiple of `step`."""
    transitions: Matrix
    """A row for each state, with the chances to go from it to each in one step."""


class Markov(Deterioration):
    """States from new to failed, and the chance to go from each (row) to each (column)."""

    model: Literal["markov"]
    states: Annotated[tuple[_StateOrSize, ...], Field(min_length=2, max_length=MAX_STATES)]
    """From new to failed. The last is failure."""
    transitions: Matrix
    """A row for each state, with the chances to go from it to each in one step."""
    by_age: Annotated[tuple[LaterTransitions, ...], Field(max_length=500)] = ()
    """Matrices that take over at later ages."""
    step: Annotated[Number, Field(ge=0.019, le=100)] = 1.0
    """years: the time that a matrix spans."""
    initial: Row | None = None
    """The chance of each state when new. Default: the first."""
    damage: DamageKind | None = None
    """The kind of damage, for methods with `pod_by_damage`."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if faults := list(self._state_faults()) or list(self._chance_faults()):
            refuse(faults)
        return self

    def _state_faults(self) -> Iterator[Fault]:
        if self.initial is not None and len(self.initial) != len(self.states):
            yield ("initial",), f"give one for each of the {len(self.states)} states."
        if (np.diff(self._sizes()) < 0).any() or not self.states[-1].size:
            yield ("states",), "the sizes do not rise. List the states from new to failed."
        for index, (earlier, later) in enumerate(pairwise([0.0, *self._later_starts()])):
            if abs(later - round(later)) > 1e-3 * later:
                message = f"this is not a multiple of step, {self.step:g}. Change one of them."
                yield ("by_age", index, "from_age"), message
            elif round(later) <= round(earlier):
                message = "the ages do not rise from 0, where `transitions` holds. Sort them."
                yield ("by_age", index, "from_age"), message

    def _chance_faults(self) -> Iterator[Fault]:
        if self.initial is not None and abs(sum(self.initial) - 1) > _ROUNDING:
            yield ("initial",), f"these add up to {sum(self.initial):g}. Make that 1."
        elif self.initial is not None and self.initial[-1]:
            yield ("initial",), "a new member cannot be in the last state, failure. Give it 0."
        yield from self._matrix_faults(("transitions",), self.transitions)
        for index, later in enumerate(self.by_age):
            yield from self._matrix_faults(("by_age", index, "transitions"), later.transitions)

    def _matrix_faults(self, at: KeyPath, matrix: Matrix) -> Iterator[Fault]:
        count = len(self.states)
        if len(matrix) != count or any(len(row) != count for row in matrix):
            yield at, f"there are {count} states, failure included. Give {count} rows of {count}."
            return
        for index, row in enumerate(matrix):
            name = self.states[index].name
            state = f"'{name}'" if name else f"state {index + 1}"
            if abs(sum(row) - 1) > _ROUNDING:
                message = f"the chances from {state} add up to {sum(row):g}. Make that 1"
                yield (*at, index), f"{message}: a row holds the moves from one state."
            elif any(row[:index]):
                message = f"{state} leads to an earlier state. Leave repairs out of the matrix"
                yield (*at, index), f"{message}: the plan makes them."

    def _sizes(self) -> Array:
        return np.array([state.size for state in self.states])

    def _later_starts(self) -> list[float]:
        return [later.from_age / self.step for later in self.by_age]

    def _matrices(self, periods: int) -> list[Array]:
        """One for each step of the chain."""
        given = np.array([self.transitions, *(later.transitions for later in self.by_age)])
        given /= given.sum(axis=2, keepdims=True)
        in_force = np.searchsorted(np.round(self._later_starts()), range(periods), side="right")
        return [given[index] for index in in_force]

    def _initial(self) -> Array:
        given = np.array(self.initial or np.eye(len(self.states))[0])[:-1]
        return np.asarray(given / given.sum())

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        later = [dict(each) | {"from_age": each.from_age * factor} for each in self.by_age]
        return {"step": self.step * factor, "by_age": later}

    @property
    def damages(self) -> tuple[Damage, ...]:
        return (Damage(self.damage, self.states[-1].size, self.size_measure),)

    def table(self, request: Request) -> Table:
        times = request.ages / self.step
        times = np.where(np.abs(times - times.round()) < 1e-7, times.round(), times)
        matrices = self._matrices(math.ceil(times[-1]))
        steps = np.array([_between(matrices, *span) for span in pairwise(times)])
        weights, sizes = self._initial(), self._sizes()[:-1]
        if (times == times.round()).all():
            kept = np.append(np.arange(len(sizes)), -1)
            return chain_table(request.ages, weights, sizes, steps[:, kept][:, :, kept])
        return chain_table(request.ages, np.append(weights, 0 * weights), np.tile(sizes, 2), steps)

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        rng, sound = sample.rng, np.arange(len(self.states) - 1)
        state = rng.choice(sound, count, p=self._initial())
        left_at = np.where(sound < state[:, None], 0.0, np.inf)
        for period, matrix in enumerate(self._matrices(math.ceil(horizon / self.step - 1e-9))):
            limits, chance = np.cumsum(matrix, axis=1)[:, :-1], rng.random(count)
            moving = np.flatnonzero(chance >= np.append(limits.diagonal(), np.inf)[state])
            after = (chance[moving, None] >= limits[state[moving]]).sum(axis=1)
            age = (period + rng.random((len(moving), 1))) * self.step
            passed = (sound >= state[moving, None]) & (sound < after[:, None])
            left_at[moving] = np.where(passed, age, left_at[moving])
            state[moving] = after
        return {"left_at": left_at, "life": left_at[:, -1]}

    def sizes(self, values: Values, age: Array) -> list[Array]:
        return [size_at(values["left_at"], self._sizes(), age)]

    def defaults(self) -> tuple[Default, ...]:
        source = f"{ASSUMED}: it matters only at ages that are no multiple of step"
        found = [Default("moment of a move", "uniform within the step", source)]
        found += unstated(self, "step", "a matrix spans a year", "years")
        if self.initial is None:
            found.append(Default("initial", "the first state", f"{ASSUMED}: new members are alike"))
        return tuple(found)


def _between(matrices: list[Array], start: float, end: float) -> Array:
    """The matrix between two times, in steps, over: yet to move in this step, moved, failed."""
    sound = len(matrices[0]) - 1
    waiting = np.arange(sound)
    total = np.eye(2 * sound + 1)
    while start < end:
        period = math.floor(start)
        until = min(end, period + 1)
        moving = total[:, waiting] * ((until - start) / (period + 1 - start))
        total[:, waiting] -= moving
        total[:, sound:] += moving @ matrices[period][:-1]
        if until == period + 1:
            total[:, waiting], total[:, sound + waiting] = total[:, sound + waiting], 0
        start = until
    return total
