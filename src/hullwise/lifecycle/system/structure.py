"""The structure function: the chance that a system is down, given its members' chances.

Members are independent here. Each chance stands beside its complement, because either may be tiny.
"""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaln, xlogy

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.system.schema import Node

_SUMMED = 16  # like items up to which a tail is quicker summed than taken from the beta function


class Chance(NamedTuple):
    down: Array
    up: Array


@dataclass(frozen=True)
class Leaf:
    """Members of one set and one kind that have like places in the system."""

    member_set: str
    kind: int
    count: int


@dataclass(frozen=True)
class _Gate:
    parts: tuple[tuple["_Gate | int", int], ...]
    """Each gate or index of a leaf, with the number of like ones."""
    needed: int
    strength: float | None

    @property
    def size(self) -> int:
        return sum(number for _, number in self.parts)

    def needed_under(self, load: float) -> int:
        if self.strength is None:
            return self.needed
        return max(self.needed, math.ceil(load / self.strength - 1e-9))


class Structure:
    """`kinds` labels each member of each set. Those with one label have the same chances."""

    def __init__(self, root: Node, kinds: Mapping[str, IntArray]) -> None:
        self.leaves: list[Leaf] = []
        self._capacities: set[float] = set()
        self._root = self._gate(root, kinds, 1)

    def _gate(self, node: Node, kinds: Mapping[str, IntArray], repeats: int) -> _Gate:
        parts: list[tuple[_Gate | int, int]] = []
        for item in node.items:
            if isinstance(item, str):
                for kind, count in zip(*np.unique(kinds[item], return_counts=True), strict=True):
                    parts.append((len(self.leaves), int(count)))
                    self.leaves.append(Leaf(item, int(kind), int(count) * repeats))
                continue
            names = item.sets
            dealt = [{n: kinds[n][i :: item.copies] for n in names} for i in range(item.copies)]
            keys: list[Hashable] = [tuple(v.tobytes() for v in each.values()) for each in dealt]
            examples = dict(zip(keys, dealt, strict=True))
            for key, number in Counter(keys).items():
                parts.append((self._gate(item, examples[key], repeats * number), number))
        size = sum(number for _, number in parts)
        if node.strength is not None:
            carrying = range(node.needed(size), size + 1)
            self._capacities.update(number * node.strength for number in carrying)
        return _Gate(tuple(parts), node.needed(size), node.strength)

    @property
    def capacities(self) -> list[float]:
        """The loads that a working system may be just able to carry, increasing."""
        sound = [Chance(np.zeros(1), np.ones(1))] * len(self.leaves)
        levels = [*sorted(self._capacities), math.inf]
        top = 2 * max(self._capacities, default=0.0)
        return [each for each in levels if self.chance(sound, min(each, top)).up[0] > 0.5]

    def chance(self, leaves: Sequence[Chance], load: float = 0.0) -> Chance:
        """Of the system under this load. The leaves' arrays broadcast against each other."""
        return _chance(self._root, leaves, load, {})

    def importances(
        self, leaves: Sequence[Chance], load: float = 0.0
    ) -> tuple[Chance, list[Array]]:
        """Also, for one member of each leaf, the chance that it decides (Birnbaum 1969)."""
        known: dict[int, Chance] = {}
        whole = _chance(self._root, leaves, load, known)
        found = [np.zeros(())] * len(leaves)

        def descend(gate: _Gate, decides: Array) -> None:
            inputs = [leaves[p] if isinstance(p, int) else known[id(p)] for p, _ in gate.parts]
            for (part, _), here in zip(gate.parts, _deciding(gate, inputs, load), strict=True):
                if isinstance(part, int):
                    found[part] = decides * here
                else:
                    descend(part, decides * here)

        descend(self._root, np.ones_like(whole.up))
        return whole, found


def _chance(gate: _Gate, leaves: Sequence[Chance], load: float, known: dict[int, Chance]) -> Chance:
    inputs = [
        leaves[part] if isinstance(part, int) else _chance(part, leaves, load, known)
        for part, _ in gate.parts
    ]
    limit, groups, failures = _counted(gate, inputs, load)
    if limit < 1:
        shape = np.broadcast_shapes(*(each.up.shape for each in inputs))
        result = Chance(np.ones(shape), np.zeros(shape))
    else:
        total = _binomial(*groups[0], limit)
        for group in groups[1:]:
            total = _added(total, _binomial(*group, limit), limit)
        under = sum(total.head[1:], total.head[0])
        result = Chance(total.tail, under) if failures else Chance(under, total.tail)
    known[id(gate)] = result
    return result


def _counted(
    gate: _Gate, inputs: Sequence[Chance], load: float
) -> tuple[int, list[tuple[int, Array, Array]], bool]:
    """Counts the items that fail, or those that work, whichever settles the matter sooner."""
    needed = gate.needed_under(load)
    fatal = gate.size - needed + 1
    failures = fatal <= needed
    groups = [
        (number, each.down, each.up) if failures else (number, each.up, each.down)
        for (_, number), each in zip(gate.parts, inputs, strict=True)
    ]
    return min(fatal, needed), groups, failures


class _Count(NamedTuple):
    head: list[Array]
    """The chance of each count below the limit, as far as it can go."""
    tail: Array
    """The chance of the limit or more."""


def _binomial(number: int, yes: Array, no: Array, limit: int) -> _Count:
    if number <= _SUMMED:
        of_yes, of_no = [np.ones_like(yes)], [np.ones_like(no)]
        for _ in range(number):
            of_yes.append(of_yes[-1] * yes)
            of_no.append(of_no[-1] * no)
        each = [math.comb(number, j) * of_yes[j] * of_no[number - j] for j in range(number + 1)]
        return _Count(each[:limit], sum(each[limit:], np.zeros_like(yes)))
    yes = np.minimum(yes, 1.0)
    with np.errstate(divide="ignore"):
        log_no = np.maximum(np.where(yes < 0.5, np.log1p(-yes), np.log(no)), -1e200)
    if limit == 1:
        return _Count([np.exp(number * log_no)], -np.expm1(number * log_no))
    head = []
    for j in range(min(limit, number + 1)):
        ways = gammaln(number + 1) - gammaln(j + 1) - gammaln(number - j + 1)
        head.append(np.exp(ways + xlogy(j, yes) + (number - j) * log_no))
    if limit > number:
        return _Count(head, np.zeros_like(yes))
    return _Count(head, betainc(limit, number - limit + 1, yes))


def _added(first: _Count, second: _Count, limit: int) -> _Count:
    """The sum of two independent counts. It only adds, so nothing small is lost."""
    tail = first.tail + sum(first.head) * second.tail
    head = [np.zeros(())] * min(len(first.head) + len(second.head) - 1, limit)
    for i, one in enumerate(first.head):
        for j, other in enumerate(second.head):
            if i + j < limit:
                head[i + j] = head[i + j] + one * other
            else:
                tail = tail + one * other
    return _Count(head, tail)


def _deciding(gate: _Gate, inputs: Sequence[Chance], load: float) -> list[Array]:
    """For one item of each part, the chance that the others are one short of the limit."""
    limit, groups, _ = _counted(gate, inputs, load)
    if limit < 1:
        return [np.zeros(())] * len(groups)
    counts = [_binomial(*group, limit) for group in groups]
    before = _Count([np.ones(())], np.zeros(()))
    after = [before]
    for count in counts[:0:-1]:
        after.append(_added(after[-1], count, limit))
    found = []
    for (number, yes, no), count, rest in zip(groups, counts, after[::-1], strict=True):
        head = _added(before, _binomial(number - 1, yes, no, limit), limit).head
        pairs = [(one, limit - 1 - i) for i, one in enumerate(head)]
        terms = (one * rest.head[j] for one, j in pairs if j < len(rest.head))
        found.append(sum(terms, np.zeros(())))
        before = _added(before, count, limit)
    return found
