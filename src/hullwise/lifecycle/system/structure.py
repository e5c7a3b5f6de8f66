"""The structure function: the chance that a system is down, given its members' chances.

Members are independent here. Each chance stands beside its complement, because either may be tiny.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.system.schema import Node
from hullwise.probability.distributions import Distribution

_SUMMED = 8  # like items up to which they are quicker added one by one
_SMALL_TAIL = 1e-5
_TINY, _LOG_TINY = 1e-300, -300.0  # arithmetic is slow on numbers that underflow


class Chance(NamedTuple):
    down: Array
    up: Array


@dataclass(frozen=True)
class Leaf:
    """Members of one set and one kind that have like places in the system."""

    member_set: str
    kind: int
    count: int
    """In all copies."""


@dataclass(frozen=True, eq=False)
class Gate:
    parts: tuple[tuple["Gate | int", int], ...]
    """Each gate or index of a leaf, with the number of like ones."""
    needed: int
    strength: Distribution | None = None

    @property
    def size(self) -> int:
        return sum(number for _, number in self.parts)

    @property
    def fatal(self) -> int:
        """The number of its items whose loss brings it down, whatever the load."""
        return self.size - self.needed + 1

    def walk(self, copies: int = 1) -> "Iterator[tuple[Gate | int, int]]":
        """This gate and all under it, each with the number of like ones in all copies."""
        yield self, copies
        for part, number in self.parts:
            if isinstance(part, int):
                yield part, copies * number
            else:
                yield from part.walk(copies * number)

    @property
    def leaves(self) -> list[int]:
        return [part for part, _ in self.walk() if isinstance(part, int)]

    @property
    def carriers(self) -> "list[tuple[Gate, int]]":
        """The gates that carry the load."""
        return [(g, copies) for g, copies in self.walk() if isinstance(g, Gate) and g.strength]


Breaks = Mapping[Gate, Array]
"""For each gate under load, [items lost, ...]: the chance that the load breaks the rest."""


class Structure:
    """`kinds` labels each member of each set. Those with one label have the same chances.

    The system is cut into parts in series, which share no member and no load.
    """

    def __init__(self, root: Node, kinds: Mapping[str, IntArray]) -> None:
        self.leaves: list[Leaf] = []
        self.series: list[int] = []
        """The leaves of which every member must work."""
        self.modules: list[tuple[Gate, int]] = []
        """The other parts, each with the number of like ones."""
        self._cut(self._gate(root, kinds, 1), 1)
        if loaded := tuple(each for each in self.modules if each[0].carriers):
            self.modules = [each for each in self.modules if not each[0].carriers]
            self.modules.append((Gate(loaded, sum(number for _, number in loaded)), 1))

    def _gate(self, node: Node, kinds: Mapping[str, IntArray], repeats: int) -> Gate:
        parts: list[tuple[Gate | int, int]] = []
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
        return Gate(tuple(parts), node.needed(size), node.strength)

    def _cut(self, part: Gate | int, copies: int) -> None:
        if isinstance(part, int):
            self.series.append(part)
        elif part.fatal > 1 or part.strength:
            self.modules.append((part, copies))
        else:
            for inner, number in part.parts:
                self._cut(inner, copies * number)


def chance(gate: Gate, leaves: Mapping[int, Chance], breaks: Breaks) -> Chance:
    """The arrays of the leaves and of the breaks broadcast against each other."""
    return _chance(gate, leaves, breaks, {})


def importances(root: Gate, leaves: Mapping[int, Chance], breaks: Breaks) -> dict[int, Array]:
    """For one member of each leaf, the chance that it decides (Birnbaum 1969)."""
    known: dict[Gate, Chance] = {}
    _chance(root, leaves, breaks, known)
    found = {}

    def descend(gate: Gate, decides: Array) -> None:
        inputs = [leaves[p] if isinstance(p, int) else known[p] for p, _ in gate.parts]
        for (part, _), here in zip(gate.parts, _deciding(gate, inputs, breaks), strict=True):
            if isinstance(part, int):
                found[part] = decides * here
            else:
                descend(part, decides * here)

    descend(root, np.ones(()))
    return found


def _chance(
    gate: Gate, leaves: Mapping[int, Chance], breaks: Breaks, known: dict[Gate, Chance]
) -> Chance:
    inputs = [
        leaves[part] if isinstance(part, int) else _chance(part, leaves, breaks, known)
        for part, _ in gate.parts
    ]
    limit, groups, failures = _counted(gate, inputs, breaks)
    total = binomial(*groups[0], limit)
    for group in groups[1:]:
        total = added(total, binomial(*group, limit), limit)
    under = sum(total.head[1:], total.head[0])
    result = Chance(total.tail, under) if failures else Chance(under, total.tail)
    if gate in breaks:
        broken = sum(each * breaks[gate][lost] for lost, each in enumerate(total.head))
        result = Chance(result.down + broken, np.maximum(result.up - broken, 0.0))
    known[gate] = result
    return result


def _counted(
    gate: Gate, inputs: Sequence[Chance], breaks: Breaks
) -> tuple[int, list[tuple[int, Array, Array]], bool]:
    """Counts the items that fail, or those that work, whichever settles the matter sooner."""
    failures = gate.fatal <= gate.needed or gate in breaks
    groups = [
        (number, each.down, each.up) if failures else (number, each.up, each.down)
        for (_, number), each in zip(gate.parts, inputs, strict=True)
    ]
    return gate.fatal if failures else gate.needed, groups, failures


class Count(NamedTuple):
    head: list[Array]
    """The chance of each count below the limit, as far as it can go."""
    tail: Array
    """The chance of the limit or more."""


def binomial(number: int, yes: Array, no: Array, limit: int) -> Count:
    if number <= _SUMMED:
        head, tail = [np.ones_like(yes)], np.zeros_like(yes)
        for _ in range(number):
            more = [each * yes for each in head]
            head = [head[0] * no, *(h * no + m for h, m in zip(head[1:], more, strict=False))]
            if len(head) < limit:
                head.append(more[-1])
            else:
                tail = tail + more[-1]
        return Count(head, tail)
    log_no = np.log(np.maximum(no, _TINY))
    log_odds, log_none = np.log(np.maximum(yes, _TINY)) - log_no, number * log_no
    terms = [
        np.exp(np.maximum(math.log(math.comb(number, j)) + j * log_odds + log_none, _LOG_TINY))
        for j in range(min(limit, number) + 1)
    ]
    if limit > number:
        return Count(terms, np.zeros_like(yes))
    rest = 1 - sum(terms[1:-1], terms[0])
    # Where the tail is small that difference has no digits left, but its own terms fall fast.
    small = rest < _SMALL_TAIL
    odds = np.where(small, yes / np.maximum(no, _TINY), 0.0)
    most, ratios, size = float(odds.max()), [], 1.0
    for j in range(limit, number):
        ratios.append((number - j) / (j + 1))
        if (size := size * ratios[-1] * most) < 1e-10:
            break
    series = np.ones(())
    for ratio in reversed(ratios):
        series = 1 + ratio * odds * series
    return Count(terms[:-1], np.where(small, np.where(yes > 0, terms[-1] * series, 0.0), rest))


def added(first: Count, second: Count, limit: int) -> Count:
    """The sum of two independent counts. It only adds, so nothing small is lost."""
    tail = first.tail + sum(first.head) * second.tail
    head = [np.zeros(())] * min(len(first.head) + len(second.head) - 1, limit)
    for i, one in enumerate(first.head):
        for j, other in enumerate(second.head):
            if i + j < limit:
                head[i + j] = head[i + j] + one * other
            else:
                tail = tail + one * other
    return Count(head, tail)


def _deciding(gate: Gate, inputs: Sequence[Chance], breaks: Breaks) -> list[Array]:
    """For one item of each part, how much its loss adds to the chance that the gate is down."""
    limit, groups, _ = _counted(gate, inputs, breaks)
    rises: dict[int, Array | float] = {limit - 1: 1.0}
    if gate in breaks:
        rises = dict(enumerate(np.diff(breaks[gate], axis=0, append=1.0)))
    counts = [binomial(*group, limit) for group in groups]
    before = Count([np.ones(())], np.zeros(()))
    after = [before]
    for count in counts[:0:-1]:
        after.append(added(after[-1], count, limit))
    found = []
    for (number, yes, no), count, rest in zip(groups, counts, after[::-1], strict=True):
        head = added(before, binomial(number - 1, yes, no, limit), limit).head
        total = np.zeros(())
        for lost, rise in rises.items():
            pairs = [(one, lost - i) for i, one in enumerate(head[: lost + 1])]
            total = total + rise * sum(one * rest.head[j] for one, j in pairs if j < len(rest.head))
        found.append(total)
        before = added(before, count, limit)
    return found
