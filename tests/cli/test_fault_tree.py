import json
import math
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/fault-trees/fire-main.xml"


def test_the_example_against_its_closed_form(run):
    data = json.loads(run("fault-tree", EXAMPLE, "--json", "--mission-time", 1000).stdout)
    pumps_lost = 1 - 0.99 * (1 - 0.002) * (1 - 0.018**2)
    assert data["probability"] == pytest.approx(1 - math.exp(-2e-5) * (1 - 0.05 * pumps_lost))
    assert data["importances"][0]["event"] == "EmergencyPumpFails"
    assert "cut_sets" not in data


def test_cut_sets_on_request(run):
    shown = run("fault-tree", EXAMPLE, "--max-cut-sets", 1).stdout
    assert "Minimal cut sets: 4" in shown
    assert shown.rstrip().endswith("0.0005  Blackout, EmergencyPumpFails")


def test_one_event_has_infinite_reduction_worth(run, tmp_path):
    (model := tmp_path / "one.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><event name="a"/>'
        '</define-gate><define-basic-event name="a"><float value="0.25"/></define-basic-event>'
        "</define-fault-tree></opsa-mef>"
    )
    (found,) = json.loads(run("fault-tree", model, "--json").stdout)["importances"]
    assert (found["risk_achievement_worth"], found["risk_reduction_worth"]) == (4, "infinite")


@pytest.mark.parametrize("words", [("--top-gate", "Nowhere"), ("--mission-time", "nan")])
def test_bad_options(run, words):
    result = run("fault-tree", EXAMPLE, *words)
    assert (result.exit_code, result.stdout) == (2, "")
