"""Builds a case's surrogates, and keeps them for equal sets and for later calls."""

import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.cohorts import follow
from hullwise.lifecycle.compiled import CompiledSet, digest
from hullwise.lifecycle.evaluator import curves_by_history
from hullwise.lifecycle.records import findings_on
from hullwise.lifecycle.schedule import Visits
from hullwise.planning.search.reduction import Fidelity
from hullwise.planning.search.surrogate import Surrogate, surrogate

ROUGH = 12
"""The rank of a surrogate that is made from the coarsest tables."""

_CACHE_BYTES = 100_000_000
_FEW_HISTORIES = 3

_cache: OrderedDict[str, Surrogate] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True)
class Recipe:
    name: str
    design: str | None
    rank: int
    watched: tuple[int, ...] | None = None
    """The histories that are held to the targets. None for those that seem the worst."""


def content_of(case: Case, name: str) -> str:
    """Equal for sets that are equal, whatever their names."""
    findings = [(each.member, each.seen) for each in findings_on(case, name)]
    return digest(case.member_sets[name].model_dump_json(), findings)


def clear_cache() -> None:
    with _lock:
        _cache.clear()


def surrogate_for(case: Case, recipe: Recipe) -> Surrogate:
    in_system = case.system is not None and recipe.name in case.system.sets
    methods = [(name, method.model_dump_json()) for name, method in case.methods.items()]
    key = digest(
        content_of(case, recipe.name), methods, case.clock, replace(recipe, name=""), in_system
    )
    with _lock:
        row = _cache.get(key)
    if row is None:
        members = CompiledSet(case, recipe.name, recipe.design, rough=recipe.rank == ROUGH)
        watched = _likely_worst(members) if recipe.watched is None else recipe.watched
        row = surrogate(members, watched, Fidelity(recipe.rank), in_system=in_system)
    with _lock:
        _cache[key] = row
        _cache.move_to_end(key)
        while len(_cache) * row.model.transitions.nbytes > _CACHE_BYTES:
            _cache.popitem(last=False)
    return replace(row, name=recipe.name)


def worst_histories(members: CompiledSet, visits: Visits) -> list[int]:
    """For each target, the history that comes closest to it under this plan."""
    curves = curves_by_history(follow(members, visits), visits, members.clock)
    return [int(np.argmax(curves[name].max(axis=1))) for name in members.members.target.limits]


def _likely_worst(members: CompiledSet) -> Sequence[int]:
    if len(members.counts) <= _FEW_HISTORIES:
        return range(len(members.counts))
    plans = [{}, *(dict.fromkeys(range(0, members.clock.steps, 4), c) for c in members.choices[:2])]
    return sorted({each for visits in plans for each in worst_histories(members, visits)})
