"""The benchmark's environments against the original's own output, and the solver in them."""

import csv
import json

import numpy as np
import pytest

from benchmarks.imp_marl import published, score
from benchmarks.imp_marl_environment import DISCOUNT, INSPECT, STEPS, Episodes, Heuristic, Setting


@pytest.fixture
def folder(shared):
    return shared / "data" / "imp-marl"


@pytest.mark.parametrize("number", range(8))
def test_replay_traces(folder, number):
    trace = json.loads((folder / "reference" / "replay_traces_k_out_of_n.json").read_text())[number]
    episodes = Episodes(
        Setting(trace["n"], trace["k"], trace["correlated"], trace["campaign"]), 1, folder
    )
    for step in trace["steps"]:
        forcing = np.array([[float(bool(each))] for each in step["detected"]])
        cost, _ = episodes.step(np.array(step["actions"])[:, None], forcing)
        assert cost[0] == pytest.approx(step["cost_undiscounted"], abs=1e-9)
        assert episodes.failed[:, 0] == pytest.approx(step["pf_after"], rel=1e-9, abs=1e-18)


@pytest.mark.parametrize("number", range(20))
def test_published_heuristic_scores(folder, number):
    """Up to 10 parts, with the original's own random numbers. Beyond, within the sampling error."""
    with (folder / "reference" / "heuristics_measured.csv").open() as file:
        row = list(csv.DictReader(file))[number]
    setting = Setting(
        int(row["n"]), int(row["k"]), row["environment"] == "correlated", row["campaign"] == "1"
    )
    interval, inspected = int(row["interval"]), int(row["inspected"])
    count = 2000 if setting.parts <= 10 else 200
    uniforms = np.random.RandomState(0).random_sample((count, (STEPS - 1) // interval, inspected))
    episodes, totals = Episodes(setting, count, folder), np.zeros(count)
    rule = Heuristic(episodes, interval, inspected)
    for step in range(STEPS):
        actions, drawn = rule.actions(step), np.zeros((count, setting.parts))
        if (actions == INSPECT).any():
            drawn[actions.T == INSPECT] = uniforms[:, step // interval - 1].ravel()
        costs, detected = episodes.step(actions, drawn.T)
        rule.observe(step, detected)
        totals += DISCOUNT**step * costs
    tolerance = 1e-6 if count == 2000 else 3 * totals.std() / count**0.5
    assert totals.mean() == pytest.approx(float(row["published_cost"]), abs=tolerance)


def test_the_single_component(folder):
    """A point-based solver reaches 19.244, and the best periodic rule 22.69."""
    result = score(Setting(1, 1), episodes=30_000, folder=folder)
    assert result["cost"] == pytest.approx(19.244, abs=3 * result["standard_error"])


def test_a_short_search_beats_the_heuristic(folder):
    setting = Setting(3, 2, correlated=True)
    result = score(setting, episodes=2000, effort=4e6, folder=folder)
    assert (
        result["cost"] + 3 * result["standard_error"]
        < published(folder)[setting]["published_heuristic"]
    )
