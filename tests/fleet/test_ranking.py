import math
import random
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from hullwise.files.fleet_settings import read_lifeboat_trees
from hullwise.fleet.dimensions import estimate_dimensions
from hullwise.fleet.ranking import Settings, rank_ships
from hullwise.fleet.risk import nodes
from hullwise.fleet.ships import CoatingGrade, Gauging, PastInspection, Ship
from hullwise.fleet.spellings import ShipType

TODAY = date(2025, 12, 1)
SETTINGS = Settings(read_lifeboat_trees(None)[0])
CODES = [*SETTINGS.parameters.inspection.codes, "07105", "02199"]
AREAS = [None, "deck", "ballast tanks", "side shell", "tank top", "engine room"]
BULKER = Ship(type=ShipType.BULK, year_built=2003, length=200, dwt=60_000, flag="MT")


def ranked(*ships, as_of=TODAY):
    """In the order given."""
    found = rank_ships([replace(s, row=k) for k, s in enumerate(ships, 1)], as_of, SETTINGS).ships
    return sorted(found, key=lambda each: each.ship.row)


def day(rng):
    return TODAY - timedelta(rng.randrange(1500))


def bad_inspection(rng):
    return rng.choice(
        [
            PastInspection(day(rng), "paris", rng.randint(1, 20), detained=rng.random() < 0.5),
            PastInspection(day(rng), "paris", 2, tuple(rng.sample(CODES, 2)), False),
            PastInspection(day(rng), "paris", 1, (rng.choice(CODES),), follow_up=True),
            PastInspection(day(rng), coating_grades=(CoatingGrade(rng.choice(AREAS), "poor"),)),
            PastInspection(day(rng), coating_grades=(CoatingGrade(rng.choice(AREAS), "fair"),)),
        ]
    )


def clean_inspection(rng):
    return PastInspection(day(rng), "paris", 0, detained=False)


def gauged(wastage, area="deck", on=TODAY):
    return PastInspection(on, "survey", gaugings=(Gauging(area, wastage),))


def with_(ship, *inspections):
    return replace(ship, inspections=(*ship.inspections, *inspections))


def any_ship(rng):
    def maybe(value):
        return value if rng.random() < 0.6 else None

    def gauging(rng):
        return gauged(rng.uniform(0, 4), rng.choice(AREAS), day(rng))

    history = rng.choices([bad_inspection, clean_inspection, gauging], k=rng.randrange(5))
    return Ship(
        type=rng.choice(list(ShipType)),
        year_built=rng.randint(1965, 2020),
        length=maybe(rng.uniform(25, 400)),
        flag=maybe(rng.choice(["NO", "TG", "PA", "MN"])),
        owner_changes=maybe(rng.randrange(7)),
        trade_area=maybe(rng.choice(["north atlantic", "baltic", "tropics"])),
        cargo=maybe(rng.choice(["coal", "grain"])),
        port_calls=maybe(rng.uniform(0, 400)),
        time_in_ballast=maybe(rng.random()),
        free_fall_lifeboats=maybe(1),
        davit_liferafts=maybe(2),
        past_deficiencies=rng.choice([None, None, 0, 9]),
        inspections=tuple(make(rng) for make in history),
    )


def trades(ship, rng):
    order = ["sheltered", "mediterranean", "worldwide", "north sea", "north atlantic"]
    return [replace(ship, trade_area=order[k]) for k in sorted(rng.sample(range(5), 2))]


def readings(ship, rng):
    low, area, on = rng.uniform(0, 5), rng.choice(AREAS), day(rng)
    return [with_(ship, gauged(wastage, area, on)) for wastage in (low, low + rng.uniform(0, 5))]


def between(field, better, worse):
    return lambda ship, _: [replace(ship, **{field: value}) for value in (better, worse)]


BETTER_AND_WORSE = {
    "age": lambda s, rng: [s, replace(s, year_built=s.year_built - rng.randint(1, 9))],
    "trade": trades,
    "bad finding": lambda s, rng: [s, with_(s, bad_inspection(rng))],
    "clean inspection": lambda s, rng: [with_(s, clean_inspection(rng)), s],
    "no wastage found": lambda s, rng: [with_(s, gauged(0, rng.choice(AREAS))), s],
    "deeper reading": readings,
    "cargo": between("cargo", "grain", "coal"),
    "flag": between("flag", "NO", "TG"),
    "class": between("class_performance", "high", "low"),
    "company": between("company_performance", "high", "low"),
    "owners": between("owner_changes", 1, 4),
    "port calls": between("port_calls", 20, 200),
    "ballast": between("time_in_ballast", 0.1, 0.6),
    "detentions": between("past_detentions", 0, 3),
}


def figures(ships):
    return np.array([(ship.failure_probability, ship.risk) for ship in ships])


@pytest.mark.parametrize("change", BETTER_AND_WORSE)
def test_the_worse_ship_is_never_the_safer(change):
    rng = random.Random(change)
    pairs = [BETTER_AND_WORSE[change](any_ship(rng), rng) for _ in range(250)]
    found = figures(ranked(*(ship for pair in pairs for ship in pair)))
    better, worse = found[::2], found[1::2]
    assert (worse >= better).all()
    assert (worse[:, 1] > better[:, 1]).mean() > 0.6


def test_risk_never_falls_as_the_days_pass():
    rng = random.Random(0)
    ships = [replace(any_ship(rng), flag=None) for _ in range(200)]
    found = [figures(ranked(*ships, as_of=TODAY + timedelta(days))) for days in (0, 40, 400, 4000)]
    assert (np.diff(found, axis=0) >= 0).all()


def test_the_parts_add_up_and_a_ship_does_not_depend_on_the_list():
    rng = random.Random(1)
    ships = [any_ship(rng) for _ in range(200)]
    found = ranked(*ships)
    for each in found:
        assert sum(each.risk_by_cause.values()) == pytest.approx(each.risk, rel=2e-5)
        assert 0 < each.risk_low <= each.risk <= each.risk_high
        assert each.inspect and 0 < each.failure_probability < 1
    assert figures(ranked(*ships[:7])) == pytest.approx(figures(found[:7]), rel=2e-6)


@pytest.mark.parametrize(
    "field", ["year_built", "length", "trade_area", "flag", "cargo", "persons"]
)
def test_what_is_unknown_widens_the_range(field):
    known = replace(BULKER, year_built=2011, trade_area="worldwide", cargo="cement", persons=22)
    known = replace(known, flag="MT", class_society="DNV", company_performance="medium")
    # At the length that would be estimated, so that only the knowledge of it differs.
    known = replace(
        known, length=float(estimate_dimensions([replace(known, length=None)]).length.value[0])
    )
    full, short = ranked(known, replace(known, **{field: None}))
    assert short.risk_high / short.risk_low > full.risk_high / full.risk_low
    assert {*short.unknown, *short.estimated} > {*full.unknown, *full.estimated}


def test_an_unknown_word_warns_and_counts_as_not_given():
    odd = replace(BULKER, row=7, trade_area="nort atlantik", cargo="moon rock")
    ranking = rank_ships([with_(odd, gauged(2, "lazarette"))], TODAY, SETTINGS)
    text = " ".join(map(str, ranking.warnings))
    assert all(word in text for word in ("line 7", "north atlantic", "moon rock", "lazarette"))
    odd_words, none = ranked(odd, BULKER)
    assert odd_words.risk == none.risk


def test_a_partly_modelled_ship_is_never_safer_than_a_modelled_twin():
    kinds = [ShipType.CONTAINER, ShipType.GENERAL_CARGO, ShipType.BULK, ShipType.OIL_TANKER]
    for other in (kind for kind in ShipType if kind.hull is None):
        *modelled, partly = ranked(*(replace(BULKER, type=kind) for kind in (*kinds, other)))
        assert partly.failure_probability >= max(each.failure_probability for each in modelled)
        assert "hull girder" in partly.not_modelled and partly.hull is None
        assert partly.risk_by_cause["not_modelled"] > 0 and "Partly modelled" in partly.reasons[-1]
        assert not any(each.not_modelled for each in modelled)


def test_a_finding_sends_the_surveyor_to_its_place():
    def found(code):
        return with_(BULKER, PastInspection(TODAY, "paris", 1, (code,), False))

    plain, tanks, stools, boats = ranked(BULKER, found("02107"), found("02116"), found("11101"))
    assert "topside and double bottom tanks (wastage)" in set(tanks.inspect) - set(plain.inspect)
    assert "bulkhead stools (cracks)" in stools.inspect
    assert stools.hull.cracks["bulkhead_cracks"] > 2 * plain.hull.cracks["bulkhead_cracks"]
    assert boats.launch_failure["davit_lifeboats"] > 1.3 * plain.launch_failure["davit_lifeboats"]


def test_wastage_and_coating_follow_their_laws_by_hand():
    ship = replace(BULKER, flag=None, year_built=None, date_built=TODAY - timedelta(5844))
    before, after, share = ranked(
        ship,
        with_(ship, gauged(3.0)),
        with_(ship, PastInspection(TODAY, gaugings=(Gauging("main deck", None, 0.2),))),
    )
    expected = 0.07 * (16 - 8) ** (2 / 3) + 0.08 * (16 - 9) ** (2 / 3)
    assert before.hull.wastage[0] == pytest.approx(expected, rel=2e-3)
    assert before.hull.coating_breakdown[0] == pytest.approx([1, 1], abs=0.01)
    assert before.hull.coating_breakdown[2][0] == pytest.approx(0.005 * 20 ** (16 / 12), rel=2e-3)
    assert after.hull.wastage[0] == pytest.approx(0.8 * 3 + 0.2 * expected, rel=2e-3)
    reading = 0.2 * share.hull.thickness[0]
    assert share.hull.wastage[0] == pytest.approx(0.8 * reading + 0.2 * expected, rel=5e-3)
    assert after.hull.wastage[1:] == before.hull.wastage[1:]


def test_consequences_by_hand():
    tanker = Ship(type=ShipType.OIL_TANKER, year_built=2010, length=250, dwt=110_000, persons=24)
    (found,) = ranked(tanker)
    by_hand = {
        "ship": 6.77e6 * math.exp(0.008 * 250),
        "cargo": 600 * 0.55 * 110_000,
        "lives": 3e6 * 0.25 * 24,
        "spill": 51_432 * (0.57 * 110_000) ** 0.728,
    }
    assert found.consequences == pytest.approx(by_hand, rel=5e-3)
    hull = found.risk - found.risk_by_cause["life_saving"]
    assert hull == pytest.approx(found.failure_probability * sum(by_hand.values()), rel=1e-4)


def test_a_ferrys_life_saving_risk_by_hand():
    ferry = Ship(type=ShipType.PASSENGER, year_built=2005, gt=20_000, davit_lifeboats=4)
    for persons in (200, 2000):
        (found,) = ranked(replace(ferry, persons=persons))
        deaths = found.launch_failure["davit_lifeboats"] * (1e-3 * 0.15 * persons + 4 * 4 * 1e-3)
        assert found.risk_by_cause["life_saving"] == pytest.approx(3e6 * deaths, rel=5e-3)


@pytest.mark.parametrize("slope", [0.5, 1.0, 1.5])
def test_the_nodes_integrate_a_lognormal_risk(slope):
    mean = np.exp(slope * nodes.SCORES) @ nodes.SCORE_WEIGHTS
    assert mean == pytest.approx(math.exp(slope**2 / 2), rel=0.005)
