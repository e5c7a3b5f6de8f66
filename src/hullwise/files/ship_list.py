"""A user's list of ships. Every data row becomes a ship, or a skipped row with its reason."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem
from hullwise.files.past_inspections import SHEET_NAMES, attach_inspections
from hullwise.files.ship_cells import Cells, checked_cells
from hullwise.files.ship_columns import APPLIANCES, COLUMNS, CONVERSIONS, SIZE_LIMITS
from hullwise.files.ship_sizes import impossible_sizes, settle_sizes
from hullwise.files.tables import TableOptions, cell_text, read_sheets, read_table
from hullwise.fleet.dimensions import misfits
from hullwise.fleet.ships import Ship, SkippedRow, imo_number
from hullwise.fleet.spellings import ShipType, flag_code, folded, not_given, ship_type

_FIELDS = {entry.name for entry in fields(Ship)}
_TELLING = {"imo", "name", "type", "subtype", "year_built", "age", "flag", *SIZE_LIMITS}
_VAGUE = (ShipType.UNKNOWN, ShipType.CARGO, ShipType.TANKER, ShipType.OTHER)


@dataclass(frozen=True)
class ShipList:
    ships: tuple[Ship, ...]
    skipped: tuple[SkippedRow, ...]
    """Both in the order of the file."""
    warnings: tuple[Problem, ...]
    headers: dict[str, str]
    """By our name, the header of each column that was read."""


def read_ship_list(
    path: Path,
    options: TableOptions | None = None,
    *,
    as_of: date,
    inspections: Path | None = None,
    inspection_options: TableOptions | None = None,
) -> ShipList:
    """The ships that exist on `as_of`, with their past inspections up to that day.

    Those come from the table `inspections`, or else from a sheet of that name in the same
    workbook. `inspection_options` defaults to `options`, without its sheet and columns.
    """
    options = options or TableOptions()
    sheets = read_sheets(path, options)
    own = [s for s in sheets if len(sheets) > 1 and folded(s.name or "") in SHEET_NAMES]
    if options.sheet and not inspections:  # choosing the ships' sheet must not lose the other
        own = [
            read_sheets(path, options.model_copy(update={"sheet": name}))[0]
            for name in sheets[0].neighbours
            if name != sheets[0].name and folded(name) in SHEET_NAMES
        ]
    table = read_table(
        path,
        COLUMNS,
        options,
        keep_bad_rows=True,
        sheet_names=("ships", "fleet", "vessels"),
        sheets=[sheet for sheet in sheets if all(sheet is not other for other in own)] or sheets,
    )
    if len(_TELLING.intersection(table.columns)) < 2 and "imo" not in table.columns:
        message = (
            "this is not a list of ships: it needs columns such as imo, name, type, year_built "
            'and gt. Name them so, or map them as in --columns "type=HEADER,year_built=HEADER".'
        )
        raise InputError(table.problem(None, message))
    if not table.rows:
        raise InputError(table.problem(None, "there is no row below the header. Add the ships."))
    reader = _Reader(checked_cells(table, CONVERSIONS, options), as_of, list(table.warnings))
    ships = reader.ships(options)
    warnings = reader.warnings
    if inspections or own:
        shared = inspection_options or options.model_copy(update={"sheet": None, "columns": {}})
        ships, about = attach_inspections(
            ships, inspections or path, shared, as_of, None if inspections else own
        )
        warnings += about
    headers = {name: text for name, text in table.headers.items() if name in reader.cells.values}
    read = {row.line for row in table.rows}
    skipped = reader.skipped + [
        SkippedRow(line, "not a ship: a sum, a note or a repeat of the header")
        for line in table.sheet.lines
        if line > table.header_line and line not in read
    ]
    skipped.sort(key=lambda entry: entry.row)
    return ShipList(tuple(ships), tuple(skipped), tuple(warnings), headers)


@dataclass
class _Reader:
    cells: Cells
    as_of: date
    warnings: list[Problem]
    skipped: list[SkippedRow] = field(default_factory=list)
    notes: dict[int, list[tuple[str | None, str]]] = field(default_factory=dict)
    """By row from 0: the column, and what was set aside."""

    def ships(self, options: TableOptions) -> list[Ship]:
        cells = self.cells
        self._drop_foreign_columns()
        self.warnings += settle_sizes(cells, options)
        for index, name, reason in impossible_sizes(cells):
            self._note(index, name, f"{reason}, so it was estimated instead.")
        self._warn_of_absent_columns()
        unreadable: dict[int, str] = {}
        for where, faults in cells.faults.items():
            for index, message in faults.items():
                header = f"{cells.table.headers[where]}: " if where else ""
                unreadable.setdefault(index, header + message)

        kept: dict[int, Ship] = {}
        first: dict[str, int] = {}
        for index, values in enumerate(zip(*cells.values.values(), strict=True)):
            line = cells.table.rows[index].line
            if index in unreadable:
                self.skipped.append(SkippedRow(line, f"unreadable: {unreadable[index]}"))
                continue
            ship = self._ship(index, dict(zip(cells.values, values, strict=True)))
            if why := self._why_skipped(ship, first):
                self.skipped.append(SkippedRow(line, why))
                continue
            kept[index] = ship
            if ship.imo:
                first[ship.imo] = line
        self._check_proportions(kept)
        self.warnings += self._noted(kept)
        return [
            replace(ship, notes=tuple(text for _, text in self.notes[index]))
            if index in self.notes
            else ship
            for index, ship in kept.items()
        ]

    def _note(self, index: int, name: str | None, text: str) -> None:
        self.notes.setdefault(index, []).append((name, text))

    def _drop_foreign_columns(self) -> None:
        """A column that is mostly unreadable holds something else, and must not cost the rows."""
        cells = self.cells
        for name, faults in list(cells.faults.items()):
            if name and len(faults) > max(2, sum(x is not None for x in cells.values[name])):
                first = faults[min(faults)]
                message = f"this column was not used, since most of it is unreadable: {first}"
                self.warnings.append(cells.problem(name, message, sorted(faults)))
                del cells.faults[name], cells.values[name]

    def _warn_of_absent_columns(self) -> None:
        has, table = self.cells.values.keys(), self.cells.table
        for names, effect in (
            (("type", "subtype"), "type is unknown"),
            (("year_built", "age"), "age is unknown"),
            (tuple(SIZE_LIMITS), "size is taken as typical of its type"),
        ):
            if has.isdisjoint(names):
                message = (
                    f"there is no column '{names[0]}', so every ship's {effect}. "
                    f'If the list has one, name it so, or give --columns "{names[0]}=HEADER".'
                )
                self.warnings.append(table.problem(None, message))
        if "age" in has and "year_built" not in has:
            message = f"ages were taken as those on {self.as_of}. Give the year built if you can."
            self.warnings.append(table.problem("age", message))

    def _ship(self, index: int, given: dict[str, Any]) -> Ship:
        row = self.cells.table.rows[index]
        values = {name: x for name, x in given.items() if x is not None and name in _FIELDS}
        if text := given.get("imo"):
            values["imo"] = imo_number(text)
            if not values["imo"] and text.strip("0.") and folded(text) != "na":
                note = f"'{text[:40]}' is not a valid IMO number (seven digits, the last a check "
                self._note(index, "imo", note + "digit). The ship is kept without one.")
        if text := given.get("flag"):
            values["flag"] = flag_code(text)
            if not values["flag"]:
                self._note(index, "flag", f"the flag '{text[:40]}' is not known, and is not used.")
        if labels := [text for name in ("subtype", "type") if (text := given.get(name))]:
            label = min(labels, key=_vagueness)
            values["type"], values["type_as_given"] = ship_type(label), label
            if values["type"] is ShipType.UNKNOWN:
                self._note(index, "type", f"the type '{label[:40]}' is not known, and is not used.")
        if "year_built" not in values and given.get("age") is not None:
            values["year_built"] = max(self.as_of.year - round(given["age"]), 1)
        if named := given.get("life_saving_appliances"):
            values = {name: named[name] for name in APPLIANCES} | values
        if "persons" not in values and "passengers" in values and "crew" in values:
            values["persons"] = values["passengers"] + values["crew"]
        if values.get("last_inspection", date.min) > self.as_of:
            note = f"the last inspection, {values.pop('last_inspection')}, is after {self.as_of}"
            self._note(index, "last_inspection", f"{note}, and is not used.")
        other = {
            folded(header): text
            for header, cell in row.others.items()
            if not not_given(text := cell_text(cell))
        }
        return Ship(row=row.line, class_society=given.get("class"), other=other, **values)

    def _why_skipped(self, ship: Ship, first: dict[str, int]) -> str | None:
        if not (ship.imo or ship.type_as_given or ship.year_built) and (
            not ship.name or folded(ship.name) in ("total", "totals", "sum", "subtotal")
        ):
            return "not a ship: it has no IMO number, name, type or year built"
        if ship.imo in first:
            return f"repeated IMO number {ship.imo}: first given on line {first[ship.imo]}"
        if (ship.year_built or 0) > self.as_of.year or (ship.date_built or date.min) > self.as_of:
            return (
                f"not yet built on {self.as_of}: it is dated {ship.date_built or ship.year_built}"
            )
        return None

    def _check_proportions(self, kept: dict[int, Ship]) -> None:
        indices = list(kept)
        for place, outvoted in misfits(list(kept.values())).items():
            index = indices[place]
            for name in outvoted:
                note = f"the {name}, {getattr(kept[index], name):,g}, contradicts the other sizes"
                self._note(index, name, f"{note}, so it was estimated instead.")
                emptied: dict[str, Any] = {name: None}
                kept[index] = replace(kept[index], **emptied)
            if not outvoted:
                self._note(
                    index, None, "the sizes contradict each other, but were used. Check them."
                )

    def _noted(self, kept: dict[int, Ship]) -> Iterator[Problem]:
        by_column: dict[str | None, list[tuple[int, str]]] = {}
        for index in sorted(self.notes.keys() & kept.keys()):
            for name, text in self.notes[index]:
                by_column.setdefault(name, []).append((index, text))
        for name, notes in by_column.items():
            # A size may come from a column of another name, so only its line is given.
            where = None if name in SIZE_LIMITS else name
            yield self.cells.problem(where, notes[0][1], [index for index, _ in notes])


def _vagueness(label: str) -> int:
    kind = ship_type(label)
    return len(_VAGUE) - _VAGUE.index(kind) if kind in _VAGUE else 0
