"""The annual probability of hull girder collapse against age, over the scatter of corrosion."""

import math
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.hull.collapse import collapse_probability_by_mode, either_mode
from hullwise.hull.condition import Condition
from hullwise.hull.girder import Girder
from hullwise.hull.loads import GirderLoads
from hullwise.hull.modes import ByMode
from hullwise.hull.section import Section
from hullwise.hull.surface import USUAL_REACH, ResponseSurface, fit_response_surface
from hullwise.hull.wastage import WastageSamples

_FURTHEST_REACH = 0.5
"""Of a group's mean thickness. A quadratic over more than this fits too poorly."""


@dataclass(frozen=True, eq=False)
class CollapseCurve:
    """Each array follows `ages`. Nothing is renewed, and survival so far is given no credit."""

    ages: Array
    annual_pf: Array
    by_mode: ByMode[Array]
    sampling_error: Array
    """One standard error of `annual_pf`, relative; high, as it ignores the stratification."""
    extrapolated: Array
    """The share of `annual_pf` that comes from wastage beyond the limits of the surface."""
    surface: ResponseSurface
    """With gaugings, its wastage is that which comes on top of the gauged loss."""


def collapse_against_age(
    section: Section,
    girder: Girder,
    loads: GirderLoads,
    condition: Condition,
    rng: np.random.Generator,
) -> CollapseCurve:
    """Year by year from new, or from today where `condition` was gauged.

    A gauged group starts from its readings. It goes on as its corrosion model does, but no slower
    than its own average since the ship was new.
    """
    gauged = condition.gauged
    start = (section.age or 0.0) if gauged.any() else 0.0
    end = max(section.service_life, math.ceil(section.age or 0), math.floor(start) + 1)
    ages = np.unique([start, *range(math.ceil(start), math.floor(end) + 1), end]).astype(float)
    own_rate = girder.group_means(condition.loss[:, 0]) / (start or 1.0)
    girder = girder.thinned(condition.loss * gauged[girder.group, None])
    samples = WastageSamples(section.corrosion, rng, favour_fast=True)
    at_start = samples.at(start)

    def wastage_at(age: float) -> Array:
        drawn = samples.at(age)
        return np.where(gauged, np.maximum(drawn - at_start, own_rate * (age - start)), drawn)

    thickness = girder.group_means(girder.thickness)
    reached = np.quantile(wastage_at(end), 0.98, axis=0)
    limits = np.clip(reached, USUAL_REACH * thickness, _FURTHEST_REACH * thickness)
    surface = fit_response_surface(girder, limits, rng=rng)

    weights, rows = samples.weights, []
    for age in ages:
        states = wastage_at(age)
        by_mode = collapse_probability_by_mode(surface(states), loads)
        either = either_mode(by_mode)
        mean = weights @ either
        error = np.linalg.norm(weights * (either / mean - 1))
        beyond = weights @ (either * (states > surface.limits).any(1)) / mean
        rows.append((mean, weights @ by_mode.hogging, weights @ by_mode.sagging, error, beyond))
    total, hogging, sagging, errors, extrapolated = np.minimum(np.array(rows).T, 1)
    return CollapseCurve(ages, total, ByMode(hogging, sagging), errors, extrapolated, surface)
