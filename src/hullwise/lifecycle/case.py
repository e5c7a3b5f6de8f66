"""The case: one asset, with all that is needed to plan it."""

import datetime
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from hullwise.errors import Problem
from hullwise.inspection.findings import Finding
from hullwise.inspection.methods import Method
from hullwise.lifecycle import case_checks
from hullwise.lifecycle.campaigns import Campaigns
from hullwise.lifecycle.clock import Clock, years_between
from hullwise.lifecycle.member_set import MemberSet
from hullwise.lifecycle.plan import Choice
from hullwise.lifecycle.system.schema import System
from hullwise.schema import (
    Count,
    Fault,
    KeyPath,
    Model,
    Name,
    NonNegative,
    Number,
    Positive,
    refuse,
)

FORMAT = 1


def _fraction(value: object) -> object:
    """Lets a month be written 1/12."""
    if isinstance(value, str) and "/" in value and len(value) < 12:
        try:
            return float(Fraction(value.replace(" ", "")))
        except (ValueError, ZeroDivisionError):
            return value
    return value


def _not_a_number(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError(f"{value} is not a date. Write it as year-month-day: 2011-06-30.")
    return value


Date = Annotated[datetime.date, BeforeValidator(_not_a_number)]


def _unlocated(path: KeyPath, message: str) -> Problem:
    return Problem(message, key=".".join(map(str, path)) or None)


@dataclass(frozen=True)
class Origin:
    """Where a case was read from. It takes no part in comparing cases."""

    locate: Callable[[KeyPath, str], Problem] = field(default=_unlocated, compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False)


class Case(Model):
    """One asset. Times are in years since it entered service, and sizes in mm."""

    format: Count = FORMAT
    """The version of the case format."""
    name: Name = "Unnamed asset"
    """The asset's name in results and reports."""
    service_life: Annotated[Positive, Field(le=500)]
    """years: from entry into service to the end of the horizon."""
    age: NonNegative | None = None
    """years: today. Default: 0, or the years from `built` to `as_of`."""
    built: Date | None = None
    """The day of entry into service. It puts dates on findings, plans and results."""
    as_of: Date | None = None
    """Today's date, in place of `age`. It needs `built`."""
    time_step: Annotated[Positive, BeforeValidator(_fraction)] = 1.0
    """years: the planning grid, of which `service_life` is a multiple. A month is 1/12."""
    discount_rate: Annotated[Number, Field(gt=-0.5, le=100)] = 0.0
    """per year: the real rate, so 0.05 for 5 %."""
    currency: Name | None = None
    """A label for all costs."""
    campaigns: Campaigns = Campaigns()
    """The cost of opening the asset up, and the rules for when."""
    methods: dict[Name, Method]
    """The ways to inspect, by name."""
    member_sets: dict[Name, MemberSet]
    """The groups of like members, by name."""
    findings: tuple[Finding, ...] = ()
    """What past inspections saw."""
    system: System | None = None
    """Which failures of members lose the whole structure."""

    _origin: Origin = PrivateAttr(default=Origin())

    @field_validator("format")
    @classmethod
    def _check_format(cls, value: int) -> int:
        if value > FORMAT:
            raise ValueError(f"this hullwise reads formats up to {FORMAT}. Upgrade hullwise.")
        return value

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        return case_checks.between_keys(cls, data)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if faults := list(case_checks.between_values(self)):
            refuse(faults)
        return self

    @cached_property
    def clock(self) -> Clock:
        age = self.age or 0.0
        if self.built and self.as_of:
            age = years_between(self.built, self.as_of)
        step = self.service_life / max(round(self.service_life / self.time_step), 1)
        return Clock(self.service_life, step, age, self.discount_rate, self.built)

    @property
    def origin(self) -> Origin:
        return self._origin

    def read_from(self, origin: Origin) -> Self:
        """The same case, with its messages located in the files that it came from."""
        copy = self.model_copy()
        copy._origin = origin
        return copy

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with these top-level keys replaced."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return self.model_validate({**given, **changes}).read_from(self._origin)

    def problem(self, path: KeyPath, message: str) -> Problem:
        return self._origin.locate(path, message)

    def method_names(self, member_set: str) -> tuple[str, ...]:
        """The methods that a plan may use on the set."""
        names = self.member_sets[member_set].methods
        return tuple(self.methods if names is None else dict.fromkeys(names))

    def method_on(self, member_set: str, method: str) -> Method:
        """The method as it works on that set."""
        access = self.member_sets[member_set].access.get(method)
        return access.applied_to(self.methods[method]) if access else self.methods[method]

    def choices(self, member_set: str) -> list[Choice]:
        """Every way in which a plan may inspect the set."""
        members = self.member_sets[member_set]
        return [
            Choice(method, repair, threshold)
            for method in self.method_names(member_set)
            for repair in (None, *members.repair_options)
            for threshold in dict.fromkeys((None, *members.threshold_options))
            if threshold is None or threshold != members.repair_for(repair, None).above
        ]
