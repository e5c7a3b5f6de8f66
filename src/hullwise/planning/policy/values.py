"""One member on its own: its best moves under given prices, and what then becomes of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.graph import TINY, Graph
from hullwise.planning.policy.problem import Problem

Choices = NDArray[np.int8]


@dataclass(frozen=True)
class Prices:
    """By step: what a member pays for failing in it, and for lying failed through it."""

    failing: Array
    down: Array


class Stage(NamedTuple):
    """One step of the backward sweep. The last axis is that of the scales on the prices."""

    step: int
    values: Array
    """[node, scale]: the cost from here on."""
    costs: Array
    """[move, node, scale]: the same after each move, without this step's toll."""
    repairs: Choices
    """[sighting, node, scale]: 0 for none, or 1 + the repair that follows the sighting."""
    sighted: Array
    """[sighting, node]: the cost from each sighting on, at the middle scale."""


def sweep(
    problem: Problem, graph: Graph, prices: Prices, tolls: Array, scales: Array
) -> Iterator[Stage]:
    """Last step first. A member pays a step's toll for any move; an infinite one allows none."""
    kind, values = graph.kind, np.zeros((graph.nodes, len(scales)))
    must = np.array([each.must_repair for each in kind.sightings])
    barred = np.array([not each.may_repair for each in kind.sightings])
    for step in range(problem.steps - 1, -1, -1):
        permitted, end = kind.permitted[step], graph.ends[step]
        acting = tolls[step] < np.inf and permitted[1:].any()
        at = slice(None if acting else 1), slice(end)
        failing = graph.mean.failing[at][..., None]
        left = values.take(graph.following[at], axis=0)
        left += graph.leaning[at][..., None] * (values.take(graph.beside[at], axis=0) - left)
        if kind.failed_root is not None:
            left += failing * (values[kind.failed_root] - left)
        risk = failing * prices.failing[step]
        if prices.down[step]:
            risk += graph.mean.down[at][..., None] * prices.down[step]
        left += risk * scales
        repairs = np.zeros(left.shape, dtype=np.int8)
        if not acting:
            values = left[0]
            yield Stage(step, values, left, repairs, left[..., 0])
            continue
        costs = np.empty((len(permitted), end, len(scales)))
        costs[0] = left[0]
        left[must] = np.inf
        for index, root in enumerate(kind.repair_roots):
            paid = graph.repair_factors[index, :, :end, None] * kind.repair_costs[step, index]
            repaired = paid + costs[0, root]
            costs[1 + kind.looks + index] = repaired[0]
            repaired[barred] = np.inf
            repairs[repaired < left] = 1 + index
            np.minimum(left, repaired, out=left)
        repairs[0] = 0
        left += (kind.sighting_costs * problem.discount[step])[:, None, None]
        sighted = left[..., len(scales) // 2].copy()
        left *= graph.mean.sighted[at][..., None]
        for look, method in enumerate(kind.methods, 1):
            costs[look] = left[kind.spans[look]].sum(axis=0)
            costs[look] += problem.downtime[step, method] / kind.count
        idle = np.flatnonzero(graph.idle[: graph.ends[0]])
        resting = costs[0, idle]
        costs[~permitted], costs[1:, idle] = np.inf, np.inf
        costs[0, idle] = resting
        values = np.minimum(costs[0], costs[1:].min(axis=0) + tolls[step])
        yield Stage(step, values, costs, repairs, sighted)


def least_cost(problem: Problem, graph: Graph, prices: Prices, tolls: Array) -> float:
    """Of all the kind's members, at these prices."""
    for stage in sweep(problem, graph, prices, tolls, np.ones(1)):
        values = stage.values
    return float(values[graph.kind.roots].sum())


@dataclass(frozen=True)
class Flow:
    """What is expected of a member, by [step, row, factor]. Row 0 is the kind's average member."""

    spending: float
    """Of the whole kind: looks, repairs and tolls."""
    failing: Array
    down: Array
    hazard: Array
    """[step, row]: the chance of failure of a member that is sound and has had no repair."""
    uses: Array
    """[step, move]: how many members get it."""
    outlook: Array
    """[step]: the average member's, before its move."""


def flow(problem: Problem, graph: Graph, prices: Prices, tolls: Array, starts: Array) -> Flow:
    """Follows the best moves from `starts` [root, row]."""
    kind, prior, given = graph.kind, problem.prior(graph.kind), graph.given
    stages = list(sweep(problem, graph, prices, tolls, np.ones(1)))[::-1]
    looks = np.array([each.look for each in kind.sightings])
    nodes: IntArray = np.flatnonzero(starts.any(axis=1))
    # Axes: node, account (all members; those never repaired or renewed), row, factor.
    mass: Array = starts[nodes, None, :, None] * np.ones((2, 1, len(prior)))
    renewal = np.array([1.0, 0.0])[:, None, None]
    failing, down, there = np.zeros((3, problem.steps, 2, starts.shape[1], len(prior)))
    uses, outlook, spending = np.zeros(kind.permitted.shape), np.zeros(problem.steps), 0.0
    for step, stage in enumerate(stages):
        costs, weight = stage.costs[:, nodes, 0], mass[:, 0, 0] * prior
        costs[1:] += tolls[step]
        moves = costs.argmin(axis=0)
        uses[step] = np.bincount(moves, weight.sum(axis=1), len(uses[step])) * kind.count
        outlook[step] = np.vdot(weight, graph.outlook[nodes])
        sighting: IntArray = np.zeros(len(nodes), dtype=np.intp)
        if moves.any():
            sighting, index = np.argwhere(looks[:, None] == moves * (moves <= kind.looks)).T
            nodes, moves = nodes[index], moves[index]
            mass = mass[index] * given.sighted[sighting, nodes][:, None, None]
            share = mass[:, 0, 0] @ prior * kind.count
            repair = np.maximum(stage.repairs[sighting, nodes, 0], moves - kind.looks)
            mended = np.flatnonzero(repair)
            which = repair[mended] - 1
            factors = graph.repair_factors[which, sighting[mended], nodes[mended]]
            spending += share[mended] @ (factors * kind.repair_costs[step, which])
            spending += share @ kind.sighting_costs[sighting] * problem.discount[step]
            spending += uses[step, 1:].sum() * tolls[step]
            nodes[mended], sighting[mended] = np.array(kind.repair_roots)[which], 0
            mass[mended] *= renewal
        failed = mass * given.failing[sighting, nodes][:, None, None]
        failing[step], there[step] = failed.sum(axis=0), mass.sum(axis=0)
        down[step] = (mass * given.down[sighting, nodes][:, None, None]).sum(axis=0)
        nodes = graph.following[sighting, nodes]
        if kind.failed_root is not None:
            nodes = np.append(nodes, kind.failed_root)
            mass = np.concatenate([mass - failed, [failing[step] * renewal]])
        nodes, place = np.unique(nodes, return_inverse=True)
        mass, parts = np.zeros((len(nodes), *mass.shape[1:])), mass
        np.add.at(mass, place, parts)
    sound = (there - down)[:, 1] @ prior
    hazard = np.where(
        sound > 1e-12, failing[:, 1] @ prior / np.maximum(sound, TINY), failing[:, 0] @ prior
    )
    return Flow(float(spending), failing[:, 0], down[:, 0], hazard, uses, outlook)


def habits(problem: Problem, graph: Graph, prices: Prices, tolls: Array, scales: Array) -> Array:
    """[sighting, node]: the chance of the look, or of none, and of no repair after it.

    It is a mean over the scales on the prices, and over the steps at which members reach the node.
    """
    kind, looks = graph.kind, np.array([each.look for each in graph.kind.sightings])
    stages = [
        (
            stage.costs[0] > stage.costs.min(axis=0) + tolls[stage.step],
            stage.costs.argmin(axis=0),
            stage.repairs,
        )
        for stage in sweep(problem, graph, prices, tolls, scales)
    ]
    went, reached = np.zeros((len(looks), graph.nodes)), np.zeros(graph.nodes)
    mass = np.bincount(kind.roots, minlength=graph.ends[0])[:, None] * np.ones(len(scales))
    for acts, best, repairs in reversed(stages):
        at = slice(len(repairs)), slice(len(mass))
        weights = mass + 1e-9  # so that nodes which no member reaches have habits too
        on = (looks[at[0], None, None] == best * acts) & (repairs == 0)
        went[at] += (on * weights).sum(axis=2)
        reached[at[1]] += weights.sum(axis=1)
        moved = on * mass * graph.mean.sighted[at][..., None]
        places, repaired = graph.following[at].ravel(), mass.sum(axis=0) - moved.sum(axis=(0, 1))
        size = graph.ends[min(int(np.searchsorted(graph.ends, len(mass))) + 1, problem.steps - 1)]
        mass = np.column_stack(
            [np.bincount(places, m.ravel(), size) for m in np.moveaxis(moved, 2, 0)]
        )
        mass[graph.following[0, kind.repair_roots[0]]] += np.maximum(repaired, 0.0)
    return went / reached
