"""The raw cells of a sheet or text file, where they stand, and how many there may be."""

from dataclasses import dataclass, field
from datetime import datetime, time
from typing import NoReturn

from hullwise.errors import InputError, Problem

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000
MAX_CHARACTERS = 131_072  # in a cell: the limit of the csv module

_BLANK = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
ERROR_VALUES = frozenset(
    "#DIV/0! #N/A #NAME? #NULL! #NUM! #REF! #VALUE! #SPILL! #CALC! #ERROR! "  # noqa: SIM905
    "#NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #N/B #WAARDE! #VERW! #VERDI! #I/T".split()
)


class Percent(float):
    """A number that is shown as a percentage: 0.05 for 5 %."""


class Verbatim(str):
    """Text that was marked as text, and so is no error value or number."""


@dataclass(frozen=True)
class Broken:
    """A cell with no usable value, such as #DIV/0! or a formula that was never calculated."""

    shown: str
    message: str


Cell = str | float | int | bool | datetime | Broken | None
"""Text comes trimmed, and an empty cell is None."""


def error_value(shown: str) -> Broken:
    return Broken(shown, f"the cell holds the error {shown}. Mend its formula, or type the value.")


def tidied(text: str) -> str:
    """Without outer blanks, and with the plain space and line break for their look-alikes."""
    return text.strip(_BLANK).replace("\r\n", "\n").replace("\xa0", " ")


def cell_text(cell: Cell) -> str:
    """A cell as a person would type it."""
    if isinstance(cell, str):
        return str(cell)
    if cell is None:
        return ""
    if isinstance(cell, Broken):
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    return f"{cell * 100:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell for a message."""
    text = cell_text(cell)
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def column_letters(index: int) -> str:
    """A, B, ... AA for a column counted from 0."""
    head, last = divmod(index, 26)
    return (column_letters(head - 1) if head else "") + chr(ord("A") + last)


@dataclass
class Sheet:
    """The rows of a sheet or text file that hold anything. They may differ in length.

    The value of cells that are merged down a column is repeated in each of their rows.
    """

    file: str
    name: str | None = None
    """None for a text file."""
    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """For each row, its line in the file or its number in the sheet, from 1."""
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """First line, first column, last line, last column. Columns count from 0."""
    hidden: bool = False
    hidden_lines: set[int] = field(default_factory=set)
    sum_lines: set[int] = field(default_factory=set)
    """Rows with a formula that sums the cells above it."""
    delimiter: str | None = None
    date_1904: bool = False
    neighbours: tuple[str, ...] = ()
    """The names of all sheets of the workbook, whether or not they were read."""
    warnings: list[Problem] = field(default_factory=list)

    def cell(self, row: int, column: int) -> Cell:
        """By index into `rows`; None outside the grid."""
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def problem(
        self,
        message: str,
        line: int | None = None,
        column: int | None = None,
        header: str | None = None,
    ) -> Problem:
        """A problem at a cell of a workbook, or at a line and column of a text file."""
        if column is None or line is None:
            return Problem(message, file=self.file, sheet=self.name, line=line)
        if self.name is None:
            return Problem(message, file=self.file, line=line, key=f"column {header or column + 1}")
        cell = f"{column_letters(column)}{line}"
        return Problem(message, file=self.file, sheet=self.name, line=line, cell=cell)


def refuse_size(file: str, limit: int, what: str) -> NoReturn:
    message = f"is beyond the limit of {limit:,} {what}. Split it, or delete what is not needed."
    raise InputError(Problem(message, file=file))
