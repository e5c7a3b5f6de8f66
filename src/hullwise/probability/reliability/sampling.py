"""What the sampling methods share: the region that they count, and the tally of their weights."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from hullwise.arrays import Array, BoolArray
from hullwise.probability.reliability.estimate import Estimate, index_of
from hullwise.probability.reliability.event import Event

BATCH = 10_000
_UNDEFINED_SHARE = 0.005
"""A limit state may be undefined on this share of the answer, which cannot then change much."""


@dataclass(frozen=True)
class Region:
    """Failure at one time, or survival where that is the rarer, so that its digits are kept.

    Points with an undefined margin are inside, so that every search also measures them.
    """

    event: Event
    time: float
    survival: bool = False

    @property
    def dimension(self) -> int:
        return self.event.space.dimension

    def level(self, points: Array) -> Array:
        """At most 0 inside the region, and NaN where the margin is undefined."""
        margin = self.event.margin(points, self.time)
        return np.where(margin == 0, np.finfo(float).tiny, -margin) if self.survival else margin

    def holds(self, points: Array) -> BoolArray:
        return ~(self.level(points) > 0)


@dataclass
class Tally:
    """Sums of the weights of samples in a region, as logarithms so that none underflows."""

    samples: int = 0
    total: float = -math.inf
    squares: float = -math.inf
    undefined: float = -math.inf

    def add(self, samples: int, log_weights: Array, undefined: BoolArray) -> None:
        """`samples` more were drawn, of which those in the region had these weights."""
        self.samples += samples
        self.total = _log_sum(self.total, log_weights[~undefined])
        self.squares = _log_sum(self.squares, 2 * log_weights[~undefined])
        self.undefined = _log_sum(self.undefined, log_weights[undefined])

    @property
    def cov(self) -> float:
        if self.total == -math.inf:
            return math.inf
        return math.sqrt(max(math.exp(self.squares - 2 * self.total) - 1 / self.samples, 0))

    @property
    def ill_defined(self) -> bool:
        return self.undefined > self.total + math.log(_UNDEFINED_SHARE)

    def estimate(self, method: str, region: Region, cov: float) -> Estimate:
        """The mean weight as an estimate, which has converged if it meets the target `cov`."""
        log_mean = self.total - math.log(self.samples)
        index = index_of(log_mean, of_survival=region.survival)
        if self.ill_defined:
            chance = min(math.exp(self.undefined - math.log(self.samples)), 1)
            note = (
                f"the limit state is undefined with a probability of about {chance:.1g} (a root, "
                "power or logarithm of a negative, or 0/0). Guard it with max(...) or if(...)"
            )
            return Estimate(method, False, samples=self.samples, note=note)
        if self.total == -math.inf:
            note = f"no sample {'survived' if region.survival else 'failed'}. Use the method auto"
            return Estimate(method, False, samples=self.samples, note=note)
        error, converged = self.cov * math.exp(log_mean), self.cov <= cov
        note = "" if converged else "the sampling error is above its target. Raise --max-samples"
        return Estimate(method, converged, index, error, self.samples, note=note)


def _log_sum(start: float, terms: Array) -> float:
    return float(np.logaddexp(start, logsumexp(terms))) if len(terms) else start


def rarer_side(event: Event, time: float, rng: np.random.Generator) -> Region:
    margins = event.margin(rng.standard_normal((1_000, event.space.dimension)), time)
    return Region(event, time, survival=bool((margins <= 0).mean() > 0.5))


def count_plainly(region: Region, tally: Tally, rng: np.random.Generator) -> Array:
    """Add a batch of plain Monte Carlo to `tally`, and give the points that fell in the region."""
    points = rng.standard_normal((BATCH, region.dimension))
    levels = region.level(points)
    inside = ~(levels > 0)
    tally.add(BATCH, np.zeros(inside.sum()), np.isnan(levels[inside]))
    return np.asarray(points[inside])
