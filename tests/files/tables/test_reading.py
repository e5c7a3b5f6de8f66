from datetime import date

import pytest

from hullwise.files.tables import Column, read_table

NAME = Column("name", required=True, synonyms=("member", "item"))
THICKNESS = Column("thickness", "number", ("thk",), unit="mm")
COST = Column("cost", "number")
COLUMNS = [NAME, THICKNESS, COST, Column("date", "date"), Column("repaired", "yes_no")]
CLEAN = (
    "name,thickness,cost,date,repaired\n"
    "Café,12.5,1500,2020-03-04,yes\n"
    "NA,9.875,,2021-11-23,no\n"
    "007,14,1250000.5,2019-01-02,\n"
)
EXPECTED = [
    ["Café", 12.5, 1500, date(2020, 3, 4), True],
    ["NA", 9.875, None, date(2021, 11, 23), False],
    ["007", 14, 1250000.5, date(2019, 1, 2), None],
]
EUROPEAN = (
    "Survey, deck, 2021\nShip: A, B\nBy: C, D\nNo, 4\n;;;;\n"
    " REPAIRED ;Date;Cost [EUR];Thk (mm);Member\n"
    "ja;04.03.2020;1.500;12,5;Café\n;;;;\n"
    "nein;23.11.2021;n/a;9,875;NA\n"
    ";2.1.2019;1.250.000,5;14;007\n"
)
AMERICAN = (
    "Name,Thickness,Cost,Date,Repaired?\n,mm,USD,mm/dd/yyyy,y/n\n"
    'Café, 12.5,"$1,500",3/4/2020 12:00 AM,TRUE\n'
    "NA,9.875 mm,-,11/23/2021,FALSE\n"
    '="007",14,"1,250,000.50","Jan 2nd, 2019",\n'
)


def values(table, columns=COLUMNS):
    return [[row[column.name] for column in columns] for row in table]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace(",", mark) for mark in ";\t|"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n")),
        "sep=:\n" + CLEAN.replace(",", ":"),
        CLEAN + "\x1a",
        EUROPEAN,
        AMERICAN,
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(read, content):
    assert values(read(content, COLUMNS)) == EXPECTED


def test_a_clean_file_gets_no_warning_and_a_legacy_encoding_names_its_option(read):
    assert read(CLEAN, COLUMNS).warnings == []
    content = "name\nПалуба\n".encode("cp1251")
    assert "--encoding" in str(read(content, [NAME]).warnings[0])
    assert read(content, [NAME], encoding="cp1251").rows[0]["name"] == "Палуба"


def test_text_that_is_not_windows_1252_either_names_the_option(read, refusal):
    content = "name\n甲板、左舷\n".encode("cp932")
    assert "line 2: " in refusal(content, [NAME]) and "--encoding" in refusal(content, [NAME])
    assert read(content, [NAME], encoding="cp932").rows[0]["name"] == "甲板、左舷"


def test_one_stray_byte_does_not_garble_a_utf8_file(refusal):
    content = "name\nBjørn\nÅse\n".encode() + "Café\n".encode("cp1252")
    assert "line 4: a letter here is not UTF-8" in refusal(content, [NAME])


def test_lines_count_titles_blank_rows_and_breaks_inside_cells(read):
    table = read('Title\n\nname,cost\n"a\nb",1\n\nc,2\n', COLUMNS)
    assert [row.line for row in table] == [4, 7]
    assert str(table.rows[1].problem("cost", "no.")).endswith("line 7, column cost: no.")
    assert table.columns == ("name", "cost")
    assert table.rows[0]["thickness"] is None


def test_bad_cells_are_reported_once_for_each_cause(refusal):
    lines = refusal("name,cost\na,x\nb,y\n,#DIV/0!\nd,z\n", COLUMNS).splitlines()
    assert len(lines) == 3
    assert "line 2, column cost (and 2 more): 'x' is not a number" in lines[0]
    assert "line 4, column name: the cell is empty" in lines[1]
    assert "#DIV/0!" in lines[2]


def test_bad_rows_can_be_kept_with_their_problems(read):
    table = read("name,cost\na,x\nb,2\nc,1,500\n", COLUMNS, keep_bad_rows=True)
    assert [len(row.problems) for row in table] == [1, 0, 1]
    assert table.rows[0].values == {"name": "a", "cost": None}
    assert table.rows[0].cell("cost") == "x"
    assert "3 cells and the header has 2" in table.rows[2].problems[0].message


@pytest.mark.parametrize(
    ("header", "cell", "millimetres"),
    [
        ("Thickness (in)", "0.3", 7.62),
        ("Thickness（in）", "1", 25.4),
        ("thickness_in", "0.5", 12.7),
        ("THICKNESS, cm", "1.2", 12),
        ("Thickness in inches", "1", 25.4),
        ("Thickness [m]", "0.012", 12),
        ("Thickness / µm", "500", 0.5),
        ("Thickness\n(in)", "2", 50.8),
        ("Thickness (in)", "3 mm", 3),
    ],
)
def test_units_are_converted(read, header, cell, millimetres):
    assert read(f'name,"{header}"\na,{cell}\n', COLUMNS).rows[0]["thickness"] == millimetres


@pytest.mark.parametrize(
    "header",
    [
        "Thickness (%)",
        "Thickness (kg)",
        "Thickness (1/16 in)",
        "Cost (kUSD)",
        "Cost (M)",
        "Cost ('000)",
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(refusal, header):
    assert "cannot be converted" in refusal(f"name,{header}\na,1\n", COLUMNS)


@pytest.mark.parametrize("header", ["t_inch", "Port (in) gauged", "Reading (in)"])
def test_a_mapped_column_keeps_its_unit(read, header):
    table = read(f"name,{header}\na,1\n", COLUMNS, mapping={"thickness": header})
    assert table.rows[0]["thickness"] == 25.4


@pytest.mark.parametrize(
    "content", ["All sizes in inches\nname,thickness\na,1\n", "name,thickness,unit\na,1,inches\n"]
)
def test_a_unit_that_is_stated_elsewhere_is_applied_or_pointed_out(read, content):
    assert "inches" in str(read(content, COLUMNS).warnings[0])


def test_stacked_headers(read):
    pair = [NAME] + [Column(f"{x}_thickness", "number", unit="mm") for x in ("original", "gauged")]
    table = read("Name,Thickness (in),\n,Original,Gauged\na,1,0.5\n", pair)
    assert values(table, pair) == [["a", 25.4, 12.7]]
    table = read("Name,Original,Gauged\n,thickness,thickness\n,in,mm\na,1,20\n", pair)
    assert values(table, pair) == [["a", 25.4, 20]]
    assert read(",inches\nname,thickness\na,1\n", COLUMNS).rows[0]["thickness"] == 25.4


def test_a_title_does_not_lend_its_unit_to_other_kinds_of_column(read):
    table = read(
        "Gaugings (mm)\nname,thickness,age\na,1,2\n",
        [*COLUMNS, Column("age", "number", unit="years")],
    )
    assert table.rows[0].values == {"name": "a", "thickness": 1, "age": 2}


def test_a_first_row_that_looks_like_units_is_still_data(read):
    assert values(read("name\nMT\nPA\n", [NAME]), [NAME]) == [["MT"], ["PA"]]


def test_no_column_is_taken_for_another_silently(read, refusal):
    assert "may both be cost" in refusal("name,Cost,COST\na,1,2\n", COLUMNS)
    assert (
        read("name,Cost,COST\na,1,2\n", COLUMNS, mapping={"cost": "column C"}).rows[0]["cost"] == 2
    )
    assert "and not 'item'" in str(read("item,member\na,b\n", COLUMNS).warnings[0])
    assert "was read as cost" in str(read("name,Cost (last year)\na,1\n", COLUMNS).warnings[0])
    table = read("name,Cost (last year),cost,repair cost,thickness %\na,1,2,3,4\n", [NAME, COST])
    assert table.rows[0]["cost"] == 2
    assert table.rows[0].others == {"Cost (last year)": "1", "repair cost": "3", "thickness %": "4"}


def test_a_misspelt_optional_column_is_pointed_out(read):
    (warning,) = read("name,repared\na,yes\n", COLUMNS).warnings
    assert '--columns "repaired=repared"' in warning.message
    assert "`columns: {repaired: repared}`" in warning.message


def test_mapping_overrides_names_and_is_checked(read, refusal):
    content = "name,cost,price\na,1,2\n"
    assert read(content, COLUMNS, mapping={"cost": "Price"}).rows[0]["cost"] == 2
    assert "Did you mean 'cost'" in refusal(content, COLUMNS, mapping={"cots": "price"})
    assert "no column 'fee'" in refusal(content, COLUMNS, mapping={"cost": "fee"})


def test_other_columns_can_be_warned_of_refused_or_read(read, refusal):
    content = "name,rate.mean,code,size (in)\na,0.1,007,1\nb,high,2,\n"
    assert len(read(content, [NAME], others="warn").warnings) == 3
    assert "unknown column 'code'" in refusal(content, [NAME], others="refuse")
    size = Column("size", "number", unit="mm")
    table = read(content, [NAME], others="read", resolve={"size": size}.get)
    assert [list(row.values.values()) for row in table] == [
        ["a", 0.1, "007", 25.4],
        ["b", "high", 2, None],
    ]


@pytest.mark.parametrize(
    ("content", "names", "warning"),
    [
        ("name,cost\na,1\nname,cost\nb,2\n", "ab", "line 3: this row repeats the header"),
        ("name,cost\na,1\nb,2\nTotal,3\n", "ab", "line 4: the last row was taken for a sum"),
        ("x,5\nname,cost\na,1\n", "a", "line 1: this row stands above the header"),
        ("name,,cost\na,5,1\n", "a", "line 2, column 2: this cell has no header"),
        ("name,cost\na,1\nb", "ab", "line 3: this row has fewer cells"),
        ('name,x\na,"\nb,"\nc,1\n', "ac", "joins lines 2 to 3"),
    ],
)
def test_nothing_is_left_out_silently(read, content, names, warning):
    table = read(content, COLUMNS)
    assert [row["name"] for row in table] == list(names)
    assert warning in str(table.warnings[0])


def test_a_row_named_total_that_sums_nothing_is_data(read):
    assert len(read("name,cost\na,1\nb,2\nTotal,7\n", COLUMNS).rows) == 3


def test_an_open_quote_does_not_swallow_the_rest(refusal):
    assert 'line 3: a quote (") opens here' in refusal('name,cost\na,1\n"b,2\nc,3\n', COLUMNS)


def test_one_column_of_decimal_commas(read):
    assert [row["cost"] for row in read("cost\n1,5\n2\n", [COST])] == [1.5, 2]


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"\xef\xbb\xbf<html><table>", "HTML"),
        ("<!DOCTYPE html>".encode("utf-16"), "HTML"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"name,cost\nabc\0def,1\n", "line 2: there is a zero byte"),
    ],
)
def test_other_formats_are_named(refusal, content, what):
    assert what in refusal(content, COLUMNS)


def test_limits(refusal):
    assert "5,000,000 cells" in refusal("a,b,c,d,e,f,g,h,i,j\n" * 500_001, COLUMNS)
    assert "500,000 rows" in refusal("a\n" * 1_200_000, COLUMNS)
    assert "2,000 columns" in refusal("a," * 2_001, COLUMNS)
    assert "longer than 131,072" in refusal("name\n" + "a" * 140_000, COLUMNS)


@pytest.mark.parametrize(
    ("file", "rows", "bad_lines"),
    [
        ("fleets/container_ships_2020.csv", 4456, []),
        ("fleets/tankers_2025.csv", 8896, []),
        ("fleets/mixed_semicolon_2017.csv", 20000, [19361]),
        ("fleets/shipbreaking_2024.xlsx", 409, []),
        ("psc/tokyo_mou_japan_2024_08.csv", 334, []),
    ],
)
def test_real_ship_lists_read_as_they_are(shared, file, rows, bad_lines):
    columns = [
        Column("imo", "integer", ("imo number",)),
        Column("name", "text", ("vessel name", "ship name"), required=True, may_be_empty=True),
        Column("gt", "number", ("gross tonnage",)),
        Column("date", "date", ("arrival",)),
    ]
    table = read_table(shared / "data/fleet" / file, columns, keep_bad_rows=True)
    assert len(table.rows) == rows
    assert [row.line for row in table if row.problems] == bad_lines


def test_every_other_real_table_gives_a_row_for_each_line(shared):
    for path in (shared / "data/fleet").glob("[pr]*/*.csv"):
        table = read_table(path, [], others="read")
        assert len(table.rows) == len(path.read_bytes().splitlines()) - 1, path


def test_a_title_with_a_unit_stays_out_of_the_headers(read):
    table = read("Gaugings (mm)\ncost,thickness,note\n1,2,x\n", [COST, THICKNESS], others="read")
    assert table.rows[0].values == {"cost": 1, "thickness": 2, "note": "x"}
