"""Warns of findings that the model holds nearly impossible."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hullwise.inspection.likelihood import Seen, tail_chance
from hullwise.lifecycle.records import Spell
from hullwise.lifecycle.updating import Solver
from hullwise.schema import Fault

# Assumed limits of the plausible. They raise warnings and enter no result.
_NEARLY_IMPOSSIBLE = 1e-6
_LONE_CULPRIT = 1e-4
_MOST_NAMED = 20

Suspect = tuple[Solver, Spell, tuple[int, ...]]
"""With the places of the spell's findings in the case."""


def plausibility(solver: Solver, spell: Spell, log_evidence: float) -> float:
    """The log of the findings' chance, over what as many ordinary findings would have."""
    # An ordinary finding costs up to about 1. The first two readings also pay for pinning the
    # path down to their own error, out of a spread that is of the order of their size.
    readings = [each for each in spell.seen if each.size is not None and each.method]
    narrowing = [
        math.log(max(abs(each.size or 0) / solver.methods[str(each.method)].sizing_sd, 1))
        for each in readings[-2:]
    ]
    return log_evidence + sum(narrowing) + 0.5 * len(spell.seen) + math.sqrt(len(spell.seen))


def is_surprising(solver: Solver, spell: Spell, log_evidence: float, log_survival: float) -> bool:
    """`log_survival` is that of a member without findings, whose surprise is not theirs."""
    limit = math.log(_NEARLY_IMPOSSIBLE) + log_survival
    return (
        bool(spell.seen)
        and log_evidence < limit
        and plausibility(solver, spell, log_evidence) < limit
    )


def surprises(suspects: Iterable[Suspect]) -> Iterator[Fault]:
    suspects = sorted(suspects, key=lambda suspect: suspect[2])
    for number, (solver, spell, places) in enumerate(suspects[:_MOST_NAMED], start=1):
        index, message = _culprit(solver, spell)
        if number == _MOST_NAMED < len(suspects):
            message += f" So it is with {len(suspects) - number:,} more members of this set."
        key = "result" if spell.seen[index].size is None else "size"
        yield ("findings", places[index], key), message


def _culprit(solver: Solver, spell: Spell) -> tuple[int, str]:
    """The finding that is unlikely on its own, or else the one that fits the others least."""
    updater = solver.updater([spell])
    table = solver.plain_table([spell], updater, 1)

    def chance(seen: Seen) -> float:
        if seen.result == "failed" or seen.method is None:
            alone = spell._replace(
                seen=(), failed_by=spell.failed_by if seen.result == "failed" else None
            )
            return math.exp(min(updater.update(table, [alone]).log_evidence[0], 0))
        then = replace(updater, today=seen.time)
        weights = then.update(table, [Spell(spell.born, spell.origin, (), seen.time)]).weights[0]
        sizes = table.sizes[:, updater.index(seen.time)]
        return tail_chance(seen, solver.methods[seen.method], solver.model, sizes, weights)

    chances = [chance(each) for each in spell.seen]
    if min(chances) < _LONE_CULPRIT or len(chances) == 1:
        return int(np.argmin(chances)), (
            "the model holds this finding nearly impossible, so this member's risk is unreliable. "
            "Check the finding and its unit, and then the set's model."
        )
    others = [
        spell._replace(seen=spell.seen[:index] + spell.seen[index + 1 :])
        for index in range(len(spell.seen))
    ]
    without = updater.update(table, others).log_evidence
    return int(np.flatnonzero(without >= without.max() - 3)[-1]), (
        "this finding and the member's others are nearly impossible together, so its risk is "
        "unreliable. Check them, whether a renewal is missing, and the method's sizing_sd or PoD."
    )
