"""Flags, renewal dates and forecasts, against closed forms and sampling."""

import numpy as np
import pytest

from hullwise import Campaign, Case, InputError, Inspection, Plan
from hullwise.lifecycle.forecast import forecast
from hullwise.lifecycle.survey import survey
from tests.lifecycle import rejection
from tests.lifecycle.test_histories import CRITICAL, MEAN, SD, plates, rate_given, reading

LEVELS = [0.05, 0.5, 0.95]


def by_name(case):
    return {each.member: each for each in survey(case).members}


def test_flags_follow_the_mean_of_the_last_survey():
    """3 mm are allowed, and corrosion is substantial beyond 75 % of that."""
    sizes = {"at 75 %": [2.25], "over 75 %": [2.2, 2.4], "at limit": [3.0], "over": [2.9, 3.2]}
    findings = [reading(14, size, member=name) for name, own in sizes.items() for size in own]
    findings += [
        reading(9, 1.5, member="over 75 %"),
        reading(14, 3.2, member="renewed", repaired=True),
        reading(14, 2.1, member="thin", as_built_thickness=10, renewal_thickness=8),
        {"member": "broken", "time": 13, "result": "failed"},
    ]
    assert {name: each.flag for name, each in by_name(plates(findings, count=9)).items()} == {
        "at 75 %": None,
        "over 75 %": "substantial corrosion",
        "at limit": "substantial corrosion",
        "over": "below renewal thickness",
        "renewed": None,
        "thin": "below renewal thickness",
        "broken": "failed",
        None: None,
    }


def test_renewal_dates_are_the_quantiles_of_reaching_the_limit():
    sizes = {"soon": 2.2, "now": 3.3, "late": 1.3}
    found = by_name(
        plates([reading(14, v, member=k) for k, v in sizes.items()], count=3, error=0.1)
    )
    soon, now, late = (found[name].renewal for name in sizes)
    expected = 3 / rate_given([(14, 2.2)], 0.1).isf(LEVELS)
    assert [soon.earliest, soon.expected, soon.latest] == pytest.approx(expected, abs=0.05)
    assert (now.expected, now.latest) == (14, 14)
    assert now.due_probability == pytest.approx(rate_given([(14, 3.3)], 0.1).sf(3 / 14), abs=0.01)
    assert late.earliest == pytest.approx(3 / rate_given([(14, 1.3)], 0.1).isf(0.05), abs=0.1)
    assert (late.expected, late.latest) == (None, None)


def test_the_forecast_follows_the_posterior_from_new_to_the_end():
    found = forecast(plates([reading(14, 2.9, member="A")], count=9), "deck")
    assert (found.worst.members, found.typical.count) == (("A",), 8)
    assert (found.repair_limit, found.damages[0].critical_size) == (3, CRITICAL)
    assert [(each.time, each.size) for each in found.worst.findings] == [(14, 2.9)]
    assert not found.typical.findings
    for outlook, readings in ((found.worst, [(14, 2.9)]), (found.typical, [])):
        (band,) = outlook.bands
        expected = np.minimum(np.outer(rate_given(readings).ppf(LEVELS), outlook.times), CRITICAL)
        assert outlook.times[[0, -1]].tolist() == [0, 30]
        assert np.array([band.low, band.median, band.high]) == pytest.approx(expected, abs=0.04)


def test_the_forecast_under_a_plan_agrees_with_sampling():
    plan = Plan((Campaign(20, (Inspection("deck", "gauging"),)),))
    outlook = forecast(plates([]), "deck", plan).worst
    rng = np.random.default_rng(0)
    rate, new = rng.normal(MEAN, SD, (2, 200_000))
    renewed = (20 * rate < CRITICAL) & (20 * rate + rng.normal(0, 0.3, len(rate)) > 3)
    (band,) = outlook.bands
    before, after = np.flatnonzero(outlook.times == 20)
    for index, sizes in (
        (before, 20 * rate),
        (after, np.where(renewed, 0, 20 * rate)),
        (after + 4, np.where(renewed, 4 * new, 24 * rate)),
    ):
        expected = np.quantile(np.minimum(sizes, CRITICAL), LEVELS)
        found = band.low[index], band.median[index], band.high[index]
        assert found == pytest.approx(expected, abs=0.08)


def test_a_crack_forecast_agrees_with_rejection_sampling():
    rng = np.random.default_rng(3)
    scene = rejection.Scene(rejection.random_model(rng, "paris"), 12, sd=0.2)
    findings = [{"time": 11.5, "result": "measured", "size": 1.8}]
    outlook = forecast(Case.model_validate(scene.case(findings)), "set").worst
    size = rejection.members(scene.model, scene.posterior(rng, findings))[0]
    (band,) = outlook.bands
    for index in (3, list(outlook.times).index(16)):
        found = band.low[index], band.median[index], band.high[index]
        assert found == pytest.approx(np.quantile(size(outlook.times[index]), LEVELS), rel=0.04)


def test_a_chain_is_updated_dated_and_forecast():
    """It moves from 0 to 3 mm with a chance of 0.2 a year, and was seen to be at 0 today."""
    model = {
        "model": "markov",
        "size_measure": "wastage",
        "states": [0, 3, 4],
        "transitions": [[0.8, 0.2, 0], [0, 0.99, 0.01], [0, 0, 1]],
    }
    case = plates([reading(14, 0.1)], deterioration=model)
    renewal = by_name(case)[None].renewal
    expected = 14 + np.ceil(np.log1p(-np.array(LEVELS)) / np.log(0.8))
    assert [renewal.earliest, renewal.expected, renewal.latest] == pytest.approx(expected)
    outlook = forecast(case, "deck").worst
    assert outlook.bands[0].median[:6].tolist() == [0, 0, 0, 0, 3, 3]


def test_the_forecast_of_an_unknown_set_is_refused():
    with pytest.raises(InputError, match="deck"):
        forecast(plates([]), "dekc")
