import re
from typing import get_args

import numpy as np
import pytest

from hullwise import Change, InputError
from hullwise.deterioration.registry import AnyDeterioration
from hullwise.planning.variations import main_inputs_of, varied
from tests.deterioration.specimens import SPECIMENS
from tests.planning.small_units import small_case, welds

PLATE = SPECIMENS["plating"]
LIFE_NAMES = {"crack": "fatigue life", "corrosion": "corrosion life", None: "damage life"}


def test_a_wildcard_reaches_names_with_dots_and_spaces_and_leaves_the_case_alone():
    names = "frame 1", "frame 1.2", "deck [aft].repair"
    case = small_case(member_sets={name: welds() for name in names})

    def costs(path):
        changed = varied(case, Change(path, factor=3))
        return [each.repair.cost for each in changed.member_sets.values()]

    assert costs("member_sets.*.repair.cost") == [1500, 1500, 1500]
    assert costs("member_sets.frame*.repair.cost") == [1500, 1500, 500]
    assert costs("member_sets.frame 1.repair.cost") == [1500, 500, 500]
    assert costs("member_sets.frame 1.2.repair.cost") == [500, 1500, 500]
    assert costs("member_sets.*[aft].repair.repair.cost") == [500, 500, 1500]
    assert case == small_case(member_sets={name: welds() for name in names})


@pytest.mark.parametrize(
    "life",
    [
        7,
        {"dist": "normal", "mean": 10, "sd": 2},
        {"dist": "lognormal", "mean": 10, "cov": 0.3},
        {"dist": "weibull", "mean": 10, "shape": 2},
        {"dist": "uniform", "min": 4, "max": 9},
    ],
)
def test_a_factor_scales_every_quantile_and_a_value_moves_the_mean(life):
    model = welds()["deterioration"] | {"initiation_life": life}
    case = small_case(member_sets={"w": welds(deterioration=model)})

    def after(**change):
        changed = varied(case, Change("member_sets.w.deterioration.initiation_life", **change))
        return changed.member_sets["w"].deterioration.initiation_life

    before = case.member_sets["w"].deterioration.initiation_life.from_normal([-2, 0, 3])
    assert after(factor=2.5).from_normal([-2, 0, 3]) == pytest.approx(2.5 * before)
    assert after(value=20).expectation == pytest.approx(20)


def test_the_specimens_cover_every_model():
    models = get_args(get_args(AnyDeterioration)[0])
    names = {get_args(model.model_fields["model"].annotation)[0] for model in models}
    assert names == {each["model"] for each in SPECIMENS.values()}


class Draws:
    def __init__(self):
        self.rng = np.random.default_rng(0)

    def __call__(self, quantity, count):
        return quantity.from_normal(self.rng.standard_normal(count))


BY_STRESS = SPECIMENS["sn_fatigue"] | {"fatigue_life": None, "extreme_stress_range": 200}


@pytest.mark.parametrize("given", [*SPECIMENS.values(), BY_STRESS], ids=[*SPECIMENS, "by stress"])
def test_with_twice_the_life_each_damage_takes_twice_as_long_and_no_other_does(given):
    case = small_case(member_sets={"w": welds(deterioration=given)})
    model = case.member_sets["w"].deterioration
    usual = model.sizes(model.draw(Draws(), 20, 10), np.array(9.9))
    for place, damage in enumerate(model.damages):
        slow = varied(case, Change(LIFE_NAMES[damage.kind], 2)).member_sets["w"].deterioration
        members = slow.draw(Draws(), 20, 20)
        for index, sizes in enumerate(usual):
            age = np.array(19.8 if index == place else 9.9)
            assert slow.sizes(members, age)[index] == pytest.approx(sizes, rel=2e-3)
        assert usual[place].max() > 0


@pytest.mark.parametrize(
    "pod",
    [
        {"model": "exponential", "scale": 2, "threshold": 1},
        {"model": "log_logistic", "median": 2, "slope": 1.5},
        {"model": "logistic", "median": 2, "scale": 0.5},
        {"model": "threshold", "size": {"dist": "normal", "mean": 2, "sd": 0.5}},
        {"model": "table", "sizes": [1, 4], "probabilities": [0.1, 0.9]},
    ],
)
def test_twice_the_pod_finds_damage_of_half_the_size(pod):
    members = welds(access={"m": {"pod": pod}})
    case = small_case(methods={"m": {"cost": 1, "pod": pod}}, member_sets={"w": members})
    better, sizes = varied(case, Change("pod", 2)), np.array([0.5, 1.5, 3])
    for curve in (better.methods["m"].pod, better.method_on("w", "m").pod):
        assert curve.chances(sizes / 2)[0] == pytest.approx(case.methods["m"].pod.chances(sizes)[0])


def test_a_constant_pod_doubles_its_odds():
    case = small_case(methods={"m": {"cost": 1, "pod": {"model": "constant", "probability": 0.8}}})
    assert varied(case, Change("PoD", 2)).methods["m"].pod.probability == pytest.approx(8 / 9)


def test_named_probabilities_stop_at_one():
    defects = [{"size": 2, "probability": 0.6}, {"size": 3, "probability": 0.2}]
    members = welds(
        deterioration=welds()["deterioration"] | {"initial_defects": defects},
        failure={"cost": 1, "catastrophe": {"probability": 0.7, "cost": 9}},
    )
    changes = Change("initial defects", 2), Change("catastrophe probability", 2)
    changed = varied(small_case(member_sets={"w": members}), *changes).member_sets["w"]
    shares = [each.probability for each in changed.deterioration.initial_defects]
    assert shares == pytest.approx([0.75, 0.25])
    assert changed.failure.catastrophe.probability == 1


def test_designs_follow_a_key_that_they_take_from_their_set():
    designs = {
        "thick": {"cost": 5, "deterioration": {"critical_size": 30}},
        "ground": {"cost": 5, "deterioration": {"propagation_life": 9}},
    }
    case = small_case(member_sets={"w": welds(designs=designs)})
    changed = varied(case, Change("member_sets.w.deterioration.propagation_life", 2))
    assert [m.propagation_life.mean for m in changed.member_sets["w"].models] == [8, 8, 9]
    longer = varied(case, Change("fatigue life", 2))
    assert [m.propagation_life.mean for m in longer.member_sets["w"].models] == [8, 8, 18]


def test_the_repair_limit_follows_a_changed_plate_and_the_clock_a_changed_rate():
    case = small_case(member_sets={"w": welds(deterioration=PLATE)})
    thicker = varied(case, Change("member_sets.w.deterioration.as_built_thickness", value=14))
    assert thicker.member_sets["w"].repair.above == 4.5
    assert varied(case, Change("repair threshold", 0.5)).member_sets["w"].repair.above == 1.25
    assert varied(case, Change("discount_rate", value=1)).clock.discount[1] == 0.5


def test_only_the_main_inputs_that_the_case_has_are_offered():
    costs = [f"{part} cost" for part in ("campaign", "inspection", "repair", "failure")]
    assert main_inputs_of(small_case()) == ["fatigue life", "PoD", *costs]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (Change("member_sets.weld.repair.cost", 2), "Did you mean 'welds'?"),
        (Change("member_sets.*.repair.cots", 2), "Did you mean 'cost'?"),
        (Change("member_sets.*.deterioration.rates", 2), "Did you mean 'rate'?"),
        (Change("fatige life", 2), "Did you mean 'fatigue life'?"),
        (Change("", 2), "unknown key"),
        (Change("member_sets.welds.repair", 2), "Add one of its keys"),
        (Change("member_sets.welds.failure.catastrophe.cost", 2), "has no 'cost'"),
        (Change("member_sets.*.target.annual_pf", 2), "Give values"),
        (Change("member_sets.*.deterioration.rate", 2), "left to its default"),
        (Change("member_sets.welds.repair.cost", value=-1), "welds.repair.cost: -1 is out of"),
        (Change("service_life", value=8.5), "multiple"),
        (Change("target", 2), "the case has none"),
        (Change("PoD", value=0.9), "takes a factor"),
        (Change("fatigue life", 0), "takes a factor"),
        (Change("campaigns.cost", -1), "negative"),
        (Change("campaigns.cost", float("nan")), "finite"),
        (Change("campaigns.cost", 2, 3), "a factor or a value"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_change_that_cannot_be_made_says_why(change, words):
    case = small_case(member_sets={"welds": welds(), "deck": welds(deterioration=PLATE)})
    with pytest.raises(InputError, match=re.escape(words)):
        varied(case, change)
