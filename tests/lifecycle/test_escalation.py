"""Sampling and escalation, against the joint chain of all members and against simulation."""

from functools import reduce
from itertools import combinations

import numpy as np
import pytest

import hullwise
from hullwise.lifecycle import cohorts
from hullwise.lifecycle.escalation import _shares
from tests.lifecycle.agreement import disagreements
from tests.lifecycle.random_cases import QUICK_MODELS, random_case

SIZES = np.array([0, 1, 3, 6.0])  # the last state is failure
GROWTH = np.array([[0.93, 0.06, 0.01, 0], [0, 0.8, 0.19, 0.01], [0, 0, 0.8, 0.2], [0, 0, 0, 1]])
COUNT, YEARS, CAMPAIGNS = 4, 20, range(2, 20, 2)


def joint_failures(sampled, afterwards):
    """One member's chance of failure by year, from the 4⁴ joint states and every sample."""

    def together(matrices):
        return reduce(np.kron, matrices)

    def look(scale):
        """What is missed, and what is found: that is replaced from 2 mm, and else stays."""
        found = np.append(-np.expm1(-SIZES[:3] / scale), afterwards == "hidden")
        return np.diag(1 - found), np.diag(found) @ np.eye(4)[[0, 1, 0, 0]]

    (missed, found), thorough = look(2.0), sum(look(0.7))
    inspection, samples = 0, list(combinations(range(COUNT), sampled))
    for sample in samples:

        def each(inside, outside, sample=sample):
            return together([inside if i in sample else outside for i in range(COUNT)])

        escalated = each(found + missed @ thorough, thorough) - each(missed @ thorough, thorough)
        inspection = inspection + (each(missed, np.eye(4)) + escalated) / len(samples)
    state, failures = together([np.eye(4)[0]] * COUNT), []
    for year in range(1, YEARS + 1):
        failures.append(state.reshape(4, -1).sum(axis=1)[:3] @ GROWTH[:3, 3])
        state = state @ together([GROWTH] * COUNT)
        state = state @ inspection if year in CAMPAIGNS else state
    return failures


@pytest.mark.parametrize("afterwards", ["out", "hidden"])
@pytest.mark.parametrize("sampled", [1, 2, 4])
def test_nine_escalating_campaigns_follow_the_joint_chain(sampled, afterwards):
    first = {"sample": sampled / COUNT, "escalate_to": "close"}
    members = {
        "count": COUNT,
        "deterioration": {"model": "markov", "states": [*SIZES], "transitions": GROWTH.tolist()},
        "repair": {"model": "replace", "cost": 10, "above": 2},
        "failure": {"cost": 1000, "afterwards": afterwards},
    }
    methods = {
        "eye": {"cost": 1, "pod": {"model": "exponential", "scale": 2.0}} | first,
        "close": {"cost": 5, "pod": {"model": "exponential", "scale": 0.7}},
    }
    case = hullwise.case_from(
        {"service_life": YEARS, "methods": methods, "member_sets": {"a": members}}
    )
    result = hullwise.evaluate(case, hullwise.Plan.of((year, "a", "eye") for year in CAMPAIGNS))
    expected = joint_failures(sampled, afterwards)
    assert result.member_sets["a"].annual_pf == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("sampled", [1, 3, 6])
def test_the_looks_of_unlike_members_are_those_of_every_sample(sampled):
    detection, counts = np.array([1.0, 0.3, 1e-3]), np.array([1.0, 2.0, 3.0])
    missed = np.repeat(1 - detection, counts.astype(int))
    samples = list(combinations(range(6), sampled))
    for shares, member in zip(_shares(detection, counts, sampled), (0, 1, 3), strict=True):
        expected = np.zeros(3)
        for sample in samples:
            quiet = np.prod([missed[other] for other in sample if other != member])
            expected += [quiet, 1 - quiet, 0] if member in sample else [0, 0, 1 - quiet]
        assert shares == pytest.approx(expected / len(samples), abs=1e-12)


def escalating(seed, **options):
    case = random_case(seed, sets=1, steps=20, models=QUICK_MODELS, escalation=True, **options)
    return case, hullwise.Plan.of((time, "set 1", "coarse") for time in case.clock.times[2:20:2])


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (3, {"extras": True}),
        (12, {}),
        (30, {}),
        (19, {"findings": True}),
        (22, {"findings": True}),
        (26, {"correlation": True}),
    ],
)
def test_nine_escalating_campaigns_agree_with_simulation(seed, options):
    case, plan = escalating(seed, **options)
    result = hullwise.evaluate(case, plan)
    assert not disagreements(result, hullwise.simulate(case, plan, lives=30_000), total=0.01)
    assert not any("escalates" in each.message for each in result.warnings)


def test_repeated_escalation_with_a_raised_index_is_warned_of():
    case, plan = escalating(63, extras=True)
    assert case.member_sets["set 1"].repair.model == "raise_index"
    for campaigns, warned in ((2, False), (3, True)):
        warnings = hullwise.evaluate(case, hullwise.Plan(plan.campaigns[:campaigns])).warnings
        assert any("escalates" in each.message for each in warnings) == warned


def test_repeated_escalation_on_the_hidden_failures_of_a_system_is_warned_of():
    case, plan = escalating(200, system=True)
    for campaigns, warned in ((1, False), (2, True)):
        warnings = hullwise.evaluate(case, hullwise.Plan(plan.campaigns[:campaigns])).warnings
        assert any("the system's risk" in each.message for each in warnings) == warned


def test_too_many_histories_count_as_average_members_with_a_warning(monkeypatch):
    case, plan = escalating(22, findings=True)
    exact = hullwise.evaluate(case, plan)
    monkeypatch.setattr(cohorts, "_MOST_APART", 0)
    pooled = hullwise.evaluate(case, plan)
    assert any("escalates" in each.message for each in pooled.warnings)
    assert pooled.cost.total == pytest.approx(exact.cost.total, rel=0.02)
