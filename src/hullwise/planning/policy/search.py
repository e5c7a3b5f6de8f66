"""Finds a policy: members acting alone first, and then the knobs that make them act together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.planning.policy import ladders as knob
from hullwise.planning.policy.campaigns import (
    Outline,
    best_outline,
    optional_steps,
    outline,
    tolls_of,
)
from hullwise.planning.policy.graph import TINY, Graph, Guide, build_graph
from hullwise.planning.policy.ladders import KNOBS, Policy
from hullwise.planning.policy.practice import Practice
from hullwise.planning.policy.problem import Deadline, Kind, Problem
from hullwise.planning.policy.rehearsal import Rehearsal, Stage
from hullwise.planning.policy.values import habits

_NODES = 9000  # in one chain
_BUILDING = 2e8  # nodes × states × sightings, in one chain
_NARROWEST, _ROUGH = 12, 0.35
_CANDIDATES = 32
_GENERATIONS, _THOROUGH_GENERATIONS = 40, 60
_THOROUGH = 2e8  # the effort from which the tuning has several starts, and practice follows it
_MOST_STARTS, _LIVES_A_START = 4, 300
_PRACTICE = 0.2  # beside the effort, as a share of it
_MOST_PRACTISING = 8  # members: with more, one's own part in a life's cost is lost in the noise
_AT_ONCE = 60_000  # members in one batch of lives, which then stays in the processor's cache
_LIFE_OVERHEAD = 2  # what a life costs to rehearse beside its members, in members


@dataclass(frozen=True)
class Search:
    """`effort` is the number of member-steps that are rehearsed. `stage` sets the game's rules."""

    effort: float
    rng: np.random.Generator
    deadline: Deadline
    progress: Progress = quiet
    stage: Stage = Rehearsal
    detail: float = 1.0
    """Scales the size of the graphs."""

    def costs(self, policy: Policy, lives: int, seed: int) -> Array:
        """[candidate, life]. Equal seeds give equal lives."""
        batches = -(-lives * len(policy.knobs) * policy.problem.members // _AT_ONCE)
        batches, rng = min(batches, lives), np.random.default_rng(seed)
        runs = [self.stage(policy, -(-lives // batches), rng).run() for _ in range(batches)]
        return np.hstack(runs)

    def lives(self, problem: Problem, share: float, candidates: int) -> int:
        """How many each candidate gets of this share of the effort."""
        each = (problem.members + _LIFE_OVERHEAD) * problem.steps * candidates
        return int(self.effort * share / each)

    def seed(self) -> int:
        return int(self.rng.integers(2**62))


def _width(kind: Kind, detail: float) -> int:
    """As many nodes at each age as are quick to build and to sweep."""
    steps = len(kind.failure_costs)
    states = max(start.weights.shape[1] for start in kind.starts)
    affordable = min(_NODES, _BUILDING / (states * len(kind.sightings))) / steps
    return max(int(affordable * detail), _NARROWEST)


def rough_graphs(problem: Problem, detail: float) -> list[Graph]:
    widths = [_width(kind, detail * _ROUGH) for kind in problem.kinds]
    return [build_graph(k, problem.prior(k), w) for k, w in zip(problem.kinds, widths, strict=True)]


def refined(
    problem: Problem, graphs: Sequence[Graph], rough: Outline, search: Search
) -> tuple[Sequence[Graph], Outline]:
    """Graphs that are fine where the outline's members go, and the outline on them."""
    tolls, finer, deadline = tolls_of(problem, rough.calendar, rough.share), [], search.deadline
    # Members that act together stray further from the outline's prices.
    together = problem.members > 1 and (problem.system or problem.factors)
    scales = np.array([0.5, 1.0, 2.0] if together else [1 / 1.4, 1.0, 1.4])
    for graph, prices in zip(graphs, rough.priced.prices, strict=True):
        if deadline.passed():
            return graphs, rough
        guide = Guide(graph, habits(problem, graph, prices, tolls, scales))
        width = _width(graph.kind, search.detail)
        finer.append(build_graph(graph.kind, problem.prior(graph.kind), width, guide))
    fine = outline(problem, finer, rough.calendar, rough.share, deadline, rough.priced.prices)
    return (graphs, rough) if fine.rank[0] > rough.rank[0] else (finer, fine)


def alone(problem: Problem, graphs: Sequence[Graph], start: Outline) -> Policy:
    """Members keep to the outline, and its campaigns are never called off."""
    policy = Policy.of(problem, graphs, start, tall=False)
    policy.knobs[:, knob.PLANNED] = -np.inf
    return policy


def find_policy(problem: Problem, search: Search) -> Policy:
    graphs = rough_graphs(problem, search.detail)
    rough = best_outline(problem, graphs, search.deadline)
    return tuned(problem, *refined(problem, graphs, rough, search), search)


def tuned(problem: Problem, graphs: Sequence[Graph], start: Outline, search: Search) -> Policy:
    spreads = _spreads(problem)
    # The knobs are tuned on cost, which would trade a binding target away.
    if start.priced.bound or problem.members == 1 or not spreads.any() or search.deadline.passed():
        return alone(problem, graphs, start)
    outlines = [start]
    if optional_steps(problem) and search.lives(problem, 0.02, 1) >= 100:
        for share in (problem.members**-0.5, 1 / problem.members):
            guess = start.priced.prices
            outlines.append(outline(problem, graphs, frozenset(), share, search.deadline, guess))
    policies = [Policy.of(problem, graphs, each, tall=True) for each in outlines]
    finalists = [alone(problem, graphs, start)]
    finalists += _evolved([each for each in policies if not each.outline.priced.bound], search)
    few = problem.members <= _MOST_PRACTISING and spreads[knob.PRICE].any()
    if few and search.effort >= _THOROUGH and len(finalists) > 1:
        finalists.append(_practised(finalists[1], search))
    return finalists[_ranked(finalists, search)[0]]


def _evolved(policies: Sequence[Policy], search: Search) -> list[Policy]:
    """With their knobs tuned. The starts race, and the dearer ones drop out."""
    if not policies:
        return []
    problem, generations, starts = policies[0].problem, _GENERATIONS, 1
    if search.effort >= _THOROUGH:
        generations = _THOROUGH_GENERATIONS
        affordable = search.lives(problem, 1 / generations, _CANDIDATES) // _LIVES_A_START
        starts = min(max(affordable, 1), _MOST_STARTS)
    spreads = _spreads(problem)
    tunings = [_Tuning(each, spreads) for each in policies for _ in range(starts)]
    worthwhile = (
        search.lives(problem, 1 / generations, _CANDIDATES) >= 10 and spreads[knob.PRICE].any()
    )
    kept = {generations // 6: starts, generations // 2: 1}
    for done in range(generations if worthwhile else 0):
        search.progress("Tuning the policy", done / generations)
        if search.deadline.passed():
            break
        if done in kept and len(tunings) > kept[done]:
            order = _ranked([each.policy for each in tunings], search)
            tunings = [tunings[place] for place in order[: kept[done]]]
        # Early generations tell their candidates apart on fewer lives.
        share = (0.4 + 1.2 * done / generations) / generations / min(starts, len(tunings))
        for each in tunings:
            each.improve(search, max(search.lives(problem, share, _CANDIDATES), 8))
    return [each.policy for each in tunings]


def _practised(policy: Policy, search: Search) -> Policy:
    practice = Practice(policy, search.stage, search.rng)
    rounds = int(search.effort * _PRACTICE / practice.effort)
    for done in range(rounds):
        search.progress("Practising the policy", done / rounds)
        if search.deadline.passed():
            break
        practice.improve(done / rounds)
    return practice.policy


def _ranked(policies: Sequence[Policy], search: Search) -> list[int]:
    """Their places, the cheapest first."""
    share = min(0.02, 0.08 / len(policies))
    lives, seed = max(search.lives(policies[0].problem, share, 1), 30), search.seed()
    costs = [search.costs(each, lives, seed).mean() for each in policies]
    return sorted(range(len(costs)), key=costs.__getitem__)


def _spreads(problem: Problem) -> Array:
    """How far each knob is tried at first. 0 for those that have no bearing on the problem."""
    spreads = np.zeros(KNOBS)
    if problem.system or problem.factors:
        spreads[knob.PRICE], spreads[knob.STAGGER] = 0.5, 0.4
        spreads[knob.LOOK], spreads[knob.REPAIR] = 0.15, 0.1
        spreads[knob.HURDLE] = 0.1
    if problem.system:
        spreads[knob.OTHERS] = spreads[knob.EXPOSED] = 0.25
        spreads[knob.LOOK_OTHERS] = 0.1
    if problem.factors:
        spreads[knob.FACTOR], spreads[knob.LOOK_FACTOR] = 0.3, 0.1
    if optional_steps(problem):
        spreads[[knob.PLANNED, knob.UNPLANNED]] = 0.5
    return spreads


class _Tuning:
    """An evolution strategy with mirrored draws and a learnt covariance (Hansen 2016)."""

    def __init__(self, policy: Policy, spreads: Array) -> None:
        self._policy, self._free = policy, np.flatnonzero(spreads)
        self._mean = np.zeros(KNOBS)
        self._mean[knob.OTHERS] = self._mean[knob.EXPOSED] = 0.25
        self._mean[knob.FACTOR] = 1.0
        self._settled, self._trust = self._mean.copy(), 0.5
        self._covariance = np.diag(spreads[self._free] ** 2)

    @property
    def policy(self) -> Policy:
        return replace(self._policy, knobs=self._settled[None])

    def improve(self, search: Search, lives: int) -> None:
        draws = search.rng.standard_normal((_CANDIDATES // 2, len(self._free)))
        steps = np.vstack([draws, -draws]) @ np.linalg.cholesky(self._covariance).T
        knobs = np.tile(self._mean, (_CANDIDATES, 1))
        knobs[:, self._free] += steps
        costs = search.costs(replace(self._policy, knobs=knobs), lives, search.seed())
        best = steps[np.argsort(costs.mean(axis=1), kind="stable")[: _CANDIDATES // 3]]
        weights = np.log(len(best) + 0.5) - np.log(np.arange(1, len(best) + 1))
        weights /= weights.sum()
        # Where the mirrored pairs differ mostly by luck, a full step would be a random walk.
        gaps = np.subtract(*np.split(costs, 2))
        luck = gaps.var(axis=1).sum() / gaps.shape[1] / (np.square(gaps.mean(axis=1)).sum() + TINY)
        self._trust = 0.6 * self._trust + 0.4 * float(np.clip(1 - luck, 0.1, 1.0))
        self._mean[self._free] += self._trust * (weights @ best)
        self._settled = 0.8 * self._settled + 0.2 * self._mean  # smooths out the luck of the lives
        self._covariance = 0.85 * self._covariance + 0.115 * (best.T * weights) @ best
