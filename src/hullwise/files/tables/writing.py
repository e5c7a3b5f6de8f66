"""Tables out, in a form that a spreadsheet and `read_table` both read as it was meant."""

import csv
import io
import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically
from hullwise.files.tables.guard import guarded

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # a file's name may hold half a character
INDENTED = {"align": "left", "indent": 1}
"""Text stands clear of the number to its left."""
_A4 = 9
_WIDEST_PAGE = 240  # letters
_ROWS_MEASURED = 1000  # for the widths of the columns
_Rows = Iterable[Sequence[object]]


def write_table(
    path: Path | str, header: Sequence[str], rows: _Rows, *, sheet: str = "Table"
) -> None:
    """Writes CSV, TSV or XLSX, by the ending. Values are text, numbers, dates, bools or None."""
    path = Path(path)
    try:
        content = table_bytes(path.suffix, header, rows, sheet=sheet)
    except InputError as error:
        raise InputError(Problem(str(error), file=str(path))) from None
    write_atomically(path, content)


def table_bytes(ending: str, header: Sequence[str], rows: _Rows, *, sheet: str = "Table") -> bytes:
    """What `write_table` writes to a file with that ending, such as ".xlsx"."""
    ending = "." + ending.lower().lstrip(".")
    if ending == ".xlsx":
        return workbook_bytes({sheet: (header, rows)})
    if ending not in _DELIMITERS:
        raise InputError("a table cannot be written with this ending. Use .csv, .tsv or .xlsx.")
    delimiter, text = _DELIMITERS[ending], io.StringIO()
    plain = csv.writer(text, delimiter=delimiter)
    careful = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    rivals = ",;|\t".replace(delimiter, "")
    for row in chain([header], rows):
        fields = [_field(_plain(value), delimiter) for value in row]
        # Neither we nor a spreadsheet may take a mark inside a name for the delimiter.
        (careful if any(map("".join(fields).__contains__, rivals)) else plain).writerow(fields)
    content = text.getvalue()
    # Excel takes a file without the mark for Windows-1252.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def _plain(value: object) -> str | float | date | None:
    # The built-in types come first: asking an abstract one costs more than writing the cell.
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, str):
        text = str(value)
        return text if text.isascii() and "\0" not in text else _NOT_TEXT.sub("\ufffd", text)
    if value is None or type(value) is int or isinstance(value, (bool, date)):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return _plain(float(value))
    item = value.item() if hasattr(value, "item") else value  # a NumPy truth value or date
    return _plain(str(value) if item is value else item)


def _field(value: str | float | date | None, delimiter: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = str(value)
    # Only in a comma-delimited file is the point of 1.234 beyond doubt.
    return text + "0" if delimiter != "," and _LIKE_THOUSANDS.fullmatch(text) else text


def new_workbook(content: io.BytesIO) -> Any:
    """An XlsxWriter workbook that closes into `content`, with the same bytes on every run."""
    import xlsxwriter

    book = xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True})
    book.set_properties({"created": datetime(2000, 1, 1)})
    return book


def set_up_page(sheet: Any, *, one_wide: bool = True) -> None:
    """For print: A4 on its side, and unless that would be too small to read, one page wide."""
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_footer("&L&A&RPage &P of &N")
    if one_wide:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.repeat_columns(0, 2)  # they say what the row is of


def write_cell(sheet: Any, line: int, position: int, value: object, style: Any = None) -> None:
    """Text stays text, whatever it looks like. A date needs a `style` that shows it as one."""
    _write(sheet, line, position, _plain(value), style)


def _write(
    sheet: Any, line: int, position: int, value: str | float | date | None, style: Any
) -> None:
    if value is None or value == "":
        sheet.write_blank(line, position, None, style)  # for its fill and its borders
        return
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, date) and value.year <= 1900:  # before Excel's calendar
        value = value.isoformat()
    if isinstance(value, date):
        failed = sheet.write_datetime(line, position, value, style)
    elif not isinstance(value, str):
        failed = sheet.write_number(line, position, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take such text for its own rich-text markup.
        parts = ("<", "r", value[2:], *filter(None, [style]))
        failed = sheet.write_rich_string(line, position, *parts)
    else:
        failed = sheet.write_string(line, position, value, style)
    if failed:
        raise InputError(f"row {line + 1} does not fit in a workbook. Write a .csv file.")


def workbook_bytes(sheets: Mapping[str, tuple[Sequence[str], _Rows]]) -> bytes:
    """A workbook of plain tables: a header and rows for each sheet's name."""
    content = io.BytesIO()
    book = new_workbook(content)
    for name, (header, rows) in sheets.items():
        _add_sheet(book, name, header, rows)
    book.close()
    return content.getvalue()


def _add_sheet(book: Any, name: str, header: Sequence[str], rows: _Rows) -> None:
    sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ") or "Table")
    as_date = book.add_format({"num_format": "yyyy-mm-dd"})
    as_text = book.add_format({"num_format": "@", **INDENTED})  # editing the cell keeps it text
    numeric: set[int] = set()
    widths: dict[int, int] = {}
    for line, row in enumerate(chain([header], rows)):
        for position, value in enumerate(map(_plain, row)):
            if value is None:
                continue
            if isinstance(value, (str, bool)):
                style = as_text
            else:
                numeric.add(position)
                style = as_date if isinstance(value, date) else None
            if line:
                _write(sheet, line, position, value, style)
            if line < _ROWS_MEASURED:
                widths[position] = max(widths.get(position, 8), min(len(str(value)), 60))
    for position, width in widths.items():
        sheet.set_column(position, position, width + 3)
    write_header(book, sheet, header, numeric)
    set_up_page(sheet, one_wide=sum(widths.values()) <= _WIDEST_PAGE)


def write_header(book: Any, sheet: Any, header: Sequence[str], numeric: Container[int]) -> None:
    """In the first row, where it stays in sight, each title on the side of its values."""
    left, right = (
        book.add_format({"bold": True, "bottom": 1, **side})
        for side in (INDENTED, {"align": "right"})
    )
    for position, title in enumerate(header):
        write_cell(sheet, 0, position, title, right if position in numeric else left)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
