"""Some of a case's sets, with their share of the cost of campaigns, as a problem of its own."""

from collections.abc import Callable, Sequence

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import evaluate_set
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.graph import Graph
from hullwise.planning.bound.network import Entry
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.search import Search
from hullwise.planning.bound.set_graph import SetGraph


class Batch:
    def __init__(self, case: Case, rules: Rules, precision: Precision) -> None:
        self._case, self._rules, self._precision = case, rules, precision
        dear = [name for name, method in case.methods.items() if method.downtime_cost]
        self._kits = sorted(dear, key=lambda name: case.methods[name].model_dump_json())
        self._entries: list[Entry] = []
        self.costs: list[float] = []
        """Of each set, under the incumbent."""

    def add(self, name: str, incumbent: Schedule) -> None:
        given = self._case.member_sets[name]
        designs = sorted(given.designs, key=lambda each: given.designs[each].model_dump_json())
        compiled = {each: CompiledSet(self._case, name, each) for each in (None, *designs)}
        chosen = compiled[incumbent.designs.get(name)]
        cost = evaluate_set(chosen, incumbent.visits.get(name, {})).cost.total
        for members in compiled.values():
            relaxed = RelaxedSet(members, self._rules, cost, self._precision)
            graph = SetGraph(relaxed, self._rules.duties[name], given.target.limits)
            methods = [choice.method for choice in relaxed.choices]
            needs = [1 + self._kits.index(m) if m in self._kits else 0 for m in methods]
            self._entries.append(Entry(graph, len(self.costs), np.array(needs or [0])))
        self.costs.append(cost)

    def search(self, share: float, campaigns: float) -> Search:
        """`campaigns` is what they cost in all under the incumbent."""
        rules, clock = self._rules, self._case.clock
        downtimes = [
            np.full(clock.steps + 1, self._case.methods[m].downtime_cost) for m in self._kits
        ]
        costs = np.column_stack([rules.costs, *downtimes]) * (share * clock.discount[:, None])
        required = np.zeros(costs.shape, dtype=bool)
        required[sorted(rules.required), 0] = True
        entries, scales = self._entries, self.costs
        if rules.windows:
            # They demand campaigns as a set would that costs nothing to inspect.
            allowed = np.isin(np.arange(clock.steps + 1), rules.allowed)
            graph = Graph(clock.steps, 1, allowed, rules.windows)
            graph.plant()
            entries = [*entries, Entry(graph, len(scales), np.zeros(1, dtype=np.intp))]
            scales = [*scales, share * campaigns / 2]
        ceiling = sum(self.costs) + share * campaigns
        return Search(entries, costs, required, np.array(scales), ceiling)


def schedule_found(search: Search) -> Schedule:
    visits, designs, held = {}, {}, set()
    for graph, path in search.found:
        if isinstance(graph, SetGraph):
            members = graph.relaxed.members
            visits[members.name] = graph.visits(path[-1])
            if members.design:
                designs[members.name] = members.design
        else:
            held = set(graph.last[path].tolist()) - {-1}
    return Schedule(visits, designs, frozenset(held.difference(*visits.values())))
