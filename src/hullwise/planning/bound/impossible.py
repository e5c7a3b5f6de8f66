"""Proves that no plan can meet a set's target."""

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import evaluate_set
from hullwise.lifecycle.results import Miss
from hullwise.lifecycle.rules import Rules


def impossible(case: Case, name: str) -> Miss | None:
    """A target that every plan misses by `time`, and a peak that no plan gets under."""
    if case.member_sets[name].designs:
        return None
    first = min(Rules(case).allowed, default=case.clock.steps)
    result = evaluate_set(CompiledSet(case, name), {})
    for miss in result.missed:
        if miss.time <= case.clock.times[first]:
            peak = float(getattr(result, miss.curve)[:first].max())
            return Miss(name, miss.curve, miss.limit, miss.time, peak)
    return None
