"""Bayes' rule on one table, for spells that began at the same time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.table import Table
from hullwise.inspection.likelihood import Seen, log_likelihoods, safe_log
from hullwise.inspection.methods import Method
from hullwise.lifecycle.records import Spell

IMPOSSIBLE = -1e30
"""The log of no chance at all: below what any reading gives, and still a number."""


@dataclass(frozen=True)
class Posterior:
    weights: Array
    """[row, state]: sound today. For a spell that ended, the paths that it may have followed."""
    lost: Array | None
    """[row, path]: lying failed today, unnoticed. None where no row can be, and for bins."""
    log_evidence: Array
    """By row, with sizing densities scaled to a peak of 1."""


@dataclass(frozen=True)
class Updater:
    """`times` are the asset's ages at the table's ages; the first is the spells' birth."""

    model: Deterioration
    methods: Mapping[str, Method]
    times: Array
    today: float
    rises: Sequence[float]
    rise: float | None
    """What a repair on record adds to the reliability index."""

    def index(self, time: float) -> int:
        return int(np.searchsorted(self.times, time - 1e-7))

    def likelihoods(self, seen: list[tuple[int, Seen]], rows: int, sizes: Array) -> Array | float:
        return log_likelihoods(
            seen, rows, self.methods, self.model, lambda time: sizes[:, self.index(time)]
        )

    def update(self, table: Table, spells: Sequence[Spell]) -> Posterior:
        on_table = self._on_paths if table.transitions is None else self._on_bins
        return on_table(table, spells)

    def _rungs(self, raised: tuple[float, ...]) -> IntArray:
        """The rung of the index from each age on."""
        rungs = np.zeros(len(self.times), dtype=np.intp)
        for time in raised:
            higher = self.rises[rungs[-1]] + (self.rise or 0.0)
            rungs[self.index(time) :] = np.searchsorted(self.rises, higher + 1e-9) - 1
        return rungs

    def _on_paths(self, table: Table, spells: Sequence[Spell]) -> Posterior:
        paths, now = len(table.weights) // len(self.rises), self.index(self.today)
        seen = [(row, each) for row, spell in enumerate(spells) for each in spell.seen]
        weights = np.zeros((len(spells), paths))
        weights += self.likelihoods(seen, len(spells), table.sizes[:, :, :paths])
        alike: dict[tuple[float, float | None, bool, tuple[float, ...]], list[int]] = {}
        for row, spell in enumerate(spells):
            raised = tuple(each.time for each in spell.seen if each.repaired)
            alike.setdefault((spell.sound_until, spell.failed_by, spell.ended, raised), []).append(
                row
            )
        placed = weights if len(self.rises) == 1 else np.zeros((len(spells), len(table.weights)))
        lost, evidence = None, np.empty(len(spells))
        surviving, failing = (
            each[:now].reshape(now, len(self.rises), paths)
            for each in (table.surviving, table.failing)
        )
        for (sound_until, failed_by, ended, raised), rows in alike.items():
            rungs, sound = self._rungs(raised), self.index(sound_until)
            steps = np.arange(now), rungs[:now]
            last = now if failed_by is None else self.index(failed_by)
            alive = np.cumprod(np.vstack([np.ones(paths), surviving[steps][sound:last]]), axis=0)
            gone = (alive[:-1] * failing[steps][sound:last]).sum(axis=0)
            known = _log(table.weights[:paths]) + _log(surviving[steps][:sound]).sum(axis=0)
            if failed_by is not None:
                known += safe_log(gone)
            own, evidence[rows] = _normalised(weights[rows] + known)
            if not ended and sound < now:
                lost = np.zeros(weights.shape) if lost is None else lost
                lost[rows] = own * gone
                own *= alive[-1]
            placed[rows, rungs[-1] * paths : (rungs[-1] + 1) * paths] = own
        return Posterior(placed, lost, evidence)

    def _on_bins(self, table: Table, spells: Sequence[Spell]) -> Posterior:
        assert table.transitions is not None
        by_index: dict[int, list[tuple[int, Seen]]] = {}
        for row, spell in enumerate(spells):
            for each in spell.seen:
                if each.time != spell.failed_by:
                    by_index.setdefault(self.index(each.time), []).append((row, each))
        sound = np.array([self.index(spell.sound_until) for spell in spells])
        last = np.array([self.index(spell.failed_by or 0.0) for spell in spells])
        weights = np.tile(table.weights, (len(spells), 1))
        evidence, gone = np.zeros((2, len(spells)))
        for index in range(self.index(self.today) + 1):
            if index:
                gone += (weights @ table.failing[index - 1]) * (sound < index) * (index <= last)
                weights = (weights * table.surviving[index - 1]) @ table.transitions[index - 1]
            rows = index <= sound
            likely = self.likelihoods(by_index.get(index, []), len(spells), table.sizes)
            weights[rows], gain = _normalised((_log(weights) + likely)[rows])
            evidence[rows] += gain
        failed = np.array([spell.failed_by is not None for spell in spells])
        return Posterior(weights, None, evidence + np.where(failed, safe_log(gone), 0.0))


def _log(chance: Array) -> Array:
    return np.where(chance > 0, safe_log(chance), IMPOSSIBLE)


def _normalised(logs: Array) -> tuple[Array, Array]:
    """Rows that add up to 1, and the log of what each added up to. It overwrites `logs`."""
    peak = logs.max(axis=1, keepdims=True)
    logs -= peak
    # Cut off well above the subnormal numbers, on which all later products would crawl.
    weights = np.exp(logs, out=np.zeros_like(logs), where=logs > -200)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, (peak + np.log(total))[:, 0]
