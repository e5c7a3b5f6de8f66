"""The graph of one set: what each arc costs at least, and which arcs miss a target."""

from collections.abc import Sequence

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.conditional import escalates, escalation_nodes
from hullwise.lifecycle.evaluator import evaluate_set
from hullwise.lifecycle.results import ROUNDING
from hullwise.lifecycle.rules import Duty, Rules
from hullwise.lifecycle.schedule import Visits
from hullwise.planning.bound.cohort import appended, stacked
from hullwise.planning.bound.graph import BLANK, START, Graph, Layer
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.renewals import Renewals

_FEWEST_BIRTHS = 3.0  # times the share of the cost that may be dropped
_MOST_FIRST_ARCS = 4_000_000


def is_too_fine(case: Case, rules: Rules, name: str) -> bool:
    """Whether the set has so many steps and choices that its smallest graph is too large."""
    return len(rules.allowed) * case.clock.steps * len(case.choices(name)) ** 2 > _MOST_FIRST_ARCS


class SetGraph(Graph):
    """Each node holds lower bounds on its cohorts of renewed members, and on its curves."""

    def __init__(self, relaxed: RelaxedSet, duties: Sequence[Duty], limits: dict[str, float]):
        super().__init__(relaxed.steps, relaxed.moves, relaxed.allowed, duties)
        self.relaxed, self.limits = relaxed, limits
        design = relaxed.given.designs[relaxed.design].cost if relaxed.design else 0.0
        self.first_cost = (design + relaxed.floor) * relaxed.given.count
        self._renewals = Renewals(relaxed)
        self.on_paths = [reader for reader in relaxed.readers if reader.on_paths]
        unknown = sum(reader.unknown() for reader in relaxed.readers)
        self._unknown = relaxed.split(np.asarray(unknown)[None])
        self.plant()

    def plant(self, layers: Sequence[Layer] = ()) -> None:
        failures, _, births, watched, _ = self._unknown
        self._births = births.copy()
        self._risks = np.concatenate([failures, watched, 0 * watched], axis=2).swapaxes(1, 2).copy()
        """[node, row, step]: the average failures; each watched history's; and their hazards."""
        self._fates, self._born = (np.zeros((1, 0), dtype=np.intp) for _ in range(2))
        self._masses: Array = np.zeros((1, 0))
        before = [reader.envelop(self.plain, layers) for reader in self.on_paths]
        self._merged_births = (
            self.relaxed.split(np.sum(before, 0))[2] if layers else np.zeros((0, 0))
        )
        """[merged root, move]"""
        super().plant(layers)

    @property
    def can_merge(self) -> bool:
        """Only where there are pasts to tell apart, and states that envelopes can hold."""
        return any(reader.states for reader in self.on_paths) and self.relaxed.allowed.sum() > 1

    @property
    def total_work(self) -> float:
        readers = [*self.relaxed.readers, *self._renewals.readers]
        return self.work + sum(reader.work for reader in readers)

    def _fits(self, duty: Duty) -> list[bool]:
        return [duty.method in (None, each.method) for each in self.relaxed.choices] or [False]

    def _cohorts(self, nodes: IntArray) -> tuple[IntArray, IntArray, Array]:
        """The fate, the step of birth and the mass of each cohort that the nodes remember."""
        parents, codes = self.parent[nodes], self.patterns[nodes, -1]
        fates, born, masses = self._fates[parents], self._born[parents], self._masses[parents]
        if self._renewals.readers:
            steps, moves = np.divmod(codes, self.moves)
            ages = (codes[:, None] - born * self.moves)[fates > 0]
            fates[fates > 0] = self._renewals.inspected(fates[fates > 0], ages)
            mass = self._births[parents, steps, moves] * (nodes != START)
            merged = np.flatnonzero((parents == BLANK) & (nodes >= len(self.plain)))
            mass[merged] = self._merged_births[nodes[merged] - len(self.plain), moves[merged]]
            worth = mass > _FEWEST_BIRTHS * self.relaxed.precision.dropped
            fates = np.column_stack([fates, self.relaxed.starts[steps, moves] * worth])
            first = np.argmax(fates.any(axis=0))
            fates, born = fates[:, first:], np.column_stack([born, steps])[:, first:]
            masses = np.column_stack([masses, mass])[:, first:]
        self._fates, self._born = stacked(self._fates, fates, 0), stacked(self._born, born, 0)
        self._masses = stacked(self._masses, masses, 0)
        return fates, born, masses

    def _read(self, nodes: IntArray) -> Array:
        """Today's members. A chain has no envelopes, and goes by the pattern alone."""
        patterns, depth = self.patterns[nodes], self.depth[nodes, None]
        since = np.where(np.arange(patterns.shape[1], 0, -1) < depth, patterns, -1)
        readings = (
            reader.read_after(self.root[nodes], since, self.last[nodes])
            if reader.on_paths
            else reader.read(patterns, self.known(nodes))
            for reader in self.relaxed.readers
        )
        return np.asarray(sum(readings))

    def _prices(self, nodes: IntArray) -> Array:
        relaxed, moves = self.relaxed, self.relaxed.moves
        discount = relaxed.clock.discount[:, None]
        ahead = (np.arange(self.steps + 1) > self.last[nodes, None])[:, :, None]
        today = self._read(nodes) * ahead
        failures, regrets, births, watched, sound = relaxed.split(today)
        renewed = self._renewals.read(*self._cohorts(nodes)) * ahead
        failing, costing, bearing = np.split(renewed, [1, 1 + moves], axis=2)
        failures, births = failures + failing, births + bearing
        later = np.concatenate([failures, watched, self._hazards(nodes, watched, sound)], axis=2)
        risks = np.where(ahead, later, self._risks[self.parent[nodes]].swapaxes(1, 2))
        self._risks = appended(self._risks, risks.swapaxes(1, 2))

        # `passing` is due at each step up to the next inspection, and `inspecting` only there.
        charge, waiting = relaxed.base * discount, regrets[:, :, :1]
        passing = waiting + failing * relaxed.failure[:, None]
        inspecting = regrets[:, :, 1:] - waiting + costing * discount + charge * relaxed.in_service
        if relaxed.afterwards == "hidden":
            pool = np.cumsum(failures, axis=1) + relaxed.hidden * (nodes == START)[:, None, None]
            inspecting += pool * relaxed.found
            births += pool * relaxed.sampled
        else:
            out = relaxed.afterwards == "out"
            absent = np.cumsum(risks[:, :, :1], axis=1) * ahead if out else failures
            passing += absent * relaxed.saved[:, None]
            inspecting -= absent * charge
        self._births = appended(self._births, births)
        costs = np.repeat(np.cumsum(passing, axis=1), self.moves, axis=2)
        costs[:, :-1, :moves] += inspecting[:, :-1]
        for curve, limit in self.limits.items():
            costs[:, 1:][self.peaks(curve, nodes) > limit * ROUNDING**2] = np.inf
        return np.asarray(costs.reshape(len(nodes), -1) * relaxed.given.count)

    def _hazards(self, nodes: IntArray, failures: Array, sound: Array) -> Array:
        """The fewest failures over the most that are sound: those of no earlier inspection."""
        relaxed = self.relaxed
        # Otherwise those that stay are not those for which no repair was called.
        plain = all(len(each.looks) == 1 and each.repair.success == 1 for each in relaxed.actions)
        if "annual_pf_if_no_repair" not in relaxed.given.target.limits:
            return 0 * failures
        if not self.whole[nodes].all():
            most = sum(each.read(self.patterns[nodes], 0 * nodes) for each in relaxed.readers)
            sound = relaxed.split(np.asarray(most))[-1]
        rounding = max(reader.rounding for reader in relaxed.readers)
        hazards = failures / (sound * (1 + 4 * rounding) + relaxed.unread)
        return np.asarray(hazards * (plain | (nodes == START))[:, None, None])

    def peaks(self, curve: str, nodes: IntArray) -> Array:
        """[node, time]: how high the curve has been at least, with no further inspection."""
        relaxed, risks = self.relaxed, self._risks[nodes, :, 1:]
        failures, hazards = np.split(risks, [1 + len(relaxed.watched)], axis=1)
        if curve == "annual_pf":
            values = curves.annual_pf(failures, relaxed.clock)
        elif curve == "annual_pf_if_no_repair":
            values = curves.annual_pf_if_no_repair(hazards, hazards, relaxed.clock)
        elif curve == "interval_pf":
            since = np.arange(self.steps) >= self.last[nodes, None, None]
            values = np.cumsum(failures * since, axis=2) - 1e-15
        else:  # the average counts those that replace hidden failures, which this curve does not
            values = np.cumsum(failures[:, int(relaxed.afterwards == "hidden") :], axis=2)
        return np.minimum(np.maximum.accumulate(values.max(axis=1), axis=1), 1.0)

    def visits(self, node: int) -> Visits:
        codes = [code for code in self.patterns[node].tolist() if code >= 0]
        return {code // self.moves: self.relaxed.choices[code % self.moves] for code in codes}

    def settle(self, node: int) -> None:
        """Gives the plan that ends at a whole node the evaluator's own price."""
        members = CompiledSet(self.relaxed.case, self.relaxed.name, self.relaxed.design)
        result = evaluate_set(members, self.visits(node))
        self.settled[node] = cost = result.cost.total if result.targets_met else np.inf
        spent, at = self.first_cost, node
        while at != START:
            spent += self.costs[self.parent[at], self.patterns[at, -1]]
            at = self.parent[at]
        self.costs[node, self.end] = cost - spent
        states = sum(block.weights.size for block in members.present.blocks)
        passes = 1
        if members.present.factor and escalates(members, self.visits(node)):
            passes += len(escalation_nodes(members.members.correlation)[0])
        cohorts = self.steps / 2 if self.relaxed.afterwards == "renewed" else 5
        self.work += passes * self.steps * (1e5 + (20 + 4 * cohorts) * states)
