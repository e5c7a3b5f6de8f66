import numpy as np
import pytest

from hullwise.hull import curves
from hullwise.hull.members import equivalent_angle
from tests.hull.sections import rows


def panel(s, t, hw, tw, bf, tf, span, stress, *, is_tee=True):
    sizes = map(np.float64, (s, t, hw, tw, bf, tf))
    return curves.StiffenedPlate(*sizes, np.bool_(is_tee), span, stress, stress, 206000)


def test_curves_match_the_independent_calculation(shared):
    table = rows(shared / "data/marine/own_calc_smith_element_curves.csv")
    assert len(table) == 21
    for row in table:
        element = panel(*map(float, list(row.values())[1:9]))
        strain = np.float64(row["relative_strain"])
        web = curves.flat_bar_web if row["case"] == "flat" else curves.flanged_web
        found = [curve(strain, element) for curve in (curves.beam_column, curves.torsional, web)]
        expected = [float(row[f"sigma_{n}"]) for n in ("beam_column", "torsional", "web_local")]
        assert found == pytest.approx(expected, abs=0.006)  # the file has two decimals
        assert curves.stiffener_stress(strain, element) == pytest.approx(min(expected), abs=0.006)
        tripping = float(row["sigma_ET_formA_mpa"])
        assert curves.elastic_torsional_stress(element) == pytest.approx(tripping, abs=0.06)


def test_an_angle_trips_as_the_rule_has_it_in_its_own_units():
    web, flange, lever = 300 * 11, 100 * 16, 308
    polar = (web * 300**2 / 3 + flange * lever**2) * 1e-4
    torsion = 300 * 11**3 / 3e4 * (1 - 0.63 * 11 / 300) + 100 * 16**3 / 3e4 * (1 - 0.63 * 0.16)
    warping = flange * lever**2 * 100**2 / 12e6 * (flange + 2.6 * web) / (flange + web)
    fixation = 1 + (3600 / np.pi) ** 2 * 1e-3 / np.sqrt(warping * (600 / 14**3 + 300 / 11**3))
    expected = 206000 / polar * (fixation * np.pi**2 * warping * 100 / 3600**2 + 0.385 * torsion)
    angle = panel(800, 14, 300, 11, 100, 16, 3600, 315, is_tee=False)
    assert curves.elastic_torsional_stress(angle) == pytest.approx(expected)


def test_elasto_plastic():
    strains = np.array([-3, -0.5, 0.25, 2])
    assert curves.elasto_plastic(strains, 200).tolist() == [-200, -100, 50, 200]


def plate_stress(strain, spacing, width):
    # The slenderness at yield is spacing / 300.
    return curves.plate_buckling(
        np.asarray(strain),
        spacing=spacing,
        width=width,
        thickness=10,
        yield_stress=200,
        youngs_modulus=180_000,
    )


def test_plate_buckling_by_hand():
    assert plate_stress(1, 600, 2400) == pytest.approx(200 * (0.25 * 0.8125 + 0.075 * 1.25**2))
    assert plate_stress(1, 3000, 600) == pytest.approx(200 * 0.8125)


@pytest.mark.parametrize("width", [600, 620, 900, 9000])
def test_a_plate_is_elastic_at_small_strain(width):
    strains = np.array([1e-6, 0.01, 0.05])
    assert plate_stress(strains, 600, width) == pytest.approx(200 * strains)


def test_a_bulb_is_an_angle_of_the_same_height():
    assert equivalent_angle(230, 11) == pytest.approx((207, 11, 43.328, 23), abs=1e-3)
    assert equivalent_angle(92, 6) == pytest.approx((84, 6, 1.36133 * 17.7313, 8), abs=1e-3)
