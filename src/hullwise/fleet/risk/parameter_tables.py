"""The schema of each table of parameters.toml, which says what the values mean."""

from itertools import pairwise
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from hullwise.fleet.ships import FlagList, Grade, Performance
from hullwise.fleet.spellings import HullType
from hullwise.hull.members import Group
from hullwise.schema import Model, Name, NonNegative, Number, Positive, Probability

Zone = Literal["deck_cracks", "shell_cracks", "bulkhead_cracks"]
Appliance = Literal["davit_lifeboats", "free_fall_lifeboats", "davit_liferafts"]
Wear = Literal["cargo", "port_calls", "time_in_ballast"]
HULLS: tuple[HullType, ...] = get_args(HullType)
ZONES: tuple[Zone, ...] = get_args(Zone)
APPLIANCES: tuple[Appliance, ...] = get_args(Appliance)
WEARS: tuple[Wear, ...] = get_args(Wear)


def _never_falls(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(later < earlier for earlier, later in pairwise(values)):
        raise ValueError("these values must not fall. Put them in rising order.")
    return values


_RISING = AfterValidator(_never_falls)
Score = Annotated[Number, Field(ge=-5, le=5)]
Weight = Annotated[Number, Field(ge=0, le=10)]
Spread = Annotated[Number, Field(ge=0, le=2)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Factor = Annotated[Number, Field(ge=0.1, le=10)]
Waves = Annotated[Number, Field(ge=0.1, le=2)]
Years = Annotated[Number, Field(ge=0, le=200)]
Amount = Annotated[Number, Field(ge=0, le=1e15)]
Line = tuple[Annotated[Positive, Field(le=2000)], Annotated[NonNegative, Field(le=10)]]
Outfit = dict[Appliance, Annotated[int, Field(ge=0, le=200)]]


class Sourced(Model):
    source: str = "assumed"


class Uncertainty(Sourced):
    unknown_age: Annotated[tuple[Years, Years, Years], _RISING]
    unknown_waves: Annotated[tuple[Waves, Waves, Waves], _RISING]
    unknown_indicator_sd: Spread
    model_log_sd: Spread
    partly_modelled_log_sd: Spread


class Upkeep(Sourced):
    flag: dict[Literal[FlagList, "unlisted"], Score]
    class_performance: dict[Performance, Score]
    company_performance: dict[Performance, Score]
    most: Annotated[Weight, Field(gt=0)]
    owner_change: Spread
    usual_owner_changes: Weight
    most_owner_changes: Years
    other_class: Score
    classes: dict[str, Score]
    managers: dict[str, Score]


class Cargo(Sourced):
    corrosion: Factor
    words: tuple[Name, ...]


class Trade(Cargo):
    waves: Waves


class CorrosionLaw(Sourced):
    exponent: Annotated[Number, Field(gt=0, le=2)]
    breakdown_at_coating_life: Share


class Surface(Model):
    coating_life: Annotated[Years, Field(gt=0)]
    rate: Weight
    worn_by: tuple[Wear, ...] = ()


class Area(Model):
    surfaces: tuple[Name, Name]
    name: Name


class Corrosion(Sourced):
    breakdown_when_new: Share
    rate_log_sd: Spread
    life_log_sd: Spread
    usual_port_calls: Annotated[Number, Field(ge=1)]
    port_call_power: Spread
    usual_time_in_ballast: Probability
    ballast_slope: Spread
    renewal_share: Probability
    unrenewed: Probability
    surfaces: dict[str, Surface]
    areas: dict[HullType, dict[Group, Area]]


class CrackZone(Model):
    factor: Weight
    places: dict[Name, Probability]


class Cracks(Sourced):
    ages: Annotated[tuple[Years, ...], _RISING, Field(min_length=2, max_length=20)]
    by_age: Annotated[tuple[Weight, ...], _RISING]
    size_edges: Annotated[tuple[Positive, ...], _RISING, Field(max_length=10)]
    by_size: tuple[Weight, ...]
    workmanship_shares: Annotated[tuple[Probability, ...], Field(max_length=10)]
    by_workmanship: tuple[Weight, ...]
    zones: dict[HullType, dict[Zone, CrackZone]]


class GrowthLaw(Sourced):
    c: Annotated[Number, Field(ge=1e-30, le=1e-5)]
    m: Annotated[Number, Field(ge=1, le=10)]
    c_cov: Annotated[Spread, Field(gt=0)]
    initial_depth: Annotated[Number, Field(ge=0.001, le=2)]
    initial_depth_cov: Spread
    stress_cov: Spread
    concentration_cov: Spread


class DeckWeld(Sourced):
    aspect_ratio: Annotated[Number, Field(ge=0.05, le=1)]
    weld_width: Factor
    critical_length: Annotated[Number, Field(ge=10, le=20_000)]


class ApplianceUse(Model):
    drills: Years
    seats: Annotated[Number, Field(ge=1, le=1000)]


class LifeSaving(Sourced):
    ageing: dict[Name, Probability]
    oldest: Years
    score_log_sd: Spread
    abandonments: Probability
    deaths_if_it_fails: Probability
    deaths_per_failed_drill: Weight
    appliances: dict[Appliance, ApplianceUse]


class Failures(Sourced):
    pit_factor: Factor
    pit_log_sd: Annotated[Spread, Field(gt=0)]
    loss_if_holed: dict[Group, Probability]
    loss_if_cracked: dict[Zone, Probability]
    wave_power: Weight
    loss_if_long_crack: Probability
    neglect_log_sd: Spread


class Scantlings(Sourced):
    rule_length: Annotated[Number, Field(ge=0.8, le=1)]
    thickness: Line
    inner_thickness: Annotated[Number, Field(ge=0.5, le=1.5)]
    spacing: Line
    span: Line
    web_height: Line
    corrosion_addition: Weight
    margin: Annotated[Number, Field(ge=0.8, le=2)]


Length = Annotated[Number, Field(ge=50, le=500)]
Steel = Annotated[Number, Field(ge=235, le=390)]


class Hull(Sourced):
    lengths: tuple[Length, Length]
    length_over_beam: Annotated[Number, Field(ge=4, le=10)]
    length_over_depth: Annotated[Number, Field(ge=8, le=18)]
    block_coefficient: Annotated[Number, Field(ge=0.6, le=0.95)]
    opening: Annotated[Number, Field(ge=0, le=0.9)]
    yield_stress: tuple[Steel, Steel]


class Valuation(Sourced):
    currency: Name
    life: Amount
    spill_cost: Amount
    spill_power: Annotated[Spread, Field(gt=0)]


class Loss(Sourced):
    deaths: Probability
    laden: Probability
    bunkers: Probability
    persons_log_sd: Spread
    crew_per_passenger: Spread


class Price(Sourced):
    price: Amount
    growth: Annotated[Number, Field(ge=0, le=0.05)]
    longest: Length


class Kind(Sourced):
    price: Name
    cargo_value: Amount
    oil: Probability
    persons: tuple[Annotated[Positive, Field(le=10_000)], Probability]
    outfit: Outfit = Field(default_factory=dict)


class UsualOutfit(Sourced):
    counts: Outfit


class Inspection(Sourced):
    most: Annotated[Weight, Field(gt=0)]
    most_on_cracks: Annotated[Weight, Field(gt=0)]
    deficiency: Weight
    detention: Weight
    clean: Weight
    most_credit: Annotated[Weight, Field(gt=0)]
    credit_half_life: Annotated[Years, Field(gt=0)]
    kept_after_clean: Probability
    growth_weight: Weight
    coating: dict[Grade, Score]
    unplaced: Probability
    reading_weight: Probability
    reading_log_sd: Spread
    growth_years: Annotated[Years, Field(ge=1)]
    codes: dict[
        Annotated[str, Field(pattern="^([0-9]{2}|[0-9]{5})$")],
        dict[Literal[Group, Zone, Appliance, "upkeep"], Weight],
    ]
    area_words: dict[Group, tuple[Name, ...]]


class CoatingGrades(Sourced):
    fair: Probability
    poor: Probability
