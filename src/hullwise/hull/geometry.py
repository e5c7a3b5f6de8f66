"""Where plates and stiffeners lie, and where plates meet. Lengths are in metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hullwise.arrays import Array
from hullwise.hull.members import Plate, Stiffener
from hullwise.schema import Fault, refuse

JOINT_TOLERANCE = 1e-3
"""Points closer than this share of the section's size are one point."""
_ARC_STEP = math.radians(3)
_MIRROR = np.array([-1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Line:
    """A plate, or its mirror image, as a polyline of (y, z)."""

    plate: int
    points: Array

    @cached_property
    def distances(self) -> Array:
        return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.points, axis=0).T))])

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    def at(self, distance: float) -> Array:
        return np.array([np.interp(distance, self.distances, axis) for axis in self.points.T])

    def tangent(self, distance: float) -> Array:
        index = min(max(int(np.searchsorted(self.distances, distance)), 1), len(self.points) - 1)
        step = self.points[index] - self.points[index - 1]
        return np.asarray(step / math.hypot(*step))

    def between(self, start: float, end: float) -> Array:
        """The polyline from one distance along the line to a greater one."""
        if len(self.points) == 2:  # straight, as nearly all are: three times as fast
            shares = np.array([[start], [end]]) / self.length
            return np.asarray(self.points[0] + shares * (self.points[1] - self.points[0]))
        inner = self.points[(self.distances > start) & (self.distances < end)]
        return np.vstack([self.at(start), inner, self.at(end)])

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For each point: the distance along the line to its foot, and its gap from the line."""
        steps, lengths = np.diff(self.points, axis=0), np.diff(self.distances)
        offsets = points[:, None] - self.points[:-1]
        share = np.clip((offsets * steps).sum(-1) / lengths**2, 0, 1)
        gaps = np.linalg.norm(offsets - share[..., None] * steps, axis=-1)
        rows, best = np.arange(len(points)), gaps.argmin(1)
        return self.distances[best] + share[rows, best] * lengths[best], gaps[rows, best]


@dataclass(frozen=True, eq=False)
class Root:
    """Where one stiffener stands on a line, and the unit vector along its web."""

    stiffener: int
    line: int
    distance: float
    point: Array
    direction: Array


@dataclass(frozen=True, eq=False)
class Edge:
    """The part of a line between two neighbouring joints."""

    line: int
    distances: tuple[float, float]
    joints: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Layout:
    """The whole section, with both sides of a half section written out."""

    lines: tuple[Line, ...]
    roots: tuple[Root, ...]
    joints: Array
    edges: tuple[Edge, ...]
    middle: Array
    extent: Array
    """Breadth and depth."""

    @property
    def tolerance(self) -> float:
        return JOINT_TOLERANCE * float(self.extent.max())


def lay_out(plates: Sequence[Plate], stiffeners: Sequence[Stiffener], *, half: bool) -> Layout:
    """Place every member. What cannot be placed is refused at its key, as a validator would."""
    ends = np.array([[(p.y1, p.z1), (p.y2, p.z2)] for p in plates], dtype=float)
    middle, _ = _bounds(ends.reshape(-1, 2), half)
    lines = [Line(i, _polyline(ends[i], p.radius, middle)) for i, p in enumerate(plates)]
    middle, extent = _bounds(np.vstack([line.points for line in lines]), half)
    tolerance = JOINT_TOLERANCE * float(extent.max())

    faults: list[Fault] = []
    if extent[1] < 10 * tolerance:
        faults.append((("plates",), "the section has no depth. Give z1 and z2 in m, z upwards."))
    for index, line in enumerate(lines):
        if line.length <= 2 * tolerance:
            message = f"the plate is only {line.length:.3g} m wide. Merge it with its neighbour."
            faults.append((("plates", index, "y2"), message))
        if half and ends[index, :, 0].min() < -tolerance:
            key = "y1" if ends[index, 0, 0] < -tolerance else "y2"
            message = "a half section lies at y ≥ 0. Correct this, or remove 'half'."
            faults.append((("plates", index, key), message))
    if faults:
        refuse(faults)

    roots = _place(plates, stiffeners, lines, middle, tolerance)
    if half:
        lines, roots = _with_mirror_image(lines, roots, tolerance)
    joints, edges = _join(lines, tolerance)
    _refuse_overlaps(plates, lines, edges, tolerance)
    return Layout(tuple(lines), tuple(roots), joints, tuple(edges), middle, extent)


def _bounds(points: Array, half: bool) -> tuple[Array, Array]:
    """The middle of the section, and its breadth and depth."""
    if half:
        points = np.vstack([points, points * _MIRROR])
    return (points.max(0) + points.min(0)) / 2, np.ptp(points, axis=0)


def _polyline(ends: Array, radius: float | None, middle: Array) -> Array:
    if radius is None:
        return ends
    chord, centre = ends[1] - ends[0], ends.mean(0)
    length = math.hypot(*chord)
    along = chord / length
    out = np.array([-along[1], along[0]])
    if out @ (centre - middle + (1e-9, 0)) < 0:  # a chord through the middle bulges to +y
        out = -out
    half_angle = math.asin(min(length / 2 / radius, 1))
    angles = np.linspace(-half_angle, half_angle, 2 * math.ceil(half_angle / _ARC_STEP) + 1)
    rise = np.cos(angles) - math.cos(half_angle)
    return np.asarray(centre + radius * (np.outer(np.sin(angles), along) + np.outer(rise, out)))


def _place(
    plates: Sequence[Plate],
    stiffeners: Sequence[Stiffener],
    lines: Sequence[Line],
    middle: Array,
    tolerance: float,
) -> list[Root]:
    index_of = {plate.name: index for index, plate in enumerate(plates)}
    roots: list[Root] = []
    faults: list[Fault] = []
    on_line: dict[int, list[Root]] = {}
    for number, stiffener in enumerate(stiffeners):
        index = index_of[stiffener.plate]
        line, others = lines[index], on_line.setdefault(index, [])
        reach = max(tolerance, plates[index].thickness / 1000)
        try:
            for distance in _distances(stiffener, line, reach):
                point = line.at(distance)
                direction = _web_direction(stiffener, point, line.tangent(distance), middle)
                if any(
                    abs(other.distance - distance) * 1000 < stiffener.web_thickness
                    and other.direction @ direction > 0
                    for other in others
                ):
                    where = f"({point[0]:.4g}, {point[1]:.4g})"
                    raise _Misplaced("plate", f"another stiffener stands at {where}. Remove one.")
                others.append(Root(number, index, distance, point, direction))
                roots.append(others[-1])
        except _Misplaced as error:
            faults.append((("stiffeners", number, error.args[0]), error.args[1]))
    if faults:
        refuse(faults)
    return roots


class _Misplaced(Exception):
    """Holds the key at fault and the message."""


def _distances(stiffener: Stiffener, line: Line, reach: float) -> list[float]:
    count = stiffener.count
    spacing = stiffener.spacing / 1000 if stiffener.spacing else line.length / (count + 1)
    if stiffener.y is None or stiffener.z is None:
        first = (line.length - (count - 1) * spacing) / 2
    else:
        along, gap = line.nearest(np.array([[stiffener.y, stiffener.z]]))
        if gap[0] > reach:
            (y1, z1), (y2, z2) = line.points[0].round(6), line.points[-1].round(6)
            raise _Misplaced(
                "y",
                f"({stiffener.y:g}, {stiffener.z:g}) is {gap[0]:.3g} m off plate "
                f"'{stiffener.plate}', which runs from ({y1:g}, {z1:g}) to ({y2:g}, {z2:g}). "
                "Correct the position or the plate's name.",
            )
        first = float(along[0])
    if (beyond := first + (count - 1) * spacing - line.length) > reach:
        raise _Misplaced(
            "count",
            f"the last of these {count} stiffeners is {beyond:.3g} m off the end of plate "
            f"'{stiffener.plate}'. Check the count and spacing; a row runs towards (y2, z2).",
        )
    return [min(max(first + step * spacing, 0), line.length) for step in range(count)]


def _web_direction(stiffener: Stiffener, point: Array, tangent: Array, middle: Array) -> Array:
    normal = np.array([-tangent[1], tangent[0]])
    if stiffener.towards is None:
        lean = float(normal @ (middle - point))
    else:
        outboard = 1.0 if point[0] >= middle[0] else -1.0
        wanted = {"up": (0, 1), "down": (0, -1), "inboard": (-outboard, 0)}
        lean = float(normal @ wanted.get(stiffener.towards, (outboard, 0)))
        if abs(lean) < 0.1:
            sides = "inboard or outboard" if stiffener.towards in ("up", "down") else "up or down"
            message = f"plate '{stiffener.plate}' has no side that faces that way. Use {sides}."
            raise _Misplaced("towards", message)
    return normal if lean >= 0 else -normal


def _with_mirror_image(
    lines: list[Line], roots: list[Root], tolerance: float
) -> tuple[list[Line], list[Root]]:
    """Members on the centreline exist once."""
    images: dict[int, int] = {}
    all_lines = list(lines)
    for index, line in enumerate(lines):
        if line.points[:, 0].max() > tolerance:
            images[index] = len(all_lines)
            all_lines.append(Line(line.plate, line.points * _MIRROR))
    mirrored = [
        Root(r.stiffener, images[r.line], r.distance, r.point * _MIRROR, r.direction * _MIRROR)
        for r in roots
        if r.line in images and r.point[0] > tolerance
    ]
    return all_lines, roots + mirrored


def _crossings(lines: Sequence[Line]) -> Array:
    """Where two straight plates pass through each other."""
    straight = np.array([line.points for line in lines if len(line.points) == 2]).reshape(-1, 2, 2)
    start, step = straight[:, 0], straight[:, 1] - straight[:, 0]
    first, second = np.triu_indices(len(straight), 1)

    def cross(a: Array, b: Array) -> Array:
        return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])

    turn, offset = cross(step[first], step[second]), start[second] - start[first]
    turn = np.where(np.abs(turn) > 1e-9, turn, np.nan)
    along, across = cross(offset, step[second]) / turn, cross(offset, step[first]) / turn
    inside = (along > 0) & (along < 1) & (across > 0) & (across < 1)
    return np.asarray(start[first[inside]] + along[inside, None] * step[first[inside]])


def _join(lines: Sequence[Line], tolerance: float) -> tuple[Array, list[Edge]]:
    crossings = _crossings(lines)
    if len(crossings) > 5000:
        refuse([(("plates",), "the plates cross in over 5,000 places. Check their ends.")])
    points = np.vstack([*(line.points[[0, -1]] for line in lines), crossings])
    joint_of = np.full(len(points), -1)
    kept: list[int] = []
    for index, point in enumerate(points):
        if joint_of[index] < 0:
            joint_of[(joint_of < 0) & (np.hypot(*(points - point).T) <= tolerance)] = len(kept)
            kept.append(index)
    joints = points[kept]
    edges = []
    for index, line in enumerate(lines):
        first, last = int(joint_of[2 * index]), int(joint_of[2 * index + 1])
        along, gap = line.nearest(joints)
        inner = np.flatnonzero((gap <= tolerance) & (along > 0) & (along < line.length))
        cuts = sorted((float(along[j]), int(j)) for j in inner if j not in (first, last))
        for (start, a), (end, b) in pairwise([(0.0, first), *cuts, (line.length, last)]):
            edges.append(Edge(index, (start, end), (a, b)))
    return joints, edges


def _refuse_overlaps(
    plates: Sequence[Plate], lines: Sequence[Line], edges: Sequence[Edge], tolerance: float
) -> None:
    """Steel that is listed twice would be counted twice."""
    seen: dict[frozenset[int], list[tuple[int, Array]]] = {}
    faults: dict[int, Fault] = {}
    for edge in edges:
        line = lines[edge.line]
        start, end = edge.distances
        if end - start <= 3 * tolerance:  # plates that meet at a sharp angle share a sliver
            continue
        centre = line.at((start + end) / 2)
        rivals = seen.setdefault(frozenset(edge.joints), [])
        for other, point in rivals:
            if math.dist(point, centre) <= tolerance:
                message = (
                    f"this plate lies on top of '{plates[other].name}' near "
                    f"({centre[0]:.4g}, {centre[1]:.4g}). Correct its ends."
                )
                faults.setdefault(line.plate, (("plates", line.plate, "y1"), message))
        rivals.append((line.plate, centre))
    if faults:
        refuse(faults.values())
