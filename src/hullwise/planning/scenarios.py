"""Scenarios for uncertain inputs: given one by one, or made from ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from hullwise.errors import InputError
from hullwise.planning.variations import Change

MAX_SCENARIOS = 40
MAX_RANGES = 5


@dataclass(frozen=True)
class Scenario:
    """The case with these changes. Weights count relative to each other."""

    name: str
    changes: tuple[Change, ...] = ()
    weight: float = 1.0


def scenarios_within(ranges: Sequence[tuple[Change, Change]]) -> list[Scenario]:
    """The centre and every corner of the ranges, each given by its two ends.

    Weights of 2/3 for the centre and 1/3 for the corners give each input the mean and the variance
    of a uniform distribution: over its values, or over the logarithm of its factors.
    """
    if not 1 <= len(ranges) <= MAX_RANGES:
        raise InputError(f"give from 1 to {MAX_RANGES} ranges. For more, list scenarios.")
    inputs = [low.input for low, _ in ranges]
    if twice := next((each for each in inputs if inputs.count(each) > 1), None):
        raise InputError(f"'{twice}' has two ranges. Keep one.")
    corners = [
        Scenario(", ".join(map(str, ends)), ends, 1 / 3 / 2 ** len(ranges))
        for ends in product(*ranges)
    ]
    centre = [change for each in ranges if (change := _centre(*each)).factor != 1]
    return [Scenario("centre", tuple(centre), 2 / 3), *corners]


def _centre(low: Change, high: Change) -> Change:
    if low.input == high.input:
        if low.value is not None and high.value is not None:
            return Change(low.input, value=(low.value + high.value) / 2)
        if (low.factor or 0) > 0 and (high.factor or 0) > 0:
            return Change(low.input, factor=math.sqrt((low.factor or 0) * (high.factor or 0)))
    raise InputError(
        f"the range of '{low.input}' needs two values, or two factors above 0, of that one input."
    )
