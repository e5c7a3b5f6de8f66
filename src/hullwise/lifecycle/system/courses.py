"""What a system needs to know of its members: when each goes down, and when it comes back."""

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.cohorts import follow
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import escalates, given_factor
from hullwise.lifecycle.records import stories
from hullwise.lifecycle.schedule import Visits


@dataclass(frozen=True)
class Course:
    """A member through a plan. Arrays are [..., factor, step], without today; factor may be 1."""

    today: Array
    """[..., factor, 1]: the chance that it lies failed today."""
    failures: Array
    first_failures: Array
    """Of a member that is sound today, or else nothing."""
    staying: Array
    """The chance that one that lay failed is still down when the step starts."""
    unsampled: Array = field(default_factory=lambda: np.ones(1))
    """[step]: the chance that the inspection at its start does not sample a given member."""

    def __getitem__(self, kind: int) -> "Course":
        failures = self.failures[kind], self.first_failures[kind]
        return Course(self.today[kind], *failures, self.staying[kind], self.unsampled)

    def first_life(self) -> "Course":
        """As if a member that fails never came back."""
        first = self.first_failures
        return Course(self.today, first, first, np.ones_like(self.staying))

    @cached_property
    def recovers(self) -> bool:
        return bool((self.staying < 1).any())

    @cached_property
    def down_before(self) -> Array:
        """At the start of each step, after any repairs."""
        if not self.recovers:
            return self.today + np.cumsum(self.failures, axis=-1) - self.failures
        failures, staying = np.broadcast_arrays(self.failures, self.staying)
        # Steps first, so that each lies together in memory.
        failures, before = np.moveaxis(failures, -1, 0).copy(), np.moveaxis(staying, -1, 0).copy()
        down = self.today[..., 0]
        for now, failed in zip(before, failures, strict=True):
            now *= down
            down = now + failed
        return np.ascontiguousarray(np.moveaxis(before, 0, -1))


@dataclass(frozen=True)
class SetCourse:
    kinds: IntArray
    """The history of the member in each place."""
    course: Course
    """Its first axis runs over the histories."""


def course_of(members: CompiledSet, visits: Visits, scores: Array) -> SetCourse:
    """`scores` are those of the factor that the system's sets share."""
    histories = len(members.counts)
    given = given_factor(members, visits, scores) if members.present.factor else [members]
    parts = [
        [array.reshape(histories, -1, array.shape[1]) for array in _follow(each, visits)]
        for each in given
    ]
    today, failures, first, staying = (np.concatenate(p, axis=1) for p in zip(*parts, strict=True))
    unsampled = np.ones(members.clock.steps)
    if members.members.failure.afterwards == "hidden":
        for step, choice in visits.items():
            action = members.action(choice)
            unsampled[step] = 1 - action.sampled / action.count
    return SetCourse(_kinds(members), Course(today, failures, first, staying, unsampled))


def _follow(members: CompiledSet, visits: Visits) -> list[Array]:
    afterwards, histories = members.members.failure.afterwards, members.present.histories
    staying = np.full(members.clock.steps, float(afterwards != "renewed"))
    lying = np.zeros((members.clock.steps + 1, 2))
    calls = np.zeros(len(lying), dtype=np.intp)

    def watch(step: int, sound: object, failed: float) -> None:
        """Sums what lies failed before a step's inspection, and after it."""
        lying[step, calls[step] // len(histories)] += failed
        calls[step] += 1

    watched = afterwards == "hidden" and escalates(members, visits)
    trace = follow(members, visits, dict.fromkeys(range(len(histories)), watch) if watched else {})
    if afterwards == "hidden":
        for step in visits:
            staying[step] = lying[step, 1] / (lying[step, 0] or 1.0)
    today = np.array([[history.failed] for history in histories])
    first = trace.first_failures
    if afterwards == "hidden" and visits and today.any():
        sound = copy(members)
        cleared = tuple(replace(history, failed=0.0) for history in histories)
        sound.present = replace(members.present, histories=cleared)
        first = follow(sound, visits).first_failures
    return [today, trace.failures[:, 1:], first[:, 1:], np.tile(staying, (len(histories), 1))]


def _kinds(members: CompiledSet) -> IntArray:
    """The members that the findings name take the first places, in their order."""
    histories = members.present.histories
    kind_of = {name: kind for kind, each in enumerate(histories) for name in each.members}
    told = [story.member for story in stories(members.case, members.name)]
    named = np.array([kind_of[name] for name in told if name in kind_of], dtype=np.intp)
    left = members.counts.astype(np.intp) - np.bincount(named, minlength=len(histories))
    return np.append(named, np.repeat(np.arange(len(histories)), left))
