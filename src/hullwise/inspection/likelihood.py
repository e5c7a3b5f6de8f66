"""How likely findings are, given a member's damage."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.inspection.findings import Outcome
from hullwise.inspection.methods import Method
from hullwise.inspection.outcomes import detection

_LARGEST_SIZE = 1e6  # mm: keeps squares finite


class Seen(NamedTuple):
    """A finding, without the member that it was made on."""

    time: float
    method: str | None
    result: Outcome
    size: float | None
    repaired: bool


def safe_log(chance: Array) -> Array:
    """What no state can explain is then equally unlikely in all, and changes nothing."""
    return np.asarray(np.log(np.maximum(chance, 1e-300)))


def log_likelihoods(
    findings: Iterable[tuple[int, Seen]],
    rows: int,
    methods: Mapping[str, Method],
    model: Deterioration,
    sizes_at: Callable[[float], Array],
) -> Array | float:
    """[row, state] for pairs of a row and a finding. `sizes_at` a time are [damage, state].

    A sizing density is scaled to a peak of 1. Each row is a sum of a few terms that all rows
    share, so thousands of rows cost one product of matrices.
    """
    terms: list[Array] = []
    places: dict[object, int] = {}
    entries: list[tuple[int, int, float]] = []
    single = len(model.damages) == 1
    for row, seen in findings:
        if seen.method is None or seen.result == "failed":
            continue
        key = seen.time, seen.method, seen.result, None if single else seen.size
        if key not in places:
            places[key] = len(terms)
            terms += _terms(seen, methods[seen.method], model, sizes_at(seen.time))
        place = places[key]
        entries.append((row, place, 1.0))
        if single and seen.size is not None:
            entries += [(row, place + 1, seen.size), (row, place + 2, seen.size**2)]
    if not terms:
        return 0.0
    at_row, at_term, factor = zip(*entries, strict=True)
    factors = np.zeros((rows, len(terms)))
    np.add.at(factors, (at_row, at_term), factor)
    return np.asarray(factors @ np.stack(terms))


def _terms(seen: Seen, method: Method, model: Deterioration, sizes: Array) -> list[Array]:
    """For a reading of a single damage: the factors of 1, the reading and its square."""
    sizes = np.minimum(sizes, _LARGEST_SIZE)
    hit, miss = map(
        np.stack,
        zip(*(detection(method, model, *each) for each in enumerate(sizes)), strict=True),
    )
    if seen.result == "nothing found":
        return [safe_log(miss.prod(axis=0))]
    if seen.size is None:
        none_before = np.cumprod(np.vstack([np.ones_like(miss[0]), miss[:-1]]), axis=0)
        return [safe_log((hit * none_before).sum(axis=0))]
    precision = method.sizing_sd**-2
    if len(sizes) == 1:
        constant = safe_log(hit[0]) - precision / 2 * sizes[0] ** 2
        return [constant, precision * sizes[0], np.full_like(constant, -precision / 2)]
    # Of several damages the largest reading is the one on record, as it decides a repair.
    error = (seen.size - sizes) / method.sizing_sd
    with np.errstate(divide="ignore"):
        smaller = np.logaddexp(np.log(miss), np.log(hit) + log_ndtr(error))
    each = safe_log(hit) - error**2 / 2 + smaller.sum(axis=0) - smaller
    return [np.logaddexp.reduce(each, axis=0)]


def tail_chance(
    seen: Seen, method: Method, model: Deterioration, sizes: Array, weights: Array
) -> float:
    """The chance of this finding, or of a reading as far out, among states with these weights."""
    if seen.size is None:
        return float(weights @ np.exp(_terms(seen, method, model, sizes)[0]))
    found = np.exp(_terms(seen._replace(result="found", size=None), method, model, sizes)[0])
    visible = [size * (detection(method, model, i, size)[0] > 0) for i, size in enumerate(sizes)]
    error = (seen.size - np.max(visible, axis=0)) / method.sizing_sd
    return float(min(weights @ (found * ndtr(side * error)) for side in (-1, 1)))
