"""A section file, with the tables that it names, as a Section that holds no paths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hullwise.errors import InputError, Problem
from hullwise.files.case_paths import within
from hullwise.files.spelling import as_spelt_in, name_key
from hullwise.files.tables import Column, Table, TableOptions, read_table
from hullwise.files.yaml_file import Document, read_yaml
from hullwise.hull.doubts import doubts
from hullwise.hull.section import MAX_GAUGINGS, MAX_PLATES, MAX_STIFFENERS, Section
from hullwise.schema import Fault, as_typed, faults_of

_YIELD = ("yield", "yield strength", "ReH")
_PLATE = Column("plate", "text", ("plate id", "plate name", "strake"), required=True)


def _number(name: str, unit: str, *synonyms: str, required: bool = False) -> Column:
    return Column(name, "number", synonyms, required, unit)


COLUMNS = {
    "plates": (
        Column("name", "text", ("plate", "plate id", "id", "strake"), required=True),
        Column("group", required=True),
        *(_number(name, "m", required=True) for name in ("y1", "z1", "y2", "z2")),
        _number("thickness", "mm", "t", required=True),
        _number("yield_stress", "MPa", *_YIELD, required=True),
        _number("span", "m", required=True),
        _number("frame_spacing", "m"),
        _number("radius", "m"),
        Column("hard_corner", "yes_no"),
        _number("corrosion_addition", "mm", "tc"),
    ),
    "stiffeners": (
        _PLATE,
        Column("profile", "text", ("type",), required=True),
        _number("web_height", "mm", "hw", required=True),
        _number("web_thickness", "mm", "tw", required=True),
        _number("flange_width", "mm", "bf"),
        _number("flange_thickness", "mm", "tf"),
        _number("y", "m"),
        _number("z", "m"),
        Column("count", "integer"),
        _number("spacing", "mm"),
        Column("towards"),
        _number("yield_stress", "MPa", *_YIELD),
        _number("span", "m"),
    ),
    "gaugings": (
        _PLATE,
        _number("thickness", "mm", "gauged", "gauged thickness", "measured", required=True),
        Column("part"),
        _number("as_built", "mm", "as built thickness", "original thickness", "original"),
    ),
}
_MAX_ROWS = {"plates": MAX_PLATES, "stiffeners": MAX_STIFFENERS, "gaugings": MAX_GAUGINGS}
_KEYWORDS = ("group", "profile", "towards", "part")
_SPELLINGS = {"flat_bar": "flat", "fb": "flat", "t": "tee", "l": "angle", "hp": "bulb"}


class _TableFile(TableOptions):
    file: str


@dataclass(frozen=True)
class LoadedSection:
    section: Section
    warnings: tuple[Problem, ...]
    files: tuple[Path, ...]
    """The section file, and the tables that were read."""


def read_section(
    path: Path,
    *,
    gaugings: Path | None = None,
    options: TableOptions | None = None,
    age: float | None = None,
) -> LoadedSection:
    """The section in a YAML file. `gaugings` (a table) and `age` replace those that it gives.

    Plates, stiffeners and gaugings are each a list, the path of a table from the file's folder, or
    `{file: PATH}` with the table reader's options. `options` are those for `gaugings`.
    """
    document = read_yaml(path)
    data = dict(document.data)
    problems, warnings = list(document.errors), list(document.warnings)
    tables: dict[str, Table] = {}
    unread = set()
    if age is not None:
        if data.get("gaugings") and gaugings is None and data.get("age") not in (None, age):
            message = f"the gaugings belong to this age, not to {age:g}. Leave out --age."
            problems.append(document.problem(("age",), message))
        data["age"] = age
    for key in COLUMNS:
        try:
            if key == "gaugings" and gaugings is not None:
                tables[key] = _read(key, gaugings, options or TableOptions())
            elif isinstance(data.get(key), str | Mapping):
                source = _table_file(document, key)
                tables[key] = _read(key, within(path.parent, source.file), source)
        except InputError as error:
            problems += error.problems
            unread.add(key)
    for key, table in tables.items():
        data[key] = [_record(row.values) for row in table]
        warnings += table.warnings
    _match_plates(data, tables)

    def located(faults: Iterable[Fault]) -> list[Problem]:
        return _once_for_each_cause(_locate(fault, document, tables) for fault in faults)

    try:
        section = Section.model_validate(data)
    except ValidationError as error:
        problems += located(f for f in faults_of(error) if not unread.intersection(f[0][:1]))
        raise InputError(problems) from None
    if problems:
        raise InputError(problems)
    files = (path, *(Path(table.sheet.file) for table in tables.values()))
    return LoadedSection(section, (*warnings, *located(doubts(section))), files)


def _table_file(document: Document, key: str) -> _TableFile:
    given = document.data[key]
    if isinstance(given, Mapping) and "file" not in given:
        message = "give a list with a '-' before each row, the path of a table, or {file: PATH}."
        raise InputError(document.problem((key,), message))
    try:
        return _TableFile.model_validate({"file": given} if isinstance(given, str) else given)
    except ValidationError as error:
        faults = [((key, *path), message) for path, message in faults_of(error)]
        raise InputError(document.problems(faults)) from None


def _read(key: str, path: Path, options: TableOptions) -> Table:
    table = read_table(
        path, COLUMNS[key], options, others="warn", sheet_names=(key,), most_rows=_MAX_ROWS[key]
    )
    if not table.rows:
        raise InputError(table.problem(None, f"holds no {key}. Add rows below the header."))
    return table


def _record(values: Mapping[str, Any]) -> dict[str, Any]:
    """A row without its empty cells, and with keywords as the YAML spells them."""
    record = {key: value for key, value in values.items() if value is not None}
    for key in _KEYWORDS:
        if key in record:
            word = "_".join(name_key(record[key]).replace("-", " ").split())
            record[key] = _SPELLINGS.get(word, word) if key == "profile" else word
    return record


def _match_plates(data: dict[str, Any], tables: Mapping[str, Table]) -> None:
    """A surveyor's table may spell a plate in other letter case or spacing than the section."""
    plates = data["plates"][:MAX_PLATES] if isinstance(data.get("plates"), list) else []
    given = (as_typed(plate.get("name")) for plate in plates if isinstance(plate, Mapping))
    names = {name for name in given if isinstance(name, str)}
    keys = set(map(name_key, names))
    spelt = cache(lambda name: as_spelt_in(names, name) if name_key(name) in keys else name)
    for key in tables.keys() - {"plates"}:
        for record in data[key]:
            record["plate"] = spelt(record["plate"])


def _locate(fault: Fault, document: Document, tables: Mapping[str, Table]) -> tuple[str, Problem]:
    """The problem at its cell or line, and a text that problems with one cause share."""
    path, message = fault
    path = tuple(step for step in path if step != "[key]")
    keys = [step for step in path if isinstance(step, str)]
    # Every value of a column that is in the wrong unit has the same remedy.
    cause = f"{keys} {message.partition(' is outside ')[2] or message}"
    if len(path) > 1 and path[0] in tables and isinstance(index := path[1], int):
        row = tables[keys[0]].rows[index]
        return cause, row.problem(keys[1] if len(keys) > 1 else None, message)
    return cause, document.problem(path, message)


def _once_for_each_cause(found: Iterable[tuple[str, Problem]]) -> list[Problem]:
    by_cause: dict[str, list[Problem]] = {}
    for cause, problem in found:
        by_cause.setdefault(cause, []).append(problem)
    return [replace(first, more=len(rest)) for first, *rest in by_cause.values()]
