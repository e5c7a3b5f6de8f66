"""A table of port State inspections, as predictors and outcomes. What leaks is refused."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from hullwise.errors import InputError, Problem, unknown
from hullwise.files import ship_columns as ship
from hullwise.files.past_inspections import DATE, DETAINED, is_follow_up
from hullwise.files.ship_cells import Cells, checked_cells
from hullwise.files.ship_columns import between, choice, column
from hullwise.files.tables import Column, TableOptions, cell_text, read_cells, read_table
from hullwise.fleet.port_state.detention_model import level_of
from hullwise.fleet.port_state.records import (
    Records,
    Values,
    gives_away_the_outcome,
    names_a_performance_list,
    names_the_outcome,
)
from hullwise.fleet.ships import Ship, imo_number
from hullwise.fleet.spellings import (
    ShipType,
    class_society,
    flag_code,
    folded,
    not_given,
    ship_type,
)

_KNOWN_BEFORE = (
    replace(ship.FLAG, synonyms=tuple(x for x in ship.FLAG.synonyms if x != "country")),
    ship.CLASS,
    replace(ship.TYPE, synonyms=(*ship.TYPE.synonyms, "description")),
    ship.AGE,
    column("age_band", "number", "age category, age group"),
    ship.GT,
    ship.DWT,
    column("size_band", "number", "size category, size group"),
    ship.MANAGER,
    ship.PAST_INSPECTIONS,
    ship.PAST_DETENTIONS,
    ship.PAST_DEFICIENCIES,
    column("past_detainable", "integer", "sum of grounds for detention in 36 months"),
    column("inspecting_state", "text", "reporting country, port state, reporting authority"),
    column("port", "text", "port of inspection, place of inspection, place"),
)
_FOR_COMPARISON = (
    column(
        "risk_profile",
        "text",
        "ship risk profile, srp, ship risk profile at the time of inspection",
    ),
    column("flag_list", "text", "flag performance list, flag performance list num"),
    column("class_performance", "text", "ro performance list, ro performance list num"),
    ship.COMPANY_PERFORMANCE,
)
_COLUMNS = (
    *_KNOWN_BEFORE,
    *_FOR_COMPARISON,
    replace(DETAINED, required=True),
    DATE,
    ship.IMO,
    replace(ship.BUILT, synonyms=tuple(x for x in ship.BUILT.synonyms if x != "year")),
    column("inspection_type", "text", "type of inspection"),
)
_PARTICULARS = {"flag", "class", "type", "age", "age_band", "gt", "dwt", "size_band"}
"""An inspection does not change these, however well they predict."""
_NAMES = {entry.name for entry in _COLUMNS if entry.kind == "text"}


def _coded(read: Callable[[str], str], *levels: str | None) -> Callable[[str], str | None]:
    """Also reads the levels as the numbers 0, 1, 2, ..."""
    codes = {f"{k}{zero}": level for k, level in enumerate(levels) for zero in ("", ".0")}
    return lambda text: codes[text] if text in codes else read(text)


def _type(text: str) -> str:
    kind = ship_type(text)
    return level_of(text) if kind is ShipType.UNKNOWN else kind.value


_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    **{name: ship.CONVERSIONS[name] for name in ("age", "gt", "dwt", "company_performance")},
    **dict.fromkeys(("flag", "inspecting_state"), lambda text: flag_code(text) or level_of(text)),
    **dict.fromkeys(("manager", "port"), level_of),
    **{entry.name: between(0, 5000) for entry in _COLUMNS if entry.name.startswith("past_")},
    "type": _type,
    "class": lambda text: level_of(class_society(text)),
    "risk_profile": choice(
        "risk profile",
        {x: f"{x[0]}rs, {x} risk, {x} risk ship" for x in ("low", "standard", "high")},
    ),
    "flag_list": _coded(ship.flag_list, "white", "grey", "black"),
    "class_performance": _coded(ship.performance, "high", "medium", "low", None),
}


@dataclass(frozen=True)
class Selection:
    """Which columns predict, each by our name or by its header."""

    only: Sequence[str] = ()
    """Instead of the default: every column that is recognised as known before an inspection."""
    add: Sequence[str] = ()
    without: Sequence[str] = ()
    known_before: Sequence[str] = ()
    """Suspect columns that the user vouches for. They are added too."""


def read_inspection_records(
    path: Path, options: TableOptions | None = None, selection: Selection | None = None
) -> tuple[Records, list[Problem]]:
    options, selection = options or TableOptions(), selection or Selection()
    table = read_table(path, _COLUMNS, options, keep_bad_rows=True)
    if not table.rows:
        raise InputError(table.problem(None, "there is no row below the header. Add some."))
    cells = checked_cells(table, _CONVERSIONS, options)
    # The reader's hint that 'Deficiencies' may be past_deficiencies would invite a leak.
    warnings = [w for w in table.warnings if "no column 'past_" not in w.message]
    _derive_age(cells, warnings)
    rows = _initial_inspections(cells, warnings)
    days = None
    if "date" in cells.values:
        rows.sort(key=cells.values["date"].__getitem__)
        days = np.array([cells.values["date"][row].toordinal() for row in rows], dtype=np.intp)

    def array(name: str) -> Values:
        if name not in cells.values:
            return _other_column(cells, name, options)[rows]
        return np.array(cells.values[name], dtype=object if name in _NAMES else float)[rows]

    detained = np.array(cells.values["detained"], dtype=bool)[rows]
    predictors = {name: array(name) for name in _chosen(cells, selection)}
    vouched = {_find(cells, name) for name in selection.known_before}
    vouched |= _PARTICULARS - options.columns.keys()
    if leaks := [
        table.problem(name, reason)
        for name, values in predictors.items()
        if (reason := _leak(name, table.headers.get(name, name), values, detained, name in vouched))
    ]:
        raise InputError(leaks)
    used = {*predictors, "detained", "date", "imo", "year_built", "inspection_type"}
    idle = [
        text for name, text in table.headers.items() if name in cells.values and name not in used
    ]
    if idle := idle + [header for header in table.others if header not in used]:
        listed = ", ".join(f"'{header[:60]}'" for header in idle[:20])
        warnings.append(table.problem(None, f"not used as predictors: {listed}."))
    context = {
        entry.name: array(entry.name)
        for entry in (*_KNOWN_BEFORE, *_FOR_COMPARISON)
        if entry.name in cells.values
    }
    if "type" in predictors and np.mean(predictors["type"] == ShipType.NAVAL.value) > 0.5:
        message = (
            "most rows are warships, which port States do not inspect, so these labels are "
            "broken. Before the model is used on other ships, fit it with --without type."
        )
        warnings.append(table.problem("type", message))
    return Records(detained, predictors, days, context), warnings


def _derive_age(cells: Cells, warnings: list[Problem]) -> None:
    values = cells.values
    if "age" in values or "year_built" not in values:
        return
    if "date" not in values:
        message = "without a date of inspection this gives no age. Add a column date or age."
        warnings.append(cells.table.problem("year_built", message))
        return
    values["age"] = [
        day and Ship(year_built=year, date_built=built).age(day)
        for year, built, day in zip(
            *map(values.get, ("year_built", "date_built", "date")), strict=True
        )
    ]


def _initial_inspections(cells: Cells, warnings: list[Problem]) -> list[int]:
    """The rows to use. Raises for every bad cell."""
    values = cells.values
    if "inspection_type" not in values and all(
        "inspection" in (x or "inspection") for x in cells.get("type")
    ):
        values["inspection_type"] = cells.get("type")  # the Tokyo MoU's header for it
        values.pop("type", None)
    days: list[date | None] = values.get("date", [])
    for row in (
        row for row, day in enumerate(days) if day is None and row not in cells.faults[None]
    ):
        cells.faults["date"].setdefault(row, "there is no date. Give it, or remove the row.")
    if problems := cells.problems():
        raise InputError(problems)
    again = [is_follow_up(kind) for kind in cells.get("inspection_type")]
    if any(again):
        message = "this follow-up inspection is left out, since it repeats an earlier outcome."
        warnings.append(cells.problem(None, message, np.flatnonzero(again).tolist()))
    if all(again):
        raise InputError(cells.table.problem(None, "there is no initial inspection. Add some."))
    first: dict[object, int] = {}
    repeats = []
    for row, (imo, day) in enumerate(zip(cells.get("imo"), cells.get("date"), strict=True)):
        visit = (imo, day) if day and imo_number(imo or "") else row
        if not again[row] and (kept := first.setdefault(visit, row)) != row:
            values["detained"][kept] |= values["detained"][row]
            repeats.append(row)
    if repeats:
        message = "this ship and date stand above too. Such rows count as one inspection."
        warnings.append(cells.problem(None, message, repeats))
    return list(first.values())


def _find(cells: Cells, asked: str) -> str:
    table = cells.table
    names = {header: header for header in table.others}
    names |= {table.headers.get(name, name): name for name in cells.values}
    names |= {name: name for name in cells.values}
    for spelling, name in names.items():
        if folded(spelling).replace(" ", "") == folded(asked).replace(" ", ""):
            return "age" if name == "year_built" and "age" in cells.values else name
    raise InputError(table.problem(None, unknown("column", asked, names)))


def _chosen(cells: Cells, selection: Selection) -> list[str]:
    default = [entry.name for entry in _KNOWN_BEFORE if entry.name in cells.values]
    asked = (*(selection.only or default), *selection.add, *selection.known_before)
    dropped = {_find(cells, name) for name in selection.without}
    names = [x for x in dict.fromkeys(_find(cells, name) for name in asked) if x not in dropped]
    for name in names:
        if name in ("date", "date_built") or len(name) > 200:
            raise InputError(cells.table.problem(name, "this cannot be a predictor. Leave it out."))
    return names


def _other_column(cells: Cells, header: str, options: TableOptions) -> Values:
    """Numbers if every cell is one, else names."""
    table = cells.table
    raw = [row.others[header] for row in table.rows]
    numbers, faults = read_cells(table.sheet, raw, Column(header, "number"), options)
    if not faults:
        return np.array(numbers, dtype=float)
    if len(faults) < 0.05 * sum(x is not None for x in numbers):
        raise InputError(cells.problem(header, faults[min(faults)], sorted(faults)))
    texts = map(cell_text, raw)
    return np.array([None if not_given(text) else level_of(text) for text in texts], dtype=object)


def _leak(name: str, header: str, values: Values, detained: Any, vouched: bool) -> str | None:
    vouch = f'If it was known beforehand, give --known-before "{header}".'
    if name == "detained" or names_the_outcome(header):
        return (
            "this is known only after the inspection, and cannot be a predictor. Leave it out. "
            "If it is about earlier inspections, say so in its header, as in 'past deficiencies'."
        )
    if vouched:
        return None
    if name in ("flag_list", "class_performance") or names_a_performance_list(header):
        return f"such lists are often later than the inspections, and hold their outcome. {vouch}"
    if name == "inspection_type" or re.search("inspection type|type of inspection", folded(header)):
        return f"an inspection is widened for what it finds, so its type tells the outcome. {vouch}"
    if found := gives_away_the_outcome(values, detained):
        return (
            f"this column alone foretells detention (AUC {found:.2f}), so it is probably known "
            f"only after the inspection. Leave it out. {vouch}"
        )
    return None
