"""Correlation within a set: a Gaussian copula with one factor, on the ranks of as-built lives.

A member's life has the normal score √ρ · factor + √(1 − ρ) · its own draw, so a high factor means
long lives. Given the factor, members are independent. Renewed members do not depend on it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array
from hullwise.inspection.likelihood import safe_log
from hullwise.probability.quadrature import normal_mass

_REACH = 10.0
_DEPTH = 26.0  # of log density below the peak
_SEARCH_NODES = 33
_LEAST_NODES = 81
_RULED_OUT = 1e-200
_OUTLIER = 1e-7  # assumed limit of the plausible: it raises a warning and enters no result
_TIED_FROM = 5.0  # score
_NARROWEST = 1e-4  # half a span of scores, below which its chance would lose digits


def ranks_of(lives: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct lives, and the normal scores [2, life] between which each is ranked."""
    distinct, which = np.unique(lives, return_inverse=True)
    mass = np.bincount(which, weights) / weights.sum()
    below = np.append(0.0, np.cumsum(mass))
    above = np.append(np.cumsum(mass[::-1])[::-1], 0.0)
    edges = np.where(below < above, 1, -1) * ndtri(np.clip(np.minimum(below, above), 1e-40, 0.5))
    return distinct, np.stack([edges[:-1], edges[1:]])


def rank_spans(lives: Array, ranks: tuple[Array, Array]) -> Array:
    """[2, path]: where `lives` lie among the `ranks_of` a prior, as normal scores."""
    distinct, spans = ranks
    at = np.minimum(np.searchsorted(distinct, lives), len(distinct) - 1)
    between = np.interp(np.minimum(lives, 1e300), np.minimum(distinct, 1e300), spans.mean(axis=0))
    low, high = np.where(distinct[at] == lives, spans[:, at], between)
    # Two tables disagree on the ranks of the longest lives, where one path could outweigh the rest.
    low, high = np.where(low > _TIED_FROM, [[_TIED_FROM], [np.inf]], [low, high])
    widening = np.maximum(_NARROWEST - (high - low) / 2, 0)
    return np.stack([low - widening, high + widening])


@dataclass(frozen=True)
class Ranked:
    """Rows of weights as they would be without the correlation."""

    weights: Array
    """[row, state]. The states are the paths, once for each rung of the index."""
    lost: Array | None = None
    """[row, path]: the hidden failures."""
    spans: Array | None = None
    """From `rank_spans`. None where the rows do not depend on the factor."""

    def tilts(self, correlation: float, scores: Array) -> Array:
        """[factor, state]: a state's chance given the factor, over its chance without."""
        assert self.spans is not None
        shifted = (self.spans[:, None] - math.sqrt(correlation) * scores[:, None]) / math.sqrt(
            1 - correlation
        )
        tilts = normal_mass(*shifted) / normal_mass(*self.spans)
        return np.tile(tilts, self.weights.shape[1] // self.spans.shape[1])

    def lost_under(self, tilts: Array) -> Array:
        """[row, factor], not normalised."""
        if self.lost is None:
            return np.zeros((len(self.weights), len(tilts)))
        return self.lost @ tilts[:, : self.lost.shape[1]].T

    def likelihoods(self, tilts: Array) -> Array:
        """[row, factor]: of all that is known of a row, up to a constant."""
        return np.maximum(self.weights @ tilts.T + self.lost_under(tilts), _RULED_OUT)


@dataclass(frozen=True)
class SharedFactor:
    """The factor's posterior on a grid, and the members given each value of it."""

    correlation: float
    scores: Array
    probabilities: Array
    """Given all findings on the set, and the survival of its members."""
    parts: tuple[Ranked, ...] = field(repr=False)
    """One for each block of the Present."""

    def marginal(self, block: int) -> Array:
        """[row, state]: a block's weights, with what the other members say of the factor."""
        part = self.parts[block]
        if part.spans is None:
            return part.weights
        tilts = part.tilts(self.correlation, self.scores)
        likelihoods = part.likelihoods(tilts)
        # Where a row rules a value of the factor out, it stays as its own findings have it.
        ruled_out = likelihoods <= _RULED_OUT
        tilt = np.where(ruled_out, 0, self.probabilities / likelihoods) @ tilts
        return np.asarray(part.weights * (tilt + (ruled_out @ self.probabilities)[:, None]))

    def outliers(self) -> int:
        """The rows whose findings are nearly impossible at the factor that the others imply."""
        likeliest = self.scores[[np.argmax(self.probabilities)]]
        tied = [part for part in self.parts if part.spans is not None]
        # A row's weights add up to 1, so its likelihood is its chance over that without the factor.
        chances = [part.likelihoods(part.tilts(self.correlation, likeliest)) for part in tied]
        return sum(int((each < _OUTLIER).sum()) for each in chances)


def factor_posterior(
    correlation: float, evidence: Sequence[tuple[Ranked, Array]]
) -> tuple[Array, Array]:
    """Scores and their probabilities, from rows with the number of members that each stands for."""

    def log_density(scores: Array) -> Array:
        total = -(scores**2) / 2
        for part, counts in evidence:
            total += counts @ safe_log(part.likelihoods(part.tilts(correlation, scores)))
        return total

    low, high = -_REACH, _REACH
    for _ in range(8):  # thousands of members pin the factor down to a sliver
        scores, step = np.linspace(low, high, _SEARCH_NODES, retstep=True)
        values = log_density(scores)
        kept, width = scores[values > values.max() - _DEPTH], high - low
        low, high = max(kept[0] - step, low), min(kept[-1] + step, high)
        if high - low > width / 2:
            break
    # A member's risk changes with the factor over about this distance.
    scale = math.sqrt((1 - correlation) / correlation)
    scores = np.linspace(low, high, max(_LEAST_NODES, math.ceil((high - low) / scale)))
    values = log_density(scores)
    probabilities = np.exp(values - values.max())
    return scores, probabilities / probabilities.sum()
