"""Trains the networks that correct a tuned policy, by the policy gradient (Williams 1992).

Each life is lived several times over with the same luck, and close calls are settled at random.
The networks then lean towards the calls of the twins that came out cheaper.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hullwise.arrays import IntArray
from hullwise.planning.policy import advice
from hullwise.planning.policy.controller import Controller
from hullwise.planning.policy.graph import Single
from hullwise.planning.policy.ladders import Policy
from hullwise.planning.policy.network import Network
from hullwise.planning.policy.rehearsal import Stage
from hullwise.planning.policy.values import Choices

_TWINS = 4
_AT_ONCE = 6000  # members in one round
_HOT, _COLD = 0.1, 0.025  # the heat at the start and at the end, in units of a cheap move
_RATE = 5e-3
_SURPRISING = 0.1  # calls that come out nearer to their odds than this teach too little to keep
_FAR = 30.0  # times the heat: a move that is dearer by this much is never drawn


class _Calls(NamedTuple):
    """Those of one kind at one step."""

    step: int
    kind: int
    lives: IntArray
    inputs: Single
    slopes: Single
    """[output, call]: of the logarithm of the chance of what was drawn."""


class Explorer(Controller):
    """Draws each move, and whether a campaign is held, at odds of exp(gain / heat)."""

    def __init__(self, policy: Policy, lives: int, heat: float, rng: np.random.Generator) -> None:
        super().__init__(policy, lives)
        self._heat, self._rng = heat, rng
        self.calls: list[_Calls] = []

    def moves(self, step: int) -> list[Choices]:
        moves = [np.zeros(nodes.shape, dtype=np.int8) for nodes in self.nodes]
        offers, hurdle = self.offers(step)
        if not offers:
            return moves
        heat = np.float32(self._heat * advice.unit(self.policy, step))
        margin, chances = -hurdle, {}
        for index, (regrets, _) in offers.items():
            least = regrets.min(axis=0)
            gaps = np.minimum(regrets - least, 2 * _FAR * heat) / heat
            weights = np.exp(-gaps) * (gaps < _FAR)
            total = weights.sum(axis=0)
            chances[index] = weights / total
            margin = margin + (regrets[0] - least + heat * np.log(total)).sum(axis=0)
        holding = 0.5 + 0.5 * np.tanh(np.clip(margin, -_FAR * heat, _FAR * heat) / (2 * heat))
        held = self._rng.random(self.shape, dtype=np.float32) < holding
        for index, each in chances.items():
            left = self._rng.random(each.shape[1:], dtype=np.float32)
            slopes = np.empty_like(each)
            slopes[0] = held - holding
            for move, chance in enumerate(each[1:], 1):
                drawn = (left >= 0) & (left < chance) & held
                left -= chance
                np.putmask(moves[index], drawn, move)
                slopes[move] = drawn - holding * chance
            slopes, inputs = slopes.reshape(len(slopes), -1), offers[index].inputs
            assert inputs is not None
            kept = np.flatnonzero(np.abs(slopes).max(axis=0) > _SURPRISING)
            slopes = slopes.take(kept, axis=1) * (advice.worth(self.policy, step, index) / heat)
            self.calls.append(_Calls(step, index, kept % held.size, inputs.take(kept, 1), slopes))
        return moves


class Practice:
    """`policy` starts as the one given, and changes in place. The steps are Adam's (Kingma and Ba
    2015), on gradients of length 1, so that a rare dear life cannot throw the networks off."""

    def __init__(self, policy: Policy, stage: Stage, rng: np.random.Generator) -> None:
        problem, self._stage, self._rng = policy.problem, stage, rng
        networks = [
            Network.silent(advice.input_count(kind), kind.permitted.shape[1], problem.steps, rng)
            for kind in problem.kinds
        ]
        self.policy = replace(policy, networks=networks)
        self._lives, self._rounds = max(_AT_ONCE // (_TWINS * problem.members), 1), 0
        self.effort = self._lives * _TWINS * problem.members * problem.steps
        """The member-steps of one round."""
        self._parameters = [each for network in networks for each in network.parameters]
        self._means = [np.zeros_like(each) for each in self._parameters]
        self._squares = [np.zeros_like(each) for each in self._parameters]

    def improve(self, done: float) -> None:
        """One round, with this share of them all done."""
        gradients = self._gradients(_HOT * (_COLD / _HOT) ** done)
        length = sum(float(np.vdot(each, each)) for each in gradients) ** 0.5 or 1.0
        self._rounds += 1
        rate = _RATE * min(self._rounds / 10, 1, 2 * (1 - done))
        for parameter, gradient, mean, square in zip(
            self._parameters, gradients, self._means, self._squares, strict=True
        ):
            mean += 0.2 * (gradient / length - mean)
            square += max(0.02, 1 / self._rounds) * ((gradient / length) ** 2 - square)
            parameter -= rate * mean / (np.sqrt(square) + 0.1 * np.sqrt(square.mean()) + 1e-20)

    def _gradients(self, heat: float) -> list[Single]:
        twins = replace(self.policy, knobs=np.tile(self.policy.knobs, (_TWINS, 1)))
        rehearsal = self._stage(twins, self._lives, self._rng)
        rehearsal.controller = explorer = Explorer(twins, self._lives, heat, self._rng)
        costs = rehearsal.run()
        excess = (costs - costs.mean(axis=0)).ravel() / advice.unit(twins, 0)
        networks = self.policy.networks
        sums = [each.zeroed() for each in networks]
        for step, kind, lives, inputs, slopes in explorer.calls:
            weighed = slopes * excess[lives].astype(np.float32)
            networks[kind].add_gradient(step, inputs, weighed, sums[kind])
        return [each for network in sums for each in network.parameters]
