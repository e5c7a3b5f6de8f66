"""The tables that `hullwise fit` reads: PoD trials, gaugings and crack growth records."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.errors import InputError, Problem
from hullwise.files.spelling import name_key
from hullwise.files.tables import (
    Cell,
    Column,
    Table,
    TableOptions,
    read_cells,
    read_sheets,
    read_table,
)
from hullwise.files.tables.columns import columns_hint
from hullwise.inspection.fitting.paris import Specimen

MAX_READINGS = 100_000
MEASURES = ("length", "depth", "wastage")
_SIZES = (1e-6, 1e6)  # mm
_THICKNESSES = ("as_built_thickness", "thickness")
_OLDEST = 200  # years
_OUTCOMES = {"hit": "yes", "found": "yes", "detected": "yes"} | dict.fromkeys(
    ("miss", "missed", "not found", "nothing found", "not detected"), "no"
)

_TRIALS = (
    Column("size", "number", ("crack size", "flaw size", "defect size", "a"), unit="mm"),
    *(Column(x, "number", (f"crack {x}", f"flaw {x}"), unit="mm") for x in MEASURES),
    Column("hit", "text", ("hit/miss", "found", "detected", "result", "outcome")),
    Column("signal", "text", ("ahat", "a hat", "amplitude", "response", "measured size")),
)
_GAUGINGS = (
    Column("member", "text", ("plate", "member id", "plate id", "element", "item")),
    Column("age", "number", ("time", "ship age", "exposure"), unit="years"),
    Column("date", "date", ("survey date", "gauging date")),
    Column("wastage", "number", ("diminution", "thickness loss", "loss", "size"), unit="mm"),
    Column(
        "as_built_thickness",
        "number",
        ("original thickness", "as built", "original", "org thk", "nominal thickness"),
        unit="mm",
    ),
    Column(
        "thickness",
        "number",
        ("gauged thickness", "measured thickness", "remaining thickness", "gauged", "measured"),
        unit="mm",
    ),
)
_GROWTH = (
    Column(
        "size",
        "number",
        ("crack size", "crack length", "half length", "crack depth", "length", "depth", "a"),
        unit="mm",
    ),
    Column("cycles", "number", ("number of cycles", "cycle", "n")),
    Column("specimen", "text", ("specimen id", "specimen no", "sample", "test", "crack")),
    Column("stress_range", "number", unit="MPa"),
    Column("geometry_factor", "number"),
)


@dataclass(frozen=True)
class Trials:
    size: Array
    response: Array
    """The signal; or 1 for a hit and 0 for a miss."""
    censored: IntArray
    """−1 where the true signal is below the one given, 1 where it is above, else 0."""
    measure: str | None
    unit: str
    """That of the sizes in the file. They are in mm here."""
    decibels: bool
    warnings: list[Problem]


@dataclass(frozen=True)
class Gaugings:
    age: Array
    wastage: Array
    member: IntArray
    warnings: list[Problem]


def read_trials(
    path: Path,
    options: TableOptions | None = None,
    *,
    measure: str | None = None,
    signals: bool = False,
    noise_floor: float | None = None,
    saturation: float | None = None,
) -> Trials:
    table = _limited(read_table(path, _TRIALS, options, most_rows=MAX_READINGS))
    given = [name for name in MEASURES if name in table.columns]
    if measure is None and "size" not in table.columns and len(given) > 1:
        message = f"there are columns for {' and '.join(given)}. Choose one with --size-measure."
        raise InputError(table.problem(None, message))
    measure = measure or (given[0] if given and "size" not in table.columns else None)
    name = measure if measure in given else "size"
    size = _numbers(table, name)
    _check_sizes(table, name, size, zero=True)
    if signals:
        response, censored = _signals(table, options, noise_floor, saturation)
    else:
        response, censored = _hits(table, options), np.zeros(len(size), dtype=np.intp)
    unit, decibels = table.units.get(name, "mm"), table.units.get("signal", "").lower() == "db"
    return Trials(size, response, censored, measure, unit, decibels, table.warnings)


def _hits(table: Table, options: TableOptions | None) -> Array:
    if "hit" not in table.columns and "signal" in table.columns:
        message = "signals need the level above which a crack is called. Give --threshold."
        raise InputError(table.problem("signal", message))
    words = [_OUTCOMES.get((row["hit"] or "").lower(), row["hit"]) for row in table]
    return np.array(_parsed(table, words, Column("hit", "yes_no", required=True), options), float)


def _signals(
    table: Table, options: TableOptions | None, floor: float | None, saturation: float | None
) -> tuple[Array, IntArray]:
    cells, sides = [], []
    for row in table:
        cell, side = row.cell("signal"), 0
        if isinstance(cell, str) and cell[0] in "<≤>≥":
            cell, side = cell[1:].lstrip("= ") or cell, -1 if cell[0] in "<≤" else 1
        cells.append(cell)
        sides.append(side)
    # The threshold is given in the file's own unit, so nothing is converted, not even percent.
    column = Column("signal", "number", unit=table.units.get("signal", "%"))
    signal = np.array(_parsed(table, cells, column, options), dtype=float)
    censored = np.array(sides, dtype=np.intp)
    if floor is None:
        advice = "there is no signal. If it was lost in noise, give --noise-floor."
        _refuse(table, "signal", np.isnan(signal), advice)
    else:
        low = ~(signal > floor) & (censored <= 0)
        signal[low], censored[low] = floor, -1
    if saturation is not None:
        high = (signal >= saturation) & (censored >= 0)
        signal[high], censored[high] = saturation, 1
    return signal, censored


def read_gaugings(
    path: Path, options: TableOptions | None = None, *, built: date | None = None
) -> Gaugings:
    table = _limited(read_table(path, _GAUGINGS, options, most_rows=MAX_READINGS))
    clock = "date" if "date" in table.columns and (built or "age" not in table.columns) else "age"
    if clock == "age":
        age = _numbers(table, "age")
        if built:
            table.warnings.append(table.problem("age", "ages are given, so --built is not used."))
    elif built is None:
        raise InputError(
            table.problem("date", "dates need the date of entry into service: --built.")
        )
    else:
        age = np.array([(day - built).days / 365.25 for day in _filled(table, "date")])
    message = f"years is no age of a structure: it must be from 0 to {_OLDEST}. Check it."
    _refuse(table, clock, (age < 0) | (age > _OLDEST), lambda i: f"{age[i]:.4g} {message}")
    if "wastage" in table.columns or table.positions.keys().isdisjoint(_THICKNESSES):
        wastage = _numbers(table, "wastage")
        _refuse(table, "wastage", abs(wastage) > 1e3, "this is over a metre. Check it.")
    else:
        original, thickness = _numbers(table, "as_built_thickness"), _numbers(table, "thickness")
        _check_sizes(table, "as_built_thickness", original)
        _check_sizes(table, "thickness", thickness, zero=True)
        _refuse(
            table,
            "thickness",
            thickness > 1.25 * original + 1,  # more than rolling tolerance and gauging error
            lambda i: (
                f"{thickness[i]:g} mm is far above the as-built {original[i]:g} mm. "
                "Check the decimal mark."
            ),
        )
        wastage = original - thickness
    member = np.arange(len(age))
    if "member" in table.columns:
        member = np.unique(np.array(_names(table, "member"), object), return_inverse=True)[1]
    _warn_of_renewals(table, age, wastage, member)
    return Gaugings(age, wastage, member, table.warnings)


def _warn_of_renewals(table: Table, age: Array, wastage: Array, member: IntArray) -> None:
    order = np.lexsort((age, member))
    before, after = order[:-1], order[1:]
    later = (member[before] == member[after]) & (age[after] > age[before])
    healed = after[later & (wastage[after] < wastage[before] / 2 - 0.5)]
    if len(healed):
        message = (
            "this member has far less wastage than at its last gauging. If it was renewed, "
            "give it a new name and count its age from then."
        )
        problem = table.rows[healed.min()].problem("member", message)
        table.warnings.append(replace(problem, more=len(healed) - 1))


def read_growth(
    path: Path,
    options: TableOptions | None = None,
    *,
    stress_range: float | None = None,
    geometry_factor: float | None = None,
) -> tuple[list[Specimen], list[Problem]]:
    """A row for each reading; or a column of sizes or cycles, and one of the other per specimen."""
    sheets = read_sheets(path, options, most_rows=MAX_READINGS)
    columns: tuple[Column, ...] = _GROWTH
    table = _limited(read_table(path, _GROWTH, options, sheets=sheets))
    if any(len(header) == 1 for header in table.others) and "specimen" not in table.columns:
        # Among the specimens A, B and C, the header A is not the symbol of the size.
        columns = tuple(replace(c, synonyms=tuple(s for s in c.synonyms if s[1:])) for c in columns)
        table = read_table(path, columns, options, sheets=sheets)
    absent = [column for column in _GROWTH[:2] if column.name not in table.columns]
    if len(absent) == 1 and len(table.others) > 1 and "specimen" not in table.columns:
        table = read_table(
            path,
            columns,
            options,
            sheets=sheets,
            resolve=lambda header: replace(absent[0], name=header, synonyms=()),
        )
        names = [name for name in table.columns if name not in {c.name for c in _GROWTH}]
        _limited(table, len(names))
        groups = {
            name: [i for i, row in enumerate(table) if row[name] is not None] for name in names
        }
        wide = absent[0].name
        message = f"there is no column {wide}, so this and each further column was read as the "
        table.warnings.append(table.problem(names[0], f"{message}{wide} of one specimen."))
    else:
        groups, wide = {}, ""
        named = "specimen" in table.columns
        for index, name in enumerate(
            _names(table, "specimen") if named else ["1"] * len(table.rows)
        ):
            groups.setdefault(name, []).append(index)
    stress = _condition(table, "stress_range", stress_range, None)
    factor = _condition(table, "geometry_factor", geometry_factor, 1.0)
    specimens = []
    for name, indices in groups.items():
        part = replace(table, rows=[table.rows[index] for index in indices])
        size_at, cycles_at = (name if wide == key else key for key in ("size", "cycles"))
        size, cycles = _numbers(part, size_at), _numbers(part, cycles_at)
        _check_sizes(part, size_at, size)
        _refuse(part, cycles_at, cycles < 0, "cycles cannot be below 0. Check them.")
        order = np.argsort(cycles, kind="stable")
        again = np.zeros(len(order), dtype=bool)
        again[order[1:]] = np.diff(cycles[order]) < 1e-6
        advice = "this specimen has a reading at these cycles already. Name each in `specimen`."
        _refuse(part, cycles_at, again, advice)
        rows = np.array(indices, dtype=np.intp)[order]
        specimens.append(Specimen(name, cycles[order], size[order], stress[rows], factor[rows]))
    return specimens, table.warnings


def _condition(table: Table, name: str, given: float | None, default: float | None) -> Array:
    """A condition of the test, from its column or its flag."""
    flag = "--" + name.replace("_", "-")
    if name in table.columns:
        if given is not None:
            raise InputError(table.problem(name, f"{flag} gives this too. Leave out one of them."))
        values = _numbers(table, name)
        outside = (values < 1e-6) | (values > 1e6)
        _refuse(table, name, outside, lambda i: f"{values[i]:g} is out of range. Check it.")
        return values
    if (value := given or default) is None:
        message = f"the tests' {name} is needed. Give {flag}, or a column of that name."
        raise InputError(table.problem(None, message))
    return np.full(len(table.rows), value)


def _limited(table: Table, per_row: int = 1) -> Table:
    if not table.rows:
        raise InputError(table.problem(None, "there are no rows under the header. Add the data."))
    if len(table.rows) * per_row > MAX_READINGS:
        message = f"a fit takes at most {MAX_READINGS:,} readings. Give a sample of them."
        raise InputError(table.sheet.problem(message))
    return table


def _need(table: Table, name: str) -> None:
    if name not in table.columns:
        message = f"there is no column '{name}'. Add it, or give {columns_hint(name)}."
        raise InputError(table.problem(None, message))


def _refuse(
    table: Table, name: str, bad: Iterable[Any], message: str | Callable[[int], str]
) -> None:
    if places := [index for index, is_bad in enumerate(bad) if is_bad]:
        text = message if isinstance(message, str) else message(places[0])
        raise InputError(replace(table.rows[places[0]].problem(name, text), more=len(places) - 1))


def _filled(table: Table, name: str) -> list[Any]:
    _need(table, name)
    values = [row[name] for row in table]
    advice = f"there is no {name} here. Give it, or delete the row."
    _refuse(table, name, (value is None for value in values), advice)
    return values


def _names(table: Table, name: str) -> list[str]:
    """Each as it is first spelt: d1 in a later survey is the member D1."""
    first: dict[str, str] = {}
    return [first.setdefault(name_key(text), text) for text in _filled(table, name)]


def _numbers(table: Table, name: str) -> Array:
    return np.array(_filled(table, name), dtype=float)


def _parsed(
    table: Table, cells: list[Cell], column: Column, options: TableOptions | None
) -> list[Any]:
    _need(table, column.name)
    values, faults = read_cells(table.sheet, cells, column, options)
    _refuse(
        table, column.name, (index in faults for index in range(len(cells))), faults.__getitem__
    )
    return values


def _check_sizes(table: Table, name: str, size: Array, *, zero: bool = False) -> None:
    bad = ((size < _SIZES[0]) & ~((size == 0) & zero)) | (size > _SIZES[1])
    _refuse(table, name, bad, lambda i: f"{size[i]:g} mm is not a possible {name}. Check it.")
