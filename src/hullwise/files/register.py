"""A register: a table with one row for each member set, which overrides a template by column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem, nearest, unknown
from hullwise.files.register_headers import Headers, Slot
from hullwise.files.spelling import as_spelt_in, spare_columns
from hullwise.files.tables import Column, Row, Table, TableOptions, read_table
from hullwise.files.tables.header import folded
from hullwise.files.templates import Template, value_at
from hullwise.lifecycle.case_checks import MAX_SETS
from hullwise.lifecycle.member_set import MemberSet
from hullwise.schema import KeyPath

_NAME = Column("member_set", "text", ("name", "set", "hot spot", "item", "id"), required=True)
_NO_VALUE = ("-", "–", "—", "n/a")


@dataclass(frozen=True)
class Entry:
    """One row."""

    name: str
    row: Row
    template: Template | None
    """None where the row cannot be used, which has been reported."""
    values: dict[str, Any] = field(default_factory=dict)
    columns: Mapping[KeyPath, str] = field(default_factory=dict)
    """By path in the set, the column that could give the value, whether or not it does here."""


@dataclass
class Register:
    entries: list[Entry]
    errors: list[Problem]
    warnings: list[Problem]


def read_register(
    path: Path,
    options: TableOptions,
    templates: Mapping[str, Template | None],
    methods: Sequence[str],
) -> Register:
    headers = {name: Headers(each.data, methods) for name, each in templates.items() if each}

    def resolve(header: str) -> Column | None:
        slots = [slot for each in headers.values() for slot in each.meanings(header)]
        kinds, units = {slot.kind for slot in slots}, {slot.unit for slot in slots}
        if not slots:
            return None
        kind = kinds.pop() if len(kinds) == 1 else "number_or_text"
        return Column(header, kind, unit=units.pop() if len(units) == 1 else None)

    several = len(templates) > 1
    table = read_table(
        path,
        (_NAME, Column("template", "text", ("template name",), required=several)),
        options,
        resolve=resolve,
        keep_bad_rows=True,
        sheet_names=("register", "member sets"),
    )
    if not table.rows:
        raise InputError(table.problem(None, "holds no member sets. Add rows below the header."))
    if len(table.rows) > MAX_SETS:
        message = f"{len(table.rows):,} rows are over the limit of {MAX_SETS:,} sets. Use fewer."
        raise InputError(table.problem(None, message))
    reader = _Reader(table, templates, headers, methods, warnings=list(table.warnings))
    entries = [entry for row in table if (entry := reader.entry(row))]
    if len(headers) == len(templates):  # else a column may belong to the template at fault
        reader.report_spare_columns()
    return Register(entries, reader.errors, reader.warnings)


@dataclass
class _Reader:
    table: Table
    templates: Mapping[str, Template | None]
    headers: Mapping[str, Headers]
    methods: Sequence[str]
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def _columns(self) -> list[str]:
        return [name for name in self.table.columns if name not in ("member_set", "template")]

    def entry(self, row: Row) -> Entry | None:
        self.errors += row.problems
        if (name := row["member_set"]) is None:
            return None
        wanted = as_spelt_in(self.templates, row["template"] or next(iter(self.templates)))
        if wanted not in self.templates:
            self.errors.append(row.problem("template", unknown("template", wanted, self.templates)))
        template = self.templates.get(wanted)
        if template is None or row.problems:
            return Entry(name, row, None)
        others = [column for column in self.table.columns if column != "member_set"]
        if others and all(row.cell(column) is None for column in others):
            message = (
                f"'{name}' stands alone in its row, and was taken as a set with the template's "
                "values. If it is a heading or a remark, remove it; if not, give its count."
            )
            self.warnings.append(row.problem("member_set", message))
        errors_before = len(self.errors)
        values: dict[str, Any] = {}
        columns: dict[KeyPath, str] = {}
        for column, slot in self._slots(row, template):
            path: KeyPath = slot.path
            if slot.random and self._is_filled(row, column):
                path = self._path_of_number(row, column, slot, template)
            if not self._is_filled(row, column):
                columns.setdefault(path, column)
                if (cell := row.cell(column)) is not None and str(cell).lower() not in _NO_VALUE:
                    message = (
                        f"'{cell}' was taken as empty, which leaves the value to the template."
                    )
                    self.warnings.append(row.problem(column, message))
            elif _put(values, path, self._value(row[column], slot)):
                columns[path] = column
            else:
                message = f"another column gives {slot.dotted} in this row too. Keep one."
                self.errors.append(row.problem(column, message))
        usable = len(self.errors) == errors_before
        return Entry(name, row, template if usable else None, values, columns)

    @staticmethod
    def _is_filled(row: Row, column: str) -> bool:
        return row[column] is not None and str(row[column]).lower() not in _NO_VALUE

    def _slots(self, row: Row, template: Template) -> Iterator[tuple[str, Slot]]:
        for column in self._columns:
            slots = self.headers[template.name].meanings(column)
            if len(slots) == 1:
                yield column, slots[0]
            elif slots and self._is_filled(row, column):
                either = " or ".join(f"'{slot.dotted}'" for slot in slots)
                message = f"this may be {either}. Head the column with one of them."
                self.errors.append(self.table.problem(column, message))
            elif self._is_filled(row, column):
                message = f"the template '{template.name}' has no such value"
                if isinstance(row[column], str):
                    self.warnings.append(row.problem(column, f"{message}, so it was not used."))
                else:
                    remedy = "Empty the cell, or name another template."
                    self.errors.append(row.problem(column, f"{message}. {remedy}"))

    def _path_of_number(self, row: Row, column: str, slot: Slot, template: Template) -> KeyPath:
        """A number for a random quantity is its mean, or a constant where nothing gives scatter."""
        base = value_at(template.data, slot.path)
        parts = {
            each.path[-1]: row[other]
            for other in self._columns
            for each in self.headers[template.name].meanings(other)
            if each.path[:-1] == slot.path and self._is_filled(row, other)
        }
        if parts.get("dist", value_at(base, ("dist",))) == "uniform":
            message = f"a uniform quantity has no mean to set. Give {slot.dotted}.min and .max."
            self.errors.append(row.problem(column, message))
        if base is None and parts.get("cov", parts.get("sd")) and "dist" not in parts:
            message = (
                f"this has a spread but no distribution. Add a column '{slot.dotted}.dist' with a "
                "name such as lognormal or weibull, or give the distribution in the template."
            )
            self.errors.append(row.problem(column, message))
        if parts or isinstance(base, Mapping):
            return (*slot.path, "mean")
        if base is None:
            message = (
                "this was taken as a constant, with no scatter. To make it a mean, give "
                f"{slot.dotted} a distribution in the template '{template.name}', or add columns "
                "for its dist and cov; to confirm a constant, give it a number in the template."
            )
            self.warnings.append(row.problem(column, message))
        return slot.path

    def _value(self, value: Any, slot: Slot) -> Any:
        if slot.path == ("methods",):
            text = str(value)
            whole = as_spelt_in(self.methods, text) in self.methods
            parts = [text] if whole else re.split(r"[;\n]" if ";" in text else r"[,\n]", text)
            return [as_spelt_in(self.methods, part.strip()) for part in parts if part.strip()]
        alike = [word for word in slot.words if folded(word) == folded(str(value))]
        return alike[0] if len(alike) == 1 else value

    def report_spare_columns(self) -> None:
        absent: dict[str, str] = {}
        for headers in self.headers.values():
            given = {slot for column in self._columns for slot in headers.meanings(column)}
            absent |= {h: slot.dotted for h, slot in headers.spellings.items() if slot not in given}
        if "template" not in self.table.columns:
            absent["template"] = "template"
        errors, warnings = spare_columns(self.table, absent)
        self.errors += errors
        self.warnings += warnings
        reported = {problem.key for problem in errors}
        for header in self.table.others:
            start, dot, _ = header.lower().partition(".")
            if dot and nearest(start, MemberSet.model_fields) == start and header not in reported:
                message = unknown("path", header, dict.fromkeys(absent.values()))
                self.errors.append(self.table.problem(header, message))


def _put(values: dict[str, Any], path: KeyPath, value: Any) -> bool:
    """False where the place is taken."""
    node: Any = values
    for step in path[:-1]:
        if not isinstance(node := node.setdefault(step, {}), dict):
            return False
    if path[-1] in node:
        return False
    node[path[-1]] = value
    return True
