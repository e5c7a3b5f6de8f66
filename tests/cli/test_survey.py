import csv
import json
import shutil
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples/findings/tanker.yaml"


def test_the_example_for_people(run):
    result = run("survey", EXAMPLE)
    assert (result.exit_code, result.stderr) == (0, "")
    below, rest = result.stdout.split("Below renewal thickness")[1].split("Substantial corrosion")
    assert below.split()[-7:] == ["D3", "P", "2025-06", "3.35", "3.00", "11.65", "12.00"]
    assert "2 plates" in rest
    assert "bracket toes: frame 60" in rest


def test_json_and_the_table_hold_every_member(run, tmp_path):
    result = run("survey", EXAMPLE, "--json", "--out", tmp_path / "out.csv")
    assert result.stdout == run("survey", EXAMPLE, "--json").stdout
    data = json.loads(result.stdout)
    assert data["flags"] == {"failed": 0, "below renewal thickness": 1, "substantial corrosion": 2}
    assert sum(each["count"] for each in data["members"]) == 40 + 12
    worst = data["members"][0]
    assert (worst["member"], worst["gauged_date"]) == ("D3 P", "2025-06-12")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["member"] or None for row in rows] == [each["member"] for each in data["members"]]


def test_a_survey_file_is_never_overwritten(run, tmp_path):
    folder = shutil.copytree(EXAMPLE.parent, tmp_path / "ship")
    result = run("survey", folder / EXAMPLE.name, "--out", folder / "deck-tm1.csv")
    assert result.exit_code == 2
    assert (folder / "deck-tm1.csv").read_text().startswith("TM1")


def test_a_case_without_findings_says_so(run):
    result = run("survey", EXAMPLE.parents[1] / "ballast-tank.yaml")
    assert result.exit_code == 0
    assert "no findings" in result.stdout
