"""The white, grey and black list of flags, and the performance of class societies."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any, get_args

from hullwise.errors import InputError, Problem
from hullwise.fleet.port_state.rules import BlackBand, Yardstick, published_rules
from hullwise.fleet.ships import FlagList, Performance

_BANDS: tuple[BlackBand, ...] = get_args(BlackBand)


@dataclass(frozen=True)
class FlagStanding:
    list: FlagList | None
    """None for a flag that is on no list."""
    band: BlackBand | None = None
    """The risk of a black flag, where it is known."""


def limit(inspections: int, rate: float, z: float, *, upper: bool) -> float:
    """The number of detentions beyond which a record differs significantly from `rate`."""
    margin = 0.5 + z * math.sqrt(inspections * rate * (1 - rate))
    return inspections * rate + (margin if upper else -margin)


def excess_factor(inspections: int, detentions: int, yardstick: Yardstick) -> float | None:
    """The Paris MoU excess factor; None with too few inspections.

    It is 0 at the lower limit and 1 at the upper, and goes on by one for each step in the
    yardstick's rate, in straight lines between the limits.
    """
    if not 0 <= detentions <= inspections:
        raise InputError(f"{detentions} detentions in {inspections} inspections cannot be.")
    if inspections < yardstick.least_inspections:
        return None

    def knot(factor: int) -> float:
        steps = factor - 1 if factor > 0 else factor
        rate = min(max(yardstick.rate + steps * yardstick.step, 0.0), 1.0)
        return limit(inspections, rate, yardstick.z, upper=factor > 0)

    # Where the rate cannot take another step, the last line goes on.
    factor = -math.floor(yardstick.rate / yardstick.step + 1e-9)
    last = math.floor((1 - yardstick.rate) / yardstick.step + 1e-9)
    while factor < last and detentions > knot(factor + 1):
        factor += 1
    return factor + (detentions - knot(factor)) / (knot(factor + 1) - knot(factor))


def black_band(factor: float) -> BlackBand:
    return _BANDS[min(max(math.floor(factor) - 1, 0), 3)]


def flag_standing(factor: float | None) -> FlagStanding:
    """By the formula, from the unrounded excess factor."""
    if factor is None:
        return FlagStanding(None)
    if factor > 1:
        return FlagStanding("black", black_band(factor))
    return FlagStanding("white" if factor < 0 else "grey")


def class_performance(factor: float | None) -> Performance | None:
    if factor is None:
        return None
    if factor > 1:
        return "very low" if factor > 2 else "low"
    return "high" if factor < 0 else "medium"


@dataclass(frozen=True)
class Record:
    """A flag's or a class society's three years. A published standing overrides the formula."""

    name: str
    inspections: int | None = None
    detentions: int | None = None
    published_list: FlagList | None = None
    published_performance: Performance | None = None
    published_factor: float | None = None
    period: str | None = None
    row: int = 0

    def factor(self, yardstick: Yardstick) -> float | None:
        if self.inspections is None or self.detentions is None:
            return None
        return excess_factor(self.inspections, self.detentions, yardstick)

    def standing(self) -> FlagStanding:
        factor = self.published_factor
        if factor is None:
            factor = self.factor(published_rules().yardsticks["flag"])
        if self.published_list is None:
            return flag_standing(factor)
        if self.published_list == "black" and factor is not None:
            return FlagStanding("black", black_band(factor))
        return FlagStanding(self.published_list)


@cache
def _published() -> list[dict[str, Any]]:
    text = files(__package__).joinpath("flag_lists.toml").read_text("utf-8")
    return list(tomllib.loads(text)["lists"])


def published_flag_list(
    regime: str, as_of: date
) -> tuple[Mapping[str, FlagStanding] | None, list[Problem]]:
    """The latest list that hullwise holds and that was out by `as_of`, by flag code."""
    out = [x for x in _published() if x["regime"] == regime and x["valid_from"] <= as_of]
    if not out:
        message = f"hullwise holds no {regime.title()} MoU flag list for {as_of}. Supply one."
        return None, [Problem(message)]
    latest = max(out, key=lambda entry: entry["valid_from"])
    standings = dict.fromkeys(latest["white"].split(), FlagStanding("white"))
    standings |= dict.fromkeys(latest["grey"].split(), FlagStanding("grey"))
    for band, codes in latest["black"].items():
        standings |= dict.fromkeys(codes.split(), FlagStanding("black", band))
    if as_of <= latest["valid_until"]:
        return standings, []
    message = (
        f"the {regime.title()} MoU flag list of {latest['period']} is used, which ran out on "
        f"{latest['valid_until']}. Supply the list that is in force."
    )
    return standings, [Problem(message)]
