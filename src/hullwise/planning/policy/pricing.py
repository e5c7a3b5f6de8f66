"""Prices on failure under which members, each acting alone, serve the system and the targets.

A member's price follows its importance to the system (Birnbaum 1969), which depends on what the
others do: the two are brought to agree by the method of Frank and Wolfe (1956). Each target adds
a Lagrange multiplier for each time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.planning.policy.graph import TINY, Graph
from hullwise.planning.policy.problem import Assembly, Deadline, Limit, Problem
from hullwise.planning.policy.values import Flow, Prices, flow

_SYSTEM_ROUNDS, _TARGET_ROUNDS, _PATIENCE = 10, 30, 7
_MIXES = (1.0, 0.7, 0.45, 0.25, 0.12, 0.05, 0.02)
_WATCHED = 4  # of the histories in a kind, those with the worst outlook


@dataclass(frozen=True)
class Priced:
    """Prices for some kinds, and what members that act alone on them come to."""

    prices: list[Prices]
    flows: list[Flow]
    cost: float
    """Without the campaigns that have no toll."""
    excess: float
    """The highest ratio of a curve to its target, and 1 where all are met."""
    bound: bool
    """Whether a target has raised a price."""

    @property
    def feasible(self) -> bool:
        return self.excess <= 1


def price(
    problem: Problem,
    graphs: Sequence[Graph],
    tolls: Array,
    deadline: Deadline,
    guess: Sequence[Prices] | None = None,
) -> Priced:
    inside = [index for index, graph in enumerate(graphs) if graph.kind.in_system]
    groups = [[index] for index in range(len(graphs)) if index not in inside]
    groups += [inside] if inside else []
    parts = []
    for group in groups:
        market = _Market(problem, [graphs[index] for index in group], tolls)
        parts.append(market.settle([guess[index] for index in group] if guess else None, deadline))
    order = np.argsort([index for group in groups for index in group])
    prices = [each for part in parts for each in part.prices]
    flows = [each for part in parts for each in part.flows]
    cost = sum(part.cost for part in parts)
    used = np.zeros(problem.downtime.shape)
    for graph, index in zip(graphs, order, strict=True):
        used[:, graph.kind.methods] += flows[index].uses[:, 1 : 1 + graph.kind.looks]
    return Priced(
        [prices[index] for index in order],
        [flows[index] for index in order],
        cost + float(np.vdot(problem.downtime, np.minimum(used, 1.0))),
        max(part.excess for part in parts),
        any(part.bound for part in parts),
    )


class _Multipliers:
    """Those of one target. Each rises while its time is over the bound, and else may sink."""

    def __init__(self, limit: Limit, stake: float) -> None:
        self.limit, self.values = limit, np.zeros(limit.weights.shape[1])
        self._least = 0.05 * stake / limit.bound

    @property
    def by_step(self) -> Array:
        return self.limit.weights @ self.values

    def update(self, chances: Array, pace: float, *, sinking: bool) -> float:
        """Gives the highest ratio to the bound, of these chances [step, row]."""
        ratio = (chances.T @ self.limit.weights).max(axis=0) / self.limit.bound
        over, excess = ratio > 1, np.log(np.maximum(ratio, TINY))
        self.values[over] = np.maximum(self.values[over], self._least)
        change = np.where(over, np.clip(excess, 0.4, 1.5), np.clip(excess, -0.25 * sinking, 0))
        self.values *= np.exp(pace * change)
        return float(ratio.max())


class _Market:
    """One kind, or all those of the system."""

    def __init__(self, problem: Problem, graphs: Sequence[Graph], tolls: Array) -> None:
        self.problem, self.graphs, self.tolls = problem, graphs, tolls
        self.kinds = [graph.kind for graph in graphs]
        self.system: Assembly | None = problem.system if self.kinds[0].in_system else None
        self.prior = max((problem.prior(kind) for kind in self.kinds), key=len)
        stakes = [
            float(kind.repair_costs.mean()) * 0.1 + kind.sighting_costs.max() or 1.0
            for kind in self.kinds
        ]
        self.own = [
            [_Multipliers(limit, stake) for limit in kind.limits]
            for kind, stake in zip(self.kinds, stakes, strict=True)
        ]
        self.shared = [
            _Multipliers(each, sum(stakes))
            for each in (problem.system_limits if self.system else ())
        ]

    def settle(self, guess: list[Prices] | None, deadline: Deadline) -> Priced:
        targets = [*self.shared, *(each for own in self.own for each in own)]
        starts = [_starts(graph) for graph in self.graphs]
        steps = self.problem.steps
        mixed = np.zeros((2, len(self.kinds), steps, len(self.prior)))
        mixed_cost, best, since = 0.0, None, 0
        # A guess holds the multipliers of other tolls, and would never be revised downwards.
        prices = guess if guess and self.system and not targets else self._prices(mixed)
        least = _SYSTEM_ROUNDS if self.system and self.problem.members > 1 else 1
        for turn in range(_TARGET_ROUNDS):
            flows = [
                flow(self.problem, graph, each, self.tolls, start)
                for graph, each, start in zip(self.graphs, prices, starts, strict=True)
            ]
            state = np.zeros_like(mixed)
            own_cost = 0.0
            for index, (kind, each) in enumerate(zip(self.kinds, flows, strict=True)):
                state[:, index] = each.down[:, 0], each.failing[:, 0]
                failures = each.failing[:, 0] @ self.problem.prior(kind) * kind.count
                own_cost += each.spending + float(failures @ kind.failure_costs)
            bound = any(each.values.any() for each in targets)
            pace, sinking = 1.0 if turn < _TARGET_ROUNDS / 2 else 0.5, bool(best and best.feasible)
            excess = self._update(flows, state, pace, sinking=sinking)
            cost = own_cost + self._system_cost(state)
            if self.system:
                mixed, mixed_cost = self._mix((mixed, mixed_cost), (state, own_cost), turn)
                # Members may follow different rules, unless a target holds for each.
                cost = cost if targets else mixed_cost + self._system_cost(mixed)
            found = Priced(prices, flows, cost, excess, bound)
            prices = self._prices(mixed)
            if not targets:
                best = Priced(prices, flows, cost, 1.0, False)
            elif best is None or (excess, cost) < (best.excess, best.cost):
                best, since = found, turn
            settled = (excess <= 1 and not bound) or (best.feasible and turn >= since + _PATIENCE)
            if (turn + 1 >= least and settled) or deadline.passed():
                break
        assert best is not None
        return best

    def _risk(self, state: Array) -> Array:
        """[step]: the chance that the system fails, from [down / failing, kind, step, factor]."""
        if self.system is None:
            return np.zeros(self.problem.steps)
        after = self.system.of_kinds(list(state.sum(axis=0)), loaded=True)[0]
        before = self.system.of_kinds(list(state[0]), loaded=False)[0]
        return np.asarray(np.maximum(after - before, 0.0) @ self.prior)

    def _system_cost(self, state: Array) -> float:
        return float(self._risk(state) @ self.system.costs) if self.system else 0.0

    def _mix(
        self, old: tuple[Array, float], new: tuple[Array, float], turn: int
    ) -> tuple[Array, float]:
        """The best mixture of the rules so far and the newest."""
        mixtures = [
            (old[0] + share * (new[0] - old[0]), old[1] + share * (new[1] - old[1]))
            for share in (_MIXES if turn else _MIXES[:1])
        ]
        stakes = self._stakes()
        return min(mixtures, key=lambda each: each[1] + float(self._risk(each[0]) @ stakes))

    def _stakes(self) -> Array:
        assert self.system is not None
        return sum((each.by_step for each in self.shared), self.system.costs)

    def _update(self, flows: Sequence[Flow], state: Array, pace: float, *, sinking: bool) -> float:
        chances = [(each, self._risk(state)[:, None]) for each in self.shared]
        for kind, own, found in zip(self.kinds, self.own, flows, strict=True):
            expected = found.failing @ self.problem.prior(kind)
            chances += [(each, found.hazard if each.limit.unrepaired else expected) for each in own]
        return max([1.0, *(each.update(own, pace, sinking=sinking) for each, own in chances)])

    def _prices(self, state: Array) -> list[Prices]:
        failing = [
            sum((each.by_step for each in own), kind.failure_costs)
            for kind, own in zip(self.kinds, self.own, strict=True)
        ]
        if self.system is None:
            return [Prices(each, np.zeros(len(each))) for each in failing]
        stakes, prices = self._stakes(), []
        after = self.system.of_kinds(list(state.sum(axis=0)), loaded=True)[1]
        before = self.system.of_kinds(list(state[0]), loaded=False)[1]
        for index, own in enumerate(failing):
            # Importance counts at the values of the factor at which members do fail.
            weights = (state[:, index] + TINY) * self.prior
            weights /= weights.sum(axis=2, keepdims=True)
            rise = np.maximum(after[index] - before[index], 0.0)
            importance = np.vecdot(weights[1], after[index])
            prices.append(Prices(own + stakes * importance, stakes * np.vecdot(weights[0], rise)))
        return prices


def _starts(graph: Graph) -> Array:
    """[root, row]: the average member, and where there are targets, the worst ones."""
    kind = graph.kind
    shares = np.bincount(kind.roots, minlength=graph.ends[0]) / kind.count
    roots = np.flatnonzero(shares)
    if not kind.limits or len(roots) == 1:
        return shares[:, None]
    roots = roots[~graph.idle[roots]]
    worst = roots[np.argsort(-graph.mean_outlook[roots], kind="stable")[:_WATCHED]]
    return np.column_stack([shares, np.arange(len(shares))[:, None] == worst])
