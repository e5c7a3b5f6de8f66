import numpy as np
import pytest

from hullwise.fleet.risk import surfaces
from hullwise.fleet.risk.parameter_tables import HULLS
from hullwise.fleet.risk.parameters import default_parameters
from hullwise.fleet.risk.sections import generic_ship, utilisations
from hullwise.hull.girder import Girder
from hullwise.hull.ultimate import ultimate_moments

GIVEN = default_parameters()


@pytest.mark.parametrize("kind", HULLS)
def test_a_shipped_surface_is_that_of_a_rule_sized_section(kind):
    hull, surface = GIVEN.hulls[kind], surfaces.shipped_surfaces()[kind]
    assert surface.fingerprint == surfaces.fingerprint(hull, GIVEN.scantlings), "run fleet surfaces"
    assert surface.mean_error.max() < 0.03 and surface.worst_error.max() < 0.1  # SAFEPEC's own

    length = float(surface.lengths[-2])
    section, ship = (
        surface.section(kind, length, hull, GIVEN.scantlings),
        generic_ship(length, hull),
    )
    assert max(utilisations(section, ship).values()) == pytest.approx(1 / 1.05, rel=0.005)

    girder, shares = Girder.of(section), np.random.default_rng(7).uniform(0, 0.3, (8, 5))
    exact = np.array(ultimate_moments(girder, shares * girder.group_means(girder.thickness)))
    unit = ship.still_water_moments().hogging + ship.wave_moments().hogging
    assert unit * np.array(surface.moments(np.array(length), shares)) == pytest.approx(
        exact, rel=0.03
    )


def test_other_scantlings_are_fitted_anew_and_a_margin_makes_them_stronger(monkeypatch):
    for name, count in (("LENGTHS", 3), ("RANDOM_STATES", 12), ("HELD_OUT_STATES", 5)):
        monkeypatch.setattr(surfaces, name, count)
    kind = "general cargo ship"
    hull = GIVEN.hulls[kind].model_copy(update={"lengths": (80, 110)})
    fitted = surfaces.surface_for(kind, hull, GIVEN.scantlings.model_copy(update={"margin": 1.26}))
    size, new = np.array(100.0), np.zeros(5)
    gain = (
        fitted.moments(size, new).sagging
        / surfaces.shipped_surfaces()[kind].moments(size, new).sagging
    )
    assert 1.1 < gain < 1.35 and 0 < fitted.worst_error.max() < 0.1
