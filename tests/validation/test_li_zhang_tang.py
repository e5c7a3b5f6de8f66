"""Li, Zhang and Tang's plate. The expected values were recomputed apart from hullwise."""

import pytest

from validation import li_zhang_tang as li

# The costs of inspection, repair and failure; the final probability with a repair at each
# inspection, and over the event tree.
RECOMPUTED = {
    (6, 10): (14.66, 14.62, 270.25, 5.59e-3, 5.87e-3),
    (6, 10, 14): (20.43, 20.39, 14.17, 2.02e-4, 2.29e-4),
    (6, 10, 14, 17.5): (25.47, 25.43, 4.76, 2.85e-6, 3.84e-6),
}


def test_when_the_index_falls_to_its_minimum():
    times = [li.time_of_lowest_index(repairs) for repairs in range(3)]
    assert times == pytest.approx([10.274, 14.08, 17.89], rel=1e-3)


@pytest.mark.parametrize("times", RECOMPUTED)
def test_table_3(times):
    tree = li.EventTree(times)
    costs = tree.result.cost.inspection, tree.result.cost.repair, tree.failure_cost()
    ours = *costs, tree.pf_if_always_repaired(), tree.pf(li.LIFE)
    assert ours == pytest.approx(RECOMPUTED[times], rel=0.01)


def test_three_inspections_are_cheapest():
    assert min(map(li.EventTree, RECOMPUTED), key=li.EventTree.total).times == (6, 10, 14)


def test_table_4():
    assert li.table_4_misfit() < 0.02
    assert li.EventTree((6.5, 14), quality=3).failure_cost() == pytest.approx(3.00, rel=0.01)


def test_the_stepwise_times_in_their_accounting():
    assert li.stepwise_times(4) == (6, 9.5, 13, 17)
    assert [li.stepwise_times(1, *key)[0] for key in ((2, 1), (3, 1), (1, 2))] == [6, 6.5, 8.5]


def test_our_stepwise_strategy_is_within_half_a_year_of_those():
    four = li.times_of(li.planned("stepwise", inspections=4))
    assert four == pytest.approx([6, 9.5, 13, 17], abs=0.5)
    firsts = [li.times_of(li.planned("stepwise", *key))[0] for key in ((2, 1), (3, 1), (1, 2))]
    assert firsts == pytest.approx([6, 6.5, 8.5], abs=0.5)
    assert len(li.planned("stepwise").plan) == 3


def test_our_threshold_strategy_takes_the_last_half_year_before_each_crossing():
    assert li.times_of(li.planned("threshold")) == [10, 14, 17.5]


def test_inspecting_early_saves_at_least_their_60_percent():
    costs = [li.planned(each).cost.total for each in ("optimal", "stepwise", "threshold")]
    assert costs[0] <= costs[1] < 0.4 * costs[2]


def test_the_manual_shows_these_figures(manual):
    manual(li.rows())
