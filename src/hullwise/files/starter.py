"""Starter cases: a commented case file, and a workbook that is written from the package's text."""

import csv
import io
from collections.abc import Mapping
from datetime import date
from importlib.resources import files
from pathlib import Path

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
_TEXTS = (
    *("Member set", "Template", "S-N class", "Location", "Notes"),
    *("Member", "Method", "Result", "Repaired"),
)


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
    from hullwise.files.tables import writing

    content = io.BytesIO()
    book = writing.new_workbook(content)
    # As text, a member such as 3-4 or 007 stays as it is typed.
    as_text = book.add_format({"num_format": "@", **writing.INDENTED})
    as_date = book.add_format({"num_format": "yyyy-mm-dd"})
    for name, (header, *rows) in sheets.items():
        sheet, numeric = book.add_worksheet(name), set()
        for position, (title, *cells) in enumerate(zip(header, *rows, strict=True)):
            style = as_text if title in _TEXTS else as_date if title == "Date" else None
            if style is not as_text:
                numeric.add(position)
            sheet.set_column(position, position, max(map(len, (title, *cells))) + 4, style)
            for line, cell in enumerate(cells, 1):
                if cell:
                    read = str if style is as_text else date.fromisoformat if style else float
                    writing.write_cell(sheet, line, position, read(cell), style)
            if source := offers.get((name, title)):
                # Only an offer: the user may add templates and methods to the case.
                rule = {"validate": "list", "source": source, "show_error": False}
                sheet.data_validation(1, position, _LAST_ROW, position, rule)
        writing.write_header(book, sheet, header, numeric)
        writing.set_up_page(sheet)
        sheet.freeze_panes(1, 1)
    book.close()
    return content.getvalue()
