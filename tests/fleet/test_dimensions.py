from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from hullwise.files.ship_list import read_ship_list
from hullwise.fleet.dimensions import QUANTITIES, dimension_defaults, estimate_dimensions
from hullwise.fleet.ships import Ship
from hullwise.fleet.spellings import ShipType


@pytest.mark.parametrize("kind", ShipType)
def test_less_information_gives_wider_uncertainty(kind):
    given = [{"length": 190.0}, {"gt": 30000.0}, {"dwt": 30000.0}, {"draught": 9.0}, {}]
    found = estimate_dimensions([Ship(type=kind, **sizes) for sizes in given])
    assert (found.length.value[0], found.length.log_sd[0]) == (190, 0)
    assert np.all(np.diff(found.length.log_sd[[0, 1, 2, 4]]) > 0)
    assert found.length.log_sd[3] < found.length.log_sd[4]
    assert found.size_known.tolist() == [True] * 4 + [False]
    assert "length" not in found.estimated(0)
    assert "length" in found.estimated(1)
    assert all(np.isfinite(getattr(found, q).value).all() for q in QUANTITIES)


def test_a_panamax_container_ship_from_its_teu():
    found = estimate_dimensions([Ship(type=ShipType.CONTAINER, teu=4500)])
    assert found.dwt.value[0] == pytest.approx(28.81 * 4500**0.902, rel=0.05)
    assert 250 < found.length.value[0] < 295


@pytest.mark.parametrize("hidden", ["gt", "dwt"])
def test_lengths_of_tankers_in_another_list(shared, hidden):
    """The length law was fitted to the list of 2017."""
    path = shared / "data/fleet/fleets/tankers_2025.csv"
    ships = [s for s in read_ship_list(path, as_of=date(2025, 12, 26)).ships if s.length]
    blind = [replace(ship, length=None, beam=None, **{hidden: None}) for ship in ships]
    length = estimate_dimensions(blind).length
    error = np.abs(np.log(length.value / [ship.length for ship in ships]))
    assert np.median(error) < 0.04
    assert np.mean(error < 1.645 * length.log_sd) > 0.88


def test_no_ships_and_sources():
    assert estimate_dimensions([]).length.value.shape == (0,)
    assert {default.assumed for default in dimension_defaults()} == {True, False}
