"""A table of past inspections: one row for an inspection, or one for each thing that it found."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem
from hullwise.files.ship_cells import Cells, checked_cells
from hullwise.files.ship_columns import IMO, NAME, between, choice, column
from hullwise.files.spelling import name_key
from hullwise.files.tables import Column, Sheet, TableOptions, read_cells, read_table
from hullwise.fleet.ships import CoatingGrade, Gauging, PastInspection, Ship, imo_number
from hullwise.fleet.spellings import folded

SHEET_NAMES = ("inspections", "past inspections", "inspection history")
DATE = column("date", "date", "inspection date, date of inspection, date of first visit")
DETAINED = column("detained", "yes_no", "detention, is detained, was detained, ship detained")
INSPECTION_TYPE = column("inspection_type", "text", "type of inspection, type")
_FINDINGS = (
    column(
        "deficiencies", "integer", "number of deficiencies, deficiency count, no of deficiencies"
    ),
    column("deficiency_codes", "text", "deficiency code, codes, code, defective item code"),
    DETAINED,
    column("coating_grade", "text", "coating, coating condition, grade"),
    column("wastage", "text", "diminution, thickness loss, loss"),  # see _read_wastage
    column("wastage_fraction", "number", "diminution fraction"),
    column("thickness", "number", "gauged thickness, measured thickness, gauged, measured", "mm"),
)
_COLUMNS = (
    IMO,
    NAME,
    replace(DATE, required=True),
    column("authority", "text", "regime, mou, psc organisation, inspected by"),
    INSPECTION_TYPE,
    column("area", "text", "structural area, location, space"),
    column("as_built", "number", "original thickness, as built thickness, original", "mm"),
    *_FINDINGS,
)
_GROUPS = {f"{group:02}" for group in (*range(1, 19), 99)}


def is_follow_up(inspection_type: str | None) -> bool:
    return re.search("follow ?up|re ?inspection", folded(inspection_type or "")) is not None


def _codes(text: str) -> tuple[str, ...]:
    text = text.removesuffix(".0")  # pandas writes a column of codes with gaps as decimals
    if folded(text) in ("none", "nil", "0"):
        return ()
    # Beside words, only five digits are a code. Alone, a spreadsheet may have cut the first zero.
    worded = re.search("[a-zA-Z]", text)
    found = re.findall(r"(?<![0-9])[0-9]{5}(?![0-9])" if worded else "[0-9]+", text)
    codes = tuple(code.zfill(2 if len(code) <= 2 else 5) for code in found)
    if not codes or any(len(code) > 5 or code[:2] not in _GROUPS for code in codes):
        raise ValueError(f"'{text[:60]}' is not a list of Paris MoU codes. Write as 02112; 11101.")
    return codes


def _authority(text: str) -> str:
    words = folded(text)
    for authority, pattern in (
        ("paris", "paris|pmou|thetis"),
        ("tokyo", "tokyo|tmou|apcis"),
        ("other port state", r"mou\b|uscg|coast guard|vina del mar|other port state"),
        ("survey", "survey|class|flag|owner|manager|vetting|charterer|sire"),
    ):
        if re.search(pattern, words):
            return authority
    raise ValueError(f"unknown authority '{text[:60]}'. Use paris, tokyo, another MoU or survey.")


_CONVERSIONS = {
    "authority": _authority,
    "area": lambda text: " ".join(text.lower().split()),
    "deficiencies": between(0, 500, "a count; codes go in the column deficiency_codes"),
    "deficiency_codes": _codes,
    "coating_grade": choice("coating grade", {"good": "g", "fair": "f", "poor": "p"}),
    "wastage_fraction": between(0, 1, "a fraction from 0 to 1, or a percentage with its % sign"),
    "thickness": between(0.1, 200),
    "as_built": between(1, 200),
}


def attach_inspections(
    ships: Sequence[Ship],
    path: Path,
    options: TableOptions,
    as_of: date,
    sheets: list[Sheet] | None = None,
) -> tuple[list[Ship], list[Problem]]:
    """The ships with their inspections. A finding that cannot be read is an error, never lost."""
    table = read_table(
        path, _COLUMNS, options, keep_bad_rows=True, sheet_names=SHEET_NAMES, sheets=sheets
    )
    if not {"imo", "name"}.intersection(table.columns):
        raise InputError(table.problem(None, "no column names the ship. Add imo or name."))
    cells, warnings = checked_cells(table, _CONVERSIONS, options), list(table.warnings)
    _read_wastage(cells, options)
    if not table.rows:
        warnings.append(table.problem(None, "there is no inspection below the header."))
    if table.others:
        listed = ", ".join(f"'{header[:40]}'" for header in list(table.others)[:12])
        warnings.append(table.problem(None, f"these columns were not used: {listed}."))
    by_imo = {ship.imo: index for index, ship in enumerate(ships) if ship.imo}
    by_name: dict[str, list[int]] = {}
    for index, ship in enumerate(ships):
        by_name.setdefault(name_key(ship.name), []).append(index)

    visits: dict[int, dict[tuple[date, str | None, bool], list[dict[str, Any]]]] = {}
    left_out: dict[str, list[int]] = {}
    for index, values in enumerate(zip(*cells.values.values(), strict=True)):
        row: dict[str, Any] = dict(zip(cells.values, values, strict=True))
        row["row"] = table.rows[index].line
        row["gauging"] = _gauging(row, cells, index)
        imo = imo_number(row.get("imo") or "")
        named = by_name.get(name_key(row["name"]), []) if row.get("name") else []
        if imo:  # a namesake with another number is another ship
            named = [by_imo[imo]] if imo in by_imo else [i for i in named if not ships[i].imo]
        if row["date"] is None:
            continue  # reported with the other bad cells
        if len(named) != 1:
            why = "fits several ships. Give its IMO number" if named else "fits no ship in the list"
        elif row["date"] > as_of:
            why = f"is after {as_of}"
        elif row["date"].year < (ships[named[0]].year_built or 0):
            why = "is before the ship was built"
        else:
            key = (row["date"], row.get("authority"), is_follow_up(row.get("inspection_type")))
            visits.setdefault(named[0], {}).setdefault(key, []).append(row)
            continue
        left_out.setdefault(why, []).append(index)
    if problems := cells.problems():
        raise InputError(problems)
    for why, rows in left_out.items():
        warnings.append(cells.problem(None, f"this inspection was not used: it {why}.", rows))
    result = list(ships)
    for index, made in visits.items():
        found = sorted((_inspection(rows) for rows in made.values()), key=lambda i: i.date)
        result[index] = replace(ships[index], inspections=tuple(found))
    return result, warnings


def _read_wastage(cells: Cells, options: TableOptions) -> None:
    """The header's unit says whether the column holds a thickness or a share of it."""
    if cells.values.pop("wastage", None) is None:
        return
    table = cells.table
    unit = table.units.get("wastage", "")
    if unit.lower() in ("%", "percent", "pct", "fraction"):
        meant, most = Column("wastage_fraction", "number"), 1
    else:
        meant, most = Column("wastage", "number", unit="mm"), 100
    raw = [row.cell("wastage") for row in table.rows]
    cells.values[meant.name], faults = read_cells(table.sheet, raw, meant, options, unit=unit)
    for index, value in enumerate(cells.values[meant.name]):
        if value is not None and not 0 <= value <= most:
            faults[index] = f"'{raw[index]}' is not a possible wastage. Check it and its unit."
    cells.faults["wastage"] |= faults


def _gauging(row: dict[str, Any], cells: Cells, index: int) -> Gauging | None:
    wastage, fraction = row.get("wastage"), row.get("wastage_fraction")
    thickness, as_built = row.get("thickness"), row.get("as_built")
    if wastage is None and thickness is not None:
        if as_built is None:
            cells.faults["thickness"][index] = "a thickness needs its as_built thickness. Add it."
        elif thickness > 1.2 * as_built:
            message = f"{thickness:g} mm is far above the as-built {as_built:g} mm. Check both."
            cells.faults["thickness"][index] = message
        else:
            wastage = max(round(as_built - thickness, 6), 0.0)  # plates are rolled a little thick
    if as_built and wastage is not None:
        fraction = wastage / as_built
        if fraction > 1:
            cells.faults["wastage"][index] = f"is above the as-built {as_built:g} mm. Check both."
    elif as_built and fraction is not None:
        wastage = fraction * as_built
    if wastage is None and fraction is None:
        return None
    return Gauging(row.get("area"), wastage, fraction, row["row"])


def _inspection(rows: list[dict[str, Any]]) -> PastInspection:
    def given(name: str) -> list[Any]:
        return [row[name] for row in rows if row.get(name) is not None]

    codes = tuple(code for listed in given("deficiency_codes") for code in listed)
    counted = given("deficiencies") or given("deficiency_codes")
    first = rows[0]
    return PastInspection(
        first["date"],
        first.get("authority"),
        max([len(codes), *given("deficiencies")]) if counted else None,
        codes,
        any(given("detained")) if given("detained") else None,
        tuple(
            CoatingGrade(row.get("area"), row["coating_grade"], row["row"])
            for row in rows
            if row.get("coating_grade")
        ),
        tuple(given("gauging")),
        is_follow_up(first.get("inspection_type")),
        first["row"],
    )
