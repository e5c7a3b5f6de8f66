"""Reads a policy's rule off the lives in which it was tried, and puts it in words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.results import plain_time
from hullwise.lifecycle.schedule import Visits
from hullwise.planning.policy.members import Reading, SetModel, repair_limit
from hullwise.planning.policy.result import Branch, Decision, Move, NextMove
from hullwise.planning.policy.trial import Record

USUAL = 0.9
"""A move with a lower share is marked as one that may well differ."""

_DEPTH = 5
_FEWEST = 20  # logged members' lives, below which a branch's next move would be a guess


def _move(model: SetModel, step: int, move: int, share: float) -> Move:
    time, methods = plain_time(model.compiled.clock.times[step]), list(model.methods)
    if move <= len(methods):
        return Move(time, methods[move - 1], None, round(share, 3))
    return Move(time, None, _repair_name(model, move - len(methods)), round(share, 3))


def _repair_name(model: SetModel, repair: int) -> str | None:
    return [None, None, *model.members.repair_options][repair]


def _usual(codes: IntArray, weights: Array) -> tuple[int, float]:
    """The most common code and its share; −1, for no move, only where nearly all have that."""
    shares = np.bincount(codes + 1, weights, 2) / weights.sum()
    code = -1 if shares[0] >= USUAL else int(np.argmax(shares[1:]))
    return code, float(shares[code + 1])


def next_moves(model: SetModel, record: Record, weights: Array) -> Iterator[NextMove]:
    moves = 1 + len(model.methods) + len(model.repair_roots)
    found: dict[int, list[tuple[int, tuple[str, ...], float]]] = {}
    for index, history in enumerate(model.compiled.present.histories):
        firsts = record.first[record.histories == index]
        # Today's moves are certain, but like members may get different ones.
        today = (firsts[:, 0] >= 0) & (firsts[:, 0] < moves)
        names = list(history.members)
        for code, count in zip(*np.unique(firsts[today, 0], return_counts=True), strict=True):
            found.setdefault(int(code), []).append((int(count), tuple(names[:count]), 1.0))
            del names[:count]
        if rest := int((~today).sum()):
            code, share = _usual(firsts[~today].ravel(), np.tile(weights, rest))
            found.setdefault(code, []).append((rest, tuple(names), share))
    for code, parts in found.items():
        if code >= 0:
            count = sum(each[0] for each in parts)
            share = sum(each[0] * each[2] for each in parts) / count
            named = tuple(name for each in parts for name in each[1])
            yield NextMove(
                model.compiled.name, count, named, _move(model, *divmod(code, moves), share)
            )


def tree_of(model: SetModel, record: Record, weights: Array) -> Decision | None:
    log = np.array(record.log)
    weights = np.broadcast_to(weights[: log.shape[3]], log.shape[2:]).ravel()
    moves, sightings, repairs = log.reshape(*log.shape[:2], -1).swapaxes(0, 1).astype(np.intp)
    base = moves.max() + 1

    def decide(lives: IntArray, step: int, depth: int) -> Decision | None:
        later = moves[step:, lives]
        if not later.any():
            return None
        waits = (later > 0).argmax(axis=0)
        first = later[waits, np.arange(len(lives))]
        codes = np.where(first > 0, (step + waits) * base + first, -1)
        code, share = _usual(codes, weights[lives])
        if code < 0:
            return None
        (step, move), lives = divmod(code, base), lives[codes == code]
        decision = Decision(_move(model, step, move, share))
        if not depth:
            return decision
        seen, branches = sightings[step, lives], []
        totals = np.bincount(seen, weights[lives]) / weights[lives].sum()
        for sighting in np.flatnonzero(totals):
            own, reading = lives[seen == sighting], model.readings[sighting]
            repair = int(np.argmax(np.bincount(repairs[step, own], weights[own])))
            own = own[repairs[step, own] == repair]
            if (
                len(own) >= _FEWEST
                or sighting == totals.argmax()
                or (reading.found and reading.high is None)
            ):
                then = decide(own, step + 1, (depth - 1) * int(sighting == totals.argmax()))
                chance, name = float(totals[sighting]), _repair_name(model, repair)
                branches.append((reading, Branch("", chance, repair > 0, name, then)))
        return replace(decision, branches=tuple(_joined(model, branches)))

    return decide(np.flatnonzero(weights), 0, _DEPTH)


def _joined(model: SetModel, branches: list[tuple[Reading, Branch]]) -> Iterator[Branch]:
    """Neighbouring bands of size that lead to the same are one branch."""

    def outcome(branch: Branch) -> object:
        then = branch.then and replace(branch.then.move, share=1.0)
        return branch.repaired, branch.repair, then

    joined = branches[:1]
    for reading, branch in branches[1:]:
        last, kept = joined[-1]
        if last.high is not None and last.high == reading.low and outcome(kept) == outcome(branch):
            likelier = max(kept, branch, key=lambda each: each.chance or 0.0)
            chance = (kept.chance or 0.0) + (branch.chance or 0.0)
            joined[-1] = replace(last, high=reading.high), replace(likelier, chance=chance)
        else:
            joined.append((reading, branch))
    for reading, branch in joined:
        yield replace(branch, finding=_finding(model, reading), chance=round(branch.chance or 0, 5))


def _finding(model: SetModel, reading: Reading) -> str:
    if reading.method is None:
        return "it is repaired"
    if reading.failed or not reading.found:
        return "it has failed" if reading.failed else "nothing is found"
    what = "the reading is" if model.methods[reading.method].is_gauging else "a find is"
    if reading.low is None:
        return (
            f"{what} under {reading.high:g} mm" if reading.high is not None else "damage is found"
        )
    if reading.high is None:
        return f"{what} {reading.low:g} mm or more"
    return f"{what} from {reading.low:g} to under {reading.high:g} mm"


def fixed_tree(case: Case, name: str, visits: Visits) -> Decision | None:
    tree = None
    for step, choice in sorted(visits.items())[: _DEPTH + 1][::-1]:
        above = case.member_sets[name].repair_for(choice.repair, choice.threshold).above
        found = "damage is found" if above is None else f"a find is {above:g} mm or more"
        less = "nothing is found" if above is None else "less is found, or nothing"
        short = tree and Decision(tree.move)
        branches = (
            Branch(less, None, False, None, tree),
            Branch(found, None, True, choice.repair, short),
        )
        last = tree is None and step != max(visits)
        tree = Decision(
            Move(plain_time(case.clock.times[step]), choice.method), () if last else branches
        )
    return tree


def trunk(tree: Decision | None) -> Iterator[Decision]:
    """The decisions along the likeliest findings."""
    while tree and tree.branches:
        yield tree
        tree = next((b.then for b in tree.branches if b.then and b.then.branches), None)


def doing(move: Move) -> str:
    if move.method:
        return f"inspect by {move.method}"
    return "repair without inspection" + (f" ({move.repair})" if move.repair else "")


def sequel(clock: Clock, branch: Branch, *, unseen: bool) -> str:
    """What follows a finding."""
    words = "leave it alone"
    if branch.then:
        move = branch.then.move
        usually = "" if move.share >= USUAL else "most often " if move.share > 0.5 else "perhaps "
        words = f"{usually}{doing(move)} in {clock.label(move.time)}"
    if not branch.repaired or unseen:
        return words
    return "repair" + (f" ({branch.repair})" if branch.repair else "") + f", then {words}"


def sentences(clock: Clock, tree: Decision | None) -> Iterator[str]:
    """The first decision of a tree."""
    if tree is None:
        yield "Leave these members alone."
        return
    move = tree.move
    when = "Today" if move.time == clock.age else f"In {clock.label(move.time)}"
    some = "" if move.share >= USUAL else f" (for {100 * move.share:.0f} % of them)"
    yield f"{when}, {doing(move)}{some}."
    for branch in tree.branches:
        words = sequel(clock, branch, unseen=move.method is None)
        yield f"If {branch.finding}, {words}." if move.method else f"Then {words}."


def standing_order(model: SetModel) -> str:
    limit = repair_limit(model.members)
    finds = "Every find" if limit is None else f"Every find of {limit:g} mm or more"
    return f"{finds} is repaired at once, as the case demands."
