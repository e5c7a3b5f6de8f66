"""Finds tables on which the posterior of every spell is accurate.

Spells with like dates and readings share a table. Each is accepted once a finer table no longer
moves its own risk. One that the shared tables do not resolve gets a table zoomed in on it.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.paths import PathModel
from hullwise.deterioration.table import FINEST_LEVEL, Request, Table
from hullwise.deterioration.zoom import Zoom
from hullwise.inspection.methods import Method
from hullwise.inspection.outcomes import edges
from hullwise.inspection.repairs import Repair
from hullwise.lifecycle.evidence import evidence_of, groups, last_reading
from hullwise.lifecycle.life import REPAIRS, Life, Members, of_paths, with_rises
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.posterior import IMPOSSIBLE, Posterior, Updater
from hullwise.lifecycle.records import Spell
from hullwise.lifecycle.resolution import TOLERANCE, Resolved, doubted

COLLAPSED = np.inf
"""The `change` of a block in which too few nodes carry some posterior."""

_PAST_TIMES = 11  # at which a forecast shows how the damage has grown
_LEAST_NODES = 6.0  # effective ones, 1 / Σ weight²
_STRONG = 0.7  # of a correlation
_SHARED_LEVELS = 5
_MOST_CELLS = 3_000_000  # ages × states
_MOST_ZOOMED = 1_000_000  # fewer, as each member of a set may come to have its own table
_MOST_WEIGHTS = 12_000_000  # rows × states
_NEGLIGIBLE = 1e-18
_RIM = 1e-12  # the weight of a path at the rim of a table that is not zoomed
_ZOOM_RIM = 1e-6  # the most of a posterior that may lie at the rim of a shared, zoomed table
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
    """The lives and weights of all paths, where the table holds all that may be sound."""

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
    correlation: float = 0.0
    _edges: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def solve(self, spells: Sequence[Spell]) -> Iterator[Batch]:
        for group in groups(spells, self.methods):
            if len(group) > 1 or not self._is_sharp(group[0]):
                group = yield from self._refine(group, shared=True)
            for spell in group:
                yield from self._refine([spell], shared=False)

    @property
    def _zooms(self) -> bool:
        return isinstance(self.model, PathModel) and self.model.has_paths

    def _is_sharp(self, spell: Spell) -> bool:
        """Whether a plain table would be wasted on it. A strong factor acts like a reading."""
        return self._zooms and (self.correlation > _STRONG or last_reading(spell) is not None)

    def updater(self, spells: Sequence[Spell]) -> Updater:
        clock = self.builder.clock
        past = {each.time for spell in spells for each in spell.seen}
        past |= {spell.sound_until for spell in spells}
        if self.model.has_paths:
            past |= set(np.linspace(spells[0].born, clock.age, _PAST_TIMES))
        times = np.unique([spells[0].born, *past, *clock.times])
        times = times[np.append(True, np.diff(times) > 1e-7)]
        return Updater(self.model, self.methods, times, clock.age, self.builder.rises, self.rise)

    def _refine(self, spells: list[Spell], *, shared: bool) -> Generator[Batch, None, list[Spell]]:
        """Yields the spells as they settle, and returns those that need a table of their own."""
        updater, zoom = self.updater(spells), None
        if not shared or self._is_sharp(spells[0]):
            assert isinstance(self.model, PathModel)
            zoom = Zoom(self.model, evidence_of(spells, updater, self.correlation))
        final = not (shared and self._zooms)
        last = FINEST_LEVEL if final else _SHARED_LEVELS
        before, earlier = None, np.zeros(len(spells))
        # From level to level, a zoomed table closes in about twice as fast as a plain one.
        tolerance = TOLERANCE * (2 if zoom else 1)
        for level in range(1 if zoom or self.correlation else 0, last + 1):
            attempt = self._attempt(spells, updater, zoom, level)
            if attempt.exact:
                yield attempt.batch
                return []
            if before is None:
                before = attempt.probed
                continue
            moved = np.max(np.abs(attempt.probed - before) / attempt.scale, axis=1)
            change = doubted(moved, earlier, attempt.batch.block.life.table)
            full = level == last or attempt.cells > (_MOST_ZOOMED if zoom else _MOST_CELLS)
            if shared:  # a table of its own is made to fit
                change = np.where(attempt.resolved, change, COLLAPSED)
            settled = (change <= tolerance) | (final and full)
            if rows := np.flatnonzero(settled).tolist():
                batch = attempt.batch.rows(rows)
                worst = float(change[rows].max())
                yield replace(batch, block=replace(batch.block, change=worst, tolerance=tolerance))
            spells = [spell for spell, done in zip(spells, settled, strict=True) if not done]
            before, earlier = attempt.probed[~settled], moved[~settled]
            hopeless = not final and level > 1 and not attempt.resolved[~settled].any()
            if not spells or full or hopeless:
                break
            if len(spells) > 1 and 2 * len(spells) * attempt.states > _MOST_WEIGHTS:
                half = len(spells) // 2
                first = yield from self._refine(spells[:half], shared=True)
                return first + (yield from self._refine(spells[half:], shared=True))
        return spells

    def plain_table(self, spells: Sequence[Spell], updater: Updater, level: int) -> Table:
        return with_rises(
            self.model.table(self._request(spells, updater, level)), self.builder.rises
        )

    def _request(self, spells: Sequence[Spell], updater: Updater, level: int) -> Request:
        ages = updater.times - updater.times[0]
        request = self.builder.resolver.request(self.model, ages, level)
        breaks, bends = set(request.breaks), set(request.bends)
        for name in {each.method for spell in spells for each in spell.seen if each.method}:
            if name not in self._edges:
                self._edges[name] = edges(self.methods[name], _ANY_FIND, self.model)
            breaks |= {size for size, width in self._edges[name] if width <= 0.05 * size}
            bends |= {size for size, width in self._edges[name] if width <= 0.35 * size}
        return replace(request, breaks=tuple(sorted(breaks)), bends=tuple(sorted(bends - breaks)))

    def _table(
        self, spells: Sequence[Spell], updater: Updater, zoom: Zoom | None, level: int
    ) -> tuple[Table, BoolArray]:
        """With the paths that lie at its rim."""
        rises = self.builder.rises
        if zoom is None:
            table = self.plain_table(spells, updater, level)
            return table, table.weights[: len(table.weights) // len(rises)] < _RIM
        # The zoomed cells are short enough for all but the sharpest edges.
        request = replace(self._request(spells, updater, 0), level=level)
        table, rim = zoom.table(request)
        whole = self.model.table(replace(request, level=2)) if len(rises) > 1 else None
        return with_rises(table, rises, whole), rim

    @cached_property
    def _failed_by_today(self) -> float:
        """Of the members as built, without inspection."""
        table = self.model.table(Request(np.array([0.0, self.builder.clock.age]), level=3))
        return float(table.weights @ table.failing[0])

    def _lacking(self, zoomed: Table, spells: list[Spell], updater: Updater) -> float | None:
        """The share of members that a zoomed table leaves out, if those are only failures."""
        if not self.correlation or last_reading(spells[0]) or spells[0].born:
            return None
        failed, sound = self._failed_by_today, zoomed.surviving[: updater.index(updater.today)]
        # The weights of a net add up to 1 too roughly to tell a small share by what they lack.
        lacking = max(failed - float(zoomed.weights @ (1 - sound.prod(axis=0))), 0.0)
        if not all(spell.seen for spell in spells):
            return lacking
        rest = 1 - float(zoomed.weights.sum())
        return max(rest, lacking) if rest <= 1.1 * failed + 1e-5 else None

    def _attempt(
        self, spells: list[Spell], updater: Updater, zoom: Zoom | None, level: int
    ) -> _Attempt:
        table, rim = self._table(spells, updater, zoom, level)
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
            lacking = self._lacking(table, spells, updater) if zoom else None
            if zoom is None and table.lives is not None:
                prior = table.lives[:paths], table.weights[:paths]
            elif table.lives is not None and lacking is not None:
                # Another table's ranks would be a little off, and what many members repeat,
                # such as their survival, would then move the factor.
                own = table.weights[:paths] * (1 - lacking) / table.weights[:paths].sum()
                prior = np.append(-1.0, table.lives[:paths]), np.append(lacking, own)
        now = updater.index(updater.today)
        life = self.builder.life(self.model, small, now)
        past = (updater.times[:now], small.sizes[:, :now]) if table.transitions is None else None
        block = Resolved(life, weights, level, 0.0, past)
        batch = Batch(tuple(spells), block, lost, posterior.log_evidence, prior)
        probed, scale = self._probe(life, weights, posterior, spells)
        squares = np.vecdot(weights, weights)
        enough = zoom is not None or weights.sum(axis=1) ** 2 >= _LEAST_NODES * squares
        outside = weights @ np.tile(rim[kept], rungs).astype(float)
        inside = (outside < (_ZOOM_RIM if zoom else 1e-3)) & (
            posterior.log_evidence > IMPOSSIBLE / 2
        )
        resolved = (enough & inside) | (table.transitions is not None)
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
