"""Importance sampling: draw where the region is, and weight by how much likelier that was."""

import numpy as np

from hullwise.arrays import Array
from hullwise.probability.reliability.mixture import Mixture
from hullwise.probability.reliability.sampling import BATCH, Region, Tally


def draw(
    region: Region, mixture: Mixture, tally: Tally, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Add a batch to `tally`, and give its points in the region with their log weights."""
    points = mixture.sample(BATCH, rng)
    levels = region.level(points)
    inside = ~(levels > 0)
    log_weights = mixture.log_weights(points[inside])
    tally.add(BATCH, log_weights, np.isnan(levels[inside]))
    return points[inside], log_weights


def importance_sampling(
    region: Region,
    mixture: Mixture,
    rng: np.random.Generator,
    *,
    cov: float,
    max_samples: int,
    least_samples: int = 2 * BATCH,
) -> tuple[Tally, Array]:
    """Sample until the target `cov` is met. Also gives the heaviest point of each batch."""
    tally, heaviest = Tally(), []
    while tally.samples < max_samples and (
        tally.samples < least_samples or (tally.cov > cov and not tally.ill_defined)
    ):
        points, log_weights = draw(region, mixture, tally, rng)
        if len(points):
            heaviest.append(points[log_weights.argmax()])
    return tally, np.reshape(heaviest, (-1, region.dimension))
