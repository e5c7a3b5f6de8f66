"""Proves that no plan can meet a set's target."""

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.results import ROUNDING, Miss
from hullwise.lifecycle.rules import Rules
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.graph import START
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.set_graph import SetGraph, is_too_fine

_PRECISION = Precision(np.float64, 1e-4)
_WORK = 4e8  # for each curve and design, in about nanoseconds
_ROUNDS = 40


def impossible(case: Case, name: str) -> Miss | None:
    """A target that every plan within the rules misses, or None where that is not proved.

    Every plan has passed the limit by the Miss's `time`, and none keeps the curve under `highest`.
    """
    given, rules = case.member_sets[name], Rules(case)
    if is_too_fine(case, rules, name):
        return None
    for curve, limit in given.target.limits.items():
        proofs = []
        for design in (None, *given.designs):
            relaxed = RelaxedSet(CompiledSet(case, name, design), rules, None, _PRECISION)
            proof = _least_peak(
                SetGraph(relaxed, rules.duties[name], {}), curve, limit * ROUNDING**2
            )
            if proof is None:
                break
            proofs.append(proof)
        else:
            steps, peaks = zip(*proofs, strict=True)
            return Miss(name, curve, limit, float(case.clock.times[max(steps)]), min(peaks))
    return None


def _least_peak(graph: SetGraph, curve: str, limit: float) -> tuple[int, float] | None:
    """The step by which all plans are over the limit, and a peak that all reach."""
    for _ in range(_ROUNDS):
        peaks = np.pad(graph.peaks(curve, np.arange(len(graph))), ((0, 0), (1, 0)))
        arcs = np.where(np.isfinite(graph.costs), np.repeat(peaks, graph.moves, axis=1), np.inf)
        before = _highest_before(graph, arcs)
        least = float(np.maximum(before, arcs[:, graph.end]).min())
        if least > limit:
            over = peaks[before <= limit] > limit
            step = int(np.argmax(over, axis=1).max())
            return (step, least) if np.isfinite(least) else None
        size, through = len(graph), _highest_through(graph, arcs, before)
        nodes, codes = np.nonzero(through <= limit)
        if graph.total_work > _WORK or graph.whole[before <= limit].all():
            return None
        order = np.lexsort((graph.depth[graph.targets[nodes, codes]], through[nodes, codes]))
        graph.lengthen(nodes[order], codes[order], size)
        if len(graph) == size:
            return None
    return None


def _highest_before(graph: SetGraph, arcs: Array) -> Array:
    """By node: the lowest peak with which it can be reached."""
    before, last = np.full(len(graph), np.inf), graph.last
    before[START] = 0
    for step in np.unique(last):
        nodes = np.flatnonzero(last == step)
        peaks = np.maximum(arcs[nodes, : graph.end], before[nodes, None])
        np.minimum.at(before, graph.targets[nodes, : graph.end].ravel(), peaks.ravel())
    return before


def _highest_through(graph: SetGraph, arcs: Array, before: Array) -> Array:
    """By arc: the lowest peak of a path through it. The end leads to the blank node."""
    after, through, last = np.zeros(len(graph)), arcs.copy(), graph.last
    for step in np.unique(last)[::-1]:
        nodes = np.flatnonzero(last == step)
        through[nodes] = np.maximum(arcs[nodes], after[graph.targets[nodes]])
        after[nodes] = through[nodes].min(axis=1)
    return np.asarray(np.maximum(through, before[:, None]))
