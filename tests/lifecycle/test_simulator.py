"""The simulator against closed forms, and its own account of its errors."""

import json

import numpy as np
import pytest
from scipy import stats

import hullwise
from tests.conftest import ROOT
from tests.lifecycle.random_cases import random_case, random_plan

EXAMPLE = ROOT / "examples" / "ballast-tank.yaml"


def coin_case():
    """Each of 20 members fails by the end with a chance of 0.3, at a cost of 1."""
    life = {"dist": "uniform", "min": 0, "max": 10}
    model = {"model": "power_corrosion", "rate": 1e9, "coating_life": life, "critical_size": 1}
    members = {
        "count": 20,
        "deterioration": model,
        "repair": {"model": "replace", "cost": 1},
        "failure": {"cost": 1},
    }
    method = {"cost": 1, "pod": {"model": "constant", "probability": 1}}
    data = {"service_life": 3, "methods": {"eye": method}, "member_sets": {"coins": members}}
    return hullwise.Case.model_validate(data)


def test_the_spread_of_cost_is_binomial():
    simulation, binomial = hullwise.simulate(coin_case(), lives=20_000), stats.binom(20, 0.3)
    assert list(simulation.percentiles.values()) == binomial.ppf([0.1, 0.5, 0.9]).tolist()
    error = binomial.std() / np.sqrt(20_000)
    assert simulation.standard_error == pytest.approx(error, rel=0.35)
    assert simulation.failures == pytest.approx(6, abs=4 * error)
    assert simulation.repairs == 0


def test_the_standard_error_matches_the_scatter_between_seeds():
    case = random_case(1)
    runs = [hullwise.simulate(case, random_plan(case, 1), lives=800, seed=n) for n in range(20)]
    scatter = np.std([each.cost.total for each in runs], ddof=1)
    assert np.mean([each.standard_error for each in runs]) == pytest.approx(scatter, rel=0.4)


def test_the_seed_fixes_the_json(run):
    first, again, other = (
        run("simulate", EXAMPLE, "--lives", 200, "--seed", seed, "--json").stdout
        for seed in (1, 1, 2)
    )
    assert first == again
    assert json.loads(first)["cost"] != json.loads(other)["cost"]
    assert set(json.loads(first)["percentiles"]) == {"p10", "p50", "p90"}


def test_people_see_the_evaluator_beside_the_simulation(run):
    shown = run("simulate", ROOT / "examples" / "jacket.yaml", "--lives", 200).stdout
    assert all(text in shown for text in ("Evaluated", "Cost, P90", "The system"))


@pytest.mark.parametrize(("option", "value"), [("--lives", 5), ("--lives", 10**12), ("--seed", -1)])
def test_bad_options_are_refused(run, option, value):
    result = run("simulate", EXAMPLE, option, value)
    assert result.exit_code == 2
    assert option[2:] in result.stderr
