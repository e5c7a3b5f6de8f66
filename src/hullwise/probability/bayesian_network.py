"""Exact inference in a small discrete Bayesian network, for many cases at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from string import ascii_letters
from typing import Any

import numpy as np

from hullwise.arrays import Array

_CASES, _TYPICAL_CASES = ascii_letters[0], 1000


@dataclass(frozen=True, eq=False)
class Node:
    parents: tuple[str, ...]
    table: Array
    """P(state | parents): an axis for each parent, and the node's own states last."""


def posterior(nodes: Mapping[str, Node], query: str, likelihoods: Mapping[str, Array]) -> Array:
    """P(query | evidence), with a row for each case and a column for each state.

    Each likelihood has a row for each case and a column for each state of its node. Parents stand
    before their children in `nodes`, of which there are at most 51.
    """
    # A node with neither the query nor evidence at or below it sums to 1.
    needed = {query, *likelihoods}
    for name in reversed(list(nodes)):
        if name in needed:
            needed.update(nodes[name].parents)
    axis = dict(zip(nodes, ascii_letters[1:], strict=False))
    tables = {
        "".join(axis[each] for each in (*node.parents, name)): node.table
        for name, node in nodes.items()
        if name in needed
    }
    terms = [*tables, *(_CASES + axis[name] for name in likelihoods)]
    formula = f"{','.join(terms)}->{_CASES}{axis[query]}"
    shapes = [table.shape for table in tables.values()]
    shapes += [(_TYPICAL_CASES, likelihood.shape[1]) for likelihood in likelihoods.values()]
    order = _order(formula, tuple(shapes))
    joint = np.einsum(formula, *tables.values(), *likelihoods.values(), optimize=order)
    return np.asarray(joint / joint.sum(1, keepdims=True))


@lru_cache(maxsize=64)
def _order(formula: str, shapes: tuple[tuple[int, ...], ...]) -> list[Any]:
    """Finding it takes longer than to follow it."""
    blanks = (np.broadcast_to(0.0, shape) for shape in shapes)
    return np.einsum_path(formula, *blanks, optimize=("greedy", 2**26))[0]
