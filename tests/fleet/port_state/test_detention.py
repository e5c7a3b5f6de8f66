import json
from datetime import date

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from hullwise.errors import InputError
from hullwise.files.detention_model_file import read_detention_model, write_detention_model
from hullwise.fleet.port_state.backtest import backtest, caught
from hullwise.fleet.port_state.detention_fit import fit_detention_model
from hullwise.fleet.port_state.detention_model import detention_probabilities
from hullwise.fleet.port_state.records import Records, auc, gives_away_the_outcome
from hullwise.fleet.ships import Ship

TODAY = date(2025, 7, 1)


@pytest.fixture(scope="module")
def records():
    """Drawn from a known law. The flag TV has two inspections, both detentions."""
    rng, n = np.random.default_rng(1), 20_000
    flag = rng.choice(["NO", "PA", "TG"], n, p=[0.45, 0.45, 0.1]).astype(object)
    age = rng.uniform(0, 40, n)
    detained = rng.random(n) < expit(-4.5 + 0.07 * age + (flag == "TG"))
    flag[:2], detained[:2] = "TV", True
    return Records(detained, {"flag": flag, "age": age}, 738_000 + np.arange(n) // 50)


@pytest.fixture(scope="module")
def model(records):
    return fit_detention_model(records)


def chances(model, *ships):
    return detention_probabilities(model, ships, TODAY).probability


def test_it_recovers_the_law(model):
    found = chances(model, Ship(flag="NO", year_built=2005), Ship(flag="TG", year_built=1995))
    assert found == pytest.approx(expit([-4.5 + 1.4, -4.5 + 2.1 + 1]), rel=0.15)


def test_a_rare_flag_stays_near_the_mean(model):
    rare, unseen = chances(model, *(Ship(flag=x, year_built=2005) for x in ("TV", "FJ")))
    assert unseen < rare < 0.25


def test_a_ship_of_which_nothing_is_known_is_average(model, records):
    result = detention_probabilities(model, [Ship()], TODAY)
    assert result.probability[0] == pytest.approx(records.detained.mean(), rel=0.05)
    assert len(result.warnings) == 2


def test_bands_are_told_from_ages(records):
    bands = np.searchsorted([5, 15, 25], records.predictors["age"]) + 1.0
    banded = Records(records.detained, {"age_band": bands})
    ships = Ship(year_built=2023), Ship(year_built=1990)
    found = chances(fit_detention_model(banded, {"age_band": [5, 15, 25]}), *ships)
    assert found == pytest.approx([records.detained[bands == k].mean() for k in (1, 4)], rel=0.15)
    without = detention_probabilities(fit_detention_model(banded), ships, TODAY)
    assert "--age-bands" in without.warnings[0].message


def test_the_model_file(model, tmp_path):
    write_detention_model(path := tmp_path / "m.json", model)
    assert read_detention_model(path) == model
    data = json.loads(path.read_text())
    data["effects"][1]["knots"].reverse()
    for text, message in (
        (json.dumps(data), "must rise"),
        (json.dumps(data | {"format": 2}), "format"),
        ("[" * 100_000, "not valid JSON"),
        ("{}", "not a detention model"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            read_detention_model(path)


def test_measures_with_ties(records):
    score = records.predictors["age"].round()
    assert auc(records.detained, score) == pytest.approx(roc_auc_score(records.detained, score))
    detained = np.array([1, 1, 0, 0, 0, 0, 0, 0, 1, 1], dtype=bool)
    assert caught(detained, np.array([9.0, 5, 5, 5, 5, 1, 1, 1, 1, 1]), 0.2) == (1 + 1 / 4) / 4


def test_the_future_does_not_reach_the_fit(records):
    few = records.part(slice(2990))
    result = backtest(few)
    assert result.trained_on == 1950  # the day that the cut falls in goes to the test whole
    flipped = np.concatenate([few.detained[:1950], ~few.detained[1950:]])
    again = backtest(Records(flipped, few.predictors, few.days))
    assert again.rankings[0].auc == pytest.approx(1 - result.rankings[0].auc)


def test_leaks_are_found_in_the_data(records):
    y = records.detained
    for leak in (y * 3.0, ~y * 1.0, np.where(y, "x", None)):
        assert gives_away_the_outcome(leak, y) > 0.99
    for honest in (records.predictors["age"], np.arange(len(y)).astype(str).astype(object)):
        assert gives_away_the_outcome(honest, y) is None
