"""A file's format by its content, whatever its name ends in."""

import re
from pathlib import Path

from hullwise.errors import InputError, Problem
from hullwise.files.tables.columns import TableOptions
from hullwise.files.tables.delimited import read_delimited
from hullwise.files.tables.grid import MAX_BYTES, MAX_ROWS, Sheet
from hullwise.files.text import read_bytes

_FOREIGN = (
    (rb"\xd0\xcf\x11\xe0", "an old Excel file (.xls), or a workbook with a password"),
    (rb"%PDF-", "a PDF file"),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a", "a compressed file"),
    (rb"\s*(<(!doctype|html|table|head|body|meta|style|div)\b|MIME-Version:)", "a web page (HTML)"),
    (rb"\s*<\?xml", "an XML file"),
)


def read_sheets(
    path: Path | str, options: TableOptions | None = None, *, most_rows: int = MAX_ROWS
) -> list[Sheet]:
    """The raw cells of every sheet, or of the one that `options` names. A text file has one.

    A text file that is plainly longer than `most_rows` is refused unread.
    """
    options, file = options or TableOptions(), str(path)
    content = read_bytes(Path(path), limit=MAX_BYTES)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from hullwise.files.tables.workbook import read_workbook

        return read_workbook(content, file, options.sheet)
    start = content[:400].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
    for signature, what in _FOREIGN:
        if re.match(signature, start, re.IGNORECASE):
            message = f"is {what}, which cannot be read. Open it and save it as XLSX or CSV."
            raise InputError(Problem(message, file=file))
    sheet = read_delimited(content, file, options, most_rows)
    if options.sheet:
        message = f"is a text file, which has no sheets: '{options.sheet}' does not apply to it."
        sheet.warnings.append(sheet.problem(message))
    return [sheet]
