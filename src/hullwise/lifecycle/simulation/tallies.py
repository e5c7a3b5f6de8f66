"""Sums up the batches of a set, and of the system, into curves with their errors."""

from collections import defaultdict

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.simulation.averages import Curve, Ratio, in_year_up_to
from hullwise.lifecycle.simulation.members import Log, SetSimulator
from hullwise.lifecycle.simulation.results import SimulatedSet


class SetTally:
    def __init__(self, of: SetSimulator) -> None:
        self._times = of.case.clock.times
        self._members = np.bincount(of.today.history)[:, None]
        starts = np.array(sorted({0, *of.visits}))
        self._since = starts[np.searchsorted(starts, np.arange(1, len(self._times))) - 1]
        self._totals: dict[str, Ratio] = defaultdict(Ratio)
        self._curves: dict[str, Ratio] = defaultdict(Ratio)
        self._hazard = Ratio()

    def add(self, log: Log, first_cost: float) -> None:
        lives = len(log.repairs)
        cost = sum(log.costs.values(), np.full(lives, first_cost))
        for key, each in {"cost": cost, "repairs": log.repairs, "failures": log.failures}.items():
            self._totals[key].add(each.sum(), lives)
        failures = np.cumsum(log.by_step["failures"], axis=1)
        counted = {
            "annual_pf": in_year_up_to(self._times, log.by_step["failures"]),
            "cumulative_pf": np.cumsum(log.by_step["first"], axis=1)[:, 1:],
            "expected_failures": failures[:, 1:],
            "interval_pf": failures[:, 1:] - failures[:, self._since],
        }
        for key, count in counted.items():
            self._curves[key].add(count, lives * self._members)
        self._hazard.add(log.by_step["untouched"], log.by_step["at_risk"])

    def result(self) -> SimulatedSet:
        each = {key: ratio.chances() for key, ratio in self._curves.items()}
        each["annual_pf_if_no_repair"] = self._if_no_repair(each["annual_pf"])
        curves = {}
        for key, (values, errors) in each.items():
            worst = values.argmax(axis=0), np.arange(values.shape[1])
            most = np.inf if key == "expected_failures" else 1.0
            curves[key] = Curve(np.minimum(values[worst], most), errors[worst])
        # A history with no unrepaired member left may be the worst, whatever the others show.
        at_risk = self._hazard.trials
        spent = ((at_risk[:, 1:] == 0) & (at_risk[:, :1] > 0)).any(axis=0)
        curves["annual_pf_if_no_repair"].standard_errors[spent] = 1.0
        return SimulatedSet(curves, **{k: v.estimate() for k, v in self._totals.items()})

    def _if_no_repair(self, expected: Curve) -> Curve:
        """Kaplan and Meier (1958). With no member left unrepaired, the expected curve stands in."""
        (hazard, error), times = self._hazard.chances(), self._times
        empty = self._hazard.trials == 0
        error[empty] = 0
        if np.diff(times).max() >= 1:
            values, errors = in_year_up_to(times, hazard), in_year_up_to(times, error)
        else:
            values = -np.expm1(-in_year_up_to(times, -np.log1p(-np.minimum(hazard, 1 - 1e-12))))
            errors = np.sqrt(in_year_up_to(times, error**2))
        return Curve(
            np.where(empty[:, 1:], expected.values, values), np.where(empty[:, 1:], 1.0, errors)
        )


class SystemTally:
    """Only the lives in which the system works today count."""

    def __init__(self, times: Array) -> None:
        self._times = times
        self._annual, self._cumulative = Ratio(), Ratio()
        self.failures = 0

    def add(self, steps: IntArray) -> None:
        failed = np.bincount(steps, minlength=len(self._times) + 1)[:-1].astype(float)
        lives, failed[0] = len(steps) - failed[0], 0
        self._annual.add(in_year_up_to(self._times, failed), lives)
        self._cumulative.add(np.cumsum(failed)[1:], lives)
        self.failures += int(failed.sum())

    def result(self) -> dict[str, Curve]:
        return {"annual_pf": self._annual.chances(), "cumulative_pf": self._cumulative.chances()}
