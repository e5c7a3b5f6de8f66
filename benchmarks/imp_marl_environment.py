"""IMP-MARL's k-out-of-n environments (Leroy et al. 2023), for many episodes at once.

Written from their rules, and apart from the product: it shares no code with the solver that it
scores. Arrays over parts are [part, episode]. All figures are costs, so lower is better.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "imp-marl"
STEPS, DISCOUNT = 30, 0.95
REPAIR_COST, FAILURE_COST = 20.0, 10_000.0
NOTHING, INSPECT, REPAIR = range(3)


@dataclass(frozen=True)
class Setting:
    parts: int
    working: int
    correlated: bool = False
    campaign: bool = False

    @property
    def inspection_cost(self):
        return 0.2 if self.campaign else 1.0

    @property
    def campaign_cost(self):
        return 5.0 if self.campaign else 0.0

    def tables(self, folder):
        """Growth, the PoD, the factor's weights, and the beliefs at the start and after repair."""
        data = np.load(folder / "k_out_of_n.npz")
        if self.correlated:
            beliefs = data["alpha_prior"], data["initial_given_alpha"], data["repaired_given_alpha"]
        else:
            beliefs = np.ones(1), data["initial"][None], data["initial"][None]
        return data["transition"], data["pod"], *beliefs


def system_down(chances, working):
    """The chance that fewer than `working` of the independent parts [part, ...] work."""
    counts = np.zeros((len(chances) - working + 2, *chances.shape[1:]), dtype=chances.dtype)
    counts[0] = 1.0
    for chance in chances:
        moved = counts[:-1] * chance
        counts[:-1] -= moved
        counts[1:] += moved
    return counts[-1]


def charged_risk(before, after):
    """A year in which the system's failure chance falls is charged all that remains of it."""
    return np.where(after >= before, after - before, after)


class Episodes:
    """Parts with the same history since their last repair share one belief [factor, bin]."""

    def __init__(self, setting, count, folder=DATA):
        self.setting = setting
        self.transition, self.pod, prior, start, self.repaired = setting.tables(folder)
        self.beliefs, self.ages = start[None], np.zeros(1, dtype=int)
        self.rows = np.zeros((setting.parts, count), dtype=int)
        self.weights = np.tile(prior, (count, 1))
        self.failed = self._marginal(self.beliefs[..., -1])

    def _marginal(self, given):
        """[part, episode], from [row, factor]."""
        given = np.ascontiguousarray(given)
        return np.array([np.vecdot(given.take(rows, axis=0), self.weights) for rows in self.rows])

    def step(self, actions, uniforms):
        """The year's costs, not discounted, and the detections. A uniform of 1 forces one."""
        setting, grown = self.setting, np.empty_like(self.beliefs)
        for age in np.unique(self.ages):
            own = slice(*np.searchsorted(self.ages, [age, age + 1]))
            np.matmul(self.beliefs[own], self.transition[age], out=grown[own])
        detection, unseen = grown @ self.pod, grown[..., -1].copy()
        looked, found = actions == INSPECT, np.zeros(actions.shape, dtype=bool)
        weights, as_grown = self.weights.copy(), np.zeros(actions.shape)
        for part in range(setting.parts):
            own = np.flatnonzero(looked[part])
            given, held = detection[self.rows[part, own]], self.weights[own]
            chance = np.vecdot(given, held)
            found[part, own] = (uniforms[part, own] >= 1 - chance) & (chance >= 1e-5)
            as_grown[part, own] = np.vecdot(unseen[self.rows[part, own]], held)
            weights[own] *= np.where(found[part, own, None], given, 1 - given)
        self.weights = weights / weights.sum(axis=1, keepdims=True)
        self._update(grown, actions, found)

        before, self.failed = self.failed, self._marginal(self.beliefs[..., -1])
        after = np.where(looked, as_grown, self.failed)
        risk = charged_risk(*system_down(np.stack([before, after], axis=1), setting.working))
        costs = FAILURE_COST * risk + setting.campaign_cost * actions.any(axis=0)
        costs += np.array([0, setting.inspection_cost, REPAIR_COST])[actions].sum(axis=0)
        return costs, found

    def _update(self, grown, actions, found):
        """The rows stay in order of age."""
        keys = np.where(actions == REPAIR, -1, self.rows * 3 + (actions == INSPECT) + found)
        keys, self.rows = np.unique(keys, return_inverse=True)
        rows, outcomes = np.divmod(keys, 3)
        self.beliefs, self.ages = grown[rows], self.ages[rows] + 1
        seen = np.flatnonzero(outcomes)
        weighed = self.beliefs[seen] * np.array([1 - self.pod, self.pod])[outcomes[seen] - 1, None]
        self.beliefs[seen] = weighed / np.maximum(weighed.sum(axis=2, keepdims=True), 1e-300)
        if keys[0] < 0:
            self.beliefs[0], self.ages[0] = self.repaired, 0


def play(setting, agent_for, count, rng, folder=DATA):
    """The discounted cost of each of `count` episodes.

    `agent_for(episodes)` gives an agent with `actions(step)` and `observe(step, detected)`.
    """
    totals, batch = [], max(100_000 // setting.parts, 1)
    for first in range(0, count, batch):
        size = min(batch, count - first)
        episodes = Episodes(setting, size, folder)
        agent, total = agent_for(episodes), np.zeros(size)
        for step in range(STEPS):
            costs, detected = episodes.step(agent.actions(step), rng.random((setting.parts, size)))
            agent.observe(step, detected)
            total += DISCOUNT**step * costs
        totals.append(total)
    return np.concatenate(totals)


class Heuristic:
    """The published rule: inspect the riskiest parts at an interval, and repair what is found."""

    def __init__(self, episodes, interval, number):
        self.episodes, self.interval, self.number = episodes, interval, number
        self.detected = np.zeros(episodes.rows.shape, dtype=bool)

    def actions(self, step):
        actions = np.full(self.detected.shape, NOTHING)
        if step and step % self.interval == 0:
            riskiest = np.argsort(-self.episodes.failed, axis=0, kind="stable")[: self.number]
            np.put_along_axis(actions, riskiest, INSPECT, axis=0)
        return np.where(self.detected, REPAIR, actions)

    def observe(self, step, detected):
        self.detected = detected
