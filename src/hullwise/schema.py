"""The base of every input model: frozen, strict, and with errors that name their key."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NoReturn, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from hullwise.errors import nearest, unknown

KeyPath = tuple[str | int, ...]
Fault = tuple[KeyPath, str]
"""A message about the key at a path, counted from the model that raises it."""

LARGEST_NUMBER = 1e30
"""Far above any cost or size, and far enough below overflow that sums and products are safe."""
_STRAYS_EXPLAINED = 100  # the search for the nearest key is slow


def _refuse_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
    return value


def as_typed(value: object) -> object:
    """A name that YAML took for a number, such as 007, stays as it was typed."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return getattr(value, "text", str(value))
    return value


_NoBool = BeforeValidator(_refuse_truth_value)
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), _NoBool]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), _NoBool]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), _NoBool]
Probability = Annotated[float, Field(ge=0, le=1), _NoBool]
Count = Annotated[int, Field(ge=1, le=1_000_000), _NoBool]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(as_typed)]


def refuse(faults: Iterable[Fault]) -> NoReturn:
    """From inside a validator, report errors at the keys that they belong to, each once."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("fault", "{message}", {"message": message}),
            loc=path,
            input=None,
        )
        for path, message in dict.fromkeys(faults)
    ]
    raise ValidationError.from_exception_data("input", details)


def faults_of(error: ValidationError) -> list[Fault]:
    """A validation error as paths and messages in plain words."""
    return [(tuple(detail["loc"]), _plain(detail)) for detail in error.errors()]


def _plain(detail: ErrorDetails) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "fault":
        return detail["msg"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "this key is required. Add it."
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        key = context["discriminator"].strip("'")
        if kind == "union_tag_not_found":
            return f"the key '{key}' is required here. Add it."
        return unknown(key, context["tag"], _quoted(context["expected_tags"]))
    if given is None:
        return "the value is empty. Give one, or remove the key."
    shown = _shown(given)
    if kind == "literal_error" and isinstance(given, str) and "'" in context["expected"]:
        return unknown("value", given, _quoted(context["expected"]))
    if kind == "literal_error" and isinstance(given, str) and given == context["expected"]:
        return f"{shown} is text. Remove the quotes."
    if isinstance(given, float) and given - given != 0:
        return f"{shown} is not a finite number. Give a number."
    if kind in ("float_parsing", "float_type"):
        return f"{shown} is not a number. Write it with a decimal point and no unit or separator."
    if kind.startswith("date_"):
        return f"{shown} is not a date. Write the year, the month and the day, as in 2012-06-30."
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return f"{shown} is not a set of keys. Write it as {{key: value, ...}} or indented."
    if kind in ("tuple_type", "list_type"):
        return f"{shown} is not a list. Write it as [first, second]."
    if kind == "too_long" and context["actual_length"]:
        count, most = context["actual_length"], context["max_length"]
        return f"there are {count:,}, over the limit of {most:,}. Use fewer."
    for bound, words in (("gt", "above"), ("ge", "at least"), ("lt", "below"), ("le", "at most")):
        if bound in context:
            return f"{shown} is out of range. Give a value that is {words} {context[bound]:.10g}."
    return f"{shown} is not valid. {detail['msg']}."


def _quoted(text: str) -> list[str]:
    return text.split("'")[1::2]


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        return "a set of keys"
    if isinstance(value, list | tuple):
        return "a list"
    text = f"'{value}'" if isinstance(value, str) else str(getattr(value, "text", value))
    return text if len(text) <= 60 else text[:57] + "..."


class Model(BaseModel):
    """An input record. An unknown key is an error that names the nearest known key."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=False,
        defer_build=True,
    )

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        """Checks on the raw keys, which run even when a value is bad: all errors come at once."""
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _explain(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        known = [field.alias or name for name, field in cls.model_fields.items()]
        strays = [key for key in data if key not in known]
        strays, rest = strays[:_STRAYS_EXPLAINED], strays[_STRAYS_EXPLAINED:]
        faults: list[Fault] = [((key,), _stray(str(key), data[key], known)) for key in strays]
        if rest:
            faults.append(((rest[0],), f"unknown key, as are {len(rest) - 1:,} more. Remove them."))
        faults += cls.faults_between_keys(data)
        try:
            model = handler({key: data[key] for key in data if key in known})
        except ValidationError as error:
            # A misspelt key is one mistake, not also a missing one.
            meant = {(nearest(str(key), known),) for key in strays} - {(key,) for key in data}
            refuse(faults + [fault for fault in faults_of(error) if fault[0] not in meant])
        if faults:
            refuse(faults)
        return model


def _stray(key: str, value: object, known: list[str]) -> str:
    if value is None and key.replace(".", "").isdigit():
        return "a comma splits a number here. Use a decimal point and no thousands separator."
    return unknown("key", key, known)


def part_of(record: Any, key: str) -> Any:
    """A key of a group, whether that is still raw data or already a model. None where absent."""
    return record.get(key) if isinstance(record, Mapping) else getattr(record, key, None)


def input_hash(record: BaseModel, *, salt: str = "") -> str:
    """SHA-256 of the values as read, so that comments, layout and file names do not change it."""
    text = json.dumps(record.model_dump(exclude_none=True), default=str)
    return hashlib.sha256((salt + text).encode()).hexdigest()
