"""A table that has been read: typed rows that know where they came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hullwise.errors import Problem
from hullwise.files.tables.grid import Cell, Sheet


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header_line: int
    positions: dict[str, int]
    """By our name, the place from 0 of each column that was found."""
    headers: dict[str, str]
    """By our name, the header as the file has it."""
    units: dict[str, str]
    """By our name, the unit that the header states, before conversion."""
    others: dict[str, int]
    """By header, the place of each column that was not read."""
    rows: list["Row"] = field(default_factory=list, repr=False)
    warnings: list[Problem] = field(default_factory=list)
    left_out: list[Problem] = field(default_factory=list)
    """Each row under the header that is no data: a closing sum, or the header again."""

    @property
    def columns(self) -> tuple[str, ...]:
        """Our names of the columns that were found, in the file's order."""
        return tuple(self.positions)

    def __iter__(self) -> Iterator["Row"]:
        return iter(self.rows)

    def problem(self, name: str | None, message: str, line: int | None = None) -> Problem:
        """A problem with a column, by our name or its header; at the header without `line`."""
        position = self.positions.get(name or "", self.others.get(name or ""))
        header = self.headers.get(name or "", name)
        return self.sheet.problem(message, line or self.header_line, position, header)


class Row:
    __slots__ = ("_cells", "_slots", "_table", "_values", "line", "problems")

    def __init__(
        self,
        table: Table,
        slots: dict[str, int],
        line: int,
        values: tuple[Any, ...],
        cells: list[Cell],
    ) -> None:
        self._table, self._slots, self._values, self._cells = table, slots, values, cells
        self.line = line
        """The line in the file, or the row of the sheet."""
        self.problems: tuple[Problem, ...] = ()
        """With `keep_bad_rows`, one for each bad cell, whose value is then None."""

    def __getitem__(self, name: str) -> Any:
        """None where the cell is empty or the table has no such column."""
        slot = self._slots.get(name)
        return None if slot is None else self._values[slot]

    def __repr__(self) -> str:
        return f"Row(line={self.line}, {self.values})"

    @property
    def values(self) -> dict[str, Any]:
        """By our name, the value in each column that was found."""
        return dict(zip(self._slots, self._values, strict=True))

    @property
    def others(self) -> dict[str, Cell]:
        """By header, the raw cell in each column that was not read."""
        return {header: self._at(position) for header, position in self._table.others.items()}

    def cell(self, name: str) -> Cell:
        """The raw cell behind a value."""
        position = self._table.positions.get(name)
        return None if position is None else self._at(position)

    def problem(self, name: str | None, message: str) -> Problem:
        """A problem at the cell of a column, or at the row where there is no such column."""
        return self._table.problem(name, message, self.line)

    def _at(self, position: int) -> Cell:
        return self._cells[position] if position < len(self._cells) else None
