"""Tables whose paths all lie where findings put a member, or several like members.

Readings leave a thin ridge or a speck of the prior, which falls between a plain table's nodes.
Here each line finds its own stretch of the ridge. Cells are of equal length in standard deviations
of whatever changes fastest: a draw, a reading, or the margin to failure.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.deterioration.model import Values
from hullwise.deterioration.paths import NEVER, Family, PathModel, Paths
from hullwise.deterioration.table import Request, Table
from hullwise.probability.quadrature import Nodes, cell_nodes, crossings
from hullwise.probability.windows import DEPTH, FARTHEST, along_lines, box, lines_in

_CUT_AGES = 48
_MARGIN_AGES = 6  # at which the margin to failure sets the length of cells
_CLEAR = 5.0  # a margin, as a normal score, beyond which it no longer matters
_PROBES = 25
_HALVINGS = 7
_LONGEST = 3.0  # between two probes
_MATTERS = 16.0  # of log density below the peak
_NUDGE = 1e-5
_BULK = 7.0  # of log density below the peak: the members whose repairs count
_BULK_PACE = 4.0  # in that bulk, a unit of score is at least this long
_RIM = 3.0  # of log density, inside the edge of a table
_ORDERS = (3, 3, 4, 4, 4, 5, 5)  # nodes in a cell, by level
_MOST_CELLS = 300  # on a line, and across


@dataclass(frozen=True)
class Evidence:
    """What is known of the paths at `ages`, from their sizes [damage, age, path]."""

    ages: Array
    end: float
    """The age at the horizon."""
    log_likelihood: Callable[[Array, Array], Array]
    """By path. It is also given the log of the survival, [age, path]."""
    readings: Callable[[Array], Array]
    """[reading, path]: what would be read, in units of its error."""
    pace: float = 1.0
    """The least length of a unit of score."""


class Zoom:
    def __init__(self, model: PathModel, evidence: Evidence) -> None:
        self.model = model
        self._ridges = [_Ridge(model, family, evidence) for family in model.likely_families]

    def table(self, request: Request) -> tuple[Table, BoolArray]:
        """A table whose weights add up to less than 1, and which of its paths lie at its rim."""
        parts, rims = zip(*(ridge.paths(request) for ridge in self._ridges), strict=True)
        return self.model.table_of(parts, request.ages), np.concatenate(rims)


def _grown(model: PathModel, values: Values, ages: Array) -> tuple[Array, Array]:
    """Sizes and log survival, also where a path fixes the life."""
    sizes, log_survival = model.grown(values, ages)
    if log_survival is None:
        alive = model.nominal_life(values) - 1e-9 > ages[:, None]
        log_survival = np.broadcast_to(np.where(alive, 0.0, -np.inf), sizes.shape[1:])
    return sizes, np.where(ages[:, None] > 0, log_survival, 0.0)


class _Ridge:
    """One family. Lines run along its first random variable; `across` is [line, other variable]."""

    def __init__(self, model: PathModel, family: Family, evidence: Evidence) -> None:
        self.model, self.family, self.evidence = model, family, evidence
        self.random = family.random
        self.others = len(self.random) - 1
        self.starts_large, self.abrupt = model.jumps(family)
        if self.others > 0:
            self.corners = box(lambda across: self._windows(across)[2], self.others)
        if self.others == 1:
            self.probes = self._probes()

    def _values(self, along: Array, across: Array) -> Values:
        scores = (along, *np.moveaxis(across, -1, 0))
        return self.family.values(dict(zip(self.random, scores, strict=False)))

    def _age_at(self, along: Array, across: Array, size: float | None = None) -> Array:
        """The age at which each path passes `size`, or else its nominal life."""
        values = self._values(along, across)
        age = self.model.nominal_life(values) if size is None else self.model.age_at(values, size)
        shape = np.broadcast_shapes(along.shape, across.shape[:-1])
        return np.broadcast_to(np.minimum(age, NEVER), shape)

    def _on_lines(self, grid: Array, across: Array) -> Values:
        return self._values(grid.ravel(), np.repeat(across, grid.shape[1], axis=0))

    def _log_density(self, grid: Array, across: Array) -> Array:
        """At scores [line, point], up to a constant."""
        grown = _grown(self.model, self._on_lines(grid, across), self.evidence.ages)
        squares = grid**2 + (across**2).sum(axis=1, keepdims=True)
        return np.asarray(self.evidence.log_likelihood(*grown).reshape(grid.shape) - squares / 2)

    def _windows(self, across: Array) -> tuple[Array, Array, Array]:
        return along_lines(lambda grid: self._log_density(grid, across), len(across))

    def _probes(self) -> tuple[Array, Array, Array]:
        """Scores across, the ridge's score along at each, and the lengths between them."""
        new = np.linspace(self.corners[0, 0], self.corners[1, 0], _PROBES)
        found = []
        for _ in range(_HALVINGS):
            windows, crest, mass = self._windows(new[:, None])
            grid = np.linspace(windows[0], windows[1], _PROBES, axis=1)
            along, across = self._slopes(grid, new[:, None], (_NUDGE, 0), (0, _NUDGE))
            # A line takes up the part of a change that a move along it would undo.
            undone = (along * across).sum(axis=0) ** 2 / (along**2).sum(axis=0)
            pace = np.sqrt(self.evidence.pace**2 + np.maximum((across**2).sum(axis=0) - undone, 0))
            found.append((new, crest, mass, pace, self._log_density(grid, new[:, None])))
            joined = [np.concatenate(each) for each in zip(*found, strict=True)]
            probes, crest, mass, pace, density = (x[np.argsort(joined[0])] for x in joined)
            pace = np.where(density > density.max() - _MATTERS, pace, 1).max(axis=1)
            score = np.sqrt(2 * np.minimum(mass.max() - mass, DEPTH))
            lengths = np.maximum(pace[:-1], pace[1:]) * np.diff(probes)
            lengths = np.maximum(lengths, np.abs(np.diff(score)))
            long = lengths > max(_LONGEST, lengths.sum() / _MOST_CELLS)
            if not len(new := ((probes[:-1] + probes[1:]) / 2)[long]):
                break
        return probes, crest, lengths

    def _slopes(self, grid: Array, across: Array, *nudges: tuple[float, float]) -> list[Array]:
        """For each nudge along and across: how fast all that matters moves, [what, line, point]."""
        evidence = self.evidence
        later = np.linspace(evidence.ages[-1], evidence.end, _MARGIN_AGES + 1)[1:]

        def state(along: float, aside: float) -> tuple[Array, Array]:
            values = self._on_lines(grid + along, across + aside)
            readings = evidence.readings(_grown(self.model, values, evidence.ages)[0])
            known = np.vstack([(grid.ravel() + along) * evidence.pace, readings])
            if self.abrupt:  # the cuts then do this
                return known, known[:0]
            return known, np.clip(ndtri_exp(_grown(self.model, values, later)[1]), -2, _CLEAR)

        known, margins = state(0, 0)
        # The margins at several ages are one quantity, which must not count several times.
        active = np.maximum(((margins > -2) & (margins < _CLEAR)).sum(axis=0), 1)
        moved = [state(*nudge) for nudge in nudges]
        return [
            np.vstack([k - known, (m - margins) / np.sqrt(active)]).reshape(-1, *grid.shape)
            / _NUDGE
            for k, m in moved
        ]

    def _cut_at(self, request: Request) -> dict[float, Array]:
        """By size, the ages at which passing it is abrupt, or at least a kink."""
        ages = request.ages[1:]
        ages = ages[::-1][:: -(-len(ages) // (_CUT_AGES * (1 + request.level // 3)))]
        past = self.evidence.ages
        cuts = {0.0: ages if self.starts_large else past[np.diff(past, append=np.inf) > 0.25]}
        cuts |= dict.fromkeys(request.breaks, ages)
        return cuts | ({self.model.damages[0].critical_size: ages} if self.abrupt else {})

    def _across(self, request: Request) -> tuple[Array, Array]:
        """The lines and their chances."""
        if self.others < 1:
            return np.zeros((1, 0)), np.ones(1)
        if self.others > 1:
            return lines_in(self.corners, 6 + request.level)
        (probes, crest, lengths), order = self.probes, _ORDERS[request.level]
        cuts = [_even_cuts(probes[None], lengths[None], request.level, order)[0]]
        cuts += [self._passes(probes, crest, *each) for each in self._cut_at(request).items()]
        nodes = _nodes_within(self.corners, np.concatenate(cuts)[None], order)
        return nodes.score[:, None], nodes.weight

    def _passes(self, probes: Array, crest: Array, size: float, ages: Array) -> Array:
        """The scores across at which the crest of the ridge has `size` at one of the `ages`.

        On a thin ridge, outcomes jump there from one line to the next.
        """
        for refinement in range(3):
            over = self._age_at(crest, probes[:, None], size)[:, None] - ages
            at, age = np.nonzero((over[:-1] > 0) != (over[1:] > 0))
            share = over[at, age] / (over[at, age] - over[at + 1, age])
            found = probes[at] + share * np.diff(probes)[at]
            if refinement == 2 or not len(found) or not size:
                break
            crest = np.append(crest, self._windows(found[:, None])[1])
            probes, order = np.unique(np.append(probes, found), return_index=True)
            crest = crest[order]
        return np.asarray(found)

    def paths(self, request: Request) -> tuple[Paths, BoolArray]:
        """With those that lie at the rim."""
        if not self.random:
            point = np.zeros(1), np.zeros((1, 0))
            chance, life = np.array([self.family.probability]), self._age_at(*point)
            return Paths(self._values(*point), chance, np.stack([life, life])), chance < 0
        across, chances = self._across(request)
        windows = self._windows(across)[0]
        low, width = windows[0], windows[1] - windows[0]
        grid = np.linspace(windows[0], windows[1], _PROBES, axis=1)
        density = self._log_density(grid, across)
        pace = np.linalg.norm(self._slopes(grid, across, (_NUDGE, 0))[0], axis=0)
        pace = np.maximum(pace, np.where(density > density.max() - _BULK, _BULK_PACE, 1))
        lengths = np.maximum((pace[:, :-1] + pace[:, 1:]) / 2 * np.diff(grid), 8 / _PROBES)
        # A net has so many lines that their errors cancel.
        level, order = (2, 2) if self.others > 1 else (request.level, _ORDERS[request.level])
        cuts = [_even_cuts(grid, lengths, level, order)]
        for size, ages in self._cut_at(request).items():

            def age_at(line: IntArray, place: Array, size: float = size) -> Array:
                return self._age_at(low[line] + width[line] * (place + 1) / 2, across[line], size)

            places = crossings(age_at, len(across), ages, 1.0)
            cuts.append(low[:, None] + width[:, None] * (places + 1) / 2)
        nodes = _nodes_within(windows, np.hstack(cuts), order)
        density = self._log_density(nodes.score[:, None], across[nodes.line])[:, 0]
        depth = density.max() - density
        # Those that have failed stay: a node stands for a span of lives, which may reach further.
        kept = (depth < DEPTH) | (depth > 1e20)
        nodes = Nodes(**{key: each[kept] for key, each in vars(nodes).items()})
        at = across[nodes.line]
        paths = Paths(
            self._values(nodes.score, at),
            self.family.probability * chances[nodes.line] * nodes.weight,
            np.stack([self._age_at(edge, at) for edge in (nodes.low, nodes.high)]),
        )
        return paths, np.abs(depth[kept] - DEPTH) < _RIM


def _even_cuts(scores: Array, lengths: Array, level: int, order: int) -> Array:
    """[line, cut]: cells of equal length, from the `lengths` between `scores`. NaN for no cut."""
    cell = order / (0.6 * math.sqrt(2) ** level)
    along = np.pad(np.cumsum(lengths, axis=1), ((0, 0), (1, 0)))
    counts = np.minimum(np.ceil(along[:, -1] / cell), _MOST_CELLS).astype(int)
    cuts = np.full((len(scores), counts.max() + 1), np.nan)
    for line, count in enumerate(counts):
        marks = np.arange(count + 1) * (along[line, -1] / count)
        cuts[line, : count + 1] = np.interp(marks, along[line], scores[line])
    return cuts


def _nodes_within(windows: Array, cuts: Array, order: int) -> Nodes:
    """Gauss nodes between the `cuts` [line, cut] that lie in each line's window [2, line]."""
    nodes = cell_nodes(cuts, np.full(len(cuts), FARTHEST + 1), density=0.0, least=order)
    inside = (nodes.score > windows[0, nodes.line]) & (nodes.score < windows[1, nodes.line])
    return Nodes(**{key: each[inside] for key, each in vars(nodes).items()})
