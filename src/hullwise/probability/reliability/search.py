"""The search for design points, from many starts at once.

Sequential quadratic programming on min |u|²/2 subject to margin(u) = 0. The first step is that of
Hasofer, Lind, Rackwitz and Fiessler. Later ones learn the curvature (damped BFGS), because the
plain iteration oscillates on a strongly curved limit state.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray

StandardMargin = Callable[[Array, Array], Array]
"""Of points in the standard space and their times."""

_DIFFERENCE = 1e-5
_OFF_SURFACE = 1e-7
_OFF_NORMAL = 2e-5
_CROSSING = 1e-4
_FRACTIONS = 0.5 ** np.arange(12)
_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Found:
    """Where each search ended."""

    points: Array
    directions: Array
    """Unit normals that point into failure."""
    converged: BoolArray

    @property
    def indices(self) -> Array:
        return _dot(self.points, self.directions)


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.add.reduce(a * b, axis=-1))


def search(margin: StandardMargin, starts: Array, times: Array, *, iterations: int = 80) -> Found:
    """A local design point from each row of `starts`, at the time in the same row."""
    count, dimension = starts.shape
    found = Found(starts.copy(), np.zeros_like(starts), np.zeros(count, dtype=bool))
    rows = max(_NUMBERS_AT_ONCE // (2 * dimension**2 + 1), 1)
    with np.errstate(all="ignore"):  # a search that meets NaN ends as not converged
        for first in range(0, count, rows):
            part = slice(first, first + rows)
            view = Found(found.points[part], found.directions[part], found.converged[part])
            _iterate(margin, times[part, None], view, iterations)
        # A margin that only touches 0 has no failure behind it.
        sides = _CROSSING * found.directions[:, None] * np.array([[-1.0], [1.0]])
        before, behind = margin(found.points[:, None] + sides, times[:, None]).T
    return Found(found.points, found.directions, found.converged & (before > 0) & (behind <= 0))


def _iterate(margin: StandardMargin, times: Array, found: Found, iterations: int) -> None:
    u = found.points.copy()
    count, dimension = u.shape
    identity = np.eye(dimension)
    stencil = _DIFFERENCE * np.vstack([np.zeros(dimension), identity, -identity])

    def linearise(points: Array, at: Array) -> tuple[Array, Array]:
        g = margin(points[:, None] + stencil, at)
        return g[:, 0].copy(), (g[:, 1 : dimension + 1] - g[:, dimension + 1 :]) / (2 * _DIFFERENCE)

    rows: IntArray = np.arange(count)
    inverse = np.tile(identity, (count, 1, 1))  # of the Hessian of the Lagrangian
    stalls: Array = np.zeros(count)
    g, gradient = linearise(u, times)
    for _ in range(iterations):
        slope = np.sqrt(_dot(gradient, gradient))
        normal, gap, square = gradient / slope[:, None], g / slope, _dot(u, u)
        aside = square - _dot(u, normal) ** 2
        done = (np.abs(gap) < _OFF_SURFACE) & (aside < _OFF_NORMAL**2 * (1 + square))
        going = ~done & np.isfinite(gap + slope) & (stalls < 2)
        if not going.all():
            ended = rows[done]
            found.points[ended], found.directions[ended] = u[done], -normal[done]
            found.converged[ended] = True
            if not going.any():
                return
            rows = rows[going]
            times, u, inverse, stalls, slope, normal, gap, square = (
                x[going] for x in (times, u, inverse, stalls, slope, normal, gap, square)
            )

        along_u, along_normal = _dot(inverse, u[:, None]), _dot(inverse, normal[:, None])
        multiplier = (gap - _dot(normal, along_u)) / _dot(normal, along_normal)
        step = -along_u - multiplier[:, None] * along_normal
        # A nearly flat margin would throw the point far beyond where its gradient means anything.
        fraction = np.minimum(1, np.sqrt((25 + square) / _dot(step, step)))
        step *= fraction[:, None]

        penalty = 2 * np.maximum(np.abs(multiplier), np.sqrt(square))
        merit = square / 2 + penalty * np.abs(gap)
        trial = u + step
        g, gradient = linearise(trial, times)
        failed = np.zeros(len(u), dtype=bool)
        worse = ~(_dot(trial, trial) / 2 + penalty * np.abs(g) / slope < merit)
        if worse.any():
            # Shorter steps, along an arc that bends back to the surface.
            bend = (g / slope - (1 - fraction) * gap)[worse]
            bend = np.where(bend**2 < _dot(step, step)[worse], bend, 0)[:, None] * normal[worse]
            s = _FRACTIONS[:, None]
            arc = u[worse, None] + s * step[worse, None] - s**2 * bend[:, None]
            cost = (penalty / slope)[worse, None] * np.abs(margin(arc, times[worse]))
            better = _dot(arc, arc) / 2 + cost < merit[worse, None]
            first = better.argmax(axis=1)
            failed[worse] = ~better.any(axis=1)
            fraction[worse] *= _FRACTIONS[first]
            trial[worse] = arc[np.arange(len(first)), first]
            trial[failed] = u[failed]
            g[worse], gradient[worse] = linearise(trial[worse], times[worse])

        moved = trial - u
        change = moved + multiplier[:, None] * (gradient / slope[:, None] - normal)
        expected = -fraction[:, None] * (u + multiplier[:, None] * normal)
        inverse = _updated(inverse, moved, change, expected)
        # Curvature that was measured far from the surface misleads.
        inverse[failed | ~(np.abs(gap) < 1)] = identity
        u, stalls = trial, (stalls + 1) * failed


def _updated(inverse: Array, moved: Array, change: Array, expected: Array) -> Array:
    """The BFGS update of an inverse Hessian, with Powell's damping to keep it positive."""
    seen, assumed = _dot(moved, change), _dot(moved, expected)
    share = np.where(seen < 0.2 * assumed, 0.8 * assumed / (assumed - seen), 1)[:, None]
    change = share * change + (1 - share) * expected
    curvature = _dot(moved, change)
    scale = np.where(curvature > 0, 1 / curvature, 0)[:, None]
    image = _dot(inverse, change[:, None])
    half = scale * ((1 + scale * _dot(change, image)[:, None]) / 2 * moved - image)
    outer = half[:, :, None] * moved[:, None]
    return np.asarray(inverse + outer + outer.transpose(0, 2, 1))
