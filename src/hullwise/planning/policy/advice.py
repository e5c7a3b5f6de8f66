"""What a kind's network is told of a member, and what its answer is worth."""

from collections.abc import Sequence

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.graph import Single
from hullwise.planning.policy.ladders import Policy
from hullwise.planning.policy.problem import Kind

_LOG_UNIT = 4.0  # brings the logarithm of a risk to the size of the other inputs
_CHEAPEST = 1e-3  # of the dearest move, so that a free one still gives a unit


def places(count: int) -> Single:
    """[member, 1, 1]: from −1 to 1."""
    spaced = (np.arange(count, dtype=np.float32) * 2 + 1) / count - 1
    return np.asarray(spaced[:, None, None], np.float32)


def unit(policy: Policy, step: int) -> float:
    """The cost of the average member's cheapest move, with its share of a campaign."""
    total = policy.problem.campaign_costs[step]
    for kind, ladder in zip(policy.problem.kinds, policy.ladders, strict=True):
        stakes = ladder.stakes[step, 1:]
        total += kind.count * max(stakes.min(), _CHEAPEST * stakes.max())
    return float(total) / policy.problem.members or 1.0


def worth(policy: Policy, step: int, index: int) -> Single:
    """[output, 1]: the cost that 1 stands for, in each output of the kind's network."""
    least, stakes = unit(policy, step), policy.ladders[index].stakes[step]
    return np.asarray(np.sqrt(least * np.maximum(stakes, least))[:, None], np.float32)


def moments(prior: Array, believed: Single) -> list[Single]:
    """The mean and the variance of a shared factor's rank, scaled to be about 0 ± 1."""
    ranks = (2 * np.cumsum(prior) - prior - 1).astype(np.float32)
    mean = believed @ ranks
    return [2 * mean, 6 * (believed @ ranks**2 - mean**2) - 1]


def input_count(kind: Kind) -> int:
    """A system gives two signs, and a shared factor three."""
    signs = 2 * kind.in_system + 3 * (kind.factor is not None)
    return 2 * (3 + kind.looks + len(kind.repair_roots) + signs) + 2


def inputs_of(
    policy: Policy, step: int, index: int, nodes: IntArray, regrets: Single, signs: Sequence[Single]
) -> Single:
    """[input, member × candidate × life]

    A member's risks and age, what its moves would gain, and the `signs` of the other members;
    the means of all these over its kind; its place, and the time.
    """
    graph, moves = policy.graphs[index], len(regrets) - 1
    inputs = np.empty((input_count(graph.kind), *nodes.shape), dtype=np.float32)
    own, means = np.split(inputs[:-2], 2)
    graph.traits.take(nodes, axis=1, out=own[:3], mode="clip")
    usual = np.float32(np.log(policy.ladders[index].usual[step]))
    own[:2] = np.clip((own[:2] - usual) / _LOG_UNIT, -2, 2)
    scale = worth(policy, step, index)[1:, :, None, None]
    own[3 : 3 + moves] = np.tanh(np.clip(regrets[0] - regrets[1:], -9 * scale, 9 * scale) / scale)
    for row, sign in zip(own[3 + moves :], signs, strict=True):
        row[:] = sign
    means[:] = own.mean(axis=1, keepdims=True)
    inputs[-2], inputs[-1] = places(len(nodes)), 2 * step / policy.problem.steps - 1
    return inputs.reshape(len(inputs), -1)
