"""Models in which a member's draws fix its whole growth path, and their quadrature.

Failure is a step function of the draws, so a plain grid converges slowly. Here the variable that
decides failure runs along lines, which are cut wherever failure, or a size that matters to an
inspection, moves into another step. Between the cuts all is smooth, and a few Gauss nodes do.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array, IntArray
from hullwise.deterioration.model import Deterioration, Values
from hullwise.deterioration.table import Request, Table
from hullwise.probability.marginals import Marginal
from hullwise.probability.quadrature import cell_nodes, crossings
from hullwise.probability.sobol import sobol_net

_REACH = 7.2  # in normal scores: about 1e-12 of the members lie further out
_FIXED_CUTS = np.arange(-6.0, 6.1, 1.5)
_LEAST_ALONG = (2, 3, 4, 5, 5, 5, 6)  # nodes in a cell, by level
_LEAST_ACROSS = (1, 2, 3, 4, 6, 10, 16)
_CUT_AGES = 64
_BEYOND = np.array([1.08, 1.2, 1.4, 1.8, 2.6, 4.5])
_RANKING_LEVEL, _RANKING_PATHS = 4, 250_000
_SPREAD_POWER = 12
_GOLDEN = (5**0.5 - 1) / 2
NEVER = 1e9
"""years"""


@dataclass(frozen=True)
class Family:
    """Members whose variables are independent. Size is monotone in each, at every age."""

    probability: float
    variables: dict[str, Marginal]
    """The one that most decides failure comes first."""

    @property
    def random(self) -> list[str]:
        return [name for name, each in self.variables.items() if not each.is_constant]

    def values(self, scores: dict[str, Array]) -> Values:
        """The draws at these scores, and at the median of each variable that is not named."""
        values = [v.from_normal(scores.get(name, [0.0])) for name, v in self.variables.items()]
        return dict(zip(self.variables, np.broadcast_arrays(*values), strict=True))


@dataclass(frozen=True)
class Paths:
    """Quadrature nodes. Each stands for the lives between the two rows of `life_span`."""

    values: Values
    weights: Array
    life_span: Array


class PathModel(Deterioration):
    """A model that gives `families`, `sizes` and `age_at`, and gets its table from them."""

    @abstractmethod
    def families(self) -> list[Family]: ...

    @abstractmethod
    def age_at(self, values: Values, size: float) -> Array:
        """The age at which the first damage passes `size`. For 0, the age at which it starts."""

    def log_survival(self, values: Values, ages: Array, sizes: Array) -> Array | None:
        """[age, path], where a path does not fix the life. None: it fails at the critical size."""
        return None

    def nominal_life(self, values: Values) -> Array:
        return self.age_at(values, self.damages[0].critical_size)

    @property
    def has_paths(self) -> bool:
        return True

    def table(self, request: Request) -> Table:
        families = self.likely_families
        lines = [_Lines(self, family, request) for family in families]
        parts = [each.spread() if request.evenly else each.paths() for each in lines]
        exact = request.evenly or not any(family.random for family in families)
        return replace(self.table_of(parts, request.ages), exact=exact)

    @property
    def likely_families(self) -> list[Family]:
        return [family for family in self.families() if family.probability > 0]

    def table_of(self, parts: Sequence[Paths], ages: Array) -> Table:
        values = {key: np.concatenate([p.values[key] for p in parts]) for key in parts[0].values}
        sizes, log_survival = self.grown(values, ages)
        if log_survival is None:
            span = np.concatenate([part.life_span for part in parts], axis=1)
            failing, surviving = _steps_of_spans(span, ages[:, None])
        else:
            failing, surviving = _steps_of_survival(log_survival)
        return Table(
            ages=ages,
            weights=np.concatenate([part.weights for part in parts]),
            sizes=sizes,
            failing=failing,
            surviving=surviving,
            lives=np.broadcast_to(self.nominal_life(values), sizes.shape[2:]),
        )

    def grown(self, values: Values, ages: Array) -> tuple[Array, Array | None]:
        """The sizes [damage, age, path], and `log_survival`."""
        shape = len(ages), len(next(iter(values.values())))
        sizes = np.stack([np.broadcast_to(s, shape) for s in self.sizes(values, ages[:, None])])
        return sizes, self.log_survival(values, ages[:, None], sizes)

    def jumps(self, family: Family) -> tuple[bool, bool]:
        """Whether damage starts at a size that counts, and whether a path fixes the life."""
        median = family.values({})
        sizes, log_survival = self.grown(median, np.minimum(self.age_at(median, 0), NEVER) + 1e-7)
        return sizes[0].max() > 1e-3 * self.damages[0].critical_size, log_survival is None

    def ranking(self, horizon: float) -> tuple[Array, Array]:
        """Nominal lives and their weights, dense enough to rank any life within 0.005 sd.

        A table's do not: its lines are all cut at the same ages, so their lives come in clusters.
        """
        request = Request(np.linspace(0, horizon, 13), _RANKING_LEVEL)
        parts = [_Lines(self, family, request).ranking() for family in self.likely_families]
        lives, weights = map(np.concatenate, zip(*parts, strict=True))
        return lives, weights


def _steps_of_spans(span: Array, ages: Array) -> tuple[Array, Array]:
    """A node's members fail evenly over its span of lives, which lies in one step if it was cut."""
    early, late = span.min(axis=0), span.max(axis=0)
    alive = np.clip((late - 1e-9 - ages) / np.maximum(late - early - 2e-9, 1e-12), 0, 1)
    alive[0] = 1  # one that is past its critical size when new fails in its first step
    surviving = alive[1:] / np.maximum(alive[:-1], 1e-300)
    return 1 - surviving, surviving


def _steps_of_survival(log_survival: Array) -> tuple[Array, Array]:
    bounded = np.maximum(log_survival, -1e6)
    bounded[0] = 0
    change = np.minimum(np.diff(bounded, axis=0), 0)
    return -np.expm1(change), np.exp(change)


class _Lines:
    """The quadrature of one family: lines along one variable, placed across the others."""

    def __init__(self, model: PathModel, family: Family, request: Request) -> None:
        self.model, self.family, self.request = model, family, request
        self.variables, self.random = family.variables, family.random
        self.cut_ages = _thinned(request.ages[1:], _CUT_AGES * (1 + request.level // 3))
        self.density = 1.4 * 1.5**request.level
        self.critical = model.damages[0].critical_size
        self.cut_at, self.density_along = self._resolution()

    def _resolution(self) -> tuple[dict[float, Array], float]:
        """The ages to cut at, by size, and the density of nodes along the lines.

        What changes abruptly is cut at every age. What changes fast gets a few cuts and more nodes.
        """
        ages = self.cut_ages
        few = ages[::-1][:: -(-len(ages) // round(6 * 1.5**self.request.level))][::-1]
        starts_large, abrupt = self.model.jumps(self.family)
        failure = ages if abrupt or self.request.level > 2 else few
        cuts = {0.0: ages if starts_large else few} | dict.fromkeys(self.request.bends, few)
        cuts |= dict.fromkeys(self.request.breaks, ages)
        # Members that outlive the horizon are still found and repaired, by their size.
        cuts[self.critical] = np.append(failure, ages[-1] * _BEYOND) if abrupt else failure
        return cuts, self.density * (1 if abrupt else 4)

    def paths(self) -> Paths:
        if not self.random:
            values = self.family.values({})
            life = self._life({})
            return Paths(values, np.array([self.family.probability]), np.stack([life, life]))
        along = self._deciding_variable()
        across, line_weights = self._across([name for name in self.random if name != along])
        lines = len(line_weights)
        cuts = [np.tile(self._fixed_cuts(along), (lines, 1))]
        cuts += [self._cuts(along, across, lines, *each) for each in self.cut_at.items()]
        used = sum((score**2 for score in across.values()), np.zeros(lines))
        nodes = cell_nodes(
            np.concatenate(cuts, axis=1),
            np.sqrt(np.maximum(_REACH**2 - used, 2.0)),
            density=self.density_along,
            least=_LEAST_ALONG[self.request.level // (1 + 2 * self.request.certain)],
        )
        at = {name: score[nodes.line] for name, score in across.items()}
        return Paths(
            self.family.values(at | {along: nodes.score}),
            self.family.probability * line_weights[nodes.line] * nodes.weight,
            np.stack([self._life(at | {along: edge}) for edge in (nodes.low, nodes.high)]),
        )

    def spread(self) -> Paths:
        """Lines have a few places across, so their sizes come in clusters. A net's do not."""
        if not self.random:
            return self.paths()
        scores, weights = _net(self.random, _SPREAD_POWER, widening=1.0)
        life = self._life(scores)
        chances = self.family.probability * weights
        return Paths(self.family.values(scores), chances, np.stack([life, life]))

    def ranking(self) -> tuple[Array, Array]:
        """Even steps along each line, which are staggered from one line to the next."""
        scores: dict[str, Array] = {}
        weights = np.ones(1)
        if self.random:
            along = self._deciding_variable()
            across, chances = self._across([name for name in self.random if name != along])
            points = max(_RANKING_PATHS // max(len(chances), 10), 100)
            places = np.arange(points) + (np.arange(len(chances))[:, None] * _GOLDEN + 0.5) % 1
            score = _REACH * (2 * places / points - 1)
            density = np.exp(-(score**2) / 2)
            weights = (chances[:, None] * density / density.sum(axis=1, keepdims=True)).ravel()
            scores = {name: np.repeat(each, points) for name, each in across.items()}
            scores[along] = score.ravel()
        lives = self.model.nominal_life(self.family.values(scores))
        return np.broadcast_to(lives, weights.shape), self.family.probability * weights

    def _age_at(self, scores: dict[str, Array], size: float) -> Array:
        values = {n: v.from_normal(scores.get(n, [0.0])) for n, v in self.variables.items()}
        return np.minimum(self.model.age_at(values, size), NEVER)

    def _life(self, scores: dict[str, Array]) -> Array:
        return np.minimum(self.model.nominal_life(self.family.values(scores)), NEVER)

    def _deciding_variable(self) -> str:
        """The first, unless it hardly moves the lives that end within the horizon."""
        if len(self.random) == 1:
            return self.random[0]
        both_ways = np.array([-1.0, 1.0])
        worse = {n: -np.sign(np.diff(self._life({n: both_ways}))[0]) for n in self.random}
        distance = np.linspace(-1, 4, 21)
        lives = self._life({name: sign * distance for name, sign in worse.items()})
        best = distance[np.argmin(np.abs(lives - 0.7 * self.request.ages[-1]))]
        point = {name: np.array([sign * best]) for name, sign in worse.items()}
        spread = {n: np.ptp(self._life(point | {n: point[n] + both_ways})) for n in self.random}
        first, widest = self.random[0], max(self.random, key=lambda name: spread[name])
        step = self.cut_ages[-1] / len(self.cut_ages)
        return widest if spread[first] < min(0.3 * spread[widest], 2 * step) else first

    def _fixed_cuts(self, name: str) -> Array:
        # A negative draw counts as 0, which puts a kink there.
        return np.append(_FIXED_CUTS, self.variables[name].to_normal(0.0))

    def _cuts(
        self, name: str, others: dict[str, Array], lines: int, size: float, ages: Array
    ) -> Array:
        def age_at(line: IntArray, score: Array) -> Array:
            at = {other: scores[line] for other, scores in others.items()}
            return self._age_at(at | {name: score}, size)

        return crossings(age_at, lines, ages, _REACH)

    def _across(self, names: list[str]) -> tuple[dict[str, Array], Array]:
        """The scores and the weight of each line."""
        if len(names) > 2:
            return _net(names, 6 + self.request.level, widening=1.5)  # too many for a grid
        scores: dict[str, Array] = {}
        weights = np.ones(1)
        level = self.request.level if len(names) == 1 else self.request.level // 2
        density = self.density ** (1 if len(names) == 1 else 0.6)
        finer = np.zeros(0)
        # What fails in spite of a sure inspection runs from unseen to critical between two of them.
        # Those paths lie in narrow bands across the lines, and so does what coarse levels miss.
        doublings = level if self.request.certain else level - 3
        if len(names) == 1 and doublings >= 0:
            density, finer = 6 * 2**doublings, np.arange(-6.0, 6.1, 1.5 / 2**doublings)
        for name in names:
            cuts = [finer, self._fixed_cuts(name), self._cuts(name, {}, 1, 0, self.cut_at[0])[0]]
            cuts += [
                self._cuts(name, {}, 1, size, np.array([1e-9]))[0] for size in self.cut_at if size
            ]
            nodes = cell_nodes(
                np.concatenate(cuts)[None],
                np.array([_REACH]),
                density=density,
                least=_LEAST_ACROSS[level],
            )
            scores = {other: np.repeat(old, len(nodes.score)) for other, old in scores.items()}
            scores[name] = np.tile(nodes.score, len(weights))
            weights = np.outer(weights, nodes.weight).ravel()
        kept = weights > 1e-13
        return {name: score[kept] for name, score in scores.items()}, weights[kept]


def _net(names: list[str], power: int, *, widening: float) -> tuple[dict[str, Array], Array]:
    """The scores and weights of a Sobol net of 2^power points, widened to reach the tails."""
    scores = widening * ndtri(sobol_net(len(names), power))
    weights = np.exp(-0.5 * (1 - widening**-2) * (scores**2).sum(axis=1))
    return dict(zip(names, scores.T, strict=True)), weights / weights.sum()


def _thinned(ages: Array, most: int) -> Array:
    """On a fine grid, cut at the first ages, where failure climbs fastest, and at every nth."""
    if len(ages) <= most:
        return ages
    stride = -(-len(ages) // most)
    return np.unique(np.concatenate([ages[: 2 * stride], ages[::-1][::stride]]))
