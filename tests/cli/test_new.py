import datetime
import json
from pathlib import Path

import openpyxl
import pytest

import hullwise
from hullwise.files.starter import KINDS


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "tanker"])  # that is below
def test_a_starter_plans_within_its_targets_and_rules(run, tmp_path, kind):
    assert run("new", kind, tmp_path / "a" / "b").exit_code == 0
    result = run("plan", tmp_path / "a/b/case.yaml", "--json", "--gap", 0.5)
    assert (result.exit_code, result.stderr) == (0, "")
    planned = json.loads(result.stdout)
    assert planned["targets_met"] and not planned["broken_rules"] and planned["plan"][0]["date"]


@pytest.mark.parametrize("name", ["case.yaml", "workbook.xlsx"])
def test_nothing_is_overwritten(run, tmp_path, name):
    (tmp_path / name).write_text("mine")
    result = run("new", "tanker", tmp_path)
    assert result.exit_code == 2 and "exists already" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert run("new", "tanker", tmp_path / name).exit_code == 2


def test_edit_plan_add_a_survey_and_plan_again(run, tmp_path):
    run("new", "tanker", tmp_path)
    case, workbook, plan = (tmp_path / name for name in ("case.yaml", "workbook.xlsx", "plan.xlsx"))
    book = openpyxl.load_workbook(workbook)
    book["Register"].delete_rows(3, 2)
    book["Register"].append(["Bilge keel ends", "hot spot", 8, "F", 14, 80])
    book.save(workbook)
    first = json.loads(run("plan", case, "--out", plan, "--json").stdout)
    assert "Bilge keel ends" in first["member_sets"] and not first["warnings"]
    assert first["targets_met"] and not first["broken_rules"]

    day = datetime.date(2026, 9, 20)
    book["Findings"].append(["Bottom plating", "B7", day, "gauging", "measured", None, 14.2])
    book.save(workbook)
    second = json.loads(run("plan", case, "--previous", plan, "--json").stdout)
    previous = second["previous"]
    assert second["targets_met"] and not previous["targets_met"]
    assert previous["risk_shifts"][0]["member_set"] == "Bottom plating"
    # The plate is past its repair limit, so the plan now comes back to its set.
    added = [each for each in previous["changes"] if each["member_set"] == "Bottom plating"]
    assert added[0]["before"] is None and added[0]["after"]["method"] == "gauging"


def test_the_shallow_flaws_that_magnetic_particles_find_are_priced_as_grinding(run, tmp_path):
    run("new", "tanker", tmp_path)
    plan = hullwise.Plan.of([(15, "Hopper knuckles", "magnetic particle")])
    found = hullwise.evaluate(hullwise.load(tmp_path / "case.yaml"), plan)
    knuckles = found.member_sets["Hopper knuckles"]
    assert 0.09 < knuckles.cost.repair / knuckles.repairs / 20_000 < 0.2  # the register's cost


def test_the_workbook_prints_one_page_wide_and_keeps_names_as_text(run, tmp_path):
    run("new", "jacket", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "workbook.xlsx")
    for sheet in book:
        assert sheet.page_setup.orientation == "landscape"
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.print_title_rows == "$1:$1"
    assert book["Findings"].column_dimensions["B"].number_format == "@"
    assert isinstance(book["Register"]["C2"].value, int)


def test_the_workbook_in_place_of_the_case_is_named_as_such(run, tmp_path):
    run("new", "jacket", tmp_path)
    result = run("plan", tmp_path / "workbook.xlsx")
    assert result.exit_code == 2 and "is a workbook" in result.stderr


def test_the_examples_are_those_of_the_manual(run, tmp_path):
    def contents(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}

    assert run("new", "examples", tmp_path).exit_code == 0
    assert (tmp_path / "hull/tanker.yaml").is_file()
    assert contents(tmp_path) == contents(Path(__file__).parents[2] / "examples")
