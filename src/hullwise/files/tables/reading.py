"""From a file to typed rows. A row that is left out is always reported."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from hullwise.errors import InputError, Problem
from hullwise.files.tables.columns import Column, TableOptions
from hullwise.files.tables.formats import read_sheets
from hullwise.files.tables.grid import MAX_CELLS, MAX_ROWS, Cell, Sheet, refuse_size
from hullwise.files.tables.header import Header, folded
from hullwise.files.tables.layout import Layout, Others, Resolver, choose_sheet
from hullwise.files.tables.table import Row, Table
from hullwise.files.tables.values import Bad, ColumnReader, read_cells

_TOTALS = ("total", "totals", "sum", "grandtotal")


def read_table(
    path: Path | str,
    columns: Iterable[Column],
    options: TableOptions | None = None,
    *,
    others: Others = "ignore",
    resolve: Resolver | None = None,
    keep_bad_rows: bool = False,
    sheet_names: Sequence[str] = (),
    sheets: list[Sheet] | None = None,
    most_rows: int = MAX_ROWS,
) -> Table:
    """The table in a CSV, TSV or XLSX file. It may have no rows.

    `resolve` is asked about each header that is none of `columns`, without its unit, and may give
    the Column to read it as. `others` says what happens to the rest; "read" takes them under
    their headers, as number or text. With `keep_bad_rows` a bad cell is None and its row has
    `problems`; without, all bad cells raise one InputError. A sheet with one of `sheet_names`
    is preferred. `sheets` saves a second reading, for a caller that has called `read_sheets`.
    More rows of data than `most_rows` are refused before they are typed.
    """
    columns, options = tuple(columns), options or TableOptions()
    sheets = read_sheets(path, options, most_rows=most_rows) if sheets is None else sheets
    if not any(sheet.rows for sheet in sheets):
        raise InputError(Problem("is empty. Give a header row, and rows below it.", file=str(path)))
    sheet, header, warnings = choose_sheet(sheets, columns, options.columns, sheet_names)
    layout = Layout(sheet, header, options.columns)
    layout.assign(columns, others, resolve)
    if layout.errors:
        raise InputError(layout.errors)
    table = Table(
        sheet,
        header_line=sheet.lines[header.last],
        positions={name: position for name, (_, position, _) in layout.read.items()},
        headers={name: header.texts[position] for name, (_, position, _) in layout.read.items()},
        units={name: unit for name, (_, _, unit) in layout.read.items() if unit},
        others=layout.others,
        warnings=[*sheet.warnings, *warnings, *layout.warnings],
    )
    body = _body(table, header)
    if len(body) > most_rows:
        refuse_size(sheet.file, most_rows, "rows")
    if len(body) * len(layout.read) > 2 * MAX_CELLS:  # short rows under a wide header
        refuse_size(sheet.file, MAX_CELLS, "cells")
    faults = _fill(table, layout, body, options, keep_bad_rows)
    if faults:
        raise InputError(faults)
    return table


def _once(problems: list[Problem]) -> list[Problem]:
    return [replace(problems[0], more=len(problems) - 1)] if problems else []


def _body(table: Table, header: Header) -> list[int]:
    """The indices of the rows of data."""
    sheet, warnings = table.sheet, table.warnings
    named = sum(map(bool, header.texts))
    above = [
        sheet.problem("this row stands above the header, and was not read.", sheet.lines[index])
        for index, row in enumerate(sheet.rows[: header.first])
        if len(row) - row.count(None) >= max(2, 0.75 * named)
    ]
    heads = sheet.rows[header.first : header.last + 1]
    body = []
    for index in range(header.last + 1, len(sheet.rows)):
        if named > 1 and sheet.rows[index] in heads:
            message = "this row repeats the header, and was not read."
            table.left_out.append(sheet.problem(message, sheet.lines[index]))
        elif not _is_rule(sheet.rows[index]):
            body.append(index)
    warnings += _once(above) + _once(table.left_out)
    if len(body) > 1 and _is_total(sheet, body):
        message = "the last row was taken for a sum, and was not read."
        table.left_out.append(sheet.problem(message, sheet.lines[body.pop()]))
        warnings.append(table.left_out[-1])
    if hidden := [sheet.lines[i] for i in body if sheet.lines[i] in sheet.hidden_lines]:
        message = "this row is hidden or filtered out, and was read. Delete it to leave it out."
        warnings.append(replace(sheet.problem(message, hidden[0]), more=len(hidden) - 1))
    return body


def _is_rule(row: list[Cell]) -> bool:
    """Only dashes: the line under a database's header, or the units of columns that have none."""
    return all(cell is None or (isinstance(cell, str) and not cell.strip("-–—")) for cell in row)


def _is_total(sheet: Sheet, body: list[int]) -> bool:
    """Whether the last row has no words but Total, and sums a column."""
    row = sheet.rows[body[-1]]
    words = [cell for cell in row if isinstance(cell, str) and cell[0].isalpha()]
    if len(words) > 1 or (words and folded(words[0][:20]) not in _TOTALS):
        return False
    if sheet.lines[body[-1]] in sheet.sum_lines:
        return True
    for position in range(len(row) if words else 0):
        if row[position] is not None:
            cells = [sheet.cell(index, position) for index in body]
            *above, last = read_cells(sheet, cells, Column("sum", "number"))[0]
            if last and math.isclose(sum(value or 0 for value in above), last, rel_tol=1e-3):
                return True
    return False


def _shape_faults(layout: Layout, body: list[int], warnings: list[Problem]) -> dict[int, Bad]:
    """Rows whose cells may have slipped into the wrong columns, by their index in `body`."""
    sheet, texts = layout.sheet, layout.header.texts
    width = max((position + 1 for position, text in enumerate(texts) if text), default=0)
    taken = {position for _, position, _ in layout.read.values()}
    gaps = [position for position in range(width) if not texts[position] and position not in taken]
    faults, stray, short = {}, [], []
    for number, index in enumerate(body):
        row = sheet.rows[index]
        if len(row) == width and not gaps:
            continue
        beyond = [p for p in range(width, len(row)) if row[p] is not None and p not in taken]
        if sheet.name is None and beyond and len(row) > len(texts):
            message = (
                f"this row has {len(row)} cells and the header has {len(texts)}. Put quotes "
                f"around a value that holds the delimiter {sheet.delimiter!r}, or add a header."
            )
            faults[number] = Bad("long", message)
        elif lost := [p for p in gaps if p < len(row) and row[p] is not None] + beyond:
            stray.append((sheet.lines[index], lost[0]))
        if sheet.name is None and len(row) < width:
            short.append(sheet.lines[index])
    if stray:
        problem = sheet.problem("this cell has no header above it, and was not read.", *stray[0])
        warnings.append(replace(problem, more=len(stray) - 1))
    if short:
        message = "this row has fewer cells than the header. The last ones were taken as empty."
        warnings.append(replace(sheet.problem(message, short[0]), more=len(short) - 1))
    return faults


def _fill(
    table: Table, layout: Layout, body: list[int], options: TableOptions, keep_bad_rows: bool
) -> list[Problem]:
    """Adds the rows. Gives one problem for each cause in each column, unless rows keep theirs."""
    sheet = table.sheet
    rows, lines = [sheet.rows[i] for i in body], [sheet.lines[i] for i in body]
    slipped = _shape_faults(layout, body, table.warnings)
    readers = {
        name: ColumnReader(
            sheet, [row[at] if at < len(row) else None for row in rows], column, options, unit
        )
        for name, (column, at, unit) in layout.read.items()
    }
    faults: list[tuple[int, str | None, Bad]] = [(n, None, bad) for n, bad in slipped.items()]
    by_column, every = [], list(readers.values())
    for name, reader in readers.items():
        values = reader.values(every)
        for number in [number for number, value in enumerate(values) if type(value) is Bad]:
            if number not in slipped:
                faults.append((number, name, values[number]))
            values[number] = None
        by_column.append(values)
        for cell, notice in reader.notices.values():
            table.warnings.append(table.problem(name, notice, lines[reader.cells.index(cell)]))
    faults.sort(key=lambda fault: fault[0])
    if faults and not keep_bad_rows:
        causes: dict[tuple[str | None, str], list[tuple[int, Bad]]] = {}
        for number, where, bad in faults:
            causes.setdefault((where, bad.cause), []).append((number, bad))
        return [
            replace(table.problem(where, bad.message, lines[number]), more=len(rest))
            for (where, _), ((number, bad), *rest) in causes.items()
        ]
    slots = {name: slot for slot, name in enumerate(readers)}
    by_row = zip(*by_column, strict=True) if by_column else [()] * len(rows)
    table.rows = [Row(table, slots, *parts) for parts in zip(lines, by_row, rows, strict=True)]
    for number, where, bad in faults:
        row = table.rows[number]
        row.problems += (row.problem(where, bad.message),)
    return []
