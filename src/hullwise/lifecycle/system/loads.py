"""The load that a system's nodes share, and their failure in stages under it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, log_ndtr, xlogy

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.system.structure import Breaks, Gate
from hullwise.probability.distributions import Distribution

FINE = 0.05
"""The width of a level of load, as a normal score, where strengths are random."""

_LOWEST, _HIGHEST = -5.0, 8.0


def staged_collapse(strength: Distribution, load: Array, most: int) -> Array:
    """[members − 1, load]: the chance that 1 to `most` members all break, in stages.

    They share the load equally, and the survivors take the share of those that break (Daniels
    1945). So they all break if, for every k, fewer than k can each carry a k-th of the load.
    """
    sizes = np.arange(1, most + 1)[:, None]
    if strength.is_constant:
        return (load > sizes * strength.expectation * (1 + 1e-12)).astype(float)
    weak = np.where(load > 0, strength.cdf(load / sizes), 0.0)
    between = np.maximum(-np.diff(weak, axis=0, prepend=1.0), 0.0)
    # By j: the chance that j given members are those that can carry a k-th, over j!.
    strong = np.ones((1, len(load)))
    collapse = np.empty_like(weak)
    for k in range(1, most + 1):
        before, strong = strong, np.zeros((k, len(load)))
        for more in range(k):
            kept = before[: k - more]
            strong[more : more + len(kept)] += kept * between[k - 1] ** more / math.factorial(more)
        rest = k - sizes[:k] + 1
        ways = np.exp(gammaln(k + 1) - gammaln(rest + 1) + xlogy(rest, weak[k - 1]))
        collapse[k - 1] = (strong * ways).sum(axis=0)
    return np.minimum(collapse, 1.0)


@dataclass(frozen=True)
class Loads:
    """Levels of load on one module, for each length of step."""

    weights: Array = field(default_factory=lambda: np.ones((1, 1)))
    """[level, length]"""
    breaks: Breaks = field(default_factory=dict)
    """Each is [items lost, level, length], where the last two may be 1."""

    def by_step(self, lengths: IntArray) -> "Loads":
        """With a column for each step, given the index of its length."""
        if self.weights.shape[1] == 1:
            return self
        breaks = {g: b if b.shape[2] == 1 else b[:, :, lengths] for g, b in self.breaks.items()}
        return Loads(self.weights[:, lengths], breaks)


def loads_on(module: Gate, load: Distribution | None, years: Array, width: float = FINE) -> Loads:
    """`years` are the lengths of the steps. The highest loads of all years are independent."""
    carriers = module.carriers
    if load is None or not carriers:
        return Loads()
    strengths = {gate: gate.strength for gate, _ in carriers if gate.strength}
    (gate, copies), *others = carriers
    several = bool(others) or copies > 1
    levels, weights = _levels(load, strengths, years, width if several else FINE)
    breaks = {
        gate: staged_collapse(strength, levels, gate.size)[gate.needed - 1 :][::-1, :, None]
        for gate, strength in strengths.items()
    }
    if several:
        return Loads(weights, breaks)
    # With one carrier the system's chances are linear in its breaks, so these can be averaged.
    return Loads(np.ones((1, len(years))), {gate: (breaks[gate] * weights).sum(1, keepdims=True)})


def _levels(
    load: Distribution, strengths: dict[Gate, Distribution], years: Array, width: float
) -> tuple[Array, Array]:
    """Bins that end wherever a fixed strength gives way, with their chances [level, length]."""
    if load.is_constant:
        return np.array([load.expectation]), np.ones((1, len(years)))
    cuts: list[ArrayLike] = []
    for gate, strength in strengths.items():
        if strength.is_constant:
            cuts.append(np.arange(gate.needed, gate.size + 1) * strength.expectation)
        else:
            cuts.append(load.from_normal(np.arange(_LOWEST, _HIGHEST, width)))
    edges = np.unique(np.concatenate(cuts))
    levels = np.concatenate([edges[:1], (edges[:-1] + edges[1:]) / 2, edges[-1:] * 1.001])
    log_below = np.outer(log_ndtr(load.to_normal(edges)), years)
    above = np.pad(-np.expm1(log_below), ((1, 1), (0, 0)), constant_values=((1, 0), (0, 0)))
    return levels, np.maximum(-np.diff(above, axis=0), 0.0)
