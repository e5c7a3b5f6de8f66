"""FORM for all or any of several limit states."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.probability.reliability.estimate import Estimate, certain
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.form import design_points, first_order, nearest_points
from hullwise.probability.reliability.multinormal import hohenbichler, multinormal_integral
from hullwise.probability.reliability.search import Found

Intersection = Literal["multinormal", "hohenbichler"]
_INTEGRATION_ERROR = 0.01


def system_form(event: Event, times: Array, intersection: Intersection) -> list[Estimate]:
    """Each limit state becomes a plane, and the planes are combined.

    For a union the planes touch at each limit state's own design point. For an intersection they
    touch at the joint design point, because the separate ones may be far from where all fail.
    """
    parts = event.parts()
    alone = {name: first_order(part, times) for name, part in parts.items()}
    estimates = []
    for row, time in enumerate(times):
        own = {name: results[row] for name, (results, _) in alone.items()}
        directions = {name: found.directions[row] for name, (_, found) in alone.items()}
        estimate = _combined(event, time, own, directions, intersection)
        estimates.append(replace(estimate, limit_states=own))
    return estimates


def _combined(
    event: Event,
    time: float,
    own: dict[str, Estimate],
    normals: dict[str, Array],
    intersection: Intersection,
) -> Estimate:
    method, union = f"form, {intersection}", event.fails_when == "any"
    deciding = -math.inf if union else math.inf
    if any(estimate.reliability_index == deciding for estimate in own.values()):
        return certain(union)
    for name, estimate in own.items():
        if not estimate.converged:
            return Estimate(method, False, note=f"{name}: {estimate.note}")
    names = [name for name, estimate in own.items() if estimate.design_point]
    if not names:
        return certain(not union)
    indices = np.array([own[name].reliability_index for name in names])
    directions = np.array([normals[name] for name in names])
    point = None
    if not union and indices.max() > 1e-6:  # otherwise the medians are where all fail
        parts = event.parts()
        planes = _joint_planes([parts[name] for name in names], time, indices, directions)
        if planes is None:
            note = "no point was found at which all the limit states fail. Use the method auto"
            return Estimate(method, False, note=note)
        joint, indices, directions = planes
        found = Found(joint[None], joint[None] / np.linalg.norm(joint), np.array([True]))
        point = design_points(event.space, found)[0]

    def all_fail(limits: Array, axes: Array) -> tuple[float, float]:
        if intersection == "hohenbichler":
            return hohenbichler(limits, axes), 0.0
        return multinormal_integral(limits, axes)

    if union:
        # Disjoint terms, "this one fails and no likelier one does", so that nothing cancels.
        order, terms = indices.argsort(), []
        for count in range(1, len(order) + 1):
            signs, rows = np.append(-np.ones(count - 1), 1), order[:count]
            terms.append(all_fail(signs * indices[rows], signs[:, None] * directions[rows]))
        pf, error = np.sum(terms, axis=0)
    else:
        pf, error = all_fail(indices, directions)
    index = -float(ndtri(min(pf, 1.0)))
    if union and pf > 0.5:
        index = float(ndtri(all_fail(-indices, -directions)[0]))
    converged = bool(pf > 0 and error <= _INTEGRATION_ERROR * pf)
    note = "" if converged else "the probability is too small to integrate. Use the method auto"
    return Estimate(method, converged, index, design_point=point, note=note)


def _joint_planes(
    parts: list[Event], time: float, indices: Array, directions: Array
) -> tuple[Array, Array, Array] | None:
    """The nearest point at which all fail, and the plane of each limit state nearest to it."""
    from scipy.optimize import minimize

    dimension = directions.shape[1]
    steps = 1e-5 * np.eye(dimension)

    def margins(points: Array) -> Array:
        return np.array([part.margin(points, time) for part in parts])

    def gradients(point: Array) -> Array:
        return (margins(point + steps) - margins(point - steps)) / 2e-5

    own = indices[:, None] * directions
    with np.errstate(all="ignore"):
        # In units of distance, so that one tolerance suits every limit state.
        slopes = np.array([np.linalg.norm(gradients(u)[row]) for row, u in enumerate(own)])
        failing = {
            "type": "ineq",
            "fun": lambda u: -margins(u) / slopes,
            "jac": lambda u: -gradients(u) / slopes[:, None],
        }
        result = minimize(
            lambda u: (u @ u / 2, u),
            own[indices.argmax()],
            jac=True,
            method="SLSQP",
            constraints=failing,
            options={"ftol": 1e-10, "maxiter": 200},
        )
    joint = result.x
    if not result.success or not np.linalg.norm(joint) > 0:
        return None
    normals, limits = [], []
    for part in parts:

        def from_joint(points: Array, at: Array, part: Event = part) -> Array:
            return part.margin(points + joint, at)

        found, _ = nearest_points(from_joint, dimension, np.array([time]))
        if not found.converged[0]:
            return None
        normals.append(found.directions[0])
        limits.append(found.indices[0] + found.directions[0] @ joint)
    return joint, np.array(limits), np.array(normals)
