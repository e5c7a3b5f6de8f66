import io
import re
import subprocess
import sys
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hullwise.files.tables import Column, read_sheets

COLUMNS = [Column("name", required=True), Column("x", "number"), Column("date", "date")]
ROWS = [["name", "x"], ["a", 1], ["b", 2]]
SHEET = "xl/worksheets/sheet1.xml"


def edited(content, part, change):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return result.getvalue()


def formats(**codes):
    def edit(book):
        for cell, code in codes.items():
            book.active[cell].number_format = code

    return edit


def test_cells_agree_with_openpyxl_on_a_real_workbook(shared):
    path = shared / "data/fleet/fleets/shipbreaking_2024.xlsx"
    (sheet,) = read_sheets(path)
    theirs = openpyxl.load_workbook(path, data_only=True).active
    for index, line in enumerate(sheet.lines[:-1]):
        for column in range(17):
            value = theirs.cell(line, column + 1).value
            value = value.replace("\xa0", " ").strip() or None if isinstance(value, str) else value
            assert sheet.cell(index, column) == value


@pytest.mark.parametrize("mac", [False, True])
def test_both_date_systems(read, xlsx, mac):
    def edit(book):
        book.epoch = CALENDAR_MAC_1904 if mac else book.epoch

    content = xlsx(edit, S=[["name", "date"], ["a", datetime(2020, 3, 4, 15)]])
    assert read(content, COLUMNS).rows[0]["date"] == date(2020, 3, 4)


def test_number_formats(read, xlsx):
    edit = formats(A2="000", B2="0.0%", B3='0.0" mm"', B4='0"%"')
    content = xlsx(edit, S=[["name", "x"], [7, 0.07], [9343687, 2.5], [1.5, 3]])
    assert [list(row.values.values()) for row in read(content, COLUMNS)] == [
        ["007", 0.07],
        ["9343687", 2.5],
        ["1.5", 3],
    ]
    assert read(content, [Column("x", "number", unit="%")]).rows[0]["x"] == 7


def test_a_percent_cell_under_a_percent_header_is_scaled_once(read, xlsx):
    content = xlsx(formats(B2="0%"), S=[["name", "x (%)"], ["a", 0.05], ["b", 5]])
    assert [row["x"] for row in read(content, COLUMNS)] == [0.05, 0.05]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "holds the error #DIV/0!"),
        ("=1+1", "no saved value"),
        (date(2020, 5, 1), "is a date, but a number"),
        (True, "not a number"),
        ("1,234", "ambiguous"),
    ],
)
def test_errors_name_sheet_and_cell(refusal, xlsx, cell, message):
    text = refusal(xlsx(Deck=[["Title"], [], *ROWS, ["c", cell]]), COLUMNS)
    assert "sheet Deck, B6: " in text
    assert message in text


def test_a_saved_formula_gives_its_value(read, xlsx):
    def save(xml):
        return re.sub(rb"<v ?/>|<v></v>", b"<v>2</v>", xml)

    content = edited(xlsx(S=[["name", "x"], ["a", "=1+1"]]), SHEET, save)
    assert read(content, COLUMNS).rows[0]["x"] == 2


def test_merged_cells(read, xlsx):
    def edit(book):
        for area in ("A1:A2", "B1:C1", "A3:A4"):
            book.active.merge_cells(area)

    rows = [
        ["Name", "Thickness (in)", None, None],
        [None, "Old", "New", "Size"],
        ["a", 1, 2, 3],
        [None, 4, 5, 6],
    ]
    columns = [COLUMNS[0], *(Column(name, "number", unit="mm") for name in ("new", "size"))]
    table = read(xlsx(edit, S=rows), columns)
    assert [list(row.values.values()) for row in table] == [["a", 50.8, 3], ["a", 127, 6]]
    assert [row.line for row in read(xlsx(edit, S=rows), columns[:1])] == [3, 4]


def test_hidden_rows_are_read_with_a_warning(read, xlsx):
    def edit(book):
        book.active.row_dimensions[3].hidden = True

    table = read(xlsx(edit, S=ROWS), COLUMNS)
    assert len(table.rows) == 2
    assert "line 3: this row is hidden" in str(table.warnings[0])


def test_the_right_sheet_among_several(read, refusal, xlsx):
    table = read(xlsx(Notes=[["About"], ["name"], ["me"]], Empty=[], Data=ROWS), COLUMNS)
    assert (table.sheet.name, table.warnings) == ("Data", [])
    twins = xlsx(Deck=ROWS, Side=ROWS)
    assert "--sheet Deck (in YAML, `sheet: Deck`)" in refusal(twins, COLUMNS)
    for choice in ({"sheet": "side"}, {"sheet": "2"}, {"sheet_names": ["Side"]}):
        assert read(twins, COLUMNS, **choice).sheet.name == "Side"
    assert "Did you mean 'Deck'" in refusal(twins, COLUMNS, sheet="Dekc")


def test_a_visible_sheet_goes_before_a_hidden_one(read, xlsx):
    def edit(book):
        book["Old"].sheet_state = "hidden"

    table = read(xlsx(edit, New=ROWS, Old=ROWS), COLUMNS)
    assert table.sheet.name == "New"
    assert "'Old'" in str(table.warnings[0])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb'ref="A1:B3"', b'ref="A1"', xml),
        lambda xml: re.sub(rb'ref="A1:B3"', b'ref="A1:XFD1048576"', xml),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    ],
)
def test_wrong_dimensions_and_other_writers_habits(read, xlsx, change):
    content = xlsx(S=ROWS)
    assert [row["x"] for row in read(edited(content, SHEET, change), COLUMNS)] == [1, 2]


def test_an_opendocument_file_is_named(refusal):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("content.xml", "<a/>")
    assert ".ods" in refusal(content.getvalue(), COLUMNS)


def test_a_cell_that_is_too_long_is_named(refusal, xlsx):
    content = xlsx(S=[*ROWS, ["long", 3]])
    for part in (SHEET, "xl/sharedStrings.xml"):
        content = edited(
            content, part, lambda xml: xml.replace(b">long<", b">%b<" % (b"a" * 2**18))
        )
    assert "A4: the cell is longer than 131,072 characters" in refusal(content, COLUMNS)


def test_what_would_unpack_or_expand_too_far_is_refused(refusal, xlsx):
    content = xlsx(S=ROWS)
    assert "when unpacked" in refusal(
        edited(content, "xl/styles.xml", lambda _: b" " * 21_000_000), COLUMNS
    )
    entities = edited(content, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    assert "damaged" in refusal(entities, COLUMNS)
    far = b"".join(b'<row r="%d"><c r="BXA1"><v>1</v></c></row>' % n for n in range(9, 3000))
    sparse = edited(content, SHEET, lambda xml: xml.replace(b"</sheetData>", far + b"</sheetData>"))
    assert "5,000,000 cells" in refusal(sparse, COLUMNS)


def test_text_files_do_not_import_the_workbook_libraries(tmp_path):
    script = (
        "import sys; from hullwise.files.tables import *;"
        "write_table('t.csv', ['a'], [[1]]); read_table('t.csv', [Column('a')]);"
        "sys.exit(bool({'openpyxl', 'xlsxwriter', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0
