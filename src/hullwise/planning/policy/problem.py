"""The problem that the policy search solves. It knows nothing of case files or of cracks.

At each step a member gets one move: nothing, a look, or a repair unseen. A look ends in a
sighting, which a repair may follow. Then the member deteriorates up to the next step. All costs
here are discounted to today.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray

GONE, OUT = 0, 1
"""The roots of a member that is repaired for good, and of one that is failed for good."""
FIRST_ROOT = 2


class Chain(Protocol):
    """One life as linear operations on rows of weights. `age` counts the steps since its start."""

    @property
    def tilts(self) -> Array:
        """[factor, state]: what each value of the shared factor multiplies the weights by."""

    @property
    def down(self) -> Array:
        """[state]: 1 where the member lies failed and unnoticed."""

    def failing(self, age: int) -> Array:
        """[state]: the chance of failure in the coming step."""

    def likelihoods(self, age: int) -> Array:
        """[sighting, state]. Sighting 0 is that of no look, and certain."""

    def repair_factors(self, age: int) -> Array:
        """[repair, state]: on the cost of each repair."""

    def grow(self, weights: Array, age: int) -> Array:
        """One step on, without the failures that are noticed."""

    def grow_back(self, values: Array, age: int) -> Array:
        """The transpose of `grow`."""


@dataclass(frozen=True)
class Start:
    """Members at age 0 of a chain. The rows of all a kind's starts are its roots, in order."""

    chain: Chain
    weights: Array


@dataclass(frozen=True)
class Sighting:
    look: int
    """The move that can end in it."""
    cost: float = 0.0
    may_repair: bool = True
    must_repair: bool = False


@dataclass(frozen=True)
class Limit:
    """A target: the chances of failure in each step, times `weights`, stay at or under `bound`."""

    weights: Array
    """[step, time]"""
    bound: float
    unrepaired: bool = False
    """Whether the chances are those of a member that is sound and has had no repair."""


@dataclass(frozen=True, eq=False)
class Kind:
    """Members with the same model and costs. Moves are nothing, the looks, then the repairs."""

    starts: Sequence[Start]
    roots: IntArray
    """Where each member stands today."""
    sightings: Sequence[Sighting]
    """Those of one look lie together, in the order of the looks."""
    repair_roots: Sequence[int]
    repair_costs: Array
    """[step, repair]"""
    failed_root: int | None
    """Where a member goes that fails. None where that is not noticed."""
    failure_costs: Array
    """[step]: of a failure between this step and the next."""
    permitted: BoolArray
    """[step, move]"""
    methods: Sequence[int]
    """For each look, its column of `Problem.downtime`."""
    factor: int | None = None
    in_system: bool = False
    limits: Sequence[Limit] = ()

    @property
    def count(self) -> int:
        return len(self.roots)

    @property
    def looks(self) -> int:
        return len(self.methods)

    @cached_property
    def spans(self) -> list[slice]:
        """The sightings of nothing, and of each look."""
        ends = np.cumsum(np.bincount([each.look for each in self.sightings])).tolist()
        return [slice(*pair) for pair in zip([0, *ends[:-1]], ends, strict=True)]

    @cached_property
    def sighting_costs(self) -> Array:
        """Not discounted."""
        return np.array([each.cost for each in self.sightings])


class Assembly(Protocol):
    """A system. Each list has an entry for each kind in it, and members are independent."""

    @property
    def costs(self) -> Array:
        """[step]: of its failure between this step and the next."""

    def of_members(self, down: Sequence[Array], step: int | None = None) -> Array:
        """The chance that it is down, from its members' [member, ...], under a `step`'s load."""

    def of_kinds(self, down: Sequence[Array], *, loaded: bool) -> tuple[Array, list[Array]]:
        """The same where a kind's members are alike, [step, factor]; and each one's importance."""


@dataclass(frozen=True)
class Problem:
    kinds: Sequence[Kind]
    discount: Array
    """[step]"""
    campaign_costs: Array
    """[step]: 0 where a campaign is held in any case."""
    downtime: Array
    """[step, method]: paid once where any member gets the method."""
    factors: Sequence[Array] = ()
    """The probabilities of each shared factor's values."""
    system: Assembly | None = None
    calendar: frozenset[int] = frozenset()
    """Steps that are known to be good ones for campaigns."""
    system_limits: Sequence[Limit] = ()

    @property
    def steps(self) -> int:
        return len(self.discount)

    @property
    def members(self) -> int:
        return sum(kind.count for kind in self.kinds)

    def prior(self, kind: Kind) -> Array:
        return np.ones(1) if kind.factor is None else self.factors[kind.factor]


class Deadline:
    """`cut` turns true once some work has been left out for lack of time."""

    def __init__(self, seconds: float | None = None) -> None:
        self._start, self._seconds = time.monotonic(), math.inf if seconds is None else seconds
        self.cut = False

    def passed(self, share: float = 1.0) -> bool:
        """Whether this share of the time is gone."""
        gone = time.monotonic() - self._start > share * self._seconds
        self.cut |= gone
        return gone
