"""The `stepwise` strategy: one inspection time after another. Li, Zhang and Tang (2004).

Each is the time with the least expected cost up to the moment at which a target would otherwise
be passed. Where none would, the campaign after it stands in, as if the rest were evenly spaced.

Their method is for one plate, and inspects it every time. With several sets that is wasteful, so a
selective form is tried too: it inspects the sets that need it to last until that next campaign.
"""

import math
from collections.abc import Iterator

from hullwise.errors import InputError
from hullwise.lifecycle.rules import Rules
from hullwise.planning.search import ahead
from hullwise.planning.search.workshop import Trial, Workshop

_PATIENCE = 3  # numbers of campaigns in a row that cost more than the best so far


class Stepwise:
    def __init__(self, rules: Rules, inspections: int | None) -> None:
        """`inspections` is the number of campaigns to choose. None for the best number."""
        if inspections is not None and not 0 <= inspections <= len(rules.allowed):
            raise InputError(
                f"{inspections} inspections do not fit: the case allows {len(rules.allowed)} "
                "times. Give from 0 to that."
            )
        self.inspections = inspections

    def __call__(self, workshop: Workshop) -> Trial:
        return ahead.paced_if_need_be(workshop, self._walk)

    def _walk(self, workshop: Workshop) -> Iterator[Trial]:
        for selective in (False, True):
            if self.inspections is not None:
                yield _campaigns(workshop, self.inspections, selective)
                continue
            count, lowest, worse = 0, math.inf, 0
            while count <= len(workshop.rules.allowed) and worse < _PATIENCE:
                yield (trial := _campaigns(workshop, count, selective))
                score = ahead.best_of(workshop, [ahead.completed(workshop, trial)]).score
                worse = worse + 1 if lowest < min(score, workshop.forfeit) else 0
                lowest, count = min(lowest, score), count + 1 + count // 16


def _campaigns(workshop: Workshop, count: int, selective: bool) -> Trial:
    trial = ahead.best_of(workshop, [ahead.nothing(workshop)])
    for left in range(count, 0, -1):
        trial = _one_more(workshop, trial, left, selective)
    return trial


def _one_more(workshop: Workshop, trial: Trial, left: int, selective: bool) -> Trial:
    """`left` campaigns are still to be placed, this one among them."""
    last, allowed, end = max(trial.slots, default=-1), workshop.rules.allowed, workshop.clock.steps
    steps = [step for step in allowed[: len(allowed) + 1 - left] if step > last]
    passed = workshop.first_passed(trial, after=steps[0])
    evenly = max(last + math.ceil(2 * (end - last) / (left + 1)), steps[0] + 1)
    until = evenly if passed == end else max(passed + 1, evenly * selective)
    latest = min(passed, until - 1, ahead.deadline(workshop, trial, last))
    steps = [step for step in steps if step <= latest] or steps[:1]

    def best(*, idle: bool) -> Trial:
        options = (ahead.extended(workshop, trial, step, until, idle=idle) for step in steps)
        return ahead.best_of(workshop, (each for kits in options for each in kits))

    if selective and (chosen := best(idle=True)).plans[list(chosen.chosen), 0, -1].any():
        return chosen
    return best(idle=False)
