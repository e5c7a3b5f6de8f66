"""Findings from plain tables and TM1 forms, as a case reads them."""

import datetime
import json

import openpyxl
import pytest

from hullwise import InputError, evaluate, load

CASE = {
    "service_life": 25,
    "built": "2010-06-30",
    "as_of": "2025-06-30",
    "methods": {
        "gauging": {"cost": 1, "sizing_sd": 0.2},
        "visual": {"cost": 1, "pod": {"model": "exponential", "scale": 2}},
    },
    "member_sets": {
        "deck": {
            "count": 4,
            "deterioration": {
                "model": "plating",
                "as_built_thickness": 15,
                "renewal_thickness": 12,
                "rate": {"dist": "lognormal", "mean": 0.14, "cov": 0.4},
            },
            "repair": {"model": "replace", "cost": 10},
            "failure": {"cost": 100},
        }
    },
}
HEADER = "member,date,method,result,size,thickness,repaired\n"
TM1 = [
    ["TM1", "Report on thickness measurement"],
    ["Date of measurement:", datetime.date(2025, 6, 12)],
    ["Plate position", "No. or letter", "Org. thk. mm", "Forward reading", *[None] * 3,
     "Aft reading", None, "Maximum allowable diminution mm"],
    [None, None, None, "Gauged", None, "Diminution P", None, "Gauged"],
    [None, None, None, "P", "S", "mm", "%", "P", "S"],
    ["1st forward", "D1", 15, 13.8, 14.2, 1.2, 8, 13.7, 14.1, 3],
    ["Amidships", "D2", 15, 12.4, None, 2.6, 17.3, 12.5, None, 2.5],
    ["Operator's signature"],
]  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        name = "found.csv" if isinstance(content, str) else "found.xlsx"
        if isinstance(content, str):
            (tmp_path / name).write_text(content, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            book.active.title = "Deck"
            for row in content:
                book.active.append(row)
            book.save(tmp_path / name)
        case = CASE | {"findings": [{"file": name} | options]}
        (tmp_path / "case.yaml").write_text(json.dumps(case))
        return load(tmp_path / "case.yaml")

    return read


def changed(row, column, value):
    rows = [list(each) for each in TM1]
    rows[row - 1][column] = value
    return rows


def test_every_kind_of_result_in_peoples_words(read):
    case = read(
        "Plate No;Survey date;Technique;Finding;Wastage (mm);Gauged thk;Renewed\n"
        "A;20.05.2020;Visual;No defects;;;\n"
        "A;21.05.2021;visual;Indication;;;no\n"
        "B;20.05.2020;gauging;;;13,4;yes\n"
        "C;20.05.2020;gauging;measured;0,6;;\n"
        "D;20.05.2024;;Fractured;;;\n"
    )
    assert [(f.member, f.method, f.result, f.size, f.repaired) for f in case.findings] == [
        ("A", "visual", "nothing found", None, False),
        ("A", "visual", "found", None, False),
        ("B", "gauging", "measured", 1.6, True),
        ("C", "gauging", "measured", 0.6, False),
        ("D", None, "failed", None, False),
    ]
    assert case.findings[1].date == datetime.date(2021, 5, 21)


def test_the_case_supplies_what_a_file_does_not_say(read):
    (finding,) = read("plate,thickness\nA,14\n", time=12.5).findings
    assert (finding.member_set, finding.time, finding.method) == ("deck", 12.5, "gauging")


def test_a_tm1_form_gives_each_reading_with_its_plates_limits(read):
    case = read(TM1)
    assert sorted((f.member, f.size, f.renewal_thickness) for f in case.findings) == [
        ("D1 P", 1.2, 12),
        ("D1 P", 1.3, 12),
        ("D1 S", 0.8, 12),
        ("D1 S", 0.9, 12),
        ("D2 P", 2.5, 12.5),
        ("D2 P", 2.6, 12.5),
    ]
    assert {f.date for f in case.findings} == {datetime.date(2025, 6, 12)}
    assert not case.origin.warnings


def test_the_csr_form_gives_the_renewal_thickness(read):
    rows = changed(3, 9, "Renewal thickness mm")
    rows[5][9] = rows[6][9] = 12.2
    limits = {(f.renewal_thickness, f.substantial_thickness) for f in read(rows).findings}
    assert limits == {(12.2, 12.7)}


def test_a_nearly_impossible_reading_is_named_by_its_cell(read):
    warnings = evaluate(read(changed(6, 8, 4.1))).warnings
    (warning,) = [each for each in warnings if "nearly impossible" in each.message]
    assert (warning.sheet, warning.cell) == ("Deck", "I6")


def test_a_diminution_that_does_not_match_warns(read):
    (warning,) = read(changed(6, 5, 2.2)).origin.warnings
    assert (warning.cell, "diminution" in warning.message) == ("D6", True)


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (6, 3, 138, ["D6", "decimal mark"]),
        (6, 4, "#DIV/0!", ["E6", "#DIV/0!"]),
        (6, 4, 0, ["E6", "no thickness"]),
        (7, 1, "D1", ["earlier row"]),
        (2, 1, None, ["no date"]),
    ],
)
def test_a_bad_form_is_refused_at_its_cell(read, row, column, value, words):
    with pytest.raises(InputError) as error:
        read(changed(row, column, value))
    assert all(word in str(error.value) for word in words)


@pytest.mark.parametrize(
    ("rows", "line", "words"),
    [
        ("A,2026-01-01,gauging,measured,1,,", 2, "after today"),
        ("A,2009-01-01,gauging,measured,1,,", 2, "before the asset was built"),
        ("A,2020-01-01,gaugin,measured,1,,", 2, "gauging"),
        ("A,2020-01-01,visual,pass,,,", 2, "not a result"),
        ("A,2020-01-01,visual,measured,1,,", 2, "sizing_sd"),
        ("A,2020-01-01,visual,nothing found,2,,", 2, "yet there is a size"),
        ("A,2020-01-01,gauging,nothing found,,,", 2, "always gives a reading"),
        ("A,2020-01-01,gauging,measured,,,", 2, "needs its size"),
        ("A,2020-01-01,gauging,measured,2,14,", 2, "size differs"),
        ("A,2020-01-01,gauging,measured,-9,,", 2, "far below 0"),
        (",2020-01-01,gauging,measured,1,,", 2, "Name the one"),
        ("A,2020-01-01,,failed,,,\nA,2021-01-01,gauging,measured,1,,", 3, "had failed before"),
        ("\n".join(f"{n},2020-01-01,gauging,measured,1,," for n in "ABCDE"), 6, "count of 4"),
    ],
)
def test_a_bad_row_is_refused_at_its_line(read, rows, line, words):
    with pytest.raises(InputError, match=words) as error:
        read(HEADER + rows + "\n")
    (problem,) = error.value.problems
    assert problem.file.endswith("found.csv")
    assert problem.line == line


def test_a_row_without_a_result_is_not_dropped_silently(read):
    case = read(HEADER + "A,2020-01-01,gauging,,1,,\nB,2020-01-01,gauging,,,,\n")
    assert [(each.line, "not inspected" in each.message) for each in case.origin.warnings] == [
        (3, True)
    ]


def test_a_form_whose_columns_cannot_all_be_placed_is_refused(read):
    with pytest.raises(InputError, match="not clear which TM1 reading"):
        read([[*row, *[None] * (10 - len(row))][::-1] for row in TM1])


def test_a_plate_without_its_original_thickness_warns(read):
    (warning,) = read(changed(6, 2, None)).origin.warnings
    assert (warning.cell, "its set's is used" in warning.message) == ("C6", True)


def test_a_table_without_rows_warns(read):
    assert any("no findings" in each.message for each in read(HEADER).origin.warnings)


def test_accents_stored_either_way_name_one_member(read):
    case = read("plate,thickness\nt\u00f4le,14\nto\u0302le,14.1\n", time=12)
    assert {each.member for each in case.findings} == {"t\u00f4le"}
