"""A policy at work on a batch of lives.

Each member reads its tables at the rung that the other members and the shared factor call for,
and a campaign is held where the members together gain more than it costs.

Arrays over members are [member, candidate, life]: several settings of the knobs run side by side.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from hullwise.arrays import IntArray
from hullwise.planning.policy import advice
from hullwise.planning.policy import ladders as knob
from hullwise.planning.policy.graph import Single
from hullwise.planning.policy.ladders import Policy
from hullwise.planning.policy.values import Choices

_FLOOR = 1e-12
_UNLIKELIEST = -40.0  # as a logarithm: less would slow single precision down
_CALM = 0.02  # of the usual risk of the others: less makes no further difference


class _Context(NamedTuple):
    """For each member: its rung, and what is taken off the cost of a look, as a share."""

    rungs: IntArray | None = None
    eagerness: Single | float = 0.0
    signs: Sequence[Single] = ()
    """What these were read from."""


class Offer(NamedTuple):
    regrets: Single
    """[move, member, candidate, life]: the costs of the moves, apart from a constant."""
    inputs: Single | None
    """Those of the kind's network, if it has one."""


class Controller:
    """At each step, ask for the `moves`; then tell it what is sighted, and what fails."""

    def __init__(self, policy: Policy, lives: int) -> None:
        self.policy, self.problem = policy, policy.problem
        self.shape = len(policy.knobs), lives
        kinds = self.problem.kinds
        self.nodes = [np.tile(kind.roots[:, None, None], (1, *self.shape)) for kind in kinds]
        """Once a step's sightings are told, sighting × the graph's nodes + node."""
        priors = [prior.astype(np.float32) for prior in self.problem.factors]
        self._logs = [np.tile(np.log(prior)[:, None], math.prod(self.shape)) for prior in priors]
        self.factors = [np.tile(prior, (*self.shape, 1)) for prior in priors]
        """[candidate, life, value]: what is believed of each shared factor."""
        self._knobs = policy.knobs.T[:, :, None].astype(np.float32)
        self._contexts: list[_Context] = []
        self._outlooks = [(graph.outlook + _FLOOR).astype(np.float32) for graph in policy.graphs]
        self._means = [(graph.mean_outlook + _FLOOR).astype(np.float32) for graph in policy.graphs]

    def _knob(self, which: slice | int, step: int) -> Single:
        """[candidate, 1]"""
        if isinstance(which, int):
            return np.asarray(self._knobs[which])
        place = which.start + step / self.problem.steps * (which.stop - which.start - 1)
        before, after = self._knobs[int(place) : int(place) + 2]
        return np.asarray(before + place % 1 * (after - before))

    def moves(self, step: int) -> list[Choices]:
        moves = [np.zeros(nodes.shape, dtype=np.int8) for nodes in self.nodes]
        offers, hurdle = self.offers(step)
        gains = np.zeros(self.shape)
        for index, (regrets, _) in offers.items():
            least = regrets[0]
            for move, regret in enumerate(regrets[1:], 1):
                np.putmask(moves[index], regret < least, move)
                least = np.minimum(least, regret)
            gains += (regrets[0] - least).sum(axis=0)
        return [each * (gains >= hurdle) for each in moves]

    def offers(self, step: int) -> tuple[dict[int, Offer], Single]:
        """Those of the kinds that have moves, and what they must gain together for a campaign."""
        policy, offers = self.policy, {}
        planned = knob.PLANNED if step in policy.outline.calendar else knob.UNPLANNED
        hurdle = np.float32(self.problem.campaign_costs[step]) * np.exp(self._knob(planned, step))
        if all(each.tables[step] is None for each in policy.ladders):
            return {}, hurdle
        self._contexts = self._read_contexts(step)
        for index, (rungs, eagerness, signs) in enumerate(self._contexts):
            kind, ladder, nodes = (
                self.problem.kinds[index],
                policy.ladders[index],
                self.nodes[index],
            )
            if (table := ladder.tables[step]) is None:
                continue
            at = nodes if rungs is None else nodes * ladder.rungs + rungs
            regrets, stakes = table.regrets.take(at, axis=1), ladder.stakes[step]
            biases = [self._knob(knob.LOOK, step) - eagerness] * kind.looks
            biases += [self._knob(knob.REPAIR, step)] * len(kind.repair_roots)
            for move, bias in enumerate(biases, 1):
                regrets[move] += bias * np.float32(stakes[move])
            looking = kind.count * min(stakes[1 : 1 + kind.looks], default=0.0)
            hurdle, inputs = hurdle + self._knob(knob.HURDLE, step) * np.float32(looking), None
            if policy.networks:
                inputs = advice.inputs_of(policy, step, index, nodes, regrets, signs)
                outputs = policy.networks[index].layers(step, inputs)[-1]
                outputs = (outputs * advice.worth(policy, step, index)).reshape(regrets.shape)
                hurdle = hurdle - outputs[0].sum(axis=0)
                regrets[1:] -= outputs[1:]
            offers[index] = Offer(regrets, inputs)
        return offers, hurdle

    def _read_contexts(self, step: int) -> list[_Context]:
        kinds, ladders = self.problem.kinds, self.policy.ladders
        tall = [index for index, each in enumerate(ladders) if each.rungs > 1]
        news: dict[int, Single | np.float32] = dict.fromkeys(tall, np.float32(0))
        usual = sum(ladders[index].weights[step] * kinds[index].count for index in tall)
        parts = {}
        for index in tall:
            ladder, nodes, factor = ladders[index], self.nodes[index], kinds[index].factor
            outlook, ratio = self._means[index].take(nodes), None
            if factor is not None:
                given, believed = self._outlooks[index].take(nodes, 0), self.factors[factor]
                alone, outlook = outlook, np.einsum("mclf,clf->mcl", given, believed)
                ratio = outlook / alone
                news[index] = np.log(ratio)
            if kinds[index].in_system:
                share, table = np.float32(ladder.weights[step] / usual), ladder.tables[step]
                both = np.empty((2, *nodes.shape), dtype=np.float32)
                np.multiply(outlook, share / np.float32(ladder.usual[step]), out=both[0])
                both[1] = both[0] if table is None else (table.exposure * share).take(nodes)
                if ratio is not None and table is not None:
                    both[1] *= ratio
                parts[index] = share, both
        total = sum(both.sum(axis=1, keepdims=True) for _, both in parts.values())
        contexts = [_Context()] * len(kinds)
        for index in tall:
            places, ladder, signs = advice.places(kinds[index].count), ladders[index], []
            rise = self._knob(knob.PRICE, step) + self._knob(knob.STAGGER, step) * places
            eagerness: Single | float = 0.0
            if index in parts:
                share, both = parts[index]
                others, exposed = np.log((np.abs(total - both) + _CALM) / (1 + _CALM - share))
                rise = rise + self._knob(knob.OTHERS, step) * others
                rise += self._knob(knob.EXPOSED, step) * exposed
                eagerness = self._knob(knob.LOOK_OTHERS, step) * others
                signs += [others / 2, exposed / 2]
            if (factor := kinds[index].factor) is not None:
                rise = rise + self._knob(knob.FACTOR, step) * news[index]
                eagerness = eagerness + self._knob(knob.LOOK_FACTOR, step) * news[index]
                if self.policy.networks:
                    prior = self.problem.factors[factor]
                    signs += [news[index], *advice.moments(prior, self.factors[factor])]
            rungs = np.clip(rise / np.float32(ladder.rung) + ladder.rungs / 2, 0, ladder.rungs - 1)
            contexts[index] = _Context(rungs.astype(np.intp), eagerness, signs)
        return contexts

    def sight(
        self, step: int, index: int, members: IntArray, moves: Choices, sightings: IntArray
    ) -> IntArray:
        """Takes in what the kind's `members` (flat) that had `moves` showed: 0 without a look.

        Gives what is done to each: 0 for nothing, or 1 + the repair.
        """
        graph, nodes = self.policy.graphs[index], self.nodes[index].reshape(-1)
        kind, before, rungs = graph.kind, nodes[members], self._contexts[index].rungs
        rung = 0 if rungs is None else rungs.reshape(-1)[members]
        table = self.policy.ladders[index].tables[step]
        assert table is not None
        chosen = table.repairs[sightings, before, rung]
        repairs: IntArray = np.maximum(chosen, moves - kind.looks).astype(np.intp)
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
        if failed is None or kind.failed_root is None:
            return
        self.nodes[index].reshape(-1)[failed] = kind.failed_root
        if kind.factor is not None:
            failing = graph.given.failing.reshape(-1, graph.outlook.shape[1]).take(nodes.ravel(), 0)
            chances = 1 - failing
            chances[failed] = failing[failed]
            self._learn(
                kind.factor, np.arange(nodes.size), np.log(chances + 1e-30, dtype=np.float32)
            )

    def _learn(self, factor: int, members: IntArray, log_likelihoods: Single) -> None:
        logs, count = self._logs[factor], len(members)
        lives, ones = logs.shape[1], np.ones(count, dtype=np.float32)
        adding = csc_array((ones, members % lives, np.arange(count + 1)), (lives, count))
        logs += (adding @ log_likelihoods).T
        logs -= logs.max(axis=0)
        believed = np.exp(np.maximum(logs, _UNLIKELIEST))
        believed /= believed.sum(axis=0)
        self.factors[factor] = np.ascontiguousarray(believed.T).reshape(*self.shape, -1)
