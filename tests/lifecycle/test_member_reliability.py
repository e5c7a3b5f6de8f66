import json
import math

import pytest
from scipy import integrate, stats

from hullwise.deterioration.power_corrosion import PowerCorrosion
from hullwise.files.case import load
from hullwise.inspection.findings import Finding
from hullwise.lifecycle.member_reliability import member_reliability
from hullwise.probability.reliability.analysis import Settings

CASE = """format: 1
service_life: 20
time_step: 5
methods: {visual: {cost: 1, pod: {model: constant, probability: 0.9}}}
member_sets:
  plate:
    deterioration:
      model: power_corrosion
      rate: {dist: normal, mean: 2.1, sd: 0.021}
      coating_life: 3
      critical_size: {dist: normal, mean: 40, sd: 8}
    repair: {model: replace, cost: 1}
    failure: {cost: 1}
  weld:
    deterioration:
      model: crack_lives
      initiation_life: {dist: lognormal, mean: 40, cov: 0.3}
      propagation_life: {dist: lognormal, mean: 20, cov: 0.3}
      initial_size: 1
      critical_size: 20
      initial_defects: [{size: 1, probability: 0.01}, {size: 4, probability: 0.001}]
    repair: {model: replace, cost: 1}
    failure: {cost: 1}
"""
AGES = [5, 10, 15, 20]


def plate(age):
    return stats.norm.sf((40 - 2.1 * (age - 3)) / math.hypot(8, 0.021 * (age - 3)))


def weld(age):
    sigma = math.sqrt(math.log(1.09))
    start, growth = (stats.lognorm(sigma, scale=mean / math.sqrt(1.09)) for mean in (40, 20))
    sound = integrate.quad(lambda x: start.pdf(x) * growth.cdf(age - x), 0, age, epsabs=0)[0]
    left = 1 - (4**-0.5 - 1) / (20**-0.5 - 1)  # of the propagation life, from 4 mm
    return 0.989 * sound + 0.01 * growth.cdf(age) + 0.001 * growth.cdf(age / left)


@pytest.fixture
def solve(run, tmp_path):
    def solve(*options, text=CASE):
        (tmp_path / "case.yaml").write_text(text)
        return run("reliability", tmp_path / "case.yaml", *options)

    return solve


@pytest.mark.parametrize(
    ("method", "tolerance"),
    [("auto", 0.04), ("form", 0.002), ("sorm", 0.001), ("importance", 0.04)],
)
def test_member_sets_against_closed_forms(solve, method, tolerance):
    result = solve("--json", "--method", method)
    data = json.loads(result.stdout)
    assert data["converged"] and "from new" in data["basis"] and not result.stderr
    for name, exact in (("plate", plate), ("weld", weld)):
        rows = data["member_sets"][name]["results"]
        assert [row["time"] for row in rows] == AGES
        expected = [exact(age) for age in AGES]
        assert [row["pf"] for row in rows] == pytest.approx(expected, rel=tolerance)


def test_one_set_at_one_age_says_what_it_assumes(solve):
    result = solve("--member-set", "plate", "--age", 12.5, "--method", "form", text=CASE + "age: 7")
    assert f"{plate(12.5):.3e}" in result.stdout and "weld" not in result.stdout
    assert "from new, never inspected" in result.stdout
    assert "age: ages count from new" in result.stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--member-set", "welds"], "Did you mean 'weld'"),
        (["--age", "0"], "above 0"),
        (["--age", "nan"], "above 0"),
    ],
)
def test_bad_options(solve, options, said):
    result = solve(*options)
    assert result.exit_code == 2 and said in result.stderr


def test_a_model_without_a_limit_state_is_listed_or_refused(solve, monkeypatch):
    monkeypatch.setattr(PowerCorrosion, "limit_state", lambda self: None)
    data = json.loads(solve("--json", "--method", "form").stdout)
    assert list(data["member_sets"]) == ["weld"] and "no limit state" in data["left_out"]["plate"]
    refused = solve("--member-set", "plate")
    assert refused.exit_code == 2 and "line 7, member_sets.plate.deterioration" in refused.stderr


def test_findings_are_not_dropped_in_silence(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE)
    finding = Finding(member_set="plate", time=0, method="visual", result="nothing found")
    case = load(tmp_path / "case.yaml").model_copy(update={"findings": (finding,)})
    result = member_reliability(case, Settings(method="form"), ages=[5])
    assert ["findings are not used" in warning.message for warning in result.warnings] == [True]
