import json
from itertools import combinations

import numpy as np
import pytest

import hullwise
from hullwise import Case, InputError, Plan, TargetsNotMetError
from hullwise.planning.scenarios import Scenario, scenarios_within
from hullwise.planning.variations import Change, varied
from tests.planning.test_optimal import plate

TIMES = [4, 6, 8, 11, 14, 17]
RATE = "member_sets.plates.deterioration.rate"
SCENARIOS = [
    Scenario("as designed", (), 6),
    Scenario("harsh", (Change(RATE, factor=1.4), Change("campaigns.cost", value=900)), 1),
    Scenario("mild", (Change(RATE, factor=0.6), Change("discount_rate", value=0.05)), 3),
]


def small(system=False, **changes):
    data = plate(campaigns={"cost": 1500, "allowed": TIMES}, **changes)
    if system:
        works = {"at_least": 9, "of": ["plates"]}
        data["system"] = {"works_while": works, "failure": {"cost": 300_000}}
    return Case.model_validate(data)


@pytest.mark.parametrize("changes", [{}, {"target": {"annual_pf": 5e-3}}, {"system": True}])
def test_both_criteria_equal_enumeration(changes):
    case = small(**changes)
    cases = [varied(case, *each.changes) for each in SCENARIOS]
    plans = [
        Plan.of((time, "plates", "look") for time in times)
        for count in range(len(TIMES) + 1)
        for times in combinations(TIMES, count)
    ]
    results = [[hullwise.evaluate(each, plan) for each in cases] for plan in plans]
    costs = np.array([[r.cost.total if r.targets_met else np.inf for r in e] for e in results])
    expected = hullwise.plan(case, scenarios=SCENARIOS)
    assert expected.expected_cost == pytest.approx((costs @ [0.6, 0.1, 0.3]).min())
    cautious = hullwise.plan(case, scenarios=SCENARIOS, criterion="regret")
    assert cautious.worst_regret == pytest.approx((costs - costs.min(axis=0)).max(axis=1).min())


def test_ranges_give_the_mean_and_the_variance_of_a_uniform_input():
    ranges = [(Change("a", value=2), Change("a", value=8)), (Change("b", 0.5), Change("b", 8))]
    scenarios = scenarios_within(ranges)
    weights = np.array([each.weight for each in scenarios])
    values = np.array([each.changes[0].value for each in scenarios])
    assert weights @ values == pytest.approx(5)
    assert weights @ (values - 5) ** 2 == pytest.approx(6**2 / 12)
    assert scenarios[0].changes[1].factor == 2


def test_the_scenario_without_a_plan_is_named():
    scenarios = [Scenario("acid", (Change(RATE, factor=8),))]
    with pytest.raises(TargetsNotMetError, match="scenario 'acid'"):
        hullwise.plan(small(target={"annual_pf": 5e-3}), scenarios=scenarios)


def test_a_scenario_on_another_grid_is_refused():
    with pytest.raises(InputError, match="no one plan fits"):
        hullwise.plan(small(), scenarios=[Scenario("longer", (Change("service_life", value=25),))])


def test_from_the_command_line(run, tmp_path):
    case, file = tmp_path / "case.yaml", tmp_path / "scenarios.yaml"
    case.write_text(json.dumps({"format": 1} | plate(campaigns={"cost": 1500, "allowed": TIMES})))
    ranged = json.loads(run("plan", case, "--range", f"{RATE}=x0.5,x2", "--json").stdout)
    file.write_text(
        "format: 1\nscenarios:\n  design: {weight: 4}\n"
        f"  slow: {{inputs: {{{RATE}: x0.5}}}}\n  fast: {{inputs: {{{RATE}: 0.6}}}}\n"
    )
    listed = json.loads(run("plan", case, "--scenarios", file, "--json").stdout)
    assert listed["robust"]["expected_cost"] == pytest.approx(ranged["robust"]["expected_cost"])
    assert "worst regret" in run("plan", case, "--scenarios", file).stdout

    file.write_text(file.read_text().replace("rate: 0.6", "rat: 0.6"))
    refused = run("plan", case, "--scenarios", file)
    assert refused.exit_code == 2
    assert "scenarios.yaml, line 5" in refused.stderr
    assert run("plan", case, "--range", f"{RATE}=x2").exit_code == 2
