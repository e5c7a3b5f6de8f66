"""The cells of one sheet, from its XML (ECMA-376 part 1, section 18.3)."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from typing import Literal, NoReturn
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string

from hullwise.files.tables.dates import from_serial
from hullwise.files.tables.grid import (
    MAX_CELLS,
    MAX_CHARACTERS,
    MAX_COLUMNS,
    MAX_ROWS,
    Broken,
    Cell,
    Percent,
    Sheet,
    error_value,
    refuse_size,
    tidied,
)

Style = Literal["date", "percent"] | int
"""A number is the count of digits that the format pads to, as 3 for 007."""

_ASIAN_DATE_FORMATS = (*range(27, 37), *range(50, 59))
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_SUM = re.compile(r"(?:SUM\(|SUBTOTAL\((?:9|109),)([A-Z]+)(\d{1,7}):\1(\d{1,7})\)")
_LAST_LINE = 1_048_576
_MAX_DEPTH = 100
_UNCALCULATED = Broken(
    "=...", "the formula has no saved value. Open the workbook in a spreadsheet and save it again."
)
_PLACEHOLDER = Broken(
    "=...",
    "the program that wrote this formula saved 0 without calculating it. Open the workbook in a "
    "spreadsheet, recalculate all (Ctrl+Shift+F9 in LibreOffice) and save it again.",
)
_TOO_LONG = Broken("...", f"the cell is longer than {MAX_CHARACTERS:,} characters. Shorten it.")


def style_of(number: int, code: str | None) -> Style | None:
    if code is None and number in _ASIAN_DATE_FORMATS:
        return "date"
    code = _LITERALS.sub("", (code or BUILTIN_FORMATS.get(number, ""))[:255])
    if is_date_format(code):
        return "date"
    if "%" in code:
        return "percent"
    return len(code) if re.fullmatch("00+", code) else None


def _text(raw: str) -> Cell:
    if len(raw) > MAX_CHARACTERS:
        return _TOO_LONG
    if "_x" in raw:
        raw = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), raw)
        raw = raw.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return tidied(raw) or None


class _LocalNames(dict[str, str]):
    def __missing__(self, tag: str) -> str:
        if len(self) > 10_000:
            raise ValueError("not a sheet")
        self[tag] = tag.rpartition(":")[2]
        return self[tag]


def _no_doctype(*_: object) -> NoReturn:
    raise ValueError("a workbook has no document type, and so no entities")


class _Reader:
    """Gathers the text of <v> and <t>, leaving out the pronunciation guides of <rPh>."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = _no_doctype
        self.names = _LocalNames()
        self.pieces: list[str] = []
        self.depth = 0

    def parse(
        self, xml: bytes, start: Callable[[str, dict[str, str]], None], end: Callable[[str], None]
    ) -> None:
        self.parser.StartElementHandler, self.parser.EndElementHandler = start, end
        view = memoryview(xml)
        for offset in range(0, len(xml), 1 << 20):
            self.parser.Parse(view[offset : offset + (1 << 20)], False)
            if self.depth > _MAX_DEPTH:
                raise ValueError("not a sheet")
        self.parser.Parse(b"", True)


def shared_strings(xml: bytes, file: str) -> list[Cell]:
    if xml.count(b"si>") > 2 * MAX_CELLS or xml.count(b"si/>") > MAX_CELLS:
        refuse_size(file, MAX_CELLS, "cells")
    reader, phonetic = _Reader(), False
    strings: list[Cell] = []

    def start(tag: str, _: dict[str, str]) -> None:
        nonlocal phonetic
        reader.depth += 1
        name = reader.names[tag]
        if name == "t" and not phonetic:
            reader.parser.CharacterDataHandler = reader.pieces.append
        elif name == "rPh":
            phonetic = True

    def end(tag: str) -> None:
        nonlocal phonetic
        reader.depth -= 1
        reader.parser.CharacterDataHandler = None
        if reader.names[tag] == "si":
            strings.append(_text("".join(reader.pieces)))
            reader.pieces.clear()
            phonetic = False

    reader.parse(xml, start, end)
    return strings


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


class SheetReader(_Reader):
    """Fills a Sheet. `room` is how many more cells the workbook may hold.

    Where it is not `calculated`, a formula's 0 only holds the place of its value.
    """

    def __init__(
        self,
        sheet: Sheet,
        strings: list[Cell],
        styles: dict[str, Style],
        room: int,
        *,
        calculated: bool,
    ) -> None:
        super().__init__()
        self.calculated = calculated
        self.sheet, self.strings, self.styles, self.room = sheet, strings, styles, room
        self.rows: dict[int, list[Cell]] = {}
        self.line, self.column = 0, -1
        self.attributes: dict[str, str] = {}
        self.formula = self.phonetic = False

    def read(self, xml: bytes) -> int:
        """Gives the room that is left."""
        self.parse(xml, self._start, self._end)
        self.sheet.lines = sorted(self.rows)
        self.sheet.rows = [self.rows[line] for line in self.sheet.lines]
        self._repeat_merged()
        return self.room

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        name = self.names[tag]
        if name == "c":
            self.attributes = attributes
            self.formula = self.phonetic = False
            self.pieces.clear()
        elif name == "v" or (name == "t" and not self.phonetic):
            self.parser.CharacterDataHandler = self.pieces.append
        elif name == "row":
            self.line, self.column = int(attributes.get("r", self.line + 1)), -1
            if attributes.get("hidden") in ("1", "true") and 0 < self.line <= _LAST_LINE:
                self.sheet.hidden_lines.add(self.line)
        elif name == "f":
            self.formula = True
            self.parser.CharacterDataHandler = self._note_sum
        elif name == "rPh":
            self.phonetic = True
        elif name == "mergeCell" and (match := _RANGE.fullmatch(attributes.get("ref", ""))):
            self._spend(1)
            area = int(match[2]), _column(match[1]), int(match[4]), _column(match[3])
            self.sheet.merged.append(area)

    def _end(self, tag: str) -> None:
        self.depth -= 1
        if self.names[tag] != "c":
            self.parser.CharacterDataHandler = None
            return
        place = self.attributes.get("r")
        self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
        if (self.pieces or self.formula) and (cell := self._cell()) is not None:
            row = self.rows.get(self.line)
            if row is None:
                if len(self.rows) == MAX_ROWS:
                    refuse_size(self.sheet.file, MAX_ROWS, "rows")
                row = self.rows[self.line] = []
            if self.column == len(row) < MAX_COLUMNS and self.room > 0:
                self.room -= 1
                row.append(cell)
            else:
                self._put(row, self.column, cell)

    def _note_sum(self, formula: str) -> None:
        match = _SUM.fullmatch(formula.replace("$", ""))
        if match and int(match[2]) < int(match[3]) < self.line:
            self.sheet.sum_lines.add(self.line)

    def _put(self, row: list[Cell], column: int, cell: Cell) -> None:
        if column >= MAX_COLUMNS:
            refuse_size(self.sheet.file, MAX_COLUMNS, "columns")
        missing = column + 1 - len(row)
        self._spend(max(missing, 1))
        row.extend([None] * missing)
        row[column] = cell

    def _spend(self, cells: int) -> None:
        self.room -= cells
        if self.room < 0:
            refuse_size(self.sheet.file, MAX_CELLS, "cells")

    def _cell(self) -> Cell:
        raw, kind = "".join(self.pieces), self.attributes.get("t", "n")
        if kind in ("str", "inlineStr"):  # a formula may well give the empty text
            return _text(raw)
        if not raw.strip():
            return _UNCALCULATED if self.formula else None
        if self.formula and raw == "0" and kind == "n" and not self.calculated:
            return _PLACEHOLDER
        if kind == "s":
            return self.strings[int(raw)]
        if kind == "b":
            return raw.strip() in ("1", "true")
        if kind == "e":
            return error_value(raw[:20])
        try:
            if kind == "d":
                return datetime.fromisoformat(raw).replace(tzinfo=None)
            return self._number(float(raw))
        except ValueError:
            return _text(raw)

    def _number(self, number: float) -> Cell:
        if not math.isfinite(number):
            return error_value("#NUM!")
        style = self.styles.get(self.attributes.get("s", "0"))
        if style == "percent":
            return Percent(number)
        if style == "date":
            message = f"{number:g} is formatted as a date or time but is no date. Check the cell."
            return from_serial(number, self.sheet.date_1904) or Broken(f"{number:g}", message)
        if number.is_integer() and abs(number) < 1e15:
            return f"{int(number):0{style}d}" if style else int(number)
        return number

    def _repeat_merged(self) -> None:
        lines = self.sheet.lines
        for first, column, last, _ in self.sheet.merged:
            top = bisect_left(lines, first)
            if first in self.rows and (cell := self.sheet.cell(top, column)) is not None:
                for row in self.sheet.rows[top + 1 : bisect_right(lines, last)]:
                    self._put(row, column, cell)
