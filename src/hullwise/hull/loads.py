"""The ship, its rule moments, and the statistics of the loads of a year."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from hullwise.errors import unknown
from hullwise.hull import defaults, rules
from hullwise.hull.members import within
from hullwise.hull.modes import ByMode
from hullwise.hull.sea_areas import RULE_SEA_AREA, SEA_AREAS
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Fault, Model, Name, NonNegative, Number, Positive, Probability, refuse

Coefficient = Annotated[Number, Field(ge=0.3, le=1)]
_S11A_KEYS = ("draught", "waterplane_coefficient", "bow_flare")
_UNCERTAINTIES = (
    "strength_uncertainty",
    "steel_uncertainty",
    "wave_uncertainty",
    "nonlinear_uncertainty",
)


class Ship(Model):
    """The main particulars [m], and the rule that gives the wave moments."""

    length: Annotated[Number, within(20, 600, "m")]
    """m: the rule length."""
    beam: Annotated[Number, within(2, 150, "m")]
    """m: the moulded breadth."""
    block_coefficient: Coefficient
    """The rule's block coefficient."""
    rule: Literal["S11", "S11A"] = "S11"
    """The IACS unified requirement: S11A is for container ships."""
    position: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    """Of the section: its distance from the aft end, over the length."""
    draught: Annotated[Number, within(1, 40, "m")] | None = None
    """m: the scantling draught, for S11A."""
    waterplane_coefficient: Annotated[Number, Field(ge=0.5, le=1)] | None = None
    """At that draught, for S11A."""
    bow_flare: Annotated[Number, Field(ge=0, le=10)] | None = None
    """The rule's f_Bow, for S11A."""

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        if data.get("rule") == "S11A":
            for key in _S11A_KEYS:
                if data.get(key) is None:
                    yield (key,), "the wave moments of UR S11A need this. Add it."

    def wave_moments(self) -> ByMode[float]:
        size = self.length, self.beam, self.block_coefficient
        if self.rule == "S11":
            moments = rules.s11_wave_moments(*size, self.position)
        else:
            moments = rules.s11a_wave_moments(*size, **{k: getattr(self, k) for k in _S11A_KEYS})
        return ByMode(float(moments.hogging), float(moments.sagging))

    def still_water_moments(self) -> ByMode[float]:
        size = self.length, self.beam, self.block_coefficient
        return ByMode(*map(float, rules.still_water_moments(*size, self.position)))

    def outside_rule(self) -> list[Fault]:
        """Warnings for what lies outside the range in which the rule's formulas are stated."""
        ranges = [("length", "the length", self.length, 90.0, 500.0)]
        notes: list[Fault] = []
        if self.rule == "S11A" and self.draught:
            ranges += [
                ("beam", "length over beam", self.length / self.beam, 5, 9),
                ("draught", "beam over draught", self.beam / self.draught, 2, 6),
                ("block_coefficient", "the block coefficient", self.block_coefficient, 0.55, 0.9),
            ]
            if not 0.35 <= self.position <= 0.55:
                message = (
                    "outside 0.35 to 0.55 the midship wave moments of UR S11A are used unreduced. "
                    "Give loads.wave for this position."
                )
                notes.append((("position",), message))
        elif self.block_coefficient < rules.SMALLEST_BLOCK_COEFFICIENT:
            message = "UR S11 takes no block coefficient below 0.6, so 0.6 is used."
            notes.append((("block_coefficient",), message))
        for key, what, number, low, high in ranges:
            if not low <= number <= high:
                message = (
                    f"{what}, {number:.4g}, is outside the range of UR {self.rule}, {low:g} to "
                    f"{high:g}, so its formulas are extrapolated. Give the ship's own moments "
                    "under 'loads'."
                )
                notes.append(((key,), message))
        return notes


class StillWater(Model):
    """Permissible moments [kN·m], both positive."""

    hogging: NonNegative
    """kN·m: the permissible hogging moment."""
    sagging: Number
    """kN·m: the permissible sagging moment."""
    always_hogs: bool = False
    """Lets `sagging` be negative: minus the least hogging moment of a ship that never sags."""

    @model_validator(mode="after")
    def _check_sign(self) -> Self:
        # The rules write sagging as negative. Taken so here, it would relieve the girder.
        if self.sagging < 0 and not self.always_hogs:
            message = (
                "sagging moments are positive here: remove the minus. If this is the least "
                "hogging moment of a ship that never sags, add 'always_hogs: true'."
            )
            refuse([(("sagging",), message)])
        if self.always_hogs and not -self.hogging <= self.sagging <= 0:
            message = f"give minus the least hogging moment, from {-self.hogging:g} to 0."
            refuse([(("sagging",), message)])
        return self


class Wave(Model):
    """Wave moments [kN·m] at the rule's probability of exceedance, both positive."""

    hogging: Positive
    """kN·m: the hogging moment."""
    sagging: Positive
    """kN·m: the sagging moment."""


def _number(key: str) -> Any:
    return defaults.value(f"loads.{key}")


def _random(key: str) -> Any:
    return Field(default_factory=lambda: Distribution(**defaults.value(f"loads.{key}")))


class LoadStatistics(Model):
    """How the loads of a year scatter about the rule values, and the model uncertainties."""

    rule_exceedance: Annotated[Number, Field(ge=1e-12, le=1e-2)] = _number("rule_exceedance")
    """The chance that one wave exceeds the rule's moment."""
    waves_per_year: Annotated[Number, Field(ge=1e4, le=1e8)] = _number("waves_per_year")
    """per year: wave cycles."""
    time_at_sea: Annotated[Number, Field(ge=0.01, le=1)] = _number("time_at_sea")
    """The share of the year."""
    hogging_share: Probability = _number("hogging_share")
    """The share of that time in the hogging condition."""
    weibull_shape: Annotated[Number, Field(ge=0.5, le=2)] = _number("weibull_shape")
    """Of the wave moment peaks."""
    still_water_ratio: Random = _random("still_water_ratio")
    """The still-water moment over the permissible one."""
    strength_uncertainty: Random = _random("strength_uncertainty")
    """True over calculated ultimate moment."""
    steel_uncertainty: Random = _random("steel_uncertainty")
    """True over nominal yield stress."""
    wave_uncertainty: Random = _random("wave_uncertainty")
    """True over calculated linear wave moment."""
    nonlinear_uncertainty: Random = _random("nonlinear_uncertainty")
    """A further factor on the wave moment, for nonlinear effects."""

    @model_validator(mode="after")
    def _check_ratios(self) -> Self:
        for key in ("still_water_ratio", *_UNCERTAINTIES):
            ratio, low = getattr(self, key), 0.2 if key in _UNCERTAINTIES else 0
            if not low <= ratio.expectation <= 3 or ratio.standard_deviation > 0.5:
                message = (
                    f"this is a ratio, not a percentage. Give a mean of {low:g} to 3 "
                    "and a standard deviation of at most 0.5."
                )
                refuse([((key,), message)])
        return self

    def annual_wave_extremes(self) -> ByMode[Distribution]:
        """The year's largest wave moment over the rule moment: Gumbel, from Weibull peaks."""
        shape = self.weibull_shape
        peak_scale = (-math.log(self.rule_exceedance)) ** (-1 / shape)

        def extreme(share: float) -> Distribution:
            # A condition that the ship is hardly ever in still meets some hours of waves.
            log_waves = math.log(max(self.waves_per_year * self.time_at_sea * share, 1000))
            mode = peak_scale * log_waves ** (1 / shape)
            scale = mode / (shape * log_waves)
            mean, sd = mode + np.euler_gamma * scale, scale * math.pi / math.sqrt(6)
            return Distribution(dist="gumbel", mean=mean, sd=sd)

        return ByMode(extreme(self.hogging_share), extreme(1 - self.hogging_share))


class Loads(LoadStatistics):
    """The `loads` of a section file. Moments that are left out come from the rules."""

    still_water: StillWater | None = None
    """The loading manual's moments. Default: the rules' minimum."""
    wave: Wave | None = None
    """The wave moments. Default: the rule's."""
    sea_area: Name | None = None
    """Such as `worldwide`. Default: the North Atlantic of the rules."""
    sea_area_factor: Annotated[Number, Field(ge=0.05, le=2)] | None = None
    """Multiplies the wave moments, in place of `sea_area`."""

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        area = data.get("sea_area")
        if area is not None and data.get("sea_area_factor") is not None:
            yield ("sea_area_factor",), "this replaces 'sea_area'. Give one of the two."
        elif area is not None and str(area) not in SEA_AREAS:
            yield ("sea_area",), unknown("sea area", str(area), SEA_AREAS)


@dataclass(frozen=True, eq=False)
class GirderLoads:
    """The loads on one girder, or on many: moments [kN·m] and factors broadcast together."""

    still_water: ByMode[ArrayLike]
    wave: ByMode[ArrayLike]
    """Rule values, before the sea-area factor."""
    sea_area_factor: ArrayLike = 1.0
    statistics: LoadStatistics | None = None
    """None stands for the defaults."""


def girder_loads(ship: Ship | None, loads: Loads) -> GirderLoads | None:
    """The loads that the user gave, filled up from the rules. None where neither gives any."""
    if loads.still_water:
        still_water = ByMode(loads.still_water.hogging, loads.still_water.sagging)
    elif ship:
        still_water = ship.still_water_moments()
    else:
        return None
    if loads.wave:
        wave = ByMode(loads.wave.hogging, loads.wave.sagging)
    elif ship:
        wave = ship.wave_moments()
    else:
        return None
    factor = loads.sea_area_factor or SEA_AREAS[loads.sea_area or RULE_SEA_AREA]
    return GirderLoads(still_water, wave, factor, loads)


class Criteria(Model):
    """Overrides of the acceptance criteria. What is left out comes from the ship's rule."""

    permissible_stress: Annotated[Number, within(50, 500, "MPa")] | None = None
    """MPa: for mild steel. It is divided by the material factor."""
    material_factor: Annotated[Number, Field(ge=0.3, le=3)] | None = None
    """It divides the permissible stress."""
    in_service_share: Annotated[Number, Field(ge=0.5, le=1)] | None = None
    """The share of the required modulus and inertia that must be left with wastage."""
    wave_factor: Annotated[Number, Field(ge=0.5, le=3)] | None = None
    """Multiplies the wave moment in the check of the ultimate moment."""
    capacity_factor: Annotated[Number, Field(ge=0.5, le=3)] | None = None
    """Multiplies the whole moment in that check."""
    double_bottom_factor: Annotated[Number, Field(ge=0.5, le=3)] | None = None
    """Multiplies it again in hogging."""
