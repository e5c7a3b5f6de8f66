"""The value of information: what a method saves, against the best that can be done without it."""

from collections.abc import Sequence
from dataclasses import replace

from hullwise.planning.policy.campaigns import Outline, best_outline
from hullwise.planning.policy.graph import Graph
from hullwise.planning.policy.problem import Deadline, Problem
from hullwise.planning.policy.result import MethodValue

OUT_OF_TIME = MethodValue(None, "the time limit came first")


def method_value(
    problem: Problem, graphs: Sequence[Graph], best: Outline, method: int, deadline: Deadline
) -> MethodValue:
    """Both costs are those of members acting alone, on the same graphs, so no sampling enters."""
    without, used = [], False
    for graph, flow in zip(graphs, best.priced.flows, strict=True):
        kind, permitted = graph.kind, graph.kind.permitted.copy()
        if method in kind.methods:
            move = 1 + list(kind.methods).index(method)
            permitted[:, move], used = False, used or bool(flow.uses[:, move].any())
        if not permitted.any(axis=1).all():
            return MethodValue(None, "the rules demand it")
        without.append(replace(graph, kind=replace(kind, permitted=permitted)))
    if not used:
        return MethodValue(0.0)
    if deadline.passed():
        return OUT_OF_TIME
    poorer = replace(problem, kinds=[graph.kind for graph in without], calendar=best.calendar)
    found = best_outline(poorer, without, deadline)
    if deadline.cut:
        return OUT_OF_TIME
    if not found.priced.feasible:
        return MethodValue(None, "no policy without it was found that meets the targets")
    return MethodValue(max(found.cost - best.cost, 0.0))
