"""Tables whose paths all lie where one member's findings put it.

Sharp readings leave a thin ridge or a speck of the prior, which falls between a plain table's
nodes. Here each line finds its own stretch of the ridge, and the lines crowd where the mass is.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.deterioration.model import Values
from hullwise.deterioration.paths import Family, PathModel
from hullwise.deterioration.table import Request, Table
from hullwise.probability.quadrature import Nodes, cell_nodes, crossings
from hullwise.probability.windows import DEPTH, FARTHEST, along_lines, box, lines_in

LogLikelihood = Callable[[Array, Array], Array]
"""By path, from its sizes [damage, age, path] and the log of its survival [age, path]."""

_NEVER = 1e9  # years
_CUT_AGES = 48
_CELLS_ALONG = 8
_PROBES = 17
_HALVINGS = 7
_STEEP = 2.5  # a change of log mass between two probes that calls for one more
_ORDERS = (2, 3, 4, 5, 7, 9, 12)  # nodes in a cell, by level


class Zoom:
    """`log_likelihood` is given the paths at `ages`. The weights of a table add up to under 1."""

    def __init__(self, model: PathModel, ages: Array, log_likelihood: LogLikelihood) -> None:
        self.model = model
        families = [family for family in model.families() if family.probability > 0]
        self._ridges = [_Ridge(model, each, ages[:, None], log_likelihood) for each in families]

    def table(self, request: Request) -> Table:
        parts = [ridge.paths(request) for ridge in self._ridges]
        values = {key: np.concatenate([p.values[key] for p in parts]) for key in parts[0].values}
        span = np.concatenate([part.life_span for part in parts], axis=1)
        sizes, log_survival = _grown(self.model, values, request.ages[:, None], span)
        change = np.minimum(np.diff(np.maximum(log_survival, -1e6), axis=0), 0)
        return Table(
            ages=request.ages,
            weights=np.concatenate([part.weights for part in parts]),
            sizes=sizes,
            failing=-np.expm1(change),
            surviving=np.exp(change),
            lives=np.broadcast_to(self.model.nominal_life(values), span.shape[1:]),
        )


def _grown(model: PathModel, values: Values, ages: Array, span: Array) -> tuple[Array, Array]:
    """Sizes and log survival. Where a path fixes the life, it ends evenly over `span` [2, path]."""
    shape = len(ages), span.shape[1]
    sizes = np.stack([np.broadcast_to(size, shape) for size in model.sizes(values, ages)])
    log_survival = model.log_survival(values, ages, sizes)
    if log_survival is None:
        early, late = span.min(axis=0), span.max(axis=0)
        alive = np.clip((late - 1e-9 - ages) / np.maximum(late - early - 2e-9, 1e-12), 0, 1)
        with np.errstate(divide="ignore"):
            log_survival = np.log(alive)
    return sizes, np.where(ages > 0, log_survival, 0.0)


@dataclass(frozen=True)
class _Paths:
    values: Values
    weights: Array
    life_span: Array


class _Ridge:
    """One family. Lines run along its first random variable; `across` is [line, other variable]."""

    def __init__(
        self, model: PathModel, family: Family, ages: Array, log_likelihood: LogLikelihood
    ) -> None:
        self.model, self.family, self.ages = model, family, ages
        self.log_likelihood = log_likelihood
        self.random = [name for name, each in family.variables.items() if not each.is_constant]
        self.others = len(self.random) - 1
        if self.others > 0:
            self.corners = box(lambda across: self._windows(across)[2], self.others)
        if self.others == 1:
            self.probes, self.crest = self._probes()

    def _values(self, along: Array, across: Array) -> Values:
        scores = dict(zip(self.random, (along, *np.moveaxis(across, -1, 0)), strict=False))
        variables = self.family.variables
        values = [each.from_normal(scores.get(name, [0.0])) for name, each in variables.items()]
        return dict(zip(variables, np.broadcast_arrays(*values), strict=True))

    def _age_at(self, along: Array, across: Array, size: float | None = None) -> Array:
        """The age at which each path passes `size`, or else its nominal life."""
        values = self._values(along, across)
        age = self.model.nominal_life(values) if size is None else self.model.age_at(values, size)
        shape = np.broadcast_shapes(along.shape, across.shape[:-1])
        return np.broadcast_to(np.minimum(age, _NEVER), shape)

    def _windows(self, across: Array) -> tuple[Array, Array, Array]:
        def log_density(grid: Array) -> Array:
            values = self._values(grid.ravel(), np.repeat(across, grid.shape[1], axis=0))
            life = np.broadcast_to(self.model.nominal_life(values), (1, grid.size))
            grown = _grown(self.model, values, self.ages, np.minimum(life, _NEVER))
            return self.log_likelihood(*grown).reshape(grid.shape) - grid**2 / 2

        windows, means, log_mass = along_lines(log_density, len(across))
        return windows, means, log_mass - (across**2).sum(axis=1) / 2

    def _probes(self) -> tuple[Array, Array]:
        """Scores across, close where the mass changes fast, and the ridge's score along at each."""
        probes, crest, mass = np.zeros((3, 0))
        new = np.linspace(self.corners[0, 0], self.corners[1, 0], _PROBES)
        for _ in range(_HALVINGS):
            _, means, log_mass = self._windows(new[:, None])
            joined = np.hstack([[probes, crest, mass], [new, means, log_mass]])
            probes, crest, mass = joined[:, np.argsort(joined[0])]
            depth = mass.max() - np.maximum(mass[:-1], mass[1:])
            steep = (np.abs(np.diff(mass)) > _STEEP + depth / 2) & (depth < DEPTH / 1.5)
            if not len(new := ((probes[:-1] + probes[1:]) / 2)[steep]):
                break
        return probes, crest

    def _across(self, level: int, sizes: list[float], ages: Array) -> tuple[Array, Array]:
        """The lines and their chances."""
        if self.others < 1:
            return np.zeros((1, 0)), np.ones(1)
        if self.others > 1:
            return lines_in(self.corners, 6 + level)
        # On a thin ridge, the step in which a size is passed changes from one line to the next.
        cuts = [self.probes]
        for size in sizes:
            over = self._age_at(self.crest, self.probes[:, None], size)[:, None] - ages
            at, age = np.nonzero((over[:-1] > 0) != (over[1:] > 0))
            share = over[at, age] / (over[at, age] - over[at + 1, age])
            cuts.append(self.probes[at] + share * np.diff(self.probes)[at])
        nodes = _nodes_within(self.corners, np.concatenate(cuts)[None], _ORDERS[level] - 1)
        return nodes.score[:, None], nodes.weight

    def paths(self, request: Request) -> _Paths:
        if not self.random:
            point = np.zeros(1), np.zeros((1, 0))
            chance = np.array([self.family.probability])
            return _Paths(self._values(*point), chance, np.stack([self._age_at(*point)] * 2))
        ages = request.ages[1:]
        ages = ages[::-1][:: -(-len(ages) // (_CUT_AGES * (1 + request.level // 3)))]
        sizes = sorted({0.0, self.model.damages[0].critical_size, *request.breaks})
        across, chances = self._across(request.level, sizes, ages)
        windows = self._windows(across)[0]
        low, width = windows[0], windows[1] - windows[0]
        cuts = [np.linspace(windows[0], windows[1], _CELLS_ALONG + 1, axis=1)]
        for size in sizes:

            def age_at(line: IntArray, place: Array, size: float = size) -> Array:
                return self._age_at(low[line] + width[line] * (place + 1) / 2, across[line], size)

            places = crossings(age_at, len(across), ages, 1.0)
            cuts.append(low[:, None] + width[:, None] * (places + 1) / 2)
        nodes = _nodes_within(windows, np.hstack(cuts), _ORDERS[request.level])
        at = across[nodes.line]
        return _Paths(
            self._values(nodes.score, at),
            self.family.probability * chances[nodes.line] * nodes.weight,
            np.stack([self._age_at(edge, at) for edge in (nodes.low, nodes.high)]),
        )


def _nodes_within(windows: Array, cuts: Array, order: int) -> Nodes:
    """Gauss nodes between the `cuts` [line, cut] that lie in each line's window [2, line]."""
    nodes = cell_nodes(cuts, np.full(len(cuts), FARTHEST + 1), density=0.0, least=order)
    inside = (nodes.score > windows[0, nodes.line]) & (nodes.score < windows[1, nodes.line])
    return Nodes(**{key: each[inside] for key, each in vars(nodes).items()})
