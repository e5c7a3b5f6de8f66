"""The sequential-cost paper. Its Table 12 is in tests/planning/test_table_12.py."""

from validation import sequential_cost as paper


def test_the_cost_basis_gives_the_campaigns_of_table_6():
    assert paper.times_of(paper.planned(paper.FREE)) == [4, 8, 12, 16, 20, 24, 28]


def test_the_constraint_narrows_the_spread_of_cost_under_a_wrong_fatigue_life():
    (short, long), (held_short, held_long) = (
        paper.costs_under_wrong_lives(name) for name in (paper.FREE, paper.CONSTRAINED)
    )
    assert long < held_long < held_short < short


def test_worse_initial_defects_bring_the_first_inspection_forward_and_cost_more():
    a, b, c = map(paper.with_defects, "ABC")
    assert paper.times_of(a)[0] > paper.times_of(b)[0] >= paper.times_of(c)[0]
    assert a.cost.total < b.cost.total < c.cost.total


def test_on_the_reliability_basis_visual_inspection_needs_more_campaigns():
    visual, mechanical = map(paper.on_reliability, ("visual", "mechanical"))
    assert len(visual.plan) > len(mechanical.plan)


def test_the_manual_shows_these_figures(manual):
    manual(paper.rows())
