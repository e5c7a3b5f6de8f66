import json

import pytest

import hullwise
from hullwise.planning.names import STRATEGIES
from tests.planning.small_units import small_case, welds, write_unit


def rows_of(done):
    assert done.exit_code == 0, done.stderr
    return {row["name"]: row for row in json.loads(done.stdout)["options"]}


def plan_file(path, *times):
    path.parent.mkdir(exist_ok=True)
    path.write_text("time,member_set,method\n" + "".join(f"{t},welds,eddy\n" for t in times))
    return path


def test_every_row_costs_what_its_own_verb_gives(run, tmp_path):
    case, mine = write_unit(tmp_path / "unit.yaml"), plan_file(tmp_path / "mine.csv", 2, 5)
    rows = rows_of(run("compare", case, "--plan", mine, "--json"))
    assert list(rows) == [*STRATEGIES, "mine.csv", "no inspection"]
    assert "target" in rows.pop("threshold")["reason"]
    verbs = {"mine.csv": ("evaluate", "--plan", mine), "no inspection": ("evaluate",)}
    for name, row in rows.items():
        alone = json.loads(
            run(*verbs.get(name, ("plan", "--strategy", name)), case, "--json").stdout
        )
        assert row["cost"] == pytest.approx(alone["cost"])
        assert row["campaigns"] == len(alone["plan"])
        assert row["worst"]["annual_pf"] == max(alone["member_sets"]["welds"]["annual_pf"])
        assert row["saving"] == row["cost"]["total"] - rows["optimal"]["cost"]["total"] >= 0


def test_only_a_plan_that_misses_a_target_or_a_rule_is_cheaper_than_optimal(run, tmp_path):
    campaigns = {"cost": 4000, "required": [1], "allowed": [2, 3, 4, 5]}
    members = welds(target={"annual_pf": 1e-3}, failure={"cost": 10})
    case = write_unit(tmp_path / "unit.yaml", campaigns=campaigns, member_sets={"welds": members})
    plans = plan_file(tmp_path / "a/plan.csv", 3, 4, 5), plan_file(tmp_path / "b/plan.csv", 6)
    words = "compare", case, "--plan", plans[0], "--plan", plans[1]
    rows = rows_of(run(*words, "--json"))
    assert rows[str(plans[1])]["broken_rules"] and rows[str(plans[0])]["campaigns"] == 4
    assert rows["no inspection"]["saving"] < 0
    for row in rows.values():
        assert row["reason"] or row["saving"] >= 0 or row["missed_targets"] or row["broken_rules"]
    assert "MISSED" in run(*words).stdout


def test_where_no_strategy_has_a_plan_each_says_why(run, tmp_path):
    members = welds(target={"annual_pf": 1e-9}, methods=[])
    case = write_unit(tmp_path / "unit.yaml", member_sets={"welds": members})
    rows = rows_of(run("compare", case, "--json"))
    assert all(rows[name]["reason"] for name in STRATEGIES)
    assert rows["no inspection"]["saving"] is None
    assert "Strategies that gave no plan" in run("compare", case).stdout


def test_ownership_cost_is_split_by_kind_of_consequence(run, tmp_path):
    failure = {"cost": 1e6, "consequences": {"spill": {"cost": 8e6, "probability": 0.25}}}
    system = {"works_while": {"at_least": 19, "of": ["welds"]}, "failure": failure}
    case = write_unit(tmp_path / "unit.yaml", system=system)
    row = rows_of(run("compare", case, "--json"))["no inspection"]
    chance = row["worst"]["system_cumulative_pf"]
    assert row["consequences"] == pytest.approx({"loss": 1e6 * chance, "spill": 2e6 * chance})
    shown = run("compare", case).stdout
    assert "Total ownership cost" in shown and "spill" in shown


def test_a_plan_cannot_take_the_name_of_a_strategy():
    with pytest.raises(hullwise.InputError, match="Give the plan another"):
        hullwise.compare(small_case(), {"optimal": hullwise.Plan()})
