from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from hullwise.errors import InputError
from hullwise.files.fit_data import read_growth
from hullwise.inspection.fitting.paris import Specimen, fit_paris

SIZES = np.array([1.0, 2, 4, 9, 20])


def exact(ln_c, stress=80.0, m=3.2, factor=1.12):
    """The closed form of the Paris law."""
    q = 1 - m / 2
    cycles = (SIZES**q - 1) / q / (np.exp(ln_c) * (factor * stress * np.sqrt(np.pi)) ** m)
    return Specimen(str(ln_c), cycles, SIZES, np.full(5, stress), np.full(5, factor))


def test_exact_records_give_their_constants_at_any_stress():
    fit = fit_paris([exact(-30.3, 60), exact(-30, 80), exact(-29.7, 120)])
    assert fit.model["m"] == 3.2
    assert fit.model["ln_c"] == pytest.approx({"dist": "normal", "mean": -30, "sd": 0.3})


def test_a_reading_without_growth_keeps_its_cycles():
    fit = fit_paris([replace(exact(-30), size=np.array([1.0, 2, 1.9, 9, 20]))])
    assert fit.model == {"model": "paris", "m": 3.2, "ln_c": -30}
    assert "no larger than an earlier one" in fit.warnings[0].message


def test_virkler_half_predicts_the_other_half(shared):
    specimens, _ = read_growth(shared / "data/marine/crack_virkler_68.csv", stress_range=48.28)
    assert len(specimens) == 68

    def covered(order):
        """By the printed model alone."""
        model = fit_paris([specimens[i] for i in order[:34]], width=152.4).model

        def intensity(a):
            return 48.28 * np.sqrt(np.pi * a / np.cos(np.pi * a / 152.4))

        ln_life = np.log(quad(lambda a: intensity(a) ** -model["m"], 9, 49.8)[0])
        lives = np.log([specimens[i].cycles[-1] for i in order[34:]])
        scores = (ln_life - lives - model["ln_c"]["mean"]) / model["ln_c"]["sd"]
        return np.mean(abs(scores) < 1.645)

    rng = np.random.default_rng(0)
    assert np.mean([covered(rng.permutation(68)) for _ in range(40)]) == pytest.approx(
        0.9, abs=0.03
    )


def test_records_that_fix_no_law():
    good = exact(-30)
    ends = Specimen(
        "a", good.cycles[::4], SIZES[::4], good.stress_range[::4], good.geometry_factor[::4]
    )
    assert fit_paris([ends], m=3.2).model["ln_c"] == -30
    for specimen, width, message in [
        (ends, None, "Give it with --m"),
        (replace(good, size=SIZES[::-1]), None, "no crack grows"),
        (replace(good, cycles=SIZES**2), None, "does not follow a Paris law"),
        (good, 40, "too long for a panel"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_paris([specimen], width=width)
