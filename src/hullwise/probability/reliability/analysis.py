"""The failure probability of an event at each time, by the method that is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.probability.reliability.auto import automatic
from hullwise.probability.reliability.estimate import Estimate, certain
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.form import first_order
from hullwise.probability.reliability.importance import importance_sampling
from hullwise.probability.reliability.mixture import Mixture
from hullwise.probability.reliability.sampling import Region, rarer_side
from hullwise.probability.reliability.sorm import second_order
from hullwise.probability.reliability.subset import subset_simulation
from hullwise.probability.reliability.system import Intersection, system_form

Method = Literal["auto", "form", "sorm", "importance", "subset"]


@dataclass(frozen=True)
class Settings:
    method: Method = "auto"
    intersection: Intersection = "multinormal"
    """How FORM combines the limit states of a system."""
    cov: float | None = None
    """The target for the standard error, over the lesser of pf and 1 − pf."""
    max_samples: int = 4_000_000
    """For each time."""
    seed: int = 0

    @property
    def target(self) -> float:
        """Subset simulation needs far more samples for the same error, so it aims lower."""
        return self.cov or (0.03 if self.method == "subset" else 0.01)


def analyse(
    event: Event,
    times: Sequence[float] = (0.0,),
    settings: Settings | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> list[Estimate]:
    """The probability that the event holds at each time. One that fails is a row with a note."""
    settings, at = settings or Settings(), np.array(times, dtype=float)
    system = len(event.limit_states) > 1
    if system and settings.method == "sorm":
        raise InputError("sorm takes one limit state. For several, use the method auto or form.")
    if event.space.dimension == 0:
        undefined = Estimate("exact", False, note="the limit state is undefined at these values")
        outcomes = [event.certain_outcome(time) for time in times]
        return [undefined if failed is None else certain(failed) for failed in outcomes]
    if settings.method == "form":
        return (
            system_form(event, at, settings.intersection) if system else first_order(event, at)[0]
        )
    if settings.method == "sorm":
        return second_order(event, at)

    firsts, found = first_order(event, at)
    estimates = []
    for row, (time, first) in enumerate(zip(times, firsts, strict=True)):
        points = found.points[row : row + int(found.converged[row])]
        estimates.append(_sampled(event, time, first, points, settings))
        progress((row + 1) / len(at))
    return estimates


def _sampled(
    event: Event, time: float, first: Estimate, points: Array, settings: Settings
) -> Estimate:
    # The same stream at each time, so that an answer does not depend on the other times asked for.
    rng = np.random.default_rng(settings.seed)
    cov, most = settings.target, settings.max_samples
    if first.method == "exact":
        return first
    if settings.method == "auto":
        return automatic(event, time, points, rng, cov=cov, max_samples=most)
    if settings.method == "subset":
        estimate = subset_simulation(rarer_side(event, time, rng), rng, cov=cov, max_samples=most)
        return replace(estimate, design_point=first.design_point)
    if first.design_point is None or not first.converged:
        return replace(first, method="importance", reliability_index=None)
    region = Region(event, time, survival=first.design_point.reliability_index < 0)
    tally, _ = importance_sampling(region, Mixture.around(points), rng, cov=cov, max_samples=most)
    return replace(tally.estimate("importance", region, cov), design_point=first.design_point)
