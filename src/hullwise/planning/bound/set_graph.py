"""The graph of one set: what each arc costs at least, and which arcs miss a target."""

from collections.abc import Sequence

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle import curves
from hullwise.lifecycle.evaluator import evaluate_set
from hullwise.lifecycle.results import ROUNDING
from hullwise.lifecycle.rules import Duty
from hullwise.lifecycle.schedule import Visits
from hullwise.planning.bound.cohort import stacked
from hullwise.planning.bound.graph import START, Graph
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.renewals import Renewals

_FEWEST_BIRTHS = 3.0  # times the share of the cost that may be dropped


class SetGraph(Graph):
    """Each node holds lower bounds on its cohorts of renewed members, and on its curves."""

    def __init__(self, relaxed: RelaxedSet, duties: Sequence[Duty], limits: dict[str, float]):
        super().__init__(relaxed.steps, relaxed.moves, relaxed.allowed, duties)
        self.relaxed, self.limits, members = relaxed, limits, relaxed.members
        design = relaxed.given.designs[members.design].cost if members.design else 0.0
        self.first_cost = (design + relaxed.floor) * relaxed.given.count
        self._renewals = Renewals(relaxed)
        self._fates, self._born = np.zeros((2, 1, 0), dtype=np.intp)
        self._masses = np.zeros((1, 0))
        unknown = sum(reader.unknown() for reader in relaxed.readers)
        moves, watched = relaxed.moves, len(relaxed.watched)
        self._births = unknown[None, :, 2 + moves : 2 + 2 * moves]
        self._risks = np.zeros((1, 1 + 2 * watched, self.steps + 1))
        """[node, row, step]: the average failures; each watched history's; and their hazards."""
        self._risks[0, : 1 + watched] = unknown[:, [0, *range(2 + 2 * moves, unknown.shape[1])]].T
        self.plant()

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
        if nodes[0] != START and self._renewals.readers:
            steps, moves = np.divmod(codes, self.moves)
            ages = (codes[:, None] - born * self.moves)[fates > 0]
            fates[fates > 0] = self._renewals.inspected(fates[fates > 0], ages)
            mass = self._births[parents, steps, moves]
            worth = mass > _FEWEST_BIRTHS * self.relaxed.precision.dropped
            fates = np.column_stack([fates, self._renewals.first[steps, moves] * worth])
            first = np.argmax(fates.any(axis=0))
            fates, born = fates[:, first:], np.column_stack([born, steps])[:, first:]
            masses = np.column_stack([masses, mass])[:, first:]
        self._fates, self._born = stacked(self._fates, fates, 0), stacked(self._born, born, 0)
        self._masses = stacked(self._masses, masses, 0)
        return fates, born, masses

    def _prices(self, nodes: IntArray) -> Array:
        relaxed, moves = self.relaxed, self.relaxed.moves
        discount = relaxed.clock.discount[:, None]
        ahead = np.arange(self.steps + 1) > self.last[nodes, None]
        patterns, known = self.patterns[nodes], self.known(nodes)
        readings = [reader.read(patterns, known) for reader in relaxed.readers]
        low, high = (sum(each) * ahead[:, :, None] for each in zip(*readings, strict=True))
        renewed = self._renewals.read(*self._cohorts(nodes)) * ahead[:, :, None]
        failures = low[:, :, 0] + renewed[:, :, 0]
        risks = self._remember_risks(nodes, ahead, failures, low[:, :, 2 + 2 * moves :], high)
        births = low[:, :, 2 + moves : 2 + 2 * moves] + renewed[:, :, 1 + moves :]
        idle_members = np.cumsum(risks[:, 0], axis=1) if relaxed.afterwards == "out" else failures

        charge = relaxed.base * discount
        waiting = low[:, :, 1]
        inspecting = low[:, :, 2 : 2 + moves] + renewed[:, :, 1 : 1 + moves] * discount
        inspecting += charge * relaxed.in_service - waiting[:, :, None]
        if relaxed.afterwards == "hidden":
            pool = np.cumsum(failures, axis=1) + relaxed.hidden * (nodes[:, None] == START)
            inspecting += pool[:, :, None] * relaxed.found
            births += pool[:, :, None] * relaxed.sampled
        else:
            inspecting -= charge * idle_members[:, :, None]
        self._births = np.concatenate([self._births, births])
        passing = waiting - high[:, :, 0] + renewed[:, :, 0] * relaxed.failure
        passing += idle_members * ahead * relaxed.saved
        costs = np.zeros((len(nodes), self.steps + 1, self.moves))
        costs[:, :-1, :moves] = inspecting[:, :-1]
        costs += np.cumsum(passing, axis=1)[:, :, None]
        for curve, limit in self.limits.items():
            costs[:, 1:][self.peaks(curve, nodes) > limit * ROUNDING**2] = np.inf
        return costs.reshape(len(nodes), -1) * relaxed.given.count

    def _remember_risks(
        self, nodes: IntArray, ahead: BoolArray, failures: Array, watched: Array, high: Array
    ) -> Array:
        relaxed = self.relaxed
        hazards = watched / (high[:, :, 1:] + np.maximum(relaxed.unread, 0) + 1e-12)
        plain = all(
            len(each.looks) == 1 and each.repair.success == 1 for each in relaxed.actions
        )  # otherwise what stays is not what goes unrepaired
        hazards *= plain or nodes[0] == START
        later = np.concatenate([failures[:, :, None], watched, hazards], axis=2).swapaxes(1, 2)
        risks = np.where(ahead[:, None], later, self._risks[self.parent[nodes]])
        self._risks = np.concatenate([self._risks, risks])
        return risks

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
        result = evaluate_set(self.relaxed.members, self.visits(node))
        self.settled[node] = cost = result.cost.total if result.targets_met else np.inf
        spent, at = self.first_cost, node
        while at != START:
            spent += self.costs[self.parent[at], self.patterns[at, -1]]
            at = self.parent[at]
        self.costs[node, self.end] = cost - spent
        states = sum(block.life.states for block in self.relaxed.members.present.blocks)
        self.work += self.steps * (1e5 + 40 * states)
