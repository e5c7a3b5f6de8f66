"""A fitted probability of detention, and its use on records and on ships."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self
from unicodedata import normalize

import numpy as np
from pydantic import Field, model_validator
from scipy.special import expit

from hullwise.arrays import Array, BoolArray
from hullwise.errors import Problem
from hullwise.fleet.dimensions import estimate_dimensions
from hullwise.fleet.port_state.history import history
from hullwise.fleet.port_state.records import Values
from hullwise.fleet.ships import Ship
from hullwise.fleet.spellings import ShipType, folded
from hullwise.schema import Count, Model, Name, NonNegative, Number

LogOdds = Annotated[float, Field(ge=-1000, le=1000)]
OF_THE_VISIT = ("inspecting_state", "port")
"""Predictors that no list of ships has."""


class Effect(Model):
    """What one predictor adds to the log-odds: by level for names, along a curve for numbers."""

    name: Name
    levels: dict[str, LogOdds] = Field(default_factory=dict)
    """A level that is not listed adds 0: it is taken as an average one."""
    knots: tuple[Number, ...] = ()
    values: tuple[LogOdds, ...] = ()
    """At the knots; straight between them and flat beyond."""
    if_unknown: LogOdds
    """Keeps the expected number of detentions in the records that it was fitted to."""
    spread: NonNegative
    """The fitted standard deviation between levels, or between steps of the curve."""
    band_edges: tuple[Number, ...] = ()
    """For an age or size band: the upper ends of bands 1, 2, ..., but for the last."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if bool(self.levels) == bool(self.knots) or len(self.knots) != len(self.values):
            raise ValueError("give either levels, or as many values as knots.")
        if any(a >= b for row in (self.knots, self.band_edges) for a, b in pairwise(row)):
            raise ValueError("knots and band edges must rise.")
        return self

    def of(self, given: Values) -> Array:
        if self.knots:
            numbers = given.astype(float)
            curve = np.interp(numbers, self.knots, self.values)
            return np.where(np.isnan(numbers), self.if_unknown, curve)
        return np.array([self.if_unknown if x is None else self.levels.get(x, 0.0) for x in given])


class DetentionModel(Model):
    """The chance that an inspection ends in detention, for ships like those that were inspected."""

    format: Literal[1]
    kind: Literal["hullwise detention model"]
    version: str
    """Of the hullwise that fitted it."""
    inspections: Count
    detentions: Count
    first_date: date | None = None
    last_date: date | None = None
    intercept: LogOdds
    effects: tuple[Effect, ...] = Field(max_length=100)

    def probability(self, predictors: Mapping[str, Values], count: int) -> Array:
        log_odds = np.full(count, self.intercept)
        for effect in self.effects:
            given = predictors.get(effect.name)
            log_odds += effect.if_unknown if given is None else effect.of(given)
        return np.asarray(expit(log_odds))


@dataclass(frozen=True, eq=False)
class DetentionProbabilities:
    probability: Array
    """In the order of the ships given."""
    warnings: tuple[Problem, ...]


def detention_probabilities(
    model: DetentionModel,
    ships: Sequence[Ship],
    as_of: date,
    *,
    inspecting_state: str | None = None,
) -> DetentionProbabilities:
    """Each ship's chance of detention if it is inspected on `as_of`.

    A predictor that a ship lacks takes its average effect. `inspecting_state` is a flag code.
    """
    predictors: dict[str, Values] = {}
    notes = []
    for effect in model.effects:
        name = effect.name
        if name == "inspecting_state" and inspecting_state:
            given: list[object] = [inspecting_state] * len(ships)
        else:
            given = _of_ships(effect, ships, as_of)
        if effect.knots:
            predictors[name] = numbers = np.array([_number(x) for x in given], dtype=float)
            lacking: BoolArray = np.isnan(numbers)
        else:
            predictors[name] = np.array(given, dtype=object)
            lacking = np.array([x is None for x in given], dtype=bool)
            if new := sum(x is not None and x not in effect.levels for x in given):
                notes.append(f"{new:,} ships have a {name} that it has not seen, taken as average")
        if name.endswith("_band") and not effect.band_edges and lacking.any():
            flag = "--" + name.replace("_", "-") + "s"
            notes.append(f"{name} is not used, since its edges are unknown. Fit it with {flag}")
        elif lacking.any() and name not in OF_THE_VISIT:
            notes.append(f"{lacking.sum():,} ships have no {name}, which is taken as average")
    warnings = tuple(Problem(f"detention model: {note}.") for note in notes)
    return DetentionProbabilities(model.probability(predictors, len(ships)), warnings)


def _number(value: object) -> float:
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return np.nan
    return number if np.isfinite(number) else np.nan


def _of_ships(effect: Effect, ships: Sequence[Ship], as_of: date) -> list[object]:
    name = effect.name
    if name == "age" or (name == "age_band" and effect.band_edges):
        return _banded(np.array([ship.age(as_of) for ship in ships], dtype=float), effect)
    if name in ("gt", "dwt") or (name == "size_band" and effect.band_edges):
        sizes = estimate_dimensions(ships)
        size = sizes.dwt if name == "dwt" else sizes.gt
        return _banded(np.where(sizes.size_known, size.value, np.nan), effect)
    if name in ("past_inspections", "past_detentions", "past_deficiencies"):
        return [getattr(history(ship, as_of), name.removeprefix("past_")) for ship in ships]
    if name == "type":
        return [None if ship.type is ShipType.UNKNOWN else ship.type.value for ship in ships]
    if name == "flag":
        return [ship.flag for ship in ships]
    own = "class_society" if name == "class" else folded(name).replace(" ", "_")
    if own in Ship.__dataclass_fields__:
        given = [getattr(ship, own) for ship in ships]
    else:
        given = [ship.other.get(folded(name)) for ship in ships]
    return given if effect.knots else [None if x is None else level_of(x) for x in given]


def level_of(value: object) -> str:
    """The one spelling of a name that records and ship lists are matched by."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return " ".join(normalize("NFKC", text).casefold().split())[:200]


def _banded(values: Array, effect: Effect) -> list[object]:
    if effect.band_edges:
        values = np.where(np.isnan(values), np.nan, np.searchsorted(effect.band_edges, values) + 1)
    return list(values.tolist())
