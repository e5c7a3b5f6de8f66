"""Subset simulation: a rare region as a chain of likelier ones, each sampled by Markov chains."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array
from hullwise.probability.reliability.estimate import Estimate
from hullwise.probability.reliability.sampling import Region, Tally

_CHAIN = 10
"""Each level keeps one sample in this many."""
_LEVELS = 40
_PER_LEVEL = 4_000
_LEAST_RUNS = 20
_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Descent:
    """One run. It has no points if it never reached the region."""

    points: Array
    log_weight: float
    """The probability that each of the points stands for."""
    samples: int


def propose(points: Array, spread: Array | float, rng: np.random.Generator) -> Array:
    """A move that keeps the standard normal distribution, in any number of dimensions."""
    return np.asarray(np.sqrt(1 - spread**2) * points + spread * rng.standard_normal(points.shape))


def descend(region: Region, count: int, rng: np.random.Generator) -> Descent:
    def level(points: Array) -> Array:
        levels = region.level(points)
        return np.where(levels > 0, levels, 0.0)

    points = rng.standard_normal((count, region.dimension))
    levels, chains = level(points), count // _CHAIN
    log_weight, samples, spread = -math.log(count), count, 0.6
    for _ in range(_LEVELS):
        # Strictly below the next sample: that is unbiased, and it steps off a plateau.
        threshold = np.partition(levels, chains)[chains]
        if threshold == 0:
            break
        kept = np.flatnonzero(levels < threshold)
        if not len(kept):
            break
        log_weight += math.log(len(kept) / count)
        seeds = np.resize(rng.permutation(kept), chains)
        states = [(points[seeds], levels[seeds])]
        for _ in range(_CHAIN):
            here, height = states[-1]
            there = propose(here, spread, rng)
            new = level(there)
            taken = new < threshold
            states.append((np.where(taken[:, None], there, here), np.where(taken, new, height)))
            spread = min(spread * math.exp((taken.mean() - _ACCEPTANCE) / 2), 1.0)
        points, levels = (np.concatenate(part) for part in zip(*states[1:], strict=True))
        samples += count
    return Descent(points[levels == 0], log_weight, samples)


def subset_simulation(
    region: Region, rng: np.random.Generator, *, cov: float, max_samples: int
) -> Estimate:
    """The mean of independent runs, whose scatter gives the error.

    The usual formula for one run ignores the correlation between levels, and comes out too low.
    """
    tally, samples = Tally(), 0
    while samples < max_samples and (tally.samples < _LEAST_RUNS or tally.cov > cov):
        run = descend(region, _PER_LEVEL, rng)
        undefined = np.isnan(region.level(run.points))
        counts = np.array([(~undefined).sum(), undefined.sum()])
        some = counts > 0
        tally.add(1, run.log_weight + np.log(counts[some]), np.array([False, True])[some])
        samples += run.samples
    estimate = replace(tally.estimate("subset", region, cov), samples=samples)
    if estimate.converged and tally.samples < _LEAST_RUNS:
        note = "too few runs to judge the sampling error. Raise --max-samples"
        return replace(estimate, converged=False, standard_error=None, note=note)
    return estimate
