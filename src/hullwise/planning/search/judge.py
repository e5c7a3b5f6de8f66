"""How far the plans of a stack's rows pass their targets or neglect their duties."""

from collections.abc import Mapping, Sequence

import numpy as np

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.lifecycle import curves
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.rules import Duty
from hullwise.planning.search.stack import Stack

_NEGLECT = 100.0  # a duty can always be met, so it outweighs any target


def inspected(slots: IntArray, plans: IntArray, steps: int) -> BoolArray:
    """[trial, row, plan, step]"""
    return np.asarray((plans > 0) @ (slots[:, None, :, None] == np.arange(steps)).astype(float) > 0)


class Judge:
    def __init__(self, stack: Stack, clock: Clock, duties: Mapping[str, Sequence[Duty]]) -> None:
        self.stack, self.clock, rows = stack, clock, stack.rows
        self.gauges = rows[0].gauges
        self.limits = np.array([row.limits for row in rows]).reshape(len(rows), -1)
        self.corrections = np.array([row.corrections for row in rows])
        most = max(len(duties[row.name]) for row in rows)
        self._meets = np.zeros((clock.steps, len(rows), stack.actions, most), dtype=np.float32)
        self._deadlines = np.full((len(rows), 1, most), clock.steps)
        for index, row in enumerate(rows):
            for number, duty in enumerate(duties[row.name]):
                fits = [False, *(duty.method in (None, each.method) for each in row.choices)]
                self._meets[sorted(duty.steps), index, :, number] = fits
                self._deadlines[index, 0, number] = max(duty.steps)

    @property
    def constrains(self) -> bool:
        return bool(self.gauges or self._deadlines.size)

    def curve(self, gauge: int, tally: Array, slots: IntArray, plans: IntArray) -> Array:
        """[trial, row, plan, time]"""
        each = self.gauges[gauge]
        failures = self.stack.channel(tally, each.failures)
        if each.sound is not None and each.expected is not None:
            sound = self.stack.channel(tally, each.sound)
            # Below this share the surrogate's ratio is noise. The evaluator has the last word.
            hazard = np.maximum(failures, 0) / np.where(sound > 1e-4, sound, np.nan)
            expected = self.stack.channel(tally, each.expected)
            return curves.annual_pf_if_no_repair(hazard, expected, self.clock)
        if each.curve == "interval_pf":
            return curves.interval_pf(failures, inspected(slots, plans, self.clock.steps))
        if each.curve == "cumulative_pf":
            return np.cumsum(failures, axis=-1)
        return curves.annual_pf(failures, self.clock)

    def ratio(self, tally: Array, slots: IntArray, plans: IntArray) -> Array:
        """[trial, row, plan, time]: the highest of the curves over their limits."""
        highest = np.zeros((*tally.shape[:3], self.clock.steps))
        for gauge in range(len(self.gauges)):
            curve = self.curve(gauge, tally, slots, plans) + self.corrections[:, None, gauge]
            np.maximum(highest, curve / self.limits[:, gauge, None, None], out=highest)
        return highest

    def neglect(self, slots: IntArray, plans: IntArray, until: int) -> Array:
        """[trial, row, plan]"""
        if not self._deadlines.size or not slots.size:
            due = np.sum(self._deadlines < until, axis=-1)
            return np.asarray(np.zeros(plans.shape[:3]) + _NEGLECT * due)
        taken = (plans[..., None] == np.arange(self.stack.actions)).astype(np.float32)
        meets = self._meets[slots].swapaxes(1, 2)
        met = taken.reshape(*plans.shape[:3], -1) @ meets.reshape(
            *plans.shape[:2], -1, meets.shape[-1]
        )
        return np.asarray(_NEGLECT * np.sum((self._deadlines < until) & (met == 0), axis=-1))


def excess(ratio: Array) -> Array:
    """0 where no ratio on the last axis is above 1. It follows the worst, and the rest a little."""
    over = np.maximum(ratio - 1, 0)
    return np.asarray(np.log1p(over.max(axis=-1, initial=0.0) + 0.02 * over.sum(axis=-1)))


def penalty(excess: Array, forfeit: float) -> Array:
    """More than any plan costs, wherever there is an excess."""
    return np.where(excess > 0, forfeit * (1 + excess), 0.0)
