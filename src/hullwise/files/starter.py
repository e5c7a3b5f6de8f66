"""Starter cases: a commented case file, and a workbook that is written from the package's text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.atomic import write_atomically

KINDS = ("tanker", "bulk-carrier", "floating-unit", "jacket")
CASE_FILE, WORKBOOK = "case.yaml", "workbook.xlsx"
FLEET = "fleet"
"""Not a case: a list of invented ships, with copies of the data that `fleet rank` uses."""
_FLEET_FILES = {
    "ships.csv": "starters/fleet",
    "inspections.csv": "starters/fleet",
    "parameters.toml": "fleet/risk",
    "dimensions.toml": "fleet",
    "rules.toml": "fleet/port_state",
    "lifeboats/davit-lifeboats.xml": "fleet/risk",
    "lifeboats/free-fall-lifeboats.xml": "fleet/risk",
    "lifeboats/davit-liferafts.xml": "fleet/risk",
}
EXAMPLES = "examples"
"""Not a case: every file that the manual uses."""
_LAST_ROW = 5000


def starter_files(kind: str) -> dict[str, bytes]:
    """The content of each file, by its name."""
    from hullwise.files.yaml_file import parse_yaml

    if kind == FLEET:
        package = files("hullwise")
        return {name: (package / home / name).read_bytes() for name, home in _FLEET_FILES.items()}
    if kind not in KINDS:
        raise InputError(unknown("kind of asset", kind, KINDS))
    folder = files("hullwise") / "starters" / kind
    case = (folder / CASE_FILE).read_bytes()
    sheets = {
        name: list(csv.reader((folder / f"{name.lower()}.csv").read_text("utf-8").splitlines()))
        for name in ("Register", "Findings")
    }
    data = parse_yaml(case, file=CASE_FILE).data
    offers: dict[tuple[str, str], str | list[str]] = {
        ("Register", "Template"): list(data["templates"]),
        ("Findings", "Member set"): f"=Register!$A$2:$A${_LAST_ROW + 1}",
        ("Findings", "Method"): list(data["methods"]),
        ("Findings", "Result"): ["nothing found", "found", "measured", "failed"],
        ("Findings", "Repaired"): ["yes", "no"],
    }
    return {CASE_FILE: case, WORKBOOK: _workbook(sheets, offers)}


def write_starter(kind: str, folder: Path) -> list[Path]:
    """Writes the files into `folder`, which is made if need be. Nothing is overwritten."""
    named = _examples() if kind == EXAMPLES else starter_files(kind)
    contents = {folder / name: content for name, content in named.items()}
    try:
        if taken := [path for path in contents if path.exists() or path.is_symlink()]:
            message = "exists already, and was left as it is. Name another folder."
            raise InputError(Problem(message, file=str(path)) for path in taken)
        for path in contents:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be made a folder ({error.strerror}). Name another."
        raise InputError(Problem(message, file=str(folder))) from None
    for path, content in contents.items():
        write_atomically(path, content)
    return list(contents)


def _examples() -> dict[str, bytes]:
    package = Path(__file__).parents[1]
    installed, in_checkout = package / EXAMPLES, package.parents[1] / EXAMPLES
    folder = installed if installed.is_dir() else in_checkout
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _workbook(
    sheets: Mapping[str, list[list[str]]], offers: Mapping[tuple[str, str], str | list[str]]
) -> bytes:
    """A form to fill in, with lists to pick from, which a plain table does not have."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same bytes on every run
    heading = book.add_format({"bold": True, "bottom": 1})
    as_date = book.add_format({"num_format": "yyyy-mm-dd"})
    for name, (header, *rows) in sheets.items():
        sheet = book.add_worksheet(name)
        sheet.write_row(0, 0, header, heading)
        sheet.freeze_panes(1, 1)
        for position, (title, *cells) in enumerate(zip(header, *rows, strict=True)):
            width = max(map(len, (title, *cells))) + 2
            sheet.set_column(position, position, width, as_date if title == "Date" else None)
            _fill(sheet, position, cells, as_date)
            if source := offers.get((name, title)):
                # Only an offer: the user may add templates and methods to the case.
                rule = {"validate": "list", "source": source, "show_error": False}
                sheet.data_validation(1, position, _LAST_ROW, position, rule)
    book.close()
    return content.getvalue()


def _fill(sheet: Any, position: int, cells: Iterable[str], as_date: Any) -> None:
    for line, cell in enumerate(cells, 1):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            sheet.write_datetime(line, position, date.fromisoformat(cell), as_date)
        elif re.fullmatch(r"\d+(\.\d+)?", cell):
            sheet.write_number(line, position, float(cell))
        elif cell:
            sheet.write_string(line, position, cell)
