"""One browser's work on one case: its edits, its plan and the optimum, until they are saved."""

import threading
from collections import deque
from dataclasses import replace
from pathlib import PurePosixPath

from hullwise.errors import InputError, Problem
from hullwise.files.plan import plan_table, read_plan
from hullwise.files.tables import table_bytes
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.changes import Changes
from hullwise.lifecycle.evaluator import evaluate
from hullwise.lifecycle.plan import Campaign, Choice, Plan
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.schedule import (
    design_faults,
    inspection_faults,
    inspection_step,
    schedule_of,
)
from hullwise.reports import wording
from hullwise.web import tasks
from hullwise.web.case_file import CaseFile
from hullwise.web.folder import Folder, version_of
from hullwise.web.jobs import Job, Jobs

_UNDOS = 200


def plan_name(case_name: str) -> str:
    """The file beside a case in which its plan is saved."""
    return str(PurePosixPath(case_name).with_suffix(".plan.csv"))


def plan_bytes(case: Case, plan: Plan) -> bytes:
    return table_bytes(".csv", *plan_table(case, plan))


class Draft:
    """Hold `lock` while using it."""

    def __init__(self, folder: Folder, name: str) -> None:
        self.folder, self.lock = folder, threading.Lock()
        self.job: Job | None = None
        self.policy_job: Job | None = None
        self.messages: list[str] = []
        """For the next page that is shown."""
        self.open(name)

    def open(self, name: str) -> None:
        """Starts afresh from the files."""
        self.file = CaseFile.open(self.folder, name)
        self.plan: Plan | None = None
        self.history: deque[Plan | None] = deque(maxlen=_UNDOS)
        self.notes: list[Problem] = []
        """What was left out of the plan, and why."""
        self.revision = ""
        self.refusal = ""
        """Why it could not be saved."""
        self._plan_version = self.folder.version(plan_name(self.file.name))
        self._saved_plan: Plan | None = None
        self._plan_unread = bool(self._plan_version)
        self._case: Case | None = None
        self._forget()
        self.adopt(self.file)

    def _forget(self) -> None:
        """All that was worked out for the case as it stood."""
        for job in filter(None, (self.job, self.policy_job)):
            job.cancel()
        self.job = self.policy_job = None
        self.optimum: Result | None = None
        self.changes: Changes | None = None
        self._priced: tuple[Plan | None, Result] | None = None
        self._without: Result | None = None
        self.history.clear()

    def adopt(self, file: CaseFile) -> None:
        self.file, self._stamps = file, file.stamps()
        self.revision = version_of(f"{file.revision}{self._stamps}".encode())
        case = None if file.problems else file.case
        if case is None or case != self._case:
            self._forget()
        self._case = case
        if case and self._plan_unread:
            self._read_plan(case)
        elif case and self.plan is not None:
            self.plan, left_out = _carried(self.plan, case)
            self.notes += left_out

    def _read_plan(self, case: Case) -> None:
        try:
            loaded = read_plan(self.folder.path(plan_name(self.file.name)), case, earlier=True)
        except InputError as error:
            self.notes = [*error.problems, Problem("The saved plan could not be read.")]
            return
        self._plan_unread = False
        self.plan = self._saved_plan = loaded.plan
        self.notes = list(loaded.warnings)

    @property
    def unsaved(self) -> bool:
        return self.file.edited or self.plan not in (None, self._saved_plan)

    @property
    def versions(self) -> dict[str, str]:
        return {self.file.name: self.file.version, plan_name(self.file.name): self._plan_version}

    @property
    def overtaken(self) -> bool:
        """Whether the case or its plan has changed on disk since they were opened."""
        return any(self.folder.version(name) != seen for name, seen in self.versions.items())

    def follow_disk(self) -> None:
        """Its tables always count as they are now, and the case too unless work would be lost."""
        if not self.unsaved and self.overtaken:
            self.open(self.file.name)
        elif self.file.stamps() != self._stamps:
            self.adopt(self.file.reread())

    def collect(self) -> None:
        """Takes the plan that the planner has found since the last request."""
        if self.job and self.job.state == "done":
            planned: tasks.Planned = self.job.result
            self.optimum = replace(planned.result, case=self.file.case)
            self.job, self.changes, self._plan_unread = None, planned.changes, False
            self.use(self.optimum.plan)

    def start_planning(self, jobs: Jobs, strategy: str, previous: Plan | None) -> None:
        if self.job:
            self.job.cancel()
        self.job = jobs.start("Planning", tasks.find_plan, self.file.case, strategy, previous, {})

    def start_policy(self, jobs: Jobs) -> None:
        if self.policy_job:
            self.policy_job.cancel()
        self.policy_job = jobs.start("Finding a policy", tasks.find_policy, self.file.case, {})

    def use(self, plan: Plan) -> None:
        if plan != self.plan:
            self.history.append(self.plan)
        self.plan, self._plan_unread = plan, False

    def undo(self) -> None:
        if self.history:
            earlier = self.history.pop()
            # Once a plan is saved, having none is a change like any other.
            self.plan = Plan() if earlier is None and self._saved_plan is not None else earlier

    def set_cell(self, member_set: str, step: int, choice: Choice | None) -> None:
        case = self.file.case
        schedule = schedule_of(case, Plan() if self.plan is None else self.plan)
        visits = {k: each for k, each in schedule.visits.get(member_set, {}).items() if k != step}
        visits |= {step: choice} if choice else {}
        self.use(replace(schedule, visits={**schedule.visits, member_set: visits}).as_plan(case))

    @property
    def result(self) -> Result:
        """Of the plan as it stands."""
        if self.optimum and self.plan == self.optimum.plan:
            return self.optimum
        if self._priced is None or self._priced[0] != self.plan:
            self._priced = self.plan, evaluate(self.file.case, self.plan)
        known = self.optimum.baselines if self.optimum else {}
        # What the rules cost is known only for the optimum.
        return replace(
            self._priced[1], baselines={k: known[k] for k in known if k != "without_rules"}
        )

    @property
    def without(self) -> Result:
        """Of no inspection."""
        self._without = self._without or evaluate(self.file.case)
        return self._without

    def save(self, *, as_copy: bool = False) -> list[str]:
        """Gives the names of the files that were written."""
        file, contents = self.file, {}
        wanted = as_copy or self.plan != self._saved_plan
        plan = plan_bytes(file.case, self.plan) if wanted and self.plan is not None else None
        if as_copy:
            file = file.saved_as(self.folder.add(file.name, file.content))
        elif file.edited:
            contents[file.name] = file.content
        beside = plan_name(file.name)
        if plan is not None:
            contents[beside] = plan
        self.folder.save(contents, {beside: ""} if as_copy else self.versions)
        if not as_copy:
            self.file, self._saved_plan = file.saved_as(file.name), self.plan
            self._plan_version = self._plan_version if plan is None else version_of(plan)
            self.notes, self.refusal = [], ""
        return list(dict.fromkeys([file.name] * as_copy + list(contents)))


def _carried(plan: Plan, case: Case) -> tuple[Plan, list[Problem]]:
    """What a changed case still allows of a plan, and a note on each part that it does not."""
    campaigns, notes = [], []
    for campaign in plan:
        when = f"year {wording.year(campaign.time)}"
        try:
            inspection_step(case, campaign.time)
        except ValueError:
            why = "is now past" if case.clock.is_past(campaign.time) else "is no longer on the grid"
            notes.append(f"The campaign of {when} {why}, and was taken out of the plan.")
            continue
        lost = [each for each in campaign.inspections if any(inspection_faults(case, each))]
        notes += [
            f"The case no longer allows {each.choice} on {each.member_set}, so it was taken out "
            f"of {when}."
            for each in lost
        ]
        kept = tuple(each for each in campaign.inspections if each not in lost)
        campaigns += [Campaign(campaign.time, kept)] if kept or not lost else []
    designs = dict(plan.designs)
    for name, design in plan.designs.items():
        if any(design_faults(case, name, design)):
            notes.append(f"{name} no longer has the design {designs.pop(name)}.")
    carried = schedule_of(case, Plan(tuple(campaigns), designs)).as_plan(case)
    return carried, list(map(Problem, notes))
