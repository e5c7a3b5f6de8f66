"""What makes a case invalid although each of its keys is sound on its own."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from hullwise.errors import unknown
from hullwise.inspection.methods import size_ratio
from hullwise.lifecycle.clock import MAX_STEPS
from hullwise.lifecycle.finding_checks import finding_faults
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.system.checks import system_faults
from hullwise.schema import Fault, KeyPath, as_typed, faults_of, part_of

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case

MAX_SETS = 5000
MAX_METHODS = 100
MAX_CHOICES = 60
MAX_DESIGNS = 50

_TIMING = ("service_life", "age", "built", "as_of", "time_step", "campaigns")


def between_keys(model: "type[Case]", data: Mapping[str, Any]) -> Iterator[Fault]:
    """Checks on the raw data, so that they are reported along with any bad value."""
    for key, most in (("member_sets", MAX_SETS), ("methods", MAX_METHODS)):
        if isinstance(data.get(key), Mapping) and len(data[key]) > most:
            yield (key,), f"there are {len(data[key]):,}, over the limit of {most:,}. Use fewer."
            return
    if data.get("member_sets") == {} and not isinstance(data["member_sets"], _Probe):
        yield ("member_sets",), "there is nothing to plan. Add a member set."
    yield from _unknown_methods(data)
    if not isinstance(data.get("member_sets"), _Probe):
        yield from _timing_alone(model, data)


class _Probe(dict[str, Any]):
    """Marks the case with no sets on which the grid is checked."""


def _timing_alone(model: "type[Case]", data: Mapping[str, Any]) -> Iterator[Fault]:
    timing = {key: data[key] for key in _TIMING if key in data}
    try:
        model.model_validate({**timing, "methods": {}, "member_sets": _Probe()})
    except ValidationError as error:
        if "service_life" in data:
            yield from faults_of(error)


def _entries(collection: Any) -> list[tuple[Any, Any]]:
    if isinstance(collection, Mapping):
        return list(collection.items())
    return list(enumerate(collection)) if isinstance(collection, list | tuple) else []


def _unknown_methods(data: Mapping[str, Any]) -> Iterator[Fault]:
    if not isinstance(methods := data.get("methods"), Mapping):
        return
    named: list[tuple[KeyPath, Any]] = []
    for name, method in methods.items():
        named += [(("methods", name, k), part_of(method, k)) for k in ("follow_up", "escalate_to")]
    for name, members in _entries(data.get("member_sets")):
        at = ("member_sets", name)
        named += [((*at, "methods", i), each) for i, each in _entries(part_of(members, "methods"))]
        named += [((*at, "access", each), each) for each, _ in _entries(part_of(members, "access"))]
        named += [
            ((*at, "required", i, "method"), part_of(each, "method"))
            for i, each in _entries(part_of(members, "required"))
        ]
    known = [str(as_typed(name)) for name in methods]
    for path, given in named:
        if isinstance(name := as_typed(given), str) and name not in known:
            yield path, unknown("method", name, known)


def between_values(case: "Case") -> Iterator[Fault]:
    timing = list(_timing(case))
    yield from timing
    yield from system_faults(case)
    if any(_unknown_methods({"methods": case.methods, "member_sets": case.member_sets})):
        return  # reported from the raw data
    for name, method in case.methods.items():
        if method.escalate_to and case.methods[method.escalate_to].escalates:
            message = f"'{method.escalate_to}' escalates itself. Name a method that does not."
            yield ("methods", name, "escalate_to"), message
    for name in case.member_sets:
        for path, message in _set_faults(case, name):
            yield ("member_sets", name, *path), message
    if not timing:
        yield from finding_faults(case)
        yield from Rules(case).faults


def _timing(case: "Case") -> Iterator[Fault]:
    steps = case.service_life / case.time_step
    if steps > MAX_STEPS + 0.5:
        message = f"this makes {steps:,.0f} steps, over the limit of {MAX_STEPS:,}. Lengthen it."
        yield ("time_step",), message
    elif abs(steps - round(steps)) > 5e-4 * steps:  # lets 0.0833 stand for a month
        message = f"{case.service_life:g} is not a multiple of time_step, {case.time_step:g}."
        yield ("service_life",), f"{message} Change one of them."
    if case.as_of and not case.built:
        yield ("as_of",), "this needs the date `built` too. Add it, or give `age` instead."
    elif case.as_of and case.age is not None:
        yield ("age",), "`built` and `as_of` give the age already. Remove `age` or `as_of`."
    elif case.built and not case.as_of and case.age is None:
        yield ("built",), "today is not given. Add the date `as_of`, or `age` (0 for a new asset)."
    elif case.clock.age < 0:
        yield ("as_of",), "this is before `built`. For a new asset, give the same date."
    elif case.clock.age >= case.service_life - 1e-6:
        message = f"the asset is {case.clock.age:.4g} years old, so no life is left to plan."
        yield ("service_life",), f"{message} Count service_life from entry into service."


def _set_faults(case: "Case", name: str) -> Iterator[Fault]:
    members = case.member_sets[name]
    offered = case.method_names(name)
    escalations = [case.methods[each].escalate_to for each in offered]
    for method_name in dict.fromkeys([*offered, *filter(None, escalations)]):
        method = case.method_on(name, method_name)
        if method.is_gauging and any(repair.above is None for repair in members.repairs):
            yield (
                ("repair",),
                f"'{method_name}' is a gauging, which always gives a reading, so each repair needs "
                "`above`. Add it, or leave the method out of the set's `methods`.",
            )
        for model in members.models:
            pods = [(damage, method.pod_for(damage)) for damage in model.damages]
            if not method.is_gauging and not any(pod for _, pod in pods):
                message = f"'{method_name}' has no curve for this set's kind of damage."
                yield ("methods",), f"{message} Leave it out of the set's `methods`."
            for damage, pod in pods:
                if pod and size_ratio(damage.measure, pod.size_measure, model.aspect_ratio) is None:
                    crack = "wastage" not in (damage.measure, pod.size_measure)
                    remedy = "Add aspect_ratio to the model, or leave" if crack else "Leave"
                    yield (
                        ("deterioration",),
                        f"the model is in {damage.measure} and the PoD of '{method_name}' in "
                        f"{pod.size_measure}. {remedy} the method out of the set's `methods`.",
                    )
    if (count := len(case.choices(name))) > MAX_CHOICES:
        message = f"methods, repairs and thresholds make {count} choices, over the limit"
        yield (), f"{message} of {MAX_CHOICES}. Offer fewer."
    if (count := len(members.designs)) > MAX_DESIGNS:
        yield ("designs",), f"there are {count:,}, over the limit of {MAX_DESIGNS}. Offer fewer."
    for index, required in enumerate(members.required):
        if required.method not in (None, *offered):
            yield ("required", index, "method"), "it is not among the set's `methods`. Add it."
    if not all(model.has_paths for model in members.models):
        if members.correlation:
            yield ("correlation",), "a Markov chain has no lives to correlate. Remove the key."
        if any(repair.model == "raise_index" for repair in members.repairs):
            yield ("repair",), "raise_index does not work on a Markov chain. Use another repair."
    if members.designs and case.clock.age > 0:
        yield ("designs",), "the asset is built already. Remove the designs, or set age to 0."
    if members.target.basis == "no_repair" and members.target.annual_pf is None:
        yield ("target", "basis"), "the basis belongs to annual_pf, which is missing. Add it."
