"""Tables of inspections and detentions by flag or by class society, and published lists."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

from hullwise.errors import InputError, Problem
from hullwise.files import ship_columns
from hullwise.files.ship_cells import checked_cells
from hullwise.files.ship_columns import between, column
from hullwise.files.tables import Column, TableOptions, read_table
from hullwise.fleet.port_state.flag_lists import FlagStanding, Record, class_performance
from hullwise.fleet.port_state.rules import published_rules
from hullwise.fleet.ships import Performance
from hullwise.fleet.spellings import class_society, flag_code

_COUNTS = (
    column("inspections", "integer", "total inspections, number of inspections, inspected"),
    column("detentions", "integer", "total detentions, number of detentions, detained"),
)
_PERIOD = column("period", "text", "years, year")
_FACTOR = column("excess_factor", "number", "ef")
_FLAG_LIST = column("list", "text", "flag list, wgb, wgb list, performance, flag performance")
_LEVEL = column("performance", "text", "performance level, class performance, ro performance")
_COUNT = between(0, 100_000_000)


def read_counts(
    path: Path, options: TableOptions | None = None, *, classes: bool = False
) -> tuple[list[Record], list[Problem]]:
    """One record for each row, in order, with any published result that the row gives."""
    return _read(path, options or TableOptions(), classes, needs_counts=True)


def read_flag_list(
    path: Path, options: TableOptions | None = None, *, as_of: date
) -> tuple[dict[str, FlagStanding], list[Problem]]:
    """By flag code. A row's published list overrides the formula."""
    records, warnings = _read(path, options or TableOptions(), False, needs_counts=False)
    standings: dict[str, FlagStanding] = {}
    for record in _one_period(records, path, as_of, warnings):
        code = flag_code(record.name)
        if code is None:
            message = f"the flag '{record.name[:60]}' is not known. Give its ISO code."
            warnings.append(Problem(message, file=str(path), line=record.row))
        elif standings.setdefault(code, record.standing()) != record.standing():
            raise InputError(_twice(record, path))
    return standings, warnings


def read_class_list(
    path: Path, options: TableOptions | None = None, *, as_of: date
) -> tuple[dict[str, Performance | None], list[Problem]]:
    """By class society, as `Ship.class_society` spells it."""
    records, warnings = _read(path, options or TableOptions(), True, needs_counts=False)
    levels: dict[str, Performance | None] = {}
    for record in _one_period(records, path, as_of, warnings):
        factor = record.published_factor
        if factor is None:
            factor = record.factor(published_rules().yardsticks["class"])
        level = record.published_performance or class_performance(factor)
        if levels.setdefault(class_society(record.name), level) != level:
            raise InputError(_twice(record, path))
    return levels, warnings


def _twice(record: Record, path: Path) -> Problem:
    message = f"'{record.name[:60]}' is listed above with another result. Keep one row."
    return Problem(message, file=str(path), line=record.row)


def _one_period(
    records: list[Record], path: Path, as_of: date, warnings: list[Problem]
) -> list[Record]:
    """Of several periods, the latest whose list was out by `as_of`."""

    def out_on(period: str | None) -> tuple[int, int]:
        return max(map(int, re.findall("[0-9]{4}", period or "")), default=0) + 1, 7

    periods = sorted({r.period for r in records}, key=lambda period: (out_on(period), period or ""))
    if len(periods) == 1:
        return records
    out = [period for period in periods if out_on(period) <= (as_of.year, as_of.month)]
    chosen = out[-1] if out else periods[0]
    warnings.append(Problem(f"it holds several periods; {chosen} is used.", file=str(path)))
    return [record for record in records if record.period == chosen]


def _read(
    path: Path, options: TableOptions, classes: bool, *, needs_counts: bool
) -> tuple[list[Record], list[Problem]]:
    named: Column = ship_columns.CLASS if classes else ship_columns.FLAG
    named = replace(named, required=True, synonyms=(*named.synonyms, "name", "flag"))
    counts = [replace(count, required=needs_counts) for count in _COUNTS]
    columns = (named, *counts, _PERIOD, _FACTOR, _LEVEL if classes else _FLAG_LIST)
    table = read_table(path, columns, options, keep_bad_rows=True)
    conversions = {
        "inspections": _COUNT,
        "detentions": _COUNT,
        "list": lambda text: None if text == "not listed" else ship_columns.flag_list(text),
        "performance": lambda text: (
            None if text == "not listed" else ship_columns.performance(text)
        ),
    }
    cells, records = checked_cells(table, conversions, options), []
    has = set(table.columns)
    if not ({"list", "performance", "excess_factor"} & has or {"inspections", "detentions"} <= has):
        result = "performance" if classes else "list"
        message = f"it needs a column '{result}', or 'inspections' and 'detentions'. Add them."
        raise InputError(table.problem(None, message))
    if not table.rows:
        raise InputError(table.problem(None, "there is no row below the header. Add some."))
    keys = ("inspections", "detentions", "list", "performance", "excess_factor", "period")
    values = zip(*map(cells.get, keys), strict=True)
    for index, (row, given) in enumerate(zip(table.rows, values, strict=True)):
        record = Record(row[named.name], *given, row=row.line)  # type: ignore[misc]
        if record.inspections is not None and (record.detentions or 0) > record.inspections:
            message = f"{record.detentions} is more than the {record.inspections} inspections."
            cells.faults["detentions"][index] = f"{message} Check the columns."
        records.append(record)
    if problems := cells.problems():
        raise InputError(problems)
    return records, list(table.warnings)
