"""What version 0.1 stored opens whole. The files under stored/ are never edited."""

import datetime
import json
import math
import shutil
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from ruamel.yaml import YAML

import hullwise
from hullwise import Campaign, Change, Inspection, Plan, Scenario
from hullwise.files.detention_model_file import read_detention_model
from hullwise.files.fleet_settings import read_dimension_laws, read_rules
from hullwise.fleet import asset_plan

DAY = datetime.date(2025, 12, 1)


def lost(given, read, path=""):
    """The paths of the values in a file that are not in what was read from it."""
    if hasattr(read, "model_dump"):
        read = read.model_dump(by_alias=True)
    if isinstance(given, dict):
        return [x for key in given for x in lost(given[key], read[key], f"{path}.{key}")]
    if isinstance(given, list):
        pairs = enumerate(zip(given, read, strict=True))
        return [x for n, pair in pairs for x in lost(*pair, f"{path}[{n}]")]
    if isinstance(read, dict) and read.get("sd") == 0:  # a number as a random quantity
        read = read["mean"]
    return [] if given == read or str(given) == str(read) else [path]


def yaml(path):
    return YAML(typ="safe").load(Path(path))


def test_the_check_notices_a_changed_value():
    assert lost({"a": [{"b": 1, "c": 2}]}, {"a": [{"b": 1, "c": 3}], "new": 0}) == [".a[0].c"]


def test_a_case():
    case, given = hullwise.load("frame.yaml"), yaml("frame.yaml")
    assert lost(given, case) == []
    assert case.origin.warnings == ()


def test_a_case_with_a_template_a_register_and_findings():
    case, given = hullwise.load("assets/barge.yaml"), yaml("assets/barge.yaml")
    deck = given.pop("templates")["plate"] | {"count": 3}
    deck["deterioration"]["rate"]["mean"], deck["repair"]["cost"] = 0.45, 3500
    finding = {"member_set": "deck", "member": "D1", "date": "2023-01-01", "method": "gauging"}
    finding |= {"result": "measured", "size": 0.9, "repaired": False}
    assert lost(given | {"member_sets": {"deck": deck}, "findings": [finding]}, case) == []
    assert case.origin.warnings == ()


def test_a_tm1_form_and_a_table_of_findings():
    case = hullwise.load("survey/tanker.yaml")
    assert len(case.findings) == 5 * 4 + 6 and case.origin.warnings == ()
    worst = [each for each in case.findings if each.member == "D3 P"]
    assert sorted(each.size for each in worst) == pytest.approx([15 - 13.4, 15 - 11.7, 15 - 11.6])
    assert [each.member for each in case.findings if each.repaired] == ["frame 56"]


def test_a_starter_case_with_its_workbook():
    case, given = hullwise.load("starter/case.yaml"), yaml("starter/case.yaml")
    assert lost({key: given[key] for key in ("name", "built", "as_of", "currency")}, case) == []
    book = openpyxl.load_workbook("starter/workbook.xlsx")
    header, *rows = book["Register"].values
    counts = {row[0]: row[header.index("Count")] for row in rows}
    assert {name: each.count for name, each in case.member_sets.items()} == counts
    assert len(case.findings) == sum(any(row) for row in book["Findings"].values) - 1
    assert case.origin.warnings == ()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan(name):
    first = Campaign(2, (Inspection("braces", "visual", threshold=1.5),))
    expected = Plan((first, Campaign(3, (Inspection("braces", "visual"),))), {"braces": "thicker"})
    assert hullwise.load_plan(name, hullwise.load("frame.yaml")) == expected


def test_scenarios():
    changes = Change("campaign cost", factor=2), Change("discount_rate", value=0.03)
    expected = [Scenario("as designed", (), 3), Scenario("dear docking", changes, 1)]
    assert hullwise.load_scenarios("scenarios.yaml", hullwise.load("frame.yaml")) == expected


def test_a_section_and_its_gaugings():
    hull = hullwise.assess_hull("section.yaml", age=8, gaugings="section-gaugings.csv")
    assert lost(yaml("section.yaml"), hull.section) == []
    assert hull.wastage["deck"] == pytest.approx(13 - 12.5)
    stiffeners = 9 * (200 * 14 + 180 * 12 + 200 * 10 + 90 * 12)
    assert hull.as_built.area == pytest.approx(2 * (8000 * (14 + 12 + 13) + stiffeners) / 1e6)


def test_a_reliability_problem():
    """Against plain sampling of what the file says, which is written out here."""
    rng, count = np.random.default_rng(0), 1_000_000
    log_sd, (z, other) = np.sqrt(np.log(1 + 0.12**2)), rng.standard_normal((2, count))
    rho = np.log(1 + 0.5 * 0.12**2) / log_sd**2
    scores = z, rho * z + np.sqrt(1 - rho**2) * other
    port, starboard = (
        mean * np.exp(log_sd * score - log_sd**2 / 2)
        for mean, score in zip((900, 850), scores, strict=True)
    )
    scale, shape = 80 * np.sqrt(6) / np.pi, 2.6956  # that Weibull shape has a cov of 0.4
    load = rng.gumbel(400 - np.euler_gamma * scale, scale, count)
    loss = 0.008 / math.gamma(1 + 1 / shape) * rng.weibull(shape, count)
    expected = np.mean(np.maximum(port, starboard) * (1 - 25 * loss) < load)
    found = hullwise.reliability("problem.yaml", cov=0.02)
    assert (found.name, list(found.times), found.warnings) == ("Two braces", [5, 15, 25], ())
    assert found.results[-1].pf == pytest.approx(expected, rel=0.08)


@pytest.mark.filterwarnings("error")
def test_a_fault_tree():
    tree = hullwise.load_fault_tree("fire-main.xml")
    assert tree.probabilities["Blackout"] == 0.01
    assert tree.probabilities["EmergencyPumpFails"] == 0.05
    assert tree.probability(dict.fromkeys(tree.probabilities, 0) | {"MainRuptured": 0.25}) == 0.25


def test_a_detention_model(run):
    given = json.loads(Path("fleet/model.json").read_text("utf-8"))
    assert lost(given, read_detention_model(Path("fleet/model.json"))) == []
    Path("printed.json").write_text(run("fleet", "fit", "data/records.csv", "--json").stdout)
    assert read_detention_model(Path("printed.json")).inspections == given["inspections"] == 400


def test_a_ship_list_with_every_file_of_settings():
    """The readers refuse a key that they do not know, so none of these is passed over."""
    ranking = hullwise.rank_fleet(
        "fleet/ships.csv",
        as_of=DAY,
        inspections="fleet/inspections.csv",
        model="fleet/model.json",
        parameters="fleet/parameters.toml",
        rules="fleet/rules.toml",
        dimensions="fleet/dimensions.toml",
        lifeboats="fleet/lifeboats",
    )
    assert (len(ranking.ships), len(ranking.skipped)) == (24, 0)
    assert sum(len(each.ship.inspections) for each in ranking.ships) == 18  # 2 of 19 rows are one
    assert all(0 < each.detention_probability < 1 for each in ranking.ships)
    aspen = next(each.to_dict() for each in ranking.ships if each.label == "Invented Aspen")
    row = {"imo": "0000115", "type": "bulk carrier", "year_built": 1997, "gt": 27000, "beam": 31}
    assert lost(row | {"dwt": 46000, "length": 190, "draught": 11.6, "persons": 22}, aspen) == []
    assert ranking.parameters.valuation.spill_cost == 51432


@pytest.mark.parametrize(
    ("name", "read"), [("rules", read_rules), ("dimensions", read_dimension_laws)]
)
def test_fleet_settings(name, read):
    path = Path(f"fleet/{name}.toml")
    assert lost(tomllib.loads(path.read_text("utf-8")), read(path)) == []


def test_a_saved_asset_is_taken_whole_or_planned_again_and_never_destroyed(tmp_path):
    store = shutil.copytree("saved-assets", tmp_path / "store")
    (old,) = store.iterdir()
    before = old.read_bytes()
    assert lost(json.loads(before), asset_plan.AssetPlan.model_validate_json(before)) == []
    (asset,) = hullwise.plan_fleet("assets", store=store).assets
    assert (asset.status, old.read_bytes()) == ("planned", before)
    fresh = hullwise.plan(hullwise.load("assets/barge.yaml"))
    assert asset.plan.cost.total == pytest.approx(fresh.cost.total, rel=0.01)


def test_another_version_plans_a_saved_asset_again(tmp_path, monkeypatch):
    assert [hullwise.plan_fleet("assets", store=tmp_path).resumed for _ in range(2)] == [0, 1]
    monkeypatch.setattr(asset_plan, "__version__", "9.0")
    assert hullwise.plan_fleet("assets", store=tmp_path).resumed == 0
    assert len(list(tmp_path.iterdir())) == 2
