"""The members of one set through a batch of lives, one event after another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.deterioration.model import Deterioration, Values
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Choice
from hullwise.lifecycle.schedule import Schedule
from hullwise.lifecycle.simulation.draws import Draws, taken
from hullwise.lifecycle.simulation.raised import RaisedLives
from hullwise.lifecycle.simulation.sightings import sighted
from hullwise.lifecycle.simulation.today import Today

# In place of the number of a member's model.
_GONE, _HIDDEN = -1, -2  # out of service or repaired for good; failed and unnoticed


@dataclass(frozen=True)
class Log:
    """What happened to one set in a batch of lives."""

    costs: dict[str, Array]
    """By life, discounted. `failure` counts each at its expected cost."""
    surprise: Array
    """By life: what the catastrophes that were drawn add to that, or take from it."""
    repairs: Array
    """By life."""
    failures: Array
    by_step: dict[str, Array]
    """[history, step]: `failures`, `first` ones, those of `untouched` members, and `at_risk`."""
    changes: list[tuple[IntArray, IntArray | int, int]]
    """Members, the steps from which they are down (1) or up again (−1), and which of the two."""


class SetSimulator:
    """One set under one plan."""

    def __init__(self, case: Case, name: str, schedule: Schedule, draws: Draws) -> None:
        self.case, self.name, self.draws = case, name, draws
        self.members, self.visits = case.member_sets[name], schedule.visits.get(name, {})
        self.design = schedule.designs.get(name)
        self.model = self.members.model_for(self.design)
        self.raised = RaisedLives(draws, case.service_life)
        self.today = Today(case, name, self.design, draws, self.raised)

    def run(self, factor: Array, discount: Array) -> Log:
        """One life for each quantile of the shared factor."""
        batch = _Batch(self, factor, discount)
        for step, choice in sorted(self.visits.items()):
            batch.advance(step)
            batch.inspect(step, choice)
        batch.advance(self.case.clock.steps)
        return batch.log()


class _Batch:
    """Arrays run over life × count + place."""

    def __init__(self, of: SetSimulator, factor: Array, discount: Array) -> None:
        self.of, self.rng, self.discount = of, of.draws.rng, discount
        self.lives, self.count, self.times = len(factor), of.members.count, of.case.clock.times
        size, self.never = self.lives * self.count, len(self.times)
        self.models: list[Deterioration] = []
        self.values: list[Values] = []
        self.state = np.full(size, _GONE, dtype=np.int8)
        self.born, self.rise = np.zeros((2, size))
        self.fails = np.full(size, self.never, dtype=np.int16)
        self.last_failure = np.full(size, -1, dtype=np.int16)
        self.untouched = np.zeros(size, dtype=bool)
        """In service today, and neither failed nor called for repair since."""
        self.costs = {part: np.zeros(self.lives) for part in ("inspection", "repair", "failure")}
        self.surprise, self.repairs, self.failures = np.zeros((3, self.lives))
        shape = of.today.history.max() + 1, self.never
        self.counts = {key: np.zeros(shape) for key in ("failures", "first", "untouched", "left")}
        self.changes: list[tuple[IntArray, IntArray | int, int]] = []

        for drawn in of.today.draw(factor):
            self._place(drawn.members, drawn.model, drawn.values, drawn.born)
            self._foresee(drawn.members, drawn.life, 0)
            self.rise[drawn.members] = drawn.rise
            if (age := self.times[0] - drawn.born) > 0:
                self._lie_failed(drawn.members[drawn.life <= age + 1e-9], 0, _HIDDEN)
        recorded = (np.arange(self.lives)[:, None] * self.count + of.today.failed).ravel()
        self._lie_failed(recorded, 0, _HIDDEN if self._afterwards == "hidden" else _GONE)
        self.untouched = self.state >= 0
        in_service = self.untouched.reshape(self.lives, -1).sum(axis=0)
        self.at_first = np.bincount(of.today.history, in_service)

    @property
    def _afterwards(self) -> str:
        return self.of.members.failure.afterwards

    def _place(
        self, members: IntArray, model: Deterioration, values: Values, born: Array | float
    ) -> None:
        if model not in self.models:
            size = len(self.state)
            self.models.append(model)
            self.values.append({k: np.empty((size, *v.shape[1:])) for k, v in values.items()})
        number = self.models.index(model)
        for key, value in values.items():
            self.values[number][key][members] = value
        self.state[members], self.born[members], self.rise[members] = number, born, 0.0

    def _foresee(self, members: IntArray, life: Array, step: IntArray | int) -> None:
        """One that is past its critical size when new fails in its first step."""
        reached = np.searchsorted(self.times, self.born[members] + life - 1e-9)
        self.fails[members] = np.maximum(reached, step + 1)

    def _renew(self, members: IntArray, model: Deterioration, step: IntArray | int) -> None:
        if len(members):
            values = model.draw(self.of.draws, len(members), self.of.case.service_life)
            self._place(members, model, values, self.times[step])
            self._foresee(members, values["life"], step)

    def _lie_failed(self, members: IntArray, step: IntArray | int, state: int) -> None:
        self.state[members], self.fails[members] = state, self.never
        self.changes.append((members, step, 1))

    def _by_life(self, members: IntArray, amounts: Array | None = None) -> Array:
        return np.bincount(members // self.count, amounts, self.lives).astype(float)

    def _count(self, key: str, members: IntArray, steps: IntArray | int) -> None:
        histories = self.of.today.history[members % self.count]
        np.add.at(self.counts[key], (histories, np.asarray(steps)), 1.0)

    def _by_model(self, members: IntArray) -> Iterator[tuple[IntArray, Deterioration, Values]]:
        states = self.state[members]
        for number, model in enumerate(self.models):
            if len(own := members[states == number]):
                yield own, model, taken(self.values[number], own)

    def advance(self, until: int) -> None:
        """All failures up to and at this step."""
        due = np.flatnonzero(self.fails <= until)
        while len(due):
            steps = self.fails[due].astype(np.intp)
            self._charge(due, steps)
            first, untouched = self.last_failure[due] < 0, self.untouched[due]
            self._count("failures", due, steps)
            self._count("first", due[first], steps[first])
            self._count("untouched", due[untouched], steps[untouched])
            self.last_failure[due], self.untouched[due] = steps, False
            self._lie_failed(due, steps, _HIDDEN if self._afterwards == "hidden" else _GONE)
            if self._afterwards == "renewed":
                self.changes.append((due, steps + 1, -1))
                self._renew(due, self.of.model, steps)
            due = due[self.fails[due] <= until]

    def _charge(self, members: IntArray, steps: IntArray) -> None:
        failure, discount = self.of.members.failure, self.discount[steps]
        self.failures += self._by_life(members)
        cost = failure.cost
        if catastrophe := failure.catastrophe:
            extra = catastrophe.cost - failure.cost
            cost += catastrophe.probability * extra
            luck = (self.rng.random(len(members)) < catastrophe.probability) * 1.0
            luck -= catastrophe.probability
            self.surprise += self._by_life(members, luck * extra * discount)
        self.costs["failure"] += self._by_life(members, cost * discount)

    def inspect(self, step: int, choice: Choice) -> None:
        method = self.of.case.methods[choice.method]
        repair = self.of.members.repair_for(choice.repair, choice.threshold)
        there = (self.state == _HIDDEN) | ((self.state >= 0) & (self.last_failure != step))
        first = there & self._sample(method.sample) if method.sample < 1 else there
        detected, called = self._look(np.flatnonzero(first), step, choice.method, repair)
        if method.sample < 1 or method.escalate_to:
            alarmed = np.repeat(detected.reshape(self.lives, -1).any(axis=1), self.count)
            rest = there & alarmed & ~(detected if method.escalate_to else first)
            second = method.escalate_to or choice.method
            called |= self._look(np.flatnonzero(rest), step, second, repair)[1]
        self._repair(np.flatnonzero(called), step, repair)

    def _sample(self, share: float) -> BoolArray:
        """Drawn anew among all the set's places, whether their members are in service or not."""
        picked = np.arange(self.count) < max(math.ceil(share * self.count - 1e-9), 1)
        return self.rng.permuted(np.tile(picked, (self.lives, 1)), axis=1).ravel()

    def _look(
        self, members: IntArray, step: int, name: str, repair: Repair
    ) -> tuple[BoolArray, BoolArray]:
        """Of all members, those with a detection, and those whose reading calls for repair."""
        case, method = self.of.case, self.of.case.method_on(self.of.name, name)
        detected, called = np.zeros((2, len(self.state)), dtype=bool)
        hidden = members[self.state[members] == _HIDDEN]
        detected[hidden] = called[hidden] = True
        for own, model, values in self._by_model(members):
            sizes = model.sizes(values, self.times[step] - self.born[own])
            detected[own], called[own] = sighted(method, model, sizes, repair.above, self.rng)
        paid = method.cost * self._by_life(members)
        if method.follow_up:
            follow_up = case.method_on(self.of.name, method.follow_up)
            paid += follow_up.cost * self._by_life(np.flatnonzero(detected))
        self.costs["inspection"] += paid * self.discount[step]
        return detected, called

    def _repair(self, called: IntArray, step: int, repair: Repair) -> None:
        """A hidden failure is always mended, whatever the fraction and the success."""
        is_hidden = self.state[called] == _HIDDEN
        hidden, damaged = called[is_hidden], called[~is_hidden]
        damaged = damaged[self.rng.random(len(damaged)) < repair.fraction]
        self._pay(hidden, damaged, step, repair)
        self._count("left", damaged[self.untouched[damaged]], step)
        self.untouched[damaged] = False
        self.changes.append((hidden, step + 1, -1))
        cured = damaged[self.rng.random(len(damaged)) < repair.success]
        if repair.model == "raise_index":
            self._raise(cured, step, repair.by or 0.0)
            self._renew(hidden, self.of.model, step)
        elif repair.model == "replace":
            self._renew(np.append(hidden, cured), repair.deterioration or self.of.model, step)
        else:
            mended = np.append(hidden, cured)
            self.state[mended], self.fails[mended] = _GONE, self.never

    def _pay(self, hidden: IntArray, damaged: IntArray, step: int, repair: Repair) -> None:
        number = self._by_life(np.append(hidden, damaged))
        self.repairs += number
        if repair.cost_by_size:
            critical = max(damage.critical_size for damage in self.of.model.damages)
            number = self._by_life(hidden) * repair.size_factor(critical)
            for own, model, values in self._by_model(damaged):
                size = np.max(model.sizes(values, self.times[step] - self.born[own]), axis=0)
                number += self._by_life(own, repair.size_factor(size))
        price = repair.cost * repair.age_factor(self.times[step]) * self.discount[step]
        self.costs["repair"] += number * price

    def _raise(self, members: IntArray, step: int, by: float) -> None:
        self.rise[members] += by
        for own, model, values in self._by_model(members):
            ages = self.times[step:, None] - self.born[own]
            self._foresee(own, self.of.raised.redrawn(model, values, self.rise[own], ages), step)

    def log(self) -> Log:
        left = self.counts.pop("left") + self.counts["untouched"]
        at_risk = self.at_first[:, None] - (np.cumsum(left, axis=1) - left)
        by_step = self.counts | {"at_risk": at_risk}
        return Log(self.costs, self.surprise, self.repairs, self.failures, by_step, self.changes)
