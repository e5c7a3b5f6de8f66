import csv
import json

import openpyxl
import pytest

from hullwise.errors import InputError
from hullwise.files.section import read_section
from tests.hull.sections import EXAMPLES, box, example, flat_bar, plate

SHIP = {"length": 100, "beam": 16, "block_coefficient": 0.7}


@pytest.fixture
def read(tmp_path):
    """Writes a section with one list item to a line, plates from line 2, and reads it."""

    def write_and_read(**keys):
        lines = []
        for key, value in ({"plates": box(16, 8)} | keys).items():
            if isinstance(value, list):
                lines += [f"{key}:", *(f"  - {json.dumps(item)}" for item in value)]
            else:
                lines.append(f"{key}: {json.dumps(value)}")
        (tmp_path / "section.yaml").write_text("\n".join(lines))
        return read_section(tmp_path / "section.yaml")

    return write_and_read


def test_the_examples_raise_no_warning():
    assert not read_section(EXAMPLES / "box-girder.yaml").warnings
    loaded = read_section(
        EXAMPLES / "tanker.yaml", gaugings=EXAMPLES / "tanker-gaugings.csv", age=15
    )
    assert not loaded.warnings
    assert len(loaded.section.gaugings) == 22


def test_tables_give_the_same_section_as_lists(read, tmp_path):
    tanker = example("tanker").model_dump()
    with (tmp_path / "plates.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, tanker["plates"][0])
        writer.writeheader()
        writer.writerows(tanker["plates"])
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Longitudinals")
    for row in (tanker["stiffeners"][0], *(row.values() for row in tanker["stiffeners"])):
        sheet.append(list(row))
    book.save(tmp_path / "ship.xlsx")
    stiffeners = {"file": "ship.xlsx", "sheet": "Longitudinals"}
    found = read(half=True, plates="plates.csv", stiffeners=stiffeners).section.model_dump()
    assert (found["plates"], found["stiffeners"]) == (tanker["plates"], tanker["stiffeners"])


def test_units_in_headers_are_converted_and_keywords_take_any_case(read, tmp_path):
    (tmp_path / "s.csv").write_text("Plate;Type;hw [cm];tw;span [mm]\ndeck;Flat bar;15;10,5;900\n")
    (stiffener,) = read(stiffeners="s.csv").section.stiffeners
    assert (stiffener.profile, *stiffener.scantlings[:2], stiffener.span) == (
        "flat",
        150,
        10.5,
        0.9,
    )


def test_a_fault_in_a_table_is_at_its_row_and_told_once(read, tmp_path):
    rows = [f"deck,flat,0.{height},10" for height in (15, 2, 25)]
    (tmp_path / "s.csv").write_text("\n".join(["plate,profile,web_height,web_thickness", *rows]))
    with pytest.raises(InputError) as caught:
        read(stiffeners="s.csv")
    (problem,) = caught.value.problems
    assert (problem.file, problem.line, problem.more) == (str(tmp_path / "s.csv"), 2, 2)
    assert "give it in mm" in problem.message


def one_plate(**keys):
    return {"plates": [box()[0] | keys, *box()[1:]]}


def bars(*keys):
    return {"stiffeners": [flat_bar("deck") | each for each in keys]}


def gauged(**keys):
    return {"age": 9, "gaugings": [{"plate": "deck", "thickness": 9} | keys]}


@pytest.mark.parametrize(
    ("keys", "line", "key", "words"),
    [
        (one_plate(y2=4000), 2, "plates[1].y2", "give it in m."),
        (one_plate(thickness=0.01), 2, "plates[1].thickness", "give it in mm"),
        (one_plate(yield_stress=235e6), 2, "plates[1].yield_stress", "give it in MPa"),
        (one_plate(span=2000), 2, "plates[1].span", "give it in m."),
        (one_plate(radius=1), 2, "plates[1].radius", "at least 2 m"),
        (one_plate(name="deck"), 4, "plates[3].name", "names two plates"),
        (one_plate(y1=-1) | {"half": True}, 2, "plates[1].y1", "y ≥ 0"),
        ({"plates": [*box(), plate("again", 1, 0, 3, 0)]}, 6, "plates[5].y1", "on top of"),
        ({"plates": box()[:1]}, 1, "plates", "no depth"),
        ({"plates": {"name": "deck"}}, 1, "plates", "give a list"),
        ({"youngs_modulus": 206}, 6, "youngs_modulus", "give it in MPa"),
        (bars({"y": 3, "z": 7.5}), 7, "stiffeners[1].y", "0.5 m off plate 'deck'"),
        (bars({"y": 1, "z": 8, "count": 3, "spacing": 800}), 7, "stiffeners[1].count", "0.6 m off"),
        (bars({"plate": "dekc"}), 7, "stiffeners[1].plate", "Did you mean 'deck'"),
        (bars({}, {"y": 8, "z": 8}), 8, "stiffeners[2].plate", "another stiffener"),
        (bars({"towards": "inboard"}), 7, "stiffeners[1].towards", "Use up or down"),
        (bars({"flange_width": 90}), 7, "stiffeners[1].flange_width", "has no flange"),
        (bars({"count": 5000}), 6, "stiffeners", "limit of 2,000"),
        (gauged(thickness=95), 8, "gaugings[1].thickness", "above the as-built 10"),
        (gauged(part="web"), 8, "gaugings[1].part", "no stiffener"),
        (gauged(as_built=12), 8, "gaugings[1].as_built", "as 10 mm"),
        (gauged() | {"age": 0}, 6, "age", "gaugings need"),
        ({"ship": SHIP | {"length": 100_000}}, 6, "ship.length", "give it in m."),
        ({"loads": {"sea_area": "worldwide"}}, 6, "loads.still_water", "without 'ship'"),
        ({"loads": {"sea_area": "world"}}, 6, "loads.sea_area", "'worldwide'"),
        ({"loads": {"wave_uncertainty": 100}}, 6, "loads.wave_uncertainty", "not a percentage"),
        (
            {"loads": {"still_water": {"hogging": 9, "sagging": -8}}},
            *(6, "loads.still_water.sagging", "remove the minus"),
        ),
        ({"corrosion": {"dek": {"rate": 0, "coating_life": 0}}}, 6, "corrosion.dek", "'deck'"),
    ],
)
def test_bad_input_is_located(read, keys, line, key, words):
    with pytest.raises(InputError) as caught:
        read(**keys)
    problem = caught.value.problems[0]
    assert (problem.line, problem.key) == (line, key)
    assert words in problem.message


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"ship": SHIP | {"length": 80}}, "ship.length", "outside the range of UR S11"),
        ({"ship": SHIP | {"beam": 32}}, "ship.beam", "16 m wide"),
        ({"ship": SHIP, "loads": {"wave": {"hogging": 170, "sagging": 190}}}, "loads.wave", "kN·m"),
        ({"plates": box()[:3]}, "plates", "half: true"),
        ({"plates": [*box(), plate("wall", 2, 0, 2, 1.98)]}, "plates[5].name", "short of 'deck'"),
        ({"plates": [*box(), plate("stray", 1, 1, 2, 1)]}, "plates[5].name", "meets no other"),
        (gauged(), "gaugings", "side, bottom"),
        ({"age": 5}, "age", "changes nothing"),
    ],
)
def test_likely_slips_are_warned_of(read, keys, key, words):
    (warning,) = read(**keys).warnings
    assert warning.key == key
    assert words in warning.message


def test_a_loss_given_as_a_thickness_is_warned_of(read):
    warning = read(**gauged(thickness=1.2)).warnings[0]
    assert (warning.key, warning.line) == ("gaugings[1].thickness", 8)


def test_a_missing_table_is_one_error(read):
    with pytest.raises(InputError, match=r"none\.csv: cannot be read") as caught:
        read(plates="none.csv")
    assert len(caught.value.problems) == 1


def test_gaugings_in_the_file_cannot_be_moved_to_another_age(read, tmp_path):
    read(**gauged())
    with pytest.raises(InputError, match="belong to this age"):
        read_section(tmp_path / "section.yaml", age=20)


def test_a_table_may_spell_a_plate_in_other_case_and_spacing(tmp_path):
    path = tmp_path / "readings.csv"
    path.write_text("plate,part,thickness\nINNER  Bottom,ｐｌａｔｅ,15\n", encoding="utf-8")
    (gauging,) = read_section(EXAMPLES / "tanker.yaml", gaugings=path, age=9).section.gaugings
    assert (gauging.plate, gauging.part) == ("inner bottom", "plate")
