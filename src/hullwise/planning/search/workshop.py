"""The surrogates of a whole case, and the pricing of trials on them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.search.beam import Beam
from hullwise.planning.search.judge import Judge
from hullwise.planning.search.lane import Lane
from hullwise.planning.search.stack import Stack, shape_of

_CACHE_BYTES = 250e6
_BATCH_BYTES = 12e6  # stays in the processor's cache, more or less
_STACK_CELLS = 12_000  # rows × the length of a tally, which bounds the memory of one trial


@dataclass(frozen=True)
class Trial:
    """Campaign steps, with a plan for each row."""

    slots: tuple[int, ...]
    kits: tuple[int, ...]
    """For each slot, a bit for each method with a downtime cost that may be used in it."""
    plans: IntArray
    """[row, option, slot]: plans to choose from. A trial that is scored has one option left."""
    until: int | None = None
    """The step up to which costs, targets and duties count. None for the whole life."""
    score: float = np.inf
    """Cost and penalties."""
    chosen: tuple[int, ...] = ()
    """The row that each set takes."""

    @property
    def key(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        return self.slots, self.kits


@dataclass(frozen=True)
class Group:
    """Rows that are priced together."""

    places: IntArray
    judges: list[Judge]
    """One for each lane."""

    @property
    def judge(self) -> Judge:
        return self.judges[0]

    @property
    def in_system(self) -> bool:
        return self.judge.stack.rows[0].pooled is not None


class Workshop:
    """A set takes the best of its rows. What names no lane is of the first."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self.lanes, case, rows = lanes, lanes[0].case, lanes[0].rows
        self.case, self.rules, self.rows, self.clock = case, lanes[0].rules, rows, case.clock
        alike: dict[object, list[int]] = defaultdict(list)
        for index, row in enumerate(rows):
            shapes = tuple(shape_of(lane.rows[index]) for lane in lanes)
            alike[shapes if row.pooled is None else index].append(index)
        self.groups = [group for places in alike.values() for group in self._groups(places)]
        names = [row.name for row in rows]
        self._set_of = np.cumsum([i > 0 and name != names[i - 1] for i, name in enumerate(names)])
        self._firsts = np.flatnonzero(np.diff(self._set_of, prepend=-1))
        self.actions = np.array([1 + len(row.choices) for row in rows])
        slow = {name for lane in lanes for name, m in lane.case.methods.items() if m.downtime_cost}
        self.kit_methods = sorted(slow & {c.method for row in rows for c in row.choices})
        self.full_kit = 2 ** len(self.kit_methods) - 1
        bits = {method: 2**bit for bit, method in enumerate(self.kit_methods)}
        self._needs = np.zeros((len(rows), self.actions.max()), dtype=object)
        for index, row in enumerate(rows):
            self._needs[index, 1 : self.actions[index]] = [
                bits.get(choice.method, 0) for choice in row.choices
            ]
        self.work = 0.0
        """Grows about as the time spent does, but is the same on every run."""
        self.forfeit = self._forfeit()

    def _groups(self, places: list[int]) -> Iterator[Group]:
        cells = len(places) * (20 + self.rows[places[0]].channels * self.clock.steps)
        for part in np.array_split(places, min(cells // _STACK_CELLS + 1, len(places))):
            share = len(part) / len(self.rows) / len(self.lanes)
            stacks = (Stack([e.rows[i] for i in part], _CACHE_BYTES * share) for e in self.lanes)
            yield Group(part, [Judge(stack, self.clock, self.rules.duties) for stack in stacks])

    def _forfeit(self) -> float:
        """Above the cost of any sensible plan, and yet small enough to leave costs their digits."""
        every = self.fresh(self.rules.allowed)
        total = self.campaign_cost(every) + 1e-30
        for group in self.groups:
            beam = self.beam(group, [every], forfeit=0.0)
            tallies = beam.tallies(every.plans[None, group.places, : group.judge.stack.actions])
            total += max(np.abs(tally[..., 0]).max(axis=2).sum() for tally in tallies)
        systems = [lane.system.prices.max() for lane in self.lanes if lane.system]
        return 2 * float(total + max(systems, default=0))

    def beam(self, group: Group, trials: Sequence[Trial], forfeit: float | None = None) -> Beam:
        slots = np.array([trial.slots for trial in trials], dtype=np.intp)
        runs = [judge.stack.run(slots, trials[0].until) for judge in group.judges]
        weights = [lane.weight for lane in self.lanes]
        return Beam(group.judges, runs, weights, self.forfeit if forfeit is None else forfeit)

    @property
    def constrains(self) -> bool:
        return self.limits_system or any(group.judge.constrains for group in self.groups)

    @property
    def limits_system(self) -> bool:
        return any(lane.system and lane.system.limits for lane in self.lanes)

    @property
    def kit_choices(self) -> list[int]:
        """All the methods with downtime, or up to three of them."""
        bits = [2**bit for bit in range(len(self.kit_methods))]
        return sorted({self.full_kit, *(sum(c) for n in range(4) for c in combinations(bits, n))})

    def paced(self) -> "Workshop | None":
        """None where there is nothing to pace."""
        if not any(lane.has_cumulative_limit for lane in self.lanes):
            return None
        return type(self)([lane.paced() for lane in self.lanes])

    def tallies(self, trial: Trial) -> Iterator[tuple[Group, Array, IntArray, IntArray]]:
        """For each group, the tally of the trial's options, with the slots and those options."""
        slots = np.array([trial.slots], dtype=np.intp)
        for group in self.groups:
            stack, plans = group.judge.stack, trial.plans[None, group.places]
            yield group, stack.tally(stack.run(slots), plans), slots, plans

    def ratios(self, trial: Trial) -> Array:
        """[row, option, time]: the highest of each option's curves over their limits."""
        ratios = np.zeros((*trial.plans.shape[:2], self.clock.steps))
        for group, tally, slots, plans in self.tallies(trial):
            ratios[group.places] = group.judge.ratio(tally, slots, plans)[0]
        return ratios

    def highest_ratio(self, trial: Trial) -> Array:
        """[time]: over the rows that are chosen, and the system."""
        return np.asarray(self.ratios(trial)[list(trial.chosen), 0].max(axis=0))

    def first_passed(self, trial: Trial, after: int = 0) -> int:
        """The last step before a target is passed, from `after` on. Else the end of the life."""
        over = np.flatnonzero(self.highest_ratio(trial)[after:] > 1)
        return after + int(over[0]) if len(over) else self.clock.steps

    def fresh(self, slots: tuple[int, ...], kit: int | None = None) -> Trial:
        """The options are to take the same action throughout."""
        actions = np.arange(self.actions.max())
        offered = actions * (actions < self.actions[:, None])
        plans = np.broadcast_to(offered[:, :, None], (*offered.shape, len(slots)))
        return Trial(slots, (self.full_kit if kit is None else kit,) * len(slots), plans)

    def campaign_cost(self, trial: Trial) -> float:
        held, cost = sorted({*trial.slots, *self.rules.required}), 0.0
        for lane in self.lanes:
            discount = lane.weight * lane.case.clock.discount
            cost += float(lane.rules.costs[held] @ discount[held])
            for bit, method in enumerate(self.kit_methods):
                used = [k for k, kit in zip(trial.slots, trial.kits, strict=True) if kit >> bit & 1]
                cost += lane.case.methods[method].downtime_cost * discount[used].sum()
        return cost

    def _batches(self, trials: Sequence[Trial]) -> Iterator[list[int]]:
        by_shape: dict[tuple[int, int, int | None], list[int]] = defaultdict(list)
        for index, trial in enumerate(trials):
            by_shape[len(trial.slots), trial.plans.shape[1], trial.until].append(index)
        widest = max(group.judge.stack.leg_bytes for group in self.groups)
        for shape, indices in by_shape.items():
            most = max(int(_BATCH_BYTES / (widest * max(shape[0], 1))), 1)
            yield from (indices[i : i + most] for i in range(0, len(indices), most))

    def improve(self, trials: Sequence[Trial], *, width: int = 1, sweeps: int = 0) -> list[Trial]:
        """The trials with each row's best option, bettered by sweeps of the beam, and scored."""
        done = list(trials)
        for indices in self._batches(trials):
            batch = [trials[index] for index in indices]
            plans, scores, shared = self._improve(batch, width, sweeps)
            for at, (index, trial) in enumerate(zip(indices, batch, strict=True)):
                chosen = np.lexsort((scores[at], self._set_of))[self._firsts]
                score = self.campaign_cost(trial) + scores[at, chosen].sum() + shared[at]
                # Rounding errors must not decide between a trial and the same with idle slots.
                score = float(f"{score:.11g}")
                done[index] = replace(
                    trial, plans=plans[at, :, None], score=score, chosen=tuple(chosen.tolist())
                )
        return done

    def _improve(
        self, trials: list[Trial], width: int, sweeps: int
    ) -> tuple[IntArray, Array, Array]:
        """Plans [trial, row, slot], their scores, and what each trial costs beyond its rows."""
        plans = np.zeros((len(trials), len(self.rows), len(trials[0].slots)), dtype=np.intp)
        scores = np.zeros(plans.shape[:2])
        for group in self.groups:
            if not group.in_system:
                beam, (options, barred) = self.beam(group, trials), self.options(trials, group)
                plan, score = self.sweep(beam, options, barred, width, sweeps)
                plans[:, group.places], scores[:, group.places] = plan, score
        return plans, scores, np.zeros(len(trials))

    def options(self, trials: Sequence[Trial], group: Group) -> tuple[IntArray, BoolArray | None]:
        """[trial, row, option, slot] within the kits, and [trial, row, slot, action] outside."""
        options = np.stack([trial.plans[group.places] for trial in trials])
        if not self.kit_methods:
            return options, None
        kits = np.array([trial.kits for trial in trials], dtype=object)[:, None, :, None]
        needs = self._needs[group.places, None, : group.judge.stack.actions]
        barred = np.asarray(needs & ~kits != 0, dtype=bool)
        outside = np.take_along_axis(barred[:, :, None], options[..., None], -1)[..., 0]
        return options * ~outside, barred

    def sweep(
        self, beam: Beam, options: IntArray, barred: BoolArray | None, width: int, sweeps: int
    ) -> tuple[IntArray, Array]:
        plan, score = options[:, :, 0], np.zeros(options.shape[:2])
        if options.shape[2] > 1 or not sweeps:
            plan, score = beam.best_of(options)
        slots, size = beam.slots, sum(judge.stack.leg_bytes for judge in beam.judges)
        for _ in range(sweeps):
            before, (plan, score) = plan, beam.improve(plan, barred, width)
            self.work += slots.size * size * (1 + width / 6) + 3e5 * slots.shape[1]
            if np.array_equal(before, plan):
                break
        return plan, score

    def schedule(self, trial: Trial) -> Schedule:
        visits, designs = {}, {}
        for index in trial.chosen:
            row, plan = self.rows[index], trial.plans[index, 0]
            visits[row.name] = {
                k: row.choices[a - 1] for k, a in zip(trial.slots, plan, strict=True) if a
            }
            if row.design:
                designs[row.name] = row.design
        held = set(self.rules.required).union(*visits.values())
        prices, empty = self.rules.costs * self.clock.discount, set[int]()
        for window in sorted(self.rules.windows, key=lambda each: max(each.steps)):
            if window.steps.isdisjoint(held | empty):
                empty.add(
                    min(window.steps.intersection(trial.slots), key=lambda k: (prices[k], -k))
                )
        return Schedule(visits, designs, frozenset(empty))

    def trial(self, schedule: Schedule) -> Trial:
        """The nearest trial: a choice that the case does not offer becomes its method alone."""
        held = schedule.steps | self.rules.required
        slots = tuple(k for k in self.rules.allowed if k in held)
        plans = np.zeros((len(self.rows), 1, len(slots)), dtype=np.intp)
        for index, row in enumerate(self.rows):
            visits, methods = schedule.visits.get(row.name, {}), [c.method for c in row.choices]
            for slot, step in enumerate(slots):
                if (choice := visits.get(step)) in row.choices:
                    plans[index, 0, slot] = 1 + row.choices.index(choice)
                elif choice:
                    plans[index, 0, slot] = 1 + methods.index(choice.method)
        return self.trimmed(Trial(slots, (self.full_kit,) * len(slots), plans))

    def trimmed(self, trial: Trial) -> Trial:
        """The trial with no more in its kits than its plans use."""
        if not self.kit_methods:
            return trial
        rows = list(trial.chosen or range(len(self.rows)))
        needs = np.take_along_axis(self._needs[rows], trial.plans[rows, 0], axis=1)
        return replace(trial, kits=tuple(int(bits) for bits in np.bitwise_or.reduce(needs, axis=0)))
