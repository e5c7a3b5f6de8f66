import shutil
from pathlib import Path

import pytest

from hullwise import InputError, load
from hullwise.files.case import case_from, read_case
from hullwise.files.section import read_section
from hullwise.files.yaml_file import read_yaml

HULL = Path(__file__).parents[2] / "examples" / "hull"
CASE = """\
service_life: 10
age: 5
methods: {gauging: {cost: 5, sizing_sd: 0.2}}
templates:
  plate:
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.3, cov: 0.5}
      coating_life: 1
      critical_size: 5
    repair: {model: replace, cost: 50, above: 2}
    failure: {cost: 7000}
"""
REGISTER = "name,count\ndeck,1\n"
FINDINGS = "member_set,time,method,result,size\ndeck,4,gauging,measured,0.8\n"


@pytest.fixture
def ship(tmp_path):
    """A case's folder, with copies of its tables outside it too."""
    (folder := tmp_path / "ship" / "data").mkdir(parents=True)
    for each in (tmp_path, folder):
        (each / "register.csv").write_text(REGISTER)
        (each / "findings.csv").write_text(FINDINGS)
    return folder.parent


def written(ship, member_sets="data/register.csv", findings="data/findings.csv"):
    (ship / "case.yaml").write_text(f"{CASE}member_sets: {member_sets}\nfindings: {findings}\n")
    return ship / "case.yaml"


def test_paths_start_at_the_case_file_and_are_listed(ship):
    path = written(ship, r"data\register.csv")
    case = load(path, root=ship)
    assert (list(case.member_sets), case.findings[0].size) == (["deck"], 0.8)
    assert read_case(path).files == [ship / "data/register.csv", ship / "data/findings.csv"]


@pytest.mark.parametrize(("key", "name"), [("member_sets", "register"), ("findings", "findings")])
@pytest.mark.parametrize("way", ["../{name}.csv", "{outside}/{name}.csv", "link/{name}.csv"])
def test_no_path_leads_outside_the_root(ship, key, name, way):
    (ship / "link").symlink_to(ship.parent)
    path = written(ship, **{key: way.format(name=name, outside=ship.parent)})
    assert load(path).findings
    with pytest.raises(InputError) as caught:
        load(path, root=ship)
    (problem,) = caught.value.problems
    assert problem.key.startswith(key) and "leads outside" in problem.message


def test_data_with_no_folder_reads_no_file(ship):
    data = read_yaml(written(ship, str(ship / "data/register.csv"), "[]")).data
    assert list(case_from(data, folder=ship).member_sets) == ["deck"]
    with pytest.raises(InputError, match="no folder"):
        case_from(data)


def test_a_section_is_loaded_in_place_of_its_path(ship):
    section = ship / "data" / "midship.yaml"
    shutil.copy(HULL / "box-girder.yaml", section)
    sets = "{hull: {template: plate, deterioration: {section: data/midship.yaml}}}"
    source = read_case(written(ship, sets, "[]"), root=ship)
    model = source.data["member_sets"]["hull"]["deterioration"]
    assert model["section"] == read_section(section).section and source.files == [section]

    section.write_text(section.read_text() + "\ngaugings: ../../findings.csv\n")
    with pytest.raises(InputError) as caught:
        load(ship / "case.yaml", root=ship)
    (problem,) = caught.value.problems
    assert (problem.file, problem.key) == (str(section), "gaugings")
    assert "leads outside" in problem.message


def test_a_section_s_table_by_a_windows_path_is_found_and_bound_by_the_root(ship):
    section, box = ship / "data" / "midship.yaml", (HULL / "box-girder.yaml").read_text()
    (ship / "readings.csv").write_text("plate,thickness\ntop,2.9\n")
    section.write_text(box + "\nage: 5\ngaugings: ..\\readings.csv\n")
    assert [each.thickness for each in read_section(section).section.gaugings] == [2.9]
    section.write_text(box + "\ngaugings: ..\\..\\findings.csv\n")
    sets = "{hull: {template: plate, deterioration: {section: data/midship.yaml}}}"
    with pytest.raises(InputError, match="outside the case's folder"):
        load(written(ship, sets, "[]"), root=ship)
