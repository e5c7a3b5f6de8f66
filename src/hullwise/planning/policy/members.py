"""A member set of a case, as a kind of the policy search."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.inspection.methods import Method
from hullwise.inspection.outcomes import outcomes
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import factor_quantiles
from hullwise.lifecycle.life import Life
from hullwise.lifecycle.member_set import MemberSet
from hullwise.planning.policy.problem import FIRST_ROOT, GONE, OUT, Sighting, Start

_BANDS = (0.25, 0.5, 0.75)  # of the repair limit: where smaller readings are told apart


@dataclass(frozen=True)
class Reading:
    """A sighting as the inspector would put it."""

    method: str | None = None
    found: bool = False
    low: float | None = None
    high: float | None = None
    """mm: the measured size is from `low`, and under `high`."""
    failed: bool = False


def repair_limit(members: MemberSet) -> float | None:
    """The reading from which every choice of a plan repairs. None where every find is."""
    limits = [repair.above for repair in members.repairs if repair.above is not None]
    return max([*limits, *members.threshold_options], default=None)


def _edges(members: MemberSet) -> list[float]:
    if (limit := repair_limit(members)) is None:
        return []
    given = {repair.above for repair in members.repairs if repair.above is not None}
    given |= set(members.threshold_options)
    between = {float(f"{limit * share:.2g}") for share in _BANDS}
    apart = {size for size in between if all(abs(size - each) > limit / 10 for each in given)}
    return sorted(given | apart)


class SetModel:
    """What can be seen of a set's members, where they stand, and what repairs make of them."""

    def __init__(
        self, compiled: CompiledSet, methods: Sequence[str], scores: Array, unseen_repairs: bool
    ) -> None:
        """`scores` are the ranks of the shared factor's values, as normal scores."""
        self.compiled, self.members, self.scores = compiled, compiled.members, scores
        self.unseen_repairs = unseen_repairs
        self.hidden = self.members.failure.afterwards == "hidden"
        self.methods = {name: compiled.case.method_on(compiled.name, name) for name in methods}
        self.readings = [Reading()]
        for name in methods:
            bands = pairwise([None, *_edges(self.members), None])
            self.readings += [Reading(name), *(Reading(name, True, *band) for band in bands)]
            self.readings += [Reading(name, True, failed=True)] * self.hidden
        self.starts: list[Start] = []
        self._renewals: dict[int, int] = {}
        self.history_roots = self._today()
        repairs = self.members.repairs
        self.repair_roots = [self._renewal(repair) for repair in repairs]
        afterwards = self.members.failure.afterwards
        self.failed_root = self._renewal(None) if afterwards == "renewed" else OUT
        if not self.starts:  # no member is left in service, but a graph needs a life
            self._renewal(None)

    @property
    def sightings(self) -> list[Sighting]:
        case, looks = self.compiled.case, [None, *self.methods]

        def sighting(reading: Reading) -> Sighting:
            if reading.method is None:
                return Sighting(0)
            method = self.methods[reading.method]
            cost = method.cost
            if reading.found and method.follow_up:
                cost += case.method_on(self.compiled.name, method.follow_up).cost
            must = reading.found and reading.high is None
            return Sighting(
                looks.index(reading.method), cost, reading.found or self.unseen_repairs, must
            )

        return [sighting(reading) for reading in self.readings]

    def _add(self, life: Life, tilts: Array | None, sound: Array, lost: Array) -> int:
        """Adds a start, with its hidden failures `lost` [row, factor]. Gives its first root."""
        root = FIRST_ROOT + sum(len(start.weights) for start in self.starts)
        if tilts is None:
            tilts = np.ones((len(self.scores), life.states))
        lost = np.broadcast_to(lost, (len(sound), len(tilts)))[:, : len(tilts) * self.hidden]
        chain = _LifeChain(self.compiled, list(self.methods.values()), life, tilts)
        self.starts.append(Start(chain, np.hstack([sound, lost])))
        return root

    def _today(self) -> IntArray:
        present = self.compiled.present
        roots: list[int] = []
        factor, failed = present.factor, np.array([each.failed for each in present.histories])
        for index, block in enumerate(present.blocks):
            own = failed[len(roots) : len(roots) + len(block.weights)]
            sound, lost, tilts = block.weights, own[:, None], None
            if factor and (part := factor.parts[index]).spans is not None:
                tilts = part.tilts(factor.correlation, factor_quantiles(factor, self.scores))
                sound, lost = part.weights, part.lost_under(tilts)
            there = sound.any(axis=1) | (self.hidden & (own > 0))
            places = np.where(own > 0, OUT, GONE)
            if there.any():
                first = self._add(block.life, tilts, sound[there], lost[there])
                places[there] = first + np.arange(there.sum())
                if tilts is None and self.compiled.clock.age == 0:
                    self._renewals[id(block)] = first  # a new asset's members are as renewed ones
            roots += places.tolist()
        return np.array(roots)

    def _renewal(self, repair: Repair | None) -> int:
        model = self.compiled.model_after(repair) if repair else self.compiled.model
        if model is None:
            return GONE
        new = self.compiled.new_life(model, 1)
        if id(new) not in self._renewals:
            self._renewals[id(new)] = self._add(new.life, None, new.weights, np.zeros(1))
        return self._renewals[id(new)]


class _LifeChain:
    """The states of a life, and where failures are hidden, one more for each factor value."""

    def __init__(
        self, compiled: CompiledSet, methods: Sequence[Method], life: Life, tilts: Array
    ) -> None:
        self._compiled, self._methods, self._life, self._tilts = compiled, methods, life, tilts
        self._edges = _edges(compiled.members)
        self._lost = len(tilts) * (compiled.members.failure.afterwards == "hidden")
        self.tilts = np.hstack([tilts, np.eye(len(tilts))[:, : self._lost]])
        self.down = np.append(np.zeros(life.states), np.ones(self._lost))
        self._known: dict[int, Array] = {}

    def failing(self, age: int) -> Array:
        return np.append(self._life.table.failing[age], np.zeros(self._lost))

    def likelihoods(self, age: int) -> Array:
        if age not in self._known:
            rows = [np.ones(len(self.down))]
            for method in self._methods:
                rows += list(np.pad(self._bands(method, age), ((0, 0), (0, self._lost))))
                rows += [self.down] * (self._lost > 0)
            self._known[age] = np.array(rows)
        return self._known[age]

    def _bands(self, method: Method, age: int) -> Array:
        life, repair = self._life, self._compiled.members.repair
        limits = [repair.model_copy(update={"above": edge}) for edge in self._edges] or [repair]
        found = [outcomes(method, each, life.model, life.table.sizes[:, age]) for each in limits]
        over = [found[0].detected, *(each.repaired for each in found if self._edges)]
        return np.vstack([found[0].missed, np.maximum(-np.diff(over, axis=0, append=0.0), 0.0)])

    def repair_factors(self, age: int) -> Array:
        critical = max(damage.critical_size for damage in self._compiled.model.damages)
        sizes = np.append(self._life.table.sizes[:, age].max(axis=0), [critical] * self._lost)
        return np.array([repair.size_factor(sizes) for repair in self._compiled.members.repairs])

    def grow(self, weights: Array, age: int) -> Array:
        life = self._life
        sound, _ = life.grow(weights[:, : life.states], age)
        if not self._lost:
            return sound
        lost = weights[:, : life.states] @ (self._tilts * life.table.failing[age]).T
        return np.hstack([sound, weights[:, life.states :] + lost])

    def grow_back(self, values: Array, age: int) -> Array:
        life = self._life
        sound, lost = life.grow_back(values[:, : life.states], age), values[:, life.states :]
        if self._lost:
            sound += lost @ self._tilts * life.table.failing[age]
        return np.hstack([sound, lost])
