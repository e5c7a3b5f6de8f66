"""Pricing trials where a system couples the sets: each set in turn, with the others held."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.search.judge import excess, inspected, penalty
from hullwise.planning.search.lane import Lane
from hullwise.planning.search.workshop import Group, Trial, Workshop

_PRICES = (0.02, 0.1, 0.5)  # of standing at the system's limit, as shares of a trial's cost
_THOROUGH = 16  # the beam width from which they are tried

Course = tuple[Array, BoolArray]
"""An average member's failures [..., step, lane], and whether a step starts with an inspection."""


def workshop_for(lanes: Sequence[Lane]) -> Workshop:
    return CoupledWorkshop(lanes) if lanes[0].system else Workshop(lanes)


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


def _course(group: Group, tallies: list[Array], slots: IntArray, plans: IntArray) -> Course:
    stacks = [judge.stack for judge in group.judges]
    each = [s.channel(t, s.rows[0].pooled or 0) for s, t in zip(stacks, tallies, strict=True)]
    return np.clip(np.stack(each, axis=-1), 0, 1), inspected(slots, plans, stacks[0].steps)


class CoupledWorkshop(Workshop):
    @cached_property
    def in_system(self) -> dict[str, list[Group]]:
        """A group for each design of each set."""
        by_name: dict[str, list[Group]] = {}
        for group in self.groups:
            if group.in_system:
                by_name.setdefault(self.rows[group.places[0]].name, []).append(group)
        return by_name

    def _failures(self, courses: dict[str, Course]) -> Iterator[tuple[Lane, Array, Array]]:
        """For each lane, the chance that the system first fails in each step, and its price."""
        looked = {name: course[1] for name, course in courses.items()}
        for number, lane in enumerate(self.lanes):
            assert lane.system is not None
            failures = {name: course[0][..., number] for name, course in courses.items()}
            estimate = lane.system.estimator(failures, looked)
            self.work += 2e5 * (4 + len(courses)) + 300 * estimate.size * len(courses)
            yield lane, estimate * lane.system.bias, lane.weight * lane.system.prices

    def system_failures(self, trial: Trial) -> Array:
        """[step]: the chance that the system first fails, under the trial's first options."""
        courses = {}
        for name, groups in self.in_system.items():
            group = next(each for each in groups if each.places[0] in trial.chosen)
            beam = self.beam(group, [replace(trial, until=None)])
            plans = trial.plans[None, group.places, :1]
            courses[name] = _course(group, beam.tallies(plans), beam.slots, plans)
        return np.asarray(next(self._failures(courses))[1][0, 0, 0])

    def highest_ratio(self, trial: Trial) -> Array:
        system = self.lanes[0].system_ratio(self.system_failures(trial))
        return np.maximum(super().highest_ratio(trial), system)

    def _charge(self, courses: dict[str, Course], until: int, price: Array | None = None) -> Array:
        """[trial, 1, plan]: the system's cost. Its target is a wall, or with a `price`, a slope."""
        lanes = list(self._failures(courses))
        cost = sum(failures[..., :until] @ prices[:until] for _, failures, prices in lanes)
        if not self.limits_system:
            return np.asarray(cost)
        ratio = reduce(np.maximum, (lane.system_ratio(f)[..., :until] for lane, f, _ in lanes))
        if price is None:
            return np.asarray(cost + penalty(excess(ratio), self.forfeit))
        highest = np.sum(np.minimum(ratio, 1e6) ** 8, axis=-1) ** (1 / 8)
        return np.asarray(cost + price[:, None, None] * np.log1p(highest**2) * 2)

    def _improve(
        self, trials: list[Trial], width: int, sweeps: int
    ) -> tuple[IntArray, Array, Array]:
        until = trials[0].until or self.clock.steps
        turns = _Turns(self, trials)
        state = turns.start(*super()._improve(trials, width, sweeps)[:2])
        wall = partial(self._charge, until=until)
        best = turns.take(state.copy(), wall, width, sweeps)
        shared = wall(best.courses)[:, 0, 0]
        if (
            self.limits_system
            and len(self.in_system) > 1
            and (width >= _THOROUGH or turns.choosing)
        ):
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

    def __init__(self, workshop: CoupledWorkshop, trials: list[Trial]) -> None:
        self.workshop, self.sets = workshop, workshop.in_system
        self.slots = np.array([trial.slots for trial in trials], dtype=np.intp)
        self.choosing = trials[0].plans.shape[1] > 1
        groups = [group for each in self.sets.values() for group in each]
        self.beams = {id(group): workshop.beam(group, trials) for group in groups}
        self.options = {id(group): workshop.options(trials, group) for group in groups}

    def start(self, plans: IntArray, scores: Array) -> _State:
        """Each set with its safest option, since a wall is easier to reach than to climb."""
        state = _State(plans, scores, {})
        for name, groups in self.sets.items():
            merits = []
            for group in groups:
                beam, options = self.beams[id(group)], self.options[id(group)][0]
                course = _course(group, beam.tallies(options), self.slots, options)
                risk = course[0].sum(axis=(-1, -2))[:, 0] - 1e-12 * course[1].sum(axis=-1)[:, 0]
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

            def surcharge(tallies: list[Array], plans: IntArray, group: Group = group) -> Array:
                return charge(state.courses | {name: _course(group, tallies, self.slots, plans)})

            beam = self.beams[id(group)].charged(surcharge)
            options, barred = self.options[id(group)]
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
            tallies = beam.tallies(plans)
            score = beam.scores(tallies, plans)[0][:, 0, 0]
            state.scores[:, group.places[0]] = np.where(taken == number, score, np.inf)
            courses.append(_course(group, tallies, self.slots, plans))
        failures, looked = (
            np.stack(each)[taken, np.arange(len(taken))] for each in zip(*courses, strict=True)
        )
        state.courses[name] = failures, looked
