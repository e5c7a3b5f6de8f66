"""An escalation ties a set's members together, so a member is followed in branches.

A pair of branches holds the lives of the asset in which the set last escalated at one time: first
those in which this member set it off, and then the rest. Within a pair the members are taken as
independent, but for the fact that at least one set it off. A sample that detects nothing leaves
that true, and the next escalation clears most of what else they had in common.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.actions import Action, escalation_shares

_MOST_PAIRS = 3
_MOST_PAIRS_UNCLEARED = 6  # where a repair leaves the damage, to be detected again
_RARE = 1e-4  # a pair with less chance joins its neighbour
_SCARCE = 1e-4  # members that set it off, unconstrained, at which the constraint leaves just one

Leave = Callable[[int, Array], Array]
"""What the look of this number leaves of weights [row, state]."""


@dataclass(frozen=True)
class Fork:
    """What one inspection that may escalate does to the branches."""

    shares: Array
    """[branch, history, look]"""
    pooled: Array
    """[branch, 1, look]: the same for the average member."""
    routes: Array
    """[new branch, part]. The parts are what stays quiet of each branch, and the new pair."""
    chances: Array
    """[new branch, history]"""

    def apply(self, before: Array, leave: Leave, detected: Array, shares: Array) -> Array:
        """Weights [branch, row, state] after the inspection.

        `detected` is the first look's chance, by state. `shares` are [branch, row, look].
        """
        missed, parts = 1 - detected, np.empty((len(before) + 2, *before.shape[1:]))
        np.multiply(before, _quiet(shares[..., None, :], missed), out=parts[:-2])
        alone, escalated, unsampled = (shares.transpose(1, 2, 0) @ before.swapaxes(0, 1)).swapaxes(
            0, 1
        )

        def found(weights: Array) -> Array:
            return np.maximum(leave(0, weights) - weights * missed, 0)

        setters = found(escalated)
        parts[-2] = found(alone) + setters
        parts[-1] = np.maximum(leave(1, escalated) - setters, 0) + leave(2, unsampled)
        return np.tensordot(self.routes, parts, 1)


def _quiet(shares: Array, missed: Array) -> Array:
    """The chance of no escalation, for a member that the first look would miss with this chance."""
    return np.asarray(np.maximum(1 - shares.sum(axis=-1), 0) + shares[..., 0] * missed)


def fork_of(
    action: Action, chances: Array, detections: Array, counts: Array, *, apart: bool
) -> Fork:
    """`chances` are [branch, history], and so are the first look's `detections`, which hold them.

    Unless the histories are told `apart`, all members count as average ones.
    """
    weights, histories = counts / counts.sum(), len(counts)
    if not apart:
        chances, detections = (each @ weights[:, None] for each in (chances, detections))
        counts, weights = counts.sum(keepdims=True), np.ones(1)
    detection = np.clip(detections / np.maximum(chances, 1e-300), 0, 1)
    if len(chances) == 1:
        shares = _shares(detection[0], counts, action.sampled)[None]
    else:
        shape = -1, 2, len(counts)
        pairs = zip(chances.reshape(shape), detection.reshape(shape), strict=True)
        shares = np.concatenate([_pair_shares(*each, counts, action.sampled) for each in pairs])
    quiet = chances * _quiet(shares, 1 - detection)
    setters = (chances * detection).sum(axis=0) * action.sampled / action.count
    parts = np.vstack([quiet, setters, np.maximum((chances - quiet).sum(axis=0) - setters, 0)])
    routes = _routes(parts @ weights, _MOST_PAIRS_UNCLEARED if action.repair.by else _MOST_PAIRS)
    mass = chances * weights + 1e-300
    pooled = np.einsum("bh,bhl->bl", mass / mass.sum(axis=1, keepdims=True), shares)[:, None]
    every = np.zeros((histories, 1))
    return Fork(shares + every, pooled, routes, routes @ parts + every.T)


def _pair_shares(chances: Array, detection: Array, counts: Array, sampled: int) -> Array:
    """[branch, history, look], for the two branches of a pair."""
    setters = chances[0] / np.maximum(chances.sum(axis=0), 1e-300)
    quiet = _shares(detection[1], counts, sampled)
    if (expected := counts @ setters) < _SCARCE**2:
        return np.stack([quiet, quiet])
    free = _unconstrained(setters, counts)
    any_others = _shares(free * detection[0] + (1 - free) * detection[1], counts, sampled)
    logs = np.log1p(-free)
    some = -np.expm1(counts @ logs - logs)[:, None]  # that another would have set it off
    given_some = quiet + (any_others - quiet) / np.maximum(some, _SCARCE**2)
    # A pair that has taken in lives without an escalation may have none that set it off.
    none = np.clip((1 - expected) / np.maximum(1 - setters, 1e-300), 0, 1)[:, None]
    share = sampled / counts.sum()
    _, escalated, unsampled = (given_some + none * (quiet - given_some)).T
    escalated, unsampled = np.clip(escalated, 0, share), np.clip(unsampled, 0, 1 - share)
    return np.stack([any_others, np.stack([share - escalated, escalated, unsampled], axis=-1)])


def _unconstrained(setters: Array, counts: Array) -> Array:
    """The independent chances that become `setters`, given that at least one comes true."""
    low, high = _SCARCE / float(counts @ setters), 1 - 1e-12
    for _ in range(30):
        middle = math.sqrt(low * high)
        some = -math.expm1(counts @ np.log1p(-np.minimum(setters * middle, 1 - 1e-12)))
        low, high = (middle, high) if some > middle else (low, middle)
    return np.minimum(setters * low, 1 - 1e-12)


def _shares(detection: Array, counts: Array, sampled: int) -> Array:
    """[history, look], among independent members with these chances of detection.

    Were each member drawn on its own, the chance that j are drawn and none is detected would be
    the coefficient of z^j in a product with a factor for each. A Fourier sum picks it out.
    """
    if len(counts) == 1:
        return escalation_shares(detection, count=counts, sampled=sampled)
    share = sampled / counts.sum()
    # An odd number of points misses z = −1, where a factor can be 0.
    points = int(min(counts.sum() + 1, 64 + 12 * math.sqrt(sampled * (1 - share)))) | 1
    angles = 2j * np.pi * np.arange(points) / points
    logs = np.log(1 - share + share * np.maximum(1 - detection, 1e-15)[:, None] * np.exp(angles))
    others = np.exp(counts @ logs - logs - sampled * angles)
    whole = np.exp(counts.sum() * np.log(1 - share + share * np.exp(angles)) - sampled * angles)
    chance = whole.sum().real
    inside = share * np.clip((others @ np.exp(angles)).real / chance, 0, 1)
    outside = (1 - share) * np.clip(others.sum(axis=1).real / chance, 0, 1)
    return np.stack([inside, share - inside, 1 - share - outside], axis=-1)


def _routes(chances: Array, most: int) -> Array:
    """Pairs that are neighbours in time are joined, first those of which one is unlikely."""
    lone = len(chances) % 2  # before the first fork there is only the second branch of a pair
    by_pair = np.pad(chances, (lone, 0)).reshape(-1, 2).sum(axis=1)
    routes = np.eye(len(by_pair))
    while len(routes) > 1:
        each = routes @ by_pair
        lesser = np.minimum(each[:-1], each[1:])
        first = int(np.argmin(lesser))
        if len(routes) <= most and lesser[first] > _RARE:
            break
        routes[first + 1] += routes[first]
        routes = np.delete(routes, first, axis=0)
    return np.asarray(np.kron(routes, np.eye(2)))[:, lone:]
