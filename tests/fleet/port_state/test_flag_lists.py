import csv
from datetime import date

import pytest

from hullwise.errors import InputError
from hullwise.files.performance_lists import read_class_list, read_flag_list
from hullwise.fleet.port_state.flag_lists import FlagStanding, excess_factor, published_flag_list
from hullwise.fleet.port_state.rules import published_rules

TODAY = date(2025, 12, 1)


@pytest.mark.parametrize("kind", ["flag", "class"])
@pytest.mark.parametrize("inspections", [60, 61, 500])
def test_each_detention_raises_the_excess_factor(kind, inspections):
    yardstick = published_rules().yardsticks[kind]
    factors = [excess_factor(inspections, d, yardstick) for d in range(inspections + 1)]
    assert factors == sorted(set(factors))


def test_the_lists_held_are_the_published_ones(shared):
    path = shared / "data/fleet/rules/paris_wgb_lists.csv"
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    for period in {row["period"] for row in rows}:
        day = date(int(period[-4:]) + 1, 7, 1)
        held, warnings = published_flag_list("paris", day)
        assert not warnings
        assert held == read_flag_list(path, as_of=day)[0]
        assert len(held) == sum(row["period"] == period for row in rows)


def test_lists_are_dated():
    assert published_flag_list("paris", date(2025, 7, 1))[0]["PW"] == FlagStanding(
        "black", "medium"
    )
    assert published_flag_list("paris", date(2022, 7, 1))[0]["PW"].list == "grey"
    assert "ran out" in str(published_flag_list("paris", date(2026, 7, 1))[1][0])
    assert published_flag_list("tokyo", TODAY)[0] is None


def test_a_published_list_overrides_the_formula(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(
        "flag,inspections,detentions,list\nPoland,46,0,White\nEgypt,36,0,\nTogo,,,black\n"
    )
    assert read_flag_list(path, as_of=TODAY)[0] == {
        "PL": FlagStanding("white"),
        "EG": FlagStanding("grey"),
        "TG": FlagStanding("black"),
    }
    path.write_text("flag,list\nPoland,white\nPL,black\n")
    with pytest.raises(InputError, match=r"line 3.*listed above"):
        read_flag_list(path, as_of=TODAY)


def test_class_list(shared):
    path = shared / "data/fleet/rules/paris_ro_performance_2014_2016.csv"
    levels, _ = read_class_list(path, as_of=TODAY)
    assert [levels[name] for name in ("DNV", "NK", "PRS", "VRS")] == [
        "high",
        "high",
        "medium",
        "low",
    ]
