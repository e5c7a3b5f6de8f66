"""The chance that a member has failed by each age, from new and uninspected."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration, LimitState
from hullwise.errors import InputError, Problem, unknown
from hullwise.lifecycle.case import Case
from hullwise.probability.reliability.analysis import Settings, analyse
from hullwise.probability.reliability.branches import branches, summed
from hullwise.probability.reliability.estimate import Estimate
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.nataf import StandardSpace

BASIS = "one member, from new, never inspected or repaired"
_NO_LIMIT_STATE = "this model has no limit state. Use `hullwise evaluate` for its probabilities"


@dataclass(frozen=True)
class MemberReliability:
    ages: tuple[float, ...]
    member_sets: dict[str, list[Estimate]]
    """The estimates follow `ages`."""
    left_out: dict[str, str]
    """The sets that could not be analysed, each with the reason."""
    warnings: tuple[Problem, ...]


def member_reliability(
    case: Case,
    settings: Settings | None = None,
    *,
    member_sets: Sequence[str] = (),
    ages: Sequence[float] = (),
    progress: Callable[[str, float], None] = lambda name, fraction: None,
) -> MemberReliability:
    """By default for every set, at each year of the service life or each longer time step."""
    if strays := [name for name in member_sets if name not in case.member_sets]:
        raise InputError(Problem(unknown("member set", name, case.member_sets)) for name in strays)
    if not all(0 < age < np.inf for age in ages):
        raise InputError("an age must be a number of years above 0. Change it.")
    names, at = list(dict.fromkeys(member_sets or case.member_sets)), tuple(ages or _years(case))
    solved: list[tuple[Deterioration, list[Estimate]]] = []
    results: dict[str, list[Estimate]] = {}
    left_out: dict[str, str] = {}
    for number, name in enumerate(names):
        model = case.member_sets[name].deterioration
        if (limit_state := model.limit_state()) is None:
            left_out[name] = _NO_LIMIT_STATE
            continue

        def advance(done: float, name: str = name, number: int = number) -> None:
            progress(name, (number + done) / len(names))

        estimates = next((found for other, found in solved if other == model), None)
        if estimates is None:
            estimates = _solve(_event(limit_state), at, settings or Settings(), advance)
            solved.append((model, estimates))
        results[name] = estimates
    gaps = [
        case.problem(("member_sets", name, "deterioration"), f"{reason}.")
        for name, reason in left_out.items()
    ]
    if not results:
        raise InputError(gaps)
    return MemberReliability(at, results, left_out, (*_unused(case, names), *gaps))


def _solve(
    event: Event, ages: Sequence[float], settings: Settings, progress: Callable[[float], None]
) -> list[Estimate]:
    by_gradient = settings.method in ("form", "sorm", "importance")
    if not by_gradient or (split := branches(event, ages[-1])) is None:
        return analyse(event, ages, settings, progress)
    name, cases = split
    chances = [chance for chance, _ in cases]
    # Each case has its own seed, so that their sampling errors are independent.
    columns = [
        _solve(case, ages, replace(settings, seed=settings.seed + number), progress)
        for number, (_, case) in enumerate(cases)
    ]
    return [
        summed(name, list(zip(chances, row, strict=True))) for row in zip(*columns, strict=True)
    ]


def _years(case: Case) -> list[float]:
    step = max(case.clock.time_step, 1.0)
    return [*np.arange(step, case.service_life - 1e-6, step).round(9).tolist(), case.service_life]


def _event(limit_state: LimitState) -> Event:
    def margin(values: dict[str, Array], age: Array) -> Array:
        # A model expects one axis, which runs over members.
        shape = np.broadcast_shapes(age.shape, *(value.shape for value in values.values()))
        members = {name: np.broadcast_to(x, shape).ravel() for name, x in values.items()}
        return limit_state.margin(members, np.broadcast_to(age, shape).ravel()).reshape(shape)

    return Event(StandardSpace(limit_state.variables), {"member": margin})


def _unused(case: Case, names: list[str]) -> Iterator[Problem]:
    """What the case knows that would change the answer, and this analysis leaves aside."""
    remedy = "Use `hullwise evaluate` for that."
    if case.findings:
        yield case.problem(("findings",), f"the findings are not used here. {remedy}")
    if case.clock.age > 0:
        message = f"ages count from new: survival to today is not used here. {remedy}"
        yield case.problem(("age" if case.age else "as_of",), message)
    if getattr(case, "system", None):
        yield case.problem(("system",), f"the system is not analysed here. {remedy}")
    for name in names:
        if case.member_sets[name].designs:
            message = f"only the set's own model is analysed here, and not its designs. {remedy}"
            yield case.problem(("member_sets", name, "designs"), message)
