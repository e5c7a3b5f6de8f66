"""A set followed through a plan at given values of its shared factor."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.histories import History, Present
from hullwise.lifecycle.schedule import Visits
from hullwise.lifecycle.shared_factor import SharedFactor

_LOWEST, _HIGHEST, _WIDEST = -7.0, 5.0, 0.3  # a low factor means short lives
_MOST_WEIGHTS = 3_000_000  # rows × states at once


def factor_nodes(correlation: float, coarseness: float = 1.0) -> tuple[Array, Array]:
    """Standard normal scores and their weights, close enough to follow a member's risk."""
    if not correlation:
        return np.zeros(1), np.ones(1)
    step = coarseness * min(_WIDEST, math.sqrt((1 - correlation) / correlation) / 2)
    scores = np.arange(_LOWEST, _HIGHEST, step)
    density = np.exp(-(scores**2) / 2)
    return scores, density / density.sum()


def escalation_nodes(correlation: float) -> tuple[Array, Array]:
    """Those over which a set is averaged where its inspections escalate."""
    return factor_nodes(correlation, coarseness=2.0)


def escalates(members: CompiledSet, visits: Visits) -> bool:
    return any(len(members.action(choice).looks) > 1 for choice in visits.values())


def given_factor(members: CompiledSet, visits: Visits, scores: Array) -> Iterator[CompiledSet]:
    """The set as it is at each of these normal scores of its factor's posterior, in order.

    Each set that is yielded repeats its histories, history by history, for one or more scores.
    """
    factor = members.present.factor
    assert factor is not None
    values = factor_quantiles(factor, scores)
    cells = sum(block.weights.size for block in members.present.blocks)
    # An escalation ties a set's members together, so these must be those of one score alone.
    at_once = 1 if escalates(members, visits) else max(_MOST_WEIGHTS // cells, 1)
    for first in range(0, len(values), at_once):
        given = copy(members)
        given.present = _present_at(members.present, factor, values[first : first + at_once])
        given.counts = np.array([history.count for history in given.present.histories], dtype=float)
        yield given


def factor_quantiles(factor: SharedFactor, scores: Array) -> Array:
    fine = np.linspace(factor.scores[0], factor.scores[-1], 16 * len(factor.scores))
    mass = np.exp(np.interp(fine, factor.scores, np.log(np.maximum(factor.probabilities, 1e-300))))
    mass /= mass.sum()
    below, above = np.cumsum(mass) - mass / 2, np.cumsum(mass[::-1])[::-1] - mass / 2
    ranks = np.where(below < above, 1, -1) * ndtri(np.minimum(below, above))
    return np.interp(scores, ranks, fine)


def _present_at(present: Present, factor: SharedFactor, values: Array) -> Present:
    blocks, sound = [], []
    for block, part in zip(present.blocks, factor.parts, strict=True):
        weights = np.repeat(part.weights[:, None], len(values), axis=1)
        if part.spans is not None:
            tilts = part.tilts(factor.correlation, values)
            likelihoods = part.likelihoods(tilts)[:, :, None]
            weights *= np.where(likelihoods > 1e-199, tilts / likelihoods, 1.0)
        blocks.append(replace(block, weights=weights.reshape(-1, weights.shape[2])))
        sound += weights.sum(axis=2).tolist()
    histories = [
        History(history.count, failed=max(1 - each, 0.0) if history.failed else 0.0)
        for history, row in zip(present.histories, sound, strict=True)
        for each in row
    ]
    return Present(tuple(histories), tuple(blocks))
