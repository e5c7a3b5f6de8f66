"""The sheets of an XLSX workbook.

openpyxl's streaming mode gives neither merged cells nor hidden rows, needs a second pass to tell
an uncalculated formula from an empty cell, and trusts the dimensions that a sheet states. So the
XML is read here, in one pass, and openpyxl supplies what number formats mean.
"""

import io
import posixpath
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import fromstring

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.tables.grid import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, Sheet, refuse_size
from hullwise.files.tables.worksheet import SheetReader, Style, shared_strings, style_of

_MAX_INDEX_BYTES = 20_000_000  # styles and lists of parts are held as trees, at 20 times the size
_MAX_INDEX_TAGS = 500_000  # Excel allows 65,490 cell formats, of a few tags each
_MAX_SHEETS = 250
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    ExpatError,
    LookupError,
    ValueError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
)


def read_workbook(content: bytes, file: str, wanted: str | None) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _sheets(_Package(archive, file), wanted)
    except InputError:
        raise
    except _DAMAGE:
        message = "is a damaged workbook. Open it in a spreadsheet and save it again as XLSX."
        raise InputError(Problem(message, file=file)) from None


class _Package:
    """The parts of the zip file. What is unpacked counts against one limit."""

    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self.archive, self.file = archive, file
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
        self.unpacked = 0

    def read(self, name: str, limit: int = MAX_UNPACKED_BYTES) -> bytes:
        part = self.parts[name.lower()]
        self.unpacked += part.file_size
        if part.file_size > limit or self.unpacked > MAX_UNPACKED_BYTES:
            refuse_size(self.file, limit // 10**6, "MB when unpacked")
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile  # other methods cannot be unpacked a piece at a time
        with self.archive.open(part) as stream:
            return stream.read(part.file_size)  # never more than it claims

    def tree(self, name: str) -> Element:
        xml = self.read(name, _MAX_INDEX_BYTES)
        if xml.count(b"<") - xml.count(b"</") > _MAX_INDEX_TAGS:
            refuse_size(self.file, _MAX_INDEX_TAGS, "styles and names")
        root: Element = fromstring(xml, forbid_dtd=True)
        return root

    def links(self, name: str) -> dict[str, tuple[str, str]]:
        """The type and part of each relationship of a part, by its id."""
        folder, base = posixpath.split(name)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.tree(posixpath.join(folder, "_rels", f"{base}.rels"))
        }


def _main_part(package: _Package) -> str:
    if "_rels/.rels" in package.parts:
        main = dict(package.links("").values()).get("officeDocument", "")
        if main.endswith(".xml") and not main.startswith(("word/", "ppt/")):
            return main
    what = "a zip file but no XLSX workbook"
    if "content.xml" in package.parts:
        what = "an OpenDocument file (.ods)"
    elif "xl/workbook.bin" in package.parts:
        what = "a binary workbook (.xlsb)"
    message = f"is {what}, which cannot be read. Open it and save it as XLSX or CSV."
    raise InputError(Problem(message, file=package.file))


def _sheets(package: _Package, wanted: str | None) -> list[Sheet]:
    main = _main_part(package)
    book, links = package.tree(main), package.links(main)
    date_1904 = _is_set(book, "workbookPr", "date1904")
    # XlsxWriter, and so pandas, saves 0 for each formula, and asks Excel to calculate on opening.
    calculated = not _is_set(book, "calcPr", "fullCalcOnLoad")
    listed: list[tuple[Sheet, str]] = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in entry.items() if key.endswith("}id")), "")
        kind, part = links.get(link, ("", ""))
        if kind == "worksheet":
            hidden = entry.get("state", "visible") != "visible"
            sheet = Sheet(package.file, entry.attrib["name"], hidden=hidden, date_1904=date_1904)
            listed.append((sheet, part))
    if len(listed) > _MAX_SHEETS:
        refuse_size(package.file, _MAX_SHEETS, "sheets")
    names = [str(sheet.name) for sheet, _ in listed]
    if wanted is not None:
        listed = [listed[_index(names, wanted, package.file)]]
    by_kind = dict(links.values())
    styles = _styles(package.tree(by_kind["styles"])) if "styles" in by_kind else {}
    sources = [_without_empty_end(package.read(part)) for _, part in listed]
    # Counting is quick, and spares the wait for a refusal. A cell has six tags at most.
    cells = (max(xml.count(b"</c>"), xml.count(b"<c "), xml.count(b"<") // 6) for xml in sources)
    if sum(cells) > MAX_CELLS:
        refuse_size(package.file, MAX_CELLS, "cells")
    if any(map(_has_too_many_rows, sources)):
        refuse_size(package.file, MAX_ROWS, "rows")
    strings = []
    if by_kind.get("sharedStrings", "").lower() in package.parts:
        strings = shared_strings(package.read(by_kind["sharedStrings"]), package.file)
    room = MAX_CELLS
    for (sheet, _), xml in zip(listed, sources, strict=True):
        sheet.neighbours = tuple(names)
        room = SheetReader(sheet, strings, styles, room, calculated=calculated).read(xml)
    return [sheet for sheet, _ in listed]


def _is_set(book: Element, tag: str, attribute: str) -> bool:
    return any(entry.get(attribute) in ("1", "true") for entry in book.iterfind("{*}" + tag))


def _without_empty_end(xml: bytes) -> bytes:
    """Borders or colours that were drawn down to the last row make millions of empty cells."""
    end = max(xml.rfind(b"</sheetData>"), 0)
    start = xml.find(b"</row>", xml.rfind(b"</c", 0, end) + 1, end)
    return xml if start < 0 or end - start < 1000 else xml[:start] + b"</row>" + xml[end:]


def _has_too_many_rows(xml: bytes) -> bool:
    """Counts those that hold a value."""
    if xml.count(b"</row>") <= MAX_ROWS:
        return False
    at = 0
    for _ in range(MAX_ROWS + 1):
        if (at := xml.find(b"</c>", at)) < 0 or (at := xml.find(b"</row>", at)) < 0:
            return False
    return True


def _index(names: list[str], wanted: str, file: str) -> int:
    """A sheet by its name, or else by its place from 1."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(Problem(unknown("sheet", wanted, names), file=file))


def _styles(root: Element) -> dict[str, Style]:
    """The styles that change what a number means, by their index as cells give it."""
    custom = {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    used = [int(entry.get("numFmtId", 0)) for entry in root.iterfind("{*}cellXfs/{*}xf")]
    meaning = {number: style_of(number, custom.get(number)) for number in set(used)}
    return {str(index): style for index, number in enumerate(used) if (style := meaning[number])}
