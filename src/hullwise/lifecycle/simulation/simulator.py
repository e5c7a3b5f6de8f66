"""Lives the asset's life many times over, in batches that fit in memory."""

from collections import defaultdict

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import InputError, Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Cost
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule, schedule_of
from hullwise.lifecycle.simulation import collapse
from hullwise.lifecycle.simulation.averages import Ratio
from hullwise.lifecycle.simulation.draws import Draws
from hullwise.lifecycle.simulation.members import SetSimulator
from hullwise.lifecycle.simulation.results import Simulation
from hullwise.lifecycle.simulation.tallies import SetTally, SystemTally
from hullwise.lifecycle.system.schema import System

FEWEST_LIVES, MOST_LIVES = 100, 20_000_000
MOST_MEMBER_LIVES = 10**10

_BATCHES = 40  # at the least: their scatter gives a standard error to about a tenth of itself
_MEMBERS_AT_ONCE = 200_000
_SYSTEM_CELLS = 4_000_000  # lives × steps × copies, summed over the system's sets
_DEFAULT_MEMBER_LIVES, _DEFAULT_MOST = 8_000_000, 1_000_000
_FEW_FAILURES = 30


def default_lives(case: Case) -> int:
    """As many as take some seconds, to one figure."""
    members = sum(each.count for each in case.member_sets.values())
    lives = min(max(_DEFAULT_MEMBER_LIVES // members, FEWEST_LIVES), _DEFAULT_MOST)
    return round(lives, 1 - len(str(lives)))


def simulate(
    case: Case,
    plan: Plan | None = None,
    *,
    lives: int | None = None,
    seed: int = 0,
    progress: Progress = quiet,
) -> Simulation:
    """`plan`, or no inspection, over `lives` lives of the whole asset. A seed fixes the result."""
    lives = default_lives(case) if lives is None else lives
    _check(case, lives, seed)
    run = _Run(case, schedule_of(case, Plan() if plan is None else plan), seed)
    batches = max(_BATCHES, -(-lives // run.lives_at_once))
    for done in range(batches):
        progress("Simulating", done / batches)
        run.live((lives + done) // batches)
    return run.result(lives, seed)


def _check(case: Case, lives: int, seed: int) -> None:
    members = sum(each.count for each in case.member_sets.values())
    most = min(MOST_LIVES, MOST_MEMBER_LIVES // members)
    problems = []
    if most < FEWEST_LIVES:
        message = f"{members:,} members are too many to simulate. Simulate a part of the case."
        problems.append(case.problem(("member_sets",), message))
    elif not FEWEST_LIVES <= lives <= most:
        message = f"{lives:,} is out of range. For this case, give {FEWEST_LIVES} to {most:,}."
        problems.append(Problem(message, key="lives"))
    if seed < 0:
        problems.append(Problem(f"{seed} is negative. Give 0 or more.", key="seed"))
    if problems:
        raise InputError(problems)


class _Run:
    def __init__(self, case: Case, schedule: Schedule, seed: int) -> None:
        self.case, self.schedule, times = case, schedule, case.clock.times
        self.discount = np.exp(-np.log1p(case.discount_rate) * (times - times[0]))
        self.draws = Draws(np.random.default_rng(seed))
        self.sets = [SetSimulator(case, name, schedule, self.draws) for name in case.member_sets]
        self.tallies = [SetTally(each) for each in self.sets]
        self.copies = collapse.copies_by_set(case.system) if case.system else {}
        self.system = SystemTally(times)
        self.averages: dict[str, Ratio] = defaultdict(Ratio)
        self.spread: list[Array] = []
        self.campaigns = self._campaigns()

    @property
    def lives_at_once(self) -> int:
        largest = max(each.members.count for each in self.sets)
        loaded = self.case.system and self.case.system.load  # each item then draws its strength
        counts = [self.case.member_sets[name].count for name in self.copies]
        cells = max(sum(counts if loaded else self.copies.values()) * len(self.discount), 1)
        return max(min(_MEMBERS_AT_ONCE // largest, _SYSTEM_CELLS // cells), 1)

    def _campaigns(self) -> float:
        rules, cost = Rules(self.case), 0.0
        for step in sorted(self.schedule.steps | rules.required):
            used = {each.visits[step].method for each in self.sets if step in each.visits}
            downtime = sum(self.case.methods[name].downtime_cost for name in sorted(used))
            cost += (rules.costs[step] + downtime) * self.discount[step]
        return float(cost)

    def live(self, lives: int) -> None:
        rng, shared = self.draws.rng, self.draws.rng.random(lives)
        costs: dict[str, Array] = defaultdict(lambda: np.zeros(lives))
        costs["campaigns"] += self.campaigns
        surprise, repairs, failures = np.zeros((3, lives))
        working = {}
        for each, tally in zip(self.sets, self.tallies, strict=True):
            log = each.run(shared if each.name in self.copies else rng.random(lives), self.discount)
            built = each.members.designs[each.design].cost if each.design else 0.0
            tally.add(log, built * each.members.count)
            costs["design"] += built * each.members.count
            for part, cost in log.costs.items():
                costs[part] += cost
            surprise += log.surprise
            repairs += log.repairs
            failures += log.failures
            if each.name in self.copies:
                working[each.name] = collapse.working(
                    self.case, each.name, self.copies[each.name], log
                )
        total = sum(costs.values(), np.zeros(lives))
        for key, values in {**costs, "repairs": repairs, "failures": failures}.items():
            self.averages[key].add(values.sum(), lives)
        expected, drawn, standing = np.zeros(lives), np.zeros(lives), np.ones(lives, dtype=bool)
        if self.case.system:
            steps = collapse.failure_steps(self.case, self.case.system, working, self.draws)
            self.system.add(steps)
            expected, drawn = self._losses(self.case.system, np.append(self.discount, 0.0)[steps])
            standing = steps > 0
        self.averages["system_failure"].add(expected[standing].sum(), standing.sum())
        losses = expected[standing].mean() if standing.any() else 0.0
        self.averages["total"].add(total.sum() + losses * lives, lives)
        self.spread.append((total + surprise + drawn)[standing])

    def _losses(self, system: System, discount: Array) -> tuple[Array, Array]:
        """By life: with each consequence at its expected cost, and as drawn."""
        expected, drawn = np.zeros((2, len(discount)))
        for each in system.failure.kinds.values():
            expected += discount * each.cost * each.probability
            drawn += discount * each.cost * (self.draws.rng.random(len(drawn)) < each.probability)
        return expected, drawn

    def result(self, lives: int, seed: int) -> Simulation:
        spread = np.concatenate(self.spread)
        if not len(spread):
            message = "in no simulated life does it survive to today. Check it, and the findings."
            raise InputError(self.case.problem(("system",), message))
        found = {key: ratio.estimate() for key, ratio in self.averages.items()}
        levels = np.percentile(spread, [10, 50, 90]).tolist()
        return Simulation(
            case=self.case,
            plan=self.schedule.as_plan(self.case),
            lives=lives,
            seed=seed,
            cost=Cost(**{part: found[part].value for part in vars(Cost())}),
            standard_errors={
                key: found[key].standard_error for key in (*Cost().to_dict(), "repairs", "failures")
            },
            percentiles=dict(zip(("p10", "p50", "p90"), levels, strict=True)),
            repairs=found["repairs"].value,
            failures=found["failures"].value,
            member_sets={s.name: t.result() for s, t in zip(self.sets, self.tallies, strict=True)},
            system=self.system.result() if self.case.system else None,
            warnings=(
                *self.case.origin.warnings,
                *(warning for each in self.sets for warning in each.today.warnings),
                *self._too_few(round(found["failures"].value * lives)),
            ),
        )

    def _too_few(self, failures: int) -> list[Problem]:
        seen = {"members": failures} | ({"the system": self.system.failures} if self.copies else {})
        return [
            Problem(
                f"the failures of {what} number only {count}, so their cost may be further out "
                "than its standard error says. Simulate more lives."
            )
            for what, count in seen.items()
            if count < _FEW_FAILURES
        ]
