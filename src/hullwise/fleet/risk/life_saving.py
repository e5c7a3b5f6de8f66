"""Lifeboats and liferafts: the fault trees, aged and scaled to the ship."""

from collections.abc import Mapping, Sequence

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.fleet.risk.parameter_tables import APPLIANCES, LifeSaving
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.ships import Ship
from hullwise.probability.fault_tree import FaultTree


def outfits(ships: Sequence[Ship], parameters: Parameters) -> tuple[Array, BoolArray]:
    """How many of each appliance each ship has, and whether the usual outfit had to stand in."""
    given = np.array([[getattr(ship, name) or 0 for name in APPLIANCES] for ship in ships], float)
    usual = {
        kind: [(entry.outfit or parameters.outfit.counts).get(name, 0) for name in APPLIANCES]
        for kind, entry in parameters.types.items()
    }
    assumed = np.asarray(~given.any(axis=1))
    return np.where(assumed[:, None], [usual[ship.type] for ship in ships], given), assumed


def launch_failure(tree: FaultTree, rules: LifeSaving, age: Array, score: Array) -> Array:
    """The chance that one appliance fails when it is launched."""
    return tree.probability(_events(tree, rules, age, score))


def weakest_part(tree: FaultTree, rules: LifeSaving, age: float) -> str:
    """The label of the part that ages whose renewal would lower the chance of failure the most."""
    events = _events(tree, rules, np.array(age), np.array(0.0))
    without = 1 - np.eye(len(events))
    left = tree.probability({name: p * without[k] for k, (name, p) in enumerate(events.items())})
    ranked = [name for _, name in sorted(zip(np.ravel(left), events, strict=False))]
    name = next((name for name in ranked if name.endswith(tuple(rules.ageing))), tree.top)
    return tree.labels.get(name, name)


def _events(tree: FaultTree, rules: LifeSaving, age: Array, score: Array) -> dict[str, Array]:
    years = np.minimum(age, rules.oldest)
    factors = {
        rate: np.exp(rate * years + rules.score_log_sd * score)
        for rate in (0.0, *rules.ageing.values())
    }
    events = {}
    for name, chance in tree.probabilities.items():
        factor = factors[next((r for end, r in rules.ageing.items() if name.endswith(end)), 0.0)]
        # The factor is on the hazard, so that no chance passes 1.
        events[name] = -np.expm1(factor * np.log1p(-min(chance, 1 - 1e-15)))
    return events


def appliance_failures(
    trees: Mapping[str, FaultTree], rules: LifeSaving, counts: Array, ages: Array, scores: Array
) -> Array:
    """By ship, appliance, age and score; 0 for one that is not carried.

    `ages` is by ship and age, and `scores` by ship, appliance and score.
    """
    chances = np.zeros((*counts.shape, ages.shape[1], scores.shape[2]))
    for index, name in enumerate(APPLIANCES):
        if (rows := counts[:, index] > 0).any():
            age, score = ages[rows, :, None], scores[rows, index, None, :]
            chances[rows, index] = launch_failure(trees[name], rules, age, score)
    return chances


def seat_shares(rules: LifeSaving, counts: Array) -> Array:
    """The share of the persons on board who rely on each kind of appliance."""
    seats = counts * [rules.appliances[name].seats for name in APPLIANCES]
    return np.asarray(seats / seats.sum(1, keepdims=True))


def deaths_if_failing(rules: LifeSaving, counts: Array, persons: Array) -> Array:
    """Yearly deaths if every launch of a kind failed, by ship, kind and column of `persons`."""
    drills = counts * [rules.appliances[name].drills for name in APPLIANCES]
    relying = seat_shares(rules, counts)[..., None] * persons[:, None, :]
    abandoning = rules.abandonments * rules.deaths_if_it_fails * relying
    return np.asarray(abandoning + rules.deaths_per_failed_drill * drills[..., None])
