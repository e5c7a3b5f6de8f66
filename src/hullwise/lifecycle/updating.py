"""Finds tables on which the posterior of every spell is accurate.

Spells with like dates and readings share a table. Each is accepted once a finer table no longer
moves its own risk. One that the shared tables do not resolve gets a table zoomed in on it.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.paths import PathModel
from hullwise.deterioration.table import FINEST_LEVEL, Table
from hullwise.deterioration.zoom import Zoom
from hullwise.inspection.likelihood import Seen, safe_log
from hullwise.inspection.methods import Method
from hullwise.inspection.outcomes import edges
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.life import REPAIRS, Life, Members, of_paths, with_rises
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.posterior import IMPOSSIBLE, Posterior, Updater
from hullwise.lifecycle.records import Spell
from hullwise.lifecycle.resolution import Resolved

COLLAPSED = np.inf
"""The `change` of a block in which too few nodes carry some posterior."""

_TOLERANCE = 0.025  # on the change between levels; the finer one is several times closer
_MOST_ROWS = 250  # that share a table
_MOST_TIMES = 40
_PAST_TIMES = 11  # at which a forecast shows how the damage has grown
_LEAST_NODES = 6.0  # effective ones, 1 / Σ weight²
_SHARED_LEVELS = 4
_MOST_CELLS = 3_000_000  # ages × states
_MOST_WEIGHTS = 12_000_000  # rows × states
_NEGLIGIBLE = 1e-18
_RIM = 1e-12  # the weight of a path at the rim of a table that is not zoomed
_PROBED_LOOKS = 3
_ANY_FIND = Repair(model="replace", cost=0)


@dataclass(frozen=True)
class Batch:
    """Spells on one table. Paths that none of them may be on are left out."""

    spells: tuple[Spell, ...]
    block: Resolved
    lost: Array | None
    log_evidence: Array
    prior: tuple[Array, Array] | None
    """The lives and weights of all paths, where the table is a plain one."""

    def rows(self, chosen: Sequence[int]) -> "Batch":
        if list(chosen) == list(range(len(self.spells))):
            return self
        return replace(
            self,
            spells=tuple(self.spells[row] for row in chosen),
            block=replace(self.block, weights=self.block.weights[chosen]),
            lost=None if self.lost is None else self.lost[chosen],
            log_evidence=self.log_evidence[chosen],
        )


@dataclass(frozen=True)
class _Attempt:
    batch: Batch
    probed: Array
    scale: Array
    resolved: BoolArray
    """By row: enough nodes carry the posterior, and it lies inside the table."""
    exact: bool
    cells: int
    states: int


@dataclass(frozen=True)
class Solver:
    """Updates the spells that follow one model."""

    model: Deterioration
    methods: Mapping[str, Method]
    builder: LifeBuilder
    rise: float | None
    least_level: int = 0
    _edges: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def solve(self, spells: Sequence[Spell]) -> Iterator[Batch]:
        for group in self._groups(spells):
            left = yield from self._refine(group, zoomed=False)
            for spell in left:
                yield from self._refine([spell], zoomed=True)

    def updater(self, spells: Sequence[Spell]) -> Updater:
        clock = self.builder.clock
        past = {each.time for spell in spells for each in spell.seen}
        past |= {spell.sound_until for spell in spells}
        if self.model.has_paths:
            past |= set(np.linspace(spells[0].born, clock.age, _PAST_TIMES))
        times = np.unique([spells[0].born, *past, *clock.times])
        times = times[np.append(True, np.diff(times) > 1e-7)]
        return Updater(self.model, self.methods, times, clock.age, self.builder.rises, self.rise)

    def _groups(self, spells: Sequence[Spell]) -> Iterator[list[Spell]]:
        def order(spell: Spell) -> tuple[float, float, float]:
            last = _last_reading(spell) or (spell.seen[-1] if spell.seen else None)
            return spell.born, round(last.time, 1) if last else -1, (last and last.size) or 0.0

        group: list[Spell] = []
        times: set[float] = set()
        for spell in sorted(spells, key=order):
            own = {each.time for each in spell.seen}
            if group and (
                len(group) == _MOST_ROWS
                or spell.born != group[0].born
                or len(times | own) > max(_MOST_TIMES, len(times))
            ):
                yield group
                group, times = [], set()
            group.append(spell)
            times |= own
        if group:
            yield group

    def _zoom(self, spell: Spell, updater: Updater) -> Zoom:
        assert isinstance(self.model, PathModel)
        seen = [(0, each) for each in spell.seen]
        sound = updater.index(spell.sound_until)

        def log_likelihood(sizes: Array, log_survival: Array) -> Array:
            known = np.maximum(log_survival[sound], IMPOSSIBLE)
            if spell.failed_by is not None:
                later = np.maximum(log_survival[updater.index(spell.failed_by)], IMPOSSIBLE)
                known = known + safe_log(-np.expm1(np.minimum(later - known, 0)))
            return np.asarray(known + updater.likelihoods(seen, 1, sizes)).reshape(-1)

        ages = updater.times[: updater.index(updater.today) + 1] - spell.born
        return Zoom(self.model, ages, log_likelihood)

    def _refine(self, spells: list[Spell], *, zoomed: bool) -> Generator[Batch, None, list[Spell]]:
        """Yields the spells as they settle, and returns those that need a table of their own."""
        updater = self.updater(spells)
        zoom = self._zoom(spells[0], updater) if zoomed else None
        final = zoomed or not (self.model.has_paths and isinstance(self.model, PathModel))
        last = FINEST_LEVEL if final else _SHARED_LEVELS
        before = None
        for level in range(self.least_level, last + 1):
            attempt = self._attempt(spells, updater, zoom, level)
            if attempt.exact:
                yield attempt.batch
                return []
            if before is None:
                before = attempt.probed
                continue
            change = np.max(np.abs(attempt.probed - before) / attempt.scale, axis=1)
            full = level == last or attempt.cells > _MOST_CELLS
            change[~attempt.resolved] = COLLAPSED
            settled = (change <= _TOLERANCE) | (final and full)
            if rows := np.flatnonzero(settled).tolist():
                batch = attempt.batch.rows(rows)
                worst = float(change[rows].max())
                yield replace(batch, block=replace(batch.block, change=worst))
            spells = [spell for spell, done in zip(spells, settled, strict=True) if not done]
            before = attempt.probed[~settled]
            hopeless = len(spells) == 1 and not final and not attempt.resolved[~settled][0]
            if not spells or full or hopeless:
                break
            if not final and 2 * len(spells) * attempt.states > _MOST_WEIGHTS:
                half = len(spells) // 2
                first = yield from self._refine(spells[:half], zoomed=False)
                return first + (yield from self._refine(spells[half:], zoomed=False))
        return spells

    def table(
        self, spells: Sequence[Spell], updater: Updater, zoom: Zoom | None, level: int
    ) -> Table:
        ages = updater.times - updater.times[0]
        request = self.builder.resolver.request(self.model, ages, level)
        breaks, bends = set(request.breaks), set(request.bends)
        for name in {each.method for spell in spells for each in spell.seen if each.method}:
            if name not in self._edges:
                self._edges[name] = edges(self.methods[name], _ANY_FIND, self.model)
            breaks |= {size for size, width in self._edges[name] if width <= 0.05 * size}
            bends |= {size for size, width in self._edges[name] if width <= 0.35 * size}
        request = replace(
            request,
            breaks=tuple(sorted(breaks)),
            bends=tuple(sorted(bends - breaks)),
        )
        rises = self.builder.rises
        if zoom is None:
            return with_rises(self.model.table(request), rises)
        whole = self.model.table(replace(request, level=2)) if len(rises) > 1 else None
        return with_rises(zoom.table(request), rises, whole)

    def _attempt(
        self, spells: list[Spell], updater: Updater, zoom: Zoom | None, level: int
    ) -> _Attempt:
        table = self.table(spells, updater, zoom, level)
        posterior = updater.update(table, spells)
        rungs = len(self.builder.rises)
        paths = len(table.weights) // rungs
        kept, prior = np.ones(paths, dtype=bool), None
        small, weights, lost = table, posterior.weights, posterior.lost
        if table.transitions is None:
            kept = weights.max(axis=0).reshape(rungs, -1).max(axis=0) > _NEGLIGIBLE
            if lost is not None:
                kept |= lost.max(axis=0) > _NEGLIGIBLE
                lost = lost[:, kept]
            states = np.tile(kept, rungs)
            small, weights = of_paths(table, states), np.compress(states, weights, axis=1)
            if zoom is None and table.lives is not None:
                prior = table.lives[:paths], table.weights[:paths]
        now = updater.index(updater.today)
        life = self.builder.life(self.model, small, now)
        past = (updater.times[:now], small.sizes[:, :now]) if table.transitions is None else None
        block = Resolved(life, weights, level, 0.0, past)
        batch = Batch(tuple(spells), block, lost, posterior.log_evidence, prior)
        probed, scale = self._probe(life, weights, posterior, spells)
        squares = np.vecdot(weights, weights)
        enough = weights.sum(axis=1) ** 2 >= _LEAST_NODES * squares
        rim = np.tile(table.weights[:paths][kept] < _RIM, rungs)
        inside = (weights @ rim.astype(float) < 1e-3) & (posterior.log_evidence > IMPOSSIBLE / 2)
        resolved = (enough & inside) | (zoom is not None or table.transitions is not None)
        return _Attempt(
            batch, probed, scale, resolved, table.exact, table.failing.size, len(table.weights)
        )

    def _probe(
        self, life: Life, weights: Array, posterior: Posterior, spells: list[Spell]
    ) -> tuple[Array, Array]:
        """By row: yearly failures and all repairs under some plans, and the scale of each."""
        resolver, steps = self.builder.resolver, len(life.table.failing)
        picked = np.linspace(0, len(resolver.looks) - 1, _PROBED_LOOKS).round().astype(int)
        looks = [resolver.looks[index] for index in np.unique(picked) if resolver.looks]
        period, year = max(steps // 4, 1), resolver.steps_a_year
        values, scales = [], []
        for look in (None, *looks):
            members = Members(life, weights, moving=False)
            repairs = np.zeros(len(weights))
            for step in range(steps):
                if look and (step + 1) % period == 0:
                    repairs += members.weigh(life.effect(look).yields[step, REPAIRS])
                    members.keep(life.effect(look).unrepaired[step])
                members.advance(step)
            failed = np.add.reduceat(members.failures(), np.arange(0, steps, year), axis=1)
            values += [failed, repairs[:, None]]
            scales += [np.maximum(failed, resolver.floor), np.maximum(repairs[:, None], 3e-3) / 2]
        # The future of a spell that ended is of no interest; what it says of the others is.
        current = np.array([not spell.ended for spell in spells])[:, None]
        evidence = np.maximum(posterior.log_evidence, -1e9)[:, None]
        return (
            np.hstack([np.hstack(values) * current, evidence]),
            np.hstack([*scales, np.ones_like(evidence)]),
        )


def _last_reading(spell: Spell) -> Seen | None:
    return next((each for each in reversed(spell.seen) if each.size is not None), None)
