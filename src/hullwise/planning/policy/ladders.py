"""A policy: for each member, what each move costs on a ladder of prices on its failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hullwise.arrays import Array
from hullwise.planning.policy.campaigns import Outline, tolls_of
from hullwise.planning.policy.graph import Graph, Single
from hullwise.planning.policy.network import Network
from hullwise.planning.policy.problem import Problem
from hullwise.planning.policy.values import Choices, sweep

# The knobs, which are all 0 for members that act alone. A slice is a curve over the life.
PRICE = slice(0, 6)
"""Raises the logarithm of the price of failure."""
STAGGER = slice(6, 8)
"""The same by a member's place, so that like members need not act alike."""
OTHERS, EXPOSED, FACTOR = slice(8, 10), slice(10, 12), slice(12, 14)
"""The same by the others' outlook, by the risk that they will go on to run, and by the factor."""
LOOK, REPAIR = slice(14, 18), slice(18, 21)
"""Raise the cost of these moves, as a share of it."""
LOOK_OTHERS, LOOK_FACTOR = 21, 22
"""Lower that of a look, by the others' outlook and by the factor."""
HURDLE = slice(23, 26)
"""What the members must gain together, as a share of the cost of looking at all of them."""
PLANNED, UNPLANNED = 26, 27
"""Raise the logarithm of the cost of a campaign, on the calendar and off it."""
KNOBS = 28

_RUNG = 0.3  # of the logarithm of the price
_RUNGS_EACH_WAY = 13
_TABLE_CELLS = 6e7
_NEVER = 1e30


class Table(NamedTuple):
    """Of one kind, at a step at which it has moves."""

    regrets: Single
    """[move, node × rung]: the cost above that of the best move."""
    repairs: Choices
    """[sighting, node, rung]"""
    sighted: Array
    """[sighting, node]: the cost from each sighting on."""
    exposure: Single
    """[node]: the risk that a member will go on to run, over the average member's."""


@dataclass(frozen=True)
class Ladder:
    tables: Sequence[Table | None]
    """By step."""
    rungs: int
    rung: float
    stakes: Array
    """[step, move]: what the move itself costs."""
    weights: Array
    """[step]: a member's part in the system's risk."""
    usual: Array
    """[step]: a member's outlook, on average."""


@dataclass(frozen=True)
class Policy:
    problem: Problem
    graphs: Sequence[Graph]
    outline: Outline
    ladders: Sequence[Ladder]
    knobs: Array
    """[candidate, knob]"""
    networks: Sequence[Network] = ()
    """For each kind, or for none: what a member adds to the gain of a campaign and of each move."""

    @classmethod
    def of(cls, problem: Problem, graphs: Sequence[Graph], outline: Outline, *, tall: bool) -> Self:
        """Unless the ladders are `tall`, they have one rung: the outline's prices."""
        cells = sum(int(each.ends.sum()) * each.kind.permitted.shape[1] for each in graphs)
        reach = int(np.clip(_TABLE_CELLS / cells / 2, 2, _RUNGS_EACH_WAY)) * tall
        ladders = [
            _ladder(
                problem,
                graph,
                outline,
                index,
                reach * (graph.kind.in_system or graph.kind.factor is not None),
            )
            for index, graph in enumerate(graphs)
        ]
        return cls(problem, graphs, outline, ladders, np.zeros((1, KNOBS)))


def _ladder(problem: Problem, graph: Graph, outline: Outline, index: int, reach: int) -> Ladder:
    kind, prices, flow = graph.kind, outline.priced.prices[index], outline.priced.flows[index]
    rung = _RUNG * np.sqrt(_RUNGS_EACH_WAY / max(reach, 1))
    scales = np.exp(rung * np.arange(-reach, reach + 1))
    prior = problem.prior(kind)
    risks = prices.failing * (flow.failing[:, 0] @ prior) + prices.down * (flow.down[:, 0] @ prior)
    to_come = np.cumsum(risks[::-1])[::-1] + 1e-100
    # Moves are priced at every step, so that a campaign off the calendar can prove its worth.
    tolls = np.minimum(tolls_of(problem, outline.calendar, outline.share), _NEVER)
    tables: list[Table | None] = [None] * problem.steps
    for step, values, costs, repairs, sighted in sweep(problem, graph, prices, tolls, scales):
        if len(costs) > 1:
            regrets = np.minimum(costs - costs.min(axis=0), _NEVER).astype(np.float32)
            # The risk that a member runs is the slope of its cost in the price of risk.
            slope = (values[:, reach + 1] - values[:, reach - 1]) / (2 * rung) if reach else 0.0
            exposure = np.clip(slope / to_come[step], 0, 1e6).astype(np.float32)
            tables[step] = Table(regrets.reshape(len(costs), -1), repairs, sighted, exposure)
    looks = [kind.sighting_costs[span].min() for span in kind.spans]
    stakes = np.hstack([np.outer(problem.discount, looks), kind.repair_costs])
    weights = (
        np.maximum(prices.failing - kind.failure_costs, 0.0) * flow.outlook + 1e-100
    ) * kind.in_system
    return Ladder(tables, len(scales), rung, stakes, weights, flow.outlook + 1e-12)
