"""The system's hazard from its members' chances at the start and the end of each step.

This is exact until a member comes back or a load acts. After that it forgets which damaged states
have already been fatal, and so it errs on the safe side.
"""

from collections.abc import Mapping

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.system.courses import Course
from hullwise.lifecycle.system.loads import Loads
from hullwise.lifecycle.system.structure import Chance, Gate, chance, importances

_TINY = 1e-280


def rate_of(lost: Array, left: Array) -> Array:
    """−ln of the share that is left, of which either part may be tiny."""
    return np.asarray(np.log1p(np.maximum(lost, 0.0) / np.maximum(left, _TINY)) + 600 * (left <= 0))


def _chance_of(down: Array) -> Chance:
    down = np.clip(down, 0.0, 1.0)
    return Chance(down, 1 - down)


def series_rate(course: Course) -> Array:
    """[..., factor, step], of one member that must work, given that it does today."""
    left = 1 - course.today - np.cumsum(course.first_failures, axis=-1)
    return rate_of(course.first_failures, left)


def works_today(module: Gate, courses: Mapping[int, Course]) -> Array:
    """[factor]"""
    today = {leaf: _chance_of(courses[leaf].today[..., 0]) for leaf in module.leaves}
    return chance(module, today, {}).up


def _ends(module: Gate, courses: Mapping[int, Course]) -> dict[int, Chance]:
    """With an axis for the level of load before that of the step."""
    down = {leaf: courses[leaf].down_before + courses[leaf].failures for leaf in module.leaves}
    return {leaf: _chance_of(each[..., None, :]) for leaf, each in down.items()}


def module_rate(module: Gate, courses: Mapping[int, Course], loads: Loads) -> Array:
    """[..., factor, step]: −ln of the chance to last the step, for a module that starts it."""
    starts = {leaf: _chance_of(courses[leaf].down_before) for leaf in module.leaves}
    start = chance(module, starts, {})
    by_level = chance(module, _ends(module, courses), loads.breaks)
    down, up = ((each * loads.weights).sum(axis=-2) for each in by_level)
    return rate_of(np.where(down < 0.5, down - start.down, start.up - up), up)


def intact_rate(module: Gate, loads: Loads) -> Array:
    """[step], from the load alone."""
    sound = dict.fromkeys(module.leaves, _chance_of(np.zeros(1)))
    down, up = ((each * loads.weights).sum(axis=0) for each in chance(module, sound, loads.breaks))
    return rate_of(down, up)


def blame(module: Gate, courses: Mapping[int, Course], loads: Loads) -> dict[int, Array]:
    """[factor, step], for one member of each leaf.

    The chance that its failure is the last straw, or that the load is because it lies failed.
    """
    ends = _ends(module, courses)
    alone = importances(module, ends, {})
    loaded = importances(module, ends, loads.breaks) if loads.breaks else alone
    found = {}
    for leaf, (down, _) in ends.items():
        by_load = down * np.maximum(loaded[leaf] - alone[leaf], 0.0)
        last = courses[leaf].failures[..., None, :] * alone[leaf]
        found[leaf] = ((last + by_load) * loads.weights).sum(axis=-2)
    return found
