"""Tables as databases, libraries and heavy formatting leave them."""

import io
import zipfile

import numpy as np
import pytest
import xlsxwriter

from hullwise.files.tables import Column, table_bytes, workbook

COLUMNS = [Column("name"), Column("cycles", "number"), Column("size", "number", unit="mm")]


def edited(content, part, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read(part)
        for name in source.namelist():
            xml = source.read(name)
            target.writestr(name, xml.replace(old, new) if name == part else xml)
    return result.getvalue()


def with_formula(*value):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "cycles", "size"])
        sheet.write_row(1, 0, ["a", 0])
        sheet.write_formula(1, 2, "=2+3", None, *value)
    return content.getvalue()


def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_no_value(read, refusal):
    assert "C2: the program that wrote this formula saved 0" in refusal(with_formula(), COLUMNS)
    assert read(with_formula(5), COLUMNS).rows[0].values == {"name": "a", "cycles": 0, "size": 5}
    saved_by_excel = edited(with_formula(), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert read(saved_by_excel, COLUMNS).rows[0]["size"] == 0


@pytest.mark.parametrize(("row", "size"), [("----,------,----", 2), (",-,-", 2), (",-,cm", 20)])
def test_dashes_under_the_header(read, row, size):
    table = read(f"name,cycles,size\n{row}\na,1,2\n", COLUMNS)
    assert [row.values for row in table] == [{"name": "a", "cycles": 1, "size": size}]


def test_formatted_empty_cells_below_a_table_do_not_count(read, refusal, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 100)
    book = table_bytes(".xlsx", ["name", "size"], [["a", 2]])
    empty = b'<row><c s="1"/><c s="1"/></row>' * 200
    part, end = "xl/worksheets/sheet1.xml", b"</sheetData>"
    assert [row["size"] for row in read(edited(book, part, end, empty + end), COLUMNS)] == [2]
    more = empty + b"<row><c><v>1</v></c></row>" + end
    assert "limit of 100 cells" in refusal(edited(book, part, end, more), COLUMNS)


def test_too_many_styles(refusal):
    book = table_bytes(".xlsx", ["name"], [])
    book = edited(book, "xl/styles.xml", b"</cellXfs>", b"<xf/>" * 500_000 + b"</cellXfs>")
    assert "limit of 500,000 styles" in refusal(book, COLUMNS)


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_a_limit_on_rows_counts_rows_of_data(read, refusal, ending):
    def table(count):
        return table_bytes(ending, ["name", "size"], [["a\nb" * 30, 1]] * count + [[None] * 2] * 99)

    assert len(read(table(3), COLUMNS, most_rows=3).rows) == 3
    for count in (4, 100):
        assert "limit of 3 rows" in refusal(table(count), COLUMNS, most_rows=3)


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_numpy_values_and_undecodable_file_names_are_written(read, ending):
    rows = [["a\udce9", np.int32(3), np.float32(0.5)], [np.True_, np.float64(2), np.float64("nan")]]
    table = read(table_bytes(ending, ["name", "cycles", "size"], rows), COLUMNS)
    assert [list(row.values.values()) for row in table] == [["a\ufffd", 3, 0.5], ["yes", 2, None]]
