import numpy as np
import pytest
from scipy.stats import norm

from hullwise.probability.quadrature import cell_nodes, crossings, normal_mass


def test_mass_is_exact_in_both_tails():
    found = normal_mass(np.array([9, -10, -1.0]), np.array([10, -9, 2.0]))
    tail = norm.sf(9) - norm.sf(10)
    assert found == pytest.approx([tail, tail, norm.cdf(2) - norm.cdf(-1)], rel=1e-12, abs=0)


def test_nodes_integrate_steps_at_the_cuts_and_smooth_functions():
    cuts = np.array([[-5.5, 0.3, np.nan], [4.2, 4.2, 99]])
    nodes = cell_nodes(cuts, np.array([7.2, 7.2]), density=3, least=3)

    def mean(values):
        return np.bincount(nodes.line, nodes.weight * values)

    assert mean(1) == pytest.approx([1, 1], abs=1e-14)
    assert mean(np.exp(nodes.score)) == pytest.approx(np.exp([0.5, 0.5]), rel=1e-7)
    assert mean(nodes.score < -5.5)[0] == pytest.approx(norm.cdf(-5.5), rel=1e-10, abs=0)
    assert mean(nodes.score > 4.2)[1] == pytest.approx(norm.sf(4.2), rel=1e-10, abs=0)
    assert ((nodes.low < nodes.score) & (nodes.score < nodes.high)).all()
    assert np.bincount(nodes.line, nodes.high - nodes.low) == pytest.approx([14.4, 14.4])


def test_crossings_on_rising_and_falling_lines():
    slopes, levels = np.array([1, -2, 0.0]), np.array([0.5, 30, 1e9])
    found = crossings(lambda line, score: np.exp(slopes[line] * score), 3, levels, 7)
    assert found[:2, :2] == pytest.approx(np.log(levels[:2]) / slopes[:2, None], abs=1e-4)
    assert np.isnan(found[2]).all()
    assert np.isnan(found[:, 2]).all()


def test_a_crossing_at_a_jump():
    found = crossings(lambda line, score: np.where(score > 1.877, 5, 1e9), 1, np.array([20.0]), 7)
    assert found[0, 0] == pytest.approx(1.877, abs=1e-4)
