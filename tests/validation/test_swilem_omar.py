"""What Swilem and Omar report of their platform."""

import pytest

from validation import swilem_omar


@pytest.fixture(scope="module")
def found():
    return swilem_omar.results("periodic")


def test_one_member_under_load():
    assert swilem_omar.staged(1) == pytest.approx([0.97725] * 2, rel=1e-5)  # Φ(2)


def test_joints_and_braces_dominate(found):
    worst = dict(list(swilem_omar.member_probabilities(found[0]).items())[:2])
    assert worst == pytest.approx({"joints": 4e-2, "braces": 3e-2}, abs=0.5e-2)


def test_every_four_years_is_far_from_the_best(found):
    theirs, best = found
    assert best.cost.total < theirs.cost.total / 2


def test_the_manual_shows_these_figures(found, manual):
    manual(swilem_omar.rows(*found))
