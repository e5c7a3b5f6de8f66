"""The blank sheet for findings in a report's workbook, in the form that `read_findings` reads."""

from pathlib import Path
from typing import Any, get_args

from hullwise.errors import InputError, Problem
from hullwise.files.tables import read_sheets
from hullwise.files.tables.writing import write_cell
from hullwise.inspection.findings import Outcome
from hullwise.lifecycle.case import Case

SHEET = "Findings"
_LISTS = "Lists"
_LAST_ROW = 20_000
_HINTS = {
    "Member": "Name the member, in the same way at each survey. One row is one member.",
    "Time (years)": "Years in service at the inspection.",
    "Size (mm)": "The crack size or the wastage, if it was measured.",
    "Thickness (mm)": "Or the thickness that is left, for a set with the model plating.",
    "Repaired": "A finding repairs nothing unless this says yes.",
}


def add_findings_sheet(book: Any, case: Case, heading: Any) -> None:
    """To an XlsxWriter workbook, with a hidden sheet of the names that its cells offer."""
    sheet, lists = book.add_worksheet(SHEET), book.add_worksheet(_LISTS)
    lists.hide()
    as_text = book.add_format({"num_format": "@"})  # a name such as 007 or =1+1 stays as typed
    as_date = book.add_format({"num_format": "yyyy-mm-dd"})
    offers = {
        "Member set": list(case.member_sets),
        "Method": list(case.methods),
        "Result": list(get_args(Outcome)),
        "Repaired": ["yes", "no"],
    }
    when = "Date" if case.built else "Time (years)"
    header = ("Member set", "Member", when, "Method", "Result", "Size (mm)", "Thickness (mm)")
    styles = dict.fromkeys((*offers, "Member", "Notes"), as_text) | {"Date": as_date}
    # Each list stands in the one column, so that no reader takes the sheet for a table.
    listed = 0
    for position, title in enumerate((*header, "Repaired", "Notes")):
        write_cell(sheet, 0, position, title, heading)
        names = offers.get(title, [])
        width = min(max([16, *map(len, names)]), 50) + 2
        sheet.set_column(position, position, width, styles.get(title))
        rule: dict[str, Any] = {"validate": "any", "input_message": _HINTS.get(title, "")}
        if names:
            for line, name in enumerate(names, listed):
                write_cell(lists, line, 0, name, as_text)
            source = f"={_LISTS}!$A${listed + 1}:$A${listed + len(names)}"
            # Only an offer: the case may have gained sets or methods since.
            rule |= {"validate": "list", "source": source, "show_error": False}
            listed += len(names)
        if names or title in _HINTS:
            sheet.data_validation(1, position, _LAST_ROW, position, rule)
    sheet.freeze_panes(1, 0)


def refuse_losing_findings(path: Path) -> None:
    """Stops a new workbook from replacing one in which findings were filled in."""
    try:
        sheets = read_sheets(path) if path.is_file() else []
    except (InputError, OSError):  # it is no workbook, and so holds none
        return
    if any(sheet.name == SHEET and len(sheet.rows) > 1 for sheet in sheets):
        message = "findings are filled in here, and would be lost. Give the report another name."
        raise InputError(Problem(message, file=str(path), sheet=SHEET))
