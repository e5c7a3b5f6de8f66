import csv

import pytest
from pydantic import ValidationError

from hullwise.deterioration.model import PlateThickness
from hullwise.deterioration.plating import Plating, locations
from hullwise.lifecycle.member_set import MemberSet

DECK = {
    "model": "plating",
    "as_built_thickness": 16,
    "renewal_thickness": 13,
    "location": "Deck ballast",
}
SET = {"deterioration": DECK, "repair": {"model": "replace", "cost": 1}, "failure": {"cost": 9}}


def test_thicknesses_follow_the_esp_code():
    assert Plating(**DECK).plate_thickness() == PlateThickness(16, 13, 16 - 0.75 * 3)
    assert Plating(**DECK, substantial_thickness=13.5).plate_thickness().substantial == 13.5


def test_the_renewal_thickness_is_not_a_failure():
    assert Plating(**DECK).basic.critical_size.cdf(3) < 1e-9


def test_rates_are_those_of_paik(shared):
    with (shared / "data/marine/corrosion_paik2003_tanker_mean_rates.csv").open() as file:
        published = {
            row["location_code"]: float(row["mean_rate_mm_per_year"])
            for row in csv.DictReader(file)
        }
    ours = {source.split()[-1]: rate for rate, source in locations().values() if "2003" in source}
    assert ours == published


def test_an_override_is_used_and_is_no_longer_a_default():
    model = Plating(**DECK, rate=0.3, coating_life=5, critical_size=6)
    assert model.nominal_life({"rate": 0.3, "coating_life": 5}) == 25
    assert model.basic.rate.expectation == 0.3
    assert {each.name for each in model.defaults()} == {"exponent", "substantial_thickness"}


def test_repairs_start_at_the_allowed_wastage_unless_they_say_otherwise():
    options = {"early": {"model": "replace", "cost": 1, "above": 2}, "best": SET["repair"]}
    members = MemberSet(**SET, repair_options=options)
    assert [repair.above for repair in members.repairs] == [3, 2, 3]


def test_the_limit_follows_a_changed_plate():
    data = MemberSet(**SET).model_dump(exclude_unset=True)
    data["deterioration"]["as_built_thickness"] = 17
    assert MemberSet(**data).repair.above == 4


def test_designs_with_other_margins_need_a_stated_limit():
    thicker = {"cost": 1, "deterioration": {"as_built_thickness": 18}}
    with pytest.raises(ValidationError, match="from 3 to 5 mm"):
        MemberSet(**SET, designs={"thicker": thicker})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"renewal_thickness": 16}, "not below the as-built"),
        ({"location": "deck"}, "deck_ballast, deck_cargo"),
        ({"location": "dek_cargo"}, "Did you mean 'deck_cargo'"),
        ({"location": None}, "location or its own rate"),
        ({"exponent": 0.5}, "Give `rate` too"),
        ({"rate": -1}, "negative"),
        ({"critical_size": 17}, "more wastage than"),
        ({"substantial_thickness": 2}, "between 13 and 16"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValidationError, match=message):
        Plating(**DECK | change)


def test_a_wastage_given_as_the_renewal_thickness_is_doubted():
    assert not Plating(**DECK).doubts()
    assert Plating(**DECK | {"renewal_thickness": 3}).doubts()[0][0] == ("renewal_thickness",)
