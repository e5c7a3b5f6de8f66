"""What the JSON API takes and gives."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from hullwise.errors import InputError, Problem
from hullwise.files.tables import TableOptions
from hullwise.lifecycle import plan as plans
from hullwise.lifecycle.case import Case
from hullwise.web.jobs import State
from hullwise.web.tasks import ReportFormat


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Change(Record):
    path: list[str | int] = Field(min_length=1, max_length=20, examples=[["campaigns", "cost"]])
    """The keys that lead to a value of the case file. Lists count from 0."""
    value: Any
    """null removes the key."""


class Inspection(Record):
    member_set: str
    method: str
    repair: str | None = None
    threshold: float | None = None


class Campaign(Record):
    time: float | None = None
    """Years of service."""
    date: datetime.date | None = None
    """In place of `time`, for a case with dates."""
    inspections: list[Inspection] = []

    def on(self, case: Case) -> plans.Campaign:
        clock = case.clock
        try:
            steps = {clock.step_of(at) for at in (self.time, self.date) if at is not None}
        except ValueError as error:
            raise InputError(Problem(str(error), key="plan")) from None
        if len(steps) != 1:
            message = "a campaign needs a time or a date, and where it has both they must agree."
            raise InputError(Problem(message, key="plan"))
        inspections = (plans.Inspection(**each.model_dump()) for each in self.inspections)
        return plans.Campaign(float(clock.times[steps.pop()]), tuple(inspections))


class Named(Record):
    file: str = Field(examples=["tanker/case.yaml"])
    """From the served folder."""


class Varied(Named):
    changes: list[Change] = []
    """They hold for this request, and are written only by a request to save."""


class Adapting(Varied):
    time_limit: float | None = None
    seed: int = 0
    unseen_repairs: bool = True


class OnCase(Varied):
    plan: list[Campaign] | None = None
    """As a result gives it."""
    designs: dict[str, str] = {}
    """The design that the plan chooses for a set."""

    def plan_on(self, case: Case) -> plans.Plan | None:
        if self.plan is None and not self.designs:
            return None
        return plans.Plan(tuple(each.on(case) for each in self.plan or ()), self.designs)


class Planning(OnCase):
    """`plan` is an earlier plan: the result then tells what changed, under `previous`."""

    strategy: str = "optimal"
    intervals: list[float] | None = None
    inspections: int | None = Field(None, ge=0)
    gap: float | None = None
    time_limit: float | None = None


class Reporting(OnCase):
    format: ReportFormat = "html"
    as_of: datetime.date | None = None
    """Today's date, for the calendar of a case without `built`."""


class Saving(OnCase):
    version: str
    """That of the case when it was read."""
    plan_version: str = ""
    """That of its saved plan, if it has one and `plan` is given."""


class Ranking(Named):
    as_of: datetime.date | None = None
    """Default: today."""
    regime: Literal["paris", "tokyo"] = "paris"
    options: TableOptions | None = None


class Problems(Record):
    problems: list[Problem]


class Contents(Record):
    cases: dict[str, str]
    """The asset's name, by file."""
    ship_lists: list[str]
    examples: list[str]


class CaseState(Named):
    version: str
    data: dict[str, Any] | None
    """The case file as it is written; null where it is not YAML."""
    files: dict[str, str]
    """The version of each file that it reads. Empty for one that is missing."""
    problems: list[Problem]
    """Why it cannot be planned."""
    plan: list[Campaign] | None
    """The saved plan."""
    designs: dict[str, str]
    plan_version: str
    plan_notes: list[Problem]
    """What was left out of the saved plan, and why."""


class JobState(Record):
    id: str
    state: State
    stage: str
    fraction: float
    """Of the stage."""
    failure: Literal["input", "targets", "defect"] | None
    """`targets` says that no plan was found that meets them."""
    problems: list[Problem]
