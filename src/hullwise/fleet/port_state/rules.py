"""The rules of the port State regimes, as dated data."""

from datetime import date
from functools import cache
from typing import Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from hullwise.errors import InputError, Problem, unknown
from hullwise.fleet.shipped import shipped_tables
from hullwise.fleet.spellings import ShipType
from hullwise.schema import Count, Model, Positive, Probability

Profile = Literal["low", "standard", "high"]
BlackBand = Literal["medium", "medium to high", "high", "very high"]


class Regime(Model):
    name: Literal["paris", "tokyo"]
    title: str
    source: str
    valid_from: date
    valid_until: date | None = None
    afterwards: str = "hullwise has no later rules"
    caveat: str | None = None
    high_risk_from: Count
    risk_types: tuple[ShipType, ...]
    type_points: NonNegativeInt
    older_than: Count
    age_points: NonNegativeInt
    black_flag_points: dict[BlackBand, NonNegativeInt]
    class_points: NonNegativeInt
    company_points: NonNegativeInt
    detentions_from: Count
    detention_points: NonNegativeInt
    points_per_inspection_over_five: NonNegativeInt
    windows: dict[Profile, tuple[Count, Count]]
    unexpected_factors: bool = False
    months_after_detention: Count | None = None
    expanded_inspections: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.windows) < 3 or len(self.black_flag_points) < 4:
            raise ValueError("give all three windows and the points of all four black bands.")
        return self


class Yardstick(Model):
    """The detention rate that a flag or a class society is measured against."""

    rate: Probability
    step: Positive
    """The change of rate that is one unit of excess factor."""
    z: Positive
    least_inspections: Count
    valid_until: date | None = None
    source: str


class Rules(Model):
    regimes: tuple[Regime, ...]
    yardsticks: dict[Literal["flag", "class"], Yardstick] = Field(default_factory=dict)

    def in_force(self, name: str, as_of: date) -> tuple[Regime, list[Problem]]:
        """The regime's rules on a date, or else the nearest ones with a warning."""
        dated = sorted((r for r in self.regimes if r.name == name), key=lambda r: r.valid_from)
        if not dated:
            raise InputError(unknown("regime", name, sorted({r.name for r in self.regimes})))
        rules = next((r for r in reversed(dated) if r.valid_from <= as_of), dated[0])
        notes = [rules.caveat] if rules.caveat else []
        if as_of < rules.valid_from:
            notes.append(f"it began on {rules.valid_from}, and is applied to an earlier date")
        if rules.valid_until and as_of > rules.valid_until:
            notes.append(f"{rules.afterwards}. The rules that end on {rules.valid_until} are used")
        return rules, [Problem(f"{rules.title} ship risk profile: {note}.") for note in notes]


@cache
def published_rules() -> Rules:
    return Rules.model_validate(shipped_tables("port_state/rules.toml"))
