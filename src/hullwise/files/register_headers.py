"""The headers under which a register may give each value of a template, found from the schema."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from hullwise.files.tables import Kind
from hullwise.files.tables.header import folded
from hullwise.lifecycle.member_set import MemberSet
from hullwise.probability.distributions import Distribution

_DEEPEST = 6
_KINDS: dict[Any, Kind] = {float: "number", int: "integer", bool: "yes_no", str: "text"}


@dataclass(frozen=True)
class Slot:
    """A value of a member set that a cell can hold."""

    path: tuple[str, ...]
    kind: Kind
    unit: str | None = None
    words: tuple[str, ...] = ()
    """The only texts that it takes, where there is such a list."""
    random: bool = False

    @property
    def dotted(self) -> str:
        return ".".join(self.path)


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "register_headers.toml").read_text(encoding="utf-8"))


class Headers:
    """What each header means for one template."""

    def __init__(self, template: Mapping[str, Any], methods: Sequence[str]) -> None:
        model = _mapping(template.get("deterioration")).get("model")
        walk = _Walk(methods, model)
        self.slots = [Slot(("methods",), "text"), *walk.record(MemberSet, (), template)]
        self._by_header: dict[str, list[Slot]] = {}
        self.spellings: dict[str, Slot] = {}
        for slot in self.slots:
            for header in _plain_headers(slot):
                self._by_header.setdefault(folded(header), []).append(slot)
                self.spellings[header] = slot
        for slot in self.slots:
            self._by_header[folded(slot.dotted)] = [slot]
            self.spellings[slot.dotted] = slot

    def meanings(self, header: str) -> list[Slot]:
        return list(dict.fromkeys(self._by_header.get(folded(header), ())))


def _plain_headers(slot: Slot) -> Iterator[str]:
    """The ends of its path, and their synonyms. A design or another repair needs the whole path."""
    path, part = slot.path, ""
    if path[0] in ("designs", "repair_options") or "deterioration" in path[1:]:
        return
    if len(path) > 2 and path[-1] in Distribution.model_fields:
        path, part = path[:-1], path[-1]
    names = [" ".join(path[start:]) for start in range(len(path))]
    if path[0] == "access":  # a bare "cost" or "median" would be anybody's guess
        names = names[:2]
    names = [name for name in names if name not in _vocabulary()["never_alone"]]
    synonyms = _vocabulary()["synonyms"]
    for name in names + synonyms.get(".".join(path), []):
        yield f"{name} {part}".strip()
        if part:
            yield f"{part} {name}"


def _mapping(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _alternatives(annotation: Any) -> list[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        return _alternatives(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [each for part in get_args(annotation) for each in _alternatives(part)]
    return [] if annotation is NoneType else [annotation]


def _unit(key: str) -> str | None:
    units: dict[str, list[str]] = _vocabulary()["units"]
    return next((unit for unit, ends in units.items() if key.endswith(tuple(ends))), None)


@dataclass(frozen=True)
class _Walk:
    methods: Sequence[str]
    own_model: object
    """Which a design or a repair has too, unless it names another."""

    def record(self, model: type[BaseModel], at: tuple[str, ...], given: Any) -> Iterator[Slot]:
        for name, info in model.model_fields.items():
            key = info.alias or name
            if len(at) < _DEEPEST and (key != "model" or at == ("repair",)):
                yield from self._field(info.annotation, (*at, key), _mapping(given).get(key))

    def _field(self, annotation: Any, at: tuple[str, ...], given: Any) -> Iterator[Slot]:
        types = _alternatives(annotation)
        models = [each for each in types if isinstance(each, type) and issubclass(each, BaseModel)]
        words = tuple(str(w) for t in types if get_origin(t) is Literal for w in get_args(t))
        kinds = {_KINDS[each] for each in types if each in _KINDS}
        if words or at[-1] in ("section", "pod"):  # a path, and the name of a preset
            kinds.add("text")
        if Distribution in models:
            yield Slot(at, "number", _unit(at[-1]), random=True)
            for part in self.record(Distribution, at, given):
                unit = _unit(at[-1]) if part.path[-1] in ("mean", "sd", "min", "max") else None
                yield Slot(part.path, part.kind, unit, part.words)
            return
        if kinds:
            kind = kinds.pop() if len(kinds) == 1 else "number_or_text"
            yield Slot(at, kind, _unit(at[-1]), words)
        if len(models) > 1:
            fallback = self.own_model if at[-1] == "deterioration" else None
            tag = _mapping(given).get("model", fallback)
            models = [each for each in models if tag in _tags(each)]
        if models and at[-1] != "section":
            yield from self.record(models[0], at, given)
        for each in types:
            if get_origin(each) is dict:
                for name in self.methods if at == ("access",) else _mapping(given):
                    entry = _mapping(given).get(name)
                    yield from self._field(get_args(each)[1], (*at, name), entry)


def _tags(model: type[BaseModel]) -> tuple[Any, ...]:
    tag = model.model_fields.get("model")
    return get_args(tag.annotation) if tag else ()
