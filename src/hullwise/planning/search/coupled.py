"""Pricing trials where a system couples the sets: each set in turn, with the others held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.system.estimate import Estimator
from hullwise.lifecycle.system.schema import System
from hullwise.planning.search.beam import Beam
from hullwise.planning.search.judge import excess, inspected, penalty
from hullwise.planning.search.surrogate import Surrogate
from hullwise.planning.search.workshop import Group, Trial, Workshop

_PRICES = (0.02, 0.1, 0.5)  # of standing at the system's limit, as shares of a trial's cost
_THOROUGH = 16  # the beam width from which they are tried

Course = tuple[Array, BoolArray]
"""An average member's failures in each step, and whether the step starts with an inspection."""


@dataclass(frozen=True)
class SystemModel:
    system: System
    estimator: Estimator
    bias: Array
    """By step: the evaluator's chance of failure over the estimator's, at the last plan."""
    held_back: Array | float = 0.0
    """By time: the share of the cumulative limit that is not yet released."""


@dataclass
class _State:
    """A batch of trials, as the sets' turns leave it."""

    plans: IntArray
    scores: Array
    """[trial, row], without the system. Infinite for a design that is not taken."""
    courses: dict[str, Course]
    """[trial, 1, 1, step]"""

    def copy(self) -> "_State":
        return _State(self.plans.copy(), self.scores.copy(), dict(self.courses))


def _course(group: Group, tally: Array, slots: IntArray, plans: IntArray) -> Course:
    stack = group.judge.stack
    assert stack.rows[0].pooled is not None
    failures = np.clip(stack.channel(tally, stack.rows[0].pooled), 0, 1)
    return failures, inspected(slots, plans, stack.steps)


class CoupledWorkshop(Workshop):
    def __init__(
        self, case: Case, rules: Rules, rows: Sequence[Surrogate], model: SystemModel
    ) -> None:
        super().__init__(case, rules, rows)
        self.model, self.limits = model, model.system.target.limits
        self.prices = model.system.failure.expected_cost * self.clock.discount[1:]
        self.in_system: dict[str, list[Group]] = {}
        for group in self.groups:
            if (row := group.judge.stack.rows[0]).pooled is not None:
                self.in_system.setdefault(row.name, []).append(group)
        self.forfeit += 2 * float(self.prices.max())

    def _kind(self, row: Surrogate) -> object:
        return super()._kind(row) if row.pooled is None else (row.name, row.design)

    @property
    def constrains(self) -> bool:
        return True

    def paced(self) -> Workshop | None:
        if "cumulative_pf" not in self.limits and super().paced() is None:
            return None
        model = replace(self.model, held_back=self._share_to_come())
        return CoupledWorkshop(self.case, self.rules, self._paced_rows(), model)

    def _failures(self, courses: dict[str, Course]) -> Array:
        failures = {name: course[0] for name, course in courses.items()}
        looked = {name: course[1] for name, course in courses.items()}
        estimate = self.model.estimator(failures, looked)
        self.work += 2e5 * (4 + len(courses)) + 300 * estimate.size * len(courses)
        return estimate * self.model.bias

    def system_failures(self, trial: Trial) -> Array:
        """[step]: the chance that the system first fails, under the trial's first options."""
        courses = {
            group.judge.stack.rows[0].name: _course(group, *priced)
            for group, *priced in self.tallies(replace(trial, plans=trial.plans[:, :1]))
            if group.judge.stack.rows[0].pooled is not None and group.places[0] in trial.chosen
        }
        return np.asarray(self._failures(courses)[0, 0, 0])

    def system_ratio(self, failures: Array) -> Array:
        """[..., time]: the highest of the system's curves over their limits."""
        ratio = np.zeros(failures.shape)
        if limit := self.limits.get("annual_pf"):
            ratio = curves.annual_pf(failures, self.clock) / limit
        if limit := self.limits.get("cumulative_pf"):
            ratio = np.maximum(ratio, failures.cumsum(axis=-1) / limit + self.model.held_back)
        return ratio

    def highest_ratio(self, trial: Trial) -> Array:
        system = self.system_ratio(self.system_failures(trial))
        return np.maximum(super().highest_ratio(trial), system)

    def _charge(self, courses: dict[str, Course], until: int, price: Array | None = None) -> Array:
        """[trial, 1, plan]: the system's cost. Its target is a wall, or with a `price`, a slope."""
        failures = self._failures(courses)
        cost = failures[..., :until] @ self.prices[:until]
        if not self.limits:
            return np.asarray(cost)
        ratio = self.system_ratio(failures)[..., :until]
        if price is None:
            return np.asarray(cost + penalty(excess(ratio), self.forfeit))
        highest = np.sum(np.minimum(ratio, 1e6) ** 8, axis=-1) ** (1 / 8)
        return np.asarray(cost + price[:, None, None] * np.log1p(highest**2) * 2)

    def _improve(
        self, trials: list[Trial], width: int, sweeps: int
    ) -> tuple[IntArray, Array, Array]:
        slots = np.array([trial.slots for trial in trials], dtype=np.intp)
        until = trials[0].until or self.clock.steps
        turns = _Turns(self, trials, slots, until)
        state = turns.start(*super()._improve(trials, width, sweeps)[:2])
        wall = partial(self._charge, until=until)
        best = turns.take(state.copy(), wall, width, sweeps)
        shared = wall(best.courses)[:, 0, 0]
        if self.limits and len(self.in_system) > 1 and (width >= _THOROUGH or turns.choosing):
            # Against a wall the first set takes all the slack. On a slope they share it.
            costs = np.where(best.scores < self.forfeit, best.scores, 0).sum(axis=1)
            for share in _PRICES:
                sloped = partial(wall, price=share * (costs + 1e-9 * self.forfeit))
                other = turns.take(state.copy(), sloped, min(width, 4), sweeps)
                other = turns.take(other, wall, min(width, 8), sweeps)
                charge = wall(other.courses)[:, 0, 0]
                wins = self._total(other) + charge < self._total(best) + shared
                best.plans[wins], best.scores[wins] = other.plans[wins], other.scores[wins]
                shared[wins] = charge[wins]
        return best.plans, best.scores, shared

    def _total(self, state: _State) -> Array:
        return np.asarray(np.minimum.reduceat(state.scores, self._firsts, axis=1).sum(axis=1))


class _Turns:
    """Gives each set of the system its turn, in a batch of trials."""

    def __init__(
        self, workshop: CoupledWorkshop, trials: list[Trial], slots: IntArray, until: int
    ) -> None:
        self.workshop, self.sets, self.slots = workshop, workshop.in_system, slots
        self.choosing = trials[0].plans.shape[1] > 1
        groups = [group for each in self.sets.values() for group in each]
        self.beams = {
            id(group): Beam(group.judge, group.judge.stack.run(slots, until), workshop.forfeit)
            for group in groups
        }
        self.options = {id(group): workshop.options(trials, group) for group in groups}

    def start(self, plans: IntArray, scores: Array) -> _State:
        """Each set with its safest option, since a wall is easier to reach than to climb."""
        state = _State(plans, scores, {})
        for name, groups in self.sets.items():
            merits = []
            for group in groups:
                beam, options = self.beams[id(group)], self.options[id(group)][0]
                course = _course(group, beam.stack.tally(beam.run, options), self.slots, options)
                risk = course[0].sum(axis=-1)[:, 0] - 1e-12 * course[1].sum(axis=-1)[:, 0]
                plans[:, group.places[0]] = options[np.arange(len(plans)), 0, risk.argmin(axis=1)]
                merits.append(risk.min(axis=1))
            self._settle(state, name, merits)
        return state

    def take(
        self, state: _State, charge: Callable[[dict[str, Course]], Array], width: int, sweeps: int
    ) -> _State:
        """Rounds among the options, and then rounds of sweeps, each until nothing changes."""
        designs = any(len(groups) > 1 for groups in self.sets.values())
        among = (3 if len(self.sets) > 1 else 1) if self.choosing or designs else 0
        for rounds, sweep in ((among, 0), (sweeps, 1)):
            for _ in range(rounds):
                before = state.plans.copy()
                for name in self.sets:
                    self._turn(state, name, charge, width, sweep)
                if np.array_equal(before, state.plans):
                    break
        return state

    def _turn(
        self,
        state: _State,
        name: str,
        charge: Callable[[dict[str, Course]], Array],
        width: int,
        sweeps: int,
    ) -> None:
        merits = []
        for group in self.sets[name]:

            def surcharge(tally: Array, plans: IntArray, group: Group = group) -> Array:
                return charge(state.courses | {name: _course(group, tally, self.slots, plans)})

            own, (options, barred) = self.beams[id(group)], self.options[id(group)]
            beam = Beam(own.judge, own.run, own.forfeit, surcharge)
            options = state.plans[:, group.places, None] if sweeps else options
            state.plans[:, group.places], score = self.workshop.sweep(
                beam, options, barred, width, sweeps
            )
            merits.append(score[:, 0])
        self._settle(state, name, merits)

    def _settle(self, state: _State, name: str, merits: list[Array]) -> None:
        """In each trial the set takes the design with the lowest merit."""
        taken, courses = np.argmin(merits, axis=0), []
        for number, group in enumerate(self.sets[name]):
            beam, plans = self.beams[id(group)], state.plans[:, group.places, None]
            tally = beam.stack.tally(beam.run, plans)
            score = beam.scores(tally, plans)[0][:, 0, 0]
            state.scores[:, group.places[0]] = np.where(taken == number, score, np.inf)
            courses.append(_course(group, tally, self.slots, plans))
        failures, looked = (
            np.stack(each)[taken, np.arange(len(taken))] for each in zip(*courses, strict=True)
        )
        state.courses[name] = failures, looked
