import json

import pytest

from hullwise.planning import sensitivity
from tests.planning.small_units import welds, write_unit


@pytest.fixture
def case(tmp_path):
    members = welds(target={"annual_pf": 1e-3})
    return write_unit(tmp_path / "unit.yaml", member_sets={"welds": members})


def test_factors_and_values_give_the_same_study_in_one_process_or_two(run, case):
    vary = "--vary", "member_sets.*.count=x0.5, 10", "--vary", "PoD"
    alone, shared = (run("sensitivity", case, *vary, "--json", "--jobs", n) for n in (1, 2))
    assert alone.exit_code == 0 and alone.stdout == shared.stdout
    inputs = {each["input"]: each for each in json.loads(alone.stdout)["inputs"]}
    assert [each["factor"] for each in inputs["PoD"]["variations"]] == [0.5, 2]
    halved, ten = inputs["member_sets.*.count"]["variations"]
    assert halved["optimum"] == ten["optimum"] and ten["value"] == 10
    assert inputs["member_sets.*.count"]["keys"] == ["member_sets.welds.count"]


def test_the_table_says_where_the_present_plan_misses_its_targets(run, case):
    shown = run("sensitivity", case, "--vary", "fatigue life", "--jobs", 1).stdout
    assert "misses its targets with: fatigue life × 0.5." in shown


def test_the_default_sweep_holds_the_cases_own_limit(run, case):
    words = "sensitivity", case, "--sweep", "annual_pf", "--jobs", 1
    sweep = json.loads(run(*words, "--json").stdout)
    own = next(point for point in sweep["points"] if point["limit"] == 1e-3)
    assert own["reliability_index"] == pytest.approx(3.0902, abs=1e-4)
    assert own["optimum"]["cost"] == json.loads(run("plan", case, "--json").stdout)["cost"]
    assert "cost-optimal" in run(*words, "--limits", "0.5,1e-12").stdout


def test_work_that_breaks_off_is_a_row_and_an_exit_status(run, case, monkeypatch):
    monkeypatch.setattr(sensitivity, "_vary", lambda task: 1 / 0)
    done = run("sensitivity", case, "--vary", "PoD", "--jobs", 1)
    assert done.exit_code == 1 and "ZeroDivisionError" in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "campaign.cost"], "Did you mean 'campaigns'?"),
        (["--vary", "PoD=half"], "give factors such as"),
        (["--vary", "PoD", "--sweep", "annual_pf"], "a study of its own"),
        (["--limits", "1e-3"], "belongs to --sweep"),
        (["--sweep", "annual_pf", "--limits", "3.7"], "no limit on a probability"),
        (["--sweep", "annual_pf", "--limits", "nan"], "no limit on a probability"),
        (["--sweep", "system.annual_pf"], "has no system"),
        (["--jobs", "2", "--scheduler", "unused"], "Give one"),
    ],
)
def test_bad_options_exit_2(run, case, words, message):
    done = run("sensitivity", case, *words)
    assert done.exit_code == 2 and message in done.stderr and not done.stdout


def test_too_many_limits_are_refused(run, case):
    result = run("sensitivity", case, "--sweep", "annual_pf", "--limits", ",".join(["0.1"] * 101))
    assert result.exit_code == 2 and "at most 100" in result.stderr
