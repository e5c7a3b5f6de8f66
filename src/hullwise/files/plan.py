"""Plans as tables: a row for each inspection, each campaign without one, and each design."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from hullwise.errors import InputError, Problem
from hullwise.files.causes import once_for_each_cause
from hullwise.files.spelling import as_spelt_in, spare_columns
from hullwise.files.tables import Column, Row, TableOptions, read_table, write_table
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Choice, Inspection, Plan
from hullwise.lifecycle.schedule import (
    Schedule,
    design_faults,
    inspection_faults,
    inspection_step,
    schedule_of,
)

COLUMNS = (
    Column("time", "number", ("year", "age", "years", "year of service"), unit="years"),
    Column("date", "date", ("campaign date", "inspection date")),
    Column("member_set", "text", ("set", "member sets"), required=True, may_be_empty=True),
    Column("method", "text", ("inspection method",), required=True, may_be_empty=True),
    Column("repair", "text", ("repair option",)),
    Column("threshold", "number", ("repair threshold",), unit="mm"),
    Column("design"),
)
_INSPECTION = ("member_set", "method", "repair", "threshold")


@dataclass(frozen=True)
class LoadedPlan:
    plan: Plan
    warnings: tuple[Problem, ...]


def load_plan(path: str | PathLike[str], case: Case, options: TableOptions | None = None) -> Plan:
    """The plan in a CSV, TSV or XLSX file. Doubts about the table become Python warnings."""
    loaded = read_plan(path, case, options)
    for warning in loaded.warnings:
        warnings.warn(str(warning), stacklevel=2)
    return loaded.plan


def read_plan(
    path: str | PathLike[str],
    case: Case,
    options: TableOptions | None = None,
    *,
    earlier: bool = False,
) -> LoadedPlan:
    """The plan and the warnings on its table. An InputError lists all that is wrong with it.

    A plan that was made `earlier` may hold rows that are past, or that name what the case no
    longer has. Those are left out, with a warning.
    """
    table = read_table(Path(path), COLUMNS, options, keep_bad_rows=True, sheet_names=("plan",))
    absent = {column.name: column.name for column in COLUMNS if column.name not in table.columns}
    errors, unused = spare_columns(table, absent)
    if table.rows and not {"time", "date", "design"}.intersection(table.columns):
        message = "there is no column 'time' or 'date'. Add one of them."
        raise InputError(errors or table.problem(None, message))
    reader = _Reader(case, earlier, errors)
    for row in table:
        reader.read(row)
    if reader.errors:
        raise InputError(once_for_each_cause(reader.errors))
    notes = (*table.warnings, *unused, *once_for_each_cause(reader.left_out))
    schedule = Schedule(reader.visits, reader.designs, frozenset(reader.steps))
    return LoadedPlan(schedule.as_plan(case), notes)


@dataclass
class _Reader:
    case: Case
    earlier: bool
    errors: list[Problem]
    left_out: list[Problem] = field(default_factory=list)
    visits: dict[str, dict[int, Choice]] = field(default_factory=dict)
    designs: dict[str, str] = field(default_factory=dict)
    steps: set[int] = field(default_factory=set)
    lines: dict[tuple[str, int | None], int] = field(default_factory=dict)

    def read(self, row: Row) -> None:
        self.errors += row.problems
        if row["design"] is not None:
            self._design(row)
            return
        if not row.problems and all(value is None for value in row.values.values()):
            self.left_out.append(row.problem(None, "this row plans nothing, and was not read."))
            return
        step, inspection = self._step(row), self._inspection(row)
        if step is None:
            return
        self.steps.add(step)
        if inspection and self._is_first(row, inspection.member_set, step):
            self.visits.setdefault(inspection.member_set, {})[step] = inspection.choice

    def _fail(self, row: Row, column: str, message: str) -> None:
        self.errors.append(row.problem(column, message))

    def _allowed(self, row: Row, faults: Iterator[tuple[str, str]]) -> bool:
        found = list(faults)
        for column, message in found:
            if self.earlier:
                self.left_out.append(row.problem(column, f"{message} The row was left out."))
            else:
                self._fail(row, column, message)
        return not found

    def _is_first(self, row: Row, name: str, step: int | None) -> bool:
        first = self.lines.setdefault((name, step), row.line)
        if first != row.line:
            what = "has a design" if step is None else "is inspected at this time"
            self._fail(row, "member_set", f"'{name}' {what} in row {first} already. Keep one.")
        return first == row.line

    def _design(self, row: Row) -> None:
        for column in ("time", "date", "method", "repair", "threshold"):
            if row[column] is not None:
                message = f"a design has no {column}. Give the design a row of its own."
                self._fail(row, column, message)
        if row["member_set"] is None:
            self._fail(row, "member_set", "a design needs its member set. Give it.")
            return
        name = as_spelt_in(self.case.member_sets, row["member_set"])
        members = self.case.member_sets.get(name)
        design = as_spelt_in(members.designs if members else (), row["design"])
        allowed = self._allowed(row, design_faults(self.case, name, design))
        if allowed and self._is_first(row, name, None):
            self.designs[name] = design

    def _step(self, row: Row) -> int | None:
        clock, time, date = self.case.clock, row["time"], row["date"]
        column = "date" if time is None and "date" in row.values else "time"
        if (moment := row[column]) is None:
            if not row.problems:
                self._fail(row, column, "this row has no time or date. Give one in every row.")
            return None
        try:
            if self.earlier and clock.is_past(moment):
                message = "this is past, so the row was left out. Record what it found as findings."
                self.left_out.append(row.problem(column, message))
                return None
            step = inspection_step(self.case, moment)
            if time is not None and date is not None:
                column = "date"
                if date != clock.date_of(clock.times[step]) and clock.step_of(date) != step:
                    label = clock.label(clock.times[step])
                    raise ValueError(f"{date} disagrees with the time, {label}. Empty one cell.")
        except ValueError as error:
            self._fail(row, column, str(error))
            return None
        return step

    def _inspection(self, row: Row) -> Inspection | None:
        if all(row[column] is None for column in _INSPECTION):
            return None
        if absent := [column for column in ("member_set", "method") if row[column] is None]:
            for column in absent:
                if row.cell(column) is None:  # a broken cell is reported already
                    self._fail(row, column, f"an inspection needs its {column}. Give it.")
            return None
        name = as_spelt_in(self.case.member_sets, row["member_set"])
        members = self.case.member_sets.get(name)
        repair = row["repair"] and as_spelt_in(
            members.repair_options if members else (), row["repair"]
        )
        method = as_spelt_in(self.case.methods, row["method"])
        inspection = Inspection(name, method, repair, row["threshold"])
        return inspection if self._allowed(row, inspection_faults(self.case, inspection)) else None


def plan_table(case: Case, plan: Plan) -> tuple[list[str], list[list[object]]]:
    """The header and the rows of a plan file. Columns that no row uses are left out."""
    plan = schedule_of(case, plan).as_plan(case)
    records: list[dict[str, object]] = [
        {"member_set": name, "design": design} for name, design in plan.designs.items()
    ]
    for campaign in plan:
        time = int(campaign.time) if campaign.time.is_integer() else campaign.time
        when: dict[str, object] = {"time": time, "date": case.clock.date_of(time)}
        records += [when | vars(each) for each in campaign.inspections] or [when]
    used = {name for record in records for name, value in record.items() if value is not None}
    used |= {"time", "member_set", "method"}
    header = [column.name for column in COLUMNS if column.name in used]
    return header, [[record.get(name) for name in header] for record in records]


def save_plan(path: str | PathLike[str], case: Case, plan: Plan) -> None:
    """Writes CSV, TSV or XLSX, by the ending, in the form that `load_plan` reads."""
    write_table(Path(path), *plan_table(case, plan), sheet="Plan")
