"""How the damage of a set's members has grown and will grow, with its uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.deterioration.model import Damage
from hullwise.deterioration.paths import PathModel
from hullwise.deterioration.table import Request
from hullwise.errors import InputError, Problem, unknown
from hullwise.inspection.likelihood import Seen
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.cohorts import follow
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.life import Life
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.records import findings_on
from hullwise.lifecycle.schedule import schedule_of

QUANTILES = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class Band:
    """The 5, 50 and 95 % quantiles of one damage's size [mm], at `Outlook.times`."""

    low: Array
    median: Array
    high: Array


@dataclass(frozen=True)
class Outlook:
    """The members of a set that share one history."""

    members: tuple[str, ...]
    """Empty for those that no finding names."""
    count: int
    times: Array
    """Years of service, to the end. They start when the member was new, or for a chain today.

    The time of a planned inspection stands twice: before its repairs, and after.
    """
    bands: tuple[Band, ...]
    """One for each of `Forecast.damages`. A failed member counts as at the critical size."""
    findings: tuple[Seen, ...]
    """Of the first of `members`. Each has time, method, result, size and repaired."""


@dataclass(frozen=True)
class Forecast:
    member_set: str
    today: float
    damages: tuple[Damage, ...]
    """Each has its kind and its critical_size."""
    repair_limit: float | None
    """mm. None where every find is repaired."""
    inspections: tuple[float, ...]
    """The times at which the plan inspects the set."""
    worst: Outlook
    """By the chance of failure up to the end."""
    typical: Outlook
    """Of the median member. It is `worst` itself where the two share a history."""


def forecast(case: Case, member_set: str, plan: Plan | None = None) -> Forecast:
    """The damage of a set, given its findings, under `plan` or with no inspection."""
    if member_set not in case.member_sets:
        raise InputError(Problem(unknown("member set", member_set, case.member_sets)))
    schedule = schedule_of(case, Plan() if plan is None else plan)
    visits = schedule.visits.get(member_set, {})
    design = schedule.designs.get(member_set)
    evenly = _is_plain(case, member_set, design)
    members = CompiledSet(case, member_set, design, visits.values(), evenly=evenly)
    order = np.argsort(-follow(members, visits).first_failures.sum(axis=1), kind="stable")
    middle = np.searchsorted(np.cumsum(members.counts[order]), members.counts.sum() / 2)
    worst, typical = int(order[0]), int(order[middle])
    records = {history: _Record(members, history) for history in (worst, typical)}
    follow(members, visits, {history: each.add for history, each in records.items()})
    outlooks = {history: each.outlook() for history, each in records.items()}
    return Forecast(
        member_set=member_set,
        today=case.clock.age,
        damages=members.model.damages,
        repair_limit=members.members.repair.above,
        inspections=tuple(float(case.clock.times[step]) for step in sorted(visits)),
        worst=outlooks[worst],
        typical=outlooks[typical],
    )


def _is_plain(case: Case, name: str, design: str | None) -> bool:
    """Whether the members today are much as they were drawn, so that an even net holds them."""
    members, age = case.member_sets[name], case.clock.age
    model = members.model_for(design)
    if not isinstance(model, PathModel) or findings_on(case, name):
        return False
    if age == 0:
        return True
    table = model.table(Request(np.array([0.0, age]), level=0))
    return not members.correlation and bool(table.weights @ table.surviving[0] > 0.5)


def quantiles(values: Array, weights: Array, *, smooth: bool) -> Array:
    """[row, quantile] of `values` [state] under `weights` [row, state].

    `smooth` says that the states are nodes of a continuous quantity, between which it also lies.
    """
    order = np.argsort(values, kind="stable")
    values, weights = values[order], np.take(weights, order, axis=1)
    below = np.cumsum(weights, axis=1)
    total = below[:, -1:].copy()
    if smooth:
        below -= weights / 2
    first = np.stack([(below < total * level).sum(axis=1) for level in QUANTILES], axis=1)
    around = np.clip([first - 1, first], 0, len(values) - 1)
    if not smooth:
        return np.asarray(values[around[1]])
    # Between two nodes, the normal score of the chance is nearly straight.
    chances = below[np.arange(len(below))[:, None], around] / total
    low, high = ndtri(np.clip(chances, 1e-6, 1 - 1e-6))
    share = np.clip((ndtri(QUANTILES) - low) / np.maximum(high - low, 1e-12), 0, 1)
    return np.asarray(values[around[0]] + share * (values[around[1]] - values[around[0]]))


class _Record:
    """Gathers the quantiles of one history, as the evaluator follows it."""

    def __init__(self, members: CompiledSet, history: int) -> None:
        self.members, self.history = members, members.present.histories[history]
        self.times: list[float] = []
        self.sizes: list[list[Array]] = []
        index, row = list(members.present.rows())[history]
        block = members.present.blocks[index]
        if block.past is not None and block.weights[row].any():
            for time, sizes in zip(block.past[0], block.past[1].swapaxes(0, 1), strict=True):
                self._note(time, [(block.life, sizes, block.weights[row])], 0.0, 0.0)

    def add(self, step: int, sound: list[tuple[Life, int, Array]], failed: float) -> None:
        parts = [(life, life.table.sizes[:, index], weights) for life, index, weights in sound]
        repaired_for_good = 1 - failed - sum(weights.sum() for _, _, weights in parts)
        self._note(self.members.clock.times[step], parts, failed, max(repaired_for_good, 0.0))

    def _note(
        self, time: float, parts: list[tuple[Life, Array, Array]], failed: float, clean: float
    ) -> None:
        smooth = all(life.table.transitions is None and not life.table.exact for life, *_ in parts)
        # Each end stands twice, so that no quantile is interpolated into the gap beside it.
        weights = np.concatenate([[clean, 0], *(part[2] for part in parts), [0, failed]])
        kept = weights > 0
        kept[[1, -2]] = clean > 1e-9, failed > 0
        found = []
        for index, damage in enumerate(self.members.model.damages):
            own = [sizes[min(index, len(sizes) - 1)] for _, sizes, _ in parts]
            sizes = np.concatenate([[0, 0], *own, [damage.critical_size] * 2])
            sizes = np.minimum(sizes, damage.critical_size)
            found.append(quantiles(sizes[kept], weights[None, kept], smooth=smooth)[0])
        self.times.append(float(time))
        self.sizes.append(found)

    def outlook(self) -> Outlook:
        names, members = self.history.members, self.members
        findings = [
            each.seen
            for each in findings_on(members.case, members.name)
            if members.members.count == 1 or each.member in names[:1]
        ]
        bands = tuple(Band(*each) for each in np.transpose(self.sizes, (1, 2, 0)))
        return Outlook(names, self.history.count, np.array(self.times), bands, tuple(findings))
