import numpy as np
import pytest

from hullwise.hull import rules
from hullwise.hull.loads import LoadStatistics, Ship
from hullwise.hull.sea_areas import SEA_AREAS, extreme_wave_height, sea_area_factor

CONTAINER_SHIP = {
    "rule": "S11A",
    "length": 300,
    "beam": 45,
    "block_coefficient": 0.65,
    "draught": 14,
    "waterplane_coefficient": 0.85,
    "bow_flare": 1.5,
}


def test_s11_matches_third_party_check_values():
    assert rules.s11_wave_moments(150, 24, 0.75) == pytest.approx((685_846, 767_667), abs=1)
    moduli = rules.minimum_section_modulus([150, 320], [24, 58], [0.75, 0.8095])
    assert moduli == pytest.approx([6.979, 96.3761], abs=5e-4)
    assert rules.wave_coefficient([200, 325, 500]) == pytest.approx([9.75, 10.75, 9.75])


def test_s11_along_the_length_and_for_fine_hulls():
    hogging = rules.s11_wave_moments(150, 24, 0.75, [0.2, 0.65, 0.825]).hogging
    assert hogging / 685_846 == pytest.approx([0.5, 1, 0.5], rel=1e-5)
    assert rules.s11_wave_moments(150, 24, 0.5) == rules.s11_wave_moments(150, 24, 0.6)


def test_still_water_by_hand():
    total = 0.171 * 6.9788e6
    expected = (total - 685_846, 0.85 * (total - 767_667))
    assert rules.still_water_moments(150, 24, 0.75) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("length", [300, 400])
def test_s11a_by_hand_on_both_sides_of_the_reference_length(length):
    root = (length / 389.11) ** 0.5
    wave = 1 - 1.5 * (1 - root) ** 2.2 if root < 1 else 1 - 0.45 * (root - 1) ** 1.7
    linear = 1.275 * length**3 * wave * 0.85 * (45 / length) ** 0.8
    expected = (0.85838 * linear, 8.53651 / length**0.3 * linear)
    ship = Ship(**CONTAINER_SHIP | {"length": length})
    assert ship.wave_moments() == pytest.approx(expected, rel=1e-4)


def test_material_factor_gives_no_credit_between_grades():
    found = rules.material_factor([117.5, 235, 300, 315, 355, 460])
    assert found == pytest.approx([2, 1, 1, 0.78, 0.72, 0.68])


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ({}, []),
        ({"beam": 31}, ["beam"]),
        ({"draught": 7}, ["draught"]),
        ({"position": 0.7}, ["position"]),
        ({"rule": "S11", "length": 80}, ["length"]),
        ({"rule": "S11", "block_coefficient": 0.55}, ["block_coefficient"]),
    ],
)
def test_a_ship_outside_the_rule_is_warned_of(keys, warned):
    assert [path[0] for path, _ in Ship(**CONTAINER_SHIP | keys).outside_rule()] == warned


@pytest.mark.parametrize("shape", [0.9, 1, 1.1])
def test_the_rule_moment_comes_once_in_twenty_years(shape):
    statistics = LoadStatistics(time_at_sea=1, hogging_share=1, weibull_shape=shape)
    assert statistics.annual_wave_extremes().hogging.sf(1) == pytest.approx(0.05, rel=0.06)


def test_one_sea_state_gives_the_rayleigh_extreme():
    assert extreme_wave_height([4], [7]) == pytest.approx(4 * np.sqrt(np.log(1e8) / 2))


def test_sea_area_factors_follow_from_the_scatter_diagrams(shared):
    def diagram(name):
        path = shared / f"data/marine/scatter_{name}.csv"
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 2), unpack=True)

    files = {
        "north_atlantic": "rec34_rev1_north_atlantic",
        "north_atlantic_rev2": "rec34_rev2_north_atlantic",
        "worldwide": "worldwide",
    }
    reference = diagram(files["north_atlantic"])
    derived = {area: sea_area_factor(diagram(name), reference) for area, name in files.items()}
    assert derived == pytest.approx(SEA_AREAS, abs=5e-4)
