"""Variables that only choose between cases, such as whether a member starts cracked.

They have no gradient, so FORM would see the likeliest case alone. Each case is analysed on its
own instead, and the answers are added by the law of total probability.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr

from hullwise.arrays import Array
from hullwise.probability.distributions import Distribution
from hullwise.probability.reliability.estimate import Estimate, index_of
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.nataf import StandardSpace

_SCORES = np.linspace(-8, 8, 161)
_MOST_STEPS = 20
_SUMMED = "summed over the cases of {name}; the design point is that of the case that adds most"


def branches(event: Event, time: float) -> tuple[str, list[tuple[float, Event]]] | None:
    """A variable that acts only in steps, with the chance and the event for each of its steps.

    The variables must be independent, and the steps must not move with the others or with time.
    """
    space = event.space
    others = np.random.default_rng(0).standard_normal((8, space.dimension))
    for axis, name in enumerate(space.random):

        def margins(scores: Array, axis: int = axis) -> Array:
            points = np.tile(others, (len(scores), 1, 1))
            points[..., axis] = scores[:, None]
            return event.margin(points, time)

        steps = np.flatnonzero((np.diff(margins(_SCORES), axis=0) != 0).any(axis=1))
        if not 0 < len(steps) <= _MOST_STEPS:
            continue
        edges: list[float] = []
        for step in steps:
            start, end = _SCORES[step : step + 2]
            while len(edges) <= _MOST_STEPS and not _alike(margins(np.array([start, end]))):
                low, high = start, end
                for _ in range(40):
                    middle = (low + high) / 2
                    same = _alike(margins(np.array([start, middle])))
                    low, high = (middle, high) if same else (low, middle)
                edges.append(start := high)
        if len(edges) > _MOST_STEPS:  # a slope, and not steps
            continue
        lows, highs = np.array([-np.inf, *edges]), np.array([*edges, np.inf])
        chances = np.where(lows > 0, ndtr(-lows) - ndtr(-highs), ndtr(highs) - ndtr(lows))
        values = space.variables[name].from_normal(
            (np.maximum(lows, -9) + np.minimum(highs, 9)) / 2
        )
        fixed = ({**space.variables, name: Distribution.constant(x)} for x in values.tolist())
        events = [replace(event, space=StandardSpace(variables)) for variables in fixed]
        return name, list(zip(chances.tolist(), events, strict=True))
    return None


def _alike(margins: Array) -> bool:
    return bool((margins[0] == margins[1]).all())


def summed(name: str, parts: list[tuple[float, Estimate]]) -> Estimate:
    """The estimate over all cases of the variable `name`, from each one's chance and estimate."""
    for _, estimate in parts:
        if not estimate.converged:
            return Estimate(estimate.method, False, note=f"in a case of {name}, {estimate.note}")
    chances = np.log([chance for chance, _ in parts])
    indices = np.array([estimate.reliability_index for _, estimate in parts])
    failing = chances + log_ndtr(-indices)
    survival = bool(logsumexp(failing) > math.log(0.5))
    total = logsumexp(chances + log_ndtr(indices) if survival else failing)
    errors = [chance * x.standard_error for chance, x in parts if x.standard_error]
    main = parts[int(failing.argmax())][1]
    return replace(
        main,
        method=next((x.method for _, x in parts if x.method != "exact"), "exact"),
        reliability_index=index_of(float(total), of_survival=survival),
        standard_error=math.hypot(*errors) if errors else None,
        samples=sum(estimate.samples for _, estimate in parts),
        note=_SUMMED.format(name=name),
    )
