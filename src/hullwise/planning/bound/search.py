"""Raises the bound of some sets: better prices, longer memories, and branches on campaign dates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.bound.graph import Graph
from hullwise.planning.bound.merging import layers, merging_work
from hullwise.planning.bound.network import Entry, Network, Paths
from hullwise.planning.bound.prices import tuned
from hullwise.planning.bound.set_graph import SetGraph
from hullwise.planning.bound.sketch import Sketch

_WIDTH = 12  # merged roots a step, for a set of average cost
_OVERRUN = 2.0  # times the limit on work, as merging gains far more than any other use of it
_DOUBT = 0.6  # over the number of sets: how much is undone of the tuning before the merge
_HEATS = 40.0  # in the window: the gap, within which a path still gets attention
_FIRST_SWEEPS, _SWEEPS, _TUNED_ARCS = 10, 3, 60_000
_GROWTH, _LEAST_GROWTH, _LEAST_NODES = 1.1, 0.15, 10  # of the graphs, in one round
_MOST_CELLS = 20_000_000  # nodes × arcs, which take about 40 bytes each
_STALL = 0.05  # of what is left to prove: a round that gains less is followed by a branch


@dataclass(eq=False)
class Branch:
    """The plans that do without the `banned` resources, and pay in full for the `paid` ones."""

    bound: float
    banned: BoolArray
    paid: BoolArray
    prices: Array
    rounds: int = 0


class Search:
    def __init__(
        self,
        entries: Sequence[Entry],
        costs: Array,
        required: BoolArray,
        scales: Array,
        ceiling: float,
        stopped: Callable[[], bool],
    ) -> None:
        """`costs` and `required` are by [step, resource]. `scales` are about each set's cost.

        `ceiling` is the cost of some plan.
        """
        self.entries, self._costs, self.ceiling = entries, costs, ceiling
        scales = scales + 1e-4 * scales.mean() + 1e-100
        self._shares = scales / scales.sum()
        prices = self._shares[:, None, None] * (costs * ~required)
        self._open = [Branch(float(costs[required].sum()), required & False, required, prices)]
        self._required, self._stopped = required, stopped
        self._closed, self._work = math.inf, 0.0
        self._network: Network | None = None
        self.found: list[tuple[Graph, list[int]]] = []
        """The plan that last lowered the ceiling, if any: each set's graph and path."""

    @property
    def bound(self) -> float:
        """It is true at all times, as a branch is only removed along with what replaces it."""
        return min(self._closed, self.ceiling, *(branch.bound for branch in self._open))

    @property
    def exhausted(self) -> bool:
        return not self._open

    @property
    def work(self) -> float:
        """Grows about as the nanoseconds spent do, but is the same on every run."""
        own = self._work + (self._network.work if self._network else 0.0)
        return own + sum(entry.graph.total_work for entry in self.entries)

    def advance(self, gap: float, limit: float) -> bool:
        """One round on the lowest branch, up to about `limit` of work. False if the last."""
        branch = min(self._open, key=lambda each: each.bound)
        network = self._network = self._network or Network(self.entries)
        before, prices, goal = branch.bound, branch.prices, self.ceiling * (1 - gap)
        paths = self._cheapest(network, branch)
        if branch.bound < goal and network.sets > 1:
            paths = self._tune(network, branch, paths)
        if branch.bound >= goal:
            self._replace(branch, [])
            return True
        if self.work > limit:
            return False
        branch.rounds += 1
        if branch.rounds == 1:
            branch.prices = branch.prices + _DOUBT / network.sets * (prices - branch.prices)
            if self._merge(branch.prices, limit):
                return True
        stalled = branch.bound - before < _STALL * (goal - before) and branch.rounds > 3
        return self._deepen(network, branch, paths, goal, limit, stalled=stalled)

    def _merge(self, prices: Array, limit: float) -> bool:
        """Gives the graphs their merged roots, the dearest first, as far as the limits allow."""
        widths = (_WIDTH * np.sqrt(self._shares * len(self._shares))).astype(int).tolist()
        room, cells, merged = _OVERRUN * limit - self.work, 0, False
        for entry in self.entries:
            if isinstance(graph := entry.graph, SetGraph) and graph.can_merge:
                room -= merging_work(graph, widths[entry.owner])
                cells += graph.costs.size * (1 + widths[entry.owner] // graph.moves)
                if room < 0 or cells > _MOST_CELLS or self._stopped():
                    break
                own, scale = prices[entry.owner], self.ceiling * self._shares[entry.owner]
                tolls = own[:, :1] + own[:, entry.needs] * (entry.needs > 0)
                sketch, merged = Sketch(graph, tolls, entry.visits, scale), True
                self._changed()
                graph.plant(layers(graph, sketch, widths[entry.owner]))
        return merged

    def _replace(self, branch: Branch, parts: list[Branch]) -> None:
        if not parts:
            self._closed = min(self._closed, branch.bound)
        self._open = [each for each in self._open if each is not branch] + parts

    def _cheapest(self, network: Network, branch: Branch) -> Paths:
        paths = network.cheapest(np.where(branch.banned, np.inf, branch.prices))
        # The prices add up to the costs, but for rounding.
        excess = np.maximum(branch.prices.sum(axis=0) - self._costs * ~branch.paid, 0).sum()
        bound = float(paths.values.sum() + self._costs[branch.paid].sum() - excess)
        branch.bound = max(branch.bound, bound)
        return paths

    def _windows(self, branch: Branch) -> Array:
        return np.asarray((self.ceiling - branch.bound) * self._shares)

    def _tune(self, network: Network, branch: Branch, paths: Paths) -> Paths:
        windows = self._windows(branch)
        arcs = network.near(paths, windows)
        if len(arcs.slacks) > _TUNED_ARCS:
            slacks = arcs.slacks / windows[network.owner[arcs.sources]]
            narrower = max(np.partition(slacks, _TUNED_ARCS)[_TUNED_ARCS], 1e-3)
            arcs, windows = arcs.only(np.flatnonzero(slacks <= narrower)), windows * narrower
        shared = (self._costs > 0) & ~branch.paid & ~branch.banned
        heat, sweeps = windows / _HEATS, _SWEEPS if branch.rounds > 1 else _FIRST_SWEEPS
        branch.prices = tuned(network, paths, arcs, branch.prices, shared, heat, sweeps)
        return self._cheapest(network, branch)

    def _deepen(
        self,
        network: Network,
        branch: Branch,
        paths: Paths,
        goal: float,
        limit: float,
        *,
        stalled: bool,
    ) -> bool:
        route = network.route(paths)
        ends = [(self.entries[network.entry[at]].graph, int(network.node[at])) for at in route[-1]]
        loose = np.array([isinstance(g, SetGraph) and not g.whole[node] for g, node in ends])
        uses = np.zeros(branch.prices.shape, dtype=bool)
        nodes = route[network.step[route] >= 0]
        for resource in (0, network.need[nodes]):
            uses[network.owner[nodes], network.step[nodes], resource] = True
        covered = (uses * branch.prices).sum(axis=0)
        lacking = (self._costs - covered) * (uses.any(axis=0) & ~branch.paid)
        split = lacking.max() > 1e-9 * self.ceiling
        if loose.any() and not (stalled and split):
            return self._grow(network, branch, paths, loose, goal, limit)
        if not loose.any():
            fresh = [(g, n) for g, n in ends if isinstance(g, SetGraph) and n not in g.settled]
            if fresh and not split:
                for graph, node in fresh:
                    graph.settle(node)
                self._changed()
                return True
            if not fresh:
                self._offer(network, route, uses, ends)
        if split:
            doubt = np.where(lacking > 1e-9 * self.ceiling, lacking * (covered + 1e-3 * lacking), 0)
            self._split(branch, np.arange(doubt.size).reshape(doubt.shape) == doubt.argmax())
        else:
            self._replace(branch, [])
        return True

    def _split(self, branch: Branch, resource: BoolArray) -> None:
        free = replace(branch, prices=branch.prices * ~resource, rounds=2)
        parts = (
            replace(free, paid=free.paid | resource),
            replace(free, banned=free.banned | resource),
        )
        self._replace(branch, list(parts))

    def _offer(
        self, network: Network, route: IntArray, uses: BoolArray, ends: list[tuple[Graph, int]]
    ) -> None:
        """The cheapest paths are plans with true prices, so together they are one."""
        cost = self._costs[uses.any(axis=0) | self._required].sum()
        cost += sum(graph.settled.get(node, 0.0) for graph, node in ends)
        if cost < self.ceiling * (1 - 1e-9):
            paths = network.node[route].T.tolist()
            self.found = [(graph, path) for (graph, _), path in zip(ends, paths, strict=True)]
            self.ceiling = float(cost)

    def _changed(self) -> None:
        self._work += self._network.work if self._network else 0.0
        self._network = None

    def _grow(
        self,
        network: Network,
        branch: Branch,
        paths: Paths,
        loose: BoolArray,
        goal: float,
        limit: float,
    ) -> bool:
        """Lengthens the memories along each set's cheapest paths."""
        room = _MOST_CELLS / ((network.steps + 1) * network.moves) / network.size - 1
        if room <= 0.01:
            return False
        arcs = network.near(paths, np.minimum(self._windows(branch), goal - branch.bound))
        order = np.lexsort((arcs.slacks, network.entry[arcs.sources]))
        sources, columns = arcs.sources[order], arcs.columns[order]
        edges = np.searchsorted(network.entry[sources], range(len(self.entries) + 1))
        growth = min(_GROWTH, room, max(limit / self.work - 1, _LEAST_GROWTH))
        weights = self._shares**0.7 * np.where(loose, 1, 0.2)
        quotas = _LEAST_NODES + network.size * growth * weights / weights.sum()
        self._changed()
        self._work += len(order) * 200
        for index, entry in enumerate(self.entries):
            if isinstance(graph := entry.graph, SetGraph):
                own = slice(edges[index], edges[index + 1])
                steps, moves = np.divmod(columns[own], network.moves)
                codes = steps * graph.moves + moves
                graph.lengthen(network.node[sources[own]], codes, int(quotas[entry.owner]))
        return True
