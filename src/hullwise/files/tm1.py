"""The IACS thickness measurement form TM1, also as it is laid out for CSR ships.

A row holds a port and a starboard plate, each gauged forward and aft. A workbook may have a form
on each sheet, and a sheet several forms below each other.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from hullwise.errors import InputError
from hullwise.files.finding_rows import Collector, words
from hullwise.files.tables import Cell, Column, Sheet, cell_text, read_cells
from hullwise.files.tables.grid import column_letters
from hullwise.inspection.findings import RowOrigin, problem_at

_TIERS = 4
_ROUNDING = 0.101  # mm
_AS_BUILT = re.compile(r"\b(org|orig|original|as built|asbuilt)\b")
_DERIVED = re.compile(r"\b(dim|dimin|diminution|remaining|addition|mean|loss)\b|%")
_ENDS = {"forward": re.compile(r"\b(forward|fwd|fore)\b"), "aft": re.compile(r"\baft\b")}
_SIDES = {"P": re.compile(r"\b(p|ps|port)\b"), "S": re.compile(r"\b(s|sb|stb|stbd|starboard)\b")}
_SINGLE = {
    "as_built": _AS_BUILT,
    "renewal": re.compile(r"\brenewal\b"),
    "allowed": re.compile(r"\b(allowable|allowed|max|maximum)\b"),
    "position": re.compile(r"\bposition\b"),
    "label": re.compile(r"\b(letter|no|number|id)\b|^plate$"),
    "renewed": re.compile(r"\b(renewed|repaired)\b"),
}
_UNIT = re.compile(r"\b(mm|cm|inch|inches|mils|in$)\b|%")
_CAPTION = re.compile(r"\b(name|signature|report|identity|imo|operator|surveyor|strake|date|tm1)")
_STRAKE = re.compile(r"strake(?: position)?\b[\s.:…_]*(.*)", re.IGNORECASE | re.DOTALL)
_DATE = re.compile(
    r"(?:date of (?:measurements?|survey|gauging)|(?:survey |gauging )?date)\b[\s.:…_]*(.*)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass
class Form:
    sheet: Sheet
    first: int
    """The header's first row, as an index into the sheet's."""
    body: range
    titles: list[str]
    above: range = range(0)
    """The rows in which the strake and the date may stand."""
    places: dict[str, int] = field(default_factory=dict)
    gauged: dict[tuple[str, str], int] = field(default_factory=dict)
    """By side and end."""
    diminution: dict[tuple[str, str], int] = field(default_factory=dict)


def _plain(cell: Cell) -> str:
    return " ".join(re.findall(r"[a-z0-9]+|%", cell_text(cell)[:200].lower()))


def _starts_header(row: list[Cell]) -> bool:
    texts = [cell.lower() for cell in row if isinstance(cell, str)]
    if len(texts) < 3 or not any("aft" in text for text in texts):
        return False
    texts = [_plain(text) for text in texts]
    return all(any(map(each.search, texts)) for each in (_AS_BUILT, *_ENDS.values()))


def _is_body(row: list[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell[0].isdigit() for cell in row if cell is not None)


def _titles(tiers: list[list[Cell]], width: int) -> list[str]:
    """Each column's header from the top down. A title reaches right to the next at its level."""
    titles: list[str] = []
    above = [""] * len(tiers)
    for column in range(width):
        own = [_plain(row[column]) if column < len(row) else "" for row in tiers]
        start = next((tier for tier, text in enumerate(own) if text), None)
        if start is not None:
            above = above[:start] + own[start:]
        titles.append("" if start is None else " ".join(dict.fromkeys(filter(None, above))))
    return titles


def find_forms(sheet: Sheet) -> list[Form]:
    """The TM1 forms on a sheet, known by their forward and aft readings on each side."""
    forms: list[Form] = []
    for first, row in enumerate(sheet.rows):
        if (forms and first < forms[-1].body.start) or not _starts_header(row):
            continue
        end = first + 1
        while end < min(first + _TIERS, len(sheet.rows)) and not _is_body(sheet.rows[end]):
            if sheet.rows[end][0] not in (None, row[0]):
                break
            end += 1
        tiers = sheet.rows[first:end]
        form = Form(sheet, first, range(end, len(sheet.rows)), _titles(tiers, max(map(len, tiers))))
        _assign(form)
        if form.gauged and "as_built" in form.places:
            form.above = range(first)
            if forms:
                last = forms[-1]
                last.body = range(last.body.start, first)
                plates = [index for index in last.body if _is_plate(last, index)]
                form.above = range(max(plates, default=last.body.start - 1) + 1, first)
            forms.append(form)
    return forms


def _assign(form: Form) -> None:
    for column, title in enumerate(form.titles):
        ends = [end for end, pattern in _ENDS.items() if pattern.search(title)]
        sides = [side for side, pattern in _SIDES.items() if pattern.search(title)]
        if len(ends) != 1:
            key = next((key for key, pattern in _SINGLE.items() if pattern.search(title)), None)
            if key and form.places.setdefault(key, column) != column and sides:
                first = form.titles[form.places[key]]
                if not any(side.search(first) for side in _SIDES.values()):
                    raise _unclear(form, column)  # a side's column, under a title not its own
        elif _DERIVED.search(title):
            if len(sides) == 1 and "dimin" in title and "%" not in title:
                form.diminution.setdefault((sides[0], ends[0]), column)
        elif len(sides) != 1 or form.gauged.setdefault((sides[0], ends[0]), column) != column:
            raise _unclear(form, column)
    # Where each end has readings, they are of the same sides, or else a column was missed.
    for (side, _), column in form.gauged.items():
        if any((side, end) not in form.gauged for _, end in form.gauged):
            raise _unclear(form, column)


def _unclear(form: Form, column: int) -> InputError:
    message = (
        "it is not clear which TM1 reading this column holds. Under Forward and Aft, put "
        "Gauged over one column P and one column S."
    )
    return InputError(form.sheet.problem(message, form.sheet.lines[form.first], column))


def _is_plate(form: Form, index: int) -> bool:
    """Whether a row has readings, unlike a blank one, a signature, or the next form's title."""
    readings = [form.sheet.cell(index, at) for at in form.gauged.values()]
    if all(cell is None for cell in readings):
        return False
    if _is_body([form.sheet.cell(index, form.places["as_built"])]) and _is_body(readings):
        return True
    return not any(_CAPTION.search(_plain(cell)) for cell in form.sheet.rows[index])


def _stated(form: Form, label: re.Pattern[str], rows: range) -> tuple[Cell, int, int] | None:
    """What follows a label, in its own cell or in the next that is filled, and where."""
    for index in reversed(rows):
        row = form.sheet.rows[index]
        for at, cell in enumerate(row):
            if isinstance(cell, str) and (match := label.fullmatch(cell[:300])):
                rest = [(c, i) for i, c in enumerate(row) if i > at and c is not None]
                for value, column in [(match[1].strip(" ._…"), at), *rest[:1]]:
                    if value:
                        return value, form.sheet.lines[index], column
    return None


def _values(form: Form, rows: list[int], out: Collector) -> dict[int, list[Any]]:
    """By column. All numbers are read together, so that the clear ones settle the decimal mark."""
    sheet, places = form.sheet, form.places
    numeric = [places[key] for key in ("as_built", "renewal", "allowed") if key in places]
    numeric += [*form.gauged.values(), *form.diminution.values()]
    groups: dict[tuple[Column, str], list[int]] = {}
    for at in numeric:
        unit = _unit(form, at)
        groups.setdefault(
            (Column("thickness", "number", unit="%" if unit == "%" else "mm"), unit), []
        ).append(at)
    if "renewed" in places:
        groups[Column("renewed", "yes_no"), ""] = [places["renewed"]]
    values: dict[int, list[Any]] = {}
    for (column, unit), own in groups.items():
        cells = [sheet.cell(index, at) for at in own for index in rows]
        read, faults = read_cells(sheet, cells, column, out.options, unit=unit)
        values |= {at: read[n * len(rows) : (n + 1) * len(rows)] for n, at in enumerate(own)}
        for number, message in faults.items():
            at, index = own[number // len(rows)], rows[number % len(rows)]
            if at not in form.diminution.values():  # those only serve as a check
                out.errors.append(sheet.problem(message, sheet.lines[index], at))
    return values


def _unit(form: Form, at: int) -> str:
    """The column's own, or else that of the as-built thickness."""
    match = _UNIT.search(form.titles[at]) or _UNIT.search(form.titles[form.places["as_built"]])
    return match[0] if match else "mm"


def _plate_names(form: Form, rows: list[int], strake: str) -> list[str]:
    """A label such as D12 is a name. A bare number or letter needs its strake or its position."""
    names, half = {}, ""
    for index in form.body:
        label, position = (
            cell_text(form.sheet.cell(index, form.places.get(key, -1)))
            for key in ("label", "position")
        )
        # The form says "12th forward" and "1st aft" once, and then only counts.
        if ends := [end for end, pattern in _ENDS.items() if pattern.search(_plain(position))]:
            half = ends[0]
        elif "midship" in position.lower():
            half = "aft"
        elif position:
            position = f"{position} {half}".strip()
        if not re.search(r"\d", label):
            label = f"{label} {position}".strip()
        elif re.search(r"[^\W\d]", label):
            names[index] = label
            continue
        names[index] = label and f"{strake} {label}".strip()
    return [names[index] for index in rows]


def _defaults(form: Form, strake: str, out: Collector) -> dict[str, Any]:
    """The set and the date, where the form gives them and the case does not."""
    sheet, options, values = form.sheet, out.options, {}
    named = [out.known.set_named(each) for each in (strake, sheet.name or "")]
    if not options.member_set:
        values["member_set"] = next((each for each in named if each in out.known.sets), None)
    undated = options.date is None and options.time is None
    if undated and (
        stated := _stated(form, _DATE, form.above) or _stated(form, _DATE, range(form.first))
    ):
        (values["date"],), faults = read_cells(sheet, stated[:1], Column("date", "date"), options)
        if faults:
            raise InputError(sheet.problem(faults[0], *stated[1:]))
    return values


def read_forms(forms: list[Form], out: Collector) -> None:
    """Each reading becomes a finding on the member `PLATE P` or `PLATE S`."""
    parts = []
    for form in forms:
        rows = [index for index in form.body if _is_plate(form, index)]
        stated = _stated(form, _STRAKE, form.above)
        strake = " ".join(cell_text(stated[0]).split()) if stated else ""
        strake = strake or (form.sheet.name or "" if len(forms) > 1 else "")
        defaults = _defaults(form, strake, out)
        parts.append((form, rows, strake, defaults, _plate_names(form, rows, strake)))
    uses = Counter((*part[3].values(), name) for part in parts for name in set(part[4]))
    taken: set[tuple[Any, ...]] = set()
    for form, rows, strake, defaults, names in parts:
        values = _values(form, rows, out)
        for number, (index, label) in enumerate(zip(rows, names, strict=True)):
            name = f"{strake} {label}" if uses[*defaults.values(), label] > 1 else label
            if not label or (*defaults.values(), name) in taken:
                what = (
                    f"'{label}' stands on an earlier row too" if label else "the plate has no name"
                )
                message = f"{what}. Give each plate its own number or letter."
                out.errors.append(form.sheet.problem(message, form.sheet.lines[index]))
                continue
            taken.add((*defaults.values(), name))
            _add_plates(
                form, index, {at: v[number] for at, v in values.items()}, name, defaults, out
            )


def _add_plates(
    form: Form, index: int, row: dict[int, Any], name: str, given: dict[str, Any], out: Collector
) -> None:
    sheet, places = form.sheet, form.places
    as_built, renewal, allowed, renewed = (
        row.get(places.get(key, -1)) for key in ("as_built", "renewal", "allowed", "renewed")
    )
    values = given | {"as_built_thickness": as_built, "repaired": renewed}
    if as_built is None:
        message = "the plate has no original thickness, so its set's is used. Fill it in."
        out.warnings.append(sheet.problem(message, sheet.lines[index], places["as_built"]))
    if renewal is not None:
        band = words()["csr_substantial_band"]["value"]
        values |= {"renewal_thickness": renewal, "substantial_thickness": renewal + band}
    elif allowed is not None and as_built is not None:
        loss = allowed * as_built / 100 if _unit(form, places["allowed"]) == "%" else allowed
        values["renewal_thickness"] = round(as_built - loss, 9)
    for (side, end), at in form.gauged.items():
        if row[at] is None:
            continue
        keys = {"thickness": at, "size": at, "result": at, "as_built_thickness": places["as_built"]}
        keys["renewal_thickness"] = places.get("renewal", places.get("allowed", at))
        columns = {
            key: (column_letters(place), None) if sheet.name else (None, f"column {place + 1}")
            for key, place in keys.items()
        }
        origin = RowOrigin("", sheet.file, sheet.lines[index], sheet=sheet.name, columns=columns)
        out.add_row(values | {"member": f"{name} {side}", "thickness": row[at]}, origin)
        loss = row.get(form.diminution.get((side, end), -1))
        if as_built and loss and abs(abs(as_built - row[at]) - abs(loss)) > _ROUNDING:
            message = "the form's diminution does not match this reading. The reading was used."
            out.warnings.append(problem_at(origin, "thickness", message))
