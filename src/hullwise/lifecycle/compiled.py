"""A member set made ready for evaluation, and the cache that shares this work."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.actions import Action, action_of
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.histories import Present, present
from hullwise.lifecycle.life import rises_of
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.plan import Choice
from hullwise.lifecycle.records import findings_on
from hullwise.lifecycle.resolution import Resolved, Resolver
from hullwise.lifecycle.updating import COLLAPSED
from hullwise.schema import Fault

_CACHE_BYTES, _PASSING_BYTES = 300_000_000, 40_000_000
_MANY_MODELS = 50
_MOST_LEVELS = 100_000
_SMALLEST_PROBABILITY = 1e-6

Levels = dict[object, tuple[int, float]]
"""The level and the change that each life came to."""


class _Shared:
    """The tables of one model under one kind of inspection. Equal sets share them."""

    def __init__(self) -> None:
        self.new: dict[tuple[str, bool], Resolved] = {}
        self.present: dict[str, Present] = {}

    @property
    def resolved(self) -> list[Resolved]:
        blocks = [block for each in list(self.present.values()) for block in each.blocks]
        return list({id(each): each for each in [*self.new.values(), *blocks]}.values())

    @property
    def nbytes(self) -> int:
        lives = {id(each.life): each.life.nbytes for each in self.resolved}
        return sum(lives.values()) + sum(each.weights.nbytes for each in self.resolved)


_cache: OrderedDict[str, _Shared] = OrderedDict()
_levels: Levels = {}
"""Outlasts the tables, so that one that had to go is built again without trying other levels."""
_lock = threading.Lock()


def _room(case: Case) -> int:
    """Among many models a table is pushed out before its set's turn comes again, so keep few."""
    models = set()
    for members in case.member_sets.values() if len(case.member_sets) > _MANY_MODELS else ():
        models.add(members.deterioration.model_dump_json())
        if len(models) > _MANY_MODELS:
            return _PASSING_BYTES
    return _CACHE_BYTES


def _shared(key: str, case: Case) -> _Shared:
    with _lock:
        if key not in _cache:
            sizes, room = [each.nbytes for each in _cache.values()], _room(case)
            while sum(sizes) > room:
                _cache.popitem(last=False)
                sizes.pop(0)
            _cache[key] = _Shared()
        _cache.move_to_end(key)
        return _cache[key]


def clear_cache() -> None:
    with _lock:
        _cache.clear()
        _levels.clear()


def known_levels() -> Levels:
    return dict(_levels)


def learn_levels(levels: Levels) -> None:
    _levels.update(levels)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class CompiledSet:
    """One set, built to one design. Its tables are compiled when they are first needed.

    They resolve the case's choices and those that are `planned`, which may have other thresholds.
    """

    def __init__(
        self,
        case: Case,
        name: str,
        design: str | None = None,
        planned: Iterable[Choice] = (),
        *,
        rough: bool = False,
        evenly: bool = False,
    ) -> None:
        self.case, self.name, self.design = case, name, design
        self.clock, self.members = case.clock, case.member_sets[name]
        self.model = self.members.model_for(design)
        self.choices = case.choices(name)
        self._actions = {each: action_of(case, name, each) for each in (*self.choices, *planned)}
        by_key = {look.key: look for action in self._actions.values() for look in action.looks}
        self.looks = [by_key[key] for key in sorted(by_key)]
        floor = min([_SMALLEST_PROBABILITY, *self.members.target.limits.values()])
        rises = rises_of([repair.by for repair in self.members.repairs if repair.by])
        steps_a_year = max(round(1 / self.clock.time_step), 1)
        resolver = Resolver(self.looks, floor, steps_a_year, rough, evenly)
        self._builder = LifeBuilder(self.clock, resolver, rises)
        grid = replace(self.clock, discount_rate=0.0)
        self._key = digest(self.model.model_dump_json(), sorted(by_key), floor, grid, rough, evenly)
        self._shared = _Shared() if rough or evenly else _shared(self._key, case)

    def action(self, choice: Choice) -> Action:
        if choice not in self._actions:
            self._actions[choice] = action_of(self.case, self.name, choice)
        return self._actions[choice]

    def new_life(self, model: Deterioration, step: int) -> Resolved:
        """The life of a member that is new at `step`."""
        today = step == 0 and not self.clock.today_on_grid
        key = ("" if model is self.model else model.model_dump_json(), today)
        if key not in self._shared.new:
            new = self._builder.from_new(model, today=today, known=_levels.get((self._key, key)))
            if len(_levels) > _MOST_LEVELS:
                _levels.clear()
            self._shared.new[key], _levels[self._key, key] = new, (new.level, new.change)
        return self._shared.new[key]

    def model_after(self, repair: Repair) -> Deterioration | None:
        """The model of the new member that a repair brings in, if it does.

        A failure that was hidden is replaced even where repairs otherwise raise the index.
        """
        if repair.model == "replace":
            return repair.deterioration or self.model
        hidden = self.members.failure.afterwards == "hidden"
        return self.model if hidden and repair.model == "raise_index" else None

    @cached_property
    def present(self) -> Present:
        members = self.members
        key = digest(members.count, members.failure.afterwards)
        findings = findings_on(self.case, self.name)
        if findings or members.correlation:
            methods = sorted({each.seen.method for each in findings if each.seen.method})
            key = digest(
                key,
                self.name,
                members.correlation,
                members.repair.model_dump_json(),
                findings,
                [self.case.method_on(self.name, each).model_dump_json() for each in methods],
            )
        if key not in self._shared.present:
            self._shared.present[key] = present(
                self.case,
                self.name,
                self.model,
                self._builder,
                lambda: self.new_life(self.model, 0),
            )
        return self._shared.present[key]

    @cached_property
    def counts(self) -> Array:
        """The number of members with each history."""
        return np.array([history.count for history in self.present.histories], dtype=float)

    @property
    def doubts(self) -> list[Fault]:
        doubts = list(self.present.doubts)
        blocks = self.present.blocks
        change = max((each.change for each in blocks if each.change > each.tolerance), default=0)
        if change == COLLAPSED:
            message = (
                "some findings are too sharp or too far out for this model's finest table, so "
                "those members' risks are unreliable. Check them, and the method's sizing_sd."
            )
            doubts.append((("member_sets", self.name, "deterioration"), message))
        elif change:
            message = (
                "the finest table that fits still moved some probabilities by "
                f"{min(change, 1):.0%}, so they may be off by a like amount. "
                "Check the plan with `hullwise simulate`."
            )
            doubts.append((("member_sets", self.name, "deterioration"), message))
        return doubts
