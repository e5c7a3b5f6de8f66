"""Some of a case's sets, with their share of the cost of campaigns, as a problem of its own."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import campaign_costs
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import Schedule
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.graph import Graph
from hullwise.planning.bound.network import Entry
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.search import Search
from hullwise.planning.bound.set_graph import SetGraph, is_too_fine
from hullwise.planning.search.surrogates import content_of

_MOST_TABLE_ROWS = 2400  # steps × moves, of all sets whose tables are held at once


@dataclass(frozen=True)
class Batch:
    costs: Mapping[str, float]
    """Of each of its sets, under the incumbent."""
    visits: Mapping[str, int]
    share: float
    """Of all that sets share."""
    campaigns: float
    """What they cost in all, under the incumbent."""

    def search(
        self, case: Case, precision: Precision, stopped: Callable[[], bool]
    ) -> Search | None:
        """Compiles the sets, unless it is stopped."""
        rules, clock, methods = Rules(case), case.clock, case.methods
        dear = [name for name, method in methods.items() if method.downtime_cost]
        kits = sorted(dear, key=lambda name: methods[name].model_dump_json())
        entries = []
        for owner, members in enumerate(self.costs):
            if stopped():
                return None
            for graph in _graphs(case, rules, members, self.costs[members], precision):
                used = [choice.method for choice in graph.relaxed.choices]
                needs = [1 + kits.index(name) if name in kits else 0 for name in used]
                entries.append(Entry(graph, owner, np.array(needs or [0]), self.visits[members]))
        scales = list(self.costs.values())
        ceiling = sum(scales) + self.share * self.campaigns
        if rules.windows:
            # They demand campaigns as a set would that costs nothing to inspect.
            allowed = np.isin(np.arange(clock.steps + 1), rules.allowed)
            windows = Graph(clock.steps, 1, allowed, rules.windows)
            windows.plant()
            entries.append(Entry(windows, len(scales), np.zeros(1, dtype=np.intp)))
            scales.append(self.share * self.campaigns / 2)
        downtimes = [np.full(clock.steps + 1, methods[name].downtime_cost) for name in kits]
        costs = np.column_stack([rules.costs, *downtimes]) * self.share * clock.discount[:, None]
        required = np.zeros(costs.shape, dtype=bool)
        required[sorted(rules.required), 0] = True
        return Search(entries, costs, required, np.array(scales), ceiling, stopped)


def _graphs(
    case: Case, rules: Rules, name: str, cost: float, precision: Precision
) -> list[SetGraph]:
    given = case.member_sets[name]
    designs = sorted(given.designs, key=lambda each: given.designs[each].model_dump_json())
    compiled = (CompiledSet(case, name, design) for design in (None, *designs))
    relaxed = (RelaxedSet(each, rules, cost, precision) for each in compiled)
    return [SetGraph(each, rules.duties[name], given.target.limits) for each in relaxed]


def batches(case: Case, incumbent: Schedule, costs: Mapping[str, float]) -> list[Batch]:
    """As few as fit in memory, each with dear and cheap sets, whatever their names and order.

    A set that is too fine to bound is left out, as no set costs less than nothing.
    """
    rules, sets = Rules(case), case.member_sets
    names = [name for name in sets if not is_too_fine(case, rules, name)]
    names.sort(key=lambda name: (-costs[name], content_of(case, name)))
    tables = sum((1 + len(case.choices(n))) * (1 + len(sets[n].designs)) for n in names)
    count = min(math.ceil(tables * case.clock.steps / _MOST_TABLE_ROWS), len(names))
    parts = [{name: costs[name] for name in names[first::count]} for first in range(count)]
    weights = np.array([sum(part.values()) + 1e-100 for part in parts])
    campaigns = float(campaign_costs(case, rules, incumbent) @ case.clock.discount)
    shares = (weights / weights.sum()).tolist()
    visits = [{name: len(incumbent.visits.get(name, ())) for name in part} for part in parts]
    return [Batch(*each, campaigns) for each in zip(parts, visits, shares, strict=True)]


def schedule_found(search: Search) -> Schedule:
    """The plan that the search came upon."""
    visits, designs, held = {}, {}, set()
    for graph, path in search.found:
        if isinstance(graph, SetGraph):
            members = graph.relaxed
            visits[members.name] = graph.visits(path[-1])
            if members.design:
                designs[members.name] = members.design
        else:
            held = set(graph.last[path].tolist()) - {-1}
    return Schedule(visits, designs, frozenset(held.difference(*visits.values())))
