"""The `threshold` strategy: inspect when a target is about to be passed.

Each set keeps one method. Either every set follows its own dates, or all are inspected whenever
one is due or the system is; the cheaper way is taken.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.planning.search import ahead
from hullwise.planning.search.duties import with_duties
from hullwise.planning.search.workshop import Trial, Workshop


class Threshold:
    def __init__(self, case: Case) -> None:
        targets = [each.target.limits for each in case.member_sets.values()]
        if not any(targets) and not (case.system and case.system.target.limits):
            message = (
                "the threshold strategy needs a target, and the case has none. Add one to a set, "
                "such as `target: {annual_pf: 1e-4}`, or choose another strategy."
            )
            raise InputError(case.problem(("member_sets",), message))

    def __call__(self, workshop: Workshop) -> Trial:
        return ahead.paced_if_need_be(workshop, _walk)


def _walk(workshop: Workshop) -> Iterator[Trial]:
    every = workshop.fresh(workshop.rules.allowed)
    own = _when_due(workshop, every, workshop.ratios)
    apart = ahead.best_of(workshop, [own])
    yield _compact(workshop, apart)

    # One option for each method, where a set offers it; and one for each set's own best.
    best = apart.plans.max(axis=2, initial=0)
    targeted = np.array([bool(row.gauges) or row.pooled is not None for row in workshop.rows])
    fallback = np.where(best > 0, best, (targeted & (workshop.actions > 1))[:, None])
    for actions in [fallback, *(_actions(workshop, m, fallback) for m in workshop.case.methods)]:
        plans = np.broadcast_to(actions[:, :, None], (*actions.shape, len(every.slots)))
        together = _when_due(
            workshop,
            replace(every, plans=plans, chosen=apart.chosen),
            lambda trial: workshop.highest_ratio(trial)[None, None],
        )
        yield _with_riders(workshop, _compact(workshop, together), targeted)


def _actions(workshop: Workshop, method: str, fallback: IntArray) -> IntArray:
    methods = ([choice.method for choice in row.choices] for row in workshop.rows)
    own = np.array([[each.index(method) + 1 if method in each else 0] for each in methods])
    return np.where((own > 0) & (fallback > 0), own, fallback)


def _when_due(workshop: Workshop, every: Trial, ratios: Callable[[Trial], Array]) -> Trial:
    """Adds, again and again, the last chance that is still free before a target is passed."""
    slots = np.array(every.slots, dtype=np.intp)
    demanded = with_duties(workshop, replace(every, plans=np.zeros_like(every.plans))).plans
    trial = replace(every, plans=demanded)
    due: BoolArray = np.zeros((1, 1, len(slots)), dtype=bool)
    while len(slots):
        over = ratios(trial) > 1
        passed = np.where(over.any(axis=2), over.argmax(axis=2), -1)
        free = (slots <= passed[:, :, None]) & ~due
        if not free.any():
            break
        due = due | (free & (np.cumsum(free[..., ::-1], axis=2)[..., ::-1] == 1))
        trial = replace(every, plans=np.where(due & (demanded == 0), every.plans, demanded))
    return trial


def _compact(workshop: Workshop, trial: Trial) -> Trial:
    used = trial.plans[list(trial.chosen)].any(axis=(0, 1))
    slots = tuple(np.compress(used, trial.slots).tolist())
    return Trial(slots, (workshop.full_kit,) * len(slots), trial.plans[..., used])


def _with_riders(workshop: Workshop, trial: Trial, targeted: BoolArray) -> Trial:
    """A set without a target is inspected on the same dates, if that pays."""
    options = workshop.fresh(trial.slots).plans
    return replace(trial, plans=np.where(targeted[:, None, None], trial.plans, options))
