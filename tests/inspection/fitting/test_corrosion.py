import numpy as np
import pytest

from hullwise.errors import InputError
from hullwise.inspection.fitting.corrosion import fit_corrosion


def survey(seed, members=400, ages=(10, 15, 20), exponent=1.0, noise=0.15):
    """Lognormal rates with a mean of 0.1 and an sd of 0.05, after a coating life of 6 years."""
    rng = np.random.default_rng(seed)
    rate = 0.1 * rng.lognormal(-np.log(1.25) / 2, np.sqrt(np.log(1.25)), members)
    member, age = np.tile(np.arange(members), len(ages)), np.repeat(ages, members).astype(float)
    wastage = rate[member] * np.maximum(age - 6, 0) ** exponent + rng.normal(0, noise, len(age))
    return age, wastage, member


def test_one_survey_gives_the_sample_moments_less_the_gauging_error():
    age, wastage, member = survey(1, ages=[16])
    fit = fit_corrosion(age, wastage, member, coating_life=6, sizing_sd=0.15)
    assert fit.model["rate"]["mean"] == pytest.approx(wastage.mean() / 10, rel=1e-4)
    assert fit.model["rate"]["sd"] == pytest.approx(np.sqrt(wastage.var() - 0.15**2) / 10, rel=1e-4)
    assert fit.standard_errors["rate_mean"] == pytest.approx(wastage.std() / 10 / 20, rel=0.03)


@pytest.mark.parametrize("exponent", [1.0, 0.7])
def test_the_true_model_is_recovered(exponent):
    data = survey(2, 2000, (5, 8, 12, 18, 25), exponent, 0.1)
    fit = fit_corrosion(*data, exponent=None if exponent != 1 else 1)
    rate = fit.model["rate"]
    assert (rate["mean"], rate["sd"]) == pytest.approx((0.1, 0.05), rel=0.08)
    assert fit.model["coating_life"] == pytest.approx(6, abs=0.2)
    assert fit.model["exponent"] == pytest.approx(exponent, abs=0.03)
    assert fit.sizing_sd == pytest.approx(0.1, rel=0.03)
    assert fit.above_95 == pytest.approx(0.05, abs=0.012)
    assert fit.warnings == ()


def test_standard_errors_match_the_scatter_of_repeated_surveys():
    fits = [fit_corrosion(*survey(seed, 60)) for seed in range(12)]
    scatter = np.std([fit.model["coating_life"] for fit in fits])
    stated = np.mean([fit.standard_errors["coating_life"] for fit in fits])
    assert stated == pytest.approx(scatter, rel=0.4)


def test_an_assumed_gauging_error_is_declared():
    fit = fit_corrosion(*survey(3, ages=[16]), coating_life=6)
    assert fit.defaults[0].assumed
    assert "--sizing-sd" in fit.warnings[0].message


def test_readings_on_one_line_give_a_constant_rate_and_a_warning():
    age = np.repeat([10.0, 15, 20], 6)
    fit = fit_corrosion(age, 0.2 * (age - 5), np.tile(np.arange(6), 3))
    assert (fit.model["rate"], fit.model["coating_life"]) == pytest.approx((0.2, 5), rel=2e-3)
    assert any("no scatter" in warning.message for warning in fit.warnings)


def test_gaugings_that_fix_no_model():
    age, wastage, member = survey(4, 20)
    for data, keywords, message in [
        (survey(4, 3), {}, "too few"),
        (survey(4, 20, (15, 15.1)), {}, "Give --coating-life"),
        (survey(4, 20, (10, 15)), {"exponent": None}, "--exponent"),
        ((age, -wastage, member), {}, "no wastage"),
        ((age, wastage, member), {"coating_life": 30}, "after an age of 30"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_corrosion(*data, **keywords)
