"""Expected points and windows are worked from the regimes' tables."""

from dataclasses import replace
from datetime import date
from itertools import product

import pytest

from hullwise.fleet.port_state.flag_lists import FlagStanding
from hullwise.fleet.port_state.profiles import risk_profiles
from hullwise.fleet.ships import PastInspection, Ship
from hullwise.fleet.spellings import ShipType

TODAY = date(2025, 12, 1)


def visit(day, deficiencies=0, detained=False, authority=None):
    return PastInspection(date.fromisoformat(day), authority, deficiencies, detained=detained)


BEST = Ship(
    type=ShipType.CONTAINER,
    year_built=2020,
    flag="NO",
    flag_audited=True,
    class_performance="high",
    class_recognised=True,
    company_performance="high",
    inspections=(visit("2025-01-31", 5),),
)
LISTS = {
    "NO": FlagStanding("white"),
    "TG": FlagStanding("black", "medium"),
    "CM": FlagStanding("black", "very high"),
}
OLD_BULKER = {"type": ShipType.BULK, "year_built": 2000}
TWICE = (visit("2024-01-01", 6, True), visit("2025-01-31", 9, True))


def profile(regime="paris", as_of=TODAY, **changes):
    return risk_profiles([replace(BEST, **changes)], regime, as_of, flag_list=LISTS).ships[0]


@pytest.mark.parametrize(
    ("changes", "paris", "tokyo"),
    [
        ({}, ("low", 0), ("low", 0)),
        (OLD_BULKER, ("low", 3), ("low", 3)),
        ({"flag": "FJ"}, ("standard", 0), ("standard", 0)),
        ({"flag_audited": False}, ("standard", 0), ("standard", 0)),
        ({"inspections": (visit("2025-01-31", 6),)}, ("standard", 0), ("standard", 1)),
        ({"inspections": (visit("2022-11-30"),)}, ("standard", 0), ("standard", 0)),
        ({"inspections": TWICE}, ("standard", 1), ("standard", 2)),
        ({"past_detentions": 3}, ("standard", 1), ("standard", 1)),
        (OLD_BULKER | {"flag": "TG"}, ("standard", 4), ("high", 4)),
        (OLD_BULKER | {"flag": "CM"}, ("high", 5), ("high", 4)),
        (OLD_BULKER | {"company_performance": "very low"}, ("high", 5), ("high", 5)),
        (OLD_BULKER | {"class_performance": "low"}, ("standard", 4), ("high", 4)),
    ],
)
def test_points_and_profile(changes, paris, tokyo):
    for regime, expected in (("paris", paris), ("tokyo", tokyo)):
        found = profile(regime, **changes)
        assert (found.profile, found.points) == expected
        assert found.possible == (expected[0],)


@pytest.mark.parametrize(
    ("day", "priority"),
    [("2025-11-29", "none"), ("2025-11-30", "II"), ("2026-01-31", "II"), ("2026-02-01", "I")],
)
def test_window_and_priority(day, priority):
    found = profile(as_of=date.fromisoformat(day), flag="TG")
    assert (found.window, found.priority) == ((date(2025, 11, 30), date(2026, 1, 31)), priority)


def test_factors_and_expanded_inspections():
    assert profile(overriding_factor=True).priority == "I"
    assert profile(unexpected_factor=True).priority == "II"
    assert profile(inspections=(visit("2025-08-01", 9, True),)).priority == "II"
    assert profile(inspections=()).priority is None
    assert profile(inspections=(), past_inspections=0).priority == "I"
    assert (profile().expanded, profile(**OLD_BULKER).expanded) == (False, True)


def test_each_regime_counts_its_own_inspections():
    made = (visit("2025-01-31", authority="tokyo"), visit("2025-06-01", authority="survey"))
    assert profile("paris", inspections=made).window is None
    assert profile("tokyo", inspections=made).window == (date(2025, 10, 31), date(2026, 7, 31))


def test_the_twelfth_year():
    assert "age" in profile(year_built=2013).unknown
    assert profile(year_built=2013, date_built=date(2013, 11, 30)).points == 1
    assert profile(year_built=2013, date_built=date(2013, 12, 1)).points == 0


@pytest.mark.parametrize("regime", ["paris", "tokyo"])
def test_forgetting_a_fact_keeps_the_true_profile_possible(regime):
    choices = {
        "type": (ShipType.BULK, ShipType.CONTAINER),
        "year_built": (2000, 2020),
        "flag": tuple(LISTS),
        "company_performance": ("high", "low"),
        "class_performance": ("high", "low"),
        "inspections": (BEST.inspections, TWICE),
    }
    for values in product(*choices.values()):
        facts = dict(zip(choices, values, strict=True))
        for name in facts:
            forgotten = profile(regime, **facts | {name: getattr(Ship(), name)})
            assert profile(regime, **facts).profile in forgotten.possible


def test_too_little_gives_no_profile():
    assert risk_profiles([Ship(type=ShipType.BULK)], "paris", TODAY).ships[0].profile is None


@pytest.mark.parametrize(("day", "warned"), [(date(2027, 7, 5), False), (date(2027, 7, 6), True)])
def test_the_change_of_2027(day, warned):
    warnings = risk_profiles([BEST], "paris", day).warnings
    assert any("new table" in warning.message for warning in warnings) == warned
