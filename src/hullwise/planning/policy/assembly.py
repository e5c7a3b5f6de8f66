"""A case's system, as the policy search sees it."""

from collections.abc import Mapping, Sequence

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.system.loads import Loads, loads_on
from hullwise.lifecycle.system.passage import step_lengths
from hullwise.lifecycle.system.schema import System
from hullwise.lifecycle.system.structure import Chance, Gate, Structure, chance, importances


class _Whole:
    """The system as one gate, under its load."""

    def __init__(self, case: Case, system: System, kinds: Mapping[str, IntArray]) -> None:
        structure = Structure(system.works_while, kinds)
        self.leaves = structure.leaves
        series = [(leaf, self.leaves[leaf].count) for leaf in structure.series]
        parts: tuple[tuple[Gate | int, int], ...] = (*series, *structure.modules)
        self.gate = Gate(parts, sum(number for _, number in parts))
        years, lengths = step_lengths(case.clock)
        loaded = [module for module, _ in structure.modules if module.carriers]
        loads = loads_on(loaded[0], system.load, years).by_step(lengths) if loaded else Loads()
        shape = len(loads.weights), case.clock.steps
        self.weights = np.broadcast_to(loads.weights, shape)
        self.breaks = {g: np.broadcast_to(b, (len(b), *shape)) for g, b in loads.breaks.items()}


def load_levels(case: Case, system: System) -> int:
    kinds = {name: np.zeros(case.member_sets[name].count, dtype=np.intp) for name in system.sets}
    return len(_Whole(case, system, kinds).weights)


class CaseAssembly:
    """`names` are the system's sets, in the order of the problem's kinds."""

    def __init__(self, case: Case, system: System, names: Sequence[str]) -> None:
        self._place = {name: place for place, name in enumerate(names)}
        self.costs = system.failure.expected_cost * case.clock.discount[1:]
        members = {name: np.arange(case.member_sets[name].count) for name in names}
        self._each = _Whole(case, system, members)
        self._alike = _Whole(case, system, {name: 0 * each for name, each in members.items()})

    def of_members(self, down: Sequence[Array], step: int | None = None) -> Array:
        whole = self._each
        leaves = {
            index: _either(down[self._place[leaf.member_set]][leaf.kind][..., None])
            for index, leaf in enumerate(whole.leaves)
        }
        if step is None or not whole.breaks:
            return chance(whole.gate, leaves, {}).down[..., 0]
        breaks = {gate: each[:, :, step] for gate, each in whole.breaks.items()}
        return np.asarray(
            np.vecdot(chance(whole.gate, leaves, breaks).down, whole.weights[:, step])
        )

    def of_kinds(self, down: Sequence[Array], *, loaded: bool) -> tuple[Array, list[Array]]:
        whole = self._alike
        places = [self._place[leaf.member_set] for leaf in whole.leaves]
        leaves = {index: _either(down[place].T[:, None]) for index, place in enumerate(places)}
        breaks = whole.breaks if loaded else {}

        def mean(values: Array) -> Array:
            by_factor = (values * whole.weights).sum(axis=-2).T
            return np.broadcast_to(by_factor.reshape(len(by_factor), -1), down[0].shape)

        deciding = importances(whole.gate, leaves, breaks)
        ordered = [mean(deciding[places.index(place)]) for place in range(len(down))]
        return mean(chance(whole.gate, leaves, breaks).down), ordered


def _either(down: Array) -> Chance:
    return Chance(np.minimum(down, 1.0), np.maximum(1 - down, 0.0))
