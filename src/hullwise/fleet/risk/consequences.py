"""The consequence module: what the loss of a ship costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.fleet.dimensions import Dimensions, Estimate
from hullwise.fleet.risk.nodes import Z95
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.ships import Ship
from hullwise.fleet.spellings import ShipType

CONSEQUENCES = ("ship", "cargo", "lives", "spill")
_POINTS = np.array([-Z95, 0, Z95])


@dataclass(frozen=True, eq=False)
class Consequences:
    """A row for each ship. The last axis holds the 5, 50 and 95 % points of what was estimated."""

    costs: Array
    """With a column for each of CONSEQUENCES."""
    persons: Array
    persons_estimated: BoolArray


def consequences(ships: Sequence[Ship], sizes: Dimensions, parameters: Parameters) -> Consequences:
    loss, money = parameters.loss, parameters.valuation
    order = {ship_type: index for index, ship_type in enumerate(parameters.types)}
    table = np.array(
        [
            (price.price, price.growth, price.longest, kind.cargo_value, kind.oil, *kind.persons)
            for kind in parameters.types.values()
            for price in [parameters.prices[kind.price]]
        ]
    )
    columns = table[[order[ship.type] for ship in ships]].T[..., None]
    price, growth, longest, cargo_value, oil, people, power = columns

    def points(estimate: Estimate) -> Array:
        return np.asarray(estimate.value[:, None] * np.exp(np.outer(estimate.log_sd, _POINTS)))

    listed = np.array([(s.persons, s.crew, s.passengers) for s in ships], dtype=float)
    total, crew, passengers = listed.T[..., None]
    # The crew alone is everyone on a cargo ship, and the passengers alone most on a ferry.
    ferry = np.array([ship.type is ShipType.PASSENGER for ship in ships])[:, None]
    given = np.where(np.isnan(total) & ~ferry, crew + np.nan_to_num(passengers), total)
    scatter = np.hypot(loss.persons_log_sd, power * sizes.gt.log_sd[:, None])
    usual = people * sizes.gt.value[:, None] ** power * np.exp(scatter * _POINTS)
    guess = np.where(ferry, np.fmax(usual, crew), usual + np.nan_to_num(passengers))
    guess = np.where(
        ferry & ~np.isnan(passengers), passengers * (1 + loss.crew_per_passenger), guess
    )
    persons = np.where(np.isnan(given), guess, given)

    dwt = points(sizes.dwt)
    spilt = dwt * (loss.bunkers + loss.laden * oil)
    costs = (
        price * np.exp(growth * np.minimum(points(sizes.length), longest)),
        cargo_value * loss.laden * dwt,
        money.life * loss.deaths * persons,
        money.spill_cost * spilt**money.spill_power,
    )
    return Consequences(np.stack(costs, axis=1), persons, np.isnan(given[:, 0]))
