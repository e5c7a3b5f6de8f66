"""Shares the cost of each resource among the sets, so that they come to want the same dates.

Any shares that add up to the cost give a true bound, so all that is here only steers. Each set
picks among its good paths at random, the cheaper the likelier. Step by step, the shares are then
moved until all sets that pay for a resource are equally likely to use it.
"""

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.planning.bound.network import Arcs, Network, Paths

_LONGEST_MOVE = 4.0  # of a price in one sweep, in units of its set's heat
_RAREST = 1e-9


def tuned(
    network: Network,
    paths: Paths,
    arcs: Arcs,
    prices: Array,
    shared: BoolArray,
    heat: Array,
    sweeps: int,
) -> Array:
    """New prices for the resources that are `shared`, by [step, resource].

    A path that costs `heat` more than another of its set is e times less likely.
    """
    prices, owners = prices.copy(), network.owner[network.starts]
    nodes, places = np.unique(
        np.concatenate([network.starts, [network.size], arcs.sources, arcs.targets]),
        return_inverse=True,
    )
    starts, _, sources, targets = np.split(
        places, np.cumsum([len(owners), 1, len(arcs.sources)]).tolist()
    )
    owner, need = network.owner[nodes[:-1]], network.need[nodes[:-1]]
    weights = np.exp(-arcs.regrets / heat[owner[sources]])
    entering = np.exp((paths.values[owners] - paths.by_entry) / heat[owners])
    layers = []
    for step, layer in network.layers:
        first, stop = np.searchsorted(nodes, [layer.start, layer.stop]).tolist()
        if stop > first:
            own = slice(*np.searchsorted(sources, [first, stop]).tolist())
            resources = np.flatnonzero(shared[step] & (step >= 0)).tolist()
            rows = sources[own] - first
            layers.append((step, slice(first, stop), rows, targets[own], weights[own], resources))
    factors = np.ones(len(nodes))
    for _ in range(sweeps):
        behind, ahead = np.zeros(len(nodes)), np.ones(len(nodes))
        for _, layer, rows, reached, weight, _ in reversed(layers):
            sums = np.bincount(rows, weight * ahead[reached], layer.stop - layer.start)
            ahead[layer] = sums * factors[layer]
        behind[starts] = entering
        totals = np.bincount(owners, entering * ahead[starts]) + 1e-300
        for step, layer, rows, reached, weight, resources in layers:
            here = behind[layer] * factors[layer]
            through = behind[layer] * ahead[layer]
            for resource in resources:
                users = need[layer] == resource if resource else slice(None)
                sets = owner[layer][users]
                chance = np.bincount(sets, through[users], network.sets) / totals
                chance = np.minimum(np.maximum(chance, _RAREST), 1 - _RAREST)
                move = _move(prices[:, step, resource], chance, heat)
                prices[:, step, resource] += move
                factor = np.exp(-move / heat)
                totals *= 1 + chance * (factor - 1)
                for each in (factors[layer], here, through):
                    each[users] *= factor[sets]
            np.add.at(behind, reached, here[rows] * weight)
    network.work += sweeps * (len(layers) * 6e4 + len(sources) * 12) + len(sources) * 120
    return np.maximum(prices, 0)


def _move(prices: Array, chance: Array, heat: Array) -> Array:
    """Towards the prices of equal sum at which the odds of use are equal, or the price is 0."""
    odds, lowest = np.log(chance / (1 - chance)), -np.minimum(prices / heat, _LONGEST_MOVE)

    def moves(level: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(odds + level, lowest), _LONGEST_MOVE) * heat)

    corners = np.sort(np.concatenate([lowest - odds, _LONGEST_MOVE - odds]))
    return moves(np.asarray(np.interp(0.0, moves(corners[:, None]).sum(axis=1), corners)))
