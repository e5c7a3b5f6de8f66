"""What to look over before trusting a case: its warnings, and the values that it was given."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from hullwise.errors import Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.plausibility import doubts
from hullwise.lifecycle.rules import class_cycle
from hullwise.sources import Default


@dataclass(frozen=True)
class Supplied:
    default: Default
    used_by: tuple[str, ...]
    """Names of member sets and methods, or `campaigns`."""

    def to_dict(self) -> dict[str, Any]:
        return self.default.to_dict() | {"used_by": list(self.used_by)}


def supplied_defaults(case: Case) -> list[Supplied]:
    """Each value that a model or a preset supplied, once, the assumed ones first."""
    users: dict[Default, dict[str, None]] = {}
    for name, record in (*case.member_sets.items(), *case.methods.items()):
        for default in _defaults_within(record):
            users.setdefault(default, {})[name] = None
    if case.campaigns.preset:
        for window in class_cycle()["windows"]:
            span = f"{window['opens']:g} to {window['closes']:g}"
            default = Default(window["name"], span, window["source"], "years into each cycle")
            users[default] = {"campaigns": None}
    supplied = [Supplied(default, tuple(names)) for default, names in users.items()]
    return sorted(supplied, key=lambda each: not each.default.assumed)


def _defaults_within(value: object) -> Iterator[Default]:
    if callable(own := getattr(value, "defaults", None)):
        yield from own()  # a model answers for its parts
        return
    if isinstance(value, BaseModel):
        value = [getattr(value, key) for key in type(value).model_fields]
    elif isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for part in value:
            yield from _defaults_within(part)


def warnings_of(case: Case, progress: Progress = quiet) -> list[Problem]:
    """Those of its files, what is legal but implausible, and findings that the model doubts."""
    found = list(doubts(case))
    surveyed = dict.fromkeys(finding.member_set for finding in case.findings)
    for done, name in enumerate(surveyed):
        progress("Weighing the findings", done / len(surveyed))
        found += CompiledSet(case, name).doubts
    return list(dict.fromkeys([*case.origin.warnings, *(case.problem(*each) for each in found)]))
