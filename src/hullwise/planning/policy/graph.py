"""What can be believed about a member, as a graph of a few thousand nodes.

A belief depends only on the sightings since the member was new, so beliefs form a tree with a
layer for each age. Those of a layer that foresee much the same risk are merged.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.planning.policy.problem import FIRST_ROOT, GONE, OUT, Kind, Start

Single = NDArray[np.float32]

TINY = 1e-290

_HORIZONS = np.array([1 / 15, 1 / 3])  # over which risk is foreseen, as shares of the life
_OUTLOOK = 1 / 8
_LOOKS_A_LIFE = 9.0  # under which a belief's chance to be reached is judged
_EXPLORED = 0.15  # of those, beside the moves of a guide
_FEW_REPAIRS = 0.02  # a chance under which differences hardly count
_NEIGHBOURS = 16
_BENDING = 3.0  # the error of a straight line between two centres, over its length squared
_POWER = 1 / 8  # spreads probabilities much as the reliability index does, and allows 0


class Chances(NamedTuple):
    """By [sighting, node, ...]. The last two are given the sighting."""

    sighted: Array
    failing: Array
    down: Array


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are in order of age, and the kind's roots come first."""

    kind: Kind
    ends: IntArray
    """[step]: the number of nodes that can have been reached by then."""
    following: IntArray
    """[sighting, node]: the node one step on, unless a failure is noticed."""
    beside: IntArray
    leaning: Array
    """The true belief lies this share of the way from `following` to `beside`. Values are read
    there, or else the best moves would be those that gain most from the rounding."""
    mean: Chances
    given: Chances
    """With a last axis for the shared factor."""
    repair_factors: Array
    """[repair, sighting, node]"""
    idle: BoolArray
    """Where no move is possible: out of service, or just renewed."""
    outlook: Array
    """[node, factor]: the chance to be down soon, if left alone."""
    mean_outlook: Array

    @property
    def nodes(self) -> int:
        return len(self.idle)

    @cached_property
    def either(self) -> IntArray:
        """[sighting, node, following / beside]"""
        return np.stack([self.following, self.beside], axis=-1)

    @cached_property
    def traits(self) -> Single:
        """[3, node]: the logarithms of the outlook and of one step's risk; the age, −1 to 1."""
        risks = np.stack([self.mean_outlook, self.mean.down[0] + self.mean.failing[0]])
        ages = np.searchsorted(self.ends, np.arange(self.nodes), side="right") / len(self.ends)
        return np.vstack([np.log(risks + 1e-12), 2 * ages - 1], dtype=np.float32)

    @cached_property
    def log_sighted(self) -> Single:
        """[sighting × node, factor]"""
        return (
            np.log(self.given.sighted + 1e-30).reshape(-1, self.outlook.shape[1]).astype(np.float32)
        )


class _Layer(NamedTuple):
    sums: Array
    """[sighted / failing / down, sighting, node, factor], not normalised."""
    repair_factors: Array
    following: IntArray
    """[nearest / beside, sighting, node], counted within the chain's next layer."""
    leaning: Array


class Guide(NamedTuple):
    """An earlier graph, and how often good policies go on from each [sighting, node] of it."""

    graph: Graph
    habits: Array


def build_graph(kind: Kind, prior: Array, width: int, guide: Guide | None = None) -> Graph:
    """`width` is the most nodes at one age of one chain, today's members apart.

    With a `guide`, the nodes are spent on the beliefs that good policies come to.
    """
    steps, sightings = len(kind.failure_costs), len(kind.sightings)
    chains, root = [], FIRST_ROOT
    for start in kind.starts:
        chains.append(list(_layers(kind, start, prior, width, guide, root)))
        root += len(start.weights)
    fixed = np.zeros((3, sightings, FIRST_ROOT, len(prior)))
    fixed[0, 0] = fixed[2, 0, OUT] = 1.0
    same = np.ones((len(kind.repair_roots), sightings, FIRST_ROOT))
    layers = [_Layer(fixed, same, np.tile([GONE, OUT], (2, sightings, 1)), fixed[1, ..., 0])]
    layers += [chain[age] for age in range(steps) for chain in chains]
    firsts = np.cumsum([0] + [each.leaning.shape[1] for each in layers])
    following = [layers[0].following]
    for index, layer in enumerate(layers[1:], 1):
        later = index + len(chains)
        following.append(
            layer.following + firsts[later] if later < len(layers) else layer.following
        )
    sums = np.concatenate([each.sums for each in layers], axis=2)
    given, mean = _chances(sums), _chances(sums @ prior)
    idle = np.zeros(firsts[-1], dtype=bool)
    idle[[GONE, OUT, *kind.repair_roots, kind.failed_root or GONE]] = True
    ends, (after, beside) = firsts[1 + len(chains) :: len(chains)], np.dstack(following)
    return Graph(
        kind,
        ends,
        after,
        beside,
        np.hstack([each.leaning for each in layers]),
        mean,
        given,
        np.concatenate([each.repair_factors for each in layers], axis=2),
        idle,
        _outlook(given, after[0], ends),
        _outlook(mean, after[0], ends),
    )


def _chances(sums: Array) -> Chances:
    sighted = np.maximum(sums[0], TINY)
    return Chances(sums[0] / sighted[0], *np.minimum(sums[1:] / sighted, 1.0))


def _outlook(chances: Chances, following: IntArray, ends: IntArray) -> Array:
    fading = np.exp(-1 / (_OUTLOOK * len(ends)))
    soon = chances.failing[0] / (1 - fading)  # beyond the end, the risk is taken to stay level
    for first, end in zip([0, *ends[:-2]][::-1], ends[-2::-1], strict=False):
        soon[first:end] = chances.failing[0, first:end] + fading * soon[following[first:end]]
    return np.asarray(np.minimum(soon + chances.down[0], 1.0))


def _foresight(kind: Kind, start: Start, mass: Array) -> Iterator[Array]:
    """Last age first, [feature, state]: the weight one step on, and the risks that it has then."""
    chain, steps = start.chain, len(kind.failure_costs)
    forcing = np.array([each.must_repair for each in kind.sightings]) / max(kind.looks, 1)
    # Members that run no risk still differ in the repairs that an inspection would force.
    fading = np.exp(-1 / (np.append(_HORIZONS, _HORIZONS[: int(forcing.any())]) * steps))[:, None]
    risks = np.zeros((len(fading), len(mass)))
    for age in range(steps - 1, -1, -1):
        back = chain.grow_back(np.vstack([mass, mass * chain.down, risks]), age)
        yield back
        now = np.tile(chain.failing(age), (len(fading), 1))
        now[len(_HORIZONS) :] = _FEW_REPAIRS + forcing @ chain.likelihoods(age)
        risks = mass * now + fading * back[2:]


def _layers(
    kind: Kind, start: Start, prior: Array, width: int, guide: Guide | None, root: int
) -> Iterator[_Layer]:
    chain, steps = start.chain, len(kind.failure_costs)
    mass = prior @ chain.tilts
    foresight = list(_foresight(kind, start, mass))
    often = min(_LOOKS_A_LIFE / steps, 0.5)
    tried = np.array([often / kind.looks if s.look else 1 - often for s in kind.sightings])
    tried *= [not each.must_repair for each in kind.sightings]
    beliefs = start.weights / np.maximum(start.weights @ mass, TINY)[:, None]
    reach, guiding = np.ones(len(beliefs)), root + np.arange(len(beliefs))
    for age in range(steps):
        likelihoods = chain.likelihoods(age)
        counted = np.vstack([chain.tilts * each for each in (1.0, chain.failing(age), chain.down)])
        values = np.vstack([counted, mass * chain.repair_factors(age), foresight.pop()])
        sums = np.stack([beliefs @ (values * each).T for each in likelihoods])
        by_factor, factors, ahead = np.split(
            sums, np.cumsum([len(counted), len(kind.repair_roots)]), axis=2
        )
        by_factor = np.moveaxis(by_factor.reshape(*sums.shape[:2], 3, -1), 2, 0)
        factors = np.moveaxis(factors, 2, 0) / np.maximum(by_factor[0] @ prior, TINY)
        shares = tried[:, None] * reach
        if guide:
            shares = _EXPLORED * shares + guide.habits[:, guiding] * reach
        risks, weights = ahead[..., 1:] / np.maximum(ahead[..., :1], TINY), shares * ahead[..., 0]
        following = _clusters(risks**_POWER, weights, width)
        beside, leaning = _leanings(risks, weights, following)
        yield _Layer(by_factor, factors, np.stack([following, beside]), leaning)
        if guide:
            heaviest_last = np.argsort(shares * ahead[..., 0], axis=None, kind="stable")
            onward = guide.graph.following[:, guiding].take(heaviest_last)
            guiding = np.zeros(following.max() + 1, dtype=np.intp)
            guiding[following.take(heaviest_last)] = onward
        if age < steps - 1:
            beliefs = chain.grow(merged(beliefs, likelihoods, following, shares), age)
            reach = np.maximum(beliefs @ mass, TINY)
            beliefs /= reach[:, None]
            reach /= reach.sum()


def merged(beliefs: Array, likelihoods: Array, into: IntArray, shares: Array) -> Array:
    """Adds up `shares` [sighting, row] of the beliefs after each sighting, in the rows `into`."""
    sums = np.zeros((into.max() + 1, beliefs.shape[1]))
    for likelihood, places, share in zip(likelihoods, into, shares, strict=True):
        if len(rows := np.flatnonzero(share)):
            hit, place = np.unique(places[rows], return_inverse=True)
            part = csr_array((share[rows], (place, rows)), (len(hit), len(beliefs))) @ beliefs
            part *= likelihood
            sums[hit] += part
    return sums


def _clusters(features: Array, weights: Array, most: int) -> IntArray:
    """Each new centre is the point that is worst served, the likelier ones counting for more."""
    points = np.ascontiguousarray(features.reshape(weights.size, -1).T)
    urgency = np.sqrt(weights.ravel())
    nearest, gaps = np.zeros(weights.size, dtype=np.intp), np.full(weights.size, 1e3)
    for number in range(most):
        worst = np.argmax(gaps * urgency)
        if gaps[worst] * urgency[worst] < 1e-16:
            break
        distances = np.square(points - points[:, worst, None]).sum(axis=0)
        nearest[distances < gaps] = number
        np.minimum(gaps, distances, out=gaps)
    return nearest.reshape(weights.shape)


def _leanings(risks: Array, weights: Array, nearest: IntArray) -> tuple[IntArray, Array]:
    """For each point, the second centre and the share of it that make up the point most closely."""
    risks, own = risks.reshape(weights.size, -1), nearest.ravel()
    sums = np.column_stack([np.bincount(own, weights.ravel() * each) for each in risks.T])
    centres = (sums / np.maximum(np.bincount(own, weights.ravel()), TINY)[:, None]) ** _POWER
    gaps = centres - centres[:, None]
    near = np.argsort(np.vecdot(gaps, gaps), axis=1, kind="stable")[:, :_NEIGHBOURS]
    offsets, ways = risks**_POWER - centres[own], centres[near[own]] - centres[own, None]
    along, lengths = np.vecdot(ways, offsets[:, None]), np.vecdot(ways, ways)
    shares = np.clip(along / np.maximum(lengths, TINY), 0.0, 1.0)
    missed = np.vecdot(offsets, offsets)[:, None] - shares * (2 * along - shares * lengths)
    best = np.argmin(np.sqrt(np.maximum(missed, 0.0)) + _BENDING * shares * lengths, axis=1)
    beside, share = near[own, best], shares[np.arange(len(own)), best]
    return beside.reshape(nearest.shape), share.reshape(nearest.shape)
