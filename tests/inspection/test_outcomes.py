"""Methods and repairs through the evaluator, against hand calculation.

The crack doubles in a year from 1 mm at age 2, so it is 4 mm deep at 4 and fails at 8.
A new one that is fitted at 4 outlasts the 10 years.
"""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.stats import norm

import hullwise

CRACK = {
    "model": "crack_lives",
    "initiation_life": 2,
    "propagation_life": 6,
    "initial_size": 1,
    "critical_size": 64,
    "paris_exponent": 2,
    "size_measure": "depth",
}
SEES = {"pod": {"model": "constant", "probability": 0.6}}


def members(repair=None, model=None, **more):
    return {
        "deterioration": CRACK | (model or {}),
        "repair": {"model": "replace", "cost": 100} | (repair or {}),
        "failure": {"cost": 1000},
    } | more


def cost(method, repair=None, model=None, *, at=(4,), sets=None, other=None, **more):
    sets = sets or {"weld": members(repair, model)}
    methods = {"look": {"cost": 10} | method} | ({"other": other} if other else {})
    case = hullwise.Case(service_life=10, methods=methods, member_sets=sets, **more)
    plan = hullwise.Plan.of((time, name, "look") for time in at for name in sets)
    return hullwise.evaluate(case, plan).cost


def parts(found):
    return pytest.approx((found.inspection, found.repair, found.failure), abs=1e-9)


@pytest.mark.parametrize(
    ("pod", "chance"),
    [
        ({"model": "exponential", "threshold": 1, "scale": 2}, 1 - math.exp(-1.5)),
        ({"model": "exponential", "threshold": 5, "scale": 2}, 0),
        ({"model": "log_logistic", "median": 2, "slope": 2}, 0.8),
        ({"model": "logistic", "median": 3, "scale": 2}, 1 / (1 + math.exp(-0.5))),
        ({"model": "threshold", "size": {"dist": "exponential", "mean": 8}}, 1 - math.exp(-0.5)),
        ({"model": "threshold", "size": 4}, 1),
        ({"model": "constant", "probability": 0.6}, 0.6),
        ({"model": "table", "sizes": [1, 3, 7], "probabilities": [0.1, 0.5, 0.9]}, 0.6),
        ({"model": "table", "sizes": [5, 7], "probabilities": [0.5, 0.9]}, 0),
        ({"model": "table", "sizes": [1, 2], "probabilities": [0.5, 0.9]}, 0.9),
        ("c210_surface_underwater", 1 - 1 / (1 + (4 / 1.16) ** 0.9)),
    ],
)
def test_each_curve(pod, chance):
    assert parts(cost({"pod": pod})) == (10, 100 * chance, 1000 * (1 - chance))


def test_a_size_is_converted_to_the_measure_of_the_curve():
    by_length = cost({"pod": "c210_visual_easy"}, model={"aspect_ratio": 0.2})
    assert by_length.failure == pytest.approx(1000 / (1 + (40 / 15.78) ** 1.079))
    in_length = {"aspect_ratio": 0.2, "size_measure": "length"}
    assert cost({"pod": "c210_surface_good"}, model=in_length).failure == pytest.approx(500)


def test_the_repair_limit_stays_in_the_measure_of_the_model():
    assert cost({"pod": "c210_visual_easy"}, {"above": 5}, {"aspect_ratio": 0.2}).repair == 0


def test_detections_at_different_times_are_independent():
    found = cost(SEES, {"model": "perfect"}, at=(3, 5))
    assert parts(found) == (10 + 0.4 * 10, 100 * (0.6 + 0.4 * 0.6), 1000 * 0.4**2)


def test_effectiveness_scales_the_curve():
    assert parts(cost(SEES | {"effectiveness": 0.5})) == (10, 30, 700)


def test_false_alarms_pay_for_follow_up_and_repair():
    method, other = SEES | {"false_alarm": 0.1, "follow_up": "other"}, SEES | {"cost": 50}
    # Before the crack starts, and too early for the new member to outlast the horizon.
    assert parts(cost(method, at=(1,), other=other)) == (15, 10, 1000)
    assert parts(cost(method, other=other)) == (10 + 0.64 * 50, 64, 360)


def test_sizing_screens_out_false_alarms():
    method = SEES | {"false_alarm": 0.1, "sizing_sd": 0.5}
    assert cost(method, {"above": 1}, at=(1,)).repair == pytest.approx(10 * norm.sf(2))


@pytest.mark.parametrize(("method", "chance"), [(SEES, 0.6), ({}, 1)])
def test_the_measured_size_decides_a_repair(method, chance):
    repaired = chance * norm.sf(0.5)
    found = cost(method | {"sizing_sd": 2}, {"above": 5})
    assert parts(found) == (10, 100 * repaired, 1000 * (1 - repaired))


def test_a_repair_that_is_skipped_is_free_and_one_that_fails_is_not():
    assert parts(cost(SEES, {"fraction": 0.5})) == (10, 30, 700)
    assert parts(cost(SEES, {"success": 0.5})) == (10, 60, 700)


def test_a_repaired_member_may_be_worse_than_new():
    worse = {"deterioration": {"initiation_life": 0, "propagation_life": 2}}
    found = cost(SEES, worse, discount_rate=0.1)
    assert found.failure == pytest.approx(600 / 1.1**6 + 400 / 1.1**8)


def test_access_changes_one_set_and_downtime_is_paid_once_a_campaign():
    hard = {"cost": 70, "pod": {"model": "constant", "probability": 0.4}, "effectiveness": 0.5}
    sets = {"open": members(count=2), "hard": members(access={"look": hard})}
    found = cost(SEES | {"downtime_cost": 300}, at=(1, 4), sets=sets, campaigns={"cost": 5})
    assert parts(found) == (2 * (20 + 70), 120 + 20, 800 + 800)
    assert found.campaigns == pytest.approx(2 * 305)


def test_repair_cost_by_size_and_by_age():
    repair = {
        "cost_by_size": [{"size": 2, "factor": 1}, {"size": 6, "factor": 3}],
        "cost_by_age": [{"age": 0, "factor": 1}, {"age": 8, "factor": 2}],
    }
    assert cost(SEES, repair).repair == pytest.approx(60 * 2 * 1.5)
    assert cost(SEES, repair, at=(6,)).repair == pytest.approx(60 * 3 * 1.75)


@pytest.mark.parametrize("success", [1, 0.5])
def test_raise_index_against_the_event_tree(success):
    """The index is (20 − age) / 4. Each branch follows it, raised by 1 for each repair."""
    plate = {
        "model": "power_corrosion",
        "rate": 1,
        "coating_life": 0,
        "critical_size": {"dist": "normal", "mean": 20, "sd": 4},
    }
    repair = {"model": "raise_index", "by": 1, "success": success}
    found = cost(SEES, at=(4, 7), sets={"plate": members(repair) | {"deterioration": plate}})

    def survives(start, end, rise):
        return norm.cdf((20 - end) / 4 + rise) / norm.cdf((20 - start) / 4 + rise)

    chances = np.array([1 - 0.6 * success, 0.6 * success])
    alive = norm.cdf(4) * sum(
        chances[a] * chances[b] * survives(4, 7, a) * survives(7, 10, a + b)
        for a in (0, 1)
        for b in (0, 1)
    )
    assert found.failure == pytest.approx(1000 * (1 - alive), rel=1e-6)


@pytest.mark.parametrize(
    ("method", "repair", "message"),
    [
        ({"pod": "c210_visual_easy"}, {}, "Add aspect_ratio"),
        ({}, {}, "each repair needs `above`"),
        ({"false_alarm": 0.1}, {"above": 1}, "a gauging has none"),
        ({"pod_by_damage": {"corrosion": SEES["pod"]}}, {}, "no curve for this set"),
        (SEES | {"pod_by_damage": {"crack": SEES["pod"]}}, {}, "one of the two"),
        (SEES, {"model": "raise_index"}, "needs the rise"),
        (SEES, {"by": 1}, "only the model raise_index"),
        (SEES, {"model": "perfect", "deterioration": CRACK}, "only the model replace"),
        (SEES, {"cost_by_age": [{"age": 1, "factor": 1}] * 2}, "do not increase"),
    ],
)
def test_refusals(method, repair, message):
    with pytest.raises(ValidationError, match=message):
        cost(method, repair)
