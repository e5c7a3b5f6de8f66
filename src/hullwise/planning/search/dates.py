"""The search over campaign steps. Each trial of steps gets its plans from the beam search."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from hullwise.planning.search import moves
from hullwise.planning.search.workshop import Trial, Workshop

_ALL_SUBSETS = 8  # allowed steps, up to which every set of them is tried
_PATIENCE = 12  # trials explored in a row without a better one
_WORK = 6e9  # about two seconds, after which only the most promising trials are explored
_BETTER = 1 - 1e-7


class DateSearch:
    """`best` is valid at any moment, so the search can be stopped."""

    def __init__(self, workshop: Workshop, tick: Callable[[float], None]) -> None:
        """`tick` is told the fraction that is done, and may raise to stop the search."""
        self.workshop, self.tick = workshop, tick
        self.calendar = moves.Calendar(workshop.rules, workshop.clock.discount.tolist())
        self.total = len(self.calendar.allowed)
        self.seen: dict[object, Trial] = {}
        self._explored: dict[object, int] = {}
        self._spent = workshop.work
        few = len(workshop.rows) <= 30
        self.narrow = (6 if few else 4) if workshop.constrains else (2 if few else 1)
        self.wide = 96 if few else 16

    @property
    def best(self) -> Trial:
        return min(self.seen.values(), key=_merit)

    def ranked(self, count: int) -> list[Trial]:
        return sorted(self.seen.values(), key=_merit)[:count]

    @property
    def _spare(self) -> bool:
        return self.workshop.work - self._spent < _WORK

    def _keep(self, trials: Sequence[Trial], *, width: int, sweeps: int) -> None:
        improved = self.workshop.improve(trials, width=width, sweeps=sweeps)
        tighter = [each for trial in improved if (each := self._without_idle_slots(trial))]
        for trial in improved + self.workshop.improve(tighter):
            if trial.key not in self.seen or trial.score < self.seen[trial.key].score:
                self.seen[trial.key] = trial
        self.tick(1 - 1 / (1 + len(self._explored) / 8))

    def _without_idle_slots(self, trial: Trial) -> Trial | None:
        used = trial.plans[list(trial.chosen), 0].any(axis=0)
        slots = self.calendar.completed(np.compress(used, trial.slots).tolist())
        return self._moved(trial, slots) if len(slots) < len(trial.slots) else None

    def _fresh(self, slots: Iterable[tuple[int, ...]]) -> None:
        kits = {self.workshop.full_kit, 0}
        trials = [self.workshop.fresh(each, kit) for each in dict.fromkeys(slots) for kit in kits]
        new = [each for each in trials if each.key not in self.seen]
        self._keep(new, width=self.narrow, sweeps=2)

    def begin(self, starts: Sequence[Trial]) -> None:
        moved = [self._moved(each, self.calendar.completed(each.slots)) for each in starts]
        self._keep(moved, width=self.narrow, sweeps=2)

    def run(self, *, thorough: bool) -> None:
        self._seed()
        while True:
            self._descend(None)
            best = self.best
            for direction in (-1, 1):
                self._try_other_counts(best, direction)
            if self.best.score >= best.score * _BETTER:
                if thorough:
                    self._wander()
                self._keep(self.ranked(6 if self._spare else 3), width=self.wide, sweeps=3)
            if self.best.key == best.key:
                return

    def resume(self) -> None:
        """Enough where the trials that it began with were the best on nearly the same models."""
        self._descend(None)
        self._keep(self.ranked(3), width=self.wide, sweeps=3)

    def _seed(self) -> None:
        calendar = self.calendar
        # Every plan fits this trial, so it is the safest; and the best, if campaigns are free.
        self._keep([self.workshop.fresh(calendar.allowed)], width=self.wide // 4, sweeps=3)
        if self.total <= _ALL_SUBSETS:
            counts = range(1, self.total + 1)
            self._fresh(
                calendar.steps_at(p) for n in counts for p in combinations(range(self.total), n)
            )
            return
        count, worse, lowest = 0, 0, np.inf
        while count < self.total and (worse < 3 or count < 6):
            count = min(max(count + 1, round(count * 1.25)), self.total)
            slots = [calendar.steps_at(places) for places in moves.spread(count, self.total)]
            self._fresh(slots)
            score = min(each.score for each in self.seen.values() if each.slots in slots)
            feasible = score < self.workshop.forfeit
            worse, lowest = (worse + 1 if score > lowest and feasible else 0), min(lowest, score)

    def _descend(self, count: int | None) -> None:
        """Explores around the best trial, or the best of so many campaigns, until it stays best."""
        while trials := [t for t in self.seen.values() if count in (None, len(t.slots))]:
            trial = min(trials, key=_merit)
            if self._explored.get(trial.key, 0) >= (2 if count is None else 1):
                return
            self._explore(trial)

    def _try_other_counts(self, best: Trial, direction: int) -> None:
        """A campaign more or fewer pays only once the others have moved to suit it."""
        for count in (len(best.slots) + direction, len(best.slots) + 2 * direction):
            self._descend(count)
            scores = [each.score for each in self.seen.values() if len(each.slots) == count]
            if min(scores, default=np.inf) > best.score * (1.03 if self._spare else 1.003):
                return

    def _wander(self) -> None:
        """Explores the runners-up, which may lead over a ridge to something better."""
        idle = 0
        while idle < _PATIENCE and (self._spare or idle < 1):
            best = self.best.score
            waiting = [t for t in self.seen.values() if t.key not in self._explored]
            if not waiting or (trial := min(waiting, key=_merit)).score > 1.05 * best:
                return
            self._explore(trial)
            if self._spare:
                self._explore(self.seen[trial.key])
            idle = 0 if self.best.score < best * _BETTER else idle + 1

    def _explore(self, trial: Trial) -> None:
        """The first time its near neighbours, and the second time the further ones."""
        visit = self._explored[trial.key] = self._explored.get(trial.key, 0) + 1
        if visit == 1:
            self._keep([trial], width=self.wide // 4, sweeps=2)
            trial = self.seen[trial.key]
        places = [self.calendar.place_of[step] for step in trial.slots]
        wishes = (moves.near if visit == 1 else moves.further)(places, self.total)
        found = [
            self._moved(trial, slots)
            for slots in dict.fromkeys(map(self.calendar.steps_at, wishes))
        ]
        found += self._rekitted(trial) if visit == 1 else []
        new = [each for each in found if each.key not in self.seen]
        self._keep(new, width=self.narrow, sweeps=1)
        # One sweep leaves each a little short of its best, so the closest get another.
        closest = sorted((self.seen[each.key] for each in new), key=_merit)
        self._keep(closest[: 8 if self._spare else 3], width=2 * self.narrow, sweeps=2)

    def _moved(self, trial: Trial, slots: tuple[int, ...]) -> Trial:
        """Other steps, starting from the actions of the campaigns that they come from."""
        if not trial.slots or not slots:
            return self.workshop.fresh(slots)
        source = np.arange(len(slots))
        if len(slots) != len(trial.slots):
            source = np.abs(np.subtract.outer(slots, trial.slots)).argmin(axis=1)
        return Trial(slots, tuple(trial.kits[each] for each in source), trial.plans[..., source])

    def _rekitted(self, trial: Trial) -> Iterator[Trial]:
        yield self.workshop.trimmed(trial)
        slots = range(len(trial.slots))
        for bit in range(len(self.workshop.kit_methods)):
            for changed in [*([i] for i in slots), *([i, i + 1] for i in slots[:-1]), slots]:
                kits = tuple(kit ^ (i in changed) << bit for i, kit in enumerate(trial.kits))
                yield replace(trial, kits=kits)


def _merit(trial: Trial) -> tuple[float, int]:
    return trial.score, len(trial.slots)
