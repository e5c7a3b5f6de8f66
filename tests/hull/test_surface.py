import numpy as np
import pytest

from hullwise.hull.girder import Girder
from hullwise.hull.surface import fit_quadratic, fit_response_surface
from hullwise.hull.ultimate import ultimate_moments
from tests.hull.sections import bulk_carrier, example


def test_a_quadratic_in_six_variables_is_recovered():
    x = np.random.default_rng(0).random((80, 6))
    y = 9 + 2 * x[:, 0] - x[:, 1] * x[:, 5] - 3 * x[:, 2] ** 2
    fit = fit_quadratic(x, y, falling=[1, 2, 5])
    assert fit(np.full(6, 0.5)) == pytest.approx(9)
    assert fit.gradient(np.ones(6)) == pytest.approx([2, -1, -6, 0, 0, -1], abs=1e-9)


def test_a_falling_fit_of_rising_data_is_flat():
    x = np.linspace(0, 1, 20)[:, None]
    assert fit_quadratic(x, 1 + x[:, 0], falling=[0]).gradient(x) == pytest.approx(0, abs=1e-9)


def test_too_few_states_are_refused():
    with pytest.raises(ValueError, match="do not determine"):
        fit_quadratic(np.random.default_rng(0).random((10, 5)), np.ones(10))


@pytest.mark.parametrize("name", ["box-girder", "tanker", "bulk carrier"])
def test_the_surface_is_within_its_targets_and_never_rises(name, shared):
    girder = Girder.of(bulk_carrier(shared) if name == "bulk carrier" else example(name))
    surface = fit_response_surface(girder)
    rng = np.random.default_rng(7)
    states = rng.random((60, 5)) * 0.3 * girder.group_means(girder.thickness)
    misses = np.abs(np.divide(surface(states), ultimate_moments(girder, states)) - 1)
    for miss, reported in zip(misses, surface.errors, strict=True):
        assert max(miss.mean(), reported.mean) < 0.02
        assert max(miss.max(), reported.worst) < 0.05
        assert reported.mean == pytest.approx(miss.mean(), rel=0.5)
    paths = np.cumsum(rng.exponential(1, (40, 50, 5)) ** 3, axis=1) * states.mean() / 50
    moments = np.array(surface(paths))
    assert np.diff(moments).max() <= 1e-9 * moments.max()


def test_beyond_its_limits_the_surface_errs_on_the_safe_side():
    girder = Girder.of(example("tanker"))
    states = np.vstack([8 * np.eye(5), np.full(5, 7)])
    ratio = np.divide(fit_response_surface(girder)(states), ultimate_moments(girder, states))
    assert ratio.max() < 1.03
    assert ratio.min() > 0.6
