from datetime import date

import pytest

from hullwise.files.tables import Column, Sheet, read_cells

NUMBER, WHOLE, DATE = (Column("x", kind) for kind in ("number", "integer", "date"))


def table(cells, delimiter=";"):
    return f"id{delimiter}x\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1.234", "1.000.000"], [1234, 1e6]),
        (["0,125", "1234,567"], [0.125, 1234.567]),
        (["12.5", "11,8"], [12.5, 11.8]),
        (["1 234,5", "1\u202f234", "1'234.5", "12,34,567"], [1234.5, 1234, 1234.5, 1234567]),
        (["−3", "+.5", "1,5E-03", "1e4", "１２．５"], [-3, 0.5, 0.0015, 1e4, 12.5]),
        (["5%", "0,7 %", "($12)", "n/a"], [0.05, 0.007, -12, None]),
    ],
)
def test_numbers(read, cells, numbers):
    assert [row["x"] for row in read(table(cells), [NUMBER])] == numbers


@pytest.mark.parametrize(
    "cell",
    [
        "1,2,3",
        "12 5",
        "1_000",
        "inf",
        "1e999",
        "0x10",
        "--1",
        "5-7",
        "<3",
        "1.5M",
        "3k",
        "(4)",
        "1/2",
    ],
)
def test_what_is_no_number_is_refused(refusal, cell):
    assert "line 2, column x" in refusal(table([cell]), [NUMBER])


def test_mixed_currencies_are_refused(refusal):
    assert "line 3, column x: '€4' is not in $" in refusal(table(["$5", "€4"]), [NUMBER])


@pytest.mark.parametrize(
    "content",
    [table(["1,234"]), table(["1.234"]), table(["1,234"], ","), table(["1,234", "2.5", "2,5"])],
)
def test_an_ambiguous_number_names_its_option_in_both_spellings(refusal, content):
    message = refusal(content, [NUMBER])
    assert "--decimal comma" in message
    assert "`decimal: point`" in message


def test_the_option_settles_it_and_is_held_to(read, refusal):
    assert read(table(["1,234"]), [NUMBER], decimal="comma").rows[0]["x"] == 1.234
    assert read(table(["1,234"]), [NUMBER], decimal=".").rows[0]["x"] == 1234
    assert "with a decimal comma" in refusal(table(["1.5"]), [NUMBER], decimal="comma")


def test_a_comma_delimited_file_with_points_is_never_ambiguous(read):
    result = read("x,y\n1.234,12.000\n", [NUMBER, Column("y", "integer")])
    assert result.rows[0].values == {"x": 1.234, "y": 12}
    assert result.warnings == []


def test_one_slip_of_the_finger_does_not_silently_scale_its_column(read):
    assert "'9.875' was read as 9875" in str(
        read(table(["11,8", "9.875"], ","), [NUMBER]).warnings[0]
    )


def test_whole_numbers(read, refusal):
    assert [row["x"] for row in read(table(["1,234", "2,000", "7"]), [WHOLE])] == [1234, 2000, 7]
    assert "ambiguous" in refusal(table(["2,000"]), [WHOLE])
    assert "not a whole number" in refusal("x,y\n1.234,a\n", [WHOLE])


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-03-14", "2020/3/14", "20200314", "2020-03-14T10:00:00Z", "2020年3月14日"),
        *("14/03/2020", "3/14/2020", "14.03.20", "14-Mar-20", "14MAR2020", "14. März 2020"),
        *("March 14, 2020", "Saturday, 14th of March 2020", "14 de marzo de 2020", "43904"),
    ],
)
def test_dates(read, cell):
    assert read(table([cell]), [DATE]).rows[0]["x"] == date(2020, 3, 14)


@pytest.mark.parametrize("cell", ["2020", "Mar 2020", "31/02/2020", "2020-13-01", "14/03", "12.5"])
def test_what_is_no_date_is_refused(refusal, cell):
    assert "is not a date" in refusal(table([cell]), [DATE])


def test_date_order(read, refusal):
    for cells in (["03/04/2020"], ["03/04/2020", "13/04/2020", "04/13/2020"]):
        message = refusal(table(cells), [DATE])
        assert "--date-order dmy" in message
        assert "`date_order: mdy`" in message
    assert read(table(["03/04/2020"]), [DATE], date_order="mdy").rows[0]["x"] == date(2020, 3, 4)
    assert read(table(["03/04/2020", "13/04/2020"]), [DATE]).rows[0]["x"] == date(2020, 4, 3)
    assert read(table(["20-03-04"]), [DATE], date_order="ymd").rows[0]["x"] == date(2020, 3, 4)
    assert "in the order" in refusal(table(["13/04/2020"]), [DATE], date_order="mdy")


@pytest.mark.parametrize("cell", ["03.04.2020", "21-11-23", "43904"])
def test_a_date_read_by_convention_gets_a_warning(read, cell):
    assert f"'{cell}'" in str(read(table([cell]), [DATE]).warnings[0])


def test_cells_of_a_special_form():
    cells = ["0,5", 1, None, "thin"]
    values, faults = read_cells(Sheet("f"), cells, Column("t", "number", unit="mm"), unit="in")
    assert values == [12.7, 25.4, None, None]
    assert list(faults) == [3]
