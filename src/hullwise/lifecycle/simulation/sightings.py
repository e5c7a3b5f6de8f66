"""What a method sees of members whose true sizes are known."""

import numpy as np
from scipy.special import ndtr

from hullwise.arrays import Array, BoolArray
from hullwise.deterioration.model import Deterioration
from hullwise.inspection.likelihood import Seen
from hullwise.inspection.methods import Method


def indication_chances(method: Method, model: Deterioration, sizes: list[Array]) -> list[Array]:
    """For each damage, the chance that the method reports it."""
    chances = []
    for damage, size in zip(model.damages, sizes, strict=True):
        pod = method.pod_for(damage)
        if pod is None:
            chance = np.full(size.shape, 1.0 if method.is_gauging else 0.0)
        else:
            length_per_depth = 2 / (model.aspect_ratio or 2)
            if (damage.measure, pod.size_measure) == ("depth", "length"):
                size = size * length_per_depth
            elif (damage.measure, pod.size_measure) == ("length", "depth"):
                size = size / length_per_depth
            chance = pod.chances(size)[0]
        chances.append(chance * method.effectiveness)
    if method.false_alarm:
        chances[0] = chances[0] + (1 - chances[0]) * method.false_alarm
    return chances


def sighted(
    method: Method,
    model: Deterioration,
    sizes: list[Array],
    above: float | None,
    rng: np.random.Generator,
) -> tuple[BoolArray, BoolArray]:
    """The members with a detection, and those whose reading also reaches `above`."""
    detected, over = np.zeros((2, len(sizes[0])), dtype=bool)
    for size, chance in zip(sizes, indication_chances(method, model, sizes), strict=True):
        found = np.flatnonzero(rng.random(len(size)) < chance)
        detected[found] = True
        if above is not None:
            reading = size[found] + rng.normal(0, method.sizing_sd, len(found))
            found = found[reading >= above * (1 - 1e-12)]
        over[found] = True
    return detected, over


def likelihood(seen: Seen, method: Method, model: Deterioration, sizes: list[Array]) -> Array:
    """Of a finding, up to a constant. Of several damages, the largest reading is on record."""
    chances = np.stack(indication_chances(method, model, sizes))
    if seen.size is None:
        none = (1 - chances).prod(axis=0)
        return np.asarray(none if seen.result == "nothing found" else 1 - none)
    errors = np.clip((seen.size - np.stack(sizes)) / method.sizing_sd, -1e3, 1e3)
    reads = chances * np.exp(-(errors**2) / 2)
    if len(sizes) > 1:
        no_larger = 1 - chances * ndtr(-errors)
        reads *= [np.delete(no_larger, each, axis=0).prod(axis=0) for each in range(len(sizes))]
    return np.asarray(reads.sum(axis=0))
