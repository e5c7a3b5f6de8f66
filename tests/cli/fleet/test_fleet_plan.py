import json
import shutil
from pathlib import Path

import icalendar
import openpyxl
import pytest

import hullwise
from hullwise.files.fleet_folder import STORE, plan_fleet
from hullwise.files.tables import write_table
from hullwise.fleet import asset_plan
from tests.planning.small_units import welds, write_fleet, write_unit

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def fleet(run, tmp_path):
    def planned(*words, status=0):
        done = run("fleet", "plan", tmp_path, "--jobs", 1, "--json", *words)
        assert done.exit_code == status, done.stdout + done.stderr
        return json.loads(done.stdout)

    return planned


def test_the_calendar_and_the_years_hold_what_plan_gives_for_each_asset(fleet, run, tmp_path):
    write_fleet(tmp_path, 2)
    system = {"works_while": {"at_least": 19, "of": ["welds"]}, "failure": {"cost": 1e6}}
    design = {"ground": {"cost": 10, "deterioration": {"propagation_life": 5}}}
    write_unit(
        tmp_path / "more/unit.yml",
        campaigns={"cost": 4000, "required": [1]},
        system=system,
        member_sets={"welds": welds(designs=design)},
    )
    found = fleet()
    alone = {
        each["file"]: json.loads(run("plan", tmp_path / each["file"], "--json").stdout)
        for each in found["assets"]
    }
    assert list(alone) == ["more/unit.yml", "unit-00.yaml", "unit-01.yaml"]
    for file, result in alone.items():
        own = [each for each in found["calendar"] if each["file"] == file and each["inspections"]]
        plan = [each for each in result["plan"] if each["inspections"]]
        assert [{key: each[key] for key in ("time", "inspections")} for each in own] == plan
    times = [each["time"] for each in found["calendar"]]
    assert times == sorted(times) and times[0] == 1
    assert [year["year"] for year in found["years"]] == list(range(1, 9))
    for part in ("campaigns", "inspection", "repair", "design", "failure", "system_failure"):
        total = sum(result["cost"][part] for result in alone.values())  # nothing is discounted
        assert sum(year[part] for year in found["years"]) == pytest.approx(total) and total > 0
    worst = max(result["member_sets"]["welds"]["annual_pf"][7] for result in alone.values())
    assert found["years"][7]["annual_pf"] == worst


def test_risk_is_spread_over_calendar_years_and_currencies_stay_apart(fleet, tmp_path):
    idle = {"service_life": 6, "time_step": 2, "member_sets": {"w": welds(methods=[])}}
    path = write_unit(tmp_path / "a.yaml", built="2021-07-02", age=0, currency="EUR", **idle)
    write_unit(tmp_path / "b.yaml", currency="USD")
    found, cost = fleet(), hullwise.evaluate(hullwise.load(path)).cost.failure
    euros = {year["year"]: year["risk"] for year in found["years"] if year["currency"] == "EUR"}
    # All failures fall in the last step, from mid-2025 to mid-2027.
    assert [euros[year] / cost for year in range(2024, 2028)] == pytest.approx(
        [0, 0.25, 0.5, 0.25], abs=0.002
    )
    assert "b.yaml: the case has no dates" in found["warnings"][0]
    later = fleet("--as-of", "2030-03-01")
    first = later["calendar"][0]
    assert first["date"] == f"{2030 + first['time']}-03-01" and not later["warnings"]


def test_a_bad_case_is_a_row_and_the_exit_status_tells(fleet, run, tmp_path):
    write_fleet(tmp_path, 1)
    write_unit(tmp_path / "strict.yaml", member_sets={"w": welds(target={"annual_pf": 1e-9})})
    assert "'w' passes" in fleet(status=3)["assets"][0]["reason"]
    write_unit(tmp_path / "slip.yaml", servise_life=3)
    (tmp_path / "binary.yaml").write_bytes(bytes(range(256)))
    found = fleet(status=2)
    statuses = [each["status"] for each in found["assets"]]
    assert statuses == ["bad input", "bad input", "no plan", "planned"]
    assert "line" in found["assets"][1]["reason"] and "service_life" in found["assets"][1]["reason"]
    assert {each["file"] for each in found["calendar"]} == {"unit-00.yaml"}
    assert "NOT PLANNED: 3" in run("fleet", "plan", tmp_path, "--jobs", 1).stdout


def test_a_defect_is_a_row_too_and_is_not_saved(fleet, tmp_path, monkeypatch):
    write_fleet(tmp_path, 1)
    with monkeypatch.context() as patch:
        patch.setattr(asset_plan, "plan", lambda case: 1 / 0)
        assert fleet(status=1)["assets"][0]["status"] == "failed"
    assert fleet()["assets"][0]["status"] == "planned"


def test_only_what_changed_is_planned_again(tmp_path, monkeypatch):
    def survey(time):
        header = ["member_set", "member", "time", "method", "result"]
        write_table(tmp_path / "survey.xlsx", header, [["welds", "a", time, "eddy", "found"]])

    write_fleet(tmp_path, 2)
    write_unit(tmp_path / "surveyed.yaml", age=4, findings="survey.xlsx")
    survey(3)
    first = plan_fleet(tmp_path)
    again = plan_fleet(tmp_path)
    assert (first.resumed, again.resumed) == (0, 3) and len(again.planned) == 3
    assert json.dumps(again.to_dict()) == json.dumps(first.to_dict())
    next((tmp_path / STORE).iterdir()).write_text('{"format": 1, "ver')
    assert plan_fleet(tmp_path).resumed == 2
    survey(4)
    assert plan_fleet(tmp_path).resumed == 2
    write_unit(tmp_path / "unit-00.yaml", service_life=7)
    assert plan_fleet(tmp_path).resumed == 2
    monkeypatch.setattr(asset_plan, "__version__", "99")
    assert plan_fleet(tmp_path).resumed == 0


def test_a_warning_names_the_line_on_which_it_stands_now(fleet, run, tmp_path):
    path = write_unit(tmp_path / "unit.yaml", discount_rate=5)
    for _ in range(2):
        alone = json.loads(run("plan", path, "--json").stdout)["warnings"]
        assert fleet()["assets"][0]["warnings"] == alone and "line" in alone[0]
        path.write_text("# a comment\n" + path.read_text())
    assert len(list((tmp_path / STORE).iterdir())) == 1


def test_a_section_that_a_case_names_is_no_asset(fleet, tmp_path):
    shutil.copy(EXAMPLES / "hull/tanker.yaml", tmp_path)
    girder = welds(deterioration={"model": "hull_girder", "section": "tanker.yaml"}, count=0)
    write_unit(tmp_path / "vessel.yaml", member_sets={"girder": girder})
    assert [each["file"] for each in fleet(status=2)["assets"]] == ["vessel.yaml"]


def test_the_tables_hold_the_same_figures_and_names_stay_text(fleet, tmp_path):
    write_unit(tmp_path / "unit.yaml", name="=1+1", built="2020-01-15", age=0)
    found = fleet("--out", tmp_path / "fleet.xlsx")
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    assert book.sheetnames == ["Calendar", "Inspections", "Years", "Assets"]
    assert (book["Calendar"]["D2"].value, book["Calendar"]["D2"].data_type) == ("=1+1", "s")
    assert str(book["Calendar"]["A2"].value.date()) == found["calendar"][0]["date"]
    header, *years = book["Years"].values
    for row, year in zip(years, found["years"], strict=True):
        assert dict(zip(header, row, strict=True)) == pytest.approx(year)
    fleet("--out", tmp_path / "fleet.csv")
    assert len((tmp_path / "fleet-years.csv").read_text().splitlines()) == len(years) + 1


def test_the_calendar_file_has_an_event_of_its_own_for_each_campaign(fleet, run, tmp_path):
    for name in ("a", "b"):  # sisters, with the same name and the same dates
        write_unit(tmp_path / f"{name}.yaml", name="Sister", currency="USD")
    out = tmp_path / "fleet.ics"
    undated = run("fleet", "plan", tmp_path, "--jobs", 1, "--out", out)
    assert undated.exit_code == 2 and "--as-of" in undated.stderr and not out.exists()
    booked = fleet("--as-of", "2030-03-01", "--out", out)["calendar"]
    events = icalendar.Calendar.from_ical(out.read_bytes()).walk("VEVENT")
    assert [str(each["dtstart"].dt) for each in events] == [each["date"] for each in booked]
    assert len({each["uid"] for each in events}) == len(booked) >= 2
    assert events[1]["summary"] == "Sister (b.yaml): inspection campaign 1"
    assert f"welds: {booked[0]['inspections'][0]['method']}" in events[0]["description"]
    assert [path.name for path in tmp_path.glob("fleet*")] == ["fleet.ics"]


def test_an_input_is_never_overwritten(run, tmp_path):
    survey = tmp_path / "fleet-inspections.csv"
    survey.write_text(text := "member_set,member,time,method,result\nwelds,a,3,eddy,found\n")
    write_unit(tmp_path / "unit.yaml", age=4, findings=survey.name)
    done = run("fleet", "plan", tmp_path, "--jobs", 1, "--out", tmp_path / "fleet.csv")
    assert done.exit_code == 2 and "is an input" in done.stderr and survey.read_text() == text


def test_a_folder_without_cases_is_refused(run, tmp_path):
    for folder, message in ((tmp_path, "holds no .yaml"), (tmp_path / "no", "cannot be listed")):
        done = run("fleet", "plan", folder)
        assert done.exit_code == 2 and message in done.stderr
