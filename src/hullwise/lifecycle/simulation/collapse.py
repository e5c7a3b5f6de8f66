"""Counts the members that work, life by life and step by step, and finds when the system fails."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.simulation.draws import Draws
from hullwise.lifecycle.simulation.members import Log
from hullwise.lifecycle.system.schema import Node, System
from hullwise.probability.distributions import Distribution

Counts = NDArray[np.int32]


def copies_by_set(system: System) -> dict[str, int]:
    return {item: copies for _, item, copies in system.works_while.walk() if isinstance(item, str)}


def working(case: Case, name: str, copies: int, log: Log) -> Counts:
    """[life, step, copy]: the set's members that work. Places are dealt to the copies in turn."""
    count, steps = case.member_sets[name].count, case.clock.steps
    change = np.zeros((len(log.repairs), steps + 2, copies), dtype=np.int32)
    for members, step, sign in log.changes:
        np.add.at(change, (members // count, np.asarray(step), members % copies), np.int32(sign))
    return count // copies - np.cumsum(change[:, :-1], axis=1, dtype=np.int32)


def failure_steps(case: Case, system: System, sets: Mapping[str, Counts], draws: Draws) -> IntArray:
    """By life: the first step at which the system is down, or one past the last. 0 is today."""
    lives = len(next(iter(sets.values())))
    loads = np.zeros((lives, case.clock.steps + 1, 1))
    if system.load is not None:
        loads[:, 1:, 0] = _highest_loads(case, system, lives, draws)
    down = ~_works(case, system.works_while, 1, sets, loads, draws)[:, :, 0]
    return np.asarray(np.where(down.any(axis=1), down.argmax(axis=1), down.shape[1]))


def _highest_loads(case: Case, system: System, lives: int, draws: Draws) -> Array:
    """[life, step]. The highest load in d years has the yearly distribution to the power d."""
    assert system.load is not None
    years = np.diff(case.clock.times)
    if np.allclose(years, 1):
        return draws(system.load, lives * len(years)).reshape(lives, -1)
    yearly = np.sort(draws(system.load, max(lives * len(years), 20_000)))
    quantiles = draws.rng.random((lives, len(years))) ** (1 / years)
    return yearly[np.minimum(quantiles * len(yearly), len(yearly) - 1).astype(np.intp)]


def _works(
    case: Case, node: Node, copies: int, sets: Mapping[str, Counts], loads: Array, draws: Draws
) -> BoolArray:
    """[life, step, copy]. A copy's number is outer + the outer copies × inner."""
    sound, size = np.zeros((*loads.shape[:2], copies), dtype=np.int32), 0
    for item in node.items:
        if isinstance(item, str):
            sound += sets[item]
            size += case.member_sets[item].count // copies
        else:
            inner = _works(case, item, copies * item.copies, sets, loads, draws)
            sound += inner.reshape(*loads.shape[:2], item.copies, copies).sum(axis=2)
            size += item.copies
    enough = sound >= (size if node.all_of else node.at_least or 1)
    if node.strength is not None:
        enough &= _capacity(node.strength, sound, size, draws) * (1 + 1e-12) >= loads
    return enough


def _capacity(strength: Distribution, sound: Counts, size: int, draws: Draws) -> Array:
    """The most that the strongest k of the sound items carry together, over all k."""
    if strength.is_constant:
        return np.asarray(sound * strength.expectation)
    strengths = draws(strength, sound.size * size).reshape(*sound.shape, size)
    strengths[np.arange(size) >= sound[..., None]] = 0
    return np.asarray((np.sort(np.maximum(strengths, 0)) * np.arange(size, 0, -1)).max(axis=-1))
