"""The physical checks that every registered model passes."""

from functools import cache
from typing import get_args

import numpy as np
import pytest

import hullwise
from hullwise.deterioration.registry import AnyDeterioration
from hullwise.deterioration.table import Request
from hullwise.probability.distributions import Distribution
from tests.deterioration.specimens import SPECIMENS, Sampler, march, model_of, specimen

AGES = np.array([0, 0.4, 1, 2, 5, 7.5, 10, 15, 20, 25, 30])
COUNT = 40_000
every_model = pytest.mark.parametrize("name", SPECIMENS)


@cache
def table(name):
    return specimen(name).table(Request(AGES, level=0))


@cache
def members(name):
    return specimen(name).draw(Sampler(), COUNT, 30)


def assert_near_sample(chances, counted):
    """Four standard errors, and 1 % for the coarsest table."""
    assert (
        np.abs(counted - chances) <= 4 * np.sqrt((chances + 1e-4) / COUNT) + chances / 100
    ).all()


def test_every_registered_model_has_a_specimen():
    assert {type(specimen(name)) for name in SPECIMENS} == set(
        get_args(get_args(AnyDeterioration)[0])
    )


@every_model
def test_probabilities_are_probabilities(name):
    made = table(name)
    assert made.weights.min() >= 0
    assert made.weights.sum() == pytest.approx(1, abs=1e-9)
    assert min(made.failing.min(), made.surviving.min()) >= 0
    assert np.abs(made.failing + made.surviving - 1).max() < 1e-9
    if made.transitions is not None:
        assert made.transitions.min() >= 0
        assert np.abs(made.transitions.sum(axis=2) - 1).max() < 1e-9


@every_model
def test_damage_never_shrinks(name):
    sizes, moves = table(name).sizes, table(name).transitions
    assert np.isfinite(sizes).all()
    assert sizes.min() >= 0
    assert np.diff(sizes, axis=1).min() >= -1e-9
    if moves is not None:
        assert not moves[:, sizes[0, 0][None, :] < sizes[0, 0][:, None]].any()
    drawn = np.array([specimen(name).sizes(members(name), np.array([age])) for age in AGES])
    assert np.diff(drawn, axis=0).min() >= -1e-9


@every_model
def test_the_table_and_the_draws_agree(name):
    model, drawn = specimen(name), members(name)
    sound, failed = march(table(name))
    assert 0.01 < failed[-1] < 0.9
    assert_near_sample(failed, (drawn["life"] <= AGES[1:, None]).mean(axis=1))
    for index, size in enumerate(model.sizes(drawn, np.array([20.0]))):
        scale = model.damages[index].critical_size / 10
        seen = sound[8] @ -np.expm1(-table(name).sizes[index, 8] / scale)
        assert_near_sample(seen, np.mean(-np.expm1(-size / scale) * (drawn["life"] > 20)))


@every_model
def test_a_limit_state_fails_as_often_as_the_table(name):
    model = specimen(name)
    if (limit := model.limit_state()) is None:
        assert name.startswith(("markov", "detail", "hull")) or name.endswith(("chain", "range"))
        return
    sample = Sampler(1)
    values = {key: sample(each, COUNT) for key, each in limit.variables.items()}
    counted = [np.mean(limit.margin(values, np.array([age])) <= 0) for age in AGES[1:]]
    assert_near_sample(march(table(name))[1], np.array(counted))


@every_model
def test_a_higher_pod_never_raises_the_risk_under_perfect_repair(name):
    def failed(scale):
        def keep(index, sizes):
            return np.exp(-sizes.sum(axis=0) / scale) if index in (4, 6, 8) else 1.0

        return march(table(name), keep)[1]

    risks = np.array([failed(scale) for scale in (1e9, 50, 5, 0.5)])
    assert (np.diff(risks, axis=0) <= 1e-15).all()
    assert risks[-1, -1] < 0.9 * risks[0, -1]


@every_model
def test_a_model_survives_being_written_out(name):
    model = specimen(name)
    again = model_of(model.model_dump(exclude_unset=True))
    assert again.model_dump_json() == model.model_dump_json()
    assert again.defaults() == model.defaults()


@every_model
def test_every_number_that_was_not_given_is_listed_with_a_source(name):
    model = specimen(name)
    listed = {each.name: each.source for each in model.defaults()}
    filled = {key for key, value in model if isinstance(value, float | Distribution)}
    assert filled - set(SPECIMENS[name]) <= set(listed)
    assert not set(listed) & {key for key, value in SPECIMENS[name].items() if value is not None}
    assert len(listed) == len(model.defaults())
    assert all(listed.values())


@pytest.mark.parametrize("name", [name for name in SPECIMENS if "," not in name])
def test_the_evaluator_follows_drawn_members_through_two_inspections(name):
    model, drawn = specimen(name), members(name)
    scale = model.damages[0].critical_size / 5
    case = hullwise.Case(
        service_life=30,
        time_step=5,
        methods={"look": {"cost": 0, "pod": {"model": "exponential", "scale": scale}}},
        member_sets={
            "set": {
                "deterioration": model,
                "repair": {"model": "perfect", "cost": 0, "above": 0},
                "failure": {"cost": 1},
            }
        },
    )
    result = hullwise.evaluate(case, hullwise.Plan.of([(10, "set", "look"), (20, "set", "look")]))
    share = (drawn["life"] <= 30) * 1.0
    for age in (10.0, 20.0):
        missed = np.exp(-sum(model.sizes(drawn, np.array([age]))) / scale)
        share *= np.where(drawn["life"] > age, missed, 1)
    assert_near_sample(np.array(result.cost.total), share.mean())


@every_model
def test_a_slowed_model_reaches_the_same_sizes_later(name):
    model = specimen(name)
    for index, damage in enumerate(model.damages):
        slow = model_of(SPECIMENS[name] | model.slowed(damage.kind, 2))
        sizes = [
            each.sizes(each.draw(Sampler(), 300, age), np.array([age]))[index]
            for each, age in ((model, 15.0), (slow, 30.0))
        ]
        assert sizes[1] == pytest.approx(sizes[0], rel=1e-4)
