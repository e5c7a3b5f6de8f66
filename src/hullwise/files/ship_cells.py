"""A table about ships as columns of checked values, with the reason for each bad cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import Any

from hullwise.errors import Problem
from hullwise.files.tables import Column, Table, TableOptions, read_cells
from hullwise.fleet.spellings import not_given

_YEARS = range(1800, 2300)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,]000")  # no tonnage has three decimals
_GROUPED_YEAR = re.compile(r"[12][.,][0-9]{3}")  # a number format with thousands separators
_YEAR = re.compile(r"(?<![0-9])(1[89]|2[012])[0-9]{2}(?![0-9])")


@dataclass
class Cells:
    """Of a table that was read with `keep_bad_rows`. Rows are counted from 0."""

    table: Table
    values: dict[str, list[Any]] = field(default_factory=dict)
    faults: dict[str | None, dict[int, str]] = field(default_factory=dict)
    """By column, then by row. Under None stand the rows that are wrong as a whole."""

    def get(self, name: str) -> list[Any]:
        return self.values.get(name) or [None] * len(self.table.rows)

    def problem(self, name: str | None, message: str, rows: list[int]) -> Problem:
        """One problem for all `rows`, at the first."""
        first = self.table.problem(name, message, self.table.rows[rows[0]].line)
        return replace(first, more=len(rows) - 1)

    def problems(self) -> list[Problem]:
        """One for each column that has bad cells."""
        return [
            self.problem(name, faults[min(faults)], sorted(faults))
            for name, faults in self.faults.items()
            if faults
        ]


def checked_cells(
    table: Table, conversions: Mapping[str, Callable[[Any], Any]], options: TableOptions
) -> Cells:
    """Each column through its conversion, which raises ValueError for a bad value."""
    cells = Cells(table, faults={name: {} for name in (None, *table.columns)})
    for index, row in enumerate(table.rows):
        for problem in row.problems:
            empty = (name for name in table.columns if row[name] is None)
            at = next((n for n in empty if row.problem(n, problem.message) == problem), None)
            cells.faults[at][index] = problem.message
    for name in table.columns:
        values = cells.values[name] = [row[name] for row in table.rows]
        if name in ("gt", "dwt", "teu") and cells.faults[name]:
            _allow_decimals(cells, name, options)
        convert = _year if name == "year_built" else conversions.get(name)
        if name == "year_built":
            _read_grouped_years(cells)
            _read_full_dates(cells, options)
        elif name == "name":
            continue  # a ship may be called Unknown
        read = lru_cache(maxsize=None)(_reader(convert))
        for index, value in enumerate(values):
            if value is not None:
                values[index], fault = read(value)
                if fault and index not in cells.faults[None]:
                    cells.faults[name][index] = fault
    return cells


def _reader(convert: Callable[[Any], Any] | None) -> Callable[[Any], tuple[Any, str | None]]:
    def read(value: Any) -> tuple[Any, str | None]:
        if isinstance(value, str) and not_given(value):
            return None, None
        try:
            return convert(value) if convert else value, None
        except ValueError as error:
            return None, str(error)

    return read


def _allow_decimals(cells: Cells, name: str, options: TableOptions) -> None:
    """Tonnages are read as whole numbers, which settles 29,600; but some lists give decimals."""
    table = cells.table
    raw = [row.cell(name) for row in table.rows]
    unit = table.units.get(name, "")
    numbers, _ = read_cells(table.sheet, raw, Column(name, "number"), options, unit=unit)
    for index in list(cells.faults[name]):
        if not (options.decimal or unit not in ("", "t")) and _THOUSANDS.fullmatch(str(raw[index])):
            numbers[index] = int(re.sub("[.,]", "", str(raw[index])))
        if numbers[index] is not None:
            cells.values[name][index] = numbers[index]
            del cells.faults[name][index]


def _read_grouped_years(cells: Cells) -> None:
    for index, row in enumerate(cells.table.rows):
        if isinstance(raw := row.cell("year_built"), str) and _GROUPED_YEAR.fullmatch(raw):
            cells.values["year_built"][index] = int(raw[0] + raw[2:])
            cells.faults["year_built"].pop(index, None)


def _read_full_dates(cells: Cells, options: TableOptions) -> None:
    built = cells.values["year_built"]
    rows = [i for i, x in enumerate(built) if isinstance(x, str) or (x and x > 1e7)]
    raw = [cells.table.rows[i].cell("year_built") for i in rows]
    days, _ = read_cells(cells.table.sheet, raw, Column("year_built", "date"), options)
    cells.values["date_built"] = dates = [None] * len(built)
    for index, day in zip(rows, days, strict=True):
        if day:
            built[index], dates[index] = day, day


def _year(value: float | str | date) -> int | None:
    if isinstance(value, date):
        return value.year
    if isinstance(value, str):
        if len(years := [match[0] for match in _YEAR.finditer(value)]) == 1:
            return int(years[0])
    elif value == 0:
        return None
    elif int(value) in _YEARS:
        return int(value)
    elif int(value) // 100 in _YEARS and value % 100 <= 12:  # 200506
        return int(value) // 100
    shown = value[:60] if isinstance(value, str) else f"{value:g}"
    raise ValueError(f"'{shown}' is not a year. Give four digits, or a full date.")
