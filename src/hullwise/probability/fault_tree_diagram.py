"""A fault tree as a binary decision diagram: built by relibmss, evaluated on NumPy arrays.

Evaluation only adds products of probabilities, so the smallest results keep their digits.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from operator import and_, or_, xor
from typing import Any

import numpy as np
import relibmss

from hullwise.arrays import Array, IntArray
from hullwise.errors import InputError, unknown
from hullwise.probability.fault_tree_logic import Formula, depth_first

MAX_EVENTS = 5_000
MAX_NODES = 4_000_000
"""Made while building, whether or not they end in the diagram."""
_CELLS = 2_000_000
"""Nodes times cases that are evaluated at once."""
_FOLDS = {"and": and_, "nand": and_, "or": or_, "nor": or_, "xor": xor, "iff": xor}


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes 0 and 1 are false and true. The others come by level, children before parents."""

    events: tuple[str, ...]
    """The event that each level asks about."""
    level: IntArray
    """-1 for nodes 0 and 1."""
    low: IntArray
    """The node that follows if the event does not happen."""
    high: IntArray
    root: int

    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each level with its nodes, from the bottom."""
        edges = np.searchsorted(self.level, np.arange(len(self.events) + 1)).tolist()
        return enumerate(map(slice, edges, edges[1:]))

    def probability(self, chances: Sequence[Array], cases: int) -> Array:
        """For `cases` cases at once. Each event has one chance for each, or one for all."""
        result = np.empty(cases)
        step = max(1, _CELLS // len(self.level))
        for start in range(0, cases, step):
            part = slice(start, min(start + step, cases))
            chunk = [chance if chance.size == 1 else chance[part] for chance in chances]
            result[part] = self._node_values(chunk, part.stop - start)[self.root]
        return np.minimum(result, 1.0)

    def conditionals(self, chances: Array) -> tuple[Array, Array, Array]:
        """By event: P(top | event), P(top | no event), and their difference, in one sweep."""
        value = self._node_values(list(chances[:, None]), 1)[:, 0]
        with_it, without, difference = np.zeros((3, len(self.events)))
        reach = np.zeros(len(value))
        reach[self.root] = 1.0
        # By level + 1: the chance of the paths to true that enter it from the levels seen so far.
        entering = np.zeros(len(self.events) + 1)
        entering[self.level[self.root] + 1] = value[self.root]
        for level, nodes in reversed(list(self.layers())):
            here, low, high = reach[nodes], self.low[nodes], self.high[nodes]
            passing_by = entering[: level + 1].sum()
            with_it[level] = passing_by + here @ value[high]
            without[level] = passing_by + here @ value[low]
            difference[level] = here @ (value[high] - value[low])
            for child, chance in ((low, 1 - chances[level]), (high, chances[level])):
                np.add.at(reach, child, here * chance)
                np.add.at(entering, self.level[child] + 1, here * chance * value[child])
        return with_it, without, difference

    def _node_values(self, chances: Sequence[Array], cases: int) -> Array:
        value = np.empty((len(self.level), cases))
        value[0], value[1] = 0.0, 1.0
        for level, nodes in self.layers():
            chance = chances[level]
            value[nodes] = chance * value[self.high[nodes]] + (1 - chance) * value[self.low[nodes]]
        return value


def build_diagram(top: str, gates: Mapping[str, Formula], events: Collection[str]) -> Diagram:
    """The diagram of the gate `top`, with its events in depth-first order."""
    order = depth_first([top], lambda name: gates[name].names() if name in gates else ())
    used = [name for name in order if name not in gates]
    for name in used:
        if name not in events:
            raise InputError(unknown("event", name, [*gates, *events]))
    if len(used) > MAX_EVENTS:
        raise InputError(f"'{top}' has over the limit of {MAX_EVENTS:,} events. Split the tree.")

    def build(levels: list[str]) -> Diagram:
        builder = Builder(levels)
        for name in order:
            if name in gates:
                builder.nodes[name] = builder.formula(gates[name])
        return flatten(builder.nodes[top], levels)

    # Asking first about the events that are met first is far better on published trees.
    # The opposite order rescues long chains of gates.
    with suppress(InputError):
        return build(used[::-1])
    return build(used)


class Builder:
    """Combines diagrams two at a time, so that growth is stopped between any two steps."""

    def __init__(self, events: Sequence[str]) -> None:
        self.manager = relibmss.BDD()
        self.steps = 0
        # Labels are levels: users' names never reach the library.
        self.nodes = {name: self.manager.defvar(str(level)) for level, name in enumerate(events)}

    def checked(self, node: Any) -> Any:
        size = self.manager.info()
        self.steps += 1  # a wide vote can take many steps that make no node
        _check_size(max(size["nodes"], self.steps))
        if size["cache"] > MAX_NODES:
            self.manager.clear_cache()
        return node

    def formula(self, formula: Formula | str | bool) -> Any:
        if isinstance(formula, bool):
            return self.manager.const(formula)
        if isinstance(formula, str):
            return self.nodes[formula]
        operator, negate = formula.operator, self.manager.Not
        parts = [self.formula(argument) for argument in formula.arguments]
        if operator == "imply":
            return self.checked(negate(parts[0]) | parts[1])
        parts.sort(key=lambda part: part.get_level() or 0)  # from the bottom up: linear time
        if operator == "atleast":
            return self._at_least(formula.at_least, parts)
        if operator == "cardinality":
            too_many = self._at_least(formula.at_most + 1, parts)
            return self.checked(self._at_least(formula.at_least, parts) & negate(too_many))
        node = parts[0]
        for part in parts[1:]:
            node = self.checked(_FOLDS[operator](node, part))
        return self.checked(negate(node)) if operator in ("not", "nand", "nor", "iff") else node

    def _at_least(self, count: int, parts: list[Any]) -> Any:
        _check_size(self.steps + count * (len(parts) - count + 1))
        reached = [self.manager.const(k == 0) for k in range(count + 1)]
        for seen, part in enumerate(parts, 1):
            still_useful = max(1, count - (len(parts) - seen))
            for k in range(min(count, seen), still_useful - 1, -1):
                reached[k] = self.checked(part.ifelse(reached[k - 1], reached[k]))
        return reached[count]


def _check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(
            f"the tree needs a decision diagram of over the limit of {MAX_NODES:,} nodes. "
            "Split it into independent parts, or list related events next to each other."
        )


def flatten(root: Any, events: Sequence[str]) -> Diagram:
    """A diagram of relibmss, whose ids 0 and 1 are false and true, as arrays."""
    found: dict[int, tuple[int, int, int]] = {0: (-1, 0, 0), 1: (-1, 1, 1)}
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if (key := node.get_id()) not in found:
            low, high = node.get_children()
            found[key] = (int(node.get_label()), low.get_id(), high.get_id())
            waiting += (low, high)
    table = np.array(list(found.values()), dtype=np.intp)
    order = np.argsort(table[:, 0], kind="stable")
    ids = np.fromiter(found, dtype=np.intp)[order]
    place = np.zeros(ids.max() + 1, dtype=np.intp)
    place[ids] = np.arange(len(ids))
    levels, lows, highs = table[order].T
    return Diagram(tuple(events), levels, place[lows], place[highs], int(place[root.get_id()]))
