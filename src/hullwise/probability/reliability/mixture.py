"""Mixtures of normal distributions, as the densities that importance sampling draws from."""

from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array

_NARROWEST = 1e-5


@dataclass(frozen=True)
class Mixture:
    """Each component is a row: its share, its centre, and its spread along each axis."""

    shares: Array
    centres: Array
    spreads: Array

    @classmethod
    def around(cls, centres: Array, spreads: Array | float = 1.0) -> "Mixture":
        """Equal shares."""
        return cls(
            np.full(len(centres), 1 / len(centres)), centres, np.ones_like(centres) * spreads
        )

    @classmethod
    def blend(cls, parts: list[tuple[float, "Mixture"]]) -> "Mixture":
        shares = np.concatenate([share * part.shares for share, part in parts])
        centres = np.vstack([part.centres for _, part in parts])
        return cls(shares / shares.sum(), centres, np.vstack([part.spreads for _, part in parts]))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        rows = np.repeat(np.arange(len(self.shares)), rng.multinomial(count, self.shares))
        noise = rng.standard_normal((count, self.centres.shape[1]))
        return np.asarray(self.centres[rows] + self.spreads[rows] * noise)

    def _densities(self, points: Array) -> tuple[Array, Array]:
        """Each component's density at each point over the largest, and the log of that largest."""
        precision = self.spreads**-2
        offsets = (np.log(self.spreads) + self.centres**2 * precision / 2).sum(axis=1)
        logs = (
            np.hstack([self.centres * precision, -precision / 2]) @ np.hstack([points, points**2]).T
        )
        logs += (np.log(self.shares) - offsets)[:, None]
        largest = logs.max(axis=0)
        logs -= largest
        # The floor keeps exp off its slow path for numbers that underflow.
        return np.exp(np.maximum(logs, -100.0, out=logs), out=logs), largest

    def log_weights(self, points: Array) -> Array:
        """The log of the standard normal density over the mixture's."""
        densities, largest = self._densities(points)
        return np.asarray(-(points**2).sum(axis=1) / 2 - largest - np.log(densities.sum(axis=0)))

    def refitted(self, points: Array, log_weights: Array) -> "Mixture":
        """One step of expectation-maximisation towards weighted points.

        A component moves only as far as its own points warrant: with many variables, noise in
        its parameters would cost more than the fit gains.
        """
        densities, _ = self._densities(points)
        weights = densities * (np.exp(log_weights - log_weights.max()) / densities.sum(axis=0))
        mass = weights.sum(axis=1)
        kept = mass > 1e-3 * mass.sum() / len(mass)
        weights, old, spreads = (
            weights[kept] / mass[kept, None],
            self.centres[kept],
            self.spreads[kept],
        )
        effective = 1 / (weights**2).sum(axis=1, keepdims=True)
        trust = effective / (effective + 10 + 2 * points.shape[1])
        means = weights @ points
        variances = np.maximum(weights @ points**2 - means**2, _NARROWEST**2)
        return Mixture(
            mass[kept] / mass[kept].sum(),
            old + trust * (means - old),
            np.sqrt(spreads**2 + trust * (variances - spreads**2)),
        )


def clusters(points: Array, count: int, rng: np.random.Generator) -> Mixture:
    """Up to `count` components by k-means, from seeds that are as far apart as can be."""
    seeds = [points[rng.integers(len(points))]]
    distances = ((points - seeds[0]) ** 2).sum(axis=1)
    while len(seeds) < count and distances.max() > 0:
        seeds.append(points[distances.argmax()])
        distances = np.minimum(distances, ((points - seeds[-1]) ** 2).sum(axis=1))
    centres = np.array(seeds)
    for _ in range(3):
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        members = nearest == np.unique(nearest)[:, None]
        sizes = members.sum(axis=1, keepdims=True)
        centres = members @ points / sizes
    spreads = np.sqrt(np.maximum(members @ points**2 / sizes - centres**2, _NARROWEST**2))
    # A spread stays at 1 unless the cluster is large enough to show that it differs.
    differs = (sizes > 5) & (np.abs(np.log(spreads)) > 4 / np.sqrt(sizes))
    return Mixture.around(centres, np.where(differs, spreads, 1.0))
