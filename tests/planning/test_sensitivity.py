import itertools

import pytest

import hullwise
from hullwise import Change, InputError, Plan, TargetsNotMetError
from hullwise.lifecycle.evaluator import evaluate_all
from hullwise.lifecycle.schedule import schedule_of
from tests.planning.small_units import small_case, welds


def every_plan(case):
    """The small unit has 2^7 plans, so its optimum is known without any search."""
    picks = itertools.product((False, True), repeat=7)
    rows = ([(t, "welds", "eddy") for t in itertools.compress(range(1, 8), p)] for p in picks)
    return evaluate_all(case, [schedule_of(case, Plan.of(each)) for each in rows])


def test_the_new_optimum_and_the_regret_agree_with_enumeration():
    mine = Plan.of([(4, "welds", "eddy")])
    study = hullwise.sensitivity(small_case(), ["repair cost", "fatigue life"], plan=mine)
    assert [each.input for each in study.inputs] == ["fatigue life", "repair cost"]
    model = welds(6)["deterioration"] | {"propagation_life": 2}
    short = small_case(member_sets={"welds": welds(deterioration=model)})
    least = min(result.cost.total for result in every_plan(short))
    halved = study["fatigue life"].variations[0]
    assert halved.optimum.cost.total == pytest.approx(least) == study["fatigue life"].high
    assert halved.regret == pytest.approx(hullwise.evaluate(short, mine).cost.total - least)
    assert study.present.cost.total > study.optimum.cost.total


def test_an_input_that_puts_the_targets_out_of_reach_ranks_first():
    case = small_case(member_sets={"welds": welds(target={"annual_pf": 1e-3})})
    study = hullwise.sensitivity(case, [Change("campaign cost", 100), Change("PoD", 1e-3)])
    assert [each.input for each in study.inputs] == ["PoD", "campaign cost"]
    (blind,) = study["PoD"].variations
    assert blind.out_of_reach and blind.regret is None and not blind.kept.targets_met
    assert "'welds'" in blind.reason and study.complete


def test_a_plan_that_no_longer_fits_still_gets_the_new_optimum():
    study = hullwise.sensitivity(small_case(), [Change("service_life", value=3)])
    (short,) = study["service_life"].variations
    assert short.kept is None and "does not fit" in short.reason
    assert short.optimum.cost.total == 0  # no crack gets through in under 4 years


def test_an_impossible_default_is_a_row_but_one_that_was_asked_for_is_an_error():
    case = small_case(service_life=3, discount_rate=-0.3)
    doubled = hullwise.sensitivity(case)["discount rate"].variations[1]
    assert doubled.optimum is None and "out of range" in doubled.reason
    with pytest.raises(InputError, match="out of range"):
        hullwise.sensitivity(case, ["discount rate"])


def test_a_case_with_no_plan_has_no_study():
    members = welds(target={"annual_pf": 1e-9}, methods=[])
    with pytest.raises(TargetsNotMetError):
        hullwise.sensitivity(small_case(member_sets={"welds": members}))


@pytest.mark.parametrize(
    ("target", "basis", "curve"),
    [
        ("annual_pf", "expected", "annual_pf"),
        ("annual_pf", "no_repair", "annual_pf_if_no_repair"),
        ("cumulative_pf", "expected", "cumulative_pf"),
    ],
)
def test_the_sweep_agrees_with_enumeration(target, basis, curve):
    plans = [
        (result.cost.total, getattr(result.member_sets["welds"], curve).max())
        for result in every_plan(small_case())
    ]
    safest, cheapest = min(pf for _, pf in plans), min(plans)
    limits = [safest / 2, safest * 1.01, cheapest[1] * 0.9, 1.0]
    case = small_case(member_sets={"welds": welds(target={target: 1e-9, "basis": basis})})
    sweep = hullwise.sweep_target(case, limits, target=target)
    assert (sweep.cost_optimal.optimum.cost.total, sweep.cost_optimal.limit) == pytest.approx(
        cheapest, rel=5e-3
    )
    *reached, beyond = sweep.points
    assert len(reached) == 3 and beyond.optimum is None and beyond.reason and sweep.complete
    for point in reached:
        least = min(cost for cost, pf in plans if pf <= point.limit)
        assert point.optimum.cost.total == pytest.approx(least, rel=5e-3)


def test_the_target_of_a_system_can_be_swept():
    system = {"works_while": {"at_least": 19, "of": ["welds"]}, "failure": {"cost": 1e5}}
    case = small_case(system=system)
    free = hullwise.plan(case)
    limit = free.system.annual_pf.max() / 2
    sweep = hullwise.sweep_target(case, [limit], target="system.annual_pf")
    assert sweep.cost_optimal.limit == pytest.approx(2 * limit)
    tight = hullwise.evaluate(case, sweep.points[0].optimum.plan)
    assert tight.system.annual_pf.max() <= limit and tight.cost.total > free.cost.total
