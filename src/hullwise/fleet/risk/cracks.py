"""The Bayesian network for the chance and the place of fatigue cracks.

Type, age, size and the yard's workmanship bear on cracks in each of three zones, and the type
says where in a zone they are. Workmanship is never seen: through it, a crack in one zone makes
cracks in the others more likely.
"""

import numpy as np

from hullwise.arrays import Array
from hullwise.fleet.risk.parameter_tables import HULLS, ZONES, Cracks, Zone
from hullwise.fleet.spellings import HullType
from hullwise.probability.bayesian_network import Node, posterior


def places(cracks: Cracks, zone: Zone) -> list[str]:
    """The states of the zone's place node, after its first, which is no crack."""
    return list(dict.fromkeys(name for hull in HULLS for name in cracks.zones[hull][zone].places))


def crack_network(cracks: Cracks) -> dict[str, Node]:
    def even(count: int) -> Node:
        return Node((), np.full(count, 1 / count))

    nodes = {
        "type": even(len(HULLS)),
        "age": even(len(cracks.ages)),
        "size": even(len(cracks.by_size)),
        "workmanship": Node((), np.array(cracks.workmanship_shares)),
    }
    causes = tuple(nodes)
    for zone in ZONES:
        by_type = [cracks.zones[hull][zone] for hull in HULLS]
        factors = (
            [z.factor for z in by_type],
            cracks.by_age,
            cracks.by_size,
            cracks.by_workmanship,
        )
        count = np.einsum("t,a,s,w->tasw", *map(np.array, factors))
        nodes[zone] = Node(causes, np.stack([np.exp(-count), -np.expm1(-count)], axis=-1))
        names = places(cracks, zone)
        table = np.zeros((len(HULLS), 2, 1 + len(names)))
        table[:, 0, 0] = 1
        table[:, 1, 1:] = [[z.places.get(name, 0) for name in names] for z in by_type]
        nodes[f"place of {zone}"] = Node(("type", zone), table)
    return nodes


def crack_places(
    cracks: Cracks, hull: HullType, *, age: Array, length: Array, weight: Array
) -> list[Array]:
    """For each zone, each ship's chance that the worst crack is at each of its `places`.

    `weight` has a column for each zone: the log likelihood ratio of the findings, for cracks
    against none. An age between two of the network's is split between them.
    """
    size = np.searchsorted(cracks.size_edges, length)
    cases, which = np.unique(np.column_stack([age, size, weight]), axis=0, return_inverse=True)
    likelihoods = {
        "type": np.tile(np.array(HULLS) == hull, (len(cases), 1)).astype(float),
        "age": np.column_stack(
            [np.interp(cases[:, 0], cracks.ages, unit) for unit in np.eye(len(cracks.ages))]
        ),
        "size": np.eye(len(cracks.by_size))[cases[:, 1].astype(int)],
    }
    for zone, ratio in zip(ZONES, np.exp(cases[:, 2:].T), strict=True):
        likelihoods[zone] = np.column_stack([np.ones(len(cases)), ratio])
    nodes = crack_network(cracks)
    return [posterior(nodes, f"place of {zone}", likelihoods)[which, 1:] for zone in ZONES]
