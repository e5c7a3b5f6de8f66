"""Fatigue crack growth with a geometry factor that follows the size, a threshold and two stages."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from hullwise.arrays import Array
from hullwise.deterioration import defaults, stress_intensity
from hullwise.deterioration.growth_law import GrowthCurves, GrowthLaw, size_grid
from hullwise.deterioration.model import Damage, DamageKind, LimitState, Thickness, Values
from hullwise.deterioration.paris import CycledCrack
from hullwise.deterioration.paths import Family
from hullwise.deterioration.stress_intensity import VALID_DEPTH
from hullwise.errors import unknown
from hullwise.probability.distributions import Distribution, Random
from hullwise.probability.marginals import Marginal, log_power, sum_of
from hullwise.schema import Fault, Model, Name, NonNegative, Number, Positive, Probability, refuse
from hullwise.sources import ASSUMED, Default

_LAW_KEYS = ("c", "m", "upper_c", "upper_m", "threshold")
_Constant = Annotated[Number, Field(ge=1e-45, le=1e-2)]
_Slope = Annotated[Number, Field(ge=0.5, le=12)]


class SurfaceCrack(Model):
    """A semi-elliptical crack that keeps its aspect ratio. Its deepest point drives it."""

    thickness: Thickness
    """mm: of the plate."""
    attachment_length: Positive | None = None
    """mm: from toe to toe. It puts the crack at a weld toe."""
    bending_share: Probability = 0.0
    """The share of the stress range at the surface that is bending."""
    width: Positive | None = None
    """mm: of the plate. Default: a wide plate."""

    def factor(self, depth: Array, aspect_ratio: float) -> Array:
        """The geometry factor at `depth` [mm]."""
        x = depth / self.thickness
        tension = np.full(x.shape, 1 - self.bending_share)
        bending = self.bending_share * stress_intensity.bending_ratio(x, aspect_ratio)
        if self.attachment_length:
            length = self.attachment_length / self.thickness
            tension *= stress_intensity.weld_toe_factor(x, length, bending=False)
            bending *= stress_intensity.weld_toe_factor(x, length, bending=True)
        factor = stress_intensity.tension_factor(x, aspect_ratio) * (tension + bending)
        if self.width:
            factor *= stress_intensity.width_factor(x, 2 * depth / aspect_ratio / self.width)
        return np.asarray(np.maximum(factor, 1e-6))


class CrackGrowth(CycledCrack):
    """ΔK = geometry_factor · (the surface crack's factor) · stress_range · √(πa), with a in mm."""

    model: Literal["crack_growth"]
    initial_size: Random
    """mm: the crack in a new member."""
    stress_range: Random
    """MPa: the constant range, or with `weibull_shape` the mean of the ranges."""
    weibull_shape: Annotated[Number, Field(ge=0.3, le=5)] | None = None
    """Of the long-term stress ranges. Default: a constant range."""
    cycles_per_year: Positive
    """per year: stress cycles."""
    geometry_factor: Random = Distribution.constant(1.0)
    """Multiplies the stress intensity."""
    surface_crack: SurfaceCrack | None = None
    """Makes the stress intensity follow the depth. It needs `aspect_ratio`."""
    critical_size: Annotated[Number, Field(ge=0.01, le=1e5)] | None = None
    """mm: the crack at failure. Default: 80 % of a surface crack's `thickness`."""
    law: Name | None = None
    """A law of BS 7910, such as `air_high_ratio`. It fills the keys below that are not given."""
    c: _Constant | None = None
    """The median Paris constant, for da/dN in mm per cycle and ΔK in MPa·√mm."""
    m: _Slope | None = None
    """The Paris exponent."""
    upper_c: _Constant | None = None
    """The constant of a second stage. The lesser of the two rates holds."""
    upper_m: _Slope | None = None
    """The exponent of a second stage."""
    threshold: NonNegative | None = None
    """MPa·√mm: the ΔK below which a crack does not grow."""
    ln_c_sd: Annotated[NonNegative, Field(le=3)] | None = None
    """The scatter of the logarithm of the growth rate, alike in both stages."""

    @field_validator("law")
    @classmethod
    def _check_law(cls, given: str | None) -> str | None:
        laws = defaults.data_file("growth_laws")["laws"]
        if given is not None and defaults.folded(given) not in laws:
            raise ValueError(unknown("law", given, laws))
        return given and str(defaults.folded(given))

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if faults := [*self._law_faults(), *self._geometry_faults()]:
            refuse(faults)
        return self

    def _law_faults(self) -> Iterator[Fault]:
        for key in ("initial_size", "stress_range", "geometry_factor"):
            if getattr(self, key).expectation < 0:
                yield (key,), "the mean is negative. Give a value of 0 or more."
        if missing := [key for key in ("c", "m", "ln_c_sd") if self._get(key) is None]:
            yield (missing[0],), f"no `law` supplies {', '.join(missing)}. Give the values."
        elif (self._get("upper_c") is None) != (self._get("upper_m") is None):
            yield ("upper_c",), "an upper stage needs upper_c and upper_m. Give both."
        elif (self._get("upper_m") or 0) > self._get("m") - 0.1:
            yield ("upper_m",), "the upper stage is the flatter one. Give less than m."
        for c, m in (("c", "m"), ("upper_c", "upper_m")):
            if getattr(self, m) not in (None, self._preset().get(m)) and not getattr(self, c):
                yield (m,), f"the unit of {c} depends on this. Give {c} too."

    def _geometry_faults(self) -> Iterator[Fault]:
        if (crack := self.surface_crack) is None:
            if self.critical_size is None:
                yield ("critical_size",), "without a surface_crack this is required. Add it."
            return
        if self.size_measure not in (None, "depth"):
            yield ("size_measure",), "the size of a surface crack is its depth. Remove the key."
        if not 0.01 <= self._critical <= crack.thickness:
            yield ("critical_size",), "this does not fit the thickness. Give both in mm."
        most = 1 if crack.bending_share else 2
        if self.aspect_ratio is None or self.aspect_ratio > most:
            yield ("aspect_ratio",), f"this crack needs its depth over half length, up to {most}."
        elif crack.width and 4 * self._critical / self.aspect_ratio > crack.width:
            message = "the crack would pass half the width, where the solution ends."
            yield ("surface_crack", "width"), f"{message} Lower critical_size."

    def _preset(self) -> dict[str, Any]:
        return dict(defaults.data_file("growth_laws")["laws"].get(self.law, {}))

    def _get(self, key: str) -> Any:
        given = getattr(self, key)
        return self._preset().get(key) if given is None else given

    @property
    def growth_law(self) -> GrowthLaw:
        return GrowthLaw(**{k: v for k in _LAW_KEYS if (v := self._get(k)) is not None})

    @property
    def _critical(self) -> float:
        crack = self.surface_crack
        return self.critical_size or VALID_DEPTH * (crack.thickness if crack else math.nan)

    @property
    def _curves(self) -> GrowthCurves:
        geometry = self.surface_crack, self.aspect_ratio, self._critical
        return _curves(self.growth_law, self.weibull_shape, *geometry)

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        return {"cycles_per_year": self.cycles_per_year / factor}

    @property
    def damages(self) -> tuple[Damage, ...]:
        measure = "depth" if self.surface_crack else self.size_measure
        return (Damage("crack", self._critical, measure),)

    def _inputs(self) -> dict[str, Distribution]:
        scatter = Distribution(dist="normal", mean=0, sd=self._get("ln_c_sd"))
        keys = ("initial_size", "stress_range", "geometry_factor")
        return {"ln_c": scatter} | {key: getattr(self, key) for key in keys}

    def families(self) -> list[Family]:
        law, scatter = self.growth_law, self._inputs()["ln_c"]
        factors = self.stress_range, self.geometry_factor
        variables: dict[str, Marginal]
        if law.upper_m is None and not law.threshold:
            # One power law: stress only sets the speed, so the paths at 1 MPa serve all.
            speed = sum_of([scatter, *(log_power(factor, law.m) for factor in factors)])
            variables = {"ln_speed": speed, "ln_stress": Distribution.constant(0)}
        else:
            stress = sum_of([log_power(factor, 1) for factor in factors])
            variables = {"ln_stress": stress, "ln_speed": scatter}
        return [Family(1.0, variables | {"initial_size": self.initial_size})]

    def _drive(self, values: Values) -> tuple[Array, Array]:
        """The stress [MPa] that picks the curve, and the cycles on it that a year is worth."""
        stress = np.exp(values["ln_stress"])
        if self.weibull_shape:
            stress = stress / math.gamma(1 + 1 / self.weibull_shape)
        speed = self.cycles_per_year * np.exp(np.clip(values["ln_speed"], -300, 300))
        return stress, speed * self._curves.grows(stress, values["initial_size"])

    def sizes(self, values: Values, age: Array) -> list[Array]:
        (stress, speed), start = self._drive(values), values["initial_size"].clip(0, self._critical)
        left = self._curves.cycles_left(stress, start) - speed * age
        grown = np.clip(self._curves.size(stress, left), start, self._critical)
        return [np.where(speed * age > 0, grown, start)]

    def age_at(self, values: Values, size: float) -> Array:
        if size <= 0:
            return np.zeros(1)
        (stress, speed), start, curves = self._drive(values), values["initial_size"], self._curves
        needed = curves.cycles_left(stress, start) - curves.cycles_left(stress, size)
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(start >= size, 0.0, np.maximum(needed, 1e-100) / speed)

    def _path(self, inputs: Values) -> Values:
        stress = np.maximum(inputs["stress_range"], 0) * np.maximum(inputs["geometry_factor"], 0)
        return {
            "ln_stress": np.log(np.maximum(stress, 1e-30)),
            "ln_speed": np.where(stress > 0, inputs["ln_c"], -300),
            "initial_size": inputs["initial_size"],
        }

    def limit_state(self) -> LimitState | None:
        if self.growth_law.threshold and not self.weibull_shape:
            return None  # the life jumps to infinity at the threshold
        return super().limit_state()

    def defaults(self) -> tuple[Default, ...]:
        preset, sources = self._preset(), defaults.data_file("growth_laws")["sources"]
        units = {"threshold": "MPa·√mm"}
        found = [
            Default(key, preset[key], sources.get(key, preset["source"]), units.get(key, ""))
            for key in (*_LAW_KEYS, "ln_c_sd")
            if key in preset and getattr(self, key) is None
        ]
        if self.critical_size is None:
            source = f"{ASSUMED}: 80 % of the thickness, where Newman and Raju's solution ends"
            found.append(Default("critical_size", self._critical, source, "mm"))
        if self._get("threshold") is None:
            found.append(
                Default("threshold", 0.0, f"{ASSUMED}: every cycle does damage", "MPa·√mm")
            )
        found += defaults.unstated(self, "geometry_factor", "no further factor on the intensity")
        if crack := self.surface_crack:
            found += defaults.unstated(crack, "bending_share", "pure tension, which is the worst")
        return tuple(found)

    def doubts(self) -> Iterator[Fault]:
        law, crack = self.growth_law, self.surface_crack
        if crack and self._critical > VALID_DEPTH * crack.thickness * (1 + 1e-9):
            message = "the geometry factor is extrapolated beyond 80 % of the thickness."
            yield ("critical_size",), f"{message} Little of the life lies there."
        if (law.threshold or law.upper_m) and not self.weibull_shape:
            message = (
                "every cycle is taken to have this range. With a threshold or two stages, an "
                "equivalent range misses the growth under large waves. For those, give the mean "
                "range and weibull_shape."
            )
            yield ("stress_range",), message


@lru_cache(maxsize=32)
def _curves(
    law: GrowthLaw,
    shape: float | None,
    crack: SurfaceCrack | None,
    aspect_ratio: float | None,
    critical_size: float,
) -> GrowthCurves:
    sizes = size_grid(critical_size)
    factors = crack.factor(sizes, aspect_ratio) if crack and aspect_ratio else np.ones(len(sizes))
    return GrowthCurves(law, sizes, factors, shape)
