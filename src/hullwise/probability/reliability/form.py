"""The first-order reliability method (FORM) for one limit state, at all times at once."""

from functools import cache

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.probability.reliability.estimate import DesignPoint, Estimate, certain
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.nataf import StandardSpace
from hullwise.probability.reliability.search import Found, StandardMargin, search

_RADII = (0.5, 2.0, 4.0, 8.0, 16.0)
_HELD = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0)
_RIVAL = 0.5
"""Another failure region matters if it is no more than this much further away."""
_TIMES_AT_ONCE = 100

NO_DESIGN_POINT = (
    "no design point was found: the limit state may have a corner or a jump, be undefined, or "
    "never change sign. Use the method auto"
)
SEVERAL_REGIONS = "there is more than one failure region, and only the nearest counts. Use auto"


@cache
def _directions(dimension: int) -> Array:
    """The axes both ways, and a fixed scatter of other directions."""
    scatter = np.random.default_rng(0).standard_normal((16, dimension))
    half = np.vstack([np.eye(dimension), scatter / np.linalg.norm(scatter, axis=1)[:, None]])
    return np.vstack([half, -half])


def nearest_points(margin: StandardMargin, dimension: int, times: Array) -> tuple[Found, BoolArray]:
    """The nearest design point found for each time, and whether another is nearly as near.

    The search starts at the medians. It starts again from elsewhere if that fails, or if probes
    on a sphere just beyond its answer cross the limit state in some other direction.
    """
    origins = np.zeros((len(times), dimension))
    side = np.where(margin(origins, times) <= 0, -1.0, 1.0)
    found = search(margin, origins, times)
    # A point whose normal faces the wrong way is on the far side of a region.
    found.converged[side * found.indices < -1e-6] = False
    directions = _directions(dimension)
    radii = np.abs(found.indices) + _RIVAL
    crossed = np.zeros((len(times), len(directions)), dtype=bool)
    for first in range(0, len(times), _TIMES_AT_ONCE):
        part = slice(first, first + _TIMES_AT_ONCE)
        probes = margin(radii[part, None, None] * directions, times[part, None])
        crossed[part] = side[part, None] * probes < 0
    crossed &= side[:, None] * (found.directions @ directions.T) < 0.7 * (
        1 - _RIVAL / radii[:, None]
    )
    rivals = np.zeros(len(times), dtype=bool)
    for row in np.flatnonzero(~found.converged | crossed.any(axis=1)):
        probed = bool(found.converged[row])
        if probed:
            starts = np.vstack([found.points[row], radii[row] * directions[crossed[row]]])
        else:
            shells = np.multiply.outer(_RADII, directions)
            margins = side[row] * margin(shells, times[row])
            best = np.argsort(np.where(np.isfinite(margins), margins, np.inf), axis=1)[:, :4]
            starts = np.take_along_axis(shells, best[..., None], axis=1).reshape(-1, dimension)
        again = search(margin, starts, np.full(len(starts), times[row]))
        distances = side[row] * again.indices
        distances[~again.converged | (distances < -1e-6)] = np.inf
        nearest = distances.argmin()
        if np.isfinite(distances[nearest]):
            found.points[row] = again.points[nearest]
            found.directions[row] = again.directions[nearest]
            found.converged[row] = True
            apart = np.linalg.norm(again.points - again.points[nearest], axis=1) > 0.1
            rivals[row] = (apart & (distances < distances[nearest] + 2 * _RIVAL)).any()
            # A region that lies behind a jump or a corner has no design point to find.
            rivals[row] |= probed and not again.converged.all()
    for row in np.flatnonzero(found.converged & ~rivals & (found.directions == 0).any(axis=1)):
        flat = np.flatnonzero(found.directions[row] == 0)
        short = found.points[row] - side[row] * 1e-3 * found.directions[row]
        rivals[row] = _behind_a_step(margin, short, times[row], side[row], flat)
    return found, rivals


def _behind_a_step(
    margin: StandardMargin, point: Array, time: float, side: float, flat: IntArray
) -> bool:
    """Whether a variable without a gradient, held at another value, opens a rival region.

    `point` lies just short of the design point, so it crosses only if the limit state moves.
    """
    reach = np.linalg.norm(point) + 2 * _RIVAL
    scores = np.array([sign * score for score in _HELD if score < reach for sign in (-1, 1)])
    axes, held = np.repeat(flat, len(scores)), np.tile(scores, len(flat))
    masks = np.eye(len(point), dtype=bool)[axes]

    def with_held(points: Array, rows: Array) -> Array:
        at = rows.astype(int)  # the search passes these through where it would pass times
        return margin(np.where(masks[at], held[at, None], points), np.array(time))

    rows = np.arange(len(axes), dtype=float)
    rows = rows[side * with_held(np.tile(point, (len(rows), 1)), rows) < 0]
    if not len(rows):
        return False
    origins = np.zeros((len(rows), len(point)))
    again = search(with_held, origins, rows)
    distances = np.hypot(held[rows.astype(int)], again.indices)
    crossed = side * with_held(origins, rows) <= 0
    return bool((crossed | (again.converged & (distances < reach))).any())


def design_points(space: StandardSpace, found: Found) -> list[DesignPoint | None]:
    """The ends of searches in the variables' own units; None for those that failed."""
    values = {name: column.tolist() for name, column in space.values(found.points).items()}
    return [
        DesignPoint(
            index,
            {name: values[name][row] for name in space.variables},
            space.importance(found.directions[row]),
        )
        if found.converged[row]
        else None
        for row, index in enumerate(found.indices.tolist())
    ]


def first_order(event: Event, times: Array) -> tuple[list[Estimate], Found]:
    """FORM's estimates, and the points behind them. A search that failed gives no probability."""
    found, rivals = nearest_points(event.margin, event.space.dimension, times)
    estimates = []
    for time, point, rival in zip(times, design_points(event.space, found), rivals, strict=True):
        if point is not None:
            note = SEVERAL_REGIONS if rival else ""
            index = point.reliability_index
            estimates.append(Estimate("form", not rival, index, design_point=point, note=note))
        elif (outcome := event.certain_outcome(time)) is not None:
            estimates.append(certain(outcome))
        else:
            estimates.append(Estimate("form", False, note=NO_DESIGN_POINT))
    return estimates, found
