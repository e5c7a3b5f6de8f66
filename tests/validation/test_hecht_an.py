"""What Hecht and An print, and the behaviour that they report."""

import pytest

from validation import hecht_an


@pytest.fixture(scope="module")
def found():
    return hecht_an.results()


@pytest.mark.parametrize("option", hecht_an.OPTIONS)
def test_the_economic_table(option):
    risk = hecht_an.table_probability(option) * hecht_an.LOSS
    assert risk == pytest.approx(hecht_an.PRINTED[option][2], rel=3e-4)


def test_the_index_is_a_sawtooth(found):
    assert (hecht_an.teeth(found["A"]) > 0).all()


def test_shorter_intervals_and_better_methods_are_safer(found):
    assert sorted(found, key=lambda k: found[k].system.cumulative_pf[-1]) == ["C", "A", "B", "none"]


def test_a_dearer_loss_calls_for_the_dearer_inspection(found):
    assert [hecht_an.best_option(found, loss) for loss in (1e5, 1e11)] == ["B", "C"]


def test_the_manual_shows_these_figures(found, manual):
    manual(hecht_an.rows(found))
