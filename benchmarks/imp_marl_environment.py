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


class Beliefs:
    """Every belief [factor, bin] met so far. One depends only on the history since a repair."""

    START, REPAIRED = 0, 1
    UNSEEN, CLEAR, DETECTED = range(3)

    def __init__(self, setting, folder=DATA):
        self.transition, self.pod, self.prior, start, repaired = setting.tables(folder)
        self.beliefs, self.ages = [], []
        self.children = np.zeros((0, 3), dtype=np.intp)
        self.failed, self.detection = np.zeros((2, 0, len(self.prior)))
        self._add([start, repaired], [0, 0])

    def _add(self, beliefs, ages):
        first, pairs = len(self.beliefs), zip(beliefs, ages, strict=True)
        self.beliefs += beliefs
        self.ages += ages
        if len(self.beliefs) > len(self.children):
            more = ((0, len(self.beliefs)), (0, 0))
            self.children = np.pad(self.children, more, constant_values=-1)
            self.failed, self.detection = np.pad(self.failed, more), np.pad(self.detection, more)
        for node, (belief, age) in enumerate(pairs, first):
            self.failed[node] = belief[:, -1]
            self.detection[node] = belief @ (self.transition[age] @ self.pod)
        return np.arange(first, len(self.beliefs))

    def after(self, nodes, outcomes):
        """The beliefs one year on."""
        keys = nodes * 3 + outcomes
        if len(new := np.unique(keys[self.children.take(keys) < 0])):
            grown, ages = [], []
            for node, outcome in zip(*np.divmod(new, 3), strict=True):
                belief = self.beliefs[node] @ self.transition[self.ages[node]]
                if outcome != self.UNSEEN:
                    belief *= self.pod if outcome == self.DETECTED else 1 - self.pod
                    belief /= np.maximum(belief.sum(axis=1, keepdims=True), 1e-300)
                grown.append(belief)
                ages.append(self.ages[node] + 1)
            added = self._add(grown, ages)
            self.children.put(new, added)
        return self.children.take(keys)


class Episodes:
    def __init__(self, setting, beliefs, count):
        self.setting, self.beliefs = setting, beliefs
        self.nodes = np.full((setting.parts, count), Beliefs.START)
        self.weights = np.tile(beliefs.prior, (count, 1))
        self.failed = self._marginal(self.nodes)

    def _marginal(self, nodes):
        return np.einsum("pef,ef->pe", self.beliefs.failed.take(nodes, axis=0), self.weights)

    def step(self, actions, uniforms):
        """The year's costs, not discounted, and the detections. A uniform of 1 forces one."""
        setting, beliefs = self.setting, self.beliefs
        looked = np.nonzero(actions == INSPECT)
        weights, given = self.weights[looked[1]], beliefs.detection[self.nodes[looked]]
        chance = np.vecdot(given, weights)
        found = (uniforms[looked] >= 1 - chance) & (chance >= 1e-5)
        unseen = beliefs.after(self.nodes[looked], Beliefs.UNSEEN)
        grown = np.vecdot(beliefs.failed[unseen], weights)

        outcomes = np.full(actions.shape, Beliefs.UNSEEN)
        outcomes[looked] = np.where(found, Beliefs.DETECTED, Beliefs.CLEAR)
        self.nodes = np.where(
            actions == REPAIR, Beliefs.REPAIRED, beliefs.after(self.nodes, outcomes)
        )
        if setting.correlated:
            likelihoods = np.where(found[:, None], given, 1 - given)
            for part in np.unique(looked[0]):
                own = slice(*np.searchsorted(looked[0], [part, part + 1]))
                self.weights[looked[1][own]] *= likelihoods[own]
            self.weights /= self.weights.sum(axis=1, keepdims=True)

        before, self.failed = self.failed, self._marginal(self.nodes)
        after = self.failed.copy()
        after[looked] = grown
        risk = charged_risk(*system_down(np.stack([before, after], axis=1), setting.working))
        costs = FAILURE_COST * risk + setting.campaign_cost * actions.any(axis=0)
        costs += np.array([0, setting.inspection_cost, REPAIR_COST])[actions].sum(axis=0)
        return costs, outcomes == Beliefs.DETECTED


def play(setting, agent_for, count, rng, folder=DATA):
    """The discounted cost of each of `count` episodes.

    `agent_for(episodes)` gives an agent with `actions(step)` and `observe(step, detected)`.
    """
    totals, batch = [], max(min(25_000 // setting.parts, 2500), 1)
    for first in range(0, count, batch):
        size = min(batch, count - first)
        episodes = Episodes(setting, Beliefs(setting, folder), size)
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
        self.detected = np.zeros(episodes.nodes.shape, dtype=bool)

    def actions(self, step):
        actions = np.full(self.detected.shape, NOTHING)
        if step and step % self.interval == 0:
            riskiest = np.argsort(-self.episodes.failed, axis=0, kind="stable")[: self.number]
            np.put_along_axis(actions, riskiest, INSPECT, axis=0)
        return np.where(self.detected, REPAIR, actions)

    def observe(self, step, detected):
        self.detected = detected
