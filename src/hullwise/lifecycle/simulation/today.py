"""Draws the members of a set as they may be today, by likelihood weighting of raw draws.

Each batch of lives has raw draws of its own, so the scatter between batches shows their error too.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array, IntArray
from hullwise.deterioration.model import Deterioration, Values
from hullwise.errors import InputError, Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.records import Spell, stories, unseen
from hullwise.lifecycle.simulation.draws import Draws, taken
from hullwise.lifecycle.simulation.raised import RaisedLives
from hullwise.lifecycle.simulation.sightings import likelihood

# Raw draws in a batch. Weighting has a bias of about one in the effective number.
_FEWEST, _FEWEST_RANKED, _MOST = 2000, 30_000, 500_000
_EFFECTIVE, _TOO_FEW = 300, 30
_FACTOR = np.linspace(-6, 6, 401)
_RANK_SCORES = np.linspace(-4.5, 4.5, 181)


@dataclass(frozen=True)
class Drawn:
    """Members that are in service, or that failed unnoticed."""

    members: IntArray
    """Each is life × count + place."""
    model: Deterioration
    values: Values
    life: Array
    born: float
    rise: float


class Today:
    """The places of a set go to the members that the findings name, in their order, first."""

    def __init__(
        self, case: Case, name: str, design: str | None, draws: Draws, raised: RaisedLives
    ) -> None:
        self._case, self._name, self._draws, self._raised = case, name, draws, raised
        self._set = members = case.member_sets[name]
        self._model = members.model_for(design)
        told, unnamed = stories(case, name), unseen(members, case.clock.age)
        rest = members.count - len(told)
        states: list[Spell | bool] = [story.current or story.failed for story in told]
        numbers = {state: i for i, state in enumerate(dict.fromkeys(states + [unnamed][:rest]))}
        self.history = np.array([numbers[each] for each in states] + [numbers.get(unnamed)] * rest)
        """For each place, a number that it shares with those of which the same is known."""
        self.failed = np.flatnonzero(self.history == numbers.get(True, -1))
        """The places whose members are on record as lying failed."""
        self._places = {
            state: np.flatnonzero(self.history == number)
            for state, number in numbers.items()
            if isinstance(state, Spell)
        }
        self._as_built = Counter([story.spells[0] for story in told] + [unnamed] * rest)
        self._enough: dict[Spell, int] = {}
        self.warnings: list[Problem] = []

    def draw(self, factor: Array) -> Iterator[Drawn]:
        """`factor` has the quantile of the shared factor in each life."""
        lives, correlated = len(factor), bool(self._set.correlation)
        ranked = self._ranked(factor) if correlated else None
        for spell, places in self._places.items():
            count, model = lives * len(places), self._model_of(spell)
            if ranked and spell.origin == "as built":
                values, life = ranked.draw(spell, len(places), self._draws.rng)
            elif not spell.seen and spell.sound_until <= spell.born:
                values = self._raw(model, count)
                life = values["life"]
            else:
                wanted = min(count * (4 if spell.seen else 1), _MOST)
                values = self._raw(model, max(wanted, self._raw_draws_for(spell)))
                weights, life = self._weighed(spell, values)
                rows = self._resampled(weights, count)
                values, life = taken(values, rows), life[rows]
            members = (np.arange(lives)[:, None] * self._set.count + places).ravel()
            rise = sum(each.repaired for each in spell.seen) * (self._set.repair.by or 0.0)
            yield Drawn(members, model, values, life, spell.born, rise)

    def _model_of(self, spell: Spell) -> Deterioration:
        return (spell.origin == "repaired" and self._set.repair.deterioration) or self._model

    def _raw(self, model: Deterioration, count: int) -> Values:
        return model.draw(self._draws, count, self._case.service_life)

    def _weighed(self, spell: Spell, values: Values) -> tuple[Array, Array]:
        """The likelihood of all that is known, for each raw draw, and its life."""
        model, life = self._model_of(spell), values["life"]
        weights, rise = np.ones(len(life)), 0.0
        for seen in spell.seen:
            age = seen.time - spell.born
            if seen.method is not None and seen.result != "failed":
                sizes = model.sizes(values, np.full(len(life), age))
                method = self._case.method_on(self._name, seen.method)
                weights *= likelihood(seen, method, model, sizes)
                weights /= weights.max() or 1.0
            if seen.repaired:
                rise += self._set.repair.by or 0.0
                times = [*(each.time for each in spell.seen), spell.sound_until]
                ages = np.union1d(times, self._case.clock.times) - spell.born
                ages = np.outer(ages[ages >= age], np.ones(len(life)))
                life = np.where(life > age, self._raised.redrawn(model, values, rise, ages), life)
        if spell.sound_until > spell.born:
            weights *= life > spell.sound_until - spell.born + 1e-9
        if spell.failed_by is not None:
            weights *= life <= spell.failed_by - spell.born + 1e-9
        return weights, life

    def _raw_draws_for(self, spell: Spell) -> int:
        """How many it takes, found once by trial."""
        count = _FEWEST
        while spell not in self._enough:
            weights, _ = self._weighed(spell, self._raw(self._model_of(spell), count))
            weights /= weights.max() or 1.0
            effective = weights.sum() ** 2 / ((weights @ weights) or 1.0)
            if effective >= _EFFECTIVE or count == _MOST:
                self._enough[spell] = count
            if effective < _TOO_FEW and count == _MOST and not self.warnings:
                message = (
                    f"only {effective:.0f} of {count:,} draws fit what is known of a member, so "
                    "the simulation of this set may be biased. Rely on `hullwise evaluate`."
                )
                self.warnings.append(self._case.problem(("member_sets", self._name), message))
            count = min(math.ceil(count * min(1.3 * _EFFECTIVE / max(effective, 1), 10)), _MOST)
        return self._enough[spell]

    def _check_fit(self, weights: Array) -> None:
        if not weights.any():
            message = (
                "no member that was drawn fits the findings and the survival to today, so the set "
                "cannot be simulated. Check the model's units and values, and the findings."
            )
            raise InputError(self._case.problem(("member_sets", self._name), message))

    def _resampled(self, weights: Array, count: int) -> IntArray:
        """Systematic, which repeats no draw without need."""
        self._check_fit(weights)
        rng, total = self._draws.rng, np.cumsum(weights / weights.max())
        marks = (np.arange(count) + rng.random()) * (total[-1] / count)
        return rng.permutation(np.minimum(np.searchsorted(total, marks, "right"), len(total) - 1))

    def _ranked(self, factor: Array) -> "_Ranked":
        needs = [self._raw_draws_for(spell) for spell in self._as_built]
        values = self._raw(self._model, max(_FEWEST_RANKED, len(factor) * self._set.count, *needs))
        order = np.argsort(values.get("nominal_life", values["life"]), kind="stable")
        values = taken(values, order)

        def weighed(spell: Spell) -> tuple[Array, Array]:
            weights, life = self._weighed(spell, values)
            self._check_fit(weights)
            return weights / weights.max(), life

        return _Ranked(values, self._set.correlation, self._as_built, weighed, factor)


class _Ranked:
    """A Gaussian copula on the ranks of raw draws, which are in order of nominal life.

    The ranks are cut into narrow classes, whose chances are exact for each value of the factor.
    """

    def __init__(
        self,
        values: Values,
        correlation: float,
        known: Counter[Spell],
        weighed: Callable[[Spell], tuple[Array, Array]],
        quantiles: Array,
    ) -> None:
        self._values, self._weighed = values, weighed
        size = len(values["life"])
        self._edges = np.union1d(np.round(ndtr(_RANK_SCORES) * size), [0, size]).astype(np.intp)
        scores = ndtri(self._edges / size) - math.sqrt(correlation) * _FACTOR[:, None]
        self._classes = np.diff(ndtr(scores / math.sqrt(1 - correlation)), axis=1)
        log_density = -(_FACTOR**2) / 2
        for spell, number in known.items():
            fit = self._by_class(weighed(spell)[0]).sum(axis=1)
            log_density += number * np.log(np.maximum(fit, 1e-300))
        below = np.cumsum(np.exp(log_density - log_density.max()))
        self._factor = np.searchsorted(below, quantiles * below[-1])

    def _by_class(self, weights: Array) -> Array:
        """[factor, class]: the chance of the class and of what is known."""
        means = np.add.reduceat(weights, self._edges[:-1]) / np.diff(self._edges)
        return np.asarray(self._classes * means)

    def draw(self, spell: Spell, places: int, rng: np.random.Generator) -> tuple[Values, Array]:
        weights, life = self._weighed(spell)
        below = np.cumsum(self._by_class(weights), axis=1)
        below /= np.maximum(below[:, -1:], 1e-300)
        row = np.repeat(self._factor, places)
        # One search serves all values of the factor, since row r then runs from r to r + 1.
        stacked = (below + np.arange(len(below))[:, None]).ravel()
        chosen = np.searchsorted(stacked, row + rng.random(len(row)), "right")
        chosen = np.minimum(chosen - row * below.shape[1], below.shape[1] - 1)
        total = np.append(0.0, np.cumsum(weights))
        marks = rng.uniform(total[self._edges[chosen]], total[self._edges[chosen + 1]])
        rows = np.minimum(np.searchsorted(total, marks, "right") - 1, len(life) - 1)
        return taken(self._values, rows), life[rows]
