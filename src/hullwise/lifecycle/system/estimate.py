"""A quick estimate of the system's failures under many plans at once, for the search."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.system import snapshots
from hullwise.lifecycle.system.courses import Course, course_of
from hullwise.lifecycle.system.loads import loads_on
from hullwise.lifecycle.system.passage import first_failures, shared_factor, standing, step_lengths
from hullwise.lifecycle.system.structure import Gate, Structure

_COARSENESS = 4.0  # of the factor's nodes
_LOAD_WIDTH = 0.4
_SOUND, _FAILED = 0, 1


@dataclass(frozen=True)
class _Set:
    """The members that may be sound are averaged into one kind."""

    afterwards: str
    kinds: IntArray
    today: Array
    """[factor, 1], of the sound kind."""
    tilt: Array
    """[factor, step]: its failures given the factor over the set's mean, without inspection."""

    def course(self, kind: int, failures: Array, inspected: BoolArray) -> Course:
        staying = np.full(failures.shape[-1], float(self.afterwards == "out"))
        if self.afterwards == "hidden":
            staying = 1.0 - inspected[..., None, :]
        own = failures[..., None, :] * self.tilt
        if kind == _SOUND:
            return Course(self.today, own, own, staying)
        own = own * (np.cumprod(staying, axis=-1) == 0)  # once it is renewed, it is like the rest
        return Course(np.ones((1, 1)), own, own, staying)


def _summarised(case: Case, name: str, scores: Array, weights: Array) -> _Set:
    members = CompiledSet(case, name)
    exact = course_of(members, {}, scores)
    failed = np.array([history.failed == 1 for history in members.present.histories])
    sound = members.counts * ~failed
    share = sound / max(sound.sum(), 1)
    tilt = np.tensordot(share, exact.course.failures, 1) + 1e-300
    tilt /= weights @ tilt if len(tilt) > 1 else tilt
    return _Set(
        members.members.failure.afterwards,
        np.where(failed, _FAILED, _SOUND)[exact.kinds],
        np.tensordot(share, exact.course.today, 1),
        tilt * members.counts.sum() / max(sound.sum(), 1),
    )


class Estimator:
    """Smooth and monotone in the members' failures, but biased: correct it against `evaluate`."""

    def __init__(self, case: Case) -> None:
        system = case.system
        if system is None:
            raise ValueError("the case has no system")
        scores, weights = shared_factor(case, _COARSENESS)
        self._sets = {name: _summarised(case, name, scores, weights) for name in system.sets}
        kinds = {name: each.kinds for name, each in self._sets.items()}
        self._structure = structure = Structure(system.works_while, kinds)
        years, lengths = step_lengths(case.clock)
        self._loads = {
            module: loads_on(module, system.load, years, _LOAD_WIDTH).by_step(lengths)
            for module, _ in structure.modules
        }
        none = np.zeros(case.clock.steps)
        courses = {i: self._course(i, none, none > 0) for i in range(len(structure.leaves))}
        self._weights = standing(case, structure, courses, weights)
        self._known: dict[object, tuple[list[Array | BoolArray], Array]] = {}

    def _course(self, index: int, failures: Array, inspected: BoolArray) -> Course:
        leaf = self._structure.leaves[index]
        return self._sets[leaf.member_set].course(leaf.kind, failures, inspected)

    def __call__(self, failures: Mapping[str, Array], inspected: Mapping[str, BoolArray]) -> Array:
        """[..., step]: the chance that the system first fails in each step.

        For each of its sets, `failures` [..., step] are those expected of an average member,
        without today, and `inspected` is true for a step that starts with an inspection.
        The leading axes broadcast between sets.
        """
        leaves, structure = self._structure.leaves, self._structure
        series: list[tuple[Gate | int, int]] = [(i, leaves[i].count) for i in structure.series]
        rates = []
        for part, copies in [*series, *structure.modules]:
            own = [part] if isinstance(part, int) else part.leaves
            names = {i: leaves[i].member_set for i in own}
            given = {i: (failures[name], inspected[name]) for i, name in names.items()}
            arrays = [array for pair in given.values() for array in pair]
            # The search varies one set and holds the others, whose parts need no work again.
            known, rate = self._known.get(part, ([], np.zeros(())))
            if not known or not all(map(np.array_equal, known, arrays)):
                courses = {i: self._course(i, *pair) for i, pair in given.items()}
                if isinstance(part, int):
                    rate = copies * snapshots.series_rate(courses[part])
                else:
                    rate = copies * snapshots.module_rate(part, courses, self._loads[part])
                self._known[part] = [array.copy() for array in arrays], rate
            rates.append(rate)
        by_factor = first_failures(sum(sorted(rates, key=np.size), np.zeros(())))
        return by_factor[..., 0, :] if len(self._weights) == 1 else self._weights @ by_factor
