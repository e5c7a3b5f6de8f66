"""Updating on findings, against reference values and independent rejection sampling."""

import json

import numpy as np
import pytest

from hullwise import Campaign, Case, Inspection, Plan, evaluate, load
from tests.lifecycle import rejection

KINDS = ("corrosion", "paris", "crack_lives")


@pytest.mark.parametrize("name", ["crack-in-service", "gauged-plate"])
def test_reference_cases_within_two_percent(shared, name):
    expected = json.loads((shared / "cases/expected.json").read_text())[name]
    result = evaluate(load(shared / f"cases/{name}.yaml"))
    (members,) = result.member_sets.values()
    found = dict(zip(result.times, members.cumulative_pf, strict=True))
    for year, chance in expected["cumulative_pf_without_inspection"].items():
        assert found[int(year)] == pytest.approx(chance, rel=0.02)
    assert not result.warnings


def assert_agrees(found, sampled, error):
    """Within the 2 % that is promised, and four standard errors of the sampling."""
    assert np.all(np.abs(found - sampled) <= 0.02 * sampled + 4 * error), (found, sampled)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("sd", [0.3, 0.01])
@pytest.mark.parametrize("kind", KINDS)
def test_random_cases_agree_with_rejection_sampling(kind, sd, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind), round(100 * sd)])
    scene, findings = rejection.random_scene(rng, kind, sd)
    scores = scene.posterior(rng, findings)
    above = float(np.median(rejection.members(scene.model, scores)[0](17)))
    case = Case.model_validate(scene.case(findings, above))
    for inspection in (None, 17):
        plan = Plan((Campaign(17, (Inspection("set", "look"),)),) if inspection else ())
        result = evaluate(case, plan)
        sampled = scene.failed_by(scores, result.times, inspection, above)
        assert_agrees(result.member_sets["set"].cumulative_pf, *sampled)
        assert not [each for each in result.warnings if "findings" in str(each)]


@pytest.mark.parametrize(("kind", "correlation"), list(zip(KINDS, (0.8, 0.5, 0.3), strict=True)))
def test_correlated_members_agree_with_rejection_sampling(kind, correlation):
    rng = np.random.default_rng(KINDS.index(kind))
    scene = rejection.Scene(rejection.random_model(rng, kind), 13.5, sd=0.6)
    gauged = [scene.inspect(rng, np.array([score, 0, 0]), [12.2]) for score in (0.8, 0.2)]
    draws = rejection.correlated(rng, scene, correlation, gauged, unseen=3, sets=1_000_000)
    findings = [
        each | {"member": name} for name, own in zip("AB", gauged, strict=True) for each in own
    ]
    case = Case.model_validate(scene.case(findings, count=5, correlation=correlation))
    risks = {each.members: each for each in evaluate(case).member_sets["set"].members}
    for names, scores in zip([("A",), ("B",), ()], draws, strict=True):
        risk = next(risk for key, risk in risks.items() if key == names or set(names) & set(key))
        assert len(scores) > 2000
        assert_agrees(risk.cumulative_pf, *scene.failed_by(scores, [rejection.END]))
