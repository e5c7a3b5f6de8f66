"""A policy, and the policy at work on a batch of lives.

Each member has tables of what each move costs, for a ladder of prices on its failure. It reads
them at the rung that the other members and the shared factor call for, and a campaign is held
where the members together gain more than it costs.

Arrays over members are [member, candidate, life]: several settings of the knobs run side by side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.campaigns import Outline, tolls_of
from hullwise.planning.policy.graph import Graph
from hullwise.planning.policy.problem import Problem
from hullwise.planning.policy.values import Choices, sweep

Single = NDArray[np.float32]

# The knobs. All are 0 for members that act alone. A slice is a curve over the life.
PRICE, LOOK, REPAIR, STAGGER = slice(0, 6), slice(6, 10), slice(10, 13), slice(13, 15)
OTHERS, FACTOR, LOOK_OTHERS, PLANNED, UNPLANNED = range(15, 20)
KNOBS = 20

_RUNG = 0.3  # of the logarithm of the price
_RUNGS_EACH_WAY = 13
_TABLE_CELLS = 4e7
_FLOOR = 1e-12


@dataclass(frozen=True)
class _Tables:
    regrets: list[Single | None]
    """By step, [move, node × rung]: the cost above that of the best move. None without moves."""
    repairs: list[Choices]
    """By step, [sighting, node, rung]."""
    rungs: int
    rung: float
    stakes: Array
    """[step, move]: what the move itself costs."""
    weights: Array
    """[step]: a member's share in the system's risk, for each unit of its outlook."""
    usual: Array
    """[step]: a member's outlook, on average."""


@dataclass(frozen=True)
class Policy:
    problem: Problem
    graphs: Sequence[Graph]
    outline: Outline
    tables: Sequence[_Tables]
    knobs: Array
    """[candidate, knob]"""

    @classmethod
    def of(
        cls, problem: Problem, graphs: Sequence[Graph], outline: Outline, *, ladder: bool
    ) -> Self:
        """Without a `ladder`, members read their tables at the outline's prices only."""
        tables = [_tables(problem, graphs, outline, index, ladder) for index in range(len(graphs))]
        return cls(problem, graphs, outline, tables, np.zeros((1, KNOBS)))


def _tables(
    problem: Problem, graphs: Sequence[Graph], outline: Outline, index: int, ladder: bool
) -> _Tables:
    graph, prices = graphs[index], outline.priced.prices[index]
    kind, reach = graph.kind, 0
    if ladder and (kind.in_system or kind.factor is not None):
        cells = sum(int(each.ends.sum()) * each.kind.permitted.shape[1] for each in graphs)
        reach = int(np.clip(_TABLE_CELLS / cells / 2, 2, _RUNGS_EACH_WAY))
    rung = _RUNG * np.sqrt(_RUNGS_EACH_WAY / max(reach, 1))
    scales = np.exp(rung * np.arange(-reach, reach + 1))
    # Moves are priced at every step, so that a campaign off the calendar can prove its worth.
    tolls = np.minimum(tolls_of(problem, outline.calendar, outline.share), 1e200)
    regrets: list[Single | None] = []
    repairs = []
    for stage in sweep(problem, graph, prices, tolls, scales):
        above = np.minimum(stage.costs - stage.costs.min(axis=0), 1e30).astype(np.float32)
        regrets.append(above.reshape(len(above), -1) if len(above) > 1 else None)
        repairs.append(stage.repairs)
    looks = [kind.sighting_costs[span].min() for span in kind.spans]
    stakes = np.hstack([np.outer(problem.discount, looks), kind.repair_costs])
    weights = np.maximum(prices.failing - kind.failure_costs, 0.0) + _FLOOR * prices.failing.max()
    usual = outline.priced.flows[index].outlook
    return _Tables(regrets[::-1], repairs[::-1], len(scales), rung, stakes, weights, usual)


class Controller:
    """At each step, ask for the `moves`; then tell it what is sighted, and what fails."""

    def __init__(self, policy: Policy, lives: int) -> None:
        self.policy, self.problem = policy, policy.problem
        self.shape = len(policy.knobs), lives
        kinds = self.problem.kinds
        self.nodes = [np.tile(kind.roots[:, None, None], (1, *self.shape)) for kind in kinds]
        """Once a step's sightings are told, sighting × the graph's nodes + node."""
        self.factors = [np.tile(prior, (*self.shape, 1)) for prior in self.problem.factors]
        """[candidate, life, value]: what is believed of each shared factor."""
        self._rungs: list[IntArray | None] = []
        self._outlooks = [graph.outlook.astype(np.float32) for graph in policy.graphs]
        self._means = [graph.mean_outlook.astype(np.float32) for graph in policy.graphs]

    def _knob(self, which: slice | int, step: int) -> Single:
        """[candidate, 1]"""
        points = self.policy.knobs[:, which].reshape(self.shape[0], -1)
        place = step / max(self.problem.steps - 1, 1) * (points.shape[1] - 1)
        shares = np.maximum(1 - np.abs(np.arange(points.shape[1]) - place), 0.0)
        return np.asarray(points @ shares, dtype=np.float32)[:, None]

    def moves(self, step: int) -> list[Choices]:
        problem, tables = self.problem, self.policy.tables
        moves = [np.zeros(nodes.shape, dtype=np.int8) for nodes in self.nodes]
        if all(each.regrets[step] is None for each in tables):
            return moves
        self._rungs, gains = [], np.zeros(self.shape)
        for index, (rungs, others) in enumerate(self._context(step)):
            self._rungs.append(rungs)
            if (regrets := tables[index].regrets[step]) is None:
                continue
            nodes, looks = self.nodes[index], problem.kinds[index].looks
            at = nodes if rungs is None else nodes * tables[index].rungs + rungs
            waiting = least = regrets[0].take(at)
            bias = self._knob(LOOK, step) - self._knob(LOOK_OTHERS, step) * others
            biases = [bias] * looks + [self._knob(REPAIR, step)] * (len(regrets) - looks - 1)
            for move, bias in enumerate(biases, 1):
                regret = regrets[move].take(at)
                regret += bias * np.float32(tables[index].stakes[step, move])
                np.putmask(moves[index], regret < least, move)
                least = np.minimum(least, regret)
            gains += (waiting - least).sum(axis=0)
        if problem.campaign_costs[step]:
            knob = PLANNED if step in self.policy.outline.calendar else UNPLANNED
            held = gains > problem.campaign_costs[step] * np.exp(self._knob(knob, step))
            moves = [each * held for each in moves]
        return moves

    def _context(self, step: int) -> list[tuple[IntArray | None, Single | np.float32]]:
        """For each kind: its members' rungs, and how much worse than usual the others stand."""
        kinds, tables = self.problem.kinds, self.policy.tables
        rises, shares = {}, {}
        for index, kind in enumerate(kinds):
            if tables[index].rungs == 1:
                continue
            outlook = self._means[index].take(self.nodes[index])
            places = np.linspace(-1, 1, kind.count, dtype=np.float32)[:, None, None] * (
                kind.count > 1
            )
            rises[index] = self._knob(PRICE, step) + self._knob(STAGGER, step) * places
            if kind.factor is not None:
                believed = self.factors[kind.factor].astype(np.float32)
                given = self._outlooks[index].take(self.nodes[index], axis=0)
                alone, outlook = outlook, np.einsum("mclf,clf->mcl", given, believed)
                news = np.log((outlook + _FLOOR) / (alone + _FLOOR))
                rises[index] = rises[index] + self._knob(FACTOR, step) * news
            if kind.in_system:
                shares[index] = outlook
        usual = sum(
            tables[i].weights[step] * tables[i].usual[step] * kinds[i].count for i in shares
        )
        for index, outlook in shares.items():
            outlook *= np.float32(min(tables[index].weights[step] / (usual + 1e-300), 1e20))
        total = sum(each.sum(axis=0) for each in shares.values())
        context: list[tuple[IntArray | None, Single | np.float32]] = []
        for index, each in enumerate(tables):
            rungs, others = None, np.float32(0)
            if index in shares:
                own = float(each.weights[step] * each.usual[step] / (usual + 1e-300))
                others = np.log((np.abs(total - shares[index]) + 0.02) / np.float32(1.02 - own))
            if index in rises:
                rise = (rises[index] + self._knob(OTHERS, step) * others) / np.float32(each.rung)
                rungs = np.clip(rise + each.rungs / 2, 0, each.rungs - 1).astype(np.intp)
                rungs = np.broadcast_to(rungs, self.nodes[index].shape)
            context.append((rungs, others))
        return context

    def sight(
        self, step: int, index: int, members: IntArray, moves: Choices, sightings: IntArray
    ) -> IntArray:
        """Takes in what the kind's `members` (flat) that had `moves` showed: 0 without a look.

        Gives what is done to each: 0 for nothing, or 1 + the repair.
        """
        graph, nodes = self.policy.graphs[index], self.nodes[index].reshape(-1)
        kind, before, rungs = graph.kind, nodes[members], self._rungs[index]
        rung = 0 if rungs is None else rungs.reshape(-1)[members]
        chosen = self.policy.tables[index].repairs[step][sightings, before, rung]
        repairs = np.maximum(chosen, moves - kind.looks).astype(np.intp)
        after = sightings * graph.nodes + before
        if kind.factor is not None:
            self._learn(kind.factor, members, graph.log_sighted.take(after, axis=0))
        nodes[members] = np.where(repairs, np.array([0, *kind.repair_roots])[repairs], after)
        return repairs

    def advance(self, index: int, failed: IntArray | None = None) -> None:
        """One step on. `failed` (flat) are the kind's members whose failure is noticed."""
        graph, nodes = self.policy.graphs[index], self.nodes[index]
        kind = graph.kind
        self.nodes[index] = graph.following.take(nodes)
        if failed is None:
            return
        self.nodes[index].reshape(-1)[failed] = kind.failed_root
        if kind.factor is not None:
            failing = graph.given.failing.reshape(-1, graph.outlook.shape[1]).take(nodes.ravel(), 0)
            chances = 1 - failing
            chances[failed] = failing[failed]
            self._learn(kind.factor, np.arange(nodes.size), np.log(chances + 1e-30))

    def _learn(self, factor: int, members: IntArray, log_likelihoods: Array | Single) -> None:
        believed = self.factors[factor].reshape(-1, log_likelihoods.shape[1])
        lives, count = len(believed), len(members)
        adding = csc_array((np.ones(count), members % lives, np.arange(count + 1)), (lives, count))
        logs = adding @ log_likelihoods
        believed *= np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-100
        believed /= believed.sum(axis=1, keepdims=True)
