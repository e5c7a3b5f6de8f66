"""What past inspections saw."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import Field, model_validator

from hullwise.errors import Problem
from hullwise.schema import Fault, Model, Name, NonNegative, Number, Positive, refuse

Outcome = Literal["nothing found", "found", "measured", "failed"]


@dataclass(frozen=True)
class RowOrigin(Problem):
    """A finding's row in a table, which knows the cell of each of its keys."""

    columns: Mapping[str, tuple[str | None, str]] = field(default_factory=dict, compare=False)
    """By key: the column's letters, in a workbook, and its header."""


def problem_at(origin: Problem, key: str | None, message: str) -> Problem:
    """A problem at the cell that gave a finding's `key`, or else at the finding's row."""
    cell, header = origin.cell, origin.key
    if isinstance(origin, RowOrigin) and key in origin.columns:
        letters, header = origin.columns[key]
        cell = letters and f"{letters}{origin.line}"
    return Problem(message, origin.file, origin.line, header, origin.sheet, cell)


class Finding(Model):
    """One result on one member, at a `time` in years of service or on a `date`."""

    member_set: Name
    member: Name | None = None
    """Optional where the set has one member."""
    time: NonNegative | None = None
    date: datetime.date | None = None
    method: Name | None = None
    result: Outcome
    size: Number | None = None
    """mm, for `measured`."""
    repaired: bool = False
    as_built_thickness: Positive | None = None
    """mm, of this plate. With `renewal_thickness` it sets the flags of a survey, and no risk."""
    renewal_thickness: Positive | None = None
    origin: Problem | None = Field(default=None, exclude=True, repr=False)
    """Where in a table the finding stands, for messages."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        if (self.time is None) == (self.date is None):
            faults.append((("time",), "a finding needs a time or a date. Give one of the two."))
        if self.result == "measured" and self.size is None:
            faults.append((("size",), "a measured finding needs its size. Add it."))
        if self.result != "measured" and self.size is not None:
            faults.append((("size",), "only a measured finding has one. Set result to measured."))
        if self.renewal_thickness and self.renewal_thickness >= (self.as_built_thickness or 0):
            message = "this needs an as_built_thickness above it. Check the two."
            faults.append((("renewal_thickness",), message))
        renewal = self.result == "found" and self.repaired
        if self.result != "failed" and not renewal and self.method is None:
            faults.append((("method",), "this result needs the method that was used. Add it."))
        if faults:
            refuse(faults)
        return self
