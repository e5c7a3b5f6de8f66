"""What is legal in a case but more likely a slip than meant."""

from collections.abc import Iterator

import numpy as np

from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import Request
from hullwise.inspection.outcomes import detection
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.system.checks import system_doubts
from hullwise.schema import Fault

# Assumed limits of the plausible. They raise warnings and enter no result.
_HIGH_DISCOUNT_RATE = 0.25
_POOR_DETECTION = 0.01
_EARLY_FAILURE = 0.1
_NO_RISK = 1e-11
_LOOSE_TARGET = 0.5

_failed_by: dict[tuple[str, float], tuple[float, float]] = {}


def doubts(case: Case) -> Iterator[Fault]:
    rate = case.discount_rate
    if rate > _HIGH_DISCOUNT_RATE:
        yield (
            ("discount_rate",),
            f"this is {rate:.0%} a year. For {rate:g} %, write {rate / 100:g}.",
        )
    elif rate < 0:
        yield ("discount_rate",), "this is negative, so later costs weigh more. Check the sign."
    yield from _method_doubts(case)
    for name in case.member_sets:
        for path, message in _set_doubts(case, name):
            yield ("member_sets", name, *path), message
    yield from system_doubts(case)


def _method_doubts(case: Case) -> Iterator[Fault]:
    for name, method in case.methods.items():
        for key, other in (("follow_up", method.follow_up), ("escalate_to", method.escalate_to)):
            if other and other != name and case.methods[other].downtime_cost:
                message = f"the downtime_cost of '{other}' is not charged when this calls it in."
                yield ("methods", name, key), f"{message} Allow for it in the costs of '{name}'."
        if not (method.escalates or method.follow_up):
            continue
        users = [each for each in case.member_sets if name in case.method_names(each)]
        if any(case.method_on(each, name).is_gauging for each in users):
            message = (
                "every reading of a gauging counts as a detection, however small. So a sample is "
                "always extended, a follow-up is always paid, and no member that was gauged gets "
                "`escalate_to`. Give a `threshold` pod at the wastage that should set these off."
            )
            yield ("methods", name), message


def _uninspected(model: Deterioration, life: float) -> tuple[float, float]:
    """The chance of failure in the first year and in the whole life, roughly."""
    key = (model.model_dump_json(), life)
    if key not in _failed_by:
        table = model.table(Request(np.array([0.0, 1.0, max(life, 2.0)]), level=0))
        left = table.weights * table.surviving[0]
        left = left if table.transitions is None else left @ table.transitions[0]
        first = float(table.weights @ table.failing[0])
        if len(_failed_by) > 10_000:
            _failed_by.clear()
        _failed_by[key] = first, first + float(left @ table.failing[1])
    return _failed_by[key]


def _set_doubts(case: Case, name: str) -> Iterator[Fault]:
    members = case.member_sets[name]
    model = members.deterioration
    for path, message in model.doubts():
        yield ("deterioration", *path), message
    first_year, ever = _uninspected(model, case.service_life)
    if first_year > _EARLY_FAILURE:
        message = f"a member fails in its first year with a chance of {first_year:.0%}."
        yield ("deterioration",), f"{message} Check the units: mm, MPa and years."
    elif ever < _NO_RISK:
        message = "a member practically never fails, even uninspected."
        yield ("deterioration",), f"{message} Check the units: mm, MPa and years."

    critical = max(damage.critical_size for damage in model.damages)
    for each in case.method_names(name):
        method = case.method_on(name, each).model_copy(update={"false_alarm": 0.0})
        seen = [
            detection(method, model, index, np.array([damage.critical_size]))[0][0]
            for index, damage in enumerate(model.damages)
        ]
        if max(seen) < _POOR_DETECTION:
            message = f"'{each}' hardly detects damage below the critical size of {critical:g} mm."
            yield ("methods",), f"{message} Check its PoD threshold, and that both are in mm."
        stated = {pod.size_measure for d in model.damages if (pod := method.pod_for(d))}
        if "length" in stated and model.damages[0].measure is None:
            message = (
                f"the PoD of '{each}' is in crack length, and the model's size is taken as such."
            )
            yield ("deterioration",), f"{message} State its size_measure."
    if any((repair.above or 0) >= critical for repair in members.repairs):
        message = f"members fail at about {critical:g} mm, before they reach this size."
        yield ("repair", "above"), f"{message} Lower it."
    if members.designs and any(repair.deterioration for repair in members.repairs):
        message = (
            "a repair with its own `deterioration` brings in the same member whichever design is "
            "built, so the design is lost at that repair. To keep it, plan each design as a case."
        )
        yield ("designs",), message
    if not case.method_names(name):
        yield ("methods",), "the set has no method, so it is never inspected."
    catastrophe = members.failure.catastrophe
    if catastrophe and catastrophe.cost < members.failure.cost:
        message = "this is less than an ordinary failure costs. Give the whole cost of the event."
        yield ("failure", "catastrophe", "cost"), message
    if any(limit >= _LOOSE_TARGET for limit in members.target.limits.values()):
        yield (
            ("target",),
            "this allows failure more often than not. Give a probability, not a percentage.",
        )
