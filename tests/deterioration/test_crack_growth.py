import csv
import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from hullwise.deterioration import stress_intensity as k
from hullwise.deterioration.defaults import data_file
from hullwise.deterioration.table import Request
from tests.deterioration.specimens import Sampler, changed, lognormal, march, specimen

PLAIN = {"surface_crack": None, "aspect_ratio": None, "critical_size": 20, "weibull_shape": None}


def life_of(model):
    return model.draw(Sampler(), 1, 30)["life"][0]


def in_air(intensity):
    """BS 7910, mean curve in air at a high stress ratio."""
    stages = np.where(intensity < 196, 4.8e-18 * intensity**5.1, 5.86e-13 * intensity**2.88)
    return np.where(intensity > 63, stages, 0)


def toe_factor(depth):
    """The specimen's, written out for a/c = 0.25, t = 25 mm, L = 40 mm and 20 % bending."""
    x = depth / 25
    plate = (1.1075 + 1.43778 * x**2 - 0.59706 * x**4) / 1.07175
    axial = 0.5790 * x**-0.31 if x <= 0.06475 else 0.83 * x**-0.18620
    bent = 0.45 * x**-0.31 if x <= 0.03 else 0.68 * x**-0.19
    return plate * (0.8 * max(axial, 1) + 0.2 * max(bent, 1) * (1 - 1.25 * x + 0.23752 * x**2))


@pytest.mark.parametrize(
    ("aspect", "depth", "deepest", "surface"),
    [(1, 0, 0.6625, 0.7288), (0.2, 0.2, 1.1221, 0.5590), (0.5, 0.5, 1.0279, 0.8631)],
)
def test_newman_raju_check_values(aspect, depth, deepest, surface):
    found = [k.tension_factor(depth, aspect, angle) for angle in (k.DEEPEST, k.SURFACE)]
    assert found == pytest.approx([deepest, surface], abs=6e-5)


def test_limits_of_newman_raju():
    assert k.tension_factor(0, 1e-6) == pytest.approx(1.1215, rel=0.01)  # an edge crack
    assert k.tension_factor(0.1, 1 + 1e-9) == pytest.approx(k.tension_factor(0.1, 1), rel=1e-3)
    assert k.bending_ratio(0.5, 1) == pytest.approx(1 - 1.34 * 0.5 - 0.03 * 0.25)
    assert k.bending_ratio(0.5, 1, k.SURFACE) == pytest.approx(0.775)
    assert k.width_factor(0.64, 5 / 12) == pytest.approx((2 / math.sqrt(3)) ** 0.5)


@pytest.mark.parametrize(
    ("bending", "length", "depth", "expected"),
    [
        (False, 1, 0.01, 0.51 * 0.01**-0.31),
        (False, 1, 0.1, 0.83 * 0.1**-0.15),
        (False, 3, 0.07, 0.615 * 0.07**-0.31),
        (False, 3, 0.1, 0.83 * 0.1**-0.2),
        (True, 0.5, 0.01, 0.45 * 0.5**0.21 * 0.01**-0.31),
        (True, 0.5, 0.05, 0.68 * 0.05 ** (-0.19 * 0.5**0.21)),
        (True, 3, 0.02, 0.45 * 0.02**-0.31),
        (True, 3, 0.05, 0.68 * 0.05**-0.19),
        (False, 1, 0.7, 1),
    ],
)
def test_weld_toe_magnification_follows_the_jcss_table(bending, length, depth, expected):
    assert k.weld_toe_factor(depth, length, bending=bending) == pytest.approx(expected)


def test_the_laws_are_those_of_bs_7910(shared):
    with (shared / "data/marine/crack_growth_bs7910.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 12
    for mean, upper in zip(rows[::2], rows[1::2], strict=True):
        place = mean["environment"].replace("cp_minus850mV", "seawater_cp")
        ratio = "low" if mean["stress_ratio"] == "<0.5" else "high"
        law = data_file("growth_laws")["laws"][f"{place}_{ratio}_ratio"]
        published = [float(mean[key]) for key in ("A_stageA", "m_stageA", "A_stageB", "m_stageB")]
        assert [law[key] for key in ("c", "m", "upper_c", "upper_m")] == published
        scatter = math.log(float(upper["A_stageA"]) / published[0]) / 2
        assert law["ln_c_sd"] == pytest.approx(scatter, abs=1e-3)
        assert law["threshold"] == (0 if place == "free_corrosion" else 63)


@pytest.mark.parametrize(("stress", "shape"), [(45, None), (11, 1), (6, 0.8), (25, 2)])
def test_a_weld_toe_crack_against_its_differential_equation(stress, shape):
    model = changed(
        "weld toe", stress_range=stress, weibull_shape=shape, ln_c_sd=0, initial_size=0.15
    )
    ranges, shares = np.array([stress]), np.ones(1)
    if shape:
        x = (np.arange(6000) + 0.5) / 150
        ranges, shares = stress / math.gamma(1 + 1 / shape) * x ** (1 / shape), np.exp(-x) / 150

    def years_per_mm(depth, age):
        return 1 / (5e6 * in_air(ranges * toe_factor(depth) * math.sqrt(math.pi * depth)) @ shares)

    depths = [0.15, 0.5, 2, 10, 20]
    ages = integrate.solve_ivp(years_per_mm, (0.15, 20), [0], t_eval=depths, rtol=1e-6).y[0]
    assert life_of(model) == pytest.approx(ages[-1], rel=0.005)
    assert model.table(Request(ages[:-1])).sizes[0, :, 0] == pytest.approx(depths[:-1], rel=0.02)


def test_a_crack_below_the_threshold_never_grows():
    limit = 63 / math.sqrt(math.pi)
    below, above = (
        changed("weld toe", **PLAIN, initial_size=1, ln_c_sd=0, stress_range=limit * factor)
        for factor in (0.999, 1.001)
    )
    assert life_of(below) == math.inf
    assert below.table(Request(np.array([0, 1e4]))).sizes.ravel() == pytest.approx([1, 1])
    assert life_of(above) < 100


def test_only_the_cracks_above_the_threshold_ever_fail():
    model = changed("weld toe", **PLAIN, initial_size=1, stress_range=lognormal(25, 0.2))
    stress = stats.lognorm(math.sqrt(math.log(1.04)), scale=25 / math.sqrt(1.04))
    failed = march(model.table(Request(np.array([0, 1e6]))))[1]
    assert failed[0] == pytest.approx(stress.sf(63 / math.sqrt(math.pi)), rel=0.01)


def test_one_slope_without_a_threshold_is_paris_at_the_equivalent_range():
    common = {"initial_size": lognormal(0.5, 0.5), "m": 3, "cycles_per_year": 5e6}
    law = {"law": None, "c": 2e-13, "ln_c_sd": 0.5, "weibull_shape": 1}
    model = changed("weld toe", **PLAIN | law | common, stress_range=lognormal(10, 0.2))
    paris = changed(
        "paris",
        **common,
        ln_c={"dist": "normal", "mean": math.log(2e-13), "sd": 0.5},
        stress_range=lognormal(10 * 6 ** (1 / 3), 0.2),
    )
    ours, theirs = (march(each.table(Request(np.arange(0, 31.0, 5))))[1] for each in (model, paris))
    assert ours == pytest.approx(theirs, rel=0.005)


def test_an_equivalent_range_with_a_threshold_is_doubted():
    assert not list(specimen("weld toe").doubts())
    assert [path for path, _ in specimen("weld toe, constant range").doubts()] == [
        ("stress_range",)
    ]
    assert "extrapolated" in next(changed("weld toe", critical_size=25).doubts())[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"law": "air_hihg_ratio"}, "Did you mean 'air_high_ratio'"),
        ({"law": "air_simplified"}, "no `law` supplies ln_c_sd"),
        ({"m": 4}, "Give c too"),
        ({"upper_m": 6, "upper_c": 1e-13}, "flatter"),
        ({"aspect_ratio": None}, "depth over half length"),
        ({"critical_size": 30}, "does not fit the thickness"),
        ({"size_measure": "length"}, "is its depth"),
        ({"surface_crack": None}, "this is required"),
        ({"surface_crack": {"thickness": 25, "width": 200}}, "half the width"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        changed("weld toe", **change)
