"""Problems with the line or the row that they are about, so that nobody has to look it up."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hullwise.errors import InputError, Problem
from hullwise.files.tables import Sheet, cell_text, read_sheets
from hullwise.files.tables.grid import column_letters
from hullwise.files.text import decode
from hullwise.web.case_file import CaseFile
from hullwise.web.folder import CASES, Folder

MOST_SHOWN = 30
_COLUMNS, _WIDTH = 12, 60


@dataclass(frozen=True)
class Excerpt:
    problem: Problem
    line: str | None = None
    """Of YAML."""
    letters: Sequence[str] = ()
    rows: Sequence[tuple[int, Sequence[str]]] = ()
    """Of a table, with their numbers: its header, and the row at fault."""
    marked: int | None = None
    """The place in that row of the cell at fault."""


def excerpts(
    folder: Folder, problems: Iterable[Problem], case: CaseFile | None = None
) -> list[Excerpt]:
    """The lines of `case` are those of its unsaved text."""
    read: dict[str, list[Sheet]] = {}

    def excerpt(problem: Problem) -> Excerpt:
        if not (problem.file and problem.line):
            return Excerpt(problem)
        name = problem.file
        if name.lower().endswith(CASES):
            own = case and name == case.name
            text = case.text if case and own else decode(folder.read(name), file=name)[0]
            return Excerpt(problem, "".join(text.split("\n")[problem.line - 1 : problem.line]))
        if name not in read:
            read[name] = []
            read[name] = read_sheets(folder.path(name))
        sheet = next((each for each in read[name] if each.name == problem.sheet), None)
        return _row(problem, sheet) if sheet and problem.line in sheet.lines else Excerpt(problem)

    found: list[Excerpt] = []
    for problem in map(folder.shown, problems):
        try:
            found.append(excerpt(problem) if len(found) < MOST_SHOWN else Excerpt(problem))
        except InputError:  # the file cannot be read at all, which is what the problem says
            found.append(Excerpt(problem))
    return found


def _row(problem: Problem, sheet: Sheet) -> Excerpt:
    at = sheet.lines.index(problem.line or 0)
    # Titles may stand above the header, which is the first of the fullest rows.
    head = max(range(min(at + 1, 20)), key=lambda k: sum(c is not None for c in sheet.rows[k]))
    width = max(len(sheet.rows[head]), len(sheet.rows[at]))
    letters = [column_letters(column) for column in range(width)]
    if problem.cell:
        names, wanted = letters, re.sub(r"\d", "", problem.cell)
    else:
        names = [cell_text(cell) for cell in sheet.rows[head]]
        wanted = (problem.key or "").removeprefix("column ")
    marked = names.index(wanted) if wanted and wanted in names else None
    first = max(0, (marked or 0) - _COLUMNS + 1)
    columns = range(first, min(first + _COLUMNS, width))
    rows = [
        (sheet.lines[row], [cell_text(sheet.cell(row, column))[:_WIDTH] for column in columns])
        for row in dict.fromkeys((head, at))
    ]
    shown = [letters[column] for column in columns]
    return Excerpt(problem, None, shown, rows, None if marked is None else marked - first)
