from functools import partial

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from hullwise.hull.collapse import (
    annual_collapse_probability,
    collapse_probability,
    collapse_probability_by_mode,
    model_factors,
)
from hullwise.hull.girder import Girder
from hullwise.hull.loads import GirderLoads, LoadStatistics, girder_loads
from hullwise.hull.modes import ByMode
from hullwise.hull.ultimate import ultimate_moments
from tests.hull.sections import example

# Exponential peaks, of which 1 in 1e8 passes the rule moment; 5e6 · 0.85 / 2 a year in each mode.
SCALE = 1 / np.log(1e8)
MODE = SCALE * np.log(2.125e6)


def loads(still_water, wave=1.0, **keys):
    return GirderLoads(ByMode(still_water, still_water), ByMode(wave, wave), **keys)


def hogging(capacity, on, **factors):
    return collapse_probability_by_mode(ByMode(capacity, capacity), on, **factors).hogging


def nodes(count):
    scores, weights = hermegauss(count)
    return scores, weights / weights.sum()


@pytest.mark.parametrize("still_water", [-0.2, 0, 0.013, 0.62, 3])
def test_given_factors_against_direct_integration(still_water):
    scores = np.linspace(-10, 10, 4001)
    capacity = (
        still_water * 0.7 + 1.1 * MODE + np.linspace(0, 1, 12) * (1 + abs(still_water))
    ) / 0.9
    margin = (0.9 * capacity[:, None] - still_water * (0.7 + 0.2 * scores)) / 1.1
    exceeded = -np.expm1(-np.exp(-(margin - MODE) / SCALE))
    expected = exceeded @ np.exp(-(scores**2) / 2) * 0.005 / np.sqrt(2 * np.pi)
    found = hogging(capacity, loads(still_water), capacity_factor=0.9, wave_factor=1.1)
    assert found[expected > 1e-10] == pytest.approx(expected[expected > 1e-10], rel=0.01)


@pytest.mark.parametrize("still_water", [-0.2, 0.62, 3])
def test_all_uncertainties_against_gauss_quadrature(still_water):
    u, w = nodes(24)
    sea, sea_weights = np.linspace(-4, 40, 221), np.exp(-np.linspace(-4, 40, 221))
    sea_weights = 0.2 * sea_weights * np.exp(-sea_weights)
    wave = 0.8 * np.einsum("i,j,k", 1 + 0.1 * u, 1 + 0.1 * u, MODE + SCALE * sea)
    load = np.maximum(wave[..., None] + still_water * (0.7 + 0.2 * u), 1e-9)
    variance = np.log1p(0.1**2) + np.log1p(0.07**2)
    for capacity in (1 + max(still_water, 0)) * np.array([0.7, 1.2, 1.7, 2.2]):
        margin = np.log(load / (capacity * 1.05 * 1.07)) + variance / 2
        expected = np.einsum("ijkl,i,j,k,l", ndtr(margin / np.sqrt(variance)), w, w, sea_weights, w)
        found = hogging(capacity, loads(still_water, sea_area_factor=0.8))
        assert found == pytest.approx(expected, rel=0.01)


def test_averaging_over_given_factors_is_integrating_them():
    u, w = nodes(40)
    on = loads(0.6)
    capacity, wave = model_factors(on, capacity_score=u[:, None], wave_score=u)
    given = hogging(2.0, on, capacity_factor=capacity, wave_factor=wave)
    assert w @ given @ w == pytest.approx(hogging(2.0, on), rel=0.01)
    assert w @ hogging(2.0, on, wave_factor=wave) == pytest.approx(hogging(2.0, on), rel=0.01)


def test_with_only_the_waves_random_it_is_the_gumbel_tail_in_two_modes():
    fixed = {key: 1 for key in LoadStatistics.model_fields if key.endswith(("ratio", "ainty"))}
    found = collapse_probability(ByMode(1.5, 1.5), loads(0.6, statistics=LoadStatistics(**fixed)))
    assert found == pytest.approx(-np.expm1(-2 * np.exp(-(0.9 - MODE) / SCALE)), rel=0.005)


def test_it_never_falls_with_a_weaker_hull_or_a_harsher_sea():
    capacity = np.geomspace(200, 0.001, 300)[:, None]
    on = loads(0.6, sea_area_factor=np.linspace(0.05, 2, 400))
    found = collapse_probability(ByMode(capacity, capacity), on)
    assert found.shape == (300, 400)
    assert found[0, 0] < 2e-15
    assert found[-1, -1] == 1
    assert (found[1:] >= found[:-1] * (1 - 1e-12)).all()
    assert (found[:, 1:] >= found[:, :-1] * (1 - 1e-6)).all()


@pytest.mark.parametrize("on", [loads(np.nan), loads(0.6, wave=-1)])
def test_meaningless_loads_are_refused(on):
    with pytest.raises(ValueError, match="moments"):
        hogging(2, on)


def test_from_wastage_the_axes_broadcast():
    section = example("tanker")
    on = girder_loads(section.ship, section.loads)
    strength = partial(ultimate_moments, Girder.of(section))
    wastage = np.arange(3.0)[:, None, None] * np.ones(5)
    found = annual_collapse_probability(wastage, strength, on, capacity_factor=[1, 0.8])
    assert found.shape == (3, 2)
    assert (np.diff(found, axis=0) > 0).all()
    assert (found[:, 1] > found[:, 0]).all()
