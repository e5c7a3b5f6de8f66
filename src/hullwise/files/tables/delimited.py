"""The cells of a CSV or TSV file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from hullwise.errors import InputError, Problem
from hullwise.files.tables.columns import TableOptions, option_hint
from hullwise.files.tables.grid import (
    ERROR_VALUES,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Sheet,
    Verbatim,
    error_value,
    refuse_size,
    tidied,
)
from hullwise.files.tables.guard import unguarded
from hullwise.files.tables.header import ROWS_SEARCHED
from hullwise.files.text import decode

_CANDIDATES = "\t;|,"  # on a tie the first wins, since commas also stand inside numbers
_NONE = "\x1f"  # the delimiter of a file of one column
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 200
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"[-+]?[\d.]+(,\d+)*")


def read_delimited(content: bytes, file: str, options: TableOptions, most_rows: int) -> Sheet:
    hint = f" Or name its encoding, as in {option_hint('encoding', 'cp1251')}; Japanese is cp932."
    text, warnings = decode(content, file=file, encoding=options.encoding, hint=hint)
    text = text.rstrip("\x1a\0")  # DOS end-of-file mark, padding
    if "\0" in text:
        message = "there is a zero byte here, so this is no text. Save it as CSV (UTF-8) or XLSX."
        raise InputError(
            Problem(message, file=file, line=text.count("\n", 0, text.index("\0")) + 1)
        )
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    delimiter = options.delimiter or (declared[1] if declared else _find_delimiter(text))
    line_count = max(text.count("\n"), text.count("\r"))
    if line_count > 2 * MAX_ROWS + 100_000:  # room for a full sheet's empty rows
        refuse_size(file, MAX_ROWS, "rows")
    if text.count(delimiter) + line_count > MAX_CELLS:
        refuse_size(file, MAX_CELLS, "cells")
    with_header = min(most_rows + ROWS_SEARCHED, MAX_ROWS)
    if line_count > with_header and _surely_more_rows(text, with_header):
        refuse_size(file, most_rows, "rows")
    sheet = Sheet(file, delimiter=delimiter, warnings=warnings)
    cells = _Cells()
    for line, fields in _records(text, delimiter, sheet):
        if len(fields) > MAX_COLUMNS and any(map(cells.__getitem__, fields[MAX_COLUMNS:])):
            refuse_size(file, MAX_COLUMNS, "columns")
        row = [cells[field] for field in fields[:MAX_COLUMNS]]
        if any(row):
            if len(sheet.rows) == MAX_ROWS:
                refuse_size(file, MAX_ROWS, "rows")
            sheet.rows.append(row)
            sheet.lines.append(line)
    return sheet


def _surely_more_rows(text: str, rows: int) -> bool:
    """A quick count, which spares the wait for a refusal. Within quotes, a line is no row."""
    worded = re.finditer(r"\w[^\r\n]*", "".join(text.split('"')[::2]))
    return next(islice(worded, rows, None), None) is not None


class _Cells(dict[str, Cell]):
    """The cell for a field. Equal fields share one, which saves time and memory."""

    def __missing__(self, field: str) -> Cell:
        text = tidied(field)
        cell: Cell = text or None
        if text in ERROR_VALUES:
            cell = error_value(text)
        elif text.startswith(("'", "=")) and (bare := unguarded(text)) is not None:
            cell = Verbatim(bare) or None
        if len(self) < 100_000:
            self[field] = cell
        return cell


def _records(text: str, delimiter: str, sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A stray quote must not swallow the lines after it."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        line = reader.line_num + 1
        try:
            fields = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            fields = _lenient(lines[line - 1], delimiter) if reader.line_num == line else []
            if not fields:
                too_long = "limit" in str(error) and reader.line_num == line
                message = (
                    f"a cell is longer than {csv.field_size_limit():,} characters. Shorten it."
                    if too_long
                    else 'a quote (") opens here and is not closed. Close it or remove it.'
                )
                raise InputError(sheet.problem(message, line)) from None
        spanned = lines[line - 1 : reader.line_num]
        if len(spanned) > 1 < len(fields) and all(
            part.count(delimiter) >= len(fields) - 1 for part in spanned
        ):
            message = (
                f'a quote (") joins lines {line} to {reader.line_num} into one row, though each '
                "looks like a row of its own. If they are, remove the quotes."
            )
            sheet.warnings.append(sheet.problem(message, line))
        yield line, fields


def _lenient(line: str, delimiter: str) -> list[str]:
    """A line with text after a closing quote, as in `"Deck" ,12`. Empty if a quote stays open."""
    if line.count('"') % 2:
        return []
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _find_delimiter(text: str) -> str:
    sample = text.lstrip()[:_SAMPLE_CHARACTERS]
    lines = [line.strip() for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    if lines and not set(lines[0]) & set(_CANDIDATES):
        body = lines[1:]
        if any("," in line for line in body) and all(map(_COMMA_NUMBER.fullmatch, body)):
            return _NONE
    # On a line that another mark splits, a comma between digits is a decimal comma.
    sample = "".join(
        re.sub(r"(?<=\d),(?=\d)", ".", line)
        if re.search("[\t;|]", line) and '"' not in line
        else line
        for line in sample.splitlines(keepends=True)
    )
    scores = {mark: _regularity(sample, mark) for mark in _CANDIDATES}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else ","


def _regularity(sample: str, delimiter: str) -> int:
    """How many rows the delimiter splits, plus how many it splits into the usual number."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths: Counter[int] = Counter()
    for fields in islice(reader, _SAMPLE_ROWS):
        if len(fields) > 1:
            widths[len(fields)] += 1
    return widths.total() + max(widths.values(), default=0)
