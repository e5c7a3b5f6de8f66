import json
from functools import cache

import numpy as np
import pytest

from hullwise import InputError, Report, load, plan, policy
from hullwise.planning.policy import solver
from hullwise.planning.policy.trees import trunk
from tests.planning.policy.cases import CHAIN, NDT, RUST, case_of, members


def optimum_of_one(steps, *, unseen):
    """The best policy for one member of `cases.members`, by trying every move at every belief."""
    matrix, found = np.array(CHAIN["transitions"]), 1 - np.exp(-np.array([0, 1, 3]) / 2)
    new, sightings = (1.0, 0.0, 0.0), (1 - found, found * [0, 1, 0], found * [0, 0, 1])

    @cache
    def left(step, belief):
        grown = np.array(belief) @ matrix[:3]
        sound = grown[:3].sum()
        return (100 * grown[3] + sound * best(step + 1, tuple(grown[:3] / sound))) / 1.05

    @cache
    def best(step, belief):
        if step == steps:
            return 0.0
        repaired, inspected = 12 + left(step, new), 1.0
        for index, likelihood in enumerate(sightings):
            if chance := likelihood @ belief:
                kept = left(step, tuple(likelihood * belief / chance))
                options = [kept] * (index < 2) + [repaired] * (index > 0 or unseen)
                inspected += chance * min(options)
        return min(left(step, belief), 2 + inspected, 2 + repaired if unseen else np.inf)

    return left(0, new)


@pytest.mark.parametrize("unseen", [True, False])
def test_one_member_gets_the_exact_optimum(unseen):
    result = policy(case_of({"weld": members(count=1)}), unseen_repairs=unseen)
    exact = optimum_of_one(8, unseen=unseen)
    assert result.cost.total == pytest.approx(exact, abs=3 * result.standard_error)
    assert 0 < result.standard_error < 0.005 * exact
    assert result.value_of_adapting > 10 * result.standard_error


def test_the_value_of_a_method_is_the_rise_in_cost_without_it():
    methods = {"ndt": NDT, "dear": NDT | {"cost": 50}}
    values = policy(
        case_of({"weld": members(count=1)}, methods=methods), unseen_repairs=False
    ).value_of_information
    # Without either method, and with no unseen repair, the member is left alone.
    only = policy(case_of({"weld": members(count=1)}), unseen_repairs=False)
    alone = only.fixed.baselines["no_inspection"].cost
    assert only.value_of_information["ndt"].value == pytest.approx(
        alone - optimum_of_one(8, unseen=False), rel=1e-3
    )
    assert values["dear"].value == 0


def test_a_cheap_repair_is_made_unseen_with_a_warning():
    case = case_of({"welds": members(repair={"model": "perfect", "cost": 1})})
    result = policy(case)
    first_year = 4 * 1 + 2  # no member can fail in its first year
    assert result.cost.total == pytest.approx(first_year / 1.05)
    assert result.member_sets["welds"].rule[0] == "In year 1, repair without inspection."
    assert "nothing has been found" in str(result.warnings[-1])


@pytest.mark.parametrize(
    "target",
    [{"annual_pf": 0.02}, {"cumulative_pf": 0.1}, {"annual_pf": 0.025, "basis": "no_repair"}],
)
def test_a_target_that_binds_is_met(target):
    cheap = {"failure": {"cost": 20}, "threshold_options": [0]}
    free, case = (case_of({"welds": members(**cheap, target=t)}) for t in ({}, target))
    [(curve, limit)] = case.member_sets["welds"].target.limits.items()
    assert policy(free).member_sets["welds"].curves[curve].max() > limit
    result = policy(case)
    assert result.adapts
    assert result.member_sets["welds"].curves[curve].max() <= limit
    assert result.cost.total < result.fixed.cost.total


@pytest.mark.parametrize("target", [{}, {"annual_pf": 0.004}])
def test_a_correlated_system_adapts(target):
    welds = members(
        deterioration=RUST, correlation=0.5, failure={"cost": 0, "afterwards": "hidden"}
    )
    system = {
        "works_while": {"at_least": 3, "of": ["welds"]},
        "failure": {"cost": 300},
        "target": target,
    }
    result = policy(case_of({"welds": welds}, system=system))
    assert result.value_of_adapting > 3 * result.standard_error > 0
    assert (result.system["annual_pf"].max() <= 0.004) == bool(target)


def test_rules_are_kept():
    campaigns = {
        "cost": 2,
        "allowed": [2, 3, 5, 7],
        "required": [1],
        "windows": [{"time": 6, "until": 7}],
    }
    welds = members(required=[{"time": 2, "method": "dear"}])
    methods = {"ndt": NDT, "dear": NDT | {"cost": 5, "downtime_cost": 7}}
    result = policy(case_of({"welds": welds}, campaigns=campaigns, methods=methods))
    assert result.adapts
    assert result.campaigns.keys() <= {1, 2, 3, 5, 7}
    assert [result.campaigns[time] for time in (1, 2, 7)] == [1, 1, 1]
    assert (2, "dear") in [
        (d.move.time, d.move.method) for d in trunk(result.member_sets["welds"].tree)
    ]
    held = sum(2 * chance / 1.05**time for time, chance in result.campaigns.items())
    assert result.cost.campaigns == pytest.approx(held + 7 / 1.05**2, abs=0.02)
    assert result.value_of_information["dear"].remark == "the rules demand it"


def test_a_longest_interval_holds_for_every_member():
    result = policy(case_of({"welds": members(max_interval=3, failure={"cost": 60})}))
    certain = [0, *(time for time, chance in result.campaigns.items() if chance == 1), 8]
    assert result.adapts
    assert np.diff(certain).max() <= 3


def test_today_the_member_with_the_bad_reading_is_repaired():
    findings = [
        {
            "member_set": "plates",
            "member": name,
            "time": 4,
            "method": "gauge",
            "result": "measured",
            "size": size,
        }
        for name, size in (("bad", 3.3), ("good", 0.4))
    ]
    sets = {"plates": members(deterioration=RUST, count=2)}
    result = policy(
        case_of(sets, methods={"gauge": {"cost": 1, "sizing_sd": 0.1}}, age=4, findings=findings)
    )
    assert [(each.members, each.move.method) for each in result.next_moves] == [(("bad",), None)]
    assert result.now == result.next_moves


def test_a_repair_option_and_the_design_are_used():
    welds = members(
        repair={"model": "replace", "cost": 40, "above": 2},
        repair_options={"grind": {"model": "replace", "cost": 10, "above": 2}},
        deterioration=RUST,
        designs={"thick": {"cost": 0.5, "deterioration": {"critical_size": 4.5}}},
    )
    result = policy(case_of({"welds": welds}))
    repairs = {
        b.repair for d in trunk(result.member_sets["welds"].tree) for b in d.branches if b.repaired
    }
    assert (result.adapts, repairs, result.cost.design) == (True, {"grind"}, 2.0)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"repair": {"model": "replace", "cost": 12, "success": 0.8}}, "success"),
        ({"repair": {"model": "replace", "cost": 12, "fraction": 0.8}}, "fraction"),
        (
            {"repair": {"model": "raise_index", "cost": 5, "by": 1}, "deterioration": RUST},
            "raise_index",
        ),
        ({"target": {"interval_pf": 0.2}}, "interval_pf"),
        ({"methods": ["sample"]}, "escalates"),
    ],
)
def test_a_set_that_cannot_adapt_keeps_the_plan_and_says_why(changes, reason):
    methods = {"ndt": NDT, "sample": NDT | {"sample": 0.5}}
    sets = {"odd": members(methods=["ndt"]) | changes, "welds": members(methods=["ndt"])}
    result = policy(case_of(sets, methods=methods))
    assert reason in result.member_sets["odd"].keeps_plan
    assert result.member_sets["welds"].keeps_plan is None
    booked = [
        c.time for c in result.fixed.plan if any(i.member_set == "odd" for i in c.inspections)
    ]
    assert all(result.campaigns[time] == 1 for time in booked)
    assert result.fixed.member_sets["odd"].cost.total < result.cost.total < result.fixed.cost.total


def test_many_sets_adapt_one_by_one_on_the_plans_campaigns(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_TOGETHER", 1)
    result = policy(case_of({"a": members(), "b": members(count=2)}))
    assert result.campaigns == {campaign.time: 1 for campaign in result.fixed.plan}
    assert result.cost.campaigns == pytest.approx(result.fixed.cost.campaigns)
    assert [each.keeps_plan for each in result.member_sets.values()] == [None, None]


def test_with_nothing_to_gain_it_is_the_fixed_plan():
    case = case_of({"welds": members(failure={"cost": 1})})
    result = policy(case)
    assert (result.cost, result.standard_error, result.adapts) == (plan(case).cost, 0, False)
    assert result.member_sets["welds"].rule[-1] == "Leave these members alone."


def test_the_time_limit_gives_the_best_so_far_and_says_so():
    result = policy(case_of(), time_limit=1e-9)
    assert result.stopped
    assert result.cost == result.fixed.cost
    assert "time limit" in str(result.warnings[-1])


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"time_limit": np.nan}, {"seed": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        policy(case_of(), **options)


def test_the_command_and_the_report(run, tmp_path):
    name = "<b>welds"
    case = case_of({name: members()})
    path = tmp_path / "case.yaml"
    path.write_text(case.model_dump_json(exclude_unset=True))
    result = policy(load(path))
    assert json.loads(run("policy", path, "--json").stdout) == json.loads(
        json.dumps(result.to_dict())
    )
    shown = " ".join(run("policy", path).stdout.split())
    assert result.member_sets[name].rule[1] in shown
    assert f"Adapting saves {result.value_of_adapting:.2f}" in shown
    page = Report(result.fixed, [result]).html().decode()
    assert "The rule for &lt;b&gt;welds" in page
    assert name not in page
