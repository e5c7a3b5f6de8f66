"""The pitted plate of Li, Zhang and Tang (2004), in their accounting and in ours.

python validation/li_zhang_tang.py

The index comes from FORM, and the chance and cost of each inspection and repair from the
evaluator. Only their failure cost is worked out here. It differs from ours: they charge the whole
of Φ(−β) at the end of each interval, and forget it after a repair.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import ndtr

import hullwise
from hullwise.files.case import read_case
from hullwise.lifecycle.member_reliability import member_reliability
from hullwise.probability.reliability.analysis import Settings

CASE = Path(__file__).parent / "cases" / "pitted-plate.yaml"
LIFE, STEP, LOWEST_INDEX = 20, 0.5, 3.09
# From the end of the coating's life to beyond the plate's, where their fourth step looks.
AGES = np.arange(3, 25 + STEP, STEP)
REPAIRS = {1: (10, 1.0), 2: (20, 1.5), 3: (30, 2.0)}  # by quality: the cost, the rise of the index
LIMITS = {1: None, 2: 10}  # by rule: repair all that is found, or from 10 mm
# As printed. By the times: the costs of inspection, repair and failure, and the final probability.
TABLE_3 = {
    (6, 10): (14.66, 14.62, 260.38, 5.59e-3),
    (6, 10, 14): (20.43, 20.39, 14.47, 2.20e-4),
    (6, 10, 14, 17.5): (25.47, 25.39, 8.16, 2.84e-6),
}
# By quality and rule: the times, and the costs of inspection and repair.
TABLE_4 = {
    (2, 1): ((6, 12), 14.15, 28.22),
    (3, 1): ((6.5, 14), 13.52, 40.57),
    (1, 2): ((8.5, 12, 16), 18.75, 18.39),
    (2, 2): ((8.5, 14), 12.94, 25.60),
    (3, 2): ((8.5, 16), 12.50, 37.31),
}


@cache
def plate(quality=1, rule=1):
    """With their repair. Their target holds anew after each inspection, as `interval_pf` does."""
    cost, rise = REPAIRS[quality]
    changes = {
        "methods": ["visual"],
        "repair": {"model": "raise_index", "cost": cost, "by": rise, "above": LIMITS[rule]},
        "target": {"interval_pf": 1e-3},
    }
    return read_case(CASE).validate({("member_sets", "plate", k): v for k, v in changes.items()})


@cache
def _indices():
    found = member_reliability(plate(), Settings(method="form"), ages=AGES.tolist())
    return np.array([each.reliability_index for each in found.member_sets["plate"]])


def index(time):
    """Of the plate that is never repaired."""
    return np.interp(time, AGES, _indices())


def time_of_lowest_index(repairs=0):
    """When the index falls to 3.09, after so many repairs of quality 1."""
    return float(np.interp(repairs * REPAIRS[1][1] - LOWEST_INDEX, -_indices(), AGES))


class EventTree:
    """A plan of visual inspections, in the paper's accounting."""

    def __init__(self, times, quality=1, rule=1):
        self.times, self.quality, self.rule = tuple(times), quality, rule
        case = plate(quality, rule)
        self.result = hullwise.evaluate(
            case, hullwise.Plan.of((t, "plate", "visual") for t in times)
        )
        self._discount = 1 / (1 + case.discount_rate)
        self._failure_cost = case.member_sets["plate"].failure.cost
        self._inspection_cost = case.methods["visual"].cost
        self._repair_cost, self._rise = REPAIRS[quality]

    def _raised(self, time, repairs):
        return index(time) + self._rise * repairs

    def repair_chance(self, time):
        """Given that the plate is still there to be inspected."""
        paid, step = self.result.member_sets["plate"].cost_by_step, round(time / STEP)
        inspected = paid["inspection"][step] / self._inspection_cost
        return paid["repair"][step] / self._repair_cost / inspected

    def pf(self, time, inspections=None):
        """Φ(−β) after the first so many inspections (default: all), weighted over the branches.

        Branches with equal numbers of repairs are merged. The wastage is all but certain (its cov
        is 0.01), so the repairs are taken as independent.
        """
        weights = np.ones(1)
        for chance in map(self.repair_chance, self.times[:inspections]):
            weights = np.convolve(weights, [1 - chance, chance])
        return float(weights @ ndtr(-self._raised(time, np.arange(len(weights)))))

    def pf_if_always_repaired(self):
        return float(ndtr(-self._raised(LIFE, len(self.times))))

    def _risk(self, time, inspections=None):
        return self._failure_cost * self.pf(time, inspections) * self._discount**time

    def failure_cost(self):
        return sum(self._risk(end, done) for done, end in enumerate((*self.times, LIFE)))

    def total(self):
        return self.result.cost.inspection + self.result.cost.repair + self.failure_cost()

    def step_cost(self, latest):
        """Equations 8 and 9, as we read them: the last inspection, and the risk up to `latest`.

        As in their final probabilities, each earlier inspection counts as a repair.
        """
        time, earlier = self.times[-1], len(self.times) - 1
        chance = self.repair_chance(time)
        before = ndtr(-self._raised(time, earlier))
        after = np.dot([1 - chance, chance], ndtr(-self._raised(latest, earlier + np.arange(2))))
        now = self._inspection_cost + self._repair_cost * chance + self._failure_cost * before
        return now * self._discount**time + self._failure_cost * after * self._discount**latest

    def extended(self):
        """With the next inspection at its cheapest time before the index falls to 3.09."""
        latest = AGES[self._raised(AGES, len(self.times)) >= LOWEST_INDEX][-1]
        ages = [t for t in AGES.tolist() if max(self.times, default=0) < t <= latest and t < LIFE]
        trees = (EventTree((*self.times, age), self.quality, self.rule) for age in ages)
        return min(trees, key=lambda tree: tree.step_cost(latest))


@cache
def stepwise_times(count, quality=1, rule=1):
    tree = EventTree((), quality, rule)
    for _ in range(count):
        tree = tree.extended()
    return tree.times


@cache
def planned(strategy, quality=1, rule=1, inspections=None):
    """What the product itself plans for the plate."""
    return hullwise.plan(plate(quality, rule), strategy, inspections=inspections)


def times_of(result):
    return [campaign.time for campaign in result.plan]


def table_4_misfit():
    """The largest relative difference in its costs of inspection and repair."""
    ratios = []
    for key, (times, inspection, repair) in TABLE_4.items():
        cost = EventTree(times, *key).result.cost
        ratios += [cost.inspection / inspection, cost.repair / repair]
    return max(abs(ratio - 1) for ratio in ratios)


def _listed(values, form="g"):
    return ", ".join(format(value, form) for value in values)


def _table_3_rows():
    trees = [EventTree(times) for times in TABLE_3]
    inspection, repair, failure, pf = zip(*TABLE_3.values(), strict=True)
    costs = [tree.result.cost for tree in trees]
    for name, printed, ours, form, reason in (
        ("Inspection cost", inspection, [c.inspection for c in costs], ".2f", "The same."),
        ("Repair cost", repair, [c.repair for c in costs], ".2f", "Within 0.2 %."),
        (
            "Final probability, if each inspection brings a repair",
            pf,
            [tree.pf_if_always_repaired() for tree in trees],
            ".2e",
            "Two digits of the second seem to be swapped in print.",
        ),
        (
            "Final probability, over the event tree",
            pf,
            [tree.pf(LIFE) for tree in trees],
            ".2e",
            "The printed values leave out the 0.5 % of plates that the first inspection misses.",
        ),
        (
            "Failure cost, in their accounting",
            failure,
            [tree.failure_cost() for tree in trees],
            ".2f",
            "Not reproducible exactly. Their Table 4 prints 15.47 for the second.",
        ),
        (
            "Failure cost, by `evaluate`",
            failure,
            [cost.failure for cost in costs],
            ".2f",
            "Each failure is charged once, in its own half year, and not at the interval's end.",
        ),
    ):
        yield name, _listed(printed, form), _listed(ours, form), reason
    best = min(trees, key=EventTree.total)
    yield "Cheapest of the three plans", "6, 10, 14", _listed(best.times), "The same."


def _strategy_rows():
    for strategy, printed, reason in (
        ("threshold", "10, 14, 18", "It takes the last half year before the target is passed."),
        (
            "stepwise",
            "6, 10, 14, for 56.29",
            "It also weighs the plates that earlier inspections missed.",
        ),
        ("sequential", "not given", "It looks only four years ahead, from year 4 on."),
        ("optimal", "not given", "It chooses all the times together."),
    ):
        result = planned(strategy)
        ours = f"{_listed(times_of(result))}, for {result.cost.total:.2f}"
        yield f"`plan --strategy {strategy}`", printed, ours, reason


def rows():
    yield (
        "The index falls to 3.09: unrepaired, after one repair, after two",
        "10, 14, 18",
        _listed(map(time_of_lowest_index, range(3)), ".2f"),
        "They round to whole years.",
    )
    yield from _table_3_rows()
    yield (
        "Table 4: inspection and repair costs of five more plans",
        "ten figures",
        f"all within {100 * table_4_misfit():.1f} %",
        "The largest differences are in rule 2's repair costs. We have not found their cause.",
    )
    yield (
        "Table 4: failure cost of quality 3, rule 1",
        "30.01",
        f"{EventTree(TABLE_4[3, 1][0], 3).failure_cost():.2f}",
        "A misprint: their total implies 3.01.",
    )
    yield (
        "Stepwise times, in their accounting",
        "6, 10, 14, 17.5",
        _listed(stepwise_times(4)),
        "Their equations 8 and 9, as printed, always favour the latest time. This is our reading.",
    )
    yield (
        "First stepwise time: quality 2, quality 3, rule 2",
        "6, 6.5, 8.5",
        _listed(stepwise_times(1, *key)[0] for key in ((2, 1), (3, 1), (1, 2))),
        "The same.",
    )
    yield from _strategy_rows()


if __name__ == "__main__":
    print("| Quantity | Paper | hullwise | Reason |\n|---|---|---|---|")
    for row in rows():
        print(f"| {' | '.join(row)} |")
