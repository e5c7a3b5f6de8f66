import numpy as np
import pytest

from hullwise.hull.assessment import assess
from hullwise.hull.collapse import annual_collapse_probability, either_mode
from hullwise.hull.condition import condition_of
from hullwise.hull.girder import Girder
from hullwise.hull.members import GROUPS
from hullwise.hull.wastage import wastage
from tests.hull.sections import changed, example


def tanker(**keys):
    return changed(example("tanker"), **{"corrosion": {}} | keys)


def test_wastage_formula():
    assert wastage([2, 5, 13], rate=0.3, coating_life=5, exponent=2 / 3) == pytest.approx(
        [0, 0, 1.2]
    )
    assert wastage(4, rate=[-1, 1], coating_life=-3).tolist() == [0, 4]


def test_gauged_members_keep_their_loss_and_the_rest_take_the_mean_of_their_group():
    readings = [("deck", 12), ("deck", 11), ("deck stringer", 11), ("keel", 17.4)]
    gaugings = [{"plate": name, "thickness": thickness} for name, thickness in readings]
    gaugings.append({"plate": "inner side", "part": "web", "thickness": 10.5, "as_built": 11})
    section = tanker(
        age=12, gaugings=gaugings, corrosion={"side": {"rate": 0.1, "coating_life": 5}}
    )
    loss = condition_of(section, Girder.of(section)).loss
    by_name = dict(zip((plate.name for plate in section.plates), loss, strict=True))
    deck = (14.1 * 1.5 + 2 * 3) / 16.1
    assert by_name["deck"] == pytest.approx([1.5, deck, deck], rel=1e-3)
    assert by_name["deck stringer"][0] == 3
    assert by_name["bottom"] == pytest.approx(0)
    assert by_name["centre girder"] == pytest.approx(0.5)
    assert by_name["sheer strake"] == pytest.approx(0.7)


def test_the_curve_against_age_matches_plain_monte_carlo():
    section = example("tanker")
    result = assess(section)
    curve, rng = result.collapse, np.random.default_rng(3)
    assert curve.ages.tolist() == list(range(26))
    assert (np.diff(curve.annual_pf) >= -1e-20).all()
    assert curve.annual_pf[0] == pytest.approx(either_mode(result.annual_pf), rel=0.05)
    states = np.empty((400_000, 5))
    for index, group in enumerate(GROUPS):
        model, (u, v) = section.corrosion[group], rng.standard_normal((2, len(states)))
        exposure = np.maximum(20 - model.coating_life.from_normal(v), 0)
        states[:, index] = model.rate.from_normal(u) * exposure
    expected = annual_collapse_probability(states, curve.surface, result.loads).mean()
    assert curve.annual_pf[20] == pytest.approx(expected, rel=0.03)
    assert not result.warnings


def test_after_gaugings_a_ship_goes_on_at_its_own_rate():
    gaugings = [{"plate": "deck", "thickness": 11.75}]
    slow = {"deck": {"rate": 0.01, "coating_life": 5}}
    curve = assess(tanker(age=12.5, gaugings=gaugings, corrosion=slow)).collapse
    assert curve.ages[:2].tolist() == [12.5, 13]
    for index, loss in ((0, 1.25), (-1, 2.5)):
        direct = either_mode(assess(tanker(), wastage=[loss, 0, 0, 0, 0]).annual_pf)
        assert curve.annual_pf[index] == pytest.approx(direct, rel=0.05)


def test_corrosion_beyond_the_surface_is_warned_of():
    result = assess(tanker(corrosion={"deck": {"rate": 0.5, "coating_life": 0}}))
    assert "first at age 14" in str(result.warnings[0])


def test_modulus_check_by_hand():
    def checks(section, **keys):
        return {check.name: check for check in assess(section, **keys).checks}

    least = (10.75 - 1.26**1.5) * 174**2 * 32.2 * 1.5e-6
    assert checks(tanker())["deck modulus"].required == pytest.approx(least)
    worn = checks(tanker(), wastage=5)["deck modulus"]
    assert worn.required == pytest.approx(0.9 * least)
    assert not worn.passed

    plates = [
        plate.model_dump() | {"yield_stress": 355 if plate.group == "deck" else 235}
        for plate in example("tanker").plates
    ]
    heavy = {"still_water": {"hogging": 1e6, "sagging": 2e6}, "sea_area_factor": 0.5}
    found = checks(tanker(plates=plates, loads=heavy))
    assert found["bottom modulus"].required == pytest.approx(3_501_700 / 175e3)
    assert found["deck modulus"].required == pytest.approx(0.72 * 3_501_700 / 175e3)
    assert found["ultimate sagging"].required == pytest.approx(1.1 * (2e6 + 1.26 * 1_501_700))
    assert found["ultimate hogging"].required == pytest.approx(1.21 * (1e6 + 1.26 * 1_383_384))


def test_s11a_checks_are_on_net_scantlings():
    ship = example("tanker").ship.model_dump()
    ship |= {"rule": "S11A", "draught": 11, "waterplane_coefficient": 0.9, "bow_flare": 1}
    plates = [plate.model_dump() | {"corrosion_addition": 2} for plate in example("tanker").plates]
    loads = {key: {"hogging": 1e6, "sagging": 0.9e6} for key in ("still_water", "wave")}
    section = tanker(ship=ship, plates=plates, loads=loads)
    deck, _, inertia, _, sagging = assess(section).checks
    net = assess(section, wastage=1).strength
    assert (deck.offered, sagging.offered) == pytest.approx(
        (net.deck_modulus, net.ultimate_moment.sagging)
    )
    assert deck.required == pytest.approx(2e3 * 1.24 / 235, rel=1e-5)
    assert inertia.required == pytest.approx(1.55 * 174 * 0.2)


def test_a_value_that_the_user_gives_is_not_listed_as_a_default():
    names = [default.name for default in assess(tanker(loads={"weibull_shape": 0.9})).defaults]
    assert "loads.weibull_shape" not in names
    assert {"loads.hogging_share", "loads.still_water.sagging"} <= set(names)
