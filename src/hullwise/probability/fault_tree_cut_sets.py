"""Minimal cut sets, counted without listing them, and listed from the most probable down."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf, log, prod

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.probability.fault_tree_diagram import Builder, Diagram, flatten

MAX_LISTED = 100_000


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float
    """That all of them happen."""


@dataclass(frozen=True)
class CutSets:
    """The smallest sets of events that cause the top event while no other event happens."""

    count: int
    listed: tuple[CutSet, ...]
    coherent: bool
    """False if a further event can undo the top event, so that the sets do not describe it."""


def most_probable_cut_sets(diagram: Diagram, chances: Array, limit: int) -> CutSets:
    if not 0 <= limit <= MAX_LISTED:
        raise InputError(f"{limit} cut sets cannot be listed. Ask for 0 to {MAX_LISTED:,}.")
    family, coherent = _family(diagram)
    level, low, high = family.level.tolist(), family.low.tolist(), family.high.tolist()
    chance = chances.tolist()
    # An impossible event gets a finite cost, so that its sets come last but are not lost.
    cost = [-log(p) if p else 1e4 for p in chance]
    sets, cheapest = [0, 1], [inf, 0.0]
    for node in range(2, len(level)):
        sets.append(sets[low[node]] + sets[high[node]])
        cheapest.append(min(cheapest[low[node]], cost[level[node]] + cheapest[high[node]]))

    # Follow the cheapest way down from each start, and queue every branch that is passed.
    listed: list[CutSet] = []
    ticket = count()
    queue: list[tuple[float, int, int, float, tuple[int, ...]]] = []
    if sets[family.root]:
        queue.append((0.0, next(ticket), family.root, 0.0, ()))
    while queue and len(listed) < limit:
        _, _, node, spent, chosen = heappop(queue)
        while node > 1:
            skip = (low[node], spent, chosen)
            take = (high[node], spent + cost[level[node]], (*chosen, level[node]))
            best, other = sorted((take, skip), key=lambda way: way[1] + cheapest[way[0]])
            if other[0]:
                heappush(queue, (other[1] + cheapest[other[0]], next(ticket), *other))
            node, spent, chosen = best
        names = tuple(sorted(diagram.events[event] for event in chosen))
        listed.append(CutSet(names, prod(sorted(chance[event] for event in chosen), start=1.0)))
        if len(queue) > 2 * limit + 1000:
            queue = sorted(queue)[: limit - len(listed)]
    listed.sort(key=lambda cut: (-cut.probability, len(cut.events), cut.events))
    return CutSets(sets[family.root], tuple(listed), coherent)


def _family(diagram: Diagram) -> tuple[Diagram, bool]:
    """The minimal sets as a zero-suppressed diagram, and whether the tree is coherent."""
    builder = Builder(diagram.events)
    events = list(builder.nodes.values())
    closed = [builder.manager.const(False), builder.manager.const(True)]
    coherent = True
    # The least monotone function above the tree has the same minimal sets.
    rows = zip(*(a[2:].tolist() for a in (diagram.level, diagram.low, diagram.high)), strict=True)
    for level, low, high in rows:
        either = closed[low] | closed[high]
        coherent = coherent and either.get_id() == closed[high].get_id()
        closed.append(builder.checked(events[level].ifelse(either, closed[low])))
    return flatten(closed[diagram.root].minpath(), diagram.events), coherent
