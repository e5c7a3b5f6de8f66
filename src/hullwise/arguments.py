"""Holds a caller's arguments to a public function's annotations, and says what to give instead.

What can mean only one thing is converted: 1e3 for a count, NumPy's numbers, a timestamp for a
date, one item for a list.
"""

import dataclasses
import datetime
import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache, wraps
from os import PathLike
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from hullwise.errors import InputError, Problem, check_choice

_P = ParamSpec("_P")
_R = TypeVar("_R")

_PLAIN = (str, float, int, bool, NoneType)
# Classes stand here by name, so that this module imports no layer above it.
_PATH = "the path of a file or folder"
_WANTED = {
    "Callable": "a function",
    "Case": "a case, as from `hullwise.load(path)`",
    "Iterable": "a list",
    "Mapping": "a dict",
    "Path": _PATH,
    "PathLike": _PATH,
    "Plan": "a plan: `result.plan`, `hullwise.load_plan(path, case)` or `hullwise.Plan.of(rows)`",
    "Result": "what `hullwise.plan` or `hullwise.evaluate` gives",
    "Scenario": "a `hullwise.Scenario`, as from `hullwise.load_scenarios(path, case)`",
    "Sequence": "a list",
    "TableOptions": 'options such as `hullwise.TableOptions(sheet="Deck")`',
    "Workers": "workers such as `hullwise.Workers(jobs=2)`",
    "bool": "True or False",
    "date": "a date such as `datetime.date(2025, 12, 31)`",
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "tuple": "a list",
}
# Each with the fields that take more from a user than they hold in a result.
_BUILT_BY_USERS: dict[str, dict[str, Any]] = {
    "Campaign": {"time": float | datetime.date},
    **{name: {} for name in ("Change", "Inspection", "Plan", "Scenario")},
}


class _MisfitError(Exception):
    """The value as a whole is of another kind. A fault in one of its parts is an InputError."""


def checked(function: Callable[_P, _R]) -> Callable[_P, _R]:
    signature = inspect.signature(function)

    @wraps(function)
    def with_checks(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError:
            return function(*arguments, **keywords)  # Python's own message names the function
        for name, value in bound.arguments.items():
            parameter = signature.parameters[name]
            if value is None and inspect.isfunction(parameter.default):  # progress=None
                value = parameter.default
            bound.arguments[name] = _fitted(value, parameter.annotation, name)
        return function(*bound.args, **bound.kwargs)

    return with_checks


def check_fields(record: Any) -> None:
    """The same for a frozen dataclass, from its `__post_init__`."""
    for each in dataclasses.fields(record):
        value = _fitted(getattr(record, each.name), each.type, each.name)
        object.__setattr__(record, each.name, value)


def _fitted(value: Any, annotation: Any, where: str) -> Any:
    kinds = _options(annotation)
    if type(value) in _PLAIN and type(value) in kinds:
        return value
    for kind in kinds:
        try:
            return _as(value, kind, where)
        except _MisfitError:
            continue
    message = f"{_shown(value)} cannot be used. Give {_wanted(annotation)}."
    raise InputError(Problem(message, key=where))


@cache
def _options(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _as(value: Any, annotation: Any, where: str) -> Any:
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind is Literal:
        check_choice(where.replace("_", " "), _as(value, str, where), parts)
        return value
    if kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return value
    if kind in (bool, int, float):
        return _number(value, kind)
    if kind in (Iterable, Sequence, tuple):
        return _items(value, kind, parts, where)
    if not isinstance(value, PathLike if kind.__name__ == "Path" else kind):
        raise _MisfitError
    return _within(value, kind, parts, where)


def _within(value: Any, kind: type, parts: tuple[Any, ...], where: str) -> Any:
    """A value of the right kind, with its parts checked."""
    if kind is datetime.date:
        if value != value:  # pandas' NaT
            raise _MisfitError
        return datetime.date(value.year, value.month, value.day)
    if kind is Mapping:
        keys, values = parts
        return {
            _fitted(key, keys, f"a key of {where}"): _fitted(item, values, f"{where}[{key!r}]")
            for key, item in value.items()
        }
    if kind.__name__ in _BUILT_BY_USERS:
        own = {
            name: _fitted(getattr(value, name), annotation, f"{where}.{name}")
            for name, annotation in _fields(kind).items()
        }
        return kind(**own)
    return value


@cache
def _fields(kind: type) -> dict[str, Any]:
    annotated = {each.name: each.type for each in dataclasses.fields(kind)}
    return annotated | _BUILT_BY_USERS[kind.__name__]


def _number(value: Any, kind: type) -> Any:
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool) != (kind is bool) or not isinstance(value, numbers.Real | Decimal):
        raise _MisfitError
    if isinstance(value, int):
        return value
    if kind is int and not float(value).is_integer():
        raise _MisfitError
    return kind(value)


def _items(value: Any, kind: type, parts: tuple[Any, ...], where: str) -> Any:
    if value is None or isinstance(value, Mapping):
        raise _MisfitError
    is_one = isinstance(value, str | bytes) or type(value).__name__ == "Plan"
    many = isinstance(value, Iterable) and not is_one and getattr(value, "ndim", None) != 0
    items = list(value) if many else [value]
    if kind is not tuple or parts[-1] is Ellipsis:
        parts = parts[:1] * len(items)
    elif len(items) != len(parts):
        raise _MisfitError
    fitted = [
        _fitted(item, part, f"{where}[{place}]" if many else where)
        for place, (item, part) in enumerate(zip(items, parts, strict=True))
    ]
    return tuple(fitted) if kind is tuple else fitted


def _wanted(annotation: Any) -> str:
    words = []
    for each in _options(annotation):
        kind = get_origin(each) or each
        if kind is Literal:
            words.append(f"one of {', '.join(map(repr, get_args(each)))}")
        elif kind is not NoneType:
            words.append(_WANTED.get(kind.__name__, f"a `hullwise.{kind.__name__}`"))
    return ", or ".join(
        each for each in dict.fromkeys(words) if each != "text" or _PATH not in words
    )


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f"the text {value[:60]!r}"
    if isinstance(value, PathLike):
        return f"the path {str(value)!r}"
    if value is None or isinstance(value, numbers.Number):
        return str(value)
    return f"a value of type {type(value).__name__}"
