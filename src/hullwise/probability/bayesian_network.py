"""Exact inference in a small discrete Bayesian network, for many cases at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array


@dataclass(frozen=True, eq=False)
class Node:
    parents: tuple[str, ...]
    table: Array
    """P(state | parents): an axis for each parent, and the node's own states last."""


def posterior(nodes: Mapping[str, Node], query: str, likelihoods: Mapping[str, Array]) -> Array:
    """P(query | evidence), with a row for each case and a column for each state.

    Each likelihood has a row for each case and a column for each state of its node. Parents stand
    before their children in `nodes`. Variables are summed out in the order that einsum finds best.
    """
    # A node with neither the query nor evidence at or below it sums to 1.
    needed = {query, *likelihoods}
    for name in reversed(list(nodes)):
        if name in needed:
            needed.update(nodes[name].parents)
    axis = {name: index for index, name in enumerate(nodes, 1)}
    operands: list[object] = []
    for name, node in nodes.items():
        if name in needed:
            operands += [node.table, [axis[each] for each in (*node.parents, name)]]
    for name, likelihood in likelihoods.items():
        operands += [likelihood, [0, axis[name]]]
    joint = np.einsum(*operands, [0, axis[query]], optimize=("greedy", 2**26))  # type: ignore[call-overload]
    return np.asarray(joint / joint.sum(1, keepdims=True))
