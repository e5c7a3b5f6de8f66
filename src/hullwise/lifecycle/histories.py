"""Where the members of a set stand today, given its findings."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.deterioration.paths import PathModel
from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.finding_checks import finding_doubts
from hullwise.lifecycle.life import of_paths
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.posterior import IMPOSSIBLE
from hullwise.lifecycle.records import Spell, Story, stories, unseen
from hullwise.lifecycle.resolution import Resolved
from hullwise.lifecycle.shared_factor import (
    Ranked,
    SharedFactor,
    factor_posterior,
    rank_spans,
    ranks_of,
)
from hullwise.lifecycle.surprises import is_surprising, surprises
from hullwise.lifecycle.updating import Batch, Solver
from hullwise.schema import Fault

_NO_SURVIVOR = np.log(1e-12)
_FAR_FACTOR = 4.75  # assumed limit of the plausible: a chance of 1e-6


@dataclass(frozen=True)
class History:
    """Members of which the same is known."""

    count: int
    members: tuple[str, ...] = ()
    """Their names, where the findings give them."""
    failed: float = 0.0
    """The chance that one lies failed today: out of service, or hidden."""


@dataclass(frozen=True)
class Present:
    """The rows of the blocks' weights follow `histories`, and hold the members that are sound.

    The row of a member that lies failed, or had a perfect repair, is 0.
    """

    histories: tuple[History, ...]
    blocks: tuple[Resolved, ...]
    doubts: tuple[Fault, ...] = ()
    """Warnings, with paths from the top of the case."""
    factor: SharedFactor | None = None
    """Where the set has a `correlation`. The blocks' weights are averaged over it."""

    def rows(self) -> Iterator[tuple[int, int]]:
        """For each history, its block and its row in that block."""
        for index, block in enumerate(self.blocks):
            yield from ((index, row) for row in range(len(block.weights)))


def present(
    case: Case,
    name: str,
    model: Deterioration,
    builder: LifeBuilder,
    new: Callable[[], Resolved],
) -> Present:
    """`new` gives the life of a member that is new today."""
    members, told = case.member_sets[name], stories(case, name)
    if case.clock.age == 0 and not told:
        return Present((History(members.count),), (new(),), (), _new_factor(case, name, new()))
    rest = members.count - len(told)
    plain = unseen(members, case.clock.age)
    counts = Counter([spell for story in told for spell in story.spells])
    counts += Counter({plain: rest})

    own = Solver(
        model,
        {each: case.method_on(name, each) for each in case.methods},
        builder,
        members.repair.by,
        members.correlation,
    )
    repaired = replace(own, model=members.repair.deterioration or model, _edges={})
    batches = list(own.solve([spell for spell in counts if spell.origin != "repaired"]))
    batches += repaired.solve([spell for spell in counts if spell.origin == "repaired"])
    solvers = {"as built": own, "renewed": own, "repaired": repaired}
    doubts = [*finding_doubts(case, name), *(each for story in told for each in story.doubts)]
    doubts += _surprises(case, name, told, batches, solvers)

    current = _current(batches)
    blocks, factor = [batch.block for batch in current], None
    if members.correlation:
        factor = _factor(members.correlation, own, batches, current, counts)
        blocks = [replace(each, weights=factor.marginal(i)) for i, each in enumerate(blocks)]
        doubts += _factor_doubts(name, factor)

    names: dict[Spell | bool, list[str]] = {}
    for story in told:
        names.setdefault(story.current or story.failed, []).append(story.member or "")
    histories = []
    for batch, block in zip(current, blocks, strict=True):
        for spell, sound in zip(batch.spells, block.weights.sum(axis=1), strict=True):
            failed = max(1 - float(sound), 0.0) if spell.sound_until < case.clock.age else 0.0
            histories.append(History(counts[spell], _named(names.get(spell, [])), failed))
    if gone := [failed for failed in (False, True) if failed in names]:
        histories += [History(len(names[each]), _named(names[each]), float(each)) for each in gone]
        blocks.append(_empty_block(batches[0].block, len(gone), builder))
        if factor:
            factor = replace(factor, parts=(*factor.parts, Ranked(blocks[-1].weights)))
    return Present(tuple(histories), tuple(blocks), tuple(doubts), factor)


def _named(names: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, names))


def _current(batches: list[Batch]) -> list[Batch]:
    """The spells that go on today; those as built apart from the others."""
    parts = []
    for batch in batches:
        for as_built in (True, False):
            rows = [
                row
                for row, spell in enumerate(batch.spells)
                if not spell.ended and (spell.origin == "as built") == as_built
            ]
            if rows:
                parts.append(batch.rows(rows))
    return parts


def _empty_block(like: Resolved, rows: int, builder: LifeBuilder) -> Resolved:
    life = like.life
    if life.table.transitions is None:
        first = np.arange(life.states) % (life.states // len(life.rises)) == 0
        life = builder.life(life.model, of_paths(life.table, first))
    return Resolved(life, np.zeros((rows, life.states)), 0, 0.0)


def _surprises(
    case: Case, name: str, told: list[Story], batches: list[Batch], solvers: dict[str, Solver]
) -> list[Fault]:
    evidence = {
        spell: float(value)
        for batch in batches
        for spell, value in zip(batch.spells, batch.log_evidence, strict=True)
    }

    @cache
    def log_survival(spell: Spell) -> float:
        solver = solvers[spell.origin]
        updater = solver.updater([spell])
        return float(
            updater.update(solver.plain_table([spell], updater, 0), [spell]).log_evidence[0]
        )

    def survival_of(spell: Spell) -> float:
        return log_survival(Spell(spell.born, spell.origin, (), spell.sound_until))

    for spell, value in evidence.items():
        if value < IMPOSSIBLE / 2 or (not spell.seen and value < _NO_SURVIVOR):
            message = "by this model no member survives to today. Check its units and values."
            raise InputError(case.problem(("member_sets", name, "deterioration"), message))
    suspects = [
        (solvers[spell.origin], spell, places)
        for story in told
        for spell, places in zip(story.spells, story.places, strict=True)
        if is_surprising(solvers[spell.origin], spell, evidence[spell], 0.0)
        and is_surprising(
            solvers[spell.origin], spell, evidence[spell], max(survival_of(spell), -5)
        )
    ]
    return list(surprises(suspects))


def _new_factor(case: Case, name: str, new: Resolved) -> SharedFactor | None:
    correlation, table = case.member_sets[name].correlation, new.life.table
    if not correlation or table.lives is None:
        return None
    paths = slice(new.life.states // len(new.life.rises))
    spans = rank_spans(table.lives[paths], ranks_of(table.lives[paths], table.weights[paths]))
    part = Ranked(new.weights, None, spans)
    return SharedFactor(correlation, *factor_posterior(correlation, []), (part,))


def _factor(
    correlation: float,
    solver: Solver,
    batches: list[Batch],
    current: list[Batch],
    counts: Counter[Spell],
) -> SharedFactor:
    @cache
    def ranking() -> tuple[Array, Array]:
        """A table that is dense around some readings is too coarse elsewhere to rank them."""
        assert isinstance(solver.model, PathModel)
        return ranks_of(*solver.model.ranking(solver.builder.clock.service_life))

    def ranked(batch: Batch) -> Ranked:
        life = batch.block.life
        if life.table.lives is None or all(each.origin != "as built" for each in batch.spells):
            return Ranked(batch.block.weights)
        lives = life.table.lives[: life.states // len(life.rises)]
        ranks = ranks_of(*batch.prior) if batch.prior else ranking()
        return Ranked(batch.block.weights, batch.lost, rank_spans(lives, ranks))

    evidence = [
        (part, np.array([counts[each] * (each.origin == "as built") for each in batch.spells]))
        for batch in batches
        if (part := ranked(batch)).spans is not None
    ]
    posterior = factor_posterior(correlation, evidence)
    return SharedFactor(correlation, *posterior, tuple(map(ranked, current)))


def _factor_doubts(name: str, factor: SharedFactor) -> list[Fault]:
    at = ("member_sets", name, "correlation")
    if factor.outliers():
        message = (
            "the findings on the members differ far more than this correlation allows, so their "
            "risks are unreliable. Lower it, or split the set."
        )
        return [(at, message)]
    if abs(factor.probabilities @ factor.scores) > _FAR_FACTOR:
        message = (
            "taken together, the members are nearly impossible under this model and correlation, "
            "so the risk of those not inspected is unreliable. Fit the model to the findings."
        )
        return [(at, message)]
    return []
