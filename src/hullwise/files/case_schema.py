"""The JSON Schema of a case file, for editors, from the models that validate it.

pydantic's own describes a case once it is read: it lacks the templates, paths and short forms.
A key's docstring is `UNIT: meaning. Default: in words.`, where the unit and the default are
optional.
"""

import ast
import datetime
import inspect
import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

from hullwise.deterioration.defaults import data_file
from hullwise.deterioration.markov import State
from hullwise.files.findings import FindingsFile
from hullwise.files.member_sets import RegisterFile
from hullwise.hull.section import Section
from hullwise.inspection.detection import Pod, presets
from hullwise.inspection.findings import Finding
from hullwise.lifecycle.case import FORMAT, Case
from hullwise.lifecycle.member_set import MemberSet
from hullwise.lifecycle.system.schema import Consequence
from hullwise.probability.distributions import Distribution
from hullwise.schema import LARGEST_NUMBER, Model, Name, Positive, as_typed

Schema = dict[str, Any]

_DOCSTRING = re.compile(
    r"(?:(?P<unit>years|per year|currency|m|mm|mm/year\^exponent|MPa|MPa·√mm|kN·m): )?"
    r"(?P<meaning>.*?)(?: ?Default: (?P<default>.*)\.)?"
)
_PLAIN: dict[Any, Schema] = {
    str: {"type": "string"},
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    NoneType: {"type": "null"},
    datetime.date: {"type": "string", "format": "date"},
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_FIRST, _LAST = ("model", "template", "file"), ("size_measure", "aspect_ratio", "preset")
_Sets = str | RegisterFile | dict[Name, MemberSet]


class _CaseKeys(Model):
    format: Annotated[int, Field(ge=1, le=FORMAT)]
    time_step: Positive | Annotated[str, Field(pattern=r"^\d+ */ *\d+$")]
    member_sets: _Sets | tuple[_Sets, ...]
    """The sets by name, the path of a register, or a list of these."""
    findings: str | FindingsFile | tuple[str | FindingsFile | Finding, ...] | None
    """What past inspections saw: the path of a table, or a list of paths and findings."""
    templates: dict[Name, MemberSet] = Field(default_factory=dict)
    """What sets of one kind share, by name. A template may leave out any key."""


class _MemberSetKeys(Model):
    template: Name | None = None
    """The template that gives the keys that are left out."""


class _FindingKeys(Model):
    thickness: Positive | None = None
    """mm: what is left of a plate, in place of `size`."""


# What the reader of files takes beside, or in place of, a model's own keys.
_FILE_KEYS: dict[type[Model], type[Model]] = {
    Case: _CaseKeys,
    MemberSet: _MemberSetKeys,
    Finding: _FindingKeys,
}
_SHORT_FORMS = {Distribution: float, Consequence: float, Section: str, State: float}


def case_schema() -> Schema:
    """Draft 7, which editors know best. A key without a `default` is one that a case needs."""
    writer = _Writer()
    case = writer.keys_of(Case, inherited=False)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **case,
        "required": _needed(case),
        "definitions": writer.definitions,
    }


class _Writer:
    """`inherited` is true where a template or a preset may give keys, so that none is required."""

    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}

    def of(self, kind: Any, *, inherited: bool) -> Schema:
        origin, parts = get_origin(kind), get_args(kind)
        if origin is Annotated:
            return _limited(self.of(parts[0], inherited=inherited), parts[1:])
        if origin in (Union, UnionType):
            options = [self.of(part, inherited=inherited) for part in parts]
            if all(inspect.isclass(part) and issubclass(part, Pod) for part in parts):
                options.append({"enum": list(presets())})
            return _any_of(options)
        if origin is Literal:
            return {"enum": list(parts)}
        if origin is tuple:  # a list is replaced whole, so its items inherit nothing
            return {"type": "array", "items": self.of(parts[0], inherited=False)}
        if origin is dict:
            mapping = {
                "type": "object",
                "additionalProperties": self.of(parts[1], inherited=inherited),
            }
            if get_origin(parts[0]) is Literal:
                mapping["propertyNames"] = self.of(parts[0], inherited=False)
            return mapping
        if kind in _PLAIN:
            return dict(_PLAIN[kind])
        return self._reference(kind, inherited=inherited or issubclass(kind, MemberSet | Pod))

    def _reference(self, model: type[Model], *, inherited: bool) -> Schema:
        name = model.__name__
        if name not in self.definitions:
            self.definitions[name] = {}  # it may hold itself
            self.definitions[name] = self.keys_of(model, inherited=inherited)
        schema: Schema = {"$ref": f"#/definitions/{name}"}
        if not inherited and (needed := _needed(self.definitions[name])):
            schema = {"allOf": [schema], "required": needed}
        if model in _SHORT_FORMS:
            return _any_of([_PLAIN[_SHORT_FORMS[model]], schema])
        return schema

    def keys_of(self, model: type[Model], *, inherited: bool) -> Schema:
        model.model_rebuild()
        extra = _FILE_KEYS.get(model, Model)
        own = {key: field for key, field in model.model_fields.items() if not field.exclude}
        written = own | extra.model_fields
        docstrings = _docstrings(model) | _docstrings(extra)
        choices = get_args(own["model"].annotation) if "model" in own else ()
        title = choices[0] if len(choices) == 1 else _in_words(model.__name__)
        summary = " ".join(inspect.cleandoc(model.__doc__ or "").split())
        if len(choices) == 1:
            docstrings["model"] = summary
        supplied = data_file("defaults").get(title, {})

        keys = {}
        for key in sorted(written, key=lambda key: (key not in _FIRST, key in _LAST)):
            field = written[key]
            keys[key] = _limited(self.of(field.annotation, inherited=inherited), field.metadata)
            if "$ref" in keys[key]:  # draft 7 ignores whatever stands beside a reference
                keys[key] = {"allOf": [keys[key]]}
            keys[key] |= _described(docstrings.get(key, ""))
            if key in supplied:
                keys[key]["default"] = supplied[key]["value"]
            elif not (field := own.get(key, field)).is_required():
                keys[key]["default"] = _as_written(field.get_default(call_default_factory=True))
        return {
            "title": title,
            "description": summary,
            "type": "object",
            "properties": keys,
            "additionalProperties": False,
        }


def _needed(definition: Schema) -> list[str]:
    return [key for key, each in definition.get("properties", {}).items() if "default" not in each]


def _any_of(options: Iterable[Schema]) -> Schema:
    return {"anyOf": [each for option in options for each in option.get("anyOf", [option])]}


def _limited(schema: Schema, rules: Iterable[Any]) -> Schema:
    for rule in rules:
        if isinstance(rule, FieldInfo):
            schema = _limited(schema, rule.metadata)
        elif getattr(rule, "func", None) is as_typed:
            schema["type"] = ["string", "number"]
        elif pattern := getattr(rule, "pattern", None):
            schema["pattern"] = pattern
        for name, word in _BOUNDS.items():
            if abs(bound := getattr(rule, name, LARGEST_NUMBER)) < LARGEST_NUMBER:
                schema[word] = bound
    if {"minimum", "exclusiveMinimum"} <= schema.keys():  # the looser one says nothing
        del schema[min("minimum", "exclusiveMinimum", key=schema.__getitem__)]
    return schema


def _described(docstring: str) -> Schema:
    """The description is for editors, and its parts are for the reference."""
    parts = _DOCSTRING.fullmatch(docstring)
    assert parts  # every part of the pattern is optional
    meaning = parts["meaning"]
    found = {
        "description": docstring,
        "x-meaning": meaning[:1].upper() + meaning[1:] if parts["unit"] else meaning,
        "x-unit": parts["unit"],
        "x-default": parts["default"],
    }
    return {key: value for key, value in found.items() if value}


def _as_written(value: Any) -> Any:
    if isinstance(value, Distribution) and value.is_constant:
        return value.expectation
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_unset=True)
    return list(value) if isinstance(value, tuple) else value


def _in_words(class_name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", class_name).capitalize()


@cache
def _docstrings(model: type[Model]) -> dict[str, str]:
    """Of its keys. pydantic could read them, but every start of hullwise would pay for it."""
    found = {}
    for each in reversed(model.__mro__[: model.__mro__.index(Model)]):
        (definition,) = ast.parse(inspect.getsource(each)).body
        assert isinstance(definition, ast.ClassDef)
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = " ".join(text.split())
    return found
