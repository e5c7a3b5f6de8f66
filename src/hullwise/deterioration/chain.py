"""What Markov chains of damage share. States only rise, and the last one is failure."""

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.table import Table


def chain_table(ages: Array, weights: Array, sizes: Array, matrices: Array) -> Table:
    """`weights` and `sizes` are those of the sound states. `matrices` are [step, from, to]."""
    moves = matrices[:, :-1, :-1]
    surviving = moves.sum(axis=2)
    # A state that never survives still needs a row that adds up to 1.
    transitions = np.where(
        surviving[..., None] > 0,
        moves / np.maximum(surviving[..., None], 1e-300),
        np.eye(len(weights)),
    )
    return Table(
        ages=ages,
        weights=weights,
        sizes=np.tile(sizes, (1, len(ages), 1)),
        failing=np.minimum(matrices[:, :-1, -1], 1),
        surviving=np.minimum(surviving, 1),
        transitions=transitions,
        exact=True,
    )


def size_at(left_at: Array, sizes: Array, age: Array) -> Array:
    """`left_at` [member, sound state] is the age from which a member is beyond that state."""
    return np.asarray(sizes[(left_at <= np.asarray(age)[..., None]).sum(axis=-1)])
