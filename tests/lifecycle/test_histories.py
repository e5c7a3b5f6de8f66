"""What each kind of finding does to a member, against closed forms."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import norm

from hullwise import Case, InputError, evaluate
from hullwise.lifecycle.compiled import CompiledSet

MEAN, SD, CRITICAL, ERROR, AGE, END = 0.15, 0.03, 4.0, 0.3, 14.0, 30


def plates(findings, *, count=1, error=ERROR, afterwards="out", age=AGE, **keys):
    """Wastage is rate × age, with a normal rate, so readings update it in closed form."""
    model = {
        "model": "power_corrosion",
        "rate": {"dist": "normal", "mean": MEAN, "sd": SD},
        "coating_life": 0,
        "critical_size": CRITICAL,
    }
    own = {
        "count": count,
        "deterioration": model,
        "repair": {"model": "replace", "cost": 10, "above": 3},
        "failure": {"cost": 1000, "afterwards": afterwards},
    }
    return Case.model_validate(
        {
            "service_life": END,
            "age": age,
            "methods": {"gauging": {"cost": 1, "sizing_sd": error}},
            "member_sets": {"deck": own | keys},
            "findings": [{"member_set": "deck", "method": "gauging"} | each for each in findings],
        }
    )


def reading(time, size, **keys):
    return {"time": time, "result": "measured", "size": size} | keys


def rate_given(readings, error=ERROR):
    precision = SD**-2 + sum(time**2 for time, _ in readings) / error**2
    mean = (MEAN / SD**2 + sum(time * size for time, size in readings) / error**2) / precision
    return norm(mean, precision**-0.5)


def failed_by(rate, times, born=0.0):
    today = rate.sf(CRITICAL / (AGE - born))
    return (rate.sf(CRITICAL / (np.asarray(times) - born)) - today) / (1 - today)


def curve(case):
    result = evaluate(case)
    assert not result.warnings
    return result.times, result.member_sets["deck"].cumulative_pf


@pytest.mark.parametrize("error", [0.3, 0.02, 0.001])
@pytest.mark.parametrize("times", [(10, 14), (6.31, 9.99, 13.5)], ids=["on the grid", "off it"])
def test_readings_however_sharp(times, error):
    readings = [(time, time * CRITICAL / 24.003) for time in times]
    years, found = curve(plates([reading(*each) for each in readings], error=error))
    expected = failed_by(rate_given(readings, error), years)
    assert found == pytest.approx(expected, rel=0.02, abs=2e-8)


def test_a_renewed_plate_forgets_its_readings_and_starts_at_that_date():
    years, found = curve(plates([reading(8.4, 2.0, repaired=True), reading(13, 1.0)]))
    expected = failed_by(rate_given([(13 - 8.4, 1.0)]), years, born=8.4)
    assert found == pytest.approx(expected, rel=0.02, abs=2e-8)


def test_a_perfect_repair_ends_the_risk():
    repair = {"model": "perfect", "cost": 1, "above": 3}
    assert curve(plates([reading(10, 2.0, repaired=True)], repair=repair))[1].max() == 0


def test_a_failed_member_is_out_or_renewed():
    failure = [{"time": 9.5, "result": "failed"}]
    out = evaluate(plates(failure)).member_sets["deck"]
    assert out.cumulative_pf.max() == 0
    renewed = evaluate(plates(failure, afterwards="renewed"))
    expected = failed_by(norm(MEAN, SD), renewed.times, born=9.5)
    assert renewed.member_sets["deck"].cumulative_pf == pytest.approx(expected, rel=0.02, abs=2e-8)


def test_each_history_is_assessed_and_the_target_holds_for_the_worst():
    sizes = {"slow": 1.2, "fast": 2.9, "usual": 2.0}
    findings = [reading(14, size, member=name) for name, size in sizes.items()]
    result = evaluate(plates(findings, count=50, target={"cumulative_pf": 0.9}))
    deck = result.member_sets["deck"]
    expected = {(k,): failed_by(rate_given([(14, size)]), END) for k, size in sizes.items()}
    expected[()] = failed_by(norm(MEAN, SD), END)
    assert {each.members: each.cumulative_pf for each in deck.members} == pytest.approx(
        expected, rel=0.01
    )
    assert deck.members[0].members == ("fast",)
    assert deck.failures == pytest.approx(sum(expected.values()) + 46 * expected[()], rel=0.005)
    assert deck.failures / 50 < 0.9
    assert not result.targets_met


def test_many_plates_on_shared_tables_each_keep_their_own_risk():
    rng = np.random.default_rng(0)
    own = [
        [(t, t * rate + 0.1 * rng.normal()) for t in (9.7, 13.9)]
        for rate in rng.normal(MEAN, SD, 300)
    ]
    findings = [reading(*each, member=f"P{n}") for n, pair in enumerate(own) for each in pair]
    case = plates(findings, count=300, error=0.1)
    assert len(CompiledSet(case, "deck").present.blocks) < 20
    found = {r.members[0]: r.cumulative_pf for r in evaluate(case).member_sets["deck"].members}
    expected = {f"P{n}": failed_by(rate_given(pair, 0.1), END) for n, pair in enumerate(own)}
    assert found == pytest.approx(expected, rel=0.02, abs=2e-8)


@pytest.mark.parametrize(("correlation", "error"), [(0.5, 0.3), (0.9, 0.02), (0.99, 0.3)])
def test_ten_gauged_plates_inform_the_other_ninety(correlation, error):
    """The rates are then jointly normal. None is near failure today, so survival says nothing."""
    shared = correlation * np.ones((11, 11)) + (1 - correlation) * np.eye(11)
    sizes = 8 * (MEAN + SD * (-1.2 + (1 - correlation) ** 0.5 * ndtri((np.arange(10) + 0.5) / 10)))
    gain = (
        8
        * SD**2
        * shared[:, :10]
        @ np.linalg.inv(64 * SD**2 * shared[:10, :10] + error**2 * np.eye(10))
    )
    mean = MEAN + gain @ (sizes - 8 * MEAN)
    sd = np.sqrt(np.diag(SD**2 * (shared - 8 * gain @ shared[:10])))
    expected = ndtr((mean - CRITICAL / END) / sd)
    findings = [reading(8, size, member=f"P{n}") for n, size in enumerate(sizes)]
    case = plates(findings, count=100, correlation=correlation, error=error, age=8)
    found = {r.members: r.cumulative_pf for r in evaluate(case).member_sets["deck"].members}
    names = [*((f"P{n}",) for n in range(10)), ()]
    assert [found[each] for each in names] == pytest.approx(expected, rel=0.02, abs=2e-8)


@pytest.mark.parametrize(
    ("readings", "error", "culprit"),
    [
        ([(2, 3.5)], 0.1, 0),
        ([(5, 0.8), (10, 40.0)], 0.3, 1),
        ([(5, 0.8), (10, 1e5)], 0.001, 1),
        ([(10, 2.4), (14, 1.2)], 0.02, 1),
    ],
    ids=["too fast", "past failure", "absurd", "thicker again"],
)
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_nearly_impossible_finding_warns_and_gives_numbers(readings, error, culprit, correlation):
    findings = [reading(*each, member="A") for each in readings]
    findings.append(reading(readings[-1][0], readings[-1][0] * MEAN, member="B"))
    result = evaluate(plates(findings, count=3, error=error, correlation=correlation))
    named = [each.key for each in result.warnings if "nearly impossible" in each.message]
    assert [key for key in named if key.startswith("findings")] == [f"findings.{culprit}.size"]
    assert np.isfinite(result.cost.total)
    assert all(0 <= each.cumulative_pf <= 1 for each in result.member_sets["deck"].members)


def test_a_model_under_which_nothing_survives_is_refused():
    model = {"model": "power_corrosion", "rate": 1, "coating_life": 0, "critical_size": 4}
    with pytest.raises(InputError, match="no member survives to today"):
        evaluate(plates([], deterioration=model))
