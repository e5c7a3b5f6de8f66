"""Cells as the values that a column holds. What one cell leaves open, the others may settle."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from hullwise.files.tables.columns import (
    NUMERIC,
    Column,
    DateOrder,
    DecimalMark,
    TableOptions,
    option_hint,
)
from hullwise.files.tables.dates import date_readings, from_serial
from hullwise.files.tables.grid import Broken, Cell, Percent, Sheet, Verbatim, cell_text, quoted
from hullwise.files.tables.numbers import Spelling, spelling
from hullwise.files.tables.units import factor, is_unit
from hullwise.schema import LARGEST_NUMBER

_NO_VALUE = frozenset(
    ("-", "--", "---", "–", "—", "?", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "unknown")
)
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "nein", "nei", "nee", "nej", "non", "falsch", "faux")
_TRUTH = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_SERIAL_DATES = (10_000, 80_000)  # 1927 to 2119: clear of years, ages and yyyymm
_FIRST_YEAR = 1910  # the year 2007, formatted as a date, falls in 1905
_SHORT = re.compile(r"\d\d[-/.]\d\d?[-/.]\d\d(?!\d)")
_DOTTED = re.compile(r"\d\d?\.\d\d?\.\d")


@dataclass(frozen=True)
class Bad:
    """Stands for the value of a cell that cannot be read. Equal causes are reported once."""

    cause: str
    message: str


def read_cells(
    sheet: Sheet,
    cells: Sequence[Cell],
    column: Column,
    options: TableOptions | None = None,
    *,
    unit: str = "",
) -> tuple[list[Any], dict[int, str]]:
    """Cells of one kind as values, with a message by index for each that is bad, and so None.

    `unit` is the one that the sheet states. Pass all such cells at once, since the clear ones
    settle the decimal mark and date order of the others.
    """
    reader = ColumnReader(sheet, cells, column, options or TableOptions(), unit)
    values = reader.values([reader])
    faults = {index: value.message for index, value in enumerate(values) if isinstance(value, Bad)}
    return [None if index in faults else value for index, value in enumerate(values)], faults


class ColumnReader:
    def __init__(
        self, sheet: Sheet, cells: Sequence[Cell], column: Column, options: TableOptions, unit: str
    ) -> None:
        self.sheet, self.cells, self.column, self.options = sheet, cells, column, options
        self.unit = unit
        self.scale = factor(unit, column.unit) if unit else 1.0
        self.notices: dict[str, tuple[Cell, str]] = {}
        """By cause, the first cell that was read on an assumption, and the assumption."""
        self.mark: DecimalMark | None = None
        self.order: DateOrder | None = None

    def _texts(self) -> Iterable[str]:
        return {cell for cell in self.cells if isinstance(cell, str)}

    @cached_property
    def spellings(self) -> dict[str, Spelling | None]:
        numeric = self.column.kind in NUMERIC
        return {text: spelling(text) for text in self._texts()} if numeric else {}

    @cached_property
    def marks(self) -> set[DecimalMark]:
        """The decimal marks that cells of this column show beyond doubt."""
        return {
            "comma" if spelt.point is None else "point"
            for spelt in self.spellings.values()
            if spelt
            and (spelt.point is None or spelt.comma is None)
            and (not spelt.unit or is_unit(spelt.unit))
        }

    @cached_property
    def readings(self) -> dict[str, dict[DateOrder | None, date]]:
        dated = self.column.kind == "date"
        return {text: date_readings(text) for text in self._texts()} if dated else {}

    @cached_property
    def orders(self) -> set[DateOrder]:
        """The date orders that cells of this column show beyond doubt."""
        return {
            "dmy" if "dmy" in dates else "mdy"
            for dates in self.readings.values()
            if ("dmy" in dates) != ("mdy" in dates)
        }

    def values(self, table: Sequence["ColumnReader"]) -> list[Any]:
        """A value, None or a Bad for each cell. `table` is every column that is read."""
        if self.column.kind in NUMERIC:
            self.mark = self.options.decimal or self._find_mark(table)
        elif self.column.kind == "date":
            orders = self.orders or {order for other in table for order in other.orders}
            self.order = self.options.date_order or (min(orders) if len(orders) == 1 else None)
        known: dict[str | None, Any] = {None: self._value(None)}
        values = []
        for cell in self.cells:
            if cell is None or type(cell) is str:  # others are equal across types: 1 and True
                if cell not in known:
                    known[cell] = self._value(cell)
                values.append(known[cell])
            else:
                values.append(self._value(cell))
        spelt = self.spellings.values()
        if self.column.unit is None and len({s.unit for s in spelt if s} - {"", "%"}) > 1:
            return self._without_mixed_units(values)
        return values

    def _without_mixed_units(self, values: list[Any]) -> list[Any]:
        first = ""
        for index, cell in enumerate(self.cells):
            spelt = self.spellings.get(cell) if isinstance(cell, str) else None
            if spelt and spelt.unit not in ("", "%") and isinstance(values[index], int | float):
                first = first or spelt.unit
                if spelt.unit.lower() != first.lower():
                    message = f"{quoted(cell)} is not in {first}, as cells above are. Convert it."
                    values[index] = Bad("mixed units", message)
        return values

    def _find_mark(self, table: Sequence["ColumnReader"]) -> DecimalMark | None:
        marks = self.marks
        if self.column.kind == "integer" and not marks and self.sheet.delimiter != ",":
            marks = self._marks_of_whole_numbers()
        if not marks and any(s and s.point != s.comma for s in self.spellings.values()):
            marks = {mark for other in table for mark in other.marks}
            if not marks and self.sheet.delimiter == ",":
                marks = {"point"} if any(other._has_points for other in table) else set()
            if not marks and self.column.kind == "integer":
                marks = self._marks_of_whole_numbers()
        return min(marks) if len(marks) == 1 else None

    @cached_property
    def _has_points(self) -> bool:
        return any(spelt and "." in text for text, spelt in self.spellings.items())

    def _marks_of_whole_numbers(self) -> set[DecimalMark]:
        """1,234 is a whole number only if its comma separates thousands."""
        return {
            "comma" if spelt.point % 1 else "point"
            for spelt in self.spellings.values()
            if spelt and spelt.point and spelt.comma and (spelt.point % 1 or spelt.comma % 1)
        }

    def _value(self, cell: Cell) -> Any:
        kind = self.column.kind
        if isinstance(cell, Broken):
            return Bad("uncalculated" if cell.shown == "=..." else "broken", cell.message)
        worded = kind in ("text", "number_or_text")
        if cell is None or (not worded and isinstance(cell, str) and cell.lower() in _NO_VALUE):
            if self.column.required and not self.column.may_be_empty:
                shown = "the cell is empty" if cell is None else f"{quoted(cell)} is no value"
                return Bad(
                    "empty", f"{shown}, but every row needs its {self.column.name}. Give it."
                )
            return None
        if kind == "text":
            return cell_text(cell)
        if kind == "date":
            return self._date(cell)
        if kind == "yes_no":
            truth = _TRUTH.get(cell_text(cell).lower())
            message = f"{quoted(cell)} is neither yes nor no. Write yes or no."
            return Bad("yes or no", message) if truth is None else truth
        if kind == "number_or_text" and not self._is_number(cell):
            return cell_text(cell)
        return self._number(cell)

    def _is_number(self, cell: Cell) -> bool:
        if not isinstance(cell, str):
            return not isinstance(cell, bool | datetime)
        spelt = self.spellings[cell]
        if spelt is None or isinstance(cell, Verbatim) or re.fullmatch(r"0\d+", cell):
            return False
        return spelt.unit in ("", "%") or (is_unit(spelt.unit) and len(spelt.unit) > 1)

    def _number(self, cell: str | float | datetime) -> float | Bad:
        if isinstance(cell, datetime):
            message = (
                f"{quoted(cell)} is a date, but a number is needed. The spreadsheet may have "
                "changed what was typed: format the cell as a number and type it again."
            )
            return Bad("date", message)
        if isinstance(cell, (str, bool)):
            spelt = self.spellings[cell] if isinstance(cell, str) else None
            if spelt is None or (spelt.unit and not self._knows(spelt.unit)):
                return Bad("number", f"{quoted(cell)} is not a number. Give a number.")
            chosen, unit = self._choose(cell, spelt), spelt.unit
            if isinstance(chosen, Bad):
                return chosen
            number = chosen
        else:
            number, unit = (cell * 100, "%") if isinstance(cell, Percent) else (float(cell), "")
        scale = factor(unit, self.column.unit) if unit else self.scale
        if scale is None:
            return Bad("unit", f"{quoted(cell)}: {unit_advice(unit or self.unit, self.column)}")
        if scale != 1.0 or isinstance(cell, Percent):
            number = float(f"{number * scale:.15g}")  # 0.3 in is 7.62 mm, with no binary dust
        if abs(number) > LARGEST_NUMBER:
            return Bad("large", f"{quoted(cell)} is too large. Check it.")
        if self.column.kind != "integer":
            return number
        if not number.is_integer() or abs(number) > 2**53:
            return Bad("whole", f"{quoted(cell)} is not a whole number. Give one.")
        return int(number)

    def _knows(self, unit: str) -> bool:
        return is_unit(unit) or unit.casefold() == (self.column.unit or "").casefold()

    def _choose(self, cell: Cell, spelt: Spelling) -> float | Bad:
        point, comma, _ = spelt
        if point is not None and point == comma:
            return point
        number = point if self.mark == "point" else comma
        if self.mark and number is not None:
            if (
                point is not None
                and comma is not None
                and abs(number) > min(abs(point), abs(comma))
            ):
                self._note_thousands(cell, number)
            return number
        if self.options.decimal:
            message = (
                f"{quoted(cell)} is not a number with a decimal {self.mark}, which "
                f"{option_hint('decimal', self.options.decimal)} asks for. Change one of them."
            )
            return Bad("mark", message)
        readings = {number for number in (point, comma) if number is not None}
        if len(readings) == 1:
            return readings.pop()
        message = (
            f"{quoted(cell)} is ambiguous: it is {point:g} with a decimal point and {comma:g} "
            f"with a decimal comma. Give {option_hint('decimal', 'point')} or "
            f"{option_hint('decimal', 'comma')}."
        )
        return Bad("ambiguous", message)

    def _note_thousands(self, cell: Cell, number: float) -> None:
        """Text in a workbook, or a decimal comma in a comma-delimited file, may be a slip."""
        shaky = self.sheet.name is not None or (self.sheet.delimiter, self.mark) == (",", "comma")
        if shaky and not self.options.decimal and self.column.kind != "integer":
            other = option_hint("decimal", "comma" if self.mark == "point" else "point")
            notice = (
                f"{quoted(cell)} was read as {number:g}, since other cells have a decimal "
                f"{self.mark}. If that is wrong, mend those and give {other}."
            )
            self.notices.setdefault("thousands", (cell, notice))

    def _date(self, cell: str | float | datetime) -> date | Bad:
        if isinstance(cell, datetime):
            if cell.year < _FIRST_YEAR:
                message = f"{quoted(cell)} is a small number formatted as a date. Type the date."
                return Bad("early", message)
            return cell.date()
        value = self._spelt_date(cell)
        if isinstance(value, date) and not self.options.date_order and _SHORT.match(str(cell)):
            notice = (
                f"{quoted(cell)} was read as {value}. If that is wrong, write the years in full, "
                f"or give the order as in {option_hint('date_order', 'ymd')}."
            )
            self.notices.setdefault("short year", (cell, notice))
        return value

    def _spelt_date(self, cell: str | float) -> date | Bad:
        text = cell_text(cell)
        dates = self.readings[cell] if isinstance(cell, str) else date_readings(text)
        if self.order in dates:
            return dates[self.order]
        if None in dates:
            return dates[None]
        usual = {dates[order] for order in dates if order != "ymd"}
        if self.options.date_order and dates:
            message = (
                f"{quoted(cell)} is not a date in the order that "
                f"{option_hint('date_order', self.options.date_order)} asks for. Check it."
            )
            return Bad("order", message)
        if len(usual) == 1:
            return usual.pop()
        if usual and not self.orders and _DOTTED.match(text):
            other = option_hint("date_order", "mdy")
            notice = f"dates such as {quoted(cell)} were read day first. If not, give {other}."
            self.notices.setdefault("dots", (cell, notice))
            return dates["dmy"]
        if usual:
            message = (
                f"{quoted(cell)} is ambiguous: it is {dates['dmy']:%d %B %Y} day first and "
                f"{dates['mdy']:%d %B %Y} month first. Give {option_hint('date_order', 'dmy')} "
                f"or {option_hint('date_order', 'mdy')}."
            )
            return Bad("ambiguous", message)
        return self._serial_date(cell, text)

    def _serial_date(self, cell: Cell, text: str) -> date | Bad:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            days = int(text[:5])
            moment = from_serial(days, self.sheet.date_1904)
            if moment and _SERIAL_DATES[0] <= days <= _SERIAL_DATES[1]:
                notice = (
                    f"{quoted(cell)} was read as a spreadsheet's day number, {moment.date()}. "
                    "If that is wrong, write the dates in full."
                )
                self.notices.setdefault("serial", (cell, notice))
                return moment.date()
        return Bad("date", f"{quoted(cell)} is not a date. Write it in full, as in 2020-04-23.")


def unit_advice(unit: str, column: Column) -> str:
    if column.unit:
        return (
            f"'{unit}' cannot be converted to {column.unit}. Give {column.name} in {column.unit}."
        )
    return (
        f"{column.name} cannot be converted from '{unit}'. Give plain numbers in hullwise's "
        "own unit for it, and no unit in the header."
    )
