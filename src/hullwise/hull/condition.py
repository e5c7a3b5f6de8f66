"""How much steel a section has lost: as given, as gauged, or as its corrosion models expect."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array, BoolArray
from hullwise.hull.girder import Girder
from hullwise.hull.members import GROUPS, PARTS
from hullwise.hull.section import Section
from hullwise.hull.wastage import WastageSamples, as_states


@dataclass(frozen=True, eq=False)
class Condition:
    basis: Literal["as built", "given wastage", "gaugings", "corrosion models"]
    loss: Array
    """mm, with a row for each plate: on the plate, and on its stiffeners' webs and flanges."""
    gauged: BoolArray
    """For each group, whether its loss comes from gaugings."""


def condition_of(section: Section, girder: Girder, wastage: ArrayLike | None = None) -> Condition:
    """`wastage` [mm] by group if given; else the gaugings; else the mean at the section's age.

    A member takes the mean loss of its readings. One without readings takes the mean of its
    group's gauged members, and a group without readings the mean of its corrosion model.
    """
    none_gauged = np.zeros(len(GROUPS), dtype=bool)

    def spread(by_group: Array) -> Array:
        return np.repeat(by_group[girder.group, None], len(PARTS), axis=1)

    if wastage is not None:
        return Condition("given wastage", spread(as_states(wastage)), none_gauged)
    if not section.age or not (section.corrosion or section.gaugings):
        return Condition("as built", spread(np.zeros(len(GROUPS))), none_gauged)
    loss = spread(
        WastageSamples(section.corrosion, np.random.default_rng(0)).at(section.age).mean(0)
    )
    if not section.gaugings:
        return Condition("corrosion models", loss, none_gauged)

    measured = _measured_loss(section)
    known = np.isfinite(measured)
    weights = known * girder.plate_widths[:, None]
    weighted = np.where(known, measured, 0) * weights
    gauged = np.bincount(girder.group, known.sum(1), len(GROUPS)) > 0
    for group in np.flatnonzero(gauged):
        rows = girder.group == group
        totals, widths = weighted[rows].sum(0), weights[rows].sum(0)
        # A part that was gauged nowhere in the group takes the mean over the parts that were.
        overall = np.full(len(PARTS), totals.sum() / widths.sum())
        loss[rows] = np.divide(totals, widths, out=overall, where=widths > 0)
    return Condition("gaugings", np.where(known, measured, loss), gauged)


def _measured_loss(section: Section) -> Array:
    """By plate and part; NaN where there is no reading. No credit is given for extra steel."""
    as_built = section.as_built_thicknesses()
    index_of = {plate.name: index for index, plate in enumerate(section.plates)}
    losses = defaultdict(list)
    for gauging in section.gaugings:
        original = gauging.as_built or max(as_built[gauging.plate, gauging.part])
        place = index_of[gauging.plate], PARTS.index(gauging.part)
        losses[place].append(original - gauging.thickness)
    measured = np.full((len(section.plates), len(PARTS)), np.nan)
    for place, readings in losses.items():
        measured[place] = max(sum(readings) / len(readings), 0)
    return measured
