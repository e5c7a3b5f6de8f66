import numpy as np
import pytest
from scipy.optimize import brentq

from hullwise.hull import curves
from hullwise.hull.girder import Girder, section_properties
from hullwise.hull.section import Section
from hullwise.hull.ultimate import moment_curvature, ultimate_moments
from tests.hull.sections import box, bulk_carrier, example


def test_box_girder_matches_the_independent_calculation():
    girder = Girder.of(example("box-girder"))
    assert ultimate_moments(girder) == pytest.approx((527.3, 527.3), rel=0.001)
    curve = moment_curvature(girder).sagging
    peak = curve.curvature[curve.moment.argmax()]
    assert peak == pytest.approx(1.38 * 245 / 207_000 / 0.36, rel=0.01)


def test_without_buckling_the_moment_tends_to_the_plastic_one(shared):
    for section, plastic in ((example("box-girder"), 659.6), (bulk_carrier(shared), 18_236e3)):
        moments = ultimate_moments(Girder.of(section), buckling=False)
        assert moments == pytest.approx((plastic, plastic), rel=0.002)


def test_a_section_of_hard_corners_reaches_the_plastic_moment_by_hand():
    girder = Girder.of(Section(plates=box(hard_corner=True)))
    plastic = 235e3 * 0.01 * (4 * 2 + 2 * 2**2 / 4)
    assert ultimate_moments(girder) == pytest.approx((plastic, plastic), rel=0.002)


def step_by_step(girder, wastage, sign):
    """The rule's own procedure: small steps, and the curves themselves instead of tables."""
    steel, bars = girder.steel(np.array([wastage], dtype=float)), girder.stiffeners
    area, height, modulus = steel.area[0], steel.height[0], girder.youngs_modulus
    strength, width = steel.yield_force[0] / area, girder.plating[0].sum(0)
    thickness = steel.plate_area[0] / width
    plate_yield = steel.plate_yield_force[0] / steel.plate_area[0]
    a, b = len(bars.plate), len(bars.plate) + len(girder.panels)
    panel = curves.StiffenedPlate(
        *(width[:a], thickness[:a], bars.web_height, steel.web_thickness[0], bars.flange_width),
        *(steel.flange_thickness[0], bars.is_tee, bars.span, plate_yield[:a], bars.yield_stress),
        modulus,
    )

    def forces(axis, curvature):
        strain = curvature * (height - axis) * modulus / strength
        stress, squeezed = curves.elasto_plastic(strain, strength), np.maximum(strain, 1e-9)
        buckled = stress.copy()
        buckled[:a] = curves.stiffener_stress(squeezed[:a], panel)
        buckled[a:b] = curves.plate_buckling(
            squeezed[a:b],
            spacing=girder.panels[:, 0],
            width=girder.panels[:, 1],
            thickness=thickness[a:b],
            yield_stress=plate_yield[a:b],
            youngs_modulus=modulus,
        )
        return np.where(strain > 0, buckled, stress) * area * girder.count

    axis = np.average(height, weights=area * girder.count)
    step, best = sign * 0.01 * strength.max() / modulus / (girder.deck_height - axis), 0
    for curvature in step * np.arange(50, 301):
        axis = brentq(lambda z, k: forces(z, k).sum(), 0, height.max(), (curvature,), xtol=0.01)
        best = max(best, abs(forces(axis, curvature) @ (height - axis)))
    return best / 1e6


def test_the_search_finds_what_small_steps_find(shared):
    for section, wastage in ((bulk_carrier(shared), [0] * 5), (example("tanker"), [4, 1, 3, 2, 0])):
        girder = Girder.of(section)
        expected = [step_by_step(girder, wastage, sign) for sign in (-1, 1)]
        assert ultimate_moments(girder, wastage) == pytest.approx(expected, rel=5e-4)


def test_the_curve_starts_at_the_elastic_stiffness_and_holds_the_peak():
    girder = Girder.of(example("tanker"))
    stiffness = 206e6 * section_properties(girder).inertia
    for curve, ultimate in zip(moment_curvature(girder), ultimate_moments(girder), strict=True):
        assert curve.moment[1] / curve.curvature[1] == pytest.approx(stiffness, rel=0.003)
        assert curve.moment.max() == pytest.approx(ultimate, rel=1e-4)


def test_a_state_gives_the_same_alone_as_in_a_batch():
    girder = Girder.of(example("tanker"))
    states = np.random.default_rng(1).uniform(0, 4, (3, 20, 5))
    batch = np.array(ultimate_moments(girder, states))
    assert batch.shape == (2, 3, 20)
    assert batch[:, 2, 7] == pytest.approx(np.array(ultimate_moments(girder, states[2, 7])))


def test_the_compressed_flange_matters_most_and_total_loss_leaves_next_to_nothing():
    girder = Girder.of(example("tanker"))
    states = [[0] * 5, [3, 0, 0, 0, 0], [0, 0, 3, 0, 0], [99] * 5]
    hogging, sagging = (moments / moments[0] for moments in ultimate_moments(girder, states))
    assert sagging[1] < hogging[1] < 1
    assert hogging[2] < sagging[2]
    assert 0 < sagging[3] < 0.01
