"""A report as an Excel workbook: values at full precision, work lists, and a form for findings."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from hullwise.files.findings_sheet import SHEET, add_findings_sheet
from hullwise.files.plan import plan_table
from hullwise.files.tables.grid import MAX_CELLS, MAX_ROWS
from hullwise.files.tables.writing import new_workbook, set_up_page, write_cell
from hullwise.lifecycle.results import Result
from hullwise.reports import cells, plan_tables, wording
from hullwise.reports.blocks import Block, Facts, Heading, Notice, Section, Text, without_charts
from hullwise.reports.decision import budget_sentence, campaign_title
from hullwise.reports.pages import Cell, Row, Table

_WIDEST = 70
_LONGEST_TEXT = 32_767  # Excel's limit in one cell
_TITLE: dict[str, Any] = {"bold": True, "font_size": 14}
_HEADER: dict[str, Any] = {"bold": True, "bottom": 1, "bg_color": "#e8eef3", "text_wrap": True}
_ALERT: dict[str, Any] = {"bold": True, "font_color": "#a83a00"}


def workbook(result: Result, without: Result, sections: Sequence[Section]) -> bytes:
    """`without` is the result of no inspection."""
    content = io.BytesIO()
    book, case = _Book(new_workbook(content)), result.case
    decision, schedule, *others = sections
    today = "as_of" if case.built else "age"
    how = (
        f"Fill in the sheet {SHEET} after a survey, a row for each member. Then add this file "
        f"to the case's `findings`, beside the earlier ones, move `{today}` on, and plan again."
    )
    book.add(decision.key, case.name, [Text(wording.scope(case)), *decision.blocks, Text(how)])
    matrix: list[Block] = [Heading("Sets against campaigns"), plan_tables.schedule(result)]
    held = result.held_campaigns
    book.add(schedule.key, schedule.title, [*schedule.blocks, *(matrix if held else [])])
    for number, campaign in enumerate(held, 1):
        work = plan_tables.work_list(result, campaign) or Text("No set is inspected.")
        blocks = [Text(case.name), work, Text(budget_sentence(result, campaign))]
        book.add(f"Campaign {number}", campaign_title(result, number, campaign), blocks)
    add_findings_sheet(book.book, case, book.style(**_HEADER))
    set_up_page(book.book.get_worksheet_by_name(SHEET))
    for section in others:
        if any(isinstance(block, Table | Notice) for block in section.blocks):
            book.add(section.key, section.title, section.blocks)
    if _curves_fit(result):
        book.add_data("Curves", plan_tables.curves(result, without))
    else:
        book.add("Curves", "Curves", [Text("They are too long for a workbook. Use plan --json.")])
    book.add_data("Cash flow", plan_tables.cash_flow(result))
    header, rows = plan_table(case, result.plan)
    book.add_data("Plan", Table(header, [list(map(_cell, r)) for r in rows], "l" * len(header)))
    book.book.close()
    return content.getvalue()


def _curves_fit(result: Result) -> bool:
    """Whether the workbook stays well within what we read back."""
    rows = len(result.member_sets) * len(result.times)
    return rows <= MAX_ROWS / 2 and 9 * rows <= MAX_CELLS / 2


def _cell(value: Any) -> str | Cell:
    if value is None or isinstance(value, str):
        return value or ""
    return cells.number(value) if isinstance(value, int | float) else cells.date(value)


class _Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda **keys: book.add_format({"valign": "top", **keys}))

    def add(self, name: str, title: str, blocks: Iterable[Block]) -> None:
        """A sheet to read. It has no charts, and so no words about them."""
        kept = without_charts(blocks)
        tables = [t for block in kept if (t := _as_table(block)) is not None]
        sheet, widths = self._sheet(name, tables)
        write_cell(sheet, 0, 0, title, self.style(**_TITLE))
        line = 2
        for block in kept:
            if table := _as_table(block):
                line = self._table(sheet, line, table, widths) + 1
            elif isinstance(block, Heading):
                line = self._paragraph(sheet, line, block.text, widths, bold=True)
            elif isinstance(block, Text):
                line = self._paragraph(sheet, line, block.text, widths) + 1
            elif isinstance(block, Notice) and block.lines:
                style = _ALERT if block.alert else {"bold": True}
                line = self._paragraph(sheet, line, block.title, widths, **style)
                for text in block.lines:
                    line = self._paragraph(sheet, line, text, widths)
                line += 1

    def add_data(self, name: str, table: Table) -> None:
        """A sheet to filter and to read in again: one table, from the first row."""
        sheet, widths = self._sheet(name, [table])
        self._table(sheet, 0, table, widths)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)

    def _sheet(self, name: str, tables: Sequence[Table]) -> tuple[Any, list[int]]:
        sheet = self.book.add_worksheet(name)
        set_up_page(sheet)
        widths = [12] * max([4, *(len(table.header) for table in tables)])
        for table in tables:
            for position, title in enumerate(table.header):
                longest = max((len(str(row[position])) for row in table.rows if row[1:]), default=0)
                words = max(map(len, title.split() or [""]))
                widths[position] = min(
                    max(widths[position], round(1.1 * longest) + 3, words + 5), _WIDEST
                )
        for position, width in enumerate(widths):
            sheet.set_column(position, position, width)
        return sheet, widths

    def _paragraph(self, sheet: Any, line: int, text: str, widths: list[int], **style: Any) -> int:
        wrapped, span = self.style(text_wrap=True, **style), min(len(widths), 8)
        sheet.merge_range(line, 0, line, span - 1, "", wrapped)
        write_cell(sheet, line, 0, _fitted(text), wrapped)
        _fit_height(sheet, line, [(text, sum(widths[:span]))])
        return line + 1

    def _table(self, sheet: Any, line: int, table: Table, widths: list[int]) -> int:
        sides = [{"l": "left", "r": "right"}[side] for side in table.align]
        if any(table.header):
            self._row(sheet, line, table.header, sides, _HEADER)
            _fit_height(sheet, line, zip(table.header, (w - 2 for w in widths), strict=False))
            line += 1
        for number, row in enumerate(table.rows, 1):
            if len(row) < len(sides):
                line = self._paragraph(sheet, line, str(row[0]), widths, bold=True)
                continue
            summed = table.total and number == len(table.rows)
            self._row(sheet, line, row, sides, {"bold": True, "top": 1} if summed else {})
            _fit_height(sheet, line, zip(map(str, row), widths, strict=False))
            line += 1
        return line

    def _row(
        self, sheet: Any, line: int, row: Row, sides: list[str], style: dict[str, Any]
    ) -> None:
        for position, (given, side) in enumerate(zip(row, sides, strict=True)):
            cell = given if isinstance(given, Cell) else Cell(given)
            keys = style | {"align": side} | (_ALERT if cell.alert else {})
            if cell.value is None:
                keys |= {
                    "num_format": "@",
                    "text_wrap": True,
                    "indent": int(side == "left" and position > 0),
                }
                write_cell(sheet, line, position, _fitted(cell.text), self.style(**keys))
            else:
                keys["num_format"] = cell.number_format
                write_cell(sheet, line, position, cell.value, self.style(**keys))


def _fit_height(sheet: Any, line: int, texts: Iterable[tuple[str, int]]) -> None:
    """Excel does not fit a row to merged cells, nor LibreOffice to wrapped ones."""
    lines = [
        len(textwrap.wrap(text, int(0.92 * room))) for text, room in texts if len(text) > 0.9 * room
    ]
    if max(lines, default=1) > 1:
        sheet.set_row(line, min(15 * max(lines), 409))


def _as_table(block: Block) -> Table | None:
    if isinstance(block, Facts):
        rows = [(f.label, Cell(f.value, alert=f.alert), f.note) for f in block.facts]
        return Table(("", "", ""), rows, "lll")
    return block if isinstance(block, Table) else None


def _fitted(text: str) -> str:
    cut = " … (cut at the limit of a cell)"
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - len(cut)] + cut
