"""The surrogates of a whole case, and the pricing of trials on them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.search.beam import Beam
from hullwise.planning.search.judge import Judge
from hullwise.planning.search.stack import Stack, shape_of
from hullwise.planning.search.surrogate import Surrogate

_CACHE_BYTES = 250e6
_BATCH_BYTES = 12e6  # stays in the processor's cache, more or less


@dataclass(frozen=True)
class Trial:
    """Campaign steps, with a plan for each row."""

    slots: tuple[int, ...]
    kits: tuple[int, ...]
    """For each slot, a bit for each method with a downtime cost that may be used in it."""
    plans: IntArray | None = None
    """[row, slot]. None leaves them to be found."""
    score: float = np.inf
    """Cost and penalties."""
    row_scores: Array | None = None

    @property
    def key(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        return self.slots, self.kits


class Workshop:
    """Rows are in order of their sets. A set with designs has a row for each, and takes the best."""

    def __init__(self, case: Case, rules: Rules, rows: Sequence[Surrogate]) -> None:
        self.case, self.rules, self.rows, self.clock = case, rules, rows, case.clock
        by_shape: dict[object, list[int]] = defaultdict(list)
        for index, row in enumerate(rows):
            by_shape[shape_of(row)].append(index)
        self.groups = [
            (np.array(places), Judge(self._stack(places), self.clock, rules.duties))
            for places in by_shape.values()
        ]
        names = [row.name for row in rows]
        self._firsts = [i for i, name in enumerate(names) if i == 0 or name != names[i - 1]]
        self.kit_methods = sorted(
            {c.method for row in rows for c in row.choices if case.methods[c.method].downtime_cost}
        )
        self.full_kit = 2 ** len(self.kit_methods) - 1
        bits = {method: 2**bit for bit, method in enumerate(self.kit_methods)}
        self._needs = np.zeros((len(rows), 1 + max(len(row.choices) for row in rows)), dtype=object)
        for index, row in enumerate(rows):
            self._needs[index, 1 : 1 + len(row.choices)] = [
                bits.get(c.method, 0) for c in row.choices
            ]
        self.work = 0.0
        """Grows about as the time spent does, but is the same on every run."""
        self.forfeit = self._forfeit()

    def _stack(self, places: list[int]) -> Stack:
        return Stack([self.rows[i] for i in places], _CACHE_BYTES * len(places) / len(self.rows))

    def _forfeit(self) -> float:
        """Above the cost of any sensible plan, and yet small enough to leave costs their digits."""
        every = Trial(self.rules.allowed, (self.full_kit,) * len(self.rules.allowed))
        total = self.campaign_cost(every) + 1e-30
        for _, judge in self.groups:
            slots = np.array([every.slots], dtype=np.intp)
            costs = judge.stack.tally(judge.stack.run(slots), constant_plans(judge.stack, slots))
            total += np.abs(costs[..., 0]).max(axis=2).sum()
        return 2 * float(total)

    def campaign_cost(self, trial: Trial) -> float:
        held = sorted({*trial.slots, *self.rules.required})
        cost = float(self.rules.costs[held] @ self.clock.discount[held])
        for bit, method in enumerate(self.kit_methods):
            used = [
                step for step, kit in zip(trial.slots, trial.kits, strict=True) if kit >> bit & 1
            ]
            cost += self.case.methods[method].downtime_cost * self.clock.discount[used].sum()
        return cost

    def _batches(self, trials: Sequence[Trial]) -> Iterator[list[int]]:
        by_size: dict[int, list[int]] = defaultdict(list)
        for index, trial in enumerate(trials):
            by_size[len(trial.slots)].append(index)
        widest = max(judge.stack.leg_bytes for _, judge in self.groups)
        for size, indices in by_size.items():
            most = max(int(_BATCH_BYTES / (widest * max(size, 1))), 1)
            yield from (indices[i : i + most] for i in range(0, len(indices), most))

    def _barred(self, trials: Sequence[Trial], places: IntArray, stack: Stack) -> BoolArray | None:
        if not self.kit_methods:
            return None
        kits = np.array([trial.kits for trial in trials], dtype=object)[:, None, :, None]
        return np.asarray(self._needs[places, None, : stack.actions] & ~kits != 0, dtype=bool)

    def improve(self, trials: Sequence[Trial], *, width: int, sweeps: int) -> list[Trial]:
        """The trials with better plans, and their scores. With no sweeps, only the scores."""
        done = list(trials)
        for indices in self._batches(trials):
            batch = [trials[index] for index in indices]
            plans, scores = self._improve(batch, width, sweeps)
            for index, trial, plan, score in zip(indices, batch, plans, scores, strict=True):
                total = self.campaign_cost(trial) + np.minimum.reduceat(score, self._firsts).sum()
                done[index] = replace(trial, plans=plan, score=float(total), row_scores=score)
        return done

    def _improve(self, trials: list[Trial], width: int, sweeps: int) -> tuple[IntArray, Array]:
        slots = np.array([trial.slots for trial in trials], dtype=np.intp)
        plans = np.zeros((len(trials), len(self.rows), slots.shape[1]), dtype=np.intp)
        scores = np.zeros(plans.shape[:2])
        for places, judge in self.groups:
            stack = judge.stack
            beam = Beam(judge, stack.run(slots), self.forfeit)
            barred = self._barred(trials, places, stack)
            given = [trial.plans[places] for trial in trials if trial.plans is not None]
            fresh = len(given) < len(trials)
            options = constant_plans(stack, slots) if fresh else np.stack(given)[:, :, None]
            if barred is not None:
                options = (
                    options
                    * ~np.take_along_axis(barred[:, :, None], options[..., None], -1)[..., 0]
                )
            plan, score = options[:, :, 0], None
            if fresh or not sweeps:
                plan, score = beam.best_of(options)
            for _ in range(sweeps):
                before, (plan, score) = plan, beam.improve(plan, barred, width)
                self.work += slots.size * stack.leg_bytes * (1 + width / 6) + 3e5 * slots.shape[1]
                if np.array_equal(before, plan):
                    break
            plans[:, places], scores[:, places] = plan, score
        return plans, scores

    def chosen_rows(self, trial: Trial) -> list[int]:
        assert trial.row_scores is not None
        parts = np.split(trial.row_scores, self._firsts[1:])
        return [
            first + int(np.argmin(part)) for first, part in zip(self._firsts, parts, strict=True)
        ]

    def schedule(self, trial: Trial) -> Schedule:
        assert trial.plans is not None
        visits, designs = {}, {}
        for index in self.chosen_rows(trial):
            row, plan = self.rows[index], trial.plans[index]
            visits[row.name] = {
                k: row.choices[a - 1] for k, a in zip(trial.slots, plan, strict=True) if a
            }
            if row.design:
                designs[row.name] = row.design
        held = set(self.rules.required).union(*visits.values())
        empty = set()
        for window in self.rules.windows:
            if window.steps.isdisjoint(held | empty):
                empty.add(
                    max(window.steps.intersection(trial.slots), key=lambda k: -self.rules.costs[k])
                )
        return Schedule(visits, designs, frozenset(empty))

    def trial(self, schedule: Schedule) -> Trial:
        """The nearest trial: a choice that the case does not offer becomes its method alone."""
        slots = tuple(k for k in self.rules.allowed if k in schedule.steps | self.rules.required)
        plans = np.zeros((len(self.rows), len(slots)), dtype=np.intp)
        for index, row in enumerate(self.rows):
            visits = schedule.visits.get(row.name, {})
            for slot, step in enumerate(slots):
                if choice := visits.get(step):
                    methods = [each.method for each in row.choices]
                    known = choice in row.choices
                    plans[index, slot] = 1 + (
                        row.choices.index(choice) if known else methods.index(choice.method)
                    )
        return self.trimmed(Trial(slots, (self.full_kit,) * len(slots), plans))

    def trimmed(self, trial: Trial) -> Trial:
        """The trial with no more in its kits than its plans use."""
        if not self.kit_methods or trial.plans is None:
            return trial
        needs = np.take_along_axis(self._needs, trial.plans, axis=1)
        return replace(trial, kits=tuple(int(bits) for bits in np.bitwise_or.reduce(needs, axis=0)))


def constant_plans(stack: Stack, slots: IntArray) -> IntArray:
    """[trial, row, action, slot]: the same action throughout."""
    shape = len(slots), len(stack.rows), stack.actions, slots.shape[1]
    return np.broadcast_to(np.arange(stack.actions)[:, None], shape)
