"""The detail of Hecht and An."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

import hullwise
from hullwise.deterioration.table import Request
from hullwise.lifecycle.ship_average import ship_average_pod
from tests.deterioration.specimens import changed, march, specimen

# At 10 years it has a crack of 26.7 mm and 0.5 mm of wastage, and hardly any risk.
KNOWN = changed("detail", initiation_life=0, coating_life=5, wave_stress=4)
CRACK = (0.5 * 10**-0.5 + 0.5 * 200**-0.5) ** -2
BOTH = {
    "pod_by_damage": {
        "crack": {"model": "exponential", "threshold": 5, "scale": 30},
        "corrosion": {"model": "exponential", "scale": -1 / math.log(1 - 0.6)},
    },
    "effectiveness": 0.85,
    "cost": 0,
}
P_CRACK = 0.85 * (1 - math.exp(-(CRACK - 5) / 30))  # equation 9
P_CORROSION = 0.85 * (1 - math.exp(0.5 * math.log(1 - 0.6) / 1))  # 11: 1 mm is found in 60 %


def hazard(age, initiation, coating):
    """Equation 7, for the specimen."""
    progress = np.clip((age - initiation) / 20, 0, 1)
    crack = ((1 - progress) * 10**-0.5 + progress * 200**-0.5) ** -2 * (age >= initiation)
    strength = 315 * (1 - crack / 200) * (1 - 0.1 * np.maximum(age - coating, 0) / 14)
    return 5e6 * np.exp(-np.maximum(strength - 60, 0) / 8)


def detail_set(model=KNOWN, repair=None, **more):
    repair = {"model": "replace", "cost": 1} | (repair or {})
    return {"deterioration": model, "repair": repair, "failure": {"cost": 0}} | more


def ship(method, **sets):
    return hullwise.Case(service_life=12, methods={"look": method}, member_sets=sets)


def repairs(method, **repair):
    case = ship(method, detail=detail_set(repair=repair))
    return hullwise.evaluate(case, hullwise.Plan.of([(10, "detail", "look")])).cost.repair


def test_an_undamaged_detail_fails_at_the_rate_of_up_crossings():
    model = changed("detail", initiation_life=99, coating_life=99, wave_stress=12)
    rate = 5e6 * math.exp(-(315 - 60) / 12)
    ages = np.array([0, 1, 30.0])
    assert march(model.table(Request(ages)))[1] == pytest.approx(-np.expm1(-rate * ages[1:]))


def test_the_rate_is_integrated_as_the_section_shrinks():
    model = changed("detail", initiation_life=2, coating_life=5)
    ages = np.array([0, 10, 15, 17, 18.0])
    totals = [integrate.quad(hazard, 0, age, (2, 5), points=(2, 5))[0] for age in ages[1:]]
    expected = -np.expm1(-np.array(totals))
    assert march(model.table(Request(ages)))[1] == pytest.approx(expected, rel=2e-3)


def test_random_lives_against_a_double_integral():
    initiation, coating = (np.arange(300) + 0.5) / 10, (np.arange(60) + 0.5) / 2
    first = stats.weibull_min(2, scale=25 / math.gamma(1.5))
    second = stats.lognorm(math.sqrt(math.log(1.16)), scale=8 / math.sqrt(1.16))
    shares = np.outer(  # the last cells take the tails, which lie beyond the ages asked for
        np.diff(first.cdf(initiation - 0.05), append=1),
        np.diff(second.cdf(coating - 0.25), append=1),
    )
    ages = (np.arange(400) + 0.5) / 20
    totals = np.cumsum(hazard(ages[:, None, None], initiation[:, None], coating), axis=0) / 20
    expected = (-np.expm1(-totals[[199, 299, 399]]) * shares).sum(axis=(1, 2))
    found = march(specimen("detail").table(Request(np.array([0, 10, 15, 20.0]))))[1]
    assert found == pytest.approx(expected, rel=0.02)


def test_the_four_conditions_are_set_by_the_two_lives():
    found = specimen("detail").conditions([8, 20])
    cracked = stats.weibull_min.cdf(8, 2, scale=25 / math.gamma(1.5))
    bare = stats.lognorm.cdf(8, math.sqrt(math.log(1.16)), scale=8 / math.sqrt(1.16))
    each = [found.sound[0], found.corroding[0], found.cracked[0], found.both[0]]
    expected = np.outer([1 - cracked, cracked], [1 - bare, bare]).ravel()
    assert each == pytest.approx(expected, rel=0.02)
    failed = march(specimen("detail").table(Request(np.array([0, 20.0]))))[1]
    assert 1 - found.reliability[1] == pytest.approx(failed[0], rel=0.02)


def test_the_two_kinds_are_found_independently_and_a_fraction_is_repaired():
    either = P_CRACK + P_CORROSION - P_CRACK * P_CORROSION
    assert repairs(BOTH) == pytest.approx(either)
    assert repairs(BOTH, fraction=0.7) == pytest.approx(0.7 * either)


def test_a_method_is_blind_to_a_kind_that_it_has_no_curve_for():
    cracks_only = BOTH | {"pod_by_damage": {"crack": BOTH["pod_by_damage"]["crack"]}}
    assert repairs(cracks_only) == pytest.approx(P_CRACK)


def test_a_gauging_reads_the_wastage_and_misses_the_crack():
    assert repairs({"cost": 0, "sizing_sd": 0.25}, above=1) == pytest.approx(stats.norm.sf(2))


def test_the_ship_average_counts_every_member_and_earlier_repairs():
    sound = changed("detail", initiation_life=50, coating_life=50)
    case = ship(
        BOTH,
        damaged=detail_set(count=3, repair={"model": "perfect"}),
        sound=detail_set(sound, count=5),
        skipped=detail_set(count=2),
    )
    visits = [(10, "damaged", "look"), (10, "sound", "look"), (11, "damaged", "look")]
    first, second = ship_average_pod(case, hullwise.Plan.of(visits))
    assert (first.time, second.time) == (10, 11)
    assert (first.crack, first.corrosion) == pytest.approx((0.3 * P_CRACK, 0.3 * P_CORROSION))
    left = (1 - P_CRACK) * (1 - P_CORROSION)
    assert second.corrosion == pytest.approx(0.3 * left * 0.85 * (1 - 0.4**0.6))


def test_the_ship_average_leaves_out_hidden_failures_and_false_alarms():
    lives = {"dist": "uniform", "min": 0, "max": 40}
    model = changed("crack_lives", initiation_life=0, propagation_life=lives, initial_defects=[])
    method = {"cost": 0, "pod": {"model": "constant", "probability": 0.6}, "false_alarm": 0.2}
    case = ship(method, welds=detail_set(model, failure={"cost": 0, "afterwards": "hidden"}))
    (found,) = ship_average_pod(case, hullwise.Plan.of([(10, "welds", "look")]))
    assert (found.crack, found.corrosion) == pytest.approx((0.75 * 0.6, 0), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"still_water_stress": 400}, "fails in still water"),
        ({"initial_size": 200}, "not below critical_size"),
        ({"rate": -1}, "negative"),
        ({"size_measure": "wastage"}, "depth or length"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        changed("detail", **change)
