"""Quick lives on the graphs themselves, on which policies are compared during the search.

Every candidate meets the same random numbers, and risks count at their expected cost. The luck
of each sighting, as the member's own values reckon it, is taken out: its mean is 0.
"""

from collections.abc import Callable, Sequence

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.controller import Controller
from hullwise.planning.policy.graph import TINY
from hullwise.planning.policy.ladders import Policy
from hullwise.planning.policy.problem import Kind, Problem
from hullwise.planning.policy.values import Choices

_STIRRED = 1e-5  # of fresh chance at each look, so that the digits of a fate never run out


def campaign_costs(problem: Problem, step: int, moves: Sequence[Choices]) -> Array:
    """[candidate, life]: the campaign, and the downtime of its methods."""
    costs = problem.campaign_costs[step] * np.any([each.any(axis=0) for each in moves], axis=0)
    for method in np.flatnonzero(problem.downtime[step]).tolist():
        used = [
            np.any(each == 1 + list(kind.methods).index(method), axis=0)
            for kind, each in zip(problem.kinds, moves, strict=True)
            if method in kind.methods
        ]
        costs += problem.downtime[step, method] * np.any(used, axis=0)
    return np.asarray(costs)


def draw_sightings(kind: Kind, look: int, chances: Array, uniforms: Array) -> IntArray:
    """From the chances [sighting, member] of the look's sightings."""
    sightings, passed = np.full(len(uniforms), kind.spans[look].start), np.zeros(len(uniforms))
    for chance in chances[:-1]:
        passed += chance
        sightings += uniforms >= passed
    return sightings


class Rehearsal:
    def __init__(self, policy: Policy, lives: int, rng: np.random.Generator) -> None:
        self.policy, self.problem, self.rng = policy, policy.problem, rng
        self.controller = Controller(policy, lives)
        self.nodes = [each.copy() for each in self.controller.nodes]
        """Where the members truly stand. The controller rounds to the nearest node, and the search
        would learn to gain from that; these are rounded at random, to be right on average."""
        self.lives, self.size = lives, lives * len(policy.knobs)
        evenly = (np.arange(lives) + rng.random()) / lives
        self._fates = [
            np.tile(
                rng.permuted(np.tile(evenly, (kind.count, 1)), axis=1), len(policy.knobs)
            ).ravel()
            for kind in self.problem.kinds
        ]
        """One number decides a member's sightings, each leaving the rest of it for the next. So a
        member that is unlucky is so under every candidate, whenever it is inspected."""
        self.truths = [
            np.searchsorted(np.cumsum(prior)[:-1], rng.permutation(evenly))
            for prior in self.problem.factors
        ]

    def run(self) -> Array:
        """[candidate, life]: the costs."""
        problem, controller = self.problem, self.controller
        costs = np.zeros(controller.shape)
        for step in range(problem.steps):
            moves = controller.moves(step)
            costs += campaign_costs(problem, step, moves)
            self.before_moves(moves)
            for index, each in enumerate(moves):
                costs += self._act(step, index, each)
            if problem.system:
                costs += problem.system.costs[step] * self.system_risk(step)
            for index in range(len(moves)):
                costs += self._grow(step, index)
        return costs

    def before_moves(self, moves: Sequence[Choices]) -> None:
        """For rules of the game that need the state before a step's moves."""

    def chances(self, index: int, table: Array, places: IntArray, lives: IntArray) -> Array:
        """Reads a table [sighting, node, factor] at flat `places`, in these (flat) lives."""
        factor = self.problem.kinds[index].factor
        if factor is None:
            return table.take(places)
        truths: IntArray = self.truths[factor][lives % self.lives]
        return np.asarray(table.take(places * table.shape[2] + truths))

    def system_risk(self, step: int) -> Array:
        """[candidate, life]: the chance that it works after this step's repairs, and then fails."""
        assert self.problem.system is not None
        system, before, after = self.problem.system, [], []
        lives = np.arange(self.size).reshape(self.controller.shape)
        for index, graph in enumerate(self.policy.graphs):
            if graph.kind.in_system:
                nodes = self.nodes[index]
                before.append(self.chances(index, graph.given.down, nodes, lives))
                after.append(before[-1] + self.chances(index, graph.given.failing, nodes, lives))
        return np.asarray(system.of_members(after, step) - system.of_members(before))

    def _act(self, step: int, index: int, moves: Choices) -> Array | float:
        graph = self.policy.graphs[index]
        kind, fates = graph.kind, self._fates[index]
        fresh = self.rng.random((kind.count, self.lives))
        members = np.flatnonzero(moves)
        if not len(members):
            return 0.0
        chosen, nodes = moves.take(members), self.nodes[index].take(members)
        place, lives = np.divmod(members, self.size)
        sightings, luck = np.zeros(len(members), dtype=np.intp), np.zeros(len(members))
        table = self.policy.ladders[index].tables[step]
        assert table is not None
        for look in range(1, kind.looks + 1):
            own, span = np.flatnonzero(chosen == look), kind.spans[look]
            places = np.arange(span.start, span.stop)[:, None] * graph.nodes + nodes[own]
            chances = self.chances(index, graph.given.sighted, places, lives[own])
            drawn = fates[members[own]]
            sightings[own] = draw_sightings(kind, look, chances, drawn)
            at = sightings[own] - span.start, np.arange(len(own))
            left = (drawn - (np.cumsum(chances, axis=0) - chances)[at]) / (chances[at] + TINY)
            renewed = fresh[place[own], lives[own] % self.lives]
            fates[members[own]] = np.clip(left, 0, 1) * (1 - _STIRRED) + renewed * _STIRRED
            ahead = table.sighted[span].take(nodes[own], axis=1)
            luck[own] = (ahead * chances).sum(axis=0) - table.sighted[sightings[own], nodes[own]]
        repairs = self.controller.sight(step, index, members, chosen, sightings)
        paid = kind.sighting_costs[sightings] * self.problem.discount[step] + luck
        mended = np.flatnonzero(repairs)
        which = repairs[mended] - 1
        self.nodes[index].put(members, sightings * graph.nodes + nodes)
        self.nodes[index].put(members[mended], np.array(kind.repair_roots)[which])
        factors = graph.repair_factors[which, sightings[mended], nodes[mended]]
        paid[mended] += factors * kind.repair_costs[step, which]
        return np.asarray(np.bincount(lives, paid, self.size), float).reshape(self.controller.shape)

    def _grow(self, step: int, index: int) -> Array | float:
        graph, nodes = self.policy.graphs[index], self.nodes[index]
        kind, failed = graph.kind, None
        leans = self.rng.random((kind.count, 1, self.lives)) < graph.leaning.take(nodes)
        self.nodes[index] = graph.either.take(2 * nodes + leans)
        if kind.failed_root is None and not kind.failure_costs[step]:
            self.controller.advance(index)
            return 0.0
        lives = np.arange(self.size).reshape(self.controller.shape)
        failing = self.chances(index, graph.given.failing, nodes, lives)
        if kind.failed_root is not None:
            failed = np.flatnonzero(self.rng.random((kind.count, 1, self.lives)) < failing)
            self.nodes[index].put(failed, kind.failed_root)
        self.controller.advance(index, failed)
        return np.asarray(failing.sum(axis=0) * kind.failure_costs[step])


Stage = Callable[[Policy, int, np.random.Generator], Rehearsal]
"""Makes a rehearsal of that many lives, under some rules of the game."""
