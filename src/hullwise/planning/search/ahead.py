"""What the strategies share that decide one campaign after another."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from hullwise.lifecycle.rules import Duty
from hullwise.planning.search.duties import with_duties
from hullwise.planning.search.moves import Calendar
from hullwise.planning.search.workshop import Trial, Workshop


def nothing(workshop: Workshop) -> Trial:
    """No campaign yet."""
    return Trial((), (), np.zeros((len(workshop.rows), 1, 0), dtype=np.intp))


def extended(
    workshop: Workshop, trial: Trial, step: int, until: int, *, idle: bool = True
) -> list[Trial]:
    """One more campaign, for each kit. A set's options are its actions; none only if `idle`."""
    last = workshop.fresh((step,)).plans
    if not idle:
        last = np.maximum(last, (workshop.actions > 1)[:, None, None])
    plans = np.concatenate([np.repeat(trial.plans, last.shape[1], axis=1), last], axis=2)
    kits = workshop.kit_choices if idle else [workshop.full_kit]
    return [Trial((*trial.slots, step), (*trial.kits, kit), plans, until) for kit in kits]


def best_of(workshop: Workshop, trials: Iterable[Trial]) -> Trial:
    """The first of the best."""
    return min(workshop.improve(list(trials)), key=lambda trial: trial.score)


def unmet(workshop: Workshop, trial: Trial) -> Iterator[Duty]:
    """The windows, duties and required campaigns that the trial has not seen to."""
    rules = workshop.rules
    required = (Duty(frozenset({step}), "") for step in rules.required & set(rules.allowed))
    yield from (each for each in (*required, *rules.windows) if each.steps.isdisjoint(trial.slots))
    for index in trial.chosen or range(len(workshop.rows)):
        row, plan = workshop.rows[index], trial.plans[index, 0]
        visits = {k: row.choices[a - 1] for k, a in zip(trial.slots, plan, strict=True) if a}
        yield from (duty for duty in rules.duties[row.name] if not duty.is_met(visits))


def deadline(workshop: Workshop, trial: Trial, after: int, *, holding: bool = False) -> int:
    """The last step for the next campaign that the rules allow, or the end of the life.

    With `holding`, a campaign at `after` is still to be decided, and can see to what is due then.
    """
    open_duties = (each.steps for each in unmet(workshop, trial))
    ends = (max(steps) for steps in open_duties if not (holding and after in steps))
    return min((end for end in ends if end > after), default=workshop.clock.steps)


def completed(workshop: Workshop, trial: Trial) -> Trial:
    """Over the whole life, with whatever the rules still demand."""
    slots = Calendar(workshop.rules, workshop.clock.discount.tolist()).completed(trial.slots)
    had = np.isin(slots, trial.slots)
    plans = np.zeros((*trial.plans.shape[:2], len(slots)), dtype=np.intp)
    plans[..., had] = trial.plans
    kits = dict(zip(trial.slots, trial.kits, strict=True))
    whole = Trial(slots, tuple(kits.get(step, workshop.full_kit) for step in slots), plans)
    return with_duties(workshop, whole)


def paced_if_need_be(workshop: Workshop, walk: Callable[[Workshop], Iterable[Trial]]) -> Trial:
    """The best of what `walk` gives; and if that misses a target, of a second, paced walk too."""

    def best(trials: Iterable[Trial]) -> Trial:
        scored = workshop.improve([completed(workshop, each) for each in trials])
        return min(scored, key=lambda trial: trial.score - _idle_cost(workshop, trial))

    trial = best(walk(workshop))
    if trial.score >= workshop.forfeit and (paced := workshop.paced()):
        return best([trial, *walk(paced)])
    return trial


def _idle_cost(workshop: Workshop, trial: Trial) -> float:
    """What the score holds for campaigns and kits that the plan does not use."""
    held, tight = workshop.schedule(trial).steps, workshop.trimmed(trial)
    kits = {step: kit for step, kit in zip(tight.slots, tight.kits, strict=True) if step in held}
    used = replace(tight, slots=tuple(kits), kits=tuple(kits.values()))
    return workshop.campaign_cost(trial) - workshop.campaign_cost(used)
