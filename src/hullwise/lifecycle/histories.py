"""Where the members of a set stand today."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.finding_checks import finding_doubts
from hullwise.lifecycle.life import Life
from hullwise.lifecycle.lives import LifeBuilder
from hullwise.lifecycle.posterior import Updater
from hullwise.lifecycle.records import Spell, stories, unseen
from hullwise.lifecycle.resolution import Resolved
from hullwise.schema import Fault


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
    """The rows of the blocks' weights follow `histories`, and hold the members that are sound."""

    histories: tuple[History, ...]
    blocks: tuple[Resolved, ...]
    doubts: tuple[Fault, ...] = ()
    """Warnings, with paths from the top of the case."""


def present(
    case: Case, name: str, model: Deterioration, builder: LifeBuilder, new: Callable[[], Resolved]
) -> Present:
    """`new` gives the life of a member that is new today."""
    members, clock = case.member_sets[name], case.clock
    told = stories(case, name)
    if clock.age == 0 and not told:
        return Present((History(members.count),), (new(),))
    names: dict[Spell | bool, list[str | None]] = {}
    for story in told:
        names.setdefault(story.current or story.failed, []).append(story.member)
    counts = {key: len(each) for key, each in names.items()}
    if rest := members.count - len(told):
        key = unseen(members, clock.age)
        counts[key] = counts.get(key, 0) + rest
    groups: dict[tuple[float, str], list[Spell]] = {}
    for each in counts:
        if isinstance(each, Spell):
            groups.setdefault((each.born, each.origin), []).append(each)
    methods = {each: case.method_on(name, each) for each in case.methods}
    histories, blocks = [], []
    for (born, origin), spells in groups.items():
        own = members.repair.deterioration or model if origin == "repaired" else model
        past = [each.time for spell in spells for each in spell.seen]
        times = np.unique([born, *past, *clock.times])
        updater = Updater(own, methods, times, clock.age, builder.rises, members.repair.by)

        def build(level: int) -> tuple[Life, Array]:
            table = builder.table(own, times - born, level)
            posterior = updater.update(table, spells)
            if posterior.log_evidence.min() < -1e29:
                message = "by this model no member survives to today. Check its units and values."
                raise InputError(case.problem(("member_sets", name, "deterioration"), message))
            return builder.life(own, table, updater.index(clock.age)), posterior.weights

        blocks.append(builder.resolver.resolve(build))
        for spell, sound in zip(spells, blocks[-1].weights.sum(axis=1), strict=True):
            failed = max(1 - float(sound), 0.0) if spell.sound_until < clock.age else 0.0
            histories.append(
                History(counts[spell], tuple(filter(None, names.get(spell, []))), failed)
            )
    for gone in (False, True):
        if gone in counts:
            histories.append(History(counts[gone], tuple(filter(None, names[gone])), float(gone)))
            blocks.append(Resolved(new().life, np.zeros_like(new().weights), 0, 0.0))
    doubts = [*finding_doubts(case, name), *(each for story in told for each in story.doubts)]
    return Present(tuple(histories), tuple(blocks), tuple(doubts))
