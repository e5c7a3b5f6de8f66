"""The hull girder as a member, against `hullwise hull` and the full collapse analysis."""

import json

import numpy as np
import pytest
from pydantic import ValidationError

import hullwise
from hullwise.deterioration.table import Request
from hullwise.hull.collapse import collapse_probability
from hullwise.hull.girder import Girder
from hullwise.hull.loads import girder_loads
from hullwise.hull.members import GROUPS
from hullwise.hull.ultimate import ultimate_moments
from tests.deterioration.specimens import EXAMPLES, changed, specimen

SECTION = specimen("hull_girder").section


@pytest.fixture(scope="module")
def case():
    return hullwise.load(EXAMPLES / "hull/tanker-case.yaml")


def test_the_uninspected_curve_is_that_of_the_hull_command(case, run):
    curve = json.loads(run("hull", EXAMPLES / "hull/tanker.yaml", "--json").stdout)["collapse"]
    at_ages = np.array(curve["annual_pf"])
    ours = hullwise.evaluate(case).member_sets["cargo tanks"].annual_pf
    # The command gives the rate at each age, and a case the chance in the year up to it.
    assert ours == pytest.approx(np.sqrt(at_ages[:-1] * at_ages[1:]), rel=0.03)


def test_known_wastage_against_the_full_method():
    rates = {"deck": 0.15, "side": 0.05, "bottom": 0.08, "inner_bottom": 0.1, "internal": 0.06}
    corrosion = {group: {"rate": rate, "coating_life": 5} for group, rate in rates.items()}
    made = changed("hull_girder", corrosion=corrosion, gauged_groups=["deck"]).table(
        Request(np.array([0, 24.95, 25.05]))
    )
    moments = ultimate_moments(Girder.of(SECTION), [20 * rates[group] for group in GROUPS])
    expected = collapse_probability(moments, girder_loads(SECTION.ship, SECTION.loads))
    assert made.failing[1] / 0.1 == pytest.approx(expected, rel=0.1)
    assert made.sizes[0, 1] == pytest.approx(0.15 * 19.95)


def test_the_plan_gauges_the_section_that_misses_its_target(case):
    assert not hullwise.evaluate(case).targets_met
    result = hullwise.plan(case)
    assert result.targets_met
    assert {each.member_set for visit in result.plan for each in visit.inspections} == {
        "heated tank"
    }
    assert all(12 <= visit.time <= 22 for visit in result.plan)


def test_a_gauging_tells_a_thin_deck_from_a_sound_one(case):
    def risk(*sizes):
        seen = {"member_set": "cargo tanks", "time": 15, "method": "girth belt"}
        changes = {
            "age": 15,
            "member_sets": {"cargo tanks": case.member_sets["cargo tanks"]},
            "findings": [seen | {"result": "measured", "size": size} for size in sizes],
        }
        return hullwise.evaluate(case.changed(changes)).member_sets["cargo tanks"].annual_pf[-1]

    assert risk(0.2) < risk() / 3 < risk(2) / 15


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"section": "tanker.yaml"}, "read only from a case file"),
        ({"section": SECTION.model_copy(update={"corrosion": {}}), "corrosion": {}}, "nothing cor"),
        (
            {"section": SECTION.model_copy(update={"corrosion": {}}), "gauged_groups": ["side"]},
            "no plates that corrode",
        ),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        changed("hull_girder", **change)
