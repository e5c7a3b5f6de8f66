"""A section as arrays of elements, and its elastic properties at any wastage."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.errors import InputError, Problem
from hullwise.hull.elements import Element, divide
from hullwise.hull.geometry import Layout
from hullwise.hull.members import GROUPS
from hullwise.hull.section import Section
from hullwise.hull.wastage import as_states

MAX_ELEMENTS = 10_000
REMNANT = 0.01
"""The share of its thickness that a member keeps however great the wastage."""


@dataclass(frozen=True, eq=False)
class Stiffeners:
    """One entry for each stiffener element. Sizes are in mm."""

    plate: IntArray
    is_tee: BoolArray
    root_height: Array
    rise: Array
    """The upward part of the web's unit vector."""
    web_height: Array
    web_thickness: Array
    flange_width: Array
    flange_thickness: Array
    yield_stress: Array
    span: Array


@dataclass(frozen=True, eq=False)
class Steel:
    """What is left of each element (columns) in each state (rows), in N and mm."""

    area: Array
    height: Array
    second_moment: Array
    """About z = 0."""
    yield_force: Array
    plate_area: Array
    plate_yield_force: Array
    web_thickness: Array
    flange_thickness: Array


@dataclass(frozen=True, eq=False)
class Girder:
    """The elements of a section, in N and mm: stiffeners first, then panels, then hard corners.

    Like elements at one height, such as mirror images, are kept once with their `count`.
    """

    youngs_modulus: float
    deck_height: float
    base_height: float
    thickness: Array
    """Of each plate, as are `yield_stress` and `group`."""
    yield_stress: Array
    group: IntArray
    plating: Array
    """∫ds, ∫z ds and ∫z² ds over the plating, by plate and element."""
    count: Array
    stiffeners: Stiffeners
    panels: Array
    """Frame spacing and panel width of each plate element."""

    @classmethod
    def of(cls, section: Section) -> Self:
        layout = section.layout()
        elements = divide(layout, section.plates)
        if len(elements) > MAX_ELEMENTS:
            message = f"they make over {MAX_ELEMENTS:,} elements, the limit. Give fewer plates."
            raise InputError(Problem(message, key="plates"))
        elements.sort(key=lambda element: (element.root is None, element.panel is None))
        distinct: dict[bytes, tuple[Element, Array, list[float]]] = {}
        counts: dict[bytes, int] = {}
        for element in elements:
            plating, sizes = _plating(element, len(section.plates)), _sizes(element, section)
            key = (np.concatenate([plating[:2].ravel(), sizes]).round(2) + 0.0).tobytes()
            distinct.setdefault(key, (element, plating, sizes))
            counts[key] = counts.get(key, 0) + 1
        kept = distinct.values()
        bars = np.array([sizes for element, _, sizes in kept if element.root]).reshape(-1, 10).T
        return cls(
            youngs_modulus=section.youngs_modulus,
            deck_height=1000 * _deck_height(section, layout),
            base_height=1000 * min(float(line.points[:, 1].min()) for line in layout.lines),
            thickness=np.array([plate.thickness for plate in section.plates], dtype=float),
            yield_stress=np.array([plate.yield_stress for plate in section.plates], dtype=float),
            group=np.array([GROUPS.index(plate.group) for plate in section.plates]),
            plating=np.stack([plating for _, plating, _ in kept], axis=-1),
            count=np.array(list(counts.values()), dtype=float),
            stiffeners=Stiffeners(bars[0].astype(np.intp), bars[1] > 0, *bars[2:]),
            panels=np.array([sizes for element, _, sizes in kept if element.panel]).reshape(-1, 2),
        )

    @property
    def plate_widths(self) -> Array:
        """The width [mm] of each plate, both sides of the ship together."""
        return np.asarray(self.plating[0] @ self.count)

    def group_means(self, by_plate: Array) -> Array:
        """The mean over each group's plating, by width; 0 for a group that has no plates."""
        widths = np.bincount(self.group, self.plate_widths, len(GROUPS))
        totals = np.bincount(self.group, self.plate_widths * by_plate, len(GROUPS))
        return np.asarray(totals / np.where(widths > 0, widths, 1))

    def thinned(self, loss: Array) -> Self:
        """The girder less `loss` [mm]: a row for each plate, with its plate, webs and flanges."""
        bars = self.stiffeners
        thinner = replace(
            bars,
            web_thickness=_left(bars.web_thickness, loss[bars.plate, 1]),
            flange_thickness=_left(bars.flange_thickness, loss[bars.plate, 2]),
        )
        return replace(self, thickness=_left(self.thickness, loss[:, 0]), stiffeners=thinner)

    def steel(self, states: Array) -> Steel:
        """The elements under each row of group wastage [mm]."""
        bars, loss = self.stiffeners, states[:, self.group]
        thickness = _left(self.thickness, loss)
        plate_area, first, second = thickness @ self.plating
        plate_force = (thickness * self.yield_stress) @ self.plating[0]
        tw = _left(bars.web_thickness, loss[:, bars.plate])
        tf = _left(bars.flange_thickness, loss[:, bars.plate])
        hw, bf, rise = bars.web_height, bars.flange_width, bars.rise
        foot = bars.root_height + rise * thickness[:, bars.plate] / 2
        area, force, stiffened = plate_area.copy(), plate_force.copy(), slice(len(bars.plate))
        for along, across, offset in ((hw, tw, hw / 2), (tf, bf, hw + tf / 2)):
            part, height = along * across, foot + rise * offset
            own = ((along * rise) ** 2 + across**2 * (1 - rise**2)) / 12
            area[:, stiffened] += part
            force[:, stiffened] += part * bars.yield_stress
            first[:, stiffened] += part * height
            second[:, stiffened] += part * (height**2 + own)
        return Steel(area, first / area, second, force, plate_area, plate_force, tw, tf)


def _left(thickness: Array, loss: Array) -> Array:
    return np.asarray(np.maximum(thickness - loss, REMNANT * thickness))


def _plating(element: Element, plates: int) -> Array:
    integrals = np.zeros((3, plates))
    for plate, points in element.plating:
        widths = 1000 * np.hypot(*np.diff(points, axis=0).T)
        low, high = 1000 * points[:-1, 1], 1000 * points[1:, 1]
        mean_square = (low**2 + low * high + high**2) / 3
        integrals[:, plate] += widths.sum(), widths @ (low + high) / 2, widths @ mean_square
    return integrals


def _sizes(element: Element, section: Section) -> list[float]:
    """A row of `Stiffeners` or of `panels`; nothing for a hard corner."""
    if (root := element.root) is None:
        return [1000 * size for size in element.panel or ()]
    bar = section.stiffeners[root.stiffener]
    index = next(i for i, plate in enumerate(section.plates) if plate.name == bar.plate)
    plate = section.plates[index]
    return [
        index,
        bar.profile == "tee",
        1000 * root.point[1],
        root.direction[1],
        *bar.scantlings,
        bar.yield_stress or plate.yield_stress,
        1000 * (bar.span or plate.span),
    ]


def _deck_height(section: Section, layout: Layout) -> float:
    """The outboard edge of the deck plating, or the top of the side shell if that is higher."""
    if section.deck_height is not None:
        return section.deck_height
    deck, heights = [], []
    for line in layout.lines:
        plate = section.plates[line.plate]
        if plate.group == "deck":
            deck += [line.points[line.points[:, 1].argmax()]] if plate.radius else [*line.points]
        elif plate.group == "side":
            heights.append(line.points[:, 1].max())
    if deck:
        offsets, levels = np.abs(np.array(deck)[:, 0] - layout.middle[0]), np.array(deck)[:, 1]
        heights.append(levels[offsets >= offsets.max() - layout.tolerance].max())
    top = max(line.points[:, 1].max() for line in layout.lines)
    height = max(heights, default=top)
    return float(height if height > top - layout.extent[1] / 4 else top)


@dataclass(frozen=True, eq=False)
class Properties:
    """Each has the shape of the wastage states, without the groups' axis."""

    area: Array
    """m²"""
    neutral_axis: Array
    """m, as z"""
    inertia: Array
    """m⁴"""
    deck_modulus: Array
    """m³"""
    bottom_modulus: Array
    """m³"""
    plastic_moment: Array
    """kN·m, with each element's area at its centroid"""


def section_properties(girder: Girder, wastage: ArrayLike = 0.0) -> Properties:
    """The properties under `wastage` [mm], whose last axis holds the groups."""
    states = as_states(wastage)
    steel = girder.steel(states.reshape(-1, len(GROUPS)))
    area = steel.area @ girder.count
    axis = (steel.area * steel.height) @ girder.count / area
    inertia = steel.second_moment @ girder.count - area * axis**2

    order = np.argsort(steel.height, axis=1)
    heights = np.take_along_axis(steel.height, order, 1)
    forces = np.take_along_axis(steel.yield_force * girder.count, order, 1)
    below = forces.cumsum(1)
    plastic_axis = np.take_along_axis(heights, (below >= below[:, -1:] / 2).argmax(1)[:, None], 1)
    values = (
        area / 1e6,
        axis / 1e3,
        inertia / 1e12,
        inertia / np.abs(girder.deck_height - axis) / 1e9,
        inertia / (axis - girder.base_height) / 1e9,
        (forces * np.abs(heights - plastic_axis)).sum(1) / 1e6,
    )
    return Properties(*(value.reshape(states.shape[:-1]) for value in values))
