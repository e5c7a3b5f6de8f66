"""What past inspections saw."""

import datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from hullwise.errors import Problem
from hullwise.schema import Fault, Model, Name, NonNegative, Number, refuse


class Finding(Model):
    """One result on one member, at a `time` in years of service or on a `date`."""

    member_set: Name
    member: Name | None = None
    """Optional where the set has one member."""
    time: NonNegative | None = None
    date: datetime.date | None = None
    method: Name | None = None
    result: Literal["nothing found", "found", "measured", "failed"]
    size: Number | None = None
    """mm, for `measured`."""
    repaired: bool = False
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
        if self.result != "failed" and self.method is None:
            faults.append((("method",), "this result needs the method that was used. Add it."))
        if faults:
            refuse(faults)
        return self
