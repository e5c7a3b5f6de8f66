"""Which sheet holds the table, and which of its columns are read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.tables.columns import NUMERIC, Column, columns_hint, option_hint
from hullwise.files.tables.grid import Sheet, cell_text, column_letters, quoted
from hullwise.files.tables.header import Header, Label, Match, find_header, folded
from hullwise.files.tables.units import factor
from hullwise.files.tables.values import unit_advice

Others = Literal["ignore", "warn", "refuse", "read"]
Resolver = Callable[[str], Column | None]
_LISTED = 12
_OWN_SHEETS = {"plan", "findings"}  # a report's workbook holds both, and they share columns
_NAMED_UNIT = re.compile(r"(?:\bin |\bunits?: ?|[(\[])([a-zμµ]+)", re.IGNORECASE)


def _listed(names: Sequence[str | None]) -> str:
    return ", ".join(map(quoted, names[:_LISTED])) + (", ..." if len(names) > _LISTED else "")


def choose_sheet(
    sheets: list[Sheet],
    columns: Sequence[Column],
    mapping: Mapping[str, str],
    preferred: Sequence[str],
) -> tuple[Sheet, Header, list[Problem]]:
    """The one sheet that fits. Any other that might hold rows of the table is named."""
    found = [(sheet, find_header(sheet, columns, mapping)) for sheet in sheets if sheet.rows]
    required = {column.name for column in columns if column.required}
    names = {folded(name) for name in preferred}

    def fit(entry: tuple[Sheet, Header]) -> tuple[bool, bool, bool, bool, int]:
        sheet, header = entry
        usable = required <= header.matches.keys() and bool(header.matches or not columns)
        named = usable and folded(sheet.name or "") in names
        has_rows = usable and len(sheet.rows) > header.last + 1
        return usable, usable and not sheet.hidden, named, has_rows, len(header.matches)

    best = max(found, key=fit)
    sheet, header = best
    score = fit(best)
    rivals = [entry for entry in found if entry is not best and fit(entry)[3]]
    if tied := [entry[0].name for entry in rivals if fit(entry) == score]:
        message = (
            f"the sheets {_listed([sheet.name, *tied])} all hold such a table. "
            f"Choose one, as in {option_hint('sheet', str(sheet.name))}."
        )
        raise InputError(Problem(message, file=sheet.file))
    warnings = []
    if sheet.hidden and len(sheets) > 1:
        warnings.append(sheet.problem("this sheet is hidden, and was read since no other fits."))
    if score[2]:
        rivals = [each for each in rivals if folded(each[0].name or "") not in _OWN_SHEETS - names]
    # A sheet that shares a column or two is another table.
    if close := [other.name for other, head in rivals if 2 * len(head.matches) > score[-1]]:
        message = (
            f"only this sheet was read, though there are such columns in {_listed(close)} too. "
            f"Choose with {option_hint('sheet', 'NAME')}."
        )
        warnings.append(sheet.problem(message))
    return sheet, header, warnings


@dataclass
class Layout:
    """The columns of a sheet, sorted into those that are read and the others."""

    sheet: Sheet
    header: Header
    mapping: Mapping[str, str]
    read: dict[str, tuple[Column, int, str]] = field(default_factory=dict)
    """By our name: the column, its place, and the unit that its header states."""
    others: dict[str, int] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def assign(self, columns: Sequence[Column], others: Others, resolve: Resolver | None) -> None:
        for column in columns:
            if matches := self.header.matches.get(column.name):
                self._take(column, matches)
        asked = {column.name for column in columns}
        for name in sorted(self.mapping.keys() - asked):
            self._take_mapped(name, asked, others, resolve)
        taken = {position for _, position, _ in self.read.values()}
        for position, text in enumerate(self.header.texts):
            if text and position not in taken and not self._resolve(position, others, resolve):
                repeated = text in self.others
                self.others[f"{text} ({column_letters(position)})" if repeated else text] = position
        absent = [column for column in columns if column.name not in self.read]
        explained = self._report_absent(absent)
        if others in ("warn", "refuse"):
            for text, position in self.others.items():
                if text not in explained:
                    message = unknown("column", text, [column.name for column in columns])
                    if others == "warn":
                        self.warnings.append(self._at(position, f"{message} It was not read."))
                    else:
                        self.errors.append(self._at(position, message))
        self._report_stray_units()
        self.read = dict(sorted(self.read.items(), key=lambda item: item[1][1]))

    def _at(self, position: int | None, message: str) -> Problem:
        return self.sheet.problem(message, self.sheet.lines[self.header.last], position)

    def _take(self, column: Column, matches: list[Match]) -> None:
        best, *rest = matches
        text, name = self.header.texts[best.position], column.name
        if rest and rest[0].rank == best.rank:
            letters = column_letters(best.position), column_letters(rest[0].position)
            message = (
                f"{quoted(text)} in column {letters[0]} and "
                f"{quoted(self.header.texts[rest[0].position])} in column {letters[1]} may both "
                f"be {name}. Rename one, or choose as in "
                f"{columns_hint(name, 'column ' + letters[0])}."
            )
            self.errors.append(self._at(rest[0].position, message))
        elif name not in self.mapping and (best.label.remark or (rest and best.rank[-1])):
            passed = f", and not {quoted(self.header.texts[rest[0].position])}" if rest else ""
            message = (
                f"{quoted(text)} was read as {name}{passed}. "
                f"To confirm or change that, give {columns_hint(name)}."
            )
            self.warnings.append(self._at(best.position, message))
        self._add(column, best.position, best.label)

    def _add(self, column: Column, position: int, label: Label) -> None:
        unit = self._unit(column, position, label) if column.kind in NUMERIC else label.unit
        self.read[column.name] = column, position, unit

    def _unit(self, column: Column, position: int, label: Label) -> str:
        """The unit to convert from, or none."""
        unit, name = label.unit or label.remark, column.name
        scale = factor(unit, column.unit) if unit else 1.0
        if label.guessed and (scale is None or column.unit is None):
            if unit == "%":
                message = f"{name} was not read as a percentage. If it is one, add (%) here."
                self.warnings.append(self._at(position, message))
            return ""
        if label.guessed and scale != 1:
            message = (
                f"{name} was read in '{unit}', as the title to its upper left says. "
                "Put the unit in this header to be sure."
            )
            self.warnings.append(self._at(position, message))
        if scale is not None:
            return label.unit
        if label.unit or factor(unit, None) is None:
            self.errors.append(self._at(position, unit_advice(unit, column)))
        elif name in self.mapping:
            message = f"'{unit}' is no known unit, so {name} was read in {column.unit}."
            self.warnings.append(self._at(position, message))
        else:
            hint = columns_hint(name, self.header.texts[position])
            message = f"{unit_advice(unit, column)} If it is in {column.unit} already, give {hint}."
            self.errors.append(self._at(position, message))
        return ""

    def _take_mapped(
        self, name: str, asked: set[str], others: Others, resolve: Resolver | None
    ) -> None:
        column = (resolve and resolve(name)) or (
            Column(name, "number_or_text") if others == "read" else None
        )
        if column is None:
            message = f"in --columns (in YAML, `columns`): {unknown('column', name, sorted(asked))}"
            self.errors.append(self.sheet.problem(message))
        elif name in self.header.matches:
            self._take(column, self.header.matches[name])
        else:
            self._report_absent([Column(name)])

    def _resolve(self, position: int, others: Others, resolve: Resolver | None) -> bool:
        labels = self.header.labels[position]
        # The name without its unit comes first, so that the unit is converted.
        for label in sorted(labels, key=lambda label: not label.unit):
            if resolve and (column := resolve(label.name)):
                break
        else:
            if others != "read":
                return False
            column, label = Column(self.header.texts[position], "number_or_text"), Label("")
        if column.name in self.read:
            first = column_letters(self.read[column.name][1])
            message = f"column {first} gives {column.name} already. Remove one of the two."
            self.errors.append(self._at(position, message))
        else:
            if label.remark:
                message = f"{quoted(self.header.texts[position])} was read as {column.name}."
                self.warnings.append(self._at(position, message))
            self._add(column, position, label)
        return True

    def _report_stray_units(self) -> None:
        """A title such as "All in inches", or a column of units, must not pass unnoticed."""
        sheet, stated = self.sheet, {}
        for index, row in enumerate(sheet.rows[: self.header.last]):
            for position, cell in enumerate(row):
                for match in _NAMED_UNIT.finditer(cell[:500] if isinstance(cell, str) else ""):
                    stated[match[1]] = sheet.lines[index], position
        for text, position in self.others.items():
            if folded(text).endswith(("unit", "units")):
                for index in range(len(sheet.rows) - 1, self.header.last, -1):
                    stated[cell_text(sheet.cell(index, position))[:20]] = (
                        sheet.lines[index],
                        position,
                    )
        for column, _, own in self.read.values():
            if column.unit and not own:
                unit = next((u for u in stated if factor(u, column.unit) not in (None, 1)), None)
                if unit:
                    message = (
                        f"'{unit}' is named here, but {column.name} was read in {column.unit}. "
                        f"If it is in '{unit}', add ({unit}) to its header."
                    )
                    self.warnings.append(sheet.problem(message, *stated[unit]))

    def _report_absent(self, absent: list[Column]) -> set[str]:
        """Gives the headers that were pointed out as likely misspellings."""
        spare = {
            folded(label.name): text
            for text, position in self.others.items()
            for label in self.header.labels[position]
        }
        explained = set()
        for column in absent:
            name = column.name
            needed = column.required or name in self.mapping
            sought = folded(self.mapping.get(name, name))
            close = get_close_matches(sought, spare, n=1, cutoff=0.7 if needed else 0.85)
            like = spare[close[0]] if close else None
            if like:
                explained.add(like)
                advice = f"If {quoted(like)} is it, rename it or give {columns_hint(name, like)}."
            else:
                headers = _listed([text for text in self.header.texts if text])
                advice = f"The headers are {headers}. Add it, or give {columns_hint(name)}."
            if needed or like:
                message = f"there is no column {quoted(self.mapping.get(name, name))}. {advice}"
                problem = self._at(self.others.get(like or ""), message)
                (self.errors if needed else self.warnings).append(problem)
        return explained
