"""What past inspections saw."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import Field, model_validator

from hullwise.errors import Problem
from hullwise.schema import Fault, Model, Name, NonNegative, Number, Positive, refuse

Outcome = Literal["nothing found", "found", "measured", "failed"]
SURVEY_YEARS = 0.25
"""Findings this close to each other count as one survey."""


@dataclass(frozen=True)
class RowOrigin(Problem):
    """Where a finding stands, with the place of each of its keys."""

    columns: Mapping[str, tuple[str | None, str | None]] = field(
        default_factory=dict, compare=False
    )
    """By key: its column's letters in a workbook, or else what to call it."""
    lines: Mapping[str, int | None] = field(default_factory=dict, compare=False)
    """Of the keys that are not on the row's own line."""
    whole: "Finding | None" = field(default=None, compare=False)
    """The row for all members, where the finding was written out from one."""


def problem_at(origin: Problem, key: str | None, message: str) -> Problem:
    """A problem at the cell that gave a finding's `key`, or else at the finding's row."""
    cell, shown, line = origin.cell, origin.key, origin.line
    if isinstance(origin, RowOrigin) and key is not None and key in origin.columns:
        letters, shown = origin.columns[key]
        cell, line = letters and f"{letters}{line}", origin.lines.get(key, line)
    return Problem(message, origin.file, line, shown, origin.sheet, cell)


class Finding(Model):
    """One result on one member, at a `time` in years of service or on a `date`."""

    member_set: Name
    """The name of the set."""
    member: Name | None = None
    """Any name, or `all others`. Optional where the set has one member."""
    time: NonNegative | None = None
    """years: since entry into service. Give this or `date`."""
    date: datetime.date | None = None
    """The day of the inspection. The case needs `built`."""
    method: Name | None = None
    """The method that was used. A failure or a renewal needs none."""
    result: Outcome
    """What was seen."""
    size: Number | None = None
    """mm: the crack size or the wastage, for `measured`."""
    repaired: bool = False
    """Whether the member was repaired or renewed after this finding."""
    as_built_thickness: Positive | None = None
    """mm: of this plate. With the next two it sets the flags of a survey, and no risk."""
    renewal_thickness: Positive | None = None
    """mm: this plate's limit for renewal."""
    substantial_thickness: Positive | None = None
    """mm: below this, the plate's corrosion is substantial."""
    origin: Problem | None = Field(default=None, exclude=True, repr=False)
    """Where in a table the finding stands, for messages."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        if (self.time is None) == (self.date is None):
            faults.append((("time",), "a finding needs a time or a date. Give one of the two."))
        if self.result == "measured" and self.size is None:
            faults.append((("size",), "a measured finding needs its size or thickness. Add one."))
        if self.result != "measured" and self.size is not None:
            faults.append((("size",), "only a measured finding has one. Set result to measured."))
        if self.renewal_thickness and self.renewal_thickness >= (self.as_built_thickness or 0):
            message = "the renewal thickness needs an as-built thickness above it. Check the two."
            faults.append((("renewal_thickness",), message))
        renewal = self.result == "found" and self.repaired
        if self.result != "failed" and not renewal and self.method is None:
            faults.append((("method",), "this result needs the method that was used. Add it."))
        if faults:
            refuse(faults)
        return self
