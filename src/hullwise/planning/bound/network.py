"""The graphs of several sets side by side, and their cheapest paths at given prices.

A resource is what sets share at a step: first the campaign, then the downtime of each method that
has one. `prices` are [set, step, resource]: what each set pays if it uses one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.planning.bound.graph import START, Graph


@dataclass(frozen=True)
class Entry:
    graph: Graph
    owner: int
    """The set. One with designs has a graph for each."""
    needs: IntArray
    """For each move, the resource that it needs beside the campaign, or 0."""
    visits: int = 0
    """How often the incumbent inspects the set."""


@dataclass(frozen=True)
class Arcs:
    """Some arcs, in order of the step that they leave."""

    sources: IntArray
    columns: IntArray
    targets: IntArray
    regrets: Array
    """What each costs beyond the best way on from its source."""
    slacks: Array
    """What the cheapest path through each costs beyond its set's cheapest."""

    def only(self, kept: IntArray) -> "Arcs":
        return Arcs(*(each[kept] for each in vars(self).values()))


class Network:
    """Nodes are in order of their steps. One more, the last, is the end of every path."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries, graphs = entries, [entry.graph for entry in entries]
        self.steps, self.moves = graphs[0].steps, max(graph.moves for graph in graphs)
        self.sets = entries[-1].owner + 1
        steps = np.concatenate([graph.last for graph in graphs])
        order, self.size = np.argsort(steps, kind="stable"), len(steps)
        places = np.empty(self.size, dtype=np.int32)
        places[order] = np.arange(self.size)
        sizes = [len(graph) for graph in graphs]
        self.entry = np.repeat(np.arange(len(graphs)), sizes)[order]
        self.node = np.concatenate([np.arange(size) for size in sizes])[order]
        self.step = steps[order]
        self.owner = np.array([entry.owner for entry in entries])[self.entry]
        needs = [each.needs[each.graph.patterns[:, -1] % each.graph.moves] for each in entries]
        self.need = np.concatenate(needs)[order]
        costs = np.full((self.size, self.steps + 1, self.moves), np.inf)
        targets = np.zeros(costs.shape, dtype=np.int32)
        by_graph = np.split(places, np.cumsum(sizes)[:-1])
        for graph, own in zip(graphs, by_graph, strict=True):
            shape = len(graph), self.steps + 1, graph.moves
            costs[own, :, : graph.moves] = graph.costs.reshape(shape)
            targets[own, :, : graph.moves] = own.take(graph.targets).reshape(shape)
        targets[:, -1] = self.size
        self._costs, self._targets = costs.reshape(self.size, -1), targets.reshape(self.size, -1)
        self.starts = np.array([own[START] for own in by_graph])
        self._first_costs = np.array([graph.first_cost for graph in graphs])
        edges = np.searchsorted(self.step, np.arange(-1, self.steps + 1)).tolist()
        self.layers = [
            (step, slice(first, stop))
            for step, (first, stop) in enumerate(pairwise(edges), start=-1)
            if stop > first
        ]
        self.work = costs.size * 6.0

    def tolls(self, prices: Array) -> Array:
        """What each node's set pays there."""
        own = np.where(self.need > 0, prices[self.owner, self.step, self.need], 0.0)
        return np.where(self.step >= 0, prices[self.owner, self.step, 0] + own, 0.0)

    def cheapest(self, prices: Array) -> "Paths":
        tolls, onward = self.tolls(prices), np.zeros(self.size + 1)
        best, leaving = np.zeros(self.size, dtype=np.intp), np.zeros(self.size)
        for step, nodes in reversed(self.layers):
            first = (step + 1) * self.moves
            costs = self._costs[nodes, first:] + onward.take(self._targets[nodes, first:])
            picked = costs.argmin(axis=1)
            best[nodes], leaving[nodes] = picked + first, costs[np.arange(len(costs)), picked]
            onward[nodes] = leaving[nodes] + tolls[nodes]
        by_entry = self._first_costs + onward[self.starts]
        values = np.full(self.sets, np.inf)
        np.minimum.at(values, self.owner[self.starts], by_entry)
        self.work += len(self.layers) * 1.5e4 + self._costs.size * 2
        following = np.append(self._targets[np.arange(self.size), best], self.size)
        return Paths(values, by_entry, onward, leaving, following)

    def near(self, paths: "Paths", windows: Array) -> Arcs:
        """The arcs of all paths within each set's window of its cheapest."""
        slack = np.full(self.size + 1, np.inf)
        slack[self.starts] = paths.by_entry - paths.values[self.owner[self.starts]]
        window, parts = windows[self.owner], []
        for step, layer in self.layers:
            first = (step + 1) * self.moves
            nodes = layer.start + np.flatnonzero(slack[layer] <= window[layer])
            targets = self._targets[nodes, first:]
            regrets = self._costs[nodes, first:] + paths.onward.take(targets)
            regrets -= paths.leaving[nodes, None]
            rows, columns = np.nonzero(regrets <= (window[nodes] - slack[nodes])[:, None])
            sources, regret, reached = nodes[rows], regrets[rows, columns], targets[rows, columns]
            slacks = slack[sources] + regret
            np.minimum.at(slack, reached, slacks)
            parts.append((sources, columns + first, reached, regret, slacks))
            self.work += 3e4 + targets.size * 6 + len(rows) * 40
        return Arcs(*map(np.concatenate, zip(*parts, strict=True)))

    def route(self, paths: "Paths") -> IntArray:
        """[hop, set]: the nodes of each cheapest path. The last is repeated to fill the column."""
        order = np.lexsort((paths.by_entry, self.owner[self.starts]))
        hops = [self.starts[order[np.searchsorted(self.owner[self.starts], range(self.sets))]]]
        while ((ahead := paths.following[hops[-1]]) < self.size).any():
            hops.append(np.where(ahead < self.size, ahead, hops[-1]))
        return np.array(hops)


@dataclass(frozen=True)
class Paths:
    values: Array
    """The cost of each set's cheapest path, with what it pays for resources."""
    by_entry: Array
    onward: Array
    """By node: the cheapest way to the end, with its own toll."""
    leaving: Array
    """The same without that toll."""
    following: IntArray
