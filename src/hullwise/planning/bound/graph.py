"""All plans of one set as paths through a graph, each at no more than its true cost.

An arc is the next inspection, or the end. A root is an inspection after any of some pasts: a plain
one after any past at all, and a merged one after those of the roots that lead to it. Every other
node is a root and the inspections since, and an arc leads to the node that remembers the most.
A node that remembers all since today is whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.rules import Duty
from hullwise.planning.bound.cohort import appended, extended, stacked

BLANK, START = 0, 1
"""The node that remembers nothing, which no arc reaches; and today."""


@dataclass(frozen=True)
class Layer:
    """The merged roots of one step. They are numbered on from those of the steps before."""

    codes: IntArray
    parents: list[IntArray]
    """For each, the earlier roots whose arcs of that code lead to it."""


class Graph:
    """The arcs of a node are [step × moves + move]. The first move of the last step is the end."""

    def __init__(self, steps: int, moves: int, allowed: BoolArray, duties: Sequence[Duty]) -> None:
        self.steps, self.moves = steps, max(moves, 1)
        self.end = steps * self.moves
        self._open = np.repeat(allowed, self.moves)
        self._open[self.end] = True
        self.duties = duties
        self.plain = np.append([-1, -1], np.flatnonzero(self._open[: self.end]))
        """The codes of the first nodes: the blank one, today, and the plain roots."""
        self.first_cost = self.work = 0.0

    def plant(self, layers: Sequence[Layer] = ()) -> None:
        """Starts afresh, with only the roots."""
        codes = np.concatenate([self.plain, *(layer.codes for layer in layers)])
        nodes = np.arange(len(codes))
        self.parent, self.shorter, self.root = 0 * nodes, 0 * nodes, nodes.copy()
        """The node without its last inspection; without its oldest memory; and with only that."""
        self.depth, self.whole = np.minimum(nodes, 1), nodes == START
        self.patterns = codes[:, None].copy()
        self.targets = np.zeros((len(codes), len(self._open)), dtype=np.int32)
        self.targets[:, self.plain[START + 1 :]] = nodes[START + 1 : len(self.plain)]
        if groups := [parents for layer in layers for parents in layer.parents]:
            merged = np.repeat(nodes[len(self.plain) :], [len(each) for each in groups])
            self.targets[np.concatenate(groups), codes[merged]] = merged
        self.settled: dict[int, float] = {}
        """The true cost of the plans that end at some whole nodes."""
        self.costs = np.full((1, len(self._open)), np.inf)
        self._price(nodes[START:])

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def total_work(self) -> float:
        return self.work

    @property
    def last(self) -> IntArray:
        """The step of each node. Today's is −1, as it comes before an inspection today."""
        return np.asarray(self.patterns[:, -1] // self.moves)

    def lengthen(self, nodes: IntArray, codes: IntArray, most: int) -> None:
        """Lets the first of these arcs that forget something lead to one more memory."""
        wanted = self.depth[self.targets[nodes, codes]]
        forgets = (self.depth[nodes] >= wanted) & (codes != self.end)
        nodes, codes, wanted = nodes[forgets], codes[forgets], wanted[forgets]
        while (longer := self.depth[nodes] > wanted).any():
            nodes[longer] = self.shorter[nodes[longer]]
        _, firsts = np.unique(nodes * len(self._open) + codes, return_index=True)
        picked = np.sort(firsts)[:most]
        if len(picked):
            self._grow(nodes[picked], codes[picked])

    def _grow(self, parents: IntArray, codes: IntArray) -> None:
        nodes = np.arange(len(self), len(self) + len(parents))
        shorter = self.targets[parents, codes]
        self.shorter = appended(self.shorter, shorter)
        self.root = appended(self.root, self.root[parents])
        self.depth = appended(self.depth, self.depth[parents] + 1)
        self.whole = appended(self.whole, self.whole[parents])
        self.patterns = stacked(self.patterns, extended(self.patterns[parents], codes))
        self.parent = appended(self.parent, parents)
        self.targets = appended(self.targets, self.targets[shorter])
        for depth in range(self.depth[nodes].min(), self.depth.max() + 1):
            level = np.flatnonzero(self.depth == depth)
            self.targets[self.parent[level], self.patterns[level, -1]] = level
            self.targets[level] = self.targets[self.shorter[level]]
        self._price(nodes)

    def known(self, nodes: IntArray) -> IntArray:
        """The step from which each node knows the plan."""
        first = self.patterns[nodes, -np.minimum(self.depth[nodes], self.patterns.shape[1])]
        return np.where(self.whole[nodes], 0, first // self.moves)

    def _price(self, nodes: IntArray) -> None:
        steps = np.arange(len(self._open)) // self.moves
        usable = (
            self._open & (steps > self.last[nodes, None]) & (steps <= self._due(nodes)[:, None])
        )
        self.costs = appended(self.costs, np.where(usable, self._prices(nodes), np.inf))
        self.work += 1e6 + self.costs.size * 3 + len(nodes) * self.costs.shape[1] * 60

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
