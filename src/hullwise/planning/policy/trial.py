"""Fresh lives on which a policy is measured, apart from the graphs on which it was found.

Sightings and failures are drawn from the full tables, given each member's whole history. A step's
failures are then charged at their chance instead of as drawn, which has the same mean and far less
scatter. Arrays over members are [member, life].
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from hullwise.arrays import Array, IntArray
from hullwise.planning.policy.beliefs import Beliefs
from hullwise.planning.policy.controller import Controller
from hullwise.planning.policy.graph import TINY
from hullwise.planning.policy.ladders import Policy
from hullwise.planning.policy.problem import FIRST_ROOT, OUT, Deadline
from hullwise.planning.policy.rehearsal import campaign_costs, draw_sightings
from hullwise.planning.policy.values import Choices

_TAILS = 0.25  # the share of lives that draw a factor evenly, so that its rare values are met
_LOGGED = 40_000  # members' lives of one kind
_RESTING = -1
_OVERTIME = 1.5  # of the time limit: the best policy so far is no use until it is measured
_APART = 24  # the riskiest histories, which decide the targets and so are never pooled with others


def estimate(values: Array, weights: Array) -> Array:
    """[mean / standard error, ...] of the ratio of the sums over the last axis."""
    total = np.maximum(weights.sum(axis=-1), TINY)
    mean = values.sum(axis=-1) / total
    residuals = values - mean[..., None] * weights
    return np.stack([mean, np.sqrt(np.vecdot(residuals, residuals)) / total])


@dataclass
class Record:
    """What happened to one kind."""

    histories: IntArray
    common: int
    """The history that most members in service have."""
    followed: IntArray
    """The members of that history whose steps are logged, in the first lives."""
    first: IntArray
    """[member, life]: step × the number of moves + the move, of its first one. −1 for none."""
    log: list[Choices] = field(default_factory=list)
    """By step, [move / sighting / repair, followed member, life]."""
    failures: list[Array] = field(default_factory=list)
    """By step, [mean / standard error, all / first / while unrepaired, history]."""


class Trial:
    def __init__(
        self, policy: Policy, histories: Sequence[IntArray], lives: int, rng: np.random.Generator
    ) -> None:
        self.policy, self.problem, self.lives, self.rng = policy, policy.problem, lives, rng
        self.controller = Controller(policy, lives)
        self.weights, self.truths = np.ones(lives), []
        for prior in self.problem.factors:
            tails = _TAILS / len(self.problem.factors)
            proposal = (1 - tails) * prior + tails / len(prior)
            self.truths.append(rng.choice(len(prior), lives, p=proposal))
            self.weights *= (prior / proposal)[self.truths[-1]]
        self.kinds = [_Members(self, index, each) for index, each in enumerate(histories)]
        parts = "campaigns", "inspection", "repair", "failure", "system_failure"
        self.costs = {part: np.zeros(lives) for part in parts}
        self.system_failures: list[Array] = []
        """By step, [mean / standard error]."""
        self.held: list[float] = []
        """By step, the chance that any member has a move."""

    def run(self, deadline: Deadline) -> bool:
        """False where it is given up, well after the deadline."""
        problem, system = self.problem, self.problem.system
        inside = [each for each in self.kinds if each.kind.in_system]
        standing = np.ones(self.lives)
        if system:
            self.weights *= 1 - system.of_members([each.down for each in inside])
        for step in range(problem.steps):
            if deadline.passed(_OVERTIME):
                return False
            moves = self.controller.moves(step)
            self.costs["campaigns"] += campaign_costs(problem, step, moves)[0]
            busy = np.any([each[:, 0].any(axis=0) for each in moves], axis=0)
            self.held.append(float(np.average(busy, weights=self.weights)))
            for members, each in zip(self.kinds, moves, strict=True):
                members.act(step, each[:, 0])
                members.grow(step)
            if system:
                down = [np.stack([each.may_be_down, each.fell], axis=1) for each in inside]
                expected, drawn = system.of_members(down, step)
                self.costs["system_failure"] += system.costs[step] * standing * expected
                self.system_failures.append(self.mean(standing * expected))
                standing *= 1 - drawn
        return True

    def mean(self, values: Array) -> Array:
        """[mean / standard error] over the lives."""
        return estimate(values * self.weights, self.weights)


class _Members:
    def __init__(self, trial: Trial, index: int, histories: IntArray) -> None:
        self.trial, self.index, lives = trial, index, trial.lives
        self.graph = trial.policy.graphs[index]
        self.kind = kind = self.graph.kind
        self.beliefs = Beliefs(kind, trial.problem.prior(kind))
        self.truth = np.zeros(lives, np.intp) if kind.factor is None else trial.truths[kind.factor]
        self.rows = np.tile(kind.roots[:, None], (1, lives))
        lost = self.beliefs.expect(lambda chain, _: chain.down[None], 1, sound=False)[0]
        self.rows[trial.rng.random(self.rows.shape) < lost[self.rows, self.truth]] = (
            self.beliefs.lost
        )
        self.unfailed = np.ones(self.rows.shape, dtype=bool)
        self.untouched = (self.rows >= FIRST_ROOT) & (self.rows != self.beliefs.lost)
        self.may_be_down = self.fell = self.down
        roots = np.unique(kind.roots[kind.roots >= FIRST_ROOT])
        worst = roots[np.argsort(-self.graph.mean_outlook[roots], kind="stable")[:_APART]]
        self._apart = np.where(np.isin(kind.roots, worst), kind.roots, 0)[:, None]
        counts = np.bincount(histories)
        self._averaging = csr_array((1 / counts[histories], (histories, np.arange(kind.count))))
        common = np.argmax(counts * (np.bincount(histories, kind.roots >= FIRST_ROOT) > 0))
        followed = np.flatnonzero(histories == common)[: _LOGGED // 100]
        self.record = Record(histories, int(common), followed, np.full(self.rows.shape, _RESTING))

    @property
    def down(self) -> Array:
        return np.asarray((self.rows == OUT) | (self.rows == self.beliefs.lost), dtype=float)

    def act(self, step: int, moves: Choices) -> None:
        trial, kind, record = self.trial, self.kind, self.record
        done = np.zeros((3, *moves.shape), dtype=np.int8)
        if len(members := np.flatnonzero(moves)):
            chosen, lives = moves.take(members), members % trial.lives
            sightings = self._sightings(members, chosen)
            done[0], seen = moves, np.zeros(moves.size, dtype=np.intp)
            seen[members] = sightings
            nodes = trial.controller.nodes[self.index].ravel()
            labels = (self._apart * self.untouched).ravel() * len(kind.sightings) + seen
            labels = labels * self.graph.nodes + self.graph.following[seen, nodes]
            self.rows = self.beliefs.update(self.rows.ravel(), seen, labels).reshape(moves.shape)
            repairs = trial.controller.sight(step, self.index, members, chosen, sightings)
            done[1].put(members, sightings)
            done[2].put(members, repairs)
            paid = kind.sighting_costs[sightings] * trial.problem.discount[step]
            trial.costs["inspection"] += np.bincount(lives, paid, trial.lives)
            self._repair(step, members[repairs > 0], repairs[repairs > 0] - 1)
            fresh = record.first.take(members) == _RESTING
            record.first.put(
                members[fresh], step * kind.permitted.shape[1] + chosen[fresh].astype(int)
            )
        record.log.append(done[:, record.followed, : _LOGGED // len(record.followed)])

    def _sightings(self, members: IntArray, moves: Choices) -> IntArray:
        kind, sightings = self.kind, np.zeros(len(members), dtype=np.intp)
        for look in range(1, kind.looks + 1):
            if len(own := members[moves == look]):
                span = kind.spans[look]
                table = self.beliefs.expect(
                    lambda chain, age, span=span: chain.likelihoods(age)[span],  # type: ignore[misc]
                    span.stop - span.start,
                )
                chances = table[:, self.rows.take(own), self.truth[own % self.trial.lives]]
                uniforms = self.trial.rng.random(len(own))
                sightings[moves == look] = draw_sightings(kind, look, chances, uniforms)
        return sightings

    def _repair(self, step: int, members: IntArray, repairs: IntArray) -> None:
        kind, lives = self.kind, members % self.trial.lives
        table = self.beliefs.expect(lambda c, age: c.repair_factors(age), len(kind.repair_roots))
        paid = (
            table[repairs, self.rows.take(members), self.truth[lives]]
            * kind.repair_costs[step, repairs]
        )
        self.trial.costs["repair"] += np.bincount(lives, paid, self.trial.lives)
        self.rows.put(members, np.array(kind.repair_roots)[repairs])
        self.untouched.put(members, False)

    def grow(self, step: int) -> None:
        trial, kind = self.trial, self.kind
        table = self.beliefs.expect(lambda chain, age: chain.failing(age)[None], 1)[0]
        failing = table.take(
            self.rows if kind.factor is None else self.rows * table.shape[1] + self.truth
        )
        trial.costs["failure"] += failing.sum(axis=0) * kind.failure_costs[step]
        self._tally(failing)
        failed = np.flatnonzero(trial.rng.random(failing.shape) < failing)
        if kind.in_system:
            self.fell = self.down
            self.may_be_down = self.fell + failing
            self.fell.put(failed, 1.0)
        self.rows = self.beliefs.grow(self.rows.ravel()).reshape(failing.shape)
        noticed = kind.failed_root is not None
        self.rows.put(failed, self.beliefs.lost if kind.failed_root is None else kind.failed_root)
        self.unfailed.put(failed, False)
        self.untouched.put(failed, False)
        trial.controller.advance(self.index, failed if noticed else None)

    def _tally(self, failing: Array) -> None:
        weights = self.trial.weights
        every, first, unrepaired, there = (
            self._averaging @ each * weights
            for each in (failing, failing * self.unfailed, failing * self.untouched, self.untouched)
        )
        expected = estimate(every, weights)
        # Where every member has had a repair, the expected failures stand in, as for a plan.
        hazard = np.where(there.any(axis=1), estimate(unrepaired, there), expected)
        self.record.failures.append(np.stack([expected, estimate(first, weights), hazard], axis=1))
