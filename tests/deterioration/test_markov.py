"""Users' own chains, and the chain form of crack_lives."""

from functools import reduce

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

import hullwise
from hullwise.deterioration.table import Request
from tests.deterioration.specimens import SPECIMENS, changed, lognormal, march, specimen

CHAIN = SPECIMENS["markov"]
YOUNG, OLD = np.array(CHAIN["transitions"]), np.array(CHAIN["by_age"][0]["transitions"])


def after(steps):
    return reduce(np.matmul, ([YOUNG] * 6 + [OLD] * 6)[:steps], np.array(CHAIN["initial"]))


@pytest.mark.parametrize("parts", [1, 2, 5])
def test_whole_steps_are_matrix_products_on_any_grid(parts):
    failed = march(specimen("markov").table(Request(np.linspace(0, 30, 12 * parts + 1))))[1]
    assert failed[parts - 1 :: parts] == pytest.approx([after(n)[-1] for n in range(1, 13)])


def test_moves_are_spread_evenly_within_a_step():
    failed = march(specimen("markov").table(Request(np.array([0, 16, 29.5]))))[1]
    expected = 0.6 * after(6) + 0.4 * after(7), 0.2 * after(11) + 0.8 * after(12)
    assert failed == pytest.approx([each[-1] for each in expected])


def test_a_renewed_member_starts_again_with_the_young_matrix():
    case = hullwise.Case(
        service_life=30,
        time_step=2.5,
        methods={"look": {"cost": 0, "pod": {"model": "threshold", "size": 2}}},
        member_sets={
            "set": {
                "deterioration": CHAIN,
                "repair": {"model": "replace", "cost": 1},
                "failure": {"cost": 1},
            }
        },
    )
    cost = hullwise.evaluate(case, hullwise.Plan.of([(20, "set", "look")])).cost
    found = after(8)[2]
    kept = after(8) * [1, 1, 0, 1] @ np.linalg.matrix_power(OLD, 4)
    assert (cost.repair, cost.failure) == pytest.approx((found, kept[-1] + found * after(4)[-1]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transitions": YOUNG.T.tolist()}, "a row holds the moves from one state"),
        ({"transitions": YOUNG[:3].tolist()}, "Give 4 rows of 4"),
        ({"transitions": YOUNG[[0, 0, 2, 3]].tolist()}, "state 2 leads to an earlier state"),
        ({"states": [0, 3, 1, 6]}, "do not rise"),
        ({"initial": [1, 0]}, "each of the 4 states"),
        ({"initial": [0.9, 0, 0, 0.1]}, "cannot be in the last state"),
        ({"step": 2}, "not a multiple of step"),
        ({"by_age": CHAIN["by_age"] * 2}, "Sort them"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        changed("markov", **change)


def test_a_chain_of_equal_stages_has_a_gamma_life():
    """4 stages of 2 years to initiation, and 16 more to failure."""
    model = changed(
        "crack_lives as a chain",
        initiation_life=lognormal(8, 0.5),
        propagation_life=lognormal(32, 0.25),
        initial_defects=[{"size": 10, "probability": 0.1}],
    )
    ages = np.array([0, 6, 10, 30.0])
    made = model.table(Request(ages))
    sound, failed = march(made)
    expected = [0.9, 0.1] @ stats.gamma.cdf(ages[1:], [[20], [16]], scale=2)
    assert failed == pytest.approx(expected, rel=1e-4)
    assert sound @ (made.sizes[0, 0] == 0) == pytest.approx(0.9 * stats.gamma.sf(ages, 4, scale=2))
    assert "understate" in model.doubts()[0][1]
