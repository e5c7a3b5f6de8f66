"""A fatigue hot spot from its S-N class, as a crack growth model with the same reliability."""

import math
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from hullwise.deterioration import defaults
from hullwise.deterioration.calibration import SCORES, calibrate, ln_ages_at_indices
from hullwise.deterioration.derived import Derived
from hullwise.deterioration.model import DamageKind, Thickness
from hullwise.deterioration.paris import Exponent, Paris
from hullwise.deterioration.sn_curves import (
    SnCurve,
    damage_per_cycle,
    published_curve,
    scale_for_damage,
    weibull_scale,
)
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import Fault, Model, NonNegative, Number, Positive, refuse
from hullwise.sources import ASSUMED, Default

MISFIT_AIM = 0.1
"""In the reliability index, between 2 and 4.5."""

Environment = Literal["air", "seawater_cp", "free_corrosion"]
SnClass = Literal["B1", "B2", "C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3"]
_Slope = Annotated[Number, Field(ge=1, le=12)]
_Intercept = Annotated[Number, Field(ge=5, le=40)]
_Cycles = Annotated[Number, Field(ge=10, le=1e12)]


class CurveChanges(Model):
    """What differs from the published design curve."""

    m1: _Slope | None = None
    """The slope above the knee."""
    log_a1: _Intercept | None = None
    """The intercept of log10 N above the knee, for stresses in MPa."""
    m2: _Slope | None = None
    """The slope below the knee."""
    log_a2: _Intercept | None = None
    """The intercept of log10 N below the knee."""
    thickness_exponent: Annotated[NonNegative, Field(le=1)] | None = None
    """Of the thickness correction."""
    reference_thickness: Thickness | None = None
    """mm: the thickness correction starts here."""


class SnFatigue(Derived):
    """Paris growth through the thickness, with ln C fitted to the S-N and Miner reliability."""

    model: Literal["sn_fatigue"]
    sn_class: SnClass
    """The detail's class in DNV-RP-C203."""
    environment: Annotated[Environment, BeforeValidator(defaults.folded)]
    """Air, seawater with cathodic protection, or free corrosion."""
    thickness: Thickness
    """mm: of the plate."""
    fatigue_life: Annotated[Number, Field(ge=0.01, le=1e9)] | None = None
    """years: to a Miner sum of 1 on the design curve, with no design fatigue factor in it."""
    design_fatigue_factor: Annotated[Number, Field(ge=1, le=100)] | None = None
    """Only where `fatigue_life` has already been divided by it. It is multiplied back."""
    extreme_stress_range: Annotated[Number, Field(ge=1, le=10_000)] | None = None
    """MPa: in place of `fatigue_life`, the range exceeded once in `reference_cycles`."""
    reference_cycles: _Cycles | None = None
    """The cycles that go with `extreme_stress_range`, which has no thickness correction in it."""
    weibull_shape: Annotated[Number, Field(ge=0.3, le=5)] | None = None
    """Of the long-term stress ranges."""
    cycles_per_year: _Cycles | None = None
    """per year: stress cycles."""
    sn_curve: CurveChanges = CurveChanges()
    """What differs from the published design curve."""
    log_n_sd: Annotated[Number, Field(ge=0.05, le=1)] | None = None
    """The standard deviation of log10 N."""
    design_curve_offset: Annotated[NonNegative, Field(le=5)] | None = None
    """How many `log_n_sd` the design curve lies below the mean."""
    miner_sum: Random | None = None
    """The Miner sum at failure: a number or lognormal."""
    stress_uncertainty: Random | None = None
    """True over calculated stress: a number or lognormal."""
    initial_size: Random | None = None
    """mm: the depth of the crack in a new member."""
    critical_size: Positive | None = None
    """mm: the depth at failure. Default: the thickness."""
    m: Exponent | None = None
    """The Paris exponent."""
    size_measure: Literal["depth"] = "depth"
    """What the sizes measure."""

    @field_validator("sn_class", mode="before")
    @classmethod
    def _in_capitals(cls, given: object) -> object:
        return given.strip().upper() if isinstance(given, str) else given

    @field_validator("miner_sum", "stress_uncertainty")
    @classmethod
    def _check_factor(cls, factor: Distribution | None) -> Distribution | None:
        if factor is None:
            return None
        if not (factor.dist == "lognormal" or factor.is_constant):
            raise ValueError("this factor is a number or lognormal. Write dist: lognormal.")
        if not 0.01 <= factor.expectation <= 100 or factor.standard_deviation > factor.expectation:
            raise ValueError("this is a factor near 1. Give such a mean, and a cov of 1 at most.")
        return factor

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        faults: list[Fault] = []
        if (self.fatigue_life is None) == (self.extreme_stress_range is None):
            message = "the loading comes from fatigue_life or extreme_stress_range. Give one."
            faults.append((("fatigue_life",), message))
        for key, needed in (
            ("design_fatigue_factor", "fatigue_life"),
            ("reference_cycles", "extreme_stress_range"),
        ):
            if getattr(self, key) is not None and getattr(self, needed) is None:
                faults.append(((key,), f"this belongs to {needed}, which is not given. Remove it."))
        curve = self.curve
        if (curve.m2 is None) != (curve.log_a2 is None) or (curve.m2 or 99) < curve.m1 + 0.1:
            message = "a second slope needs log_a2, and an m2 above m1. Give both."
            faults.append((("sn_curve",), message))
        critical, initial = self.critical_size or self.thickness, self._get("initial_size")
        if critical > self.thickness:
            faults.append((("critical_size",), "this is deeper than the thickness. Give less."))
        elif initial.from_normal(4.75) >= critical:
            key = "initial_size" if self.initial_size else "critical_size"
            message = f"new cracks may be as deep as the {critical:g} mm at which they fail."
            given = key if getattr(self, key) else "thickness"
            faults.append(((given,), f"{message} Check that both are in mm."))
        if initial.cdf(0) > 1e-3:
            message = "a crack of size 0 never grows. Give a size above 0, or a lognormal one."
            faults.append((("initial_size",), message))
        if faults:
            refuse(faults)
        if self.aspect_ratio is None:
            # A field, because the engine reads it; left unset, so that it is listed as a default.
            self.__dict__["aspect_ratio"] = defaults.constant("sn_fatigue", "aspect_ratio")
        return self

    def _get(self, key: str) -> Any:
        return defaults.setting(self, "sn_fatigue", key)

    @property
    def curve(self) -> SnCurve:
        changes = {key: value for key, value in self.sn_curve if value is not None}
        return replace(published_curve(self.sn_class, self.environment), **changes)

    def _scale(self) -> float:
        """Of the Weibull stress ranges [MPa], with the thickness correction in it."""
        shape, curve = self._get("weibull_shape"), self.curve
        if self.extreme_stress_range is not None:
            extreme = self.extreme_stress_range * curve.thickness_factor(self.thickness)
            return weibull_scale(extreme, shape=shape, cycles=self._get("reference_cycles"))
        life = self.fatigue_life * self._get("design_fatigue_factor")
        return scale_for_damage(1 / (life * self._get("cycles_per_year")), shape=shape, curve=curve)

    @property
    def calculated_life(self) -> float:
        """Years to a Miner sum of 1 on the design curve."""
        damage = damage_per_cycle(self._scale(), shape=self._get("weibull_shape"), curve=self.curve)
        return float(1 / (damage * self._get("cycles_per_year")))

    @property
    def misfit(self) -> float:
        """The largest difference from the S-N reliability index, between 2 and 4.5."""
        return _calibrated(self)[1]

    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        changes = {"cycles_per_year": self._get("cycles_per_year") / factor}
        # The stress ranges stay as they are.
        return changes | ({"fatigue_life": self.fatigue_life * factor} if self.fatigue_life else {})

    def _derive(self) -> Paris:
        return _calibrated(self)[0]

    def defaults(self) -> tuple[Default, ...]:
        paris, misfit = _calibrated(self)
        source = defaults.data_file("sn_curves")["source"]
        found = [
            Default(f"sn_curve.{key}", value, source)
            for key, value in asdict(self.curve).items()
            if value is not None and getattr(self.sn_curve, key) is None
        ]
        keys = ["design_fatigue_factor" if self.fatigue_life else "reference_cycles"]
        keys += ["weibull_shape", "cycles_per_year", "log_n_sd", "design_curve_offset"]
        keys += ["miner_sum", "stress_uncertainty", "initial_size", "m"]
        found += defaults.supplied(self, "sn_fatigue", *keys)
        if "aspect_ratio" not in self.model_fields_set:
            source = defaults.source("sn_fatigue", "aspect_ratio")
            found.append(Default("aspect_ratio", self._get("aspect_ratio"), source))
        if self.critical_size is None:
            source = f"{ASSUMED}: a crack through the thickness is the failure of the S-N curve"
            found.append(Default("critical_size", self.thickness, source, "mm"))
        if self.fatigue_life is None:
            life = float(f"{self.calculated_life:.4g}")
            found.append(Default("fatigue_life", life, "calculated by Miner's rule", "years"))
        fitted = "calibrated to the S-N reliability between the indices 2 and 4.5"
        return (
            *found,
            Default("stress_range", defaults.shown(paris.stress_range), "calculated", "MPa"),
            Default("ln_c", defaults.shown(paris.ln_c), fitted),
            Default("calibration misfit", round(misfit, 3), f"{fitted}; the aim is {MISFIT_AIM}"),
        )

    def doubts(self) -> list[Fault]:
        if self.misfit <= MISFIT_AIM:
            return []
        message = (
            f"the crack model misses the S-N reliability index by up to {self.misfit:.2f}, where "
            f"the aim is {MISFIT_AIM}. Narrow initial_size or stress_uncertainty, or use `paris`."
        )
        return [((), message)]


def _log_moments(factor: Distribution) -> tuple[float, float]:
    centre, above = np.log(factor.from_normal([0, 1]))
    return float(centre), float(above - centre)


@lru_cache(maxsize=8192)
def _calibrated(model: SnFatigue) -> tuple[Paris, float]:
    get, scale = model._get, model._scale()
    shape, cycles, m = get("weibull_shape"), get("cycles_per_year"), get("m")
    factor: Distribution = get("stress_uncertainty")

    damage = damage_per_cycle(scale * factor.from_normal(SCORES), shape=shape, curve=model.curve)
    ln_miner, miner_sd = _log_moments(get("miner_sum"))
    curve_sd = get("log_n_sd") * math.log(10)
    sn_lives = ln_miner + get("design_curve_offset") * curve_sd - np.log(damage * cycles)
    ln_ages = ln_ages_at_indices(sn_lives, math.hypot(miner_sd, curve_sd))

    equivalent = scale * math.gamma(1 + m / shape) ** (1 / m)
    stress_range = Distribution(
        dist="lognormal",
        mean=equivalent * factor.expectation / model.curve.thickness_factor(model.thickness),
        cov=factor.standard_deviation / factor.expectation,
    )
    paris = Paris(
        model="paris",
        initial_size=get("initial_size"),
        ln_c=Distribution.constant(0),
        stress_range=stress_range,
        m=m,
        cycles_per_year=cycles,
        critical_size=model.critical_size or model.thickness,
        size_measure="depth",
        aspect_ratio=model.aspect_ratio,
    )
    # Every life scales with the speed of growth, so those at unit speed serve the whole fit.
    unit = {"ln_speed": np.zeros(1), "initial_size": paris.initial_size.from_normal(SCORES)}
    ln_stress, stress_sd = _log_moments(stress_range)
    unit_lives = paris.nominal_life(unit)
    median = unit_lives[len(SCORES) // 2]
    ln_lives = np.log(np.clip(unit_lives, 1e-9 * median, 1e9 * median))
    fit = calibrate(ln_ages, ln_lives, least_sd=m * stress_sd)
    ln_c = Distribution(
        dist="normal",
        mean=fit.mean - m * ln_stress,
        sd=math.sqrt(max(fit.sd**2 - (m * stress_sd) ** 2, 0)),
    )
    return paris.model_copy(update={"ln_c": ln_c}), fit.misfit
