"""The default method: search for every part of the failure region, sample it, and check.

Importance sampling is wrong, with a small standard error, when it never visits a part of the
region. So the region is sought in ways that fail on different problems: by the gradient, by the
value of the margin (subset simulation), and by its sign alone (widened samples). The estimate
counts as converged only if the sampling also covered the points that those searches found.
"""

import math
from dataclasses import replace

import numpy as np

from hullwise.arrays import Array
from hullwise.probability.reliability.estimate import DesignPoint, Estimate, certain
from hullwise.probability.reliability.event import Event
from hullwise.probability.reliability.form import design_points
from hullwise.probability.reliability.importance import draw, importance_sampling
from hullwise.probability.reliability.mixture import Mixture, clusters
from hullwise.probability.reliability.sampling import (
    BATCH,
    Region,
    Tally,
    count_plainly,
    rarer_side,
)
from hullwise.probability.reliability.search import search
from hullwise.probability.reliability.subset import descend, propose

_PILOT = 3 * BATCH
_COMMON = 0.03
"""From this probability up, plain Monte Carlo is as cheap, and it can miss nothing."""
_WIDENINGS = (1.3, 1.7, 2.2, 3.0, 4.5, 8.0)
_SCOUTS_PER_SOURCE = 200
_MOVES = (25, 100, 200)
"""The length of the scouts' Markov chains in each attempt."""
_BUDGETS = (0.15, 0.25, 0.6)
"""The shares of the samples that each attempt may use."""
_CONSPICUOUS = 0.01
"""A point is not covered if one sample there would be this share of the whole estimate."""
_UNCOVERED = 0.01
_CONFIRMING = 1_000_000


def automatic(
    event: Event,
    time: float,
    first: Array,
    rng: np.random.Generator,
    *,
    cov: float,
    max_samples: int,
) -> Estimate:
    """The estimate at one time. `first` has FORM's design point as a row, if there is one."""
    if (outcome := event.certain_outcome(time)) is not None:
        return certain(outcome)
    region, plain = rarer_side(event, time, rng), Tally()
    hits = np.vstack([count_plainly(region, plain, rng) for _ in range(_PILOT // BATCH)])
    if len(hits) >= _COMMON * _PILOT:
        while plain.cov > cov and plain.samples < max_samples and not plain.ill_defined:
            count_plainly(region, plain, rng)
        _, point = _peaks(region, np.vstack([first, hits[:8]]))
        return replace(plain.estimate("monte carlo", region, cov), design_point=point)

    sources = _explore(region, hits, first, rng)
    while not sources and plain.samples < min(max_samples, _CONFIRMING):
        if len(hits := count_plainly(region, plain, rng)):
            sources = [hits]
    if not sources:
        return _nothing_found(region, plain.samples)

    source = np.repeat(np.arange(len(sources)), [len(points) for points in sources])
    scouts, _ = _wander(region, np.vstack(sources), _MOVES[0], rng)
    starts = rng.permutation(scouts)[: min(8 + 4 * region.dimension, 300)]
    peaks, point = _peaks(region, np.vstack([first, starts]))
    samples = 0
    for budget, moves in zip(_BUDGETS, _MOVES, strict=True):
        scouts, haunts = _wander(region, scouts, moves, rng)
        mixture = _fit(region, scouts, haunts, peaks, rng)
        # The estimate uses fresh samples only: those that shaped the mixture would bias it.
        tally, heaviest = importance_sampling(
            region,
            mixture,
            rng,
            cov=cov,
            max_samples=int(budget * max_samples),
            least_samples=5 * BATCH,
        )
        samples += tally.samples
        estimate = tally.estimate("importance", region, cov)
        scouts, _ = _wander(region, scouts, _MOVES[0], rng)
        reach = np.logaddexp(tally.total, tally.undefined) + math.log(max(_CONSPICUOUS, cov))
        missed = mixture.log_weights(scouts) > reach
        if (np.bincount(source, missed) > _UNCOVERED * np.bincount(source)).any():
            note = (
                "a part of the failure region was found but too seldom sampled. Raise --max-samples"
            )
            estimate = replace(estimate, converged=False, standard_error=None, note=note)
        elif estimate.converged or tally.ill_defined:
            break
        suspects = np.vstack([rng.permutation(scouts[missed])[:150], heaviest[:50]])
        peaks, point = _peaks(region, np.vstack([peaks, suspects]))
        scouts = np.vstack([scouts, np.repeat(suspects, 3, axis=0)])
        source = np.append(source, np.full(len(scouts) - len(source), len(sources)))
    return replace(estimate, samples=samples, design_point=point)


def _explore(region: Region, hits: Array, first: Array, rng: np.random.Generator) -> list[Array]:
    """Points in the region, from each search that found any."""
    sources = [hits, rng.permutation(descend(region, 2_000, rng).points)]
    for widening in _WIDENINGS:
        points = widening * rng.standard_normal((BATCH, region.dimension))
        sources.append(points[region.holds(points)])
    beyond = np.repeat(first * (1 + 1e-4), _SCOUTS_PER_SOURCE // 4, axis=0)
    sources.append(beyond[region.holds(beyond)])
    return [points[:_SCOUTS_PER_SOURCE] for points in sources if len(points)]


def _wander(
    region: Region, points: Array, moves: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Markov chains within the region, which carry each point to where its part is likeliest.

    Gives the end of each chain and its mean, in which the variables that do not matter cancel.
    """
    points, spreads = points.copy(), np.full((len(points), 1), 0.5)
    total = np.zeros_like(points)
    for _ in range(moves):
        moved = propose(points, spreads, rng)
        taken = region.holds(moved)
        points[taken] = moved[taken]
        total += points
        spreads = np.minimum(spreads * np.where(taken, 1.5, 0.8)[:, None], 0.9)
    return points, total / moves


def _peaks(region: Region, starts: Array) -> tuple[Array, DesignPoint | None]:
    """The distinct design points that searches from `starts` reach, and the nearest of them."""
    times = np.full(len(starts), region.time)
    found = search(region.event.margin, starts, times, iterations=25)
    safe = region.event.margin(np.zeros(region.dimension), np.array(region.time)) > 0
    distances = found.indices * (1 if safe else -1)
    rows: list[int] = []
    for row in np.argsort(distances):
        usable = found.converged[row] and distances[row] > -1e-6
        if usable and (np.linalg.norm(found.points[rows] - found.points[row], axis=1) > 0.3).all():
            rows.append(row)
    nearest = design_points(region.event.space, found)[rows[0]] if rows else None
    return found.points[rows], nearest


def _fit(
    region: Region, scouts: Array, haunts: Array, peaks: Array, rng: np.random.Generator
) -> Mixture:
    """A mixture that is fitted to the region, and keeps a share for what the fit may have lost."""
    parts = [(0.5, clusters(scouts, count, rng)) for count in (1, 12)]
    parts += [(1.0, Mixture.around(clusters(haunts, count, rng).centres)) for count in (6, 24)]
    if len(peaks):
        parts.append((3.0, Mixture.around(peaks)))
    fitted = Mixture.blend(parts)
    cover = Mixture(fitted.shares, fitted.centres, np.maximum(fitted.spreads, 1.0))
    widths = np.array([1.0, *_WIDENINGS[:-1]])[:, None]
    wide = Mixture.around(np.zeros((len(widths), region.dimension)), widths)
    for _ in range(3):
        mixture = Mixture.blend([(0.5, fitted), (0.4, cover), (0.1, wide)])
        points, log_weights = draw(region, mixture, Tally(), rng)
        if len(points):
            fitted = fitted.refitted(points, log_weights)
    return Mixture.blend([(0.55, fitted), (0.25, cover), (0.2, wide)])


def _nothing_found(region: Region, samples: int) -> Estimate:
    """No hit in n plain samples puts the probability below 3/n, with 95 % confidence.

    That fixes a pf of 1 to many digits, but says nothing of the digits of a pf near 0.
    """
    side = "survival" if region.survival else "failure"
    note = f"no search found any {side}: its probability is below {3 / samples:.1g}, and may be 0"
    index = -math.inf if region.survival else math.inf
    return Estimate("monte carlo", region.survival, index, 1 / samples, samples, note=note)
