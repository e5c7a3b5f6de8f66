"""What is left of a set's members at one step: today's, and a cohort for each renewal."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.actions import Action, Look
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.escalation import Fork
from hullwise.lifecycle.life import DETECTIONS, YIELDS, Index, Life, Members
from hullwise.lifecycle.renewals import Renewals, renewals_from
from hullwise.lifecycle.resolution import Resolved


class Branch:
    """The rows of all lives, and how much of each belongs to a member of each history.

    A plan that never escalates has one branch. Weights include the chance of their branch.
    There are two accounts: of all members, and of those that have not failed since today.
    """

    def __init__(self, members: CompiledSet, most: int, *, apart: bool) -> None:
        """`most` cohorts will be born. With `apart`, inspections may treat histories unlike."""
        self.histories = self.used = len(members.counts)
        blocks = members.present.blocks
        self.today = [
            Members(block.life, block.weights, moving=apart or len(block.life.rises) > 1)
            for block in blocks
        ]
        self.unrepaired = [Members(block.life, block.weights, moving=apart) for block in blocks]
        """Today's members, for as long as no repair is called."""
        self.hidden = np.zeros((2, self.histories))
        """[account, history]: the chance to lie failed and unnoticed."""
        self.apart, self._places = apart, list(members.present.rows())
        self.renewed: dict[int, Renewals] = {}
        self.births = np.zeros((2, self.histories, most))
        """[account, history, cohort], in all branches together."""

    def add(self, start: Resolved, step: int, share: float, *, alone: bool) -> int:
        """The cohort that is born at `step`, of which this branch has `share`."""
        if id(start) not in self.renewed:
            self.renewed[id(start)] = renewals_from(start)
        rows = self.renewed[id(start)]
        if not alone or step not in rows.born:
            rows.add(step, self.used, share)
            self.used += 1
        return int(rows.places[-1]) - self.histories

    def per_history(self, by_row: Array) -> Array:
        """[row, ...] to [account, history, ...]"""
        own, cohorts = by_row[: self.histories], by_row[self.histories :]
        return np.asarray(own + self.births[:, :, : len(cohorts)] @ cohorts)

    def sound(self, history: int, step: int) -> list[tuple[Life, int, Array]]:
        block, row = self._places[history]
        parts = [(self.today[block].life, step, self.today[block].row(row))]
        for rows in self.renewed.values():
            shares = self.births[0, history, rows.places - self.histories]
            weights = rows.weights(step) * shares[:, None]
            parts += [
                (rows.life, int(i), w) for i, w in zip(step - rows.born, weights, strict=True)
            ]
        return parts

    def grow(self, step: int, until: int) -> Array:
        """[account, history]: the failures in the step. Nothing is inspected before `until`."""
        failed = np.empty(self.used)
        for block in (*self.today, *self.unrepaired):
            block.advance(step - 1)
        failed[: self.histories] = np.concatenate([each.failures() for each in self.today])[:, 0]
        for rows in self.renewed.values():
            failed[rows.places] = rows.grow(step, until)
        return self.per_history(failed)

    def unrepaired_steps(self) -> Array:
        """[sound or failing, history, step], for the steps since the last call."""
        return np.concatenate([[each.sound(), each.failures()] for each in self.unrepaired], axis=1)

    def inspect(self, step: int, look: Look) -> None:
        for block in self.today:
            block.carried = block.life.inspect(block.carried, step, look)
        for block in self.unrepaired:
            block.keep(block.life.effect(look).unrepaired[step])
        for rows in self.renewed.values():
            rows.carried = rows.life.inspect(rows.carried, step - rows.born, look)
        self.hidden = np.zeros_like(self.hidden)

    def twin(self) -> "Branch":
        twin = copy(self)
        twin.today = [each.twin() for each in self.today]
        twin.unrepaired = [each.twin() for each in self.unrepaired]
        twin.renewed = {key: copy(each) for key, each in self.renewed.items()}
        return twin


def yields_of(branches: list[Branch], step: int, action: Action) -> Array:
    """[branch, look, row, yield]"""
    first = branches[0]
    by_row = np.empty((len(branches), len(action.looks), first.used, len(YIELDS)))
    for number, look in enumerate(action.looks):
        for branch, each in zip(branches, by_row[:, number], strict=True):
            today = [block.weigh(block.life.effect(look).yields[step]) for block in branch.today]
            each[: first.histories] = np.vstack(today)
    for key, rows in first.renewed.items():
        weights = np.stack([each.renewed[key].weights(step) for each in branches], axis=1)
        for number, look in enumerate(action.looks):
            by_age = rows.life.effect(look).yields
            for place, age, own in zip(rows.places, step - rows.born, weights, strict=True):
                by_row[:, number, place] = own @ by_age[age].T
    return by_row


def forked(branches: list[Branch], step: int, action: Action, fork: Fork) -> list[Branch]:
    """The branches after an inspection that may escalate."""
    first, looks = branches[0], action.looks
    after = [first.twin() for _ in fork.chances]

    def carry(
        rows: Sequence[Members | Renewals], at: Index, shares: Array, *, repairs: bool
    ) -> None:
        """`rows` are those of the branches, and then those of the new ones."""
        life, old, new = rows[0].life, rows[: len(branches)], rows[len(branches) :]

        def leave(number: int, weights: Array) -> Array:
            if repairs:
                return life.inspect(weights, at, looks[number])
            return np.asarray(weights * life.effect(looks[number]).unrepaired[at])

        before = np.stack([each.carried for each in old])
        left = fork.apply(before, leave, life.effect(looks[0]).yields[at, DETECTIONS], shares)
        for each, weights in zip(new, left, strict=True):
            each.carried = weights

    both, row = [*branches, *after], 0
    for place, block in enumerate(first.today):
        own = slice(row, row := row + len(block.carried))
        shares = fork.shares[:, own] if first.apart else fork.pooled
        carry([each.today[place] for each in both], step, shares, repairs=True)
        carry([each.unrepaired[place] for each in both], step, shares, repairs=False)
    for key, cohorts in first.renewed.items():
        # The histories share these rows, which therefore get the average member's looks.
        carry([each.renewed[key] for each in both], step - cohorts.born, fork.pooled, repairs=True)
    hidden = np.stack([each.hidden.T for each in branches])
    left = fork.apply(hidden, lambda _, weights: 0 * weights, np.ones(1), fork.shares)
    for branch, each in zip(after, left, strict=True):
        branch.hidden = each.T
    return after
