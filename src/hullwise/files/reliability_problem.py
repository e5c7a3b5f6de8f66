"""A reliability problem file: variables, their correlations, limit state formulas and times."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.yaml_file import Document
from hullwise.probability.distributions import Random
from hullwise.probability.formula import NAME, Formula, parse
from hullwise.probability.reliability.event import TIME, Event, FormulaMargin
from hullwise.probability.reliability.nataf import StandardSpace, score_correlation
from hullwise.schema import Fault, KeyPath, Model, Name, Number, Positive, refuse

MAX_VARIABLES = 100
MAX_LIMIT_STATES = 20
MAX_TIMES = 1_000


@dataclass(frozen=True)
class ReliabilityProblem:
    name: str | None
    event: Event
    times: tuple[float, ...] | None
    """None where the problem does not depend on time."""
    warnings: tuple[Problem, ...]


class _Correlation(Model):
    between: tuple[Name, ...]
    coefficient: Annotated[Number, Field(ge=-1, le=1)]


class _Steps(Model):
    first: Number = Field(alias="from")
    to: Number
    step: Positive = 1


def _spelt_out(times: object) -> object:
    """`{from, to, step}`, or one number, as a list."""
    if isinstance(times, int | float):
        return [times]
    if isinstance(times, Mapping):
        steps = _Steps.model_validate(times)
        count = (steps.to - steps.first) / steps.step
        if count < 0:
            refuse([(("to",), f"{steps.to:g} is before from, {steps.first:g}. Swap them.")])
        count = min(count, MAX_TIMES)
        if not math.isclose(count, round(count), abs_tol=1e-6):
            refuse([(("to",), f"steps of {steps.step:g} do not end at {steps.to:g}. Change one.")])
        times = [float(f"{steps.first + n * steps.step:.14g}") for n in range(round(count) + 1)]
    if isinstance(times, list) and not 1 <= len(times) <= MAX_TIMES:
        raise ValueError(f"give from 1 to {MAX_TIMES:,} times.")
    return times


def _as_formula(text: object) -> object:
    if isinstance(text, list | Mapping):
        raise ValueError(
            "give one formula as text, with round brackets only. Name several under limit_states."
        )
    return str(text) if isinstance(text, int | float) else text


_Text = Annotated[str, BeforeValidator(_as_formula)]


class _File(Model):
    format: Literal[1]
    name: Name | None = None
    variables: dict[str, Random]
    correlations: tuple[_Correlation, ...] = ()
    limit_state: _Text | None = None
    limit_states: dict[Name, _Text] | None = None
    fails_when: Literal["all", "any"] | None = None
    times: Annotated[tuple[Number, ...] | None, BeforeValidator(_spelt_out)] = None

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        single, several = data.get("limit_state"), data.get("limit_states")
        if single is not None and several is not None:
            yield ("limit_states",), "give limit_state or limit_states, not both. Remove one."
        elif single is None and not several:
            yield ("limit_state",), "a formula is required. Add one, such as resistance - load."
        elif isinstance(several, Mapping) and len(several) > 1 and not data.get("fails_when"):
            message = "say how they combine. Add 'fails_when: all' or 'fails_when: any'."
            yield ("limit_states",), message
        for key, most in (("variables", MAX_VARIABLES), ("limit_states", MAX_LIMIT_STATES)):
            if isinstance(data.get(key), Mapping) and len(data[key]) > most:
                yield (key,), f"over the limit of {most}. Use fewer."
        for name in data["variables"] if isinstance(data.get("variables"), Mapping) else ():
            if not NAME.fullmatch(name):
                message = "a formula cannot use this name. Use letters, digits and _, letter first."
                yield ("variables", name), message
            elif name == TIME and data.get("times") is not None:
                message = f"with times, {TIME} is the time. Give this variable another name."
                yield ("variables", name), message


def read_problem(document: Document) -> ReliabilityProblem:
    """The problem in a YAML document, or an InputError that locates all that is wrong."""
    file = document.validate(_File)
    faults: list[Fault] = []
    formulas = _formulas(file, faults)
    correlations = _score_correlations(file, faults)
    if faults:
        raise InputError(document.problems(faults))
    try:
        space = StandardSpace(file.variables, correlations)
    except InputError as error:
        raise InputError(document.problem(("correlations",), str(error))) from None
    margins = {str(path[-1]): FormulaMargin(formula) for path, formula in formulas.items()}
    warnings = (*document.warnings, *document.problems(_doubts(file, formulas)))
    event = Event(space, margins, file.fails_when or "all")
    return ReliabilityProblem(file.name, event, file.times, warnings)


def _formulas(file: _File, faults: list[Fault]) -> dict[KeyPath, Formula]:
    texts: dict[KeyPath, str] = {
        ("limit_states", name): text for name, text in (file.limit_states or {}).items()
    } or {("limit_state",): file.limit_state or ""}
    formulas = {}
    for path, text in texts.items():
        try:
            formulas[path] = parse(text, dict.fromkeys([*file.variables, TIME]))
        except InputError as error:
            faults.append((path, str(error)))
            continue
        if TIME in formulas[path].names - set(file.variables) and file.times is None:
            message = f"{TIME} is the time, and there is none. Add times, or a variable {TIME}."
            faults.append((path, message))
    return formulas


def _score_correlations(file: _File, faults: list[Fault]) -> dict[tuple[str, str], float]:
    scores: dict[tuple[str, str], float] = {}
    for number, correlation in enumerate(file.correlations):
        path, names = ("correlations", number, "between"), correlation.between
        if strays := [name for name in names if name not in file.variables]:
            faults += [(path, unknown("variable", name, file.variables)) for name in strays]
        elif len(names) != 2 or names[0] == names[1]:
            faults.append((path, "give two different variables, as [first, second]."))
        elif (pair := (min(names), max(names))) in scores:
            faults.append((path, "this pair is listed twice. Remove one."))
        else:
            first, second = (file.variables[name] for name in pair)
            try:
                scores[pair] = score_correlation(first, second, correlation.coefficient)
            except InputError as error:
                faults.append((("correlations", number, "coefficient"), str(error)))
    return scores


def _doubts(file: _File, formulas: dict[KeyPath, Formula]) -> Iterator[Fault]:
    """What is valid, but is often not what was meant."""
    used = {name for formula in formulas.values() for name in formula.names}
    for name in file.variables:
        if name not in used:
            yield ("variables", name), "no limit state uses this variable. Check the formula."
    if file.times is not None and TIME not in used:
        yield ("times",), f"no limit state uses the time, {TIME}, so every answer is the same."
    for path, formula in formulas.items():
        if "log" in formula.operations:
            yield path, "log is read as the natural logarithm. Write ln or log10 to be sure."
    for number, correlation in enumerate(file.correlations):
        for name in correlation.between:
            if file.variables[name].is_constant:
                yield ("correlations", number), f"{name} has no spread, so this has no effect."
