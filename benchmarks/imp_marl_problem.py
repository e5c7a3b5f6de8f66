"""IMP-MARL as a problem for the product's policy search. All of its odd accounting is here.

A year there is a move, growth, and then the inspection's outcome. So a member's belief at a step
is taken after that year's growth, and a find can be repaired only at the next step.
"""

import numpy as np
from scipy.special import bdtrc, comb

from benchmarks.imp_marl_environment import (
    DATA,
    DISCOUNT,
    FAILURE_COST,
    INSPECT,
    REPAIR,
    REPAIR_COST,
    STEPS,
    charged_risk,
    system_down,
)
from hullwise.planning.policy.controller import Controller
from hullwise.planning.policy.problem import FIRST_ROOT, Kind, Problem, Sighting, Start
from hullwise.planning.policy.rehearsal import Rehearsal

CLEAR, DETECTED = 1, 2
# The solver sees the factor's 80 values in 12 groups, the finest where the cracks are deepest.
GROUPS = [0, 16, 30, 42, 52, 60, 66, 71, 74, 76, 78, 79]


class Part:
    """States are [factor, bin]. One more bin holds the failures of earlier years."""

    def __init__(self, transition, pod, prior, first_age):
        self.matrices = np.pad(transition[first_age:], ((0, 0), (0, 1), (0, 1)))
        self.matrices[:, -2:] = np.eye(len(pod) + 1)[-1]
        fresh, down = np.tile(np.eye(len(pod) + 1)[-2:], len(prior))
        pod = np.tile(np.append(pod, pod[-1]), len(prior))
        self.tilts = np.repeat(np.eye(len(prior)), len(pod) // len(prior), axis=1)
        self.down, self._fresh = down, fresh
        self._likelihoods = np.stack([np.ones(len(pod)), 1 - pod, pod])

    def failing(self, age):
        return self._fresh

    def likelihoods(self, age):
        return self._likelihoods

    def repair_factors(self, age):
        return self._likelihoods[:1]

    def grow(self, weights, age):
        return self._times(weights, self.matrices[age])

    def grow_back(self, values, age):
        return self._times(values, self.matrices[age].T)

    @staticmethod
    def _times(rows, matrix):
        return (rows.reshape(-1, len(matrix)) @ matrix).reshape(rows.shape)


class KOutOfN:
    """The parts count as independent at their marginal chances, whatever the factor."""

    def __init__(self, setting, prior, discount):
        self.setting, self.prior, self.costs = setting, prior, FAILURE_COST * discount

    def of_members(self, down, step=None):
        return system_down(down[0], self.setting.working)

    def of_kinds(self, down, *, loaded):
        parts, spare = self.setting.parts, self.setting.parts - self.setting.working
        p = np.broadcast_to((down[0] @ self.prior)[:, None], down[0].shape)
        deciding = comb(parts - 1, spare) * p**spare * (1 - p) ** (parts - 1 - spare)
        return bdtrc(spare, parts, p), [deciding]


def problem_of(setting, folder=DATA):
    transition, pod, prior, start, repaired = setting.tables(folder)
    if setting.correlated:
        sums = [np.add.reduceat(prior[:, None] * each, GROUPS) for each in (start, repaired)]
        prior = np.add.reduceat(prior, GROUPS)
        start, repaired = (each / prior[:, None] for each in sums)
    discount = DISCOUNT ** np.arange(STEPS)
    starts = [
        Start(Part(transition, pod, prior, age), np.pad(belief, ((0, 0), (0, 1))).reshape(1, -1))
        for age, belief in ((1, start @ transition[0]), (0, repaired))
    ]
    kind = Kind(
        starts=starts,
        roots=np.full(setting.parts, FIRST_ROOT),
        sightings=[Sighting(0), *[Sighting(1, setting.inspection_cost, may_repair=False)] * 2],
        repair_roots=[FIRST_ROOT + 1],
        repair_costs=REPAIR_COST * discount[:, None],
        failed_root=None,
        failure_costs=np.zeros(STEPS),
        permitted=np.ones((STEPS, 3), dtype=bool),
        methods=[0],
        factor=0 if setting.correlated else None,
        in_system=True,
    )
    return Problem(
        kinds=[kind],
        discount=discount,
        campaign_costs=setting.campaign_cost * discount,
        downtime=np.zeros((STEPS, 1)),
        factors=[prior] if setting.correlated else [],
        system=KOutOfN(setting, prior, discount),
    )


class BenchmarkRehearsal(Rehearsal):
    """Draws outcomes from the marginals, and charges risk, as the benchmark does."""

    def __init__(self, policy, lives, rng):
        super().__init__(policy, lives, rng)
        given = policy.graphs[0].given
        self._failed = (given.down + given.failing + 1e-15).astype(np.float32)
        self._failed = self._failed.reshape(-1, self._failed.shape[2])
        self._before = np.zeros(self.nodes[0].shape, dtype=np.float32)

    def _weights(self):
        return self.controller.factors[0].reshape(self.size, -1)

    def before_moves(self, moves):
        self._looked = np.flatnonzero(moves[0] == INSPECT)
        nodes = self.nodes[0].take(self._looked)
        self._grown = self.chances(0, self._failed, nodes, self._looked % self.size)

    def chances(self, index, table, places, lives):
        if not self.problem.factors:
            return table.take(places)
        given = table.reshape(-1, table.shape[-1]).take(places, axis=0)
        return np.einsum("...mf,mf->...m", given, self._weights().take(lives, axis=0))

    def system_risk(self, step):
        nodes = self.nodes[0]
        now = self.chances(0, self._failed, nodes.reshape(len(nodes), -1), np.arange(self.size))
        both = np.stack([self._before, now.reshape(nodes.shape)], axis=1)
        self._before = now.reshape(nodes.shape)
        part, life = np.divmod(self._looked, self.size)
        both.reshape(len(nodes), 2, -1)[part, 1, life] = self._grown
        return charged_risk(*self.problem.system.of_members([both]))


class Agent:
    """The product's policy in the environment. It is told the detections, and nothing else."""

    def __init__(self, policy, episodes):
        self.controller = Controller(policy, episodes.rows.shape[1])

    def actions(self, step):
        self.moves = self.controller.moves(step)[0]
        return self.moves[:, 0]

    def observe(self, step, detected):
        if len(members := np.flatnonzero(self.moves)):
            moves = self.moves.take(members)
            seen = np.where(detected.take(members), DETECTED, CLEAR)
            self.controller.sight(step, 0, members, moves, np.where(moves == REPAIR, 0, seen))
        self.controller.advance(0)
