"""Balanced truncation of a linear system in which each step is one of several moves.

A set has thousands of states, but plans can tell apart only a few dozen mixtures of them. Those
are found by a singular value decomposition, at each step, of what plans up to it can reach
against what plans after it can observe.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hullwise.arrays import Array


class Switched(Protocol):
    """Move 0 is to leave the members alone. States and values are rows."""

    steps: int
    moves: int
    start: Array

    def forward(self, step: int, states: Array) -> tuple[Array, Array]:
        """[move, row, next state] and [move, row, output]"""

    def backward(self, step: int, move: int, values: Array | None, prices: Array) -> Array:
        """The transpose: each state's worth, given the next states' and the outputs'."""


@dataclass(frozen=True)
class Reduced:
    """It starts in its first coordinate."""

    transitions: Array
    """[step, move, from, to]"""
    outputs: Array
    """[step, move, from, output]"""

    @property
    def rank(self) -> int:
        return int(self.transitions.shape[-1])

    def padded(self, rank: int) -> "Reduced":
        more = (0, rank - self.rank)
        return Reduced(
            np.pad(self.transitions, ((0, 0), (0, 0), more, more)),
            np.pad(self.outputs, ((0, 0), (0, 0), more, (0, 0))),
        )


@dataclass(frozen=True)
class Fidelity:
    rank: int = 20
    tolerance: float = 1e-8
    """On the outputs, each times its importance."""
    inspections: float = 9.0
    """How many a plan has, typically. The result is most accurate near such plans."""


def reduce(system: Switched, importance: Array, fidelity: Fidelity) -> Reduced:
    steps, moves = system.steps, system.moves
    often = min(fidelity.inspections / steps, 0.6) if moves > 1 else 0.0
    observers = _observers(system, importance, often, fidelity.rank + 8)
    share = np.sqrt([1 - often] + [often / max(moves - 1, 1)] * (moves - 1))[:, None, None]
    transitions = np.zeros((steps, moves, fidelity.rank, fidelity.rank))
    outputs = np.zeros((steps, moves, fidelity.rank, len(importance)))
    basis, widest = system.start[None], 1
    for step in range(steps):
        rank = len(basis)
        reached, outputs[step, :, :rank] = system.forward(step, basis)
        if step == steps - 1:
            break
        reached = reached.reshape(moves * rank, -1)
        seen = (reached @ observers.pop().T).reshape(moves, rank, -1) * share
        left, strength, _ = np.linalg.svd(seen.reshape(moves * rank, -1), full_matrices=False)
        needed = np.sum(strength > max(fidelity.tolerance, 1e-13 * strength[0]))
        kept = int(np.clip(needed, 1, fidelity.rank))
        mixtures = left[:, :kept].reshape(moves, rank, kept)
        transitions[step, :, :rank, :kept] = mixtures / share
        basis = (mixtures * share).reshape(-1, kept).T @ reached
        widest = max(widest, kept)
    return Reduced(transitions[:, :, :widest, :widest].copy(), outputs[:, :, :widest].copy())


def _observers(system: Switched, importance: Array, often: float, rows: int) -> list[Array]:
    """Random sums of later outputs under random plans, last step first. The seed is fixed."""
    rng = np.random.default_rng(0)
    chance = np.minimum(often * np.linspace(0.2, 1.8, rows), 1.0)
    observers: list[Array] = []
    for step in range(system.steps - 1, 0, -1):
        moves = np.where(rng.random(rows) < chance, rng.integers(1, max(system.moves, 2), rows), 0)
        prices = rng.standard_normal((rows, len(importance))) * importance / np.sqrt(rows)
        # Rows may trade places, so that those with one move lie together.
        order = np.argsort(moves, kind="stable")
        chance, ends = chance[order], np.cumsum(np.bincount(moves))
        parts = [
            system.backward(
                step, move, observers[-1][picked] if observers else None, prices[picked]
            )
            for move, picked in enumerate(np.split(order, ends[:-1]))
            if len(picked)
        ]
        observers.append(np.concatenate(parts))
        if len(observers) > 1 and system.steps > 100:  # they only pick the mixtures: save memory
            observers[-2] = observers[-2].astype(np.float32)
    return observers
