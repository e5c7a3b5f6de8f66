"""Corrosion, Paris growth and crack lives, against closed forms and plain integration."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from hullwise.deterioration.table import Request
from tests.deterioration.specimens import changed, lognormal, march, weibull

AGES = np.arange(31.0)


def failed_by(model):
    return march(model.table(Request(AGES, level=2)))[1]


def lognorm(mean, cov):
    return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.sqrt(1 + cov**2))


def weibull_min(mean, shape):
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


def test_power_corrosion_follows_the_index_of_li_zhang_and_tang():
    model = changed(
        "power_corrosion",
        rate={"dist": "normal", "mean": 2.1, "sd": 0.021},
        critical_size={"dist": "normal", "mean": 40, "sd": 8},
        coating_life=3,
        exponent=1,
    )
    exposed = np.maximum(AGES[1:] - 3, 0)
    index = (40 - 2.1 * exposed) / np.hypot(8, 0.021 * exposed)
    assert failed_by(model) == pytest.approx(stats.norm.sf(index), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "needed", "scatter"),
    [
        ("power_corrosion", lambda exposed: 2.5 / exposed**0.8, lognorm(0.2, 0.6)),
        ("saturating_corrosion", lambda exposed: 2.5 / -np.expm1(-exposed / 11), lognorm(2, 0.4)),
    ],
)
def test_wastage_against_an_integral_over_the_coating_life(name, needed, scatter):
    found = failed_by(changed(name, critical_size=2.5, coating_life=lognormal(7, 0.4)))
    for age in (6, 12, 30):
        coating = np.linspace(0, age, 2001)[:-1]
        density = lognorm(7, 0.4).pdf(coating) * scatter.sf(needed(age - coating))
        assert found[age - 1] == pytest.approx(integrate.trapezoid(density, coating), rel=0.01)


def test_saturating_wastage_nears_its_limit_and_may_never_fail():
    model = changed("saturating_corrosion", long_term_wastage=2, coating_life=8)
    made = model.table(Request(np.array([0, 8, 19, 400.0])))
    assert made.sizes.ravel() == pytest.approx([0, 0, 2 * (1 - 1 / math.e), 2])
    assert not made.failing.any()


@pytest.mark.parametrize("m", [1.5, 2, 3, 4.2])
def test_paris_growth_against_its_differential_equation(m):
    ln_c = math.log(2e-8) - m * math.log(100)
    model = changed("paris", m=m, ln_c=ln_c, initial_size=0.5, stress_range=60, geometry_factor=1.1)

    def rate(age, size):
        return 1e6 * math.exp(ln_c) * (66 * np.sqrt(math.pi * size)) ** m

    sizes = integrate.solve_ivp(rate, (0, 30), [0.5], t_eval=AGES, rtol=1e-9, atol=1e-12).y[0]
    assert model.table(Request(AGES)).sizes[0, :, 0] == pytest.approx(sizes, rel=1e-5)


def test_a_paris_life_is_lognormal_where_its_factors_are():
    model = changed("paris", initial_size=1, stress_range=lognormal(70, 0.15))
    variance = math.log1p(0.15**2)
    cycles = (1 - 20**-0.75) / 0.75 / math.pi**1.75
    median = math.log(cycles / 1e6) + 35.2 - 3.5 * (math.log(70) - variance / 2)
    expected = stats.norm.cdf(np.log(AGES[1:]), median, math.sqrt(0.25 + 3.5**2 * variance))
    assert failed_by(model) == pytest.approx(expected, rel=2e-3, abs=1e-11)


def test_crack_lives_against_the_convolution_of_its_lives():
    found, growth = failed_by(changed("crack_lives")), weibull_min(24, 5)
    left = (20**-0.5 - 120**-0.5) / (10**-0.5 - 120**-0.5)
    for age in (3, 12, 30):
        start = np.linspace(0, age, 2001)
        sound = integrate.trapezoid(weibull_min(36, 4).pdf(start) * growth.cdf(age - start), start)
        expected = 0.8 * sound + 0.1 * growth.cdf(age) + 0.1 * growth.cdf(age / left)
        assert found[age - 1] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("exponent", "halfway"), [(2, math.sqrt(1200)), (4, 2 / (1 / 10 + 1 / 120))]
)
def test_the_growth_curve_of_crack_lives(exponent, halfway):
    fixed = {"initiation_life": 4, "propagation_life": 10, "initial_defects": []}
    made = changed("crack_lives", **fixed, paris_exponent=exponent).table(Request(AGES))
    assert made.sizes[0, [3, 4, 9], 0] == pytest.approx([0, 10, halfway])
    assert made.failing[:, 0].argmax() == 13


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("power_corrosion", {"rate": -0.1}, "negative"),
        ("power_corrosion", {"critical_size": 0}, "a new member has failed"),
        ("saturating_corrosion", {"transition_time": -1}, "negative"),
        ("paris", {"stress_range": -70}, "negative"),
        ("crack_lives", {"initial_size": 120}, "not below critical_size"),
        ("crack_lives", {"initial_defects": [{"size": 10, "probability": 0.6}] * 2}, "add up"),
        ("crack_lives as a chain", {"propagation_life": 20}, "a cov of 0.1 to 1"),
        ("crack_lives as a chain", {"initiation_life": weibull(30, 0.5)}, "a cov of 0.1 to 1"),
        ("crack_lives as a chain", {"initial_size": 15}, "only from initial_size"),
    ],
)
def test_refusals(name, change, message):
    with pytest.raises(ValidationError, match=message):
        changed(name, **change)
