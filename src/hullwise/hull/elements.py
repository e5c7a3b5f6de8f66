"""Divides a section into hard corners, stiffeners with their plating, and plate elements."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hullwise.arrays import Array
from hullwise.hull.geometry import Edge, Layout, Root
from hullwise.hull.members import Plate

_KNUCKLE = math.cos(math.radians(30))
_CORNER_REACH = 20
"""Thicknesses of unstiffened plating that belong to a hard corner."""
_STRIPS_IN_DEPTH = 30
_OUTSTAND = 3.07
"""√(4/0.425): a plate with a free edge buckles like a supported one this many times as wide."""


@dataclass(eq=False)
class Element:
    """A hard corner, unless it has a `root` (a stiffener) or a `panel` (plating alone)."""

    plating: list[tuple[int, Array]] = field(default_factory=list)
    """Pieces of plating: the plate's index, and a polyline [m]."""
    root: Root | None = None
    panel: tuple[float, float] | None = None
    """Frame spacing and width [m] of the panel that it is a strip of."""


_End = tuple[Edge, int]
"""An edge and one of its ends, 0 or 1."""


class _Run:
    """Plating that goes on across butts, from one hard corner or free edge to the next."""

    def __init__(self, layout: Layout, entries: Sequence[_End]) -> None:
        self.layout, self.entries = layout, entries
        lengths = [edge.distances[1] - edge.distances[0] for edge, _ in entries]
        self.starts = np.concatenate([[0], np.cumsum(lengths)])
        self.length = float(self.starts[-1])

    def _on_line(self, index: int, distance: float) -> float:
        edge, entry = self.entries[index]
        travelled = distance - float(self.starts[index])
        return edge.distances[entry] + (-travelled if entry else travelled)

    def plate_at(self, distance: float) -> int:
        index = int(np.searchsorted(self.starts[1:-1], distance))
        return self.layout.lines[self.entries[index][0].line].plate

    def plating(self, start: float, end: float) -> Iterator[tuple[int, Array]]:
        for index, (edge, _) in enumerate(self.entries):
            low, high = max(start, self.starts[index]), min(end, self.starts[index + 1])
            if high - low > 1e-9:
                line = self.layout.lines[edge.line]
                ends = sorted([self._on_line(index, low), self._on_line(index, high)])
                yield line.plate, line.between(*ends)

    def stiffeners(self, roots: dict[Edge, list[Root]]) -> list[tuple[float, Root]]:
        found = [
            (float(start) + abs(root.distance - edge.distances[entry]), root)
            for start, (edge, entry) in zip(self.starts, self.entries, strict=False)
            for root in roots[edge]
        ]
        return sorted(found, key=lambda item: item[0])


def divide(layout: Layout, plates: Sequence[Plate]) -> list[Element]:
    """The elements of the whole section. Each piece of steel is in exactly one."""
    meeting: dict[int, list[_End]] = defaultdict(list)
    on_line: dict[int, list[Edge]] = defaultdict(list)
    for edge in layout.edges:
        on_line[edge.line].append(edge)
        for end in (0, 1):
            meeting[edge.joints[end]].append((edge, end))
    roots: dict[Edge, list[Root]] = defaultdict(list)
    for root in layout.roots:
        roots[next(e for e in on_line[root.line] if root.distance <= e.distances[1])].append(root)

    butts = {joint for joint, ends in meeting.items() if _is_butt(ends, layout, plates)}
    corners = {j: Element() for j, ends in meeting.items() if len(ends) > 1 and j not in butts}
    elements = list(corners.values())
    for entries in _follow(meeting, butts):
        run = _Run(layout, entries)
        (first, entry), (last, last_entry) = entries[0], entries[-1]
        stiffeners = [(at, Element(root=root)) for at, root in run.stiffeners(roots)]
        elements += [element for _, element in stiffeners]
        supports: list[tuple[float, Element | None]] = list(stiffeners)
        if first.joints[entry] in butts and stiffeners:  # a ring: go round to the first again
            supports.append((stiffeners[0][0] + run.length, stiffeners[0][1]))
            run = _Run(layout, entries + entries)
        else:
            supports.insert(0, (0.0, corners.get(first.joints[entry])))
            supports.append((run.length, corners.get(last.joints[1 - last_entry])))
        elements += _share_out(run, supports, plates)
    return [element for element in elements if element.plating or element.root]


def _is_butt(ends: Sequence[_End], layout: Layout, plates: Sequence[Plate]) -> bool:
    if len(ends) != 2:
        return False
    outwards = []
    for edge, end in ends:
        line = layout.lines[edge.line]
        if plates[line.plate].hard_corner:
            return False
        outwards.append(line.tangent(edge.distances[end]) * (-1 if end else 1))
    return bool(-outwards[0] @ outwards[1] >= _KNUCKLE - 1e-9)


def _follow(meeting: dict[int, list[_End]], butts: set[int]) -> Iterator[list[_End]]:
    """Each run of plating as its edges, with the end at which each is entered. Rings come last."""
    done: set[Edge] = set()
    for joint in sorted(meeting, key=lambda joint: joint in butts):
        for edge, end in meeting[joint]:
            entries = []
            while edge not in done:
                done.add(edge)
                entries.append((edge, end))
                if (reached := edge.joints[1 - end]) in butts:
                    edge, end = next(e for e in meeting[reached] if e != (edge, 1 - end))
            if entries:
                yield entries


def _share_out(
    run: _Run, supports: Sequence[tuple[float, Element | None]], plates: Sequence[Plate]
) -> list[Element]:
    """Give each bay's plating to its two supports, and return what is left as plate elements."""
    bays = list(pairwise(supports))
    widths = [end - start for (start, _), (end, _) in bays]
    centres = [plates[run.plate_at((start + end) / 2)] for (start, _), (end, _) in bays]

    def beyond(index: int) -> list[int | None]:
        """The bays on the far side of this one's two supports, where those are stiffeners."""
        return [
            (index + step) % len(bays) if support and support.root else None
            for step, (_, support) in zip((-1, 1), bays[index], strict=True)
        ]

    def is_stiffened(index: int) -> bool:
        plate, width = centres[index], widths[index]
        neighbours = [widths[other] for other in beyond(index) if other is not None]
        if not neighbours or any(support is None for _, support in bays[index]):
            return False
        # A gap in a row of stiffeners is a panel of its own, lest half of it count as a corner.
        is_gap = width > 2 * max(neighbours) and width > 100 * plate.thickness / 1000
        return width <= (plate.frame_spacing or plate.span) and not is_gap

    strips = []
    for index, ((start, left), (end, right)) in enumerate(bays):
        plate, width = centres[index], widths[index]
        is_free = left is None or right is None
        reaches = []
        for support, other in zip((left, right), beyond(index), strict=True):
            if support is None:
                reach = 0.0
            elif is_stiffened(index):
                reach = width / 2
            elif other is not None and is_stiffened(other):
                reach = widths[other] / 2
            else:
                reach = _CORNER_REACH * plate.thickness / 1000
            reaches.append(min(reach, width if is_free else width / 2))
        low, high = start + reaches[0], end - reaches[1]
        if left:
            left.plating += run.plating(start, low)
        if right:
            right.plating += run.plating(high, end)
        if high - low > 1e-6:
            panel = plate.frame_spacing or plate.span, width * (_OUTSTAND if is_free else 1)
            count = math.ceil((high - low) * _STRIPS_IN_DEPTH / run.layout.extent[1] - 1e-6)
            for a, b in pairwise(np.linspace(low, high, min(max(count, 1), 60) + 1)):
                plating = list(run.plating(a, b))
                strips.append(Element(plating, panel=None if plate.hard_corner else panel))
    return strips
