"""A member set as a small linear model, which prices a plan in microseconds.

Strategies search on these. Whatever they find is priced again by the evaluator.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.lifecycle.actions import Action
from hullwise.lifecycle.cohorts import hidden_yields
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.life import DETECTIONS, INSPECTION_COST, REPAIR_COST, REPAIRS, Life
from hullwise.lifecycle.plan import Choice
from hullwise.planning.search.chains import (
    FAILED,
    LIFE_OUTPUTS,
    SOUND,
    Cohort,
    LifeChain,
    Route,
    SetChain,
)
from hullwise.planning.search.reduction import Fidelity, Reduced, reduce

# The outputs of a step: these two, and then the channels.
COST, DETECTED, FIRST_CHANNEL = range(3)

_SYSTEM_RESOLUTION = 1e-4  # member failure probabilities that matter to a system


@dataclass(frozen=True)
class Gauge:
    """A curve that a target bounds, for one history, and the channels that it is made from."""

    curve: str
    history: int
    failures: int
    """The channel of the chance of failure in each step."""
    sound: int | None = None
    """For the curve without repair, whose `failures` are divided by this channel."""
    expected: int | None = None
    """And the channel that stands in where that is 0."""


@dataclass(frozen=True)
class Surrogate:
    name: str
    design: str | None
    first_cost: float
    choices: tuple[Choice, ...]
    """Action 0 is no inspection, and action n is choice n − 1."""
    actions: tuple[Action, ...]
    moves: tuple[tuple[int, ...], ...]
    """The move of each look of each choice."""
    model: Reduced
    """`COST` is that of the whole set, discounted."""
    gauges: tuple[Gauge, ...]
    limits: tuple[float, ...]
    corrections: Array
    """[gauge, time]: added to the curves, where the evaluator found them too low."""
    pooled: int | None
    """The channel of the average member's failures, where a system needs it."""

    @property
    def channels(self) -> int:
        return int(self.model.outputs.shape[-1]) - FIRST_CHANNEL


def surrogate(
    members: CompiledSet, watched: Sequence[int], fidelity: Fidelity, *, in_system: bool = False
) -> Surrogate:
    """`watched` are the histories whose curves are held to the targets."""
    return _Builder(members, fidelity, in_system).build(watched)


class _Builder:
    def __init__(self, members: CompiledSet, fidelity: Fidelity, in_system: bool) -> None:
        self.members, self.fidelity, self.in_system = members, fidelity, in_system
        self.given, self.clock, self.looks = members.members, members.clock, members.looks
        self.limits = self.given.target.limits
        self.lives: list[Reduced] = []
        self.life_of: dict[object, int] = {}
        self.today: dict[int, int] = {}
        self.cohorts: list[Cohort] = []
        self.routes: list[Route] = []
        self.account_of: dict[object, int] = {}
        self.channels: list[tuple[int, bool, int, float]] = []
        self.pool = self._hidden_life() if self.given.failure.afterwards == "hidden" else None

        # Errors are weighed against what one inspection of one member costs.
        failure = self.given.failure.expected_cost
        self.dearest_repair = max(repair.cost for repair in self.given.repairs)
        prices = [look.cost_if_failed for look in self.looks]
        self.unit = max(*prices, self.dearest_repair * 1e-3, failure * 1e-7, 1e-30)
        self.smallest = min(*self.limits.values(), _SYSTEM_RESOLUTION if in_system else 1.0, 1.0)
        self.escalates = any(len(members.action(each).looks) > 1 for each in members.choices)

    def _life(self, key: object, parts: list[tuple[Life, Array]], unrepaired: bool = False) -> int:
        if key not in self.life_of:
            importance = np.zeros(LIFE_OUTPUTS)
            importance[[INSPECTION_COST, REPAIR_COST]] = 1 / self.unit
            importance[REPAIRS] = 3
            importance[DETECTIONS] = self.given.count * self.escalates
            importance[FAILED] = max(
                self.given.failure.expected_cost / self.unit, 1 / self.smallest
            )
            if "annual_pf_if_no_repair" in self.limits:
                importance[SOUND] = 10
                importance[FAILED] *= 10
            chain = LifeChain(parts, self.looks, unrepaired=unrepaired)
            self.life_of[key] = len(self.lives)
            self.lives.append(reduce(chain, importance, self.fidelity))
        return self.life_of[key]

    def _new_life(self, model: Deterioration) -> int:
        def life(step: int) -> int:
            new = self.members.new_life(model, step)
            return self._life((id(new), False), [(new.life, new.weights[0])])

        self.today[life(1)] = life(0) if self.clock.age else life(1)
        return life(1)

    def _present_life(self, history: int | None, unrepaired: bool = False) -> int:
        """Of one history, or for None, of the average member."""
        blocks, counts = self.members.present.blocks, self.members.counts
        if len(counts) == 1:
            key: object = id(blocks[0])
            return self._life(
                (key, unrepaired), [(blocks[0].life, blocks[0].weights[0])], unrepaired
            )
        shares = (
            counts / counts.sum() if history is None else 1.0 * (np.arange(len(counts)) == history)
        )
        ends = np.cumsum([len(block.weights) for block in blocks])
        parts = [
            (block.life, share @ block.weights)
            for block, share in zip(blocks, np.split(shares, ends[:-1]), strict=True)
            if share.any()
        ]
        return self._life(("history", history, unrepaired), parts, unrepaired)

    def _hidden_life(self) -> int:
        """A failed member waits, and any look finds it."""
        transitions = np.zeros((self.clock.steps, 1 + len(self.looks), 1, 1))
        transitions[:, 0] = 1
        outputs = np.zeros((*transitions.shape[:3], LIFE_OUTPUTS))
        for move, look in enumerate(self.looks, start=1):
            outputs[:, move, 0, :FAILED] = hidden_yields(self.members, Action((look,)), np.ones(1))
        self.lives.append(Reduced(transitions, outputs))
        return len(self.lives) - 1

    def _account(self, history: int | None, *, until_failure: bool = False) -> int:
        """Follows a member and all that replace it; or only those up to the first failure."""
        afterwards, counts = self.given.failure.afterwards, self.members.counts
        history = None if len(counts) == 1 else history
        key = history, until_failure and afterwards != "out"
        if key in self.account_of:
            return self.account_of[key]
        account = self.account_of[key] = len(self.routes)
        self.cohorts.append(Cohort(self._present_life(history), account, -1, 1.0))
        failed = self._new_life(self.members.model) if afterwards == "renewed" else self.pool
        if self.pool is not None:
            down = [each.failed for each in self.members.present.histories]
            start = np.average(down, weights=counts) if history is None else down[history]
            self.cohorts.append(Cohort(self.pool, account, -1, float(start)))
        models = [self.members.model_after(look.repair) for look in self.looks]
        repaired = [None, *(self._new_life(model) if model else None for model in models)]
        self.routes.append(Route(None if key[1] else failed, repaired))
        for life in sorted(
            {each for each in (*repaired, failed) if each is not None} - {self.pool}
        ):
            for step in self.clock.inspection_steps:
                self.cohorts.append(Cohort(life if step else self.today[life], account, step))
        return account

    def _unrepaired_account(self, history: int) -> int:
        if all(look.repair.success == 1 and look.repair.by is None for look in self.looks):
            return self._account(history)  # a repaired member leaves today's cohort anyway
        self.cohorts.append(Cohort(self._present_life(history, True), len(self.routes), -1, 1.0))
        self.routes.append(Route(None, [None] * (1 + len(self.looks))))
        return len(self.routes) - 1

    def _channel(self, account: int, output: int, importance: float, todays: bool = False) -> int:
        for index, channel in enumerate(self.channels):
            if channel[:3] == (account, todays, output):
                return index
        self.channels.append((account, todays, output, importance))
        return len(self.channels) - 1

    def _gauge(self, curve: str, history: int) -> Gauge:
        account = self._account(history, until_failure=curve == "cumulative_pf")
        failures = self._channel(account, FAILED, 1 / self.smallest)
        if curve != "annual_pf_if_no_repair":
            return Gauge(curve, history, failures)
        account = self._unrepaired_account(history)
        unrepaired = self._channel(account, FAILED, 10 / self.smallest, todays=True)
        return Gauge(curve, history, unrepaired, self._channel(account, SOUND, 10, True), failures)

    def _readings(self) -> Array:
        clock, count = self.clock, self.given.count
        shape = clock.steps, 1 + len(self.looks), len(self.routes), 2, LIFE_OUTPUTS
        readings = np.zeros((*shape, FIRST_CHANNEL + len(self.channels)))
        now, then = clock.discount[:-1, None, None], clock.discount[1:, None, None]
        pooled = readings[:, :, 0]
        pooled[..., INSPECTION_COST, COST] = count * now
        pooled[..., FAILED, COST] = count * then * self.given.failure.expected_cost
        pooled[..., DETECTIONS, DETECTED] = 1
        for move, look in enumerate(self.looks, start=1):
            by_age = look.repair.age_factor(clock.times[:-1, None])
            pooled[:, move, :, REPAIR_COST, COST] = count * now[:, 0] * by_age
        for index, (account, todays, output, _) in enumerate(self.channels):
            readings[:, :, account, int(todays) :, output, FIRST_CHANNEL + index] = 1
        return readings

    def build(self, watched: Sequence[int]) -> Surrogate:
        members = self.members
        average = self._account(None)
        pooled = self._channel(average, FAILED, 1 / self.smallest) if self.in_system else None
        gauges = tuple(self._gauge(curve, history) for history in watched for curve in self.limits)
        success = [look.repair.success * (look.repair.model == "replace") for look in self.looks]
        chain = SetChain(
            self.lives,
            self.cohorts,
            self.routes,
            pool=self.pool,
            today=self.today,
            success=np.array([0.0, *success]),
            readings=self._readings(),
        )
        importance = [1 / (self.unit * self.given.count), self.given.count * self.escalates]
        importance += [channel[-1] for channel in self.channels]
        actions = tuple(members.action(choice) for choice in members.choices)
        move_of = {look.key: move for move, look in enumerate(self.looks, start=1)}
        design = members.design
        return Surrogate(
            name=members.name,
            design=design,
            first_cost=self.given.designs[design].cost * self.given.count if design else 0.0,
            choices=tuple(members.choices),
            actions=actions,
            moves=tuple(tuple(move_of[look.key] for look in action.looks) for action in actions),
            model=reduce(chain, np.array(importance), self.fidelity),
            gauges=gauges,
            limits=tuple(self.limits[gauge.curve] for gauge in gauges),
            corrections=np.zeros((len(gauges), self.clock.steps)),
            pooled=pooled,
        )
