"""A corroding plate, from its thicknesses and its place in the ship."""

from functools import cache
from typing import Any, Literal, Self

from pydantic import ValidationError, field_validator, model_validator

from hullwise.deterioration import defaults
from hullwise.deterioration.derived import Derived
from hullwise.deterioration.model import DamageKind, PlateThickness, Thickness
from hullwise.deterioration.power_corrosion import PowerCorrosion
from hullwise.errors import unknown
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Fault, Name, Positive, faults_of, refuse
from hullwise.sources import Default

# Assumed limits of the plausible. They raise warnings and enter no result.
_THINNEST = 3.0  # mm
_FASTEST_RATE = 2.0  # mm a year


@cache
def locations() -> dict[str, tuple[float, str]]:
    """The mean rate [mm a year] at each location, and its source."""
    return {
        name: (entry["rate"], survey["source"].format(**entry))
        for survey in defaults.data_file("corrosion_rates").values()
        for name, entry in survey["locations"].items()
    }


class Plating(Derived):
    """Power-law wastage. The renewal thickness is the limit for repair; failure lies beyond it."""

    model: Literal["plating"]
    as_built_thickness: Thickness
    """mm: when new."""
    renewal_thickness: Thickness
    """mm: the limit for repair."""
    location: Name | None = None
    """Such as `deck_ballast`. It sets the rate, and may be left out where `rate` is given."""
    substantial_thickness: Thickness | None = None
    """mm: below this, corrosion is substantial. Default: 75 % of the allowed wastage gone."""
    rate: Random | None = None
    """mm/year^exponent: both faces together. Default: that of the location."""
    coating_life: Random | None = None
    """years: until wastage starts."""
    exponent: Positive | None = None
    """Of the time since the coating broke down. Other than 1 it needs `rate`."""
    critical_size: Random | None = None
    """mm: the wastage at failure. Default: what leaves 75 % of the renewal thickness."""
    size_measure: Literal["wastage"] = "wastage"
    """What the sizes measure."""

    @field_validator("location")
    @classmethod
    def _check_location(cls, given: str | None) -> str | None:
        if given is None or (name := str(defaults.folded(given))) in locations():
            return given and name
        if begun := [each for each in locations() if each.startswith(f"{name}_")]:
            raise ValueError(f"'{given}' fits several locations. Use one of: {', '.join(begun)}.")
        message = unknown("location", name, locations())
        raise ValueError(f"{message} Where none fits, leave it out and give the plate's `rate`.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        as_built, renewal = self.as_built_thickness, self.renewal_thickness
        if renewal >= as_built:
            message = f"{renewal:g} mm is not below the as-built {as_built:g} mm."
            faults.append((("renewal_thickness",), f"{message} Give the least thickness allowed."))
        elif not renewal <= (self.substantial_thickness or renewal) <= as_built:
            message = f"this is not between {renewal:g} and {as_built:g} mm. Give a thickness."
            faults.append((("substantial_thickness",), message))
        if self.rate is None and self.location is None:
            faults.append((("location",), "the plate needs a location or its own rate. Add one."))
        elif self.rate is None and self.exponent not in (None, 1):
            message = "the rate of a location holds for an exponent of 1. Give `rate` too."
            faults.append((("exponent",), message))
        if self.critical_size and self.critical_size.expectation > as_built:
            message = f"this is more wastage than the plate's {as_built:g} mm. Give less."
            faults.append((("critical_size",), message))
        if faults:
            refuse(faults)
        try:
            self._derive()
        except ValidationError as error:
            refuse(faults_of(error))
        return self

    def _rate(self) -> Distribution:
        if self.rate is not None:
            return self.rate
        mean, _ = locations()[str(self.location)]
        return Distribution(dist="weibull", mean=mean, cov=defaults.constant("plating", "rate_cov"))

    def _critical_size(self) -> Distribution:
        if self.critical_size is not None:
            return self.critical_size
        left = self.renewal_thickness * defaults.constant("plating", "failure_share")
        sd = left * defaults.constant("plating", "failure_cov")
        return Distribution(dist="normal", mean=self.as_built_thickness - left, sd=sd)

    def _derive(self) -> PowerCorrosion:
        return PowerCorrosion(
            model="power_corrosion",
            rate=self._rate(),
            coating_life=defaults.setting(self, "plating", "coating_life"),
            exponent=defaults.setting(self, "plating", "exponent"),
            critical_size=self._critical_size(),
            size_measure="wastage",
        )

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        return self.basic.slowed(kind, factor)

    def plate_thickness(self) -> PlateThickness:
        as_built, renewal = self.as_built_thickness, self.renewal_thickness
        usual = as_built - defaults.constant("plating", "substantial_share") * (as_built - renewal)
        return PlateThickness(as_built, renewal, self.substantial_thickness or round(usual, 9))

    def defaults(self) -> tuple[Default, ...]:
        found = defaults.supplied(self, "plating", "coating_life", "exponent")
        if self.rate is None:
            mean, source = locations()[str(self.location)]
            cov = defaults.constant("plating", "rate_cov")
            found.append(Default("rate.mean", mean, source, "mm/year"))
            found.append(Default("rate.cov", cov, defaults.source("plating", "rate_cov")))
        if self.critical_size is None:
            source = defaults.source("plating", "failure_share")
            size = defaults.shown(self._critical_size())
            found.append(Default("critical_size", size, source, "mm"))
        if self.substantial_thickness is None:
            source = defaults.source("plating", "substantial_share")
            thickness = self.plate_thickness().substantial
            found.append(Default("substantial_thickness", thickness, source, "mm"))
        return tuple(found)

    def doubts(self) -> list[Fault]:
        found: list[Fault] = []
        if self.as_built_thickness < _THINNEST:
            found.append((("as_built_thickness",), "this is very thin. Check that it is in mm."))
        if self.renewal_thickness < self.as_built_thickness / 2:
            message = "over half the plate may waste away. Give the thickness left, not that lost."
            found.append((("renewal_thickness",), message))
        if self.rate and self.rate.expectation > _FASTEST_RATE:
            found.append((("rate",), "this is very fast. Check that it is in mm a year."))
        return found
