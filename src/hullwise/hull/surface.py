"""A full quadratic in the five groups' wastage that stands in for the ultimate moments.

After the vulnerability model of Hamann, Kähler, Straub and others (SAFEPEC).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.hull.girder import Girder
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import ByMode
from hullwise.hull.ultimate import ultimate_moments
from hullwise.hull.wastage import as_states

USUAL_REACH = 0.3
"""The share of a group's mean plate thickness up to which the surface is fitted by default."""
RANDOM_STATES = 100
HELD_OUT_STATES = 100


@dataclass(frozen=True, eq=False)
class Quadratic:
    """constant + linear·x + x·square·x, with the variables on the last axis of x."""

    constant: float
    linear: Array
    square: Array
    """Symmetric."""

    def __call__(self, x: Array) -> Array:
        return np.asarray(self.constant + np.einsum("...i,...i", self.linear + x @ self.square, x))

    def gradient(self, x: Array) -> Array:
        return np.asarray(self.linear + 2 * x @ self.square)


def fit_quadratic(x: Array, y: Array, *, falling: Sequence[int] = ()) -> Quadratic:
    """The full quadratic with the least relative error on positive `y`, for any few variables.

    Scale the rows of `x` into the unit box. There, it never rises with a variable in `falling`.
    """
    from scipy.optimize import nnls

    size = x.shape[1]
    first, second = np.triu_indices(size)
    terms = np.column_stack([np.ones(len(x)), x, x[:, first] * x[:, second]])
    if np.linalg.matrix_rank(terms) < terms.shape[1]:
        raise ValueError("the states do not determine a full quadratic: vary every variable")
    scale = float(y.mean())
    q, r = np.linalg.qr(terms * (scale / y)[:, None])
    target = q.sum(0)
    if falling:
        # Slopes are linear in x, so their signs at the corners hold in the whole box. The
        # constrained fit is a projection on a cone, whose dual is non-negative least squares.
        corners, unit = _corners(size), np.eye(size)
        slopes = np.vstack(
            [
                np.column_stack(
                    [
                        np.zeros(len(corners)),
                        np.tile(unit[k], (len(corners), 1)),
                        corners[:, first] * (second == k) + corners[:, second] * (first == k),
                    ]
                )
                for k in falling
            ]
        )
        normals = np.linalg.solve(r.T, slopes.T)
        target = target - normals @ nnls(normals, target, maxiter=100 * len(slopes))[0]
    coefficients = np.linalg.solve(r, target) * scale
    square = np.zeros((size, size))
    square[first, second] = coefficients[size + 1 :] / 2
    return Quadratic(float(coefficients[0]), coefficients[1 : size + 1], square + square.T)


def _corners(size: int) -> Array:
    return np.array(list(product((0.0, 1.0), repeat=size)))


@dataclass(frozen=True)
class FitError:
    """Relative errors against the full method, on states that the fit did not see."""

    mean: float
    worst: float
    states: int


@dataclass(frozen=True, eq=False)
class ResponseSurface:
    """Call it with wastage [mm], groups on the last axis, for both ultimate moments [kN·m].

    The moments never rise with wastage. Beyond `limits` each further mm takes off the share
    that the group's steepest mm inside them does; the stated errors do not hold there.
    """

    limits: Array
    """The wastage [mm] of each group up to which it was fitted; infinite for an empty group."""
    quadratics: ByMode[Quadratic]
    """In wastage over `limits`."""
    errors: ByMode[FitError]

    def __call__(self, wastage: ArrayLike) -> ByMode[Array]:
        scaled = as_states(wastage) / self.limits
        inside = np.minimum(scaled, 1)
        beyond, corners = scaled - inside, _corners(len(GROUPS))
        moments = []
        for fit in self.quadratics:
            decay = np.minimum(fit.gradient(corners) / fit(corners)[:, None], 0).min(0)
            kept = np.maximum(1 + beyond @ decay, 0)
            moments.append(np.maximum(fit(inside), 0) * kept)
        return ByMode(*moments)


def fit_response_surface(
    girder: Girder, limits: ArrayLike | None = None, *, rng: np.random.Generator | None = None
) -> ResponseSurface:
    """Fit on the 32 corners of the box up to `limits` [mm] and on 100 random states within it.

    The default limits are 30 % of each group's mean plate thickness.
    """
    rng = rng or np.random.default_rng(0)
    thickness = girder.group_means(girder.thickness)
    reach = USUAL_REACH * thickness if limits is None else as_states(limits)
    if (reach[thickness > 0] <= 0).any():
        raise ValueError("the limit of every group that has plates must be above 0")
    size = len(GROUPS)
    fitted = np.vstack([_corners(size), rng.random((RANDOM_STATES, size))])
    held_out = rng.random((HELD_OUT_STATES, size))
    # An empty group is held at 0 when the surface is called, and so when it is tested.
    held_out[:, thickness == 0] = 0
    quadratics, errors = [], []
    for moments in ultimate_moments(girder, np.vstack([fitted, held_out]) * reach):
        fit = fit_quadratic(fitted, moments[: len(fitted)], falling=range(size))
        misses = np.abs(fit(held_out) / moments[len(fitted) :] - 1)
        quadratics.append(fit)
        errors.append(FitError(float(misses.mean()), float(misses.max()), len(held_out)))
    limits = np.where(thickness > 0, reach, np.inf)
    return ResponseSurface(limits, ByMode(*quadratics), ByMode(*errors))
