"""All plans of one set as paths through a graph, each at no more than its true cost.

A node is the last few inspections, and what came before them is unknown. An arc is the next
inspection, or the end. It leads to the node that remembers the most. A node that remembers all
since today is whole.
"""

from collections.abc import Sequence

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.rules import Duty
from hullwise.planning.bound.cohort import extended, stacked

BLANK, START = 0, 1
"""The node that remembers nothing, which no arc reaches; and today."""


class Graph:
    """The arcs of a node are [step × moves + move]. The first move of the last step is the end."""

    def __init__(self, steps: int, moves: int, allowed: BoolArray, duties: Sequence[Duty]) -> None:
        self.steps, self.moves = steps, max(moves, 1)
        self.end = steps * self.moves
        self._open = np.repeat(allowed, self.moves)
        self._open[self.end] = True
        self.duties = duties
        self.first_cost = 0.0
        self.parent, self.shorter = np.zeros((2, 2), dtype=np.intp)
        """The node without its last inspection; and without its oldest memory."""
        self.depth = np.array([0, 1])
        self.whole = np.array([False, True])
        self.patterns = np.full((2, 1), -1)
        self.costs = np.full((2, len(self._open)), np.inf)
        self.targets = np.zeros(self.costs.shape, dtype=np.int32)
        self.settled: dict[int, float] = {}
        """The true cost of the plans that end at some whole nodes."""
        self.work = 0.0

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def total_work(self) -> float:
        return self.work

    @property
    def last(self) -> IntArray:
        """The step of each node. Today's is −1, as it comes before an inspection today."""
        return np.asarray(self.patterns[:, -1] // self.moves)

    def plant(self) -> None:
        self.costs[START] = self._arcs(np.array([START]))[0]
        codes = np.flatnonzero(self._open[: self.end])
        self.grow(0 * codes, codes)

    def lengthen(self, nodes: IntArray, codes: IntArray, most: int) -> None:
        """Lets the first of these arcs that forget something lead to one more memory."""
        wanted = self.depth[self.targets[nodes, codes]]
        forgets = (self.depth[nodes] >= wanted) & (codes != self.end)
        nodes, codes, wanted = nodes[forgets], codes[forgets], wanted[forgets]
        while (longer := self.depth[nodes] > wanted).any():
            nodes[longer] = self.shorter[nodes[longer]]
        _, firsts = np.unique(nodes * len(self._open) + codes, return_index=True)
        picked = np.sort(firsts)[:most]
        self.grow(nodes[picked], codes[picked])

    def grow(self, parents: IntArray, codes: IntArray) -> None:
        if not len(parents):
            return
        nodes = np.arange(len(self), len(self) + len(parents))
        self.shorter = np.append(self.shorter, self.targets[parents, codes])
        self.depth = np.append(self.depth, self.depth[parents] + 1)
        self.whole = np.append(self.whole, self.whole[parents])
        self.patterns = stacked(self.patterns, extended(self.patterns[parents], codes))
        self.parent = np.append(self.parent, parents)
        self.costs = np.vstack([self.costs, self._arcs(nodes)])
        self.targets = np.zeros(self.costs.shape, dtype=np.int32)
        level = np.array([BLANK])
        for depth in range(1, self.depth.max() + 2):
            self.targets[level] = self.targets[self.shorter[level]]
            level = np.flatnonzero(self.depth == depth)
            children = level[level != START]
            self.targets[self.parent[children], self.patterns[children, -1]] = children
        self.work += 5e5 + self.costs.size * 3 + len(nodes) * self.costs.shape[1] * 60

    def known(self, nodes: IntArray) -> IntArray:
        """The step from which each node knows the plan."""
        first = self.patterns[nodes, -np.minimum(self.depth[nodes], self.patterns.shape[1])]
        return np.where(self.whole[nodes], 0, first // self.moves)

    def _arcs(self, nodes: IntArray) -> Array:
        steps = np.arange(len(self._open)) // self.moves
        usable = (
            self._open & (steps > self.last[nodes, None]) & (steps <= self._due(nodes)[:, None])
        )
        return np.where(usable, self._prices(nodes), np.inf)

    def _due(self, nodes: IntArray) -> IntArray:
        """The last step for the next inspection, or −1 where a duty is missed already."""
        due, known = np.full(len(nodes), self.steps), self.known(nodes)
        patterns = self.patterns[nodes]
        for duty in self.duties:
            meets = np.zeros((self.steps + 1, self.moves), dtype=bool)
            meets[sorted(duty.steps)] = self._fits(duty)
            met = meets.reshape(-1)[patterns].any(axis=1) | (min(duty.steps, default=0) < known)
            due[~met] = np.minimum(due[~met], max(duty.steps, default=-1))
        return due

    def _fits(self, duty: Duty) -> list[bool]:
        return [True]

    def _prices(self, nodes: IntArray) -> Array:
        """Nothing, in the graph that stands for the windows in which a campaign must be held."""
        return np.zeros((len(nodes), len(self._open)))
