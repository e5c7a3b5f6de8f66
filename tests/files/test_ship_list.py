import random
from collections import Counter
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from hullwise.errors import InputError
from hullwise.files.ship_list import read_ship_list
from hullwise.files.tables import TableOptions
from hullwise.fleet.spellings import ShipType

EXAMPLES = Path(__file__).parents[2] / "examples/fleet"
TODAY = date(2025, 12, 26)


@pytest.fixture
def read(tmp_path):
    def read(text, inspections=None, **options):
        (tmp_path / "ships.csv").write_text(text)
        (past := tmp_path / "past.csv").write_text(inspections or "")
        return read_ship_list(
            tmp_path / "ships.csv",
            TableOptions(**options),
            as_of=TODAY,
            inspections=inspections and past,
        )

    return read


def warned(result):
    return "\n".join(map(str, result.warnings))


@pytest.mark.parametrize(
    ("name", "lines", "skipped"),
    [
        ("container_ships_2020.csv", range(2, 4458), {"repeated": 480}),
        ("tankers_2025.csv", range(2, 8898), {"repeated": 2194, "not": 8}),
        ("mixed_semicolon_2017.csv", range(2, 20002), {"repeated": 27, "unreadable:": 1}),
        ("shipbreaking_2024.xlsx", range(3, 413), {"not": 1}),
    ],
)
def test_real_lists_lose_no_row(shared, name, lines, skipped):
    result = read_ship_list(shared / "data/fleet/fleets" / name, as_of=TODAY)
    assert sorted(entry.row for entry in result.ships + result.skipped) == list(lines)
    assert Counter(entry.reason.split()[0] for entry in result.skipped) == skipped
    assert all(ship.type is not ShipType.UNKNOWN for ship in result.ships)
    assert sum(ship.flag is None for ship in result.ships) < 0.03 * len(result.ships)
    assert ("mislabel" in warned(result)) == name.startswith("mixed")
    if name.startswith("mixed"):
        assert (result.ships[1].length, result.ships[1].beam) == (264, 48)


def test_the_example_with_its_inspections():
    result = read_ship_list(
        EXAMPLES / "invented-ships.csv",
        as_of=TODAY,
        inspections=EXAMPLES / "invented-inspections.csv",
    )
    assert not result.warnings
    birch = result.ships[1]
    assert (birch.flag, birch.time_in_ballast, birch.davit_lifeboats) == ("TG", 0.45, 2)
    assert (birch.free_fall_lifeboats, result.ships[3].free_fall_lifeboats) == (0, None)
    first, survey, _ = birch.inspections
    assert (first.deficiencies, first.detained) == (9, True)
    assert first.deficiency_codes == ("02112", "02117", "11112")
    assert (survey.coating_grades[0].grade, survey.gaugings[0].wastage) == ("poor", 2.4)


def test_what_is_skipped_and_what_is_kept(read):
    result = read(
        "IMO,Name,Type,Built,GT\n"
        "IMO 0000012,A,bulker,2001,30000\n"
        "0000012,Again,bulker,2001,30000\n"
        "0000017,Mistyped,bulker,2001,30000\n"
        "\n"
        ",NA,bulker,Jun 2001,0\n"
        ",Future,bulker,2026,1\n"
        ",Garbled,bulker,old,30000\n"
        ",Negative,bulker,2001,-5\n"
        "0,Dated,bulker,2001-03-20,30000.5\n"
    )
    assert [(s.row, s.imo) for s in result.ships] == [
        (2, "0000012"),
        (4, None),
        (6, None),
        (10, None),
    ]
    assert [(s.row, s.reason.split()[0]) for s in result.skipped] == [
        (3, "repeated"), (7, "not"), (8, "unreadable:"), (9, "unreadable:"),
    ]  # fmt: skip
    assert "check digit" in result.ships[1].notes[0]
    assert (result.ships[2].name, result.ships[2].year_built, result.ships[2].gt) == (
        "NA",
        2001,
        None,
    )
    assert (result.ships[3].date_built, result.ships[3].gt) == (date(2001, 3, 20), 30000.5)


@pytest.mark.parametrize(
    ("header", "cells", "warning"),
    [
        ("length,beam", "190,32", None),
        ("LOA (ft),Breadth (ft)", "623.36,104.99", None),
        ("length,beam", "623.36,104.99", "feet"),
        ("length,beam", "32,190", "mislabel"),
        ("Size", "190 x 32", None),
    ],
)
def test_length_and_beam_in_their_guises(read, header, cells, warning):
    result = read(f"name,type,built,gt,{header}\n" + f'A,bulker,2001,"30,000",{cells}\n' * 3)
    ship = result.ships[0]
    assert (ship.gt, ship.length, ship.beam) == pytest.approx((30000, 190, 32), rel=1e-3)
    assert warning in warned(result) if warning else not result.warnings


def test_an_outvoted_size_is_set_aside(read):
    (ship,) = read("name,type,gt,length,beam\nA,bulker,30,190,32\n").ships
    assert (ship.gt, ship.length) == (None, 190)
    assert "contradicts" in ship.notes[0]


def test_a_column_of_something_else_costs_no_ship(read):
    result = read("name,type,size\nA,tanker,VLCC\nB,tanker,MR\nC,tanker,LR2\n")
    assert len(result.ships) == 3
    assert "was not used" in warned(result)


def test_unusual_headers_are_mapped(read):
    text = "Schiff,Art,Jahr\nA,Containerschiff,2010\n"
    with pytest.raises(InputError, match="not a list of ships"):
        read(text)
    (ship,) = read(text, columns={"name": "Schiff", "type": "Art", "year_built": "Jahr"}).ships
    assert (ship.type, ship.year_built) == (ShipType.CONTAINER, 2010)


SHIPS = "imo,name,type,built\n0000012,A,bulker,2001\n,B,bulker,2001\n"


def test_rows_of_one_visit_are_joined_and_strays_are_reported(read):
    result = read(
        SHIPS,
        "name,date,code,thickness,as built\nb,2024-01-05,2112,,\nB,2024-01-05,11101,9,12\n"
        "C,2024-01-05,2112,,\nA,2026-01-05,2112,,\n",
    )
    (visit,) = result.ships[1].inspections
    assert (visit.deficiencies, visit.deficiency_codes) == (2, ("02112", "11101"))
    assert (visit.gaugings[0].wastage, visit.gaugings[0].wastage_fraction) == (3, 0.25)
    assert not result.ships[0].inspections
    assert "fits no ship" in warned(result)
    assert "is after 2025-12-26" in warned(result)


@pytest.mark.parametrize("header", ["wastage %", "Wastage (%)", "diminution [%]"])
def test_wastage_in_percent(read, header):
    (visit,) = read(SHIPS, f"name,date,{header}\nA,2024-01-05,15\n").ships[0].inspections
    assert (visit.gaugings[0].wastage, visit.gaugings[0].wastage_fraction) == (None, 0.15)


@pytest.mark.parametrize(
    ("name", "cell"),
    [("code", "0610"), ("coating", "so-so"), ("thickness", "9"), ("wastage", "-1")],
)
def test_a_bad_finding_is_an_error(read, name, cell):
    with pytest.raises(InputError, match=r"past\.csv, line 2"):
        read(SHIPS, f"name,date,{name}\nA,2024-01-05,{cell}\n")


def test_inspections_on_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "type", "built"], ["A", "bulker", date(2001, 5, 4)]):
        book.active.append(row)
    sheet = book.create_sheet("Inspections")
    for row in (["name", "date", "detained"], ["A", date(2024, 1, 5), "yes"]):
        sheet.append(row)
    book.save(tmp_path / "fleet.xlsx")
    (ship,) = read_ship_list(tmp_path / "fleet.xlsx", as_of=TODAY).ships
    assert (ship.date_built, ship.inspections[0].detained) == (date(2001, 5, 4), True)


def test_any_cell_leaves_every_row_accounted_for(read):
    rng = random.Random(2)
    lines = (EXAMPLES / "invented-ships.csv").read_text().splitlines()
    junk = [
        "",
        "-",
        "0",
        "-1",
        "1e29",
        "1e-300",
        "x",
        "²",
        "9" * 400,
        "50%",
        "1/2",
        "2001-02-30",
        "a,b",
    ]
    for _ in range(150):
        rows = [line.split(",") for line in lines]
        for _ in range(rng.randint(1, 25)):
            rng.choice(rows[1:])[rng.randrange(len(rows[0]))] = rng.choice(junk)
        result = read("\n".join(map(",".join, rows)), delimiter=",")
        assert sorted(entry.row for entry in result.ships + result.skipped) == list(range(2, 8))


def test_choosing_the_sheet_keeps_the_workbook_s_inspections(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "North": [["name", "type"], ["Alder", "tanker"]],
        "Past inspections": [["name", "date", "detained"], ["Alder", "2024-03-01", "yes"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "fleet.xlsx")
    (ship,) = read_ship_list(
        tmp_path / "fleet.xlsx", TableOptions(sheet="north"), as_of=TODAY
    ).ships
    assert [inspection.detained for inspection in ship.inspections] == [True]


@pytest.mark.parametrize("year", ['"2,004"', "2.004"])
def test_a_year_with_a_thousands_separator(read, year):
    (ship,) = read(f"name,type,built\nAlder,tanker,{year}\n").ships
    assert ship.year_built == 2004


def test_inspections_as_other_programs_write_them(read):
    past = "name,date,code,wastage\n,,-,%\nBE\u0301A  STAR,2024-03-01,7105.0,12\n"
    (ship,) = read("name,type\nBéa Star,tanker\n", past).ships
    (inspection,) = ship.inspections
    assert "07105" in repr(inspection) and inspection.gaugings[0].wastage_fraction == 0.12
    assert "no inspection below" in warned(read("name,type\nAlder,tanker\n", "name,date\n"))


def test_round_thousands_of_containers(read):
    (ship,) = read("name;type;teu\nAlder;container ship;5,000\n").ships
    assert ship.teu == 5000
