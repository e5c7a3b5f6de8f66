"""The directions of the sequential-cost paper's Table 12, on our reading of its butt welds."""

import pytest

import hullwise


@pytest.fixture(scope="module")
def study(shared):
    names = ["fatigue life", "PoD", "initial defects", "catastrophe probability"]
    names += [f"{part} cost" for part in ("inspection", "campaign", "repair", "failure")]
    return hullwise.sensitivity(hullwise.load(shared / "cases/butt-welds.yaml"), names)


def ends(study, name):
    return [each.optimum for each in study[name].variations]


def visual_share(outline):
    return outline.inspections.get("visual", 0) / outline.campaigns


def test_fatigue_life_matters_most_then_the_pod_and_the_costs_of_inspecting(study):
    first, *rest = (each.input for each in study.inputs)
    assert first == "fatigue life"
    assert set(rest[:3]) == {"PoD", "campaign cost", "inspection cost"}
    assert set(rest[-2:]) == {"repair cost", "failure cost"}


def test_a_short_life_asks_for_many_mechanical_inspections(study):
    half, double = ends(study, "fatigue life")
    assert half.campaigns > study.optimum.campaigns > double.campaigns
    assert visual_share(half) < visual_share(double)
    assert half.worst["cumulative_pf"] > double.worst["cumulative_pf"]


def test_dear_inspection_turns_to_visual_and_takes_more_risk(study):
    half, double = ends(study, "inspection cost")
    assert visual_share(double) > visual_share(half)
    assert double.worst["cumulative_pf"] > study.optimum.worst["cumulative_pf"]


def test_cheap_campaigns_are_many_and_visual(study):
    half, double = ends(study, "campaign cost")
    assert half.campaigns > study.optimum.campaigns > double.campaigns
    assert visual_share(half) > 0.5 and visual_share(double) == 0


def test_a_better_pod_needs_fewer_campaigns_and_is_safer(study):
    half, double = ends(study, "PoD")
    assert half.campaigns > study.optimum.campaigns > double.campaigns
    assert double.worst["cumulative_pf"] < study.optimum.worst["cumulative_pf"]


def test_a_smaller_chance_of_catastrophe_allows_more_failures(study):
    half, double = ends(study, "catastrophe probability")
    assert half.worst["cumulative_pf"] > double.worst["cumulative_pf"]


def test_more_initial_defects_ask_for_more_inspection(study):
    half, double = ends(study, "initial defects")
    assert double.campaigns > half.campaigns


@pytest.mark.parametrize("name", ["repair cost", "failure cost"])
def test_the_costs_of_repair_and_ordinary_failure_leave_the_plan_alone(study, name):
    assert study[name].worst_regret < 0.005 * study.optimum.cost.total
