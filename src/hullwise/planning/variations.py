"""A case with some of its inputs changed, for sensitivity studies and robust planning."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError

from hullwise.errors import InputError, Problem, nearest
from hullwise.lifecycle.case import Case
from hullwise.planning.input_paths import Search, dotted, parts_of, value_at
from hullwise.planning.main_inputs import MAIN_INPUTS, Edits
from hullwise.probability.distributions import Distribution
from hullwise.schema import KeyPath, faults_of, refuse
from hullwise.sources import Default

_PROBLEMS_SHOWN = 3


@dataclass(frozen=True)
class Change:
    """One input, multiplied by `factor` or set to `value`.

    `input` is a name in MAIN_INPUTS, or a dotted path in which `*` stands for any set or method.
    A factor scales a distribution's mean and spread. A value moves its mean.
    """

    input: str
    factor: float | None = None
    value: float | None = None

    @property
    def label(self) -> str:
        return f"= {self.value:g}" if self.factor is None else f"× {self.factor:g}"

    def __str__(self) -> str:
        return f"{self.input} {self.label}"


def change_of(name: str, amount: str) -> Change:
    """`amount` is a value, or after an x a factor. A ValueError says that it is neither."""
    if (amount := amount.strip()).startswith(("x", "X", "×", "*")):
        return Change(name, factor=float(amount[1:]))
    return Change(name, value=float(amount))


def varied(case: Case, *changes: Change) -> Case:
    """The case after each change in turn. An InputError says why a change cannot be made."""
    for change in changes:
        try:
            case = edited(case, edits_of(case, change))
        except ValidationError as error:
            faults = faults_of(error)[:_PROBLEMS_SHOWN]
            raise InputError(
                Problem(f"{dotted(path)}: {message}" if path else message, key=str(change))
                for path, message in faults
            ) from None
    return case


def main_inputs_of(case: Case) -> list[str]:
    """Those that the case has."""
    return [name for name, edits in MAIN_INPUTS.items() if edits(case, 1.0)]


def edits_of(case: Case, change: Change) -> Edits:
    """What a change does to the case, key by key."""
    try:
        return _edits(case, change)
    except ValidationError:
        raise
    except ValueError as error:
        raise InputError(Problem(str(error), key=change.input or "the input")) from None


def _edits(case: Case, change: Change) -> Edits:
    given = [number for number in (change.factor, change.value) if number is not None]
    if len(given) != 1 or not math.isfinite(given[0]):
        raise ValueError("a change is a factor or a value. Give one finite number.")
    if change.factor is not None and change.factor < 0:
        raise ValueError(f"the factor {change.factor:g} is negative. Give one of 0 or more.")
    name = {each.casefold(): each for each in MAIN_INPUTS}.get(change.input.casefold())
    if name is None:
        return _path_edits(case, change)
    if not 1e-6 <= (change.factor or 0) <= 1e6:
        raise ValueError(
            "this name spans many keys, so it takes a factor from 1e-6 to 1e6. "
            "Give one, or name one key by its path."
        )
    if edits := MAIN_INPUTS[name](case, given[0]):
        return edits
    raise ValueError(f"the case has none to vary. It has: {', '.join(main_inputs_of(case))}.")


def _path_edits(case: Case, change: Change) -> Edits:
    search = Search(case, change.input)
    if not search.paths:
        if "." not in change.input and (
            name := nearest(change.input, [*MAIN_INPUTS, *Case.model_fields])
        ):
            raise ValueError(f"unknown input. Did you mean '{name}'?")
        raise ValueError(search.why_none)
    edits: Edits = {}
    for path in search.paths:
        old = value_at(case, path)
        if old is None:
            old = _supplied(case, path)
        if old is None and change.factor is not None:
            continue
        if old is None or _is_quantity(old):
            new = _changed(old, change)
            edits |= dict.fromkeys([path, *_heirs(case, path)], new)
        elif not change.input.endswith("*"):
            keys = ", ".join(str(key) for key, part in parts_of(old).items() if part is not None)
            remedy = f"Add one of its keys to the path: {keys}." if keys else "Name one that is."
            raise ValueError(f"{dotted(path)} is not a number. {remedy}")
    if not edits:
        raise ValueError("the case has no number here to multiply. Give values, not factors.")
    return edits


def _is_quantity(value: object) -> bool:
    return isinstance(value, int | float | Distribution) and not isinstance(value, bool)


def _supplied(case: Case, path: KeyPath) -> float | None:
    """The number that a model supplies for a key that is left open."""
    defaults: Iterable[Default] = getattr(value_at(case, path[:-1]), "defaults", tuple)()
    for default in defaults:
        if default.name == path[-1] and not isinstance(default.value, str):
            return default.value
        if default.name.partition(".")[0] == path[-1]:
            message = f"{dotted(path)} is left to its default. Write it in the case to vary it."
            raise ValueError(message)
    return None


def _changed(old: Any, change: Change) -> Any:
    if change.factor is not None:
        if isinstance(old, Distribution):
            return old.scaled(change.factor)
        return math.floor(old * change.factor + 0.5) if type(old) is int else old * change.factor
    if not isinstance(old, Distribution) or change.value is None:
        return change.value
    given = old.model_dump(exclude_none=True)
    shift = change.value - old.expectation
    ends: dict[str, float] = {key: given[key] + shift for key in ("min", "max") if key in given}
    return given | (ends or {"mean": change.value})


def _heirs(case: Case, path: KeyPath) -> Iterator[KeyPath]:
    """The same key in the set's designs and repairs, where they take it from the set's model."""
    if len(path) < 4 or (path[0], path[2]) != ("member_sets", "deterioration"):
        return
    members, key = value_at(case, path[:2]), path[3:4]
    owners: list[KeyPath] = [("repair",)]
    owners += [(k, name) for k in ("designs", "repair_options") for name in getattr(members, k)]
    for owner in owners:
        model = value_at(members, (*owner, "deterioration"))
        own = members.deterioration
        if type(model) is type(own) and value_at(model, key) == value_at(own, key):
            yield (*path[:2], *owner, *path[2:])


def edited(case: Case, edits: Edits) -> Case:
    """The case with the value at each path replaced. A ValidationError has the paths at fault."""
    changed: Case = _rebuilt(case, edits, ())
    return changed.read_from(case.origin)


def _rebuilt(node: Any, edits: Edits, at: KeyPath) -> Any:
    if () in edits:
        return edits[()]
    below: dict[Any, Edits] = {}
    for path, value in edits.items():
        below.setdefault(path[0], {})[path[1:]] = value
    parts = parts_of(node)
    new = {key: _rebuilt(parts[key], inner, (*at, key)) for key, inner in below.items()}
    if not isinstance(node, BaseModel):
        return parts | new if isinstance(node, Mapping) else tuple((parts | new).values())
    try:
        return node.model_validate({key: parts[key] for key in node.model_fields_set} | new)
    except ValidationError as error:
        refuse(((*at, *path), message) for path, message in faults_of(error))
