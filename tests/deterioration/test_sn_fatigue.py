import csv
import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.special import ndtri

from hullwise.deterioration.sn_curves import published_curve, scale_for_damage
from hullwise.deterioration.sn_fatigue import SnFatigue
from hullwise.deterioration.table import Request

SPOT = {"model": "sn_fatigue", "sn_class": "D", "environment": "air", "thickness": 25}


def index(model, ages):
    table = model.table(Request(np.append(0, ages), level=2))
    return -ndtri(1 - np.cumprod(table.surviving, axis=0) @ table.weights)


def test_the_224_allowable_stress_ranges_of_c203(shared):
    with (shared / "data/marine/fatigue_c203_allowable_stress_range.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 224
    for row in rows:
        shape, curve = (
            float(row["weibull_shape"]),
            published_curve(row["curve"], row["environment"]),
        )
        allowed = scale_for_damage(1e-8, shape=shape, curve=curve) * math.log(1e8) ** (1 / shape)
        assert allowed == pytest.approx(float(row["allowable_range_published_mpa"]), rel=0.005)


def test_the_allowable_range_gives_twenty_years():
    """C203: 271.5 MPa for class D in air, with a thickness correction of (t/25)^0.2."""
    thin = SnFatigue(**SPOT, extreme_stress_range=271.5)
    thick = SnFatigue(**SPOT | {"thickness": 50}, extreme_stress_range=271.5 / 2**0.2)
    assert (thin.calculated_life, thick.calculated_life) == pytest.approx((20, 20), rel=0.005)


def test_one_slope_follows_the_lognormal_closed_form():
    model = SnFatigue(**SPOT | {"environment": "Free corrosion"}, fatigue_life=60)
    miner, stress, curve = math.log(1.09), math.log(1.01 * 1.04), 0.2 * math.log(10)
    median = math.log(60) + 2 * curve - miner / 2 + 3 * stress / 2
    wanted = np.array([4.5, 4, 3, 2])
    ages = np.exp(median - wanted * math.sqrt(miner + 9 * stress + curve**2))
    assert index(model, ages) == pytest.approx(wanted, abs=0.03)


def test_two_slopes_follow_a_direct_sum_over_stress_ranges():
    model = SnFatigue(**SPOT, extreme_stress_range=200, weibull_shape=0.9)
    x = np.linspace(0.001, 40, 8000)
    ranges, share = 200 * (x / math.log(1e8)) ** (1 / 0.9), np.exp(-x) * (x[1] - x[0])
    rng, count = np.random.default_rng(1), 1_000_000
    factors = np.geomspace(0.25, 4, 60)
    s = factors[:, None] * ranges
    yearly = 5e6 * np.minimum(s**3 / 10**12.164, s**5 / 10**15.606) @ share
    ln_factor = rng.normal(-0.0246, 0.2217, count)
    capacity = rng.lognormal(-0.0431, 0.2936, count) * 10 ** rng.normal(0.4, 0.2, count)
    lives = capacity / np.exp(np.interp(ln_factor, np.log(factors), np.log(yearly)))
    chances = np.array([2e-4, 2e-3, 2e-2])
    assert index(model, np.quantile(lives, chances)) == pytest.approx(-ndtri(chances), abs=0.06)


@pytest.mark.parametrize("environment", ["air", "seawater_cp", "free_corrosion"])
def test_the_misfit_is_within_the_aim(environment):
    for sn_class in ("B1", "f", "W3"):
        for life in (2, 40, 1e4):
            changes = {"sn_class": sn_class, "environment": environment, "fatigue_life": life}
            model = SnFatigue(**SPOT | changes)
            assert model.misfit < 0.1
            assert not model.doubts()


def test_a_misfit_is_reported_and_is_the_true_one():
    wide = {"dist": "lognormal", "mean": 0.15, "cov": 1.2}
    fixed = {"miner_sum": 1, "stress_uncertainty": 1, "log_n_sd": 0.05}
    model = SnFatigue(**SPOT, **fixed, fatigue_life=50, initial_size=wide)
    wanted = np.linspace(4.5, 2, 6)
    found = np.abs(index(model, 50 * 10 ** (0.05 * (2 - wanted))) - wanted).max()
    assert found > 0.1
    assert model.misfit == pytest.approx(found, abs=0.02)
    assert "misses the S-N reliability" in model.doubts()[0][1]
    assert model.defaults()[-1].value == round(model.misfit, 3)


def test_a_design_fatigue_factor_is_multiplied_back():
    divided = SnFatigue(**SPOT, fatigue_life=20, design_fatigue_factor=3)
    assert divided.basic == SnFatigue(**SPOT, fatigue_life=60).basic


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fatigue_life": None}, "Give one"),
        ({"extreme_stress_range": 200}, "Give one"),
        ({"reference_cycles": 1e4}, "belongs to extreme_stress_range"),
        ({"thickness": 0.025}, "in mm"),
        ({"critical_size": 30}, "deeper than the thickness"),
        ({"initial_size": 0}, "never grows"),
        ({"miner_sum": {"dist": "normal", "mean": 1, "sd": 0.3}}, "lognormal"),
        ({"sn_curve": {"m1": 5}}, "m2 above m1"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        SnFatigue(**SPOT | {"fatigue_life": 40} | change)
