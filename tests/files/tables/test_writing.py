import csv
import io
from datetime import date

import numpy as np
import openpyxl
import pytest

from hullwise.errors import InputError
from hullwise.files.tables import Column, read_table, table_bytes, write_table

NAMES = [
    *("=1+1", "+1", "-x", "@SUM(A1)", "007", "1E5", "1.10", "3-4", "NA", "#N/A", "'=1", "'t Hart"),
    *('="007"', "a;=1", "a,b", 'say "no"', "two\nlines", "Ø 甲板", "_x000D_", "<r>x</r>", "mm"),
]


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".XLSX"])
def test_values_come_back_exactly(tmp_path, ending):
    kinds = ("text", "number", "integer", "date", "yes_no")
    rows = [[name, 1.234, np.int64(-7), date(2020, 3, 4), np.True_] for name in NAMES]
    rows.append(["gaps", None, None, None, False])
    write_table(tmp_path / f"t{ending}", kinds, rows)
    table = read_table(tmp_path / f"t{ending}", [Column(kind, kind) for kind in kinds])
    assert [list(row.values.values()) for row in table] == rows
    assert table.warnings == []


def test_no_name_is_a_formula_or_number_in_a_spreadsheet():
    rows = [[name] for name in NAMES]
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes("xlsx", ["name"], rows))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    text = table_bytes(".csv", ["name"], rows).decode("utf-8-sig")
    fields = [field for (field,) in csv.reader(io.StringIO(text))]
    assert not [field for field in fields if field[0] in "=+-@0"]


def test_plain_values_are_written_plainly():
    content = table_bytes(".csv", ["imo", "x"], [["9343687", -1.234], ["Deck", float("nan")]])
    assert content == b"imo,x\r\n9343687,-1.234\r\nDeck,\r\n"


@pytest.mark.parametrize(("name", "value"), [("t.xls", "a"), ("t.xlsx", "a" * 40_000)])
def test_a_refusal_leaves_the_old_file(tmp_path, name, value):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=name):
        write_table(tmp_path / name, ["a"], [[value]])
    assert (tmp_path / name).read_text() == "old"
